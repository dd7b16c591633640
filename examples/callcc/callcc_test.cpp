#include "callcc.hpp"

#include <lockstep/gtest.hpp>
#include <lockstep/rapidcheck.hpp>

// After GoogleTest, which it needs.
#include <rapidcheck/gtest.h>

using namespace lockstep;

TEST(Callcc, IsSound) { EXPECT_TRUE(holds(callcc_language(), "soundness")); }

TEST(Callcc, TakesATickForEachEvent) {
  const auto check = [](const Language& language, const Program& program) {
    const Trace trace = run_tree(language, program);
    return Verdict::holds_if(trace.events.size() <= trace.ticks, "an event took no tick");
  };
  EXPECT_TRUE(holds(callcc_language(), Property{"ticks", "Each event takes a tick.", check}));
}

// The same programs in RapidCheck's own loop. A failure prints the shrunk program and its tape.
RC_GTEST_PROP(Callcc, HasTheSameEventsOnBothEngines, ()) {
  static const Language language = callcc_language();
  const Program program = *programs_of(language);
  const Trace machine = run_machine(language, program);
  const Trace tree = run_tree(language, program);
  RC_PRE(machine.outcome.finished() && tree.outcome.finished());
  RC_ASSERT(machine.events == tree.events);
}

TEST(Callcc, ShowsAThrowThatKeepsItsContext) {
  EXPECT_TRUE(test(callcc_language().with_fault("throw-keeps-context"), "agreement").failed);
}
