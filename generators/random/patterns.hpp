// Types with variables, as patterns. An assignment is indexed by a variable's number, and has no type where
// that variable is still open.
#pragma once

#include "lockstep/syntax/types/type.hpp"

namespace lockstep {

/// Extends `assignment` so that `pattern` becomes `type`. After a failure it may be partly extended.
template <class Types>
bool match(const Type& pattern, const Type& type, Types& assignment) {
  if (pattern.is_variable()) {
    Type& assigned = assignment[pattern.number()];
    if (assigned) return assigned == type;
    assigned = type;
    return true;
  }
  return pattern.former() == type.former() && (pattern.arity() < 1 || match(pattern[0], type[0], assignment)) &&
         (pattern.arity() < 2 || match(pattern[1], type[1], assignment));
}

/// The pattern under `assignment`, which takes `fill(number)` for each open variable, from left to right.
template <class Types, class F>
Type filled(const Type& pattern, Types& assignment, const F& fill) {
  if (pattern.is_variable()) {
    Type& assigned = assignment[pattern.number()];
    if (!assigned) assigned = fill(pattern.number());
    return assigned;
  }
  if (pattern.arity() == 0) return pattern;
  Type first = filled(pattern[0], assignment, fill);
  return Type(*pattern.former(), std::move(first),
              pattern.arity() > 1 ? filled(pattern[1], assignment, fill) : Type());
}

}  // namespace lockstep
