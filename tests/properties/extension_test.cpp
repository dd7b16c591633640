// Languages as users bring them: with data, errors or state, from nothing, and with mistakes.
#include "../defined.hpp"
#include "lockstep/gtest.hpp"
#include "lockstep/properties/exploration/exploration.hpp"

namespace lockstep::extension {
namespace {

using namespace gitree;

constexpr TypeFormer list{"list", TypeFormer::Form::prefix};
// clang-format off
const Operator nil  {"lists/nil",   "[]",      Level::atom,        ": list a"};
const Operator cons {"lists/cons",  "_ :: _",  Level::cons,        "(a), (list a) : list a"};
const Operator head {"lists/head",  "head _",  Level::application, "(list a) : a"};
const Operator next {"count/next",  "next",    Level::atom,        ": nat"};
const Operator let  {"clash/let",   "let x = _ in _", Level::binding, "(a), (x: a ⊢ b) : b"};
const Operator succ {"tiny/succ",   "succ _",  Level::application, "(nat) : nat"};
const Operator mute {"mute/mute",   "mute _",  Level::application, "(a) : a"};
// clang-format on
constexpr Error empty{"empty"};

struct Cell {
  Tree first;
  Tree rest;
  auto parts() const { return std::tie(first, rest); }
};

bool read_list(ValueReader& out, const Type& type, const Tree& v) {
  const std::optional<Cell> cell = v.ground<Cell>();
  if (cell) out.read(type[0], cell->first);
  out.write(cell ? " :: " : "[]");
  if (cell) out.read(type, cell->rest);
  return true;
}

Tree first_of(const Tree& v) {
  if (const std::optional<Cell> cell = v.ground<Cell>()) return cell->first;
  return v.ground<Unit>() ? Tick(Err(empty)) : Err(errors::runtime);
}

Language lists() {
  Language l = iolang::language().extended("lists");
  l.signature.add(list);
  for (const Operator* op : {&nil, &cons, &head}) l.signature.add(*op);

  l.machine.value(nil, "[]");
  l.machine.value(cons, [](ValueWriter& out, const Expr& v) { out << v[0] << " :: " << v[1]; }, {1, 0});
  l.machine.evaluate(head, {0});
  l.machine.rule(head, "head", 0, [](Redex& r) { return r[0].is(cons) ? r[0][0] : no_step; });
  l.machine.rule(head, "head-empty", 1, [](Redex& r) { return r[0].is(nil) ? r.fail(empty) : no_step; });

  l.denotation.define(nil, [](const Meaning& /*e*/) { return Ret(Unit()); });
  l.denotation.define(cons, [](const Meaning& e) {
    return LET(e[1], [e](const Tree& rest) {
      return LET(e[0], [rest](const Tree& x) { return Ret(Cell{x, rest}); });
    });
  });
  l.denotation.define(head, [](const Meaning& e) { return LET(e[0], first_of); });
  l.denotation.read_back(list, read_list);
  return l;
}

template <class F>
std::string thrown_by(F action) {
  try {
    action();
  } catch (const std::exception& thrown) {
    return thrown.what();
  }
  return "nothing";
}

TEST(Extensions, WithDataAndErrorsHaveTheTheorems) {
  using namespace theorems;
  for (const Property& property :
       {agreement(), soundness(), progress(), preservation(), substitution(), contexts(), branching()}) {
    EXPECT_TRUE(holds(lists(), property, {.tests = 400}));
  }
}

TEST(Extensions, HaveTheirValuesComparedPartByPart) {
  Language swapped = lists();
  swapped.machine["head"].reduce = [](Redex& r) { return r[0].is(cons) ? Expr(Term(nil)) : no_step; };
  EXPECT_TRUE(test(swapped, theorems::soundness()).failed);

  const auto equal = [](const Tree& a, const Tree& b) { return logic::equal(a, b).holds({}); };
  EXPECT_TRUE(equal(Ret(Cell{Ret(1), Ret(2)}), Ret(Cell{Ret(1), Ret(2)})));
  EXPECT_FALSE(equal(Ret(Cell{Ret(1), Ret(2)}), Ret(Cell{Ret(1), Ret(3)})));
  EXPECT_FALSE(equal(Ret(std::vector{Ret(1), Ret(2)}), Ret(std::vector{Ret(1), Tick(Ret(2))})));
  struct Opaque {
    int x;
  };
  EXPECT_TRUE(says(thrown_by([&] { equal(Ret(Opaque{1}), Ret(Opaque{1})); }), "Opaque, give it =="));
}

TEST(Extensions, MayAssociateToTheRight) {
  const Language language = lists();
  for (const char* source : {"1 + 2 :: 3 :: []", "(1 :: []) :: []"}) {
    EXPECT_EQ(source_of(program_from(language, source).term), source);
  }
}

TEST(Extensions, NeedNoVariablesAndNoEffects) {
  Language tiny{Signature("tiny")};
  tiny.signature.add(types::nat);
  for (const Operator* op : {&iolang::nat, &succ}) tiny.signature.add(*op);
  tiny.machine.value(iolang::nat, [](ValueWriter& out, const Expr& n) { out << n.number().to_string(); });
  tiny.machine.evaluate(succ, {0});
  tiny.machine.rule(succ, "succ", 0, [](Redex& r) { return Term::literal(iolang::nat, r[0].number() + 1); });
  tiny.denotation.define(iolang::nat, [](const Meaning& e) { return Ret(e.term().number()); });
  tiny.denotation.define(succ, [](const Meaning& e) { return NATOP(std::plus(), e[0], Ret(1)); });
  EXPECT_TRUE(holds(tiny, theorems::soundness()));
  EXPECT_TRUE(holds(tiny, theorems::contexts()));
}

Tree muted(const Tree& alpha) {
  if (alpha.kind() == Kind::tau) return Tau([=] { return muted(alpha.next()); });
  if (alpha.kind() != Kind::vis) return alpha;
  if (&alpha.operation() == &io::output) return Tau([=] { return muted(alpha.resume(Ret(Unit()))); });
  return AnyVis(alpha.operation(), alpha.input(), [=](const Tree& y) { return muted(alpha.resume(y)); });
}

TEST(Extensions, WithAFrameThatCatchesAnEffectFailTheContextLemma) {
  Language l = iolang::language().extended("mute");
  l.signature.add(mute);
  l.machine.evaluate(mute, {0});
  l.machine.rule(mute, "mute", 0, [](Redex& r) { return r[0]; });
  l.denotation.define(mute, [](const Meaning& e) { return muted(e[0]); });
  EXPECT_TRUE(says(test(l, theorems::contexts()).report, "⟦K⟧(Vis x k)"));
}

TEST(Extensions, WithStateThatIsNoTableAreNeverSaidToLoop) {
  Language l = iolang::language().extended("count");
  l.signature.add(next);
  l.machine.rule(next, "next", 1,
                 [](Redex& r) { return Term::literal(iolang::nat, r.state<std::uint64_t>()++); });
  static const Operation<Unit, Nat> count{"count"};
  l.denotation.reifiers.handle<std::uint64_t>(
      count, [](Unit /*none*/, std::uint64_t& n, Log& /*log*/) { return Nat(n++); });
  l.denotation.define(
      next, [](const Meaning& /*e*/) { return Vis(count, Unit(), [](const Nat& n) { return Ret(n); }); });

  const Behaviours found(explore(l, program_from(l, "(rec f x = if 3 - next then f x else 7) 0"), {}));
  EXPECT_FALSE(found.diverges());
  ASSERT_EQ(found.outcomes.size(), 1U);
  EXPECT_EQ(found.outcomes[0].outcome.text, "7");
  EXPECT_TRUE(says(thrown_by([&] { test(l, theorems::soundness()); }), "keep no state but the tape"));
}

TEST(Mistakes, InARowAreRefused) {
  Language l = iolang::language().extended("clash");
  EXPECT_TRUE(says(thrown_by([&] { l.signature.retype(iolang::output, "(nta) : nat"); }), "found `nta`"));
  EXPECT_TRUE(says(thrown_by([&] { l.signature.add(afflang::nat); }), "one name on the wire"));
  l.signature.add(let);
  EXPECT_TRUE(says(thrown_by([&] { l.validate(); }), "no machine rule for clash/let"));
  l.machine.rule(let, "let", 0, [](Redex& r) { return r.substitute(r.expr(), 1, r.expr()[0]); });
  l.denotation.define(let, [](const Meaning& e) -> Tree { return e[1].with(Tree(e[0])); });
  EXPECT_TRUE(says(thrown_by([&] { l.validate(); }), "a notation that clashes"));
  for (const Language& ours : {iolang::language(), afflang::language(), interop::language()})
    EXPECT_NO_THROW(ours.validate());
}

TEST(Mistakes, InARuleAreNamed) {
  const auto report = [](Expr (*rule)(Redex&)) {
    Language l = iolang::language();
    l.machine["if-true"].reduce = rule;
    return test(l, "agreement").report;
  };
  EXPECT_TRUE(says(report([](Redex& r) { return r[1]; }), "rule for iolang/if: r[1] is no value"));
  EXPECT_TRUE(says(report([](Redex& r) { return r.expr()[3]; }), "iolang/if has no operand 3"));
  EXPECT_TRUE(
      says(report([](Redex& r) { return r.substitute(r.expr(), 1, r[0]); }), "each of the 0 variables"));
}

}  // namespace
}  // namespace lockstep::extension
