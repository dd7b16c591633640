// The shapes of interop program that its typing rules would seldom give.
#include "lockstep/generators/random/idioms.hpp"

#include "lockstep/properties/idioms.hpp"
#include "lockstep/syntax/interop.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::interop {
namespace {

/// A convertible type of at most that order.
Type convertible(Random& random, int order) {
  static const std::array ground{Type(types::nat), Type(types::nat), Type(afflang::bool_type),
                                 Type(afflang::unit_type)};
  if (order == 0) return random.pick(ground);
  const Type parameter = convertible(random, random.percent(75) ? order - 1 : 0);
  return Type(afflang::lolli, parameter,
              convertible(random, random.percent(30) ? random.between(1, std::min(order, 2)) : 0));
}

// let f = embed[a -o b](…) in …, which calls f
Term embedded_call(Builder& b, const Goal& goal) {
  const Type type = convertible(b.random(), b.random().between(0, 3));
  const int size = b.random().between(2, goal.size * 2 / 3);
  return b.let(b.instance(embed, goal.part(type, size)), {type, 1}, goal.rest(goal.type, goal.size - size - 2));
}

// let y = embed[t -o t](fun v -> v 0) e in …
Term round_trip(Builder& b, const Goal& goal) {
  static const Term force(iolang::rec,
                          {Term(iolang::app, {Term::variable(iolang::var, 0), Term::literal(iolang::nat, 0)})},
                          {Name(), Name("v")});
  if (goal.size < 8) return {};
  const Type type = convertible(b.random(), b.random().between(0, 2));
  const int size = lesser_share(b, goal);
  const Term there_and_back = Term::annotated(embed, Type(afflang::lolli, type, type), {force});
  const Term returned(afflang::app, {there_and_back, b.term(goal.part(type, size))});
  return b.let(returned, {type, 1}, goal.rest(goal.type, goal.size - size - 8));
}

}  // namespace

std::vector<Idiom> idioms() { return {{&embed, 10, embedded_call}, {&embed, 2, round_trip}}; }

}  // namespace lockstep::interop
