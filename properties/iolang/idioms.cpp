// The shapes of iolang program that its typing rules would seldom give.
#include "lockstep/generators/random/idioms.hpp"

#include "lockstep/properties/idioms.hpp"
#include "lockstep/syntax/iolang.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::iolang {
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

}  // namespace lockstep::iolang
