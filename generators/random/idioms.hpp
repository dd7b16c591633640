// The idioms of any language with `let`, and what other idioms are built from.
#pragma once

#include "lockstep/generators/random/idiom.hpp"

namespace lockstep {

/// `let`, `;` and long chains of `let`s, for a language whose functions `application` applies.
std::vector<Idiom> binding_idioms(const Operator& application);

/// A size for a bound term, which leaves most of the goal's for the body.
inline int lesser_share(Builder& b, const Goal& goal) {
  return b.random().between(1, goal.size / b.random().between(2, 5));
}

inline Term bind(Builder& b, const Goal& goal, const Type& type, int size, int owed = -1) {
  return b.let(b.term(goal.part(type, size)), {type, owed}, goal.rest(goal.type, goal.size - size - 2));
}

/// `let x = bound in body(goal)`
template <class F>
Term let_in(Builder& b, Term bound, const Assumption& x, Goal goal, F body) {
  const std::size_t unnamed = b.signature().with_role(Role::function)->binders() - 1;
  goal.duty = std::min(goal.duty, b.depth());
  for (std::size_t i = 0; i < unnamed; ++i) b.assume({});
  b.assume(x);
  Term scope = body(goal);
  const Name name = b.discharge();
  for (std::size_t i = 0; i < unnamed; ++i) b.discharge();
  return b.signature().let(name, std::move(bound), std::move(scope));
}

}  // namespace lockstep
