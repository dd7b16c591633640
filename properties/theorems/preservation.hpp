// Typing the states of the machine.
#pragma once

#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {

/// The type of the first of the machine's `threads`, under one store typing for all of them.
std::variant<Type, TypeError> infer_state(const Language& language, const Machine& machine,
                                          std::span<const Machine::Running> threads, const Type& expected = {});

/// Every state has the program's type. If `close` is given, it makes one term of a state, which is typed in
/// its place; or none, if a pointer in it dangles.
Verdict check_preservation(const Language& language, const Program& program,
                           const std::function<Term(const Step&)>& close = {});

}  // namespace lockstep
