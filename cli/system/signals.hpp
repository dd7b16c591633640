// SIGINT and SIGTERM, and a watchdog against code that hangs.
#pragma once

#include <chrono>

namespace lockstep::cli {

/// From now on SIGINT and SIGTERM end the program with status 130, unless they are ignored, and a closed pipe
/// is an error to report.
void handle_signals();
/// From now on they only make `interrupted` true, here and in every forked process.
void defer_interrupts();
bool interrupted();

/// While one lives, `interrupted` is true from that time on, here and in the processes that are forked.
class Deadline {
 public:
  explicit Deadline(std::chrono::duration<double> from_now);
  ~Deadline();
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
};

/// How long a check gets, alone, before it is said to hang. It may only have been slow, or the machine busy.
std::chrono::duration<double> ample(std::chrono::duration<double> patience);

/// While one lives, this process exits with `status` if `beat` is not called for that long, or for a second
/// after an interrupt. It counts timer signals, so time spent suspended does not count.
class Watchdog {
 public:
  static constexpr int status = 124;

  explicit Watchdog(std::chrono::duration<double> patience);
  ~Watchdog();
  Watchdog(const Watchdog&) = delete;
  Watchdog& operator=(const Watchdog&) = delete;

  static void beat();
};

}  // namespace lockstep::cli
