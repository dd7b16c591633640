// What the generated programs of a language do when they run.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Prints, as a JSON object, the share of that many cases that hit each rule and frame, and that show:
///   aliasing       a cell is written through one variable, and read or written through another
///   knot           a cell comes to reach itself
///   resumed twice  one captured context is resumed twice
///   resumed late   one is resumed after the frame that delimited it has returned
void print_depth(const Language& language, std::uint64_t cases);

}  // namespace lockstep
