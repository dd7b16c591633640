// Trees that differ are told apart, equal ones are not, and what was not seen is never called equal.
#include "lockstep/properties/logic/observation.hpp"

#include <map>
#include <queue>
#include <stack>
#include <unordered_map>

#include "lockstep/gtest.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::observation {
namespace {

using namespace gitree;
using Seen = Observation::Kind;

/// What every one of several seeds gives.
Seen seen(const Tree& left, const Tree& right, const Reifiers& reifiers = logic::standard_reifiers()) {
  const Observation first = observe(reifiers, left, right);
  for (std::uint64_t seed = 1; seed < 8; ++seed)
    EXPECT_EQ(observe(reifiers, left, right, {}, {.seed = seed}).kind, first.kind) << seed << first.cause;
  return first.kind;
}

Tree delayed(int ticks, const Tree& tree) { return ticks == 0 ? tree : Tick(delayed(ticks - 1, tree)); }
Tree forever() { return Tau(forever); }
Tree constant(const Tree& result) {
  return Fun([result](const Tree& /*x*/) { return result; });
}
Tree square() {
  return Fun([](const Tree& x) { return NATOP(std::multiplies(), x, x); });
}
Tree twice() {
  return Fun([](const Tree& x) { return NATOP(std::plus(), x, x); });
}

template <class T, class F>
Tree taking(F body) {
  return Fun([body](const Tree& x) { return get_ret<T>(x, body); });
}

TEST(Observation, TellsFunctionsOnNumbersApart) {
  EXPECT_EQ(seen(square(), twice()), Seen::different);
  EXPECT_EQ(seen(square(), square()), Seen::same);
  EXPECT_EQ(seen(constant(constant(constant(square()))), constant(constant(constant(twice())))),
            Seen::different);
}

TEST(Observation, VariesItsSamplesWithTheSeed) {
  for (const unsigned odd_one : {1U, 5U, 7U}) {
    const Tree other = taking<Nat>([=](const Nat& n) { return Ret(n == odd_one ? 0 : n * n); });
    int found = 0;
    for (std::uint64_t seed = 0; seed < 40; ++seed)
      found += observe({}, square(), other, {}, {.seed = seed}).differs() ? 1 : 0;
    EXPECT_GT(found, 0) << odd_one;
  }
}

TEST(Observation, CallsFunctionsOnLocations) {
  EXPECT_EQ(seen(taking<Location>(READ), taking<Location>(DEALLOC)), Seen::different);
  EXPECT_EQ(seen(taking<Location>(READ), taking<Location>(READ)), Seen::same);
  const auto after_reading = [](int n) {
    return taking<Location>([n](Location l) { return SEQ(READ(l), Ret(n)); });
  };
  EXPECT_EQ(seen(after_reading(1), after_reading(2)), Seen::different);
}

TEST(Observation, SeesBothHalvesOfAPair) {
  EXPECT_EQ(seen(PAIR(Ret(Unit()), Ret(1)), PAIR(Ret(Unit()), Ret(2))), Seen::different);
  EXPECT_EQ(seen(PAIR(square(), Ret(1)), PAIR(twice(), Ret(1))), Seen::different);
  EXPECT_EQ(seen(PAIR(square(), Ret(1)), PAIR(square(), Ret(1))), Seen::same);
}

struct Person {
  std::string name;
  std::optional<int> age;
  std::vector<Person> children;
  std::variant<bool, Tree> note;
};
struct Borrowed {
  const int* number;
};

TEST(Observation, CallsFunctionsOnTheTypesThatTheyAskFor) {
  const auto append = [](char c) {
    return taking<std::string>([c](const std::string& s) { return Ret(s + c); });
  };
  EXPECT_EQ(seen(append('a'), append('b')), Seen::different);
  EXPECT_EQ(seen(append('a'), append('a')), Seen::same);
  EXPECT_EQ(seen(taking<Person>([](const Person& p) { return Ret(p.children.empty()); }),
                 taking<Person>([](const Person& /*p*/) { return Ret(true); })),
            Seen::different);
  const auto follow = [] { return taking<Borrowed>([](Borrowed b) { return Ret(*b.number); }); };
  EXPECT_EQ(seen(follow(), follow()), Seen::cut_short);
}

TEST(Observation, FollowsTicksAsFarAsTheFuelGoes) {
  EXPECT_EQ(seen(delayed(30, Ret(1)), delayed(30, Ret(2))), Seen::different);
  EXPECT_EQ(seen(constant(delayed(900, Ret(1))), constant(delayed(900, Ret(2)))), Seen::different);
  EXPECT_EQ(seen(SEQ(INPUT(), delayed(900, Ret(1))), SEQ(INPUT(), delayed(900, Ret(2)))), Seen::different);
  EXPECT_EQ(seen(forever(), forever()), Seen::cut_short);
  EXPECT_EQ(observe({}, delayed(3, Ret(1)), delayed(3, Ret(1)), {}, {.ticks = 3}).kind, Seen::same);
  EXPECT_TRUE(observe({}, constant(square()), constant(twice()), {}, {.calls = 1}).is_cut_short());
}

const Operation<Nat, Unit> set{"set"};
Tree SET(int n) {
  return Vis(set, Nat(static_cast<std::uint64_t>(n)), [](Unit done) { return Ret(done); });
}

TEST(Observation, ComparesTheInputsOfAnOperation) {
  Reifiers forgetful;
  forgetful.handle<Stateless>(set, [](auto&&... /*all*/) { return Unit(); });
  EXPECT_EQ(seen(SET(1), SET(2), forgetful), Seen::different);
  EXPECT_EQ(seen(SET(1), SET(1), forgetful), Seen::same);
}

/// Two runs that end alike but for the state.
template <class S>
Seen seen_in_states(const S& one, const S& other) {
  Reifiers reifiers;
  reifiers.handle<S>(set, [](auto&&... /*all*/) { return Unit(); });
  Configuration left(reifiers, Ret(0));
  Configuration right = left;
  left.state().get<S>() = one;
  right.state().get<S>() = other;
  return observe(left, right).kind;
}

template <class S>
void expect_compared(const std::function<S(const Tree&)>& holding) {
  EXPECT_EQ(seen_in_states(holding(square()), holding(square())), Seen::same) << typeid(S).name();
  EXPECT_EQ(seen_in_states(holding(square()), holding(twice())), Seen::different) << typeid(S).name();
}

TEST(Observation, ComparesTheStateOfAnyReifier) {
  EXPECT_EQ(seen_in_states(1, 2), Seen::different);
  expect_compared<std::map<int, Tree>>([](const Tree& t) { return std::map<int, Tree>{{1, t}}; });
  expect_compared<std::unordered_map<int, Tree>>(
      [](const Tree& t) { return std::unordered_map<int, Tree>{{1, t}}; });
  expect_compared<std::stack<Tree>>([](const Tree& t) { return std::stack<Tree>({t}); });
  expect_compared<std::queue<Tree>>([](const Tree& t) { return std::queue<Tree>({t}); });
  expect_compared<Stack<Tree>>([](const Tree& t) { return Stack<Tree>().push(t).push(Ret(0)); });
  using Opaque = std::vector<std::function<void()>>;
  EXPECT_EQ(seen_in_states(Opaque(1), Opaque(1)), Seen::cut_short);
}

TestResult specified(const logic::Assertion& post) {
  return test(
      [&](Choices& /*choices*/) {
        return logic::Triple{"0", logic::pure(true, "true"), Ret(0), [=](const Tree& /*v*/) { return post; }};
      },
      {.tests = 5});
}

bool is_inconclusive(const TestResult& result) { return !result.passed && !result.failed; }

TEST(Logic, CountsWhatItCouldNotDecideApart) {
  const auto anything = [](const Tree& /*v*/) { return logic::pure(true, "true"); };
  EXPECT_TRUE(specified(logic::equal(square(), square())).passed);
  EXPECT_TRUE(specified(logic::equal(square(), twice())).failed);
  EXPECT_TRUE(is_inconclusive(specified(logic::equal(forever(), forever()))));
  EXPECT_TRUE(is_inconclusive(specified(logic::wp(forever(), anything))));
  EXPECT_FALSE(logic::equal(forever(), forever()).holds({}));
}

TEST(Logic, TakesAWpAsThePremiseOfAWand) {
  const auto anything = [](const Tree& /*v*/) { return logic::pure(true, "true"); };
  const logic::Assertion no = logic::pure(false, "false");
  const logic::Assertion valid = logic::wp(Ret(0), anything);
  EXPECT_TRUE(specified(logic::wand(valid, anything({}))).passed);
  EXPECT_TRUE(specified(logic::wand(valid, no)).failed);
  EXPECT_TRUE(specified(logic::wand(anything({}) * valid, no)).failed);
  EXPECT_TRUE(is_inconclusive(specified(logic::wand(logic::wp(READ({0}), anything), no))));
}

TEST(Laws, WasteAtMostATenthOfTheirCases) {
  const Catalogue catalogue;
  for (const Subject& law : catalogue.select({"gitree", "logic"}))
    EXPECT_LE(test_here(law, {.seed = 5}, 100).statistics.inconclusive(), 10U) << law.name;
}

const Operator yes{"answers/yes", "yes", Level::atom, ": bool"};

TEST(Comparison, IsInconclusiveOnAValueThatItCannotRead) {
  Language language = iolang::language().extended("answers");
  language.signature.add(afflang::bool_type);
  language.signature.add(yes);
  language.machine.value(yes, "yes");
  language.denotation.define(yes, [](const Meaning& /*e*/) { return Ret(std::string("no")); });
  const Program unchecked{Term(yes), {}, {}, {}};
  const Comparison both(language, unchecked);
  EXPECT_TRUE(both.reached_limit());
  EXPECT_EQ(both.verdict().status, Verdict::Status::limit);
  EXPECT_NE(both.tree().outcome, both.machine().outcome);

  language.denotation.define(yes, [](const Meaning& /*e*/) { return Tick(Ret(std::string("no"))); });
  EXPECT_TRUE(Comparison(language, unchecked).differs());
}

}  // namespace
}  // namespace lockstep::observation
