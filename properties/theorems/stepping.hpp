// For properties that speak of every state of the machine.
//
// To make terms of every state is quadratic, and a long run comes to the same few redexes again and again. So a
// state is looked at on the 1st, 2nd, 4th, 8th… time that one rule leads to one redex of the program's text,
// and the last state always. The choice depends on the program alone.
#pragma once

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Why a property fails, or nothing.
using Complaint = std::optional<std::string>;

/// How closely a state is to be checked. It is `thorough` for the last, and for one other that is drawn at
/// random.
enum class Look : std::uint8_t { none, glance, thorough };

/// A state, and the step that led to it.
struct Step {
  const Language& language;
  const Program& program;
  const Machine& machine;  // its log has the events of this step alone
  const Rule* rule;        // null for the initial state
  std::uint64_t number;
  Look look;
  std::vector<Machine::Running> threads;  // empty if `look` is `none`

  /// For a complaint, since it runs the program again: "the rule beta takes `…` to `…`".
  std::string to_string() const;
};

/// Calls `check` on the initial state and after each step, with a look that is `least` or more. After a
/// complaint it starts again and looks thoroughly at every state, to blame the first that is wrong. A run whose
/// states are too large together ends in `limit`.
Verdict check_steps(const Language& language, const Program& program,
                    const std::function<Complaint(const Step&)>& check, Look least = Look::none);

/// The threads side by side: "!ℓ0 ∥ ℓ0 := 1".
std::string sketch(std::span<const Machine::Running> threads, std::size_t most = 200);

}  // namespace lockstep
