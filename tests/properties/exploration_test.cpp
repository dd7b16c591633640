// Every schedule is followed, and states merge only if all that they hold is the same.
#include "lockstep/properties/exploration/exploration.hpp"

#include <set>

#include "../defined.hpp"
#include "lockstep/lockstep.hpp"
#include "lockstep/properties/exploration/timeline.hpp"

namespace lockstep::exploration_test {
namespace {

/// The outcomes, each of which its path must really lead to.
std::set<std::string> outcomes_of(const Language& language, std::string_view source) {
  Program program = program_from(language, source);
  const Exploration graph = explore(language, program, {});
  EXPECT_TRUE(graph.complete()) << graph.cut;
  std::set<std::string> outcomes;
  for (const Behaviours::Reached& reached : Behaviours(graph).outcomes) {
    program.input = reached.input();
    EXPECT_EQ(run_machine(language, program).outcome, reached.outcome);
    if (language.has_tree()) {
      EXPECT_EQ(run_tree(language, program).outcome, reached.outcome);
    }
    outcomes.insert(reached.outcome.text);
  }
  return outcomes;
}

using Outcomes = std::set<std::string>;

TEST(Exploration, FollowsEverySchedule) {
  const Language threads = shipped_language("threads");
  EXPECT_EQ(outcomes_of(threads, "let r = ref 0 in fork (faa(r, 1)); faa(r, 1); !r"), (Outcomes{"1", "2"}));
  EXPECT_EQ(outcomes_of(threads, "let r = ref 0 in fork (faa(r, 1)); fork (faa(r, 10)); !r"),
            (Outcomes{"0", "1", "10", "11"}));
  EXPECT_EQ(outcomes_of(threads, "let r = ref 7 in fork (r := input); !r + 10 * input").size(), 12U);
}

TEST(Exploration, FindsAMismatchOnOneScheduleOfMany) {
  const Language racy = defined(
      "language racy extends threads\ndenotation\n"
      "  FAA(l, n) = ATOMIC(LET m = READ l IN WRITE(l, m + n); IF(m == 11, Ret 0, Ret m))\n");
  Program program = program_from(racy, "let r = ref 0 in fork (faa(r, 1)); fork (faa(r, 10)); faa(r, 0)");
  program.input = Tape().scheduled(Schedule({0, 0, 0, 0}));
  EXPECT_FALSE(theorems::agreement().check(racy, program).failed());
  EXPECT_TRUE(says(theorems::branching().check(racy, program).explanation, "on the schedule"));
  program.input = explore(racy, program, {}).mismatch.value().input();
  EXPECT_TRUE(theorems::agreement().check(racy, program).failed());
}

TEST(Exploration, CountsTheStepsBeforeAMismatch) {
  const Language faulty = iolang::language().with_fault("output-returns-argument");
  const auto complaint = [&](std::string_view source) {
    return theorems::branching().check(faulty, program_from(faulty, source)).explanation;
  };
  EXPECT_TRUE(says(complaint("output 1"), "after 1 step, "));
  EXPECT_TRUE(says(complaint("output (0 + 1)"), "after 2 steps, "));
}

TEST(Exploration, TellsAnEnteredFrameFromOneThatIsNot) {
  const Language delim = shipped_language("delim");
  const Exploration graph = explore(delim, program_from(delim, "reset 1"), {});
  EXPECT_EQ(graph.states, 4U);
  EXPECT_FALSE(Behaviours(graph).diverges());
}

TEST(Exploration, TellsRegistersApart) {
  const Language counter = defined(
      "language counter extends iolang\nsyntax\n  e += next\nstate  C = 0\ntyping\n  next  next : nat\n"
      "reduction\n  next  next --> n  1 tick, where C = n, C := {n + 1}\n"
      "denotation with S = [[C]]\n  [[next]] = count\neffect with S = 0\n  count  κ, S => κ S, S + 1\n");
  const char* const source = "(rec f x = if 3 - next then f x else 7) 0";
  EXPECT_EQ(outcomes_of(counter, source), Outcomes{"7"});
  EXPECT_TRUE(test(counter, "soundness", {.tests = 300}).passed);
  EXPECT_EQ(timeline(counter, program_from(counter, source), 0, 1).back().tables.at(0).entries.at(0), "4");
}

TEST(Exploration, TellsTheBindersOfTypesApart) {
  const Language systemf = shipped_language("systemf");
  const auto states = [&](const std::string& binders) {
    const std::string body = "fun (x : X) -> 0); 0)";
    const std::string source = "if input then ((fun [X] -> fun [Y] -> " + body + " else ((" + binders + body;
    return explore(systemf, program_from(systemf, source), {}).states;
  };
  EXPECT_EQ(states("fun [Y] -> fun [X] -> "), states("fun [X] -> fun [Y] -> ") + 1);
}

TEST(Exploration, NeedsNoTree) {
  const Language fsub = shipped_language("fsub");
  const char* const source = "let r = ref[nat] 1 in r := 2; !r";
  EXPECT_EQ(outcomes_of(fsub, source), Outcomes{"2"});
  const std::vector<Moment> moments = timeline(fsub, program_from(fsub, source), 100, 1);
  EXPECT_EQ(moments.size(), 6U);
  EXPECT_EQ(moments.back().program.marked, "2");
  EXPECT_EQ(moments.back().tree_ticks, 3U);
}

TEST(Timeline, ShowsTheThreadThatMoves) {
  const Language threads = shipped_language("threads");
  const Program program = program_from(threads, "output (fork (output 1))", Tape().scheduled(Schedule({1})));
  const std::vector<Moment> moments = timeline(threads, program, 100, 1);
  ASSERT_EQ(moments.size(), 4U);
  EXPECT_FALSE(moments[0].thread);
  EXPECT_EQ(moments[1].thread, 1U);
  EXPECT_EQ(moments[1].program.marked, "output 1");
  EXPECT_EQ(moments[1].tables.back().entries, std::vector<std::string>{"0: output 0"});
  EXPECT_EQ(moments[2].program.marked, "output 0");
}

}  // namespace
}  // namespace lockstep::exploration_test
