#include "lockstep/syntax/types/unifier.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <map>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

constexpr TypeFormer list_former{"list", TypeFormer::Form::prefix};
const TypeNotation triple_notation("triple(_, _, _)");
const TypeFormer triple_former{"triple", TypeFormer::Form::atom, "triple", &triple_notation};
const TypeNotation forall_notation("forall <name>. _");
const TypeFormer forall_former{"forall", TypeFormer::Form::binding, "forall", &forall_notation};
constexpr TypeFormer to_former{"to", TypeFormer::Form::arrow, "->"};
constexpr std::uint32_t pattern_variables = 4;

Type any_pattern(Random& random, int height) {
  if (height == 0 || random.percent(35))
    return random.percent(25) ? Type(types::nat)
                              : Type::variable(static_cast<std::uint32_t>(random.below(pattern_variables)));
  const TypeFormer& former = *random.pick(std::array{&list_former, &to_former, &to_former, &triple_former});
  std::vector<Type> arguments;
  while (arguments.size() < former.arity()) arguments.push_back(any_pattern(random, height - 1));
  return {former, arguments};
}

/// Robinson's algorithm, on whole types.
class Robinson {
 public:
  Type applied(const Type& type) const {
    if (!type.is_variable()) return type.map([&](const Type& part) { return applied(part); });
    return solved_.contains(type.number()) ? applied(solved_.at(type.number())) : type;
  }
  bool unify(const Type& left, const Type& right) {
    const Type a = applied(left);
    const Type b = applied(right);
    if (a == b) return true;
    if (a.is_variable()) return !mentions(b, a) && solved_.emplace(a.number(), b).second;
    if (b.is_variable()) return unify(b, a);
    return a.former() == b.former() &&
           std::ranges::equal(a.arguments(), b.arguments(),
                              [&](const Type& x, const Type& y) { return unify(x, y); });
  }

 private:
  static bool mentions(const Type& type, const Type& variable) {
    return type == variable ||
           std::ranges::any_of(type.arguments(), [&](const Type& part) { return mentions(part, variable); });
  }
  std::map<std::uint32_t, Type> solved_;
};

/// With its variables numbered as they are met.
Type in_order(const Type& type) {
  std::map<std::uint32_t, Type> met;
  std::uint32_t next = 0;
  return filled(type, met, [&](std::uint32_t /*number*/) { return Type::variable(next++); });
}

RC_GTEST_PROP(Unifier, FindsWhatRobinsonFinds, (std::uint64_t seed, bool checks, bool matches)) {
  Random random(seed);
  const std::vector<Sort> sorts;
  for (int round = 0; round < 50; ++round) {
    const Type left = any_pattern(random, 3);
    const Type right = any_pattern(random, 3);
    Unifier unifier(checks ? Unifier::Occurs::checked : Unifier::Occurs::unchecked);
    const Unifier::Instance instance = unifier.open(pattern_variables, sorts);
    const Unifier::Node node = unifier.instantiate(left, instance);
    const bool unified = matches && checks ? unifier.match(right, node, instance)
                                           : unifier.unify(node, unifier.instantiate(right, instance));

    Robinson model;
    RC_ASSERT((unified && !unifier.has_cycle()) == model.unify(left, right));
    if (unified && !unifier.has_cycle())
      RC_ASSERT(print(Unifier::Reader(unifier)(node)) == print(in_order(model.applied(left))));
  }
}

RC_GTEST_PROP(Unifier, UndoesWhatItDid, (std::uint64_t seed)) {
  Random random(seed);
  const std::vector<Sort> sorts;
  Unifier unifier;
  const Unifier::Instance instance = unifier.open(pattern_variables, sorts);
  for (std::uint32_t i = 0; i < pattern_variables; ++i) unifier.instantiate(Type::variable(i), instance);
  const Type pattern = any_pattern(random, 3);
  const Unifier::Node node = unifier.instantiate(pattern, instance);

  const Unifier::Mark before = unifier.mark();
  for (int round = 0; round < 5; ++round)
    unifier.unify(node, unifier.instantiate(any_pattern(random, 2), instance));
  unifier.undo(before);
  RC_ASSERT(print(Unifier::Reader(unifier)(node)) == print(in_order(pattern)));
}

Type forall(const char* name, const Type& body) { return Type(forall_former, Type::named(Name(name)), body); }

TEST(Unifier, TakesBoundVariablesUpToTheirNames) {
  const Type x = Type::named(Name("X"));
  const Type y = Type::named(Name("Y"));
  const auto unifies = [](const Type& a, const Type& b) {
    Unifier unifier(Unifier::Occurs::checked);
    return unifier.unify(unifier.rigid(a), unifier.rigid(b));
  };
  EXPECT_TRUE(unifies(forall("X", forall("Y", Type(to_former, x, y))),
                      forall("Y", forall("X", Type(to_former, y, x)))));
  EXPECT_FALSE(unifies(forall("X", forall("Y", Type(to_former, x, y))),
                       forall("Y", forall("X", Type(to_former, x, y)))));
  EXPECT_FALSE(unifies(forall("X", x), forall("X", y)));
  EXPECT_FALSE(unifies(forall("X", y), forall("Y", y)));
}

TEST(Unifier, SubstitutesWithoutCapture) {
  Unifier unifier(Unifier::Occurs::checked);
  const Unifier::Node x = unifier.atom(Name("X"));
  const Unifier::Node y = unifier.atom(Name("Y"));
  const Unifier::Node body = unifier.make(to_former, std::array{x, y});
  Unifier::Renaming y_for_x{{x, y}};
  const Unifier::Node result = unifier.renamed(unifier.make(forall_former, std::array{y, body}), y_for_x);
  EXPECT_EQ(print(Unifier::Reader(unifier, std::array{y})(result)), "forall Y1. Y -> Y1");
}

}  // namespace
}  // namespace lockstep
