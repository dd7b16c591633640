// afflang: affine functions and pairs, and references with strong updates (section 9.1 of the paper).
#pragma once

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep::afflang {

inline constexpr TypeFormer bool_type{"bool"};
inline constexpr TypeFormer unit_type{"unit"};
inline constexpr TypeFormer ref{"ref", TypeFormer::Form::prefix};
inline constexpr TypeFormer tensor{"tensor", TypeFormer::Form::product, "*"};
inline constexpr TypeFormer lolli{"lolli", TypeFormer::Form::arrow, "-o"};

// clang-format off
inline const Operator var    {"afflang/var",     "<name>",              Level::atom,        ": a", Role::variable};
inline const Operator nat    {"afflang/nat",     "<nat>",               Level::atom,        ": nat"};
inline const Operator boolean{"afflang/bool",    "<bool>",              Level::atom,        ": bool"};
inline const Operator unit   {"afflang/unit",    "()",                  Level::atom,        ": unit"};
inline const Operator lam    {"afflang/lam",     "fun x -> _",          Level::binding,     "(x: a ⊢ b) : a -o b", Role::function};
inline const Operator app    {"afflang/app",     "_ _",                 Level::application, "(a -o b), (a) : b", Role::application};
inline const Operator pair   {"afflang/pair",    "(_, _)",              Level::atom,        "(a), (b) : a * b"};
inline const Operator letpair{"afflang/letpair", "let (x, y) = _ in _", Level::binding,     "(a * b), (x: a, y: b ⊢ c) : c"};
inline const Operator alloc  {"afflang/alloc",   "alloc _",             Level::application, "(a) : ref a"};
inline const Operator dealloc{"afflang/dealloc", "dealloc _",           Level::application, "(ref a) : unit"};
inline const Operator replace{"afflang/replace", "replace(_, _)",       Level::atom,        "(ref a), (b) : a * ref b"};

inline const Operator location{"afflang/location", "ℓ<nat>",      Level::atom,        "", Role::run_time};
inline const Operator once    {"afflang/once",     "once g<nat>", Level::application, "", Role::run_time};
// clang-format on

Signature signature();

}  // namespace lockstep::afflang
