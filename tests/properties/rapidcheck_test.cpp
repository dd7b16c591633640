// The public adapter, as a user of RapidCheck meets it.
#include "lockstep/rapidcheck.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/shrinkable/Operations.h>

namespace lockstep {
namespace {

TEST(RapidCheck, ShowsAProgramWithItsTape) {
  EXPECT_EQ(rc::toString(program_from(iolang::language(), "input", {4, 2})), "input\ntape: 4, 2");
  EXPECT_EQ(rc::toString(program_from(iolang::language(), "0")), "0\ntape: empty");
}

TEST(RapidCheck, ShrinksAfterTheLanguageAndTheGeneratorAreGone) {
  const auto is_large = [](const Program& program) { return program.term.size() >= 3; };
  const auto drawn = programs_of(iolang::language())(rc::Random(1), rc::kNominalSize);
  const std::size_t shrunk = rc::shrinkable::findLocalMin(drawn, is_large).first.term.size();
  EXPECT_LT(shrunk, drawn.value().term.size());
  EXPECT_LE(shrunk, 5U);
}

}  // namespace
}  // namespace lockstep
