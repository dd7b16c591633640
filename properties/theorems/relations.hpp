// The paper's logical relations (sections 7 and 9), directed by type and bounded in depth.
// Where a relation says "for all related arguments", these try a few.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

namespace iolang {
Property relation();
}
namespace afflang {
Property relation();
}
namespace interop {
Property relation();
}

/// The type with `nat` for each variable.
Type grounded(const Type& type);

}  // namespace lockstep
