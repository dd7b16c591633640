// A function that runs in a forked process, so that its crash or its hang is a result like any other.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>

#include "lockstep/cli/system/posix.hpp"
#include "lockstep/properties/verdict.hpp"

namespace lockstep::cli {

class Child {
 public:
  struct Ending {
    std::optional<std::string> result;  // what the function returned, if it did
    Verdict failure;                    // or else a "crash", or a "hang" that a `Watchdog` ended
  };

  explicit Child(const std::function<std::string()>& body);
  /// Kills it, if it has not been waited for. It dies with this process too.
  ~Child();
  Child(const Child&) = delete;
  Child& operator=(const Child&) = delete;

  /// Becomes readable when the function has ended.
  int descriptor() const { return result_.get(); }
  /// Throws `Abort` with the message of any exception that the function threw.
  Ending wait();

 private:
  pid_t process_;
  Descriptor result_;
};

/// Runs the function in a child under a `Watchdog`, and waits for it.
Child::Ending watched(const std::function<std::string()>& body, std::chrono::duration<double> patience);
/// The same, but after a hang it gets a second chance, with ample time.
Child::Ending watched_twice(const std::function<std::string()>& body, std::chrono::duration<double> patience);

/// Sends this process's standard error nowhere: for crashes that have been seen once already.
void silence_errors();

}  // namespace lockstep::cli
