// Why a program that gets stuck has a type.
#pragma once

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Lines to follow the counterexample: the first step that loses the type, and the typing rules that the
/// program needs and few of the generator's do. Empty if there is neither.
std::string why_typed(const Language& language, const Generator& generator, const Program& program);

}  // namespace lockstep
