// iolang: recursive functions, naturals, input and output (section 5 of the paper).
#pragma once

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep::iolang {

inline constexpr TypeFormer arrow{"arrow", TypeFormer::Form::arrow, "->"};

// clang-format off
inline const Operator var   {"iolang/var",    "<name>",             Level::atom,        ": a", Role::variable};
inline const Operator nat   {"iolang/nat",    "<nat>",              Level::atom,        ": nat"};
inline const Operator rec   {"iolang/rec",    "rec f x = _",        Level::binding,     "(f: a -> b, x: a ⊢ b) : a -> b", Role::function};
inline const Operator app   {"iolang/app",    "_ _",                Level::application, "(a -> b), (a) : b", Role::application};
inline const Operator add   {"iolang/add",    "_ + _",              Level::sum,         "(nat), (nat) : nat"};
inline const Operator sub   {"iolang/sub",    "_ - _",              Level::sum,         "(nat), (nat) : nat"};
inline const Operator mul   {"iolang/mul",    "_ * _",              Level::product,     "(nat), (nat) : nat"};
inline const Operator cond  {"iolang/if",     "if _ then _ else _", Level::branching,   "(nat), (a), (a) : a"};
inline const Operator input {"iolang/input",  "input",              Level::atom,        ": nat", Role::input};
inline const Operator output{"iolang/output", "output _",           Level::application, "(nat) : nat"};
// clang-format on

Signature signature();

}  // namespace lockstep::iolang
