// Someone else's interpreter or compiler: which languages it has, how fast it is, and how long to wait for it.
#pragma once

#include <set>

#include "lockstep/cli/engines/link.hpp"

namespace lockstep::cli {

/// Call `stop` before forking, so that each process starts its own.
class Engine {
 public:
  enum class Task : std::uint8_t {
    testing,
    confirming,  // a failure, with ample time. It sets how long `shrinking` waits.
    shrinking,   // where full timeouts would add up to minutes, so a reply may be presumed
  };

  explicit Engine(const Options& options);

  /// Whether it has the language, by its answer to a trivial program. Throws `Abort` if it answers none.
  bool speaks(const Language& language);
  void announce(const std::vector<Request>& requests) { link_->announce(requests); }
  Reply ask(const Request& request);
  void stop() { link_->stop(); }

  void set_task(Task task) { task_ = task; }
  /// Whether `testing` gives it ample time too.
  void be_patient(bool patient) { patient_ = patient; }
  /// What it takes for a trivial program, once it has started.
  Seconds pace() const { return pace_; }
  /// The gist of what it writes to standard error when all is well.
  const std::set<std::string>& chatter() const { return chatter_; }

 private:
  bool measure(const Request& trivial, const Reply& first);
  [[noreturn]] void refuse_to_start(const Request& trivial, const Reply& reply);
  Reply ask_in_haste(const Request& request);

  std::string command_;
  std::unique_ptr<Link> link_;
  Seconds timeout_;
  Restriction restriction_;  // under --as, which may have no line for what is left out
  Task task_ = Task::testing;
  bool patient_ = false;
  Seconds pace_{0};
  Seconds slowest_{0};                // of the answers so far
  Reply failure_{Reply::Kind::hang};  // the last that was confirmed
  std::set<std::string> chatter_;
  std::map<std::string, bool> languages_;
};

}  // namespace lockstep::cli
