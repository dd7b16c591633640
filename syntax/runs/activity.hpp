// What the engines are working on, for the account of a crash.
#pragma once

namespace lockstep {

class Operator;

/// Internal: the operator whose rules the machine is trying, and the one whose clause the denotation entered
/// last. Both are null again when an `Activity` ends, so a run has one.
struct Activity {
  Activity() = default;
  Activity(const Activity&) = delete;
  Activity& operator=(const Activity&) = delete;
  ~Activity() { reducing = denoting = nullptr; }

  static inline constinit const Operator* reducing = nullptr;
  static inline constinit const Operator* denoting = nullptr;
};

}  // namespace lockstep
