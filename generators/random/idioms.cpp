#include "lockstep/generators/random/idioms.hpp"

#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

// let x = a in b
Term binding(Builder& b, const Goal& goal) {
  const Type type = b.type_for(goal);
  return bind(b, goal, type, lesser_share(b, goal) + static_cast<int>(type.arity()));
}

// a; b
Term sequence(Builder& b, const Goal& goal) {
  const int size = 1 + lesser_share(b, goal);
  return b.let(b.term(goal.part(b.type_for(goal), size)), {}, goal.rest(goal.type, goal.size - size - 2));
}

Term links(Builder& b, const Goal& goal, int count) {
  if (count == 0) return b.term(goal);
  const Type type = b.random().percent(70) ? goal.type : b.type_for(goal);
  const Term bound = b.term(goal.part(type, b.random().between(1, 3)));
  return let_in(b, bound, {type}, goal.rest(goal.type, goal.size - 4),
                [&](const Goal& rest) { return links(b, rest, count - 1); });
}

// let x1 = a1 in … let xn = an in b, with each a small: a deep scope
Term chain(Builder& b, const Goal& goal) {
  return goal.size < 12 ? Term() : links(b, goal, b.random().between(2, std::min(goal.size / 4, 300)));
}

}  // namespace

Term Builder::let(Term bound, const Assumption& x, Goal goal) {
  return let_in(*this, std::move(bound), x, std::move(goal), [&](const Goal& body) { return term(body); });
}

std::vector<Idiom> binding_idioms(const Operator& application) {
  return {{&application, 4, binding}, {&application, 1, sequence}, {&application, 1, chain}};
}

}  // namespace lockstep
