// interop: afflang with iolang code embedded in it (section 9.2 of the paper).
#pragma once

#include "lockstep/syntax/afflang.hpp"
#include "lockstep/syntax/iolang.hpp"

namespace lockstep::interop {

// clang-format off
inline const Operator embed   {"interop/embed",   "embed[<type>](_)",  Level::atom, "(inner) : t"};

inline const Operator exported{"interop/export",  "export[<type>](_)", Level::atom, "", Role::run_time};
inline const Operator protect {"interop/protect", "protect(_)",        Level::atom, "", Role::run_time};
// clang-format on

/// io(t): the iolang type that a convertible afflang type stands for.
Type io_type(const Type& type);

Signature signature();

}  // namespace lockstep::interop
