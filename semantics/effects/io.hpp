// Input and output on tapes (examples 3.1 and 4.1 of the paper).
#pragma once

#include "lockstep/semantics/gitree/reifier.hpp"

namespace lockstep::gitree {

namespace io {

inline const Operation<Unit, Nat> input{"input"};
inline const Operation<Nat, Unit> output{"output"};

struct Tapes {
  Tape input;
  Vector<Nat> output;  // oldest first

  auto parts() const { return std::pair(input.rest(), std::span(output)); }
  /// "tapes([1, 2], [3])"
  std::string to_string() const;
};

/// `input` is refused on an empty tape.
Reifiers reifiers();
/// A state with only an input tape, and its schedule.
State reading(Tape tape);

}  // namespace io

Tree INPUT();
/// Returns 0, as the machine does.
Tree OUTPUT(Nat n);

}  // namespace lockstep::gitree
