// For properties that speak of every step of the machine.
#pragma once

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Why a property fails, or nothing.
using Complaint = std::optional<std::string>;

struct Step {
  const Machine& machine;  // after the step
  const Rule* rule;        // null for the initial state
  Machine::Snapshot before;
  Machine::Snapshot after;
  Tape tape_before;
  std::span<const Event> events;
};

/// Calls `check` on the initial state and after each step. Forcing every state is quadratic, so a run
/// whose states are too large together ends in `limit`.
Verdict check_steps(const Language& language, const Program& program,
                    const std::function<Complaint(const Step&)>& check);

/// Every state has the program's type, once `close` has made a typable term of it.
Verdict check_preservation(const Language& language, const Program& program,
                           const std::function<Term(const Step&)>& close);

}  // namespace lockstep
