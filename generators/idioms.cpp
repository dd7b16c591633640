#include "lockstep/generators/idioms.hpp"

#include "lockstep/syntax/afflang.hpp"
#include "lockstep/syntax/iolang.hpp"
#include "lockstep/syntax/rewrite.hpp"

namespace lockstep {
namespace {

/// A size for a bound term, which leaves most of the goal's for the body.
int lesser_share(Builder& b, const Goal& goal) {
  return b.random().between(1, goal.size / b.random().between(2, 5));
}

Term bind(Builder& b, const Goal& goal, const Type& type, int size, int owed = -1) {
  return b.let(b.term(goal.part(type, size)), {type, owed}, goal.rest(goal.type, goal.size - size - 2));
}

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

namespace iolang {
namespace {

const Type& number_type() {
  static const Type type(types::nat);
  return type;
}

// f (n - 1), where n is bound just inside f
Term on_predecessor(Builder& b, Term f) {
  const Term n = b.mention(f.index() - 1);
  return Term(app, {std::move(f), Term(sub, {n, Term::literal(nat, 1)})});
}

// p 0
Term forced(Builder& /*b*/, Term p) { return Term(app, {std::move(p), Term::literal(nat, 0)}); }

// f (fun _ -> p 0 - 1), where p is bound just inside f
Term on_delayed_predecessor(Builder& b, Term f) {
  const Term less(sub, {b.mention(f.index() - 1), Term::literal(nat, 1)});
  return Term(app, {std::move(f), Term(rec, {lift(less, 2)})});
}

Term on_small_number(Builder& b, Term f) {
  return Term(app, {std::move(f), Term::literal(nat, b.random().below(5))});
}

// rec f n = if n then … f (n - 1) … else …
// If `delayed`, n is a thunk, so each round passes on a closure over its own parameter.
Term countdown(Builder& b, const Goal& result, unsigned rounds, bool delayed = false) {
  const int calls = rounds <= 4 && b.random().percent(25) ? 2 : 1;
  const int base_size = b.random().between(1, result.size / 4);
  const std::uint32_t outside = b.depth();
  b.assume({.type = result.type,
            .owed = calls,
            .most = calls,
            .use = delayed ? on_delayed_predecessor : on_predecessor});
  b.assume({.type = number_type(), .owed = b.random().percent(60) ? 3 : 1, .use = delayed ? forced : nullptr});
  const Term test = b.mention(0);
  const unsigned repeats = result.repeats * (calls == 2 ? 1U << rounds : std::max(rounds, 1U));
  const Term step = b.term({result.type, result.size - base_size - 7, repeats, std::min(result.duty, outside)});
  b.retire(1);
  const Term base = b.term(result.part(result.type, base_size));
  const Name n = b.discharge();
  return Term(rec, {Term(cond, {test, step, base})}, {b.discharge(), n});
}

// A countdown that is called at once, perhaps with an accumulator; or one that is named and called often.
Term recursion(Builder& b, const Goal& goal) {
  if (goal.size < 8) return {};
  if (b.random().percent(20)) {
    const Type result = b.type_for(goal);
    const Term function = countdown(b, goal.part(result, goal.size / 2), 4);
    return b.let(function, {.type = result, .owed = 2, .use = on_small_number},
                 goal.rest(goal.type, goal.size / 3));
  }
  const unsigned rounds = b.rounds(goal);
  if (b.random().percent(8)) {
    const unsigned few = std::min(rounds, 6U);  // forcing the k-th thunk takes k calls
    return Term(app, {countdown(b, goal.rest(goal.type, goal.size - 4), few, true),
                      Term(rec, {Term::literal(nat, few)})});
  }
  const Term count = Term::literal(nat, rounds);
  if (b.random().percent(70))
    return Term(app, {countdown(b, goal.rest(goal.type, goal.size - 2), rounds), count});
  const Type carried = b.type_for(goal);
  const Term start = b.term(goal.part(carried, b.random().between(1, 3)));
  const Term loop = countdown(b, goal.rest(Type(arrow, carried, goal.type), goal.size - 5), rounds);
  return Term(app, {Term(app, {loop, count}), start});
}

// let f = … in …, which calls f several times
Term shared_function(Builder& b, const Goal& goal) {
  if (goal.size < 8) return {};
  const Type parameter = b.type_for(goal);
  const Type result = b.random().percent(50) ? goal.type : b.type_for(goal);
  const int calls = b.random().between(2, 3);
  return bind(b, goal, Type(arrow, parameter, result), b.random().between(2, goal.size / 2), calls);
}

// let x = a in let y = b in …, where x and y meet in one operator: as its operands, or as the test x - y
Term meeting(Builder& b, const Goal& goal) {
  if (goal.size < 10) return {};
  const Assumption operand{.type = number_type(), .owed = 0};
  const auto number = [&] { return b.term(goal.part(number_type(), b.random().between(1, 3))); };
  return let_in(b, number(), operand, goal, [&](const Goal& outer) {
    const std::uint32_t x = b.depth();
    return let_in(b, number(), operand, outer, [&](const Goal& inner) {
      const Operator& op = *b.random().pick(std::array{&sub, &sub, &add, &mul});
      std::array both{b.mention(b.depth() - x), b.mention(0)};
      if (b.random().percent(50)) std::swap(both[0], both[1]);
      const Term met(op, both, {});
      const int rest = inner.size - 10;
      if (b.random().percent(50)) return b.let(met, {number_type(), 1}, inner.rest(inner.type, rest));
      const Term no = b.term(inner.part(inner.type, rest / 3));
      return Term(cond, {met, b.term(inner.rest(inner.type, rest * 2 / 3)), no});
    });
  });
}

// output a; b
Term observation(Builder& b, const Goal& goal) {
  const int size = lesser_share(b, goal);
  const Term shown(output, {b.term(goal.part(number_type(), size))});
  return b.let(shown, {}, goal.rest(goal.type, goal.size - size - 3));
}

}  // namespace

std::vector<Idiom> idioms() {
  std::vector<Idiom> all = binding_idioms(app);
  all.insert(
      all.end(),
      {{&rec, 5, recursion}, {&rec, 3, shared_function}, {&cond, 1, meeting}, {&output, 2, observation}});
  return all;
}

}  // namespace iolang

namespace afflang {
namespace {

// let r = alloc a in b
Term cell(Builder& b, const Goal& goal) {
  const Type type(ref, b.type_for(goal));
  return bind(b, goal, type, 1 + lesser_share(b, goal), 1);
}

// dealloc r; b, which leaves a location for b to take again
Term freeing(Builder& b, const Goal& goal) {
  const int size = 2 + lesser_share(b, goal);
  const Term freed = b.instance(dealloc, goal.part(Type(unit_type), size));
  return b.let(freed, {}, goal.rest(goal.type, goal.size - size - 2));
}

}  // namespace

std::vector<Idiom> idioms() {
  std::vector<Idiom> all = binding_idioms(app);
  all.insert(all.end(), {{&alloc, 4, cell}, {&dealloc, 1, freeing}});
  return all;
}

}  // namespace afflang

namespace interop {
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

}  // namespace interop
}  // namespace lockstep
