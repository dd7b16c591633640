#include "callcc.hpp"

#include <lockstep/gtest.hpp>

using namespace lockstep;

TEST(Callcc, IsSound) { EXPECT_TRUE(holds(callcc_language(), "soundness")); }

TEST(Callcc, TakesATickForEachEvent) {
  const auto check = [](const Language& language, const Program& program) {
    const Trace trace = run_tree(language, program);
    return Verdict::holds_if(trace.events.size() <= trace.ticks, "an event took no tick");
  };
  EXPECT_TRUE(holds(callcc_language(), Property{"ticks", "Each event takes a tick.", check}));
}

TEST(Callcc, ShowsAThrowThatKeepsItsContext) {
  EXPECT_TRUE(test(callcc_language().with_fault("throw-keeps-context"), "agreement").failed);
}
