// What the generator is asked to make in place of one part of a program.
#pragma once

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

struct Change {
  enum class Kind : std::uint8_t {
    anew,    // another term
    after,   // let _ = a use of something in scope in OLD
    named,   // let x = OLD in a term that uses x
    taken,   // OLD, taken apart
    inside,  // some form around OLD
  };
  Kind kind;
  Term old;
  /// The variables of these types are open, so a term may come out that the checker refuses.
  Type type;
  std::vector<Type> scope;  // outermost first
  TermSort sort;
  int size;
};

}  // namespace lockstep
