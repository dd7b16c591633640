// The paper's three languages, compiled.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

namespace iolang {
Language language();
}
namespace afflang {
Language language();
}
namespace interop {
Language language();
}

}  // namespace lockstep
