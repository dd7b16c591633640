// Someone else's interpreter, as one long-lived process that speaks the engine protocol.
#pragma once

#include <deque>
#include <set>

#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/options.hpp"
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
  /// For shrinking, where full timeouts would add up to minutes. The next request, which is the failure, sets a
  /// short one. A request that was cut off gets the full one when it comes again, as the result will.
  void hurry() { haste_ = {{}, Reply::Kind::hang, {}}; }
  const std::string& command() const { return command_; }

 private:
  struct Haste {
    std::optional<Seconds> patience;
    /// What a request that is cut off would have come to: a crash, if the failure is a slow one, such as a
    /// stack that overflows.
    Reply::Kind slow_ending;
    std::set<std::string> cut_off;
  };

  Reply ask_in_haste(const std::string& request, Haste& haste);
  std::uint64_t send(const std::string& request);
  Reply receive(std::uint64_t id, std::string_view request, Seconds patience);
  Reply give_up(Reply::Kind kind, Seconds patience);
  bool answers_only_at_the_end(const std::string& request);
  [[noreturn]] void refuse(std::uint64_t id, std::string_view request, std::string_view line,
                           std::string_view cause);

  std::string command_;
  Seconds timeout_;
  Seconds start_up_{0};  // as measured
  Seconds slowest_{0};   // of the replies so far
  std::optional<Subprocess> process_;
  bool starting_ = false;
  std::optional<Haste> haste_;
  Lines lines_;
  std::uint64_t next_id_ = 1;
  std::deque<std::pair<std::string, Reply>> prefetched_;

  std::map<std::string, bool> languages_;
};

}  // namespace lockstep::cli
