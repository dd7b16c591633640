// Every property holds of the real engines, and fails for some planted fault.
#include <gtest/gtest.h>

#include "lockstep/properties/runner/trial.hpp"

namespace lockstep {
namespace {

TEST(Properties, AllHold) {
  const Catalogue catalogue;
  for (const Subject& subject : catalogue.subjects()) {
    const Result result = test_here(subject, {.seed = 1}, 500);
    EXPECT_EQ(result.status(), Result::Status::passed)
        << subject.name << "\n"
        << describe(result.counterexample.value_or(Counterexample()));
  }
}

TEST(Properties, EachFailsForSomeFault) {
  const Catalogue catalogue;
  std::vector<Catalogue> faulty;
  for (const FaultEntry& fault : catalogue.faults()) faulty.push_back(catalogue.with_fault(fault.name));
  for (const Subject& subject : catalogue.subjects()) {
    const auto fails_within = [&](std::uint64_t cases) {
      return std::ranges::any_of(faulty, [&](const Catalogue& planted) {
        Tally tally;
        return Trial(planted.subject(subject.name), {.seed = 1})
                   .run({0, cases}, tally, [] { return false; })
                   .kind == "mismatch";
      });
    };
    EXPECT_TRUE(fails_within(200) || fails_within(2'000)) << subject.name;
  }
}

TEST(Properties, TakeALackOfMemoryForALimit) {
  const auto starved = [](Choices& /*choices*/) -> Verdict { throw std::bad_alloc(); };
  const Result result = test_here(Subject::of("starved", {}, starved), {}, 10);
  EXPECT_EQ(result.status(), Result::Status::inconclusive);
  EXPECT_EQ(result.statistics.limits, 10U);
}

TEST(Counterexamples, ShowAScheduleOnlyIfItChoosesSomething) {
  const auto on = [](std::vector<std::string> schedule) {
    Counterexample found;
    found.program = Counterexample::Source();
    found.program->schedule = std::move(schedule);
    return describe(found);
  };
  EXPECT_NE(on({"1", "0"}).find("  tape: empty\n  schedule: 1, 0\n\n"), std::string::npos);
  EXPECT_NE(on({}).find("  tape: empty\n\n"), std::string::npos);
}

TEST(Faults, AreManyAndOftenDeep) {
  const std::vector<FaultEntry> faults = Catalogue().faults();
  EXPECT_GE(std::ranges::count_if(faults, [](const FaultEntry& fault) { return fault.smallest > 0; }), 45);
  EXPECT_GE(std::ranges::count_if(faults, [](const FaultEntry& fault) { return fault.smallest >= 10; }), 15);
}

}  // namespace
}  // namespace lockstep
