// The theorems of section 9 of the paper, and the invariants of afflang's machine.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

namespace afflang {
Property safety();
Property preservation();
Property ownership();
Property guards();
}  // namespace afflang

namespace interop {
Property safety();
}  // namespace interop

}  // namespace lockstep
