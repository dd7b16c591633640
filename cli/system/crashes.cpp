#include "lockstep/cli/system/crashes.hpp"

#include <unistd.h>

#include <array>
#include <csignal>

#include "lockstep/cli/system/posix.hpp"
#include "lockstep/syntax/runs/activity.hpp"
#include "lockstep/syntax/terms/operator.hpp"

namespace lockstep::cli {
namespace {

constexpr std::array<std::pair<int, std::string_view>, 5> crash_signals{{{SIGSEGV, "a segmentation fault"},
                                                                         {SIGBUS, "a bus error"},
                                                                         {SIGFPE, "an arithmetic fault"},
                                                                         {SIGILL, "an illegal instruction"},
                                                                         {SIGABRT, "an abort"}}};

constinit int account_descriptor = STDERR_FILENO;

// The heap may be in any state, so this allocates nothing.
void on_crash(int signal) {
  const Operator* op = Activity::reducing != nullptr ? Activity::reducing : Activity::denoting;
  const bool to_user = account_descriptor == STDERR_FILENO;
  const auto say = [](std::string_view text) { write_all(account_descriptor, text); };
  if (op != nullptr) {
    for (const auto& [number, what] : crash_signals) {
      if (!to_user || number != signal) continue;
      for (const std::string_view part : {std::string_view("lockstep: error: "), what, {" "}}) say(part);
    }
    say(op == Activity::reducing ? "in a rule of " : "in or after the clause of ");
    say(op->full_name());
    if (to_user) {
      say("\n");
      _exit(1);
    }
  }
  raise(signal);  // the handler has been reset
}

}  // namespace

void account_for_crashes() {
  account_descriptor = STDERR_FILENO;
  static std::array<char, 65'536> spare_stack;  // for a rule that has overflowed the usual one
  for (const auto& [signal, what] : crash_signals) {
    struct sigaction action{};
    if (sigaction(signal, nullptr, &action) != 0 || action.sa_handler != SIG_DFL) continue;
    if (signal == SIGSEGV) {
      const stack_t stack{spare_stack.data(), 0, spare_stack.size()};
      sigaltstack(&stack, nullptr);
    }
    action.sa_handler = on_crash;
    action.sa_flags = static_cast<int>(SA_ONSTACK | SA_RESETHAND);
    sigaction(signal, &action, nullptr);
  }
}

void send_crash_accounts_to(int descriptor) { account_descriptor = descriptor; }

}  // namespace lockstep::cli
