// A recursion through `deep` gives what a loop does, on however many segments.
#include "lockstep/support/deep.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <array>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

/// 1 + … + n, on 16 KiB of stack for each call. It throws on reaching `trap`.
std::uint64_t triangle(std::uint64_t n, std::uint64_t trap = UINT64_MAX) {
  std::array<volatile std::uint64_t, 2'048> frame;
  frame[n % frame.size()] = n;
  if (n == trap) throw std::out_of_range("the trap");
  if (n == 0) return 0;
  const std::uint64_t below = deep([&] { return triangle(n - 1, trap); });
  return below + frame[n % frame.size()];
}

RC_GTEST_PROP(Deep, ReturnsAndThrowsAcrossSegments, ()) {
  const auto n = *rc::gen::resize(rc::kNominalSize, rc::gen::inRange<std::uint64_t>(0, 2'000));
  RC_ASSERT_THROWS_AS(triangle(n, *rc::gen::inRange<std::uint64_t>(0, n + 1)), std::out_of_range);
  RC_ASSERT(triangle(n) == n * (n + 1) / 2);
}

TEST(Deep, StopsAtItsLimitAndWorksAfterwards) {
  EXPECT_THROW(triangle(100'000), LimitExceeded);
  EXPECT_EQ(triangle(2'000), 2'001'000U);
}

}  // namespace
}  // namespace lockstep
