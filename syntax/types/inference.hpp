// Monomorphic type inference, by the rules of a signature, in nearly linear time.
#pragma once

#include <variant>

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

struct TypeError {
  std::string cause;
  Term place;
  Term earlier_use{};  // for an affine variable that is used twice
};

struct Typing {
  bool affine = true;  // whether an affine language's variables are held to one use
  Type expected{};     // if given, the term must have this type, whose variables are rigid
  Term hole{};         // if given, this node may have any type, and the result is the one that it needs
};

/// The principal type of a closed term, or why it has none.
std::variant<Type, TypeError> infer(const Signature& signature, const Term& term, const Typing& typing = {});

/// The principal type, or none. Quicker, because it explains nothing.
Type type_of(const Signature& signature, const Term& term, const Typing& typing = {});

}  // namespace lockstep
