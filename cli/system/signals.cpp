#include "lockstep/cli/system/signals.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>

#include "lockstep/cli/system/posix.hpp"

namespace lockstep::cli {
namespace {

constexpr int periods_a_second = 20;

constinit std::atomic<bool>* interrupt = nullptr;  // shared, once interrupts are deferred
constinit std::atomic<std::int64_t> silent_periods = 0;
constinit std::atomic<std::int64_t> most_periods = 0;

using Clock = std::chrono::steady_clock;
constinit std::atomic<Clock::time_point> deadline = Clock::time_point::max();

void on_interrupt(int /*signal*/) {
  constexpr int interrupted_status = 130;
  if (interrupt == nullptr) _exit(interrupted_status);
  *interrupt = true;
}

void on_timer(int /*signal*/) {
  const std::int64_t periods = ++silent_periods;
  if (periods > most_periods || (interrupted() && periods > periods_a_second)) _exit(Watchdog::status);
}

void handle(int signal, void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

void set_timer(suseconds_t microseconds) {
  const itimerval timer{{0, microseconds}, {0, microseconds}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

}  // namespace

void handle_signals() {
  for (const int signal : {SIGINT, SIGTERM}) {
    struct sigaction old{};  // a shell starts a background job with SIGINT ignored, and means it to stay so
    if (sigaction(signal, nullptr, &old) != 0 || old.sa_handler != SIG_IGN) handle(signal, on_interrupt);
  }
  for (const int signal : {SIGPIPE, SIGXFSZ}) handle(signal, SIG_IGN);
  handle(SIGCHLD, SIG_DFL);  // if it came to us ignored, no child could be waited for
  handle(SIGALRM, on_timer);
  sigset_t none;  // a signal may have come to us blocked, too
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, nullptr);
}

void defer_interrupts() {
  if (interrupt == nullptr) interrupt = new (map_shared(sizeof *interrupt)) std::atomic<bool>(false);
}

bool interrupted() {
  const Clock::time_point due = deadline.load(std::memory_order_relaxed);
  return (interrupt != nullptr && interrupt->load(std::memory_order_relaxed)) ||
         (due != Clock::time_point::max() && Clock::now() > due);
}

Deadline::Deadline(std::chrono::duration<double> from_now) {
  constexpr std::chrono::duration<double> never{1e9};
  deadline = Clock::now() + std::chrono::duration_cast<Clock::duration>(std::min(from_now, never));
}

Deadline::~Deadline() { deadline = Clock::time_point::max(); }

std::chrono::duration<double> ample(std::chrono::duration<double> patience) {
  return patience + std::max(patience, std::chrono::duration<double>(2));
}

Watchdog::Watchdog(std::chrono::duration<double> patience) {
  most_periods = 1 + static_cast<std::int64_t>(patience.count() * periods_a_second);
  beat();
  set_timer(1'000'000 / periods_a_second);
}

Watchdog::~Watchdog() { set_timer(0); }

void Watchdog::beat() { silent_periods.store(0, std::memory_order_relaxed); }

}  // namespace lockstep::cli
