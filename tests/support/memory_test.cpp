// The pool against a list of live blocks, and the budgets.
#include "lockstep/support/memory.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>
#include <span>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

RC_GTEST_PROP(Pool, GivesDisjointBlocksAndCountsTheirBytes, (const std::vector<std::uint16_t>& actions)) {
  const std::ptrdiff_t before = detail::pool.available;
  std::vector<std::pair<std::span<char>, char>> live;  // each block is filled with its mark
  std::ptrdiff_t bytes = 0;
  char mark = 0;
  const auto release = [&](std::size_t index) {
    const auto [block, filling] = live[index];
    RC_ASSERT(std::ranges::count(block, filling) == std::ssize(block));
    detail::deallocate(block.data(), block.size());
    bytes -= std::ssize(block);
    live.erase(live.begin() + static_cast<std::ptrdiff_t>(index));
  };
  for (const std::uint16_t action : actions) {
    if (action % 3 == 0 && !live.empty()) {
      release(action % live.size());
    } else {
      const std::size_t size = 1 + (action % 300U);  // on both sides of the largest pooled block
      const std::span block(static_cast<char*>(detail::allocate(size)), size);
      RC_ASSERT(reinterpret_cast<std::uintptr_t>(block.data()) % 8 == 0U);
      std::ranges::fill(block, ++mark);
      live.emplace_back(block, mark);
      bytes += std::ssize(block);
    }
    RC_ASSERT(detail::pool.available == before - bytes);
  }
  while (!live.empty()) release(0);
}

RC_GTEST_PROP(Budgets, HoldMemoryToTheLeastOfThoseThatNest,
              (std::uint16_t outer, std::uint16_t inner, std::uint16_t wanted)) {
  const auto fits = [](std::size_t bytes) {
    try {
      return Vector<char>(bytes).size() == bytes;
    } catch (const LimitExceeded&) {
      return false;
    }
  };
  const std::size_t unpooled = detail::Pool::largest + 1;
  const BudgetScope first({.memory = unpooled + outer});
  {
    const BudgetScope second({.memory = unpooled + inner});
    RC_ASSERT(fits(unpooled + wanted) == (wanted <= std::min(outer, inner)));
  }
  RC_ASSERT(fits(unpooled + wanted) == (wanted <= outer));
}

}  // namespace
}  // namespace lockstep
