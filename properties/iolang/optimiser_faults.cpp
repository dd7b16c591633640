// What goes wrong in optimisers and in interpreters' calling conventions: rewrites that forget effects,
// and state that is shared between calls. All are planted in iolang's denotation.

#include "lockstep/properties/faults.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/iolang.hpp"

namespace lockstep::iolang {
namespace {

using namespace gitree;
using Part = Fault::Part;
using Rewritten = std::optional<Tree>;

// e * 0 → 0
Rewritten times_zero(const Meaning& e) {
  return e.term()[1].is(nat) && e.term()[1].number() == 0 ? Rewritten(Ret(0)) : Rewritten();
}

// if c then e else e → e
Rewritten same_branches(const Meaning& e) { return e.term()[1] == e.term()[2] ? Rewritten(e[1]) : Rewritten(); }

// (a + b) - c → a + (b - c)
Rewritten reassociated(const Meaning& e) {
  if (!e.term()[0].is(add)) return {};
  return NATOP(std::plus(), e[0][0], NATOP(std::minus(), e[0][1], e[1]));
}

// f a + f a → let x = f a in x + x
Rewritten common_call(const Meaning& e) {
  const Term& call = e.term()[0];
  if (!call.is(app) || !call[0].is(var) || call != e.term()[1]) return {};
  return LET(e[0], [](const Tree& x) { return NATOP(std::plus(), x, x); });
}

// f a b c, as one call that takes its arguments from the left
Rewritten three_arguments(const Meaning& e) {
  if (!e.term()[0].is(app) || !e.term()[0][0].is(app)) return {};
  return LET(e[0][0][1], [e](const Tree& a) {
    return LET(e[0][1], [=](const Tree& b) {
      return LET(e[1], [=](const Tree& c) {
        return APP(Lazy{[=] { return APP(Lazy{[=] { return APP(e[0][0][0], a); }}, b); }}, c);
      });
    });
  });
}

// if x then (if y then a else b) else c → if x then a else c, for any two variables
Rewritten threaded_jump(const Meaning& e) {
  const Term& inner = e.term()[1];
  if (!e.term()[0].is(var) || !inner.is(cond) || !inner[0].is(var)) return {};
  return IF(e[0], e[1][1], e[2]);
}

/// A function remembers its latest number and result. The cache holds numbers only, so it makes no cycle.
Tree memoised(const Meaning& e) {
  return Rec([e, cache = std::make_shared<std::optional<std::pair<Nat, Nat>>>()](const Tree& f, const Tree& x) {
    const std::optional<Nat> argument = x.ground<Nat>();
    if (const auto& known = *cache; known && argument == known->first) return Ret(known->second);
    return LET(e[0].with(f, x), [=](const Tree& result) {
      if (const auto n = result.ground<Nat>(); n && argument) *cache = {*argument, *n};
      return result;
    });
  });
}

/// A number parameter lives in one place for each function, not for each call.
struct Register {
  std::shared_ptr<Nat> content;
};

void shared_parameter(Language& language) {
  language.denotation.define(rec, [](const Meaning& e) {
    return Rec([e, place = Register{std::make_shared<Nat>()}](const Tree& f, const Tree& x) {
      const std::optional<Nat> n = x.ground<Nat>();
      if (n) *place.content = *n;
      return e[0].with(f, n ? Ret(place) : x);
    });
  });
  language.denotation.define(var, [](const Meaning& e) {
    const std::optional<Register> place = e.lookup().ground<Register>();
    return place ? Ret(*place->content) : e.lookup();
  });
}

/// `fun x -> fun y -> e` makes its inner closure once, for the first number that it is given.
Rewritten cached_closure(const Meaning& e) {
  if (!e.term()[0].is(rec)) return {};
  return Rec([e, first = std::make_shared<std::optional<Nat>>()](const Tree& f, const Tree& x) {
    const std::optional<Nat> n = x.ground<Nat>();
    if (n) *first = first->value_or(*n);
    return e[0].with(f, n ? Ret(first->value_or(*n)) : x);
  });
}

}  // namespace

std::vector<Fault> optimiser_faults() {
  return {
      {"times-zero-drops-effects", Part::denotation, "e * 0 becomes 0 without running e.", 3,
       special_case(mul, times_zero)},
      {"same-branches-drop-test", Part::denotation, "if c then e else e becomes e without running c.", 4,
       special_case(cond, same_branches)},
      {"sub-reassociated", Part::denotation, "(a + b) - c becomes a + (b - c), though subtraction stops at 0.",
       5, special_case(sub, reassociated)},
      {"common-call-runs-once", Part::denotation, "f a + f a calls f once.", 11,
       special_case(add, common_call)},
      {"three-arguments-left-to-right", Part::denotation, "f a b c runs a, b and c from the left.", 10,
       special_case(app, three_arguments)},
      {"nested-test-assumed-true", Part::denotation,
       "Inside `if x then`, a test of any variable is taken to be true.", 13,
       special_case(cond, threaded_jump)},
      {"call-memoised", Part::denotation, "A function called again with the same number does not run again.", 9,
       clause_fault(rec, memoised)},
      {"parameter-shared-between-calls", Part::denotation,
       "A call overwrites the parameter of the function's earlier calls.", 11, shared_parameter},
      {"partial-application-cached", Part::denotation,
       "A curried function keeps the first argument that it was ever given.", 12,
       special_case(rec, cached_closure)},
  };
}

}  // namespace lockstep::iolang
