// The programs that a property speaks of.
#pragma once

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

enum class Domain : std::uint8_t {
  well_typed,
  ill_typed,   // closed, but without a type
  non_affine,  // simply typed, but with a variable that is used twice
};

}  // namespace lockstep
