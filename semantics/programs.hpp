// The paper's example programs, written as trees with no object language.
#pragma once

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"

namespace lockstep::gitree {

/// Multiplies the cell `acc` by the factorial of the cell `l`, and counts that down to 0.
inline Tree fact_body(Location acc, Location l) {
  return WHILE(READ(l), LET(READ(l), [=](const Tree& i) {
                 return LET(NATOP(std::multiplies(), i, READ(acc)), [=](const Tree& r) {
                   return LET(NATOP(std::minus(), i, Ret(1)),
                              [=](const Tree& less) { return SEQ(WRITE(acc, r), WRITE(l, less)); });
                 });
               }));
}

inline Tree fact(const Nat& n) {
  return ALLOC(Ret(1), [=](Location acc) {
    return ALLOC(Ret(n), [=](Location l) { return SEQ(fact_body(acc, l), READ(acc)); });
  });
}

inline Tree fact_io() { return get_nat(get_nat(INPUT(), fact), OUTPUT); }

/// Iter f n β = IF(n, f (Iter f (n - 1) β), β)
inline Tree Iter() {
  return Rec([](const Tree& iter, const Tree& f) {
    return Fun([=](const Tree& n) {
      return Fun([=](const Tree& beta) {
        return IF(n, APP(f, APP(APP(APP(iter, f), NATOP(std::minus(), n, Ret(1))), beta)), beta);
      });
    });
  });
}

}  // namespace lockstep::gitree
