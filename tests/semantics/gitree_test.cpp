// The library as a user sees it, with no object language.
#include "lockstep/gtest.hpp"

namespace lockstep::gitree {
namespace {

Configuration finished(const Reifiers& reifiers, const Tree& tree, const State& state = {}) {
  Configuration run(reifiers, tree, state);
  EXPECT_TRUE(run.run(10'000));
  return run;
}

TEST(Trees, RunThePapersFactorial) {
  const Configuration run = finished(logic::standard_reifiers(), fact_io(), io::reading({5}));
  EXPECT_EQ(run.state().read<io::Tapes>().output, Vector<Nat>{120});
}

TEST(Trees, TakeANewEffectAndANewGroundType) {
  struct Counter {
    int next = 0;
  };
  static const Operation<std::string, std::string> gensym{"gensym"};
  Reifiers own;
  own.handle<Counter>(gensym, [](const std::string& stem, Counter& counter, Log& /*log*/) {
    return stem + std::to_string(counter.next++);
  });
  const Tree fresh = Vis(gensym, "x", [](const std::string& name) { return Ret(name); });
  const Reifiers all = own + io::reifiers();
  const Configuration run = finished(all, SEQ(fresh, SEQ(OUTPUT(1), fresh)));
  EXPECT_EQ(run.head().ground<std::string>(), "x1");
  EXPECT_EQ(run.log().ticks, 3U);
  EXPECT_EQ(finished(all, IF(fresh, Ret(1), Ret(0))).head().error(), errors::runtime);
}

TEST(Trees, KeepEveryGroundTypeButIntegers) {
  EXPECT_EQ(Ret(true).ground<bool>(), true);
  EXPECT_EQ(Ret(2.5).ground<double>(), 2.5);
  EXPECT_EQ(Ret(std::string("x")).to_string(), "Ret \"x\"");
  EXPECT_EQ(Ret(2).ground<Nat>(), Nat(2));
  EXPECT_THROW(Ret(-1), std::invalid_argument);
}

TEST(Reifiers, MayResumeTheContinuationTwice) {
  static const Operation<Unit, Nat> both{"both"};
  Reifiers reifiers = io::reifiers();
  reifiers.handle_with_continuation<Stateless>(
      both, [](Unit /*none*/, const Continuation<Nat>& k, auto&... /*state*/) { return SEQ(k(1), k(2)); });
  const Tree chosen = Vis(both, Unit(), [](const Nat& n) { return Ret(n); });
  const Configuration run = finished(reifiers, get_nat(NATOP(std::plus(), chosen, Ret(10)), OUTPUT));
  EXPECT_EQ(run.state().read<io::Tapes>().output, (Vector<Nat>{11, 12}));
}

TEST(Reifiers, NameAnOperationThatHasNone) {
  Configuration run(io::reifiers(), fact(1));
  try {
    run.run(10);
    FAIL();
  } catch (const MissingReifier& missing) {
    EXPECT_STREQ(missing.what(), "the operation `alloc` has no reifier");
  }
}

TEST(Store, TakesTheSmallestFreeLocation) {
  store::Heap heap;
  for (int i = 0; i < 5; ++i) heap.allocate(Ret(0));
  for (const std::size_t freed : {3U, 1U, 4U}) heap.erase({freed});
  for (const std::size_t expected : {1U, 3U, 4U, 5U}) EXPECT_EQ(heap.allocate(Ret(0)).index, expected);
}

logic::Triple increment(Choices& choices, const Nat& claimed) {
  const Location l{choices.below(4)};
  const Nat n = choices.below(10);
  return {"increment", logic::points_to(l, Ret(n)),
          LET(NATOP(std::plus(), READ(l), Ret(1)), [l](const Tree& v) { return WRITE(l, v); }),
          [=](const Tree& /*value*/) { return logic::points_to(l, Ret(n + claimed)); }};
}

TEST(Logic, AcceptsARightSpecification) {
  EXPECT_TRUE(holds([](Choices& choices) { return increment(choices, 1); }));
}

TEST(Logic, ShrinksAndExplainsAWrongSpecification) {
  const TestResult result = test([](Choices& choices) { return increment(choices, 2); });
  EXPECT_EQ(result.counterexample,
            "increment, from ℓ0 ↦ Ret 0, gives Ret () with ℓ0 ↦ Ret 1, which does not satisfy ℓ0 ↦ Ret 2");
}

TEST(Logic, RefusesAWriteOutsideTheFootprint) {
  const auto anything = [](const Tree& /*value*/) { return logic::pure(true, "true"); };
  const auto any_error = [](Error /*error*/) { return true; };  // so that only the frame can show it
  const TestResult result = test([&](Choices& /*choices*/) {
    return logic::Triple{"stray", logic::pure(true, "true"), WRITE({0}, Ret(1)), anything, any_error};
  });
  EXPECT_NE(result.counterexample.find("changes ℓ0, which it does not own"), std::string::npos)
      << result.report;
}

TEST(Logic, SpeaksOfANewEffect) {
  static const Operation<Unit, Nat> count{"count"};
  Reifiers reifiers = logic::standard_reifiers();
  reifiers.handle<Nat>(count, [](Unit /*none*/, Nat& n, Log& /*log*/) { return std::exchange(n, n + 1); });
  const Tree counted = Vis(count, Unit(), [](const Nat& n) { return Ret(n); });
  const auto counts_on = [&](const Nat& step) {
    return test([&](Choices& choices) {
      const Nat n = choices.below(100);
      const auto is_next = [=](const Tree& v) { return logic::equal(v, Ret(n + step)); };
      return logic::Triple{"count", logic::has_state(n, "count is n"),
                           counted, [=](const Tree& /*v*/) { return logic::wp(counted, is_next); },
                           {},      reifiers};
    });
  };
  EXPECT_TRUE(counts_on(1).passed);
  EXPECT_TRUE(counts_on(0).failed);
}

TEST(Logic, CallsARuleWhosePremiseSeldomHoldsInconclusive) {
  const TestResult result =
      test([](Choices& choices) { return choices.below(10) == 0 ? Verdict() : Verdict::vacuous(); });
  EXPECT_FALSE(result.passed);
  EXPECT_FALSE(result.failed);
}

}  // namespace
}  // namespace lockstep::gitree
