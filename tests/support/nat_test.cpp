// `Nat` against 128-bit integers, and at its limits. The laws gitree/nat-* take it to larger numbers.
#include "lockstep/support/nat.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

/// Near 0, 2^32, 2^63 or 2^64.
std::uint64_t word_at_a_boundary() {
  return *rc::gen::element<std::uint64_t>(0, 1ULL << 32U, 1ULL << 63U) +
         *rc::gen::element<std::uint64_t>(0, 1, 2, 3, 4) - 2;
}

RC_GTEST_PROP(Nat, ComputesAs128BitIntegersDo, ()) {
  const std::uint64_t a = word_at_a_boundary();
  const std::uint64_t b = word_at_a_boundary();
  const __uint128_t wide = a;
  RC_ASSERT((Nat(a) + b).to_string() == fmt::format("{}", wide + b));
  RC_ASSERT((Nat(a) * b).to_string() == fmt::format("{}", wide * b));
  RC_ASSERT((Nat(a) - b).low_word() == (a > b ? a - b : 0));
  RC_ASSERT((Nat(a) < b) == (a < b));
  RC_ASSERT(Nat::parse(std::to_string(a)) == Nat(a));
}

TEST(Nat, StopsAtTheBudgetOfBits) {
  const BudgetScope scope({.number_bits = 100});
  const Nat largest_power = Nat::power_of_two(99);
  EXPECT_THROW(largest_power + largest_power, LimitExceeded);
}

TEST(Nat, CountsALongDivisionAsMoreWorkThanASum) {
  const Nat divisor = Nat::power_of_two(6'400) - 1;
  const Nat dividend = divisor * divisor;
  const BudgetScope scope({});
  BudgetScope::spend_arithmetic(limits::arithmetic - 1'000);
  EXPECT_EQ((dividend + divisor).bits(), 12'800U);
  EXPECT_EQ((dividend / 2).bits(), 12'799U);
  EXPECT_THROW(dividend / divisor, LimitExceeded);
}

/// Exits with 0 if a product that the process has no room for is a limit, and arithmetic works afterwards.
[[noreturn]] void multiply_without_memory() {
  const BudgetScope scope({.number_bits = SIZE_MAX});
  const Nat large = Nat::power_of_two(256 * limits::mebibyte) - 1;
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlim_t bytes = (pages * static_cast<rlim_t>(getpagesize())) + limits::mebibyte;
  const rlimit cap{bytes, bytes};
  setrlimit(RLIMIT_AS, &cap);
  try {
    (void)(large * large);
  } catch (const LimitExceeded&) {
    std::_Exit(Nat::power_of_two(64) * 2 == Nat::power_of_two(65) ? 0 : 1);
  }
  std::_Exit(2);
}

TEST(Nat, ThrowsWhenGmpGetsNoMemory) { EXPECT_EXIT(multiply_without_memory(), testing::ExitedWithCode(0), ""); }

}  // namespace
}  // namespace lockstep
