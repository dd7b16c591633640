// Results in words, for people.
#pragma once

#include "lockstep/properties/runner/result.hpp"

namespace lockstep {

std::string_view to_string(Result::Status status);

/// The counterexample's program, its tape, both traces, and how to replay it.
std::string describe(const Counterexample& counterexample);
/// Two columns, with ">" at the first difference.
std::string describe(const Sides& sides);

}  // namespace lockstep
