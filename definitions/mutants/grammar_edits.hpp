// The mutants of the grammars of values and of contexts.
#pragma once

#include "lockstep/definitions/mutants/mutant.hpp"
#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

/// Drops each alternative, makes it ask for more values or fewer, and reverses each order of evaluation.
std::vector<Mutant> grammar_mutants(const Dialect& dialect, bool ticks_count);

}  // namespace lockstep::definitions
