// The idioms of the paper's three languages.
#pragma once

#include "lockstep/generators/random/idiom.hpp"

namespace lockstep {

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
