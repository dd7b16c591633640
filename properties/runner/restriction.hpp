// The part of a language that is tested, for an engine that does not have the whole.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

struct Restriction {
  std::vector<std::string> only{};     // if not empty, the wire names of the only operators to use
  std::vector<std::string> without{};  // and those not to use
  std::optional<Nat> max_number{};     // in the program, on its tape and in its run
  std::vector<std::string> focus{};    // rules and forms that generated programs are to use, and to run
  bool only_values = false;            // programs must end in one

  /// With what the language asks of programs for an outside engine.
  Restriction for_sending(const Language& language) const;
  /// Whether `admits` runs the program.
  bool looks_at_runs() const { return max_number || only_values; }
  /// What is left, for `Population::only`. Throws `std::invalid_argument` if nothing is.
  std::vector<std::string> operators(const Signature& signature) const;
  /// An enumerated program, with a tape that keeps within `max_number`.
  Program fitted(Program program) const;
  bool admits(const Language& language, const Program& program) const;
};

/// Runs the program on the machine, and visits each redex whose operator is wanted, and then the last state.
void for_each_redex(const Language& language, const Program& program,
                    const std::function<bool(const Operator&)>& wanted,
                    const std::function<void(const Term&)>& visit);

/// Of the program, its tape, and every state of its run on the machine.
Nat largest_number(const Language& language, const Program& program);

}  // namespace lockstep
