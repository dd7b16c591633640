#include "lockstep/support/limits.hpp"

#include <algorithm>
#include <string>

#include "lockstep/support/memory.hpp"

namespace lockstep {
namespace {

constinit Budget current_budget;
constinit std::uint64_t arithmetic_left = UINT64_MAX;

}  // namespace

BudgetScope::BudgetScope(const Budget& budget)
    : outer_(std::exchange(current_budget, budget)),
      outer_arithmetic_(std::exchange(arithmetic_left, limits::arithmetic)),
      withheld_(
          std::max<std::ptrdiff_t>(0, detail::pool.available - static_cast<std::ptrdiff_t>(budget.memory))),
      outer_work_(work) {
  constexpr std::size_t bytes_for_each_unit = 16;
  constexpr std::size_t least_work = std::size_t{1} << 21U;
  work.left = work.most = static_cast<std::int64_t>(std::max(least_work, budget.memory / bytes_for_each_unit));
  detail::pool.available -= withheld_;
}

BudgetScope::~BudgetScope() {
  detail::pool.available += withheld_;
  current_budget = outer_;
  arithmetic_left = outer_arithmetic_;
  work = outer_work_;
}

const Budget& BudgetScope::current() { return current_budget; }

void BudgetScope::spend_arithmetic(std::uint64_t operations) {
  if (operations > arithmetic_left)
    throw LimitExceeded("arithmetic on large numbers exceeds the limit of 2^32 word operations");
  arithmetic_left -= operations;
}

void BudgetScope::refuse_work() {
  throw LimitExceeded("the work without a tick, or with too few, exceeds the limit of " +
                      std::to_string(work.most) + " units");
}

}  // namespace lockstep
