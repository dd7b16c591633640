// Someone else's interpreter, as one long-lived process that speaks the engine protocol.
#pragma once

#include <deque>
#include <set>

#include "lockstep/cli/options.hpp"
#include "lockstep/cli/protocol.hpp"
#include "lockstep/cli/system/lines.hpp"
#include "lockstep/cli/system/subprocess.hpp"

namespace lockstep::cli {

/// A crash or a hang is a `Reply`, and the process is started again when it is next needed. Whatever breaks the
/// protocol throws `Abort`. Call `stop` before forking, so that each process starts its own.
class Engine {
 public:
  explicit Engine(const Options& options);

  /// Whether it has the language, by its answer to a trivial program. Throws `Abort` if it answers none.
  bool speaks(const Language& language);
  /// Sends the requests all at once, for `ask` to be called on some of them in the same order.
  void prefetch(const std::vector<std::string>& requests);
  /// `request` is what `request_fields` gives.
  Reply ask(const std::string& request);
  void stop() { process_.reset(); }
  /// For shrinking, where full timeouts would add up to minutes: after one hang, only a request that has
  /// hung before, as the result will have, gets the full one.
  void hurry() { hurried_ = true; }
  const std::string& command() const { return command_; }

 private:
  std::uint64_t send(const std::string& request);
  Reply receive(std::uint64_t id, Seconds patience);
  Reply give_up(Reply::Kind kind, Seconds patience);
  bool answers_only_at_the_end(const std::string& request);
  [[noreturn]] void refuse(std::string_view line, std::string_view cause);

  std::string command_;
  Seconds timeout_;
  Seconds start_up_{0};  // as measured
  Seconds slowest_{0};   // of the replies so far
  std::optional<Subprocess> process_;
  bool starting_ = false;
  bool hurried_ = false;
  Lines lines_;
  std::uint64_t next_id_ = 1;
  std::deque<std::pair<std::string, Reply>> prefetched_;
  std::set<std::string> hung_;  // requests
  std::map<std::string, bool> languages_;
};

}  // namespace lockstep::cli
