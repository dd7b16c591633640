// The idioms of the paper's three languages.
#pragma once

#include "lockstep/generators/idiom.hpp"

namespace lockstep {

/// `let`, `;` and long chains of `let`s, for a language whose functions `application` applies.
std::vector<Idiom> binding_idioms(const Operator& application);

namespace iolang {
/// Recursion that ends, and output of what is computed.
std::vector<Idiom> idioms();
}  // namespace iolang

namespace afflang {
/// Cells that are passed on, updated and freed.
std::vector<Idiom> idioms();
}  // namespace afflang

namespace interop {
/// Calls across the boundary, and values that cross it and come back.
std::vector<Idiom> idioms();
}  // namespace interop

}  // namespace lockstep
