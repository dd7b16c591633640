// Numbers where a representation ends: a byte, a word, a word less its tag bits, the mantissa of a float.
#pragma once

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// Whether the node is a number that a program can hold, and so no location.
bool is_numeral(const Term& term);
/// The code of an integer or of a string. `large` is as for `Random::natural`.
Nat random_literal(Payload payload, Random& random, int large);

/// Of the program's literals and its tape.
Nat largest_written(const Program& program);

/// Moves a few literals and numbers of the tape next to a power of two, of any width up to 64 bits. Two
/// literals that meet in one operator are chosen so that their sum, difference or product is there. No result
/// is aimed above `most`, if that is given. The program keeps its shape and its type.
Program at_boundaries(Program program, Random& random, const std::optional<Nat>& most);

/// Replaces each literal and number of the tape that is above `most` by one that is not.
Program capped(Program program, Random& random, const Nat& most);

}  // namespace lockstep
