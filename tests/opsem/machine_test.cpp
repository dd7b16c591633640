// Runs without a tick, wide forms, and contexts that are split.
#include "../defined.hpp"
#include "lockstep/gtest.hpp"

namespace lockstep::machine_test {
namespace {

const Language& silent() {
  static const Language language = defined(R"(language silent extends iolang
syntax
  e += down e | spin e | up e
  K += down K | spin K | up K
typing
  down   e : nat  ==>  down e : nat
  spin   e : nat  ==>  spin e : nat
  up     e : nat  ==>  up e : nat
reduction
  down        down n  -->  down {n - 1}   when n > 0
  down-zero   down 0  -->  0
  spin        spin n  -->  spin {1 - n}
  up          up n    -->  up {n + 1}
denotation
  [[down e]]  =  get_nat([[e]], \n. Ret 0)
  [[spin e]]  =  [[e]]
  [[up e]]    =  [[e]]
)");
  return language;
}

Trace on_machine(const Language& language, std::string_view source, std::uint64_t fuel = 100) {
  Program program = program_from(language, source);
  program.budget.fuel = fuel;
  return run_machine(language, program);
}

TEST(SilentRuns, MayBeLongAndEnd) {
  const Trace trace = on_machine(silent(), "down 5000", 0);
  EXPECT_EQ(trace.outcome.to_string(), "value 0");
  EXPECT_EQ(trace.ticks, 0U);
}

TEST(SilentRuns, StallIfAStateComesAgain) {
  EXPECT_EQ(on_machine(silent(), "1 + spin 0").outcome.kind, Outcome::Kind::stalled);
}

TEST(SilentRuns, AreALimitIfNoneDoes) {
  const Outcome outcome = on_machine(silent(), "up 0").outcome;
  EXPECT_EQ(outcome.kind, Outcome::Kind::limit);
  EXPECT_TRUE(says(outcome.text, "steps without a tick"));
}

TEST(Forms, MayHaveManyOperandsAndTypes) {
  const Language wide = defined(R"(language wide extends iolang
syntax
  e += pick[a, b](e, e, e, e, e, e)
  K += pick[a, b](K, e, e, e, e, e) | pick[a, b](v, K, e, e, e, e) | pick[a, b](v, v, e, e, e, K)
typing
  pick   e1 : nat and e2 : a and e3 : b and e4 : b and e5 : a and e6 : nat  ==>  pick[a, b](e1, e2, e3, e4, e5, e6) : b
reduction
  pick-third    pick[a, b](n, v, e3, e4, e5, m)  -->  e3   when n > m
  pick-fourth   pick[a, b](n, v, e3, e4, e5, m)  -->  e4   when n <= m
denotation
  [[pick[a, b](e1, e2, e3, e4, e5, e6)]] = LET n = [[e1]] IN LET v = [[e2]] IN LET m = [[e6]] IN IF(n - m, [[e3]], [[e4]])
)");
  const char* const source =
      "pick[nat -> nat, nat](output 1 + 5, fun x -> x, output 3 + 7, output 4, fun y -> y, output 6)";
  EXPECT_EQ(source_of(program_from(wide, source).term), source);
  const Trace trace = on_machine(wide, source);
  EXPECT_EQ(trace.outcome.to_string(), "value 7");
  std::string outputs;
  for (const Event& event : trace.events) outputs += event.value.to_string();
  EXPECT_EQ(outputs, "163");
  for (const char* name : {"agreement", "soundness", "preservation", "determinism"})
    EXPECT_TRUE(holds(wide, name, {.tests = 300}));
}

// If a shift copied or searched the whole stack, this would take some 10^9 steps.
TEST(Shifts, UnderADeepStackTouchOnlyWhatTheyCapture) {
  const Language delim = shipped_language("delim");
  const Program program =
      program_from(delim,
                   "let rec loop n = if n then loop (n - reset (1 + shift k -> k @ 0)) else 0 in "
                   "(rec deep d = if d then 1 + deep (d - 1) else loop 30000) 30000");
  const Trace machine = run_machine(delim, program);
  const Trace tree = run_tree(delim, program);
  EXPECT_EQ(machine.outcome.to_string(), "value 30000");
  EXPECT_EQ(tree.outcome, machine.outcome);
  EXPECT_EQ(tree.ticks, machine.ticks);
}

}  // namespace
}  // namespace lockstep::machine_test
