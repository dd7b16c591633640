#include "lockstep/support/memory.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

constinit Budget current_budget;
constinit std::uint64_t arithmetic_left = UINT64_MAX;

struct Postponed {
  const void* object;
  void (*destroy)(const void*);
};

// Never destroyed, because static terms and trees are freed at exit in any order.
std::vector<Postponed>& postponed() {
  static auto* const list = new std::vector<Postponed>;
  return *list;
}

/// The pool never gives memory back. So where the system caps it, some is kept aside to report that with.
void* obtain(std::size_t bytes) {
  static void* spare = nullptr;
  if (spare == nullptr) spare = ::operator new(limits::mebibyte, std::nothrow);
  void* block = spare != nullptr ? ::operator new(bytes, std::nothrow) : nullptr;
  if (block != nullptr) return block;
  ::operator delete(std::exchange(spare, nullptr));
  throw LimitExceeded("the run exceeds the memory limit of this process");
}

void* carve(std::size_t bytes) {
  constexpr std::size_t chunk_bytes = std::size_t{64} << 10U;
  static std::byte* next = nullptr;
  static std::size_t left = 0;
  if (left < bytes) {
    next = static_cast<std::byte*>(obtain(chunk_bytes));
    left = chunk_bytes;
  }
  left -= bytes;
  return std::exchange(next, next + bytes);
}

}  // namespace

void* detail::allocate_slowly(std::size_t bytes) {
  if (pool.available < static_cast<std::ptrdiff_t>(bytes)) {
    throw LimitExceeded(
        fmt::format("the run exceeds the memory limit of {} MiB", current_budget.memory / limits::mebibyte));
  }
  void* block = bytes > Pool::largest ? obtain(bytes) : carve(Pool::list_for(bytes) * Pool::granule);
  pool.available -= static_cast<std::ptrdiff_t>(bytes);
  return block;
}

void detail::postpone(const void* object, void (*destroy)(const void*)) noexcept {
  try {
    postponed().push_back({object, destroy});
    disposal.waiting = true;
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): a leak is better than a crash
  }
}

void detail::destroy_postponed() noexcept {
  disposal.depth = 1;
  while (!postponed().empty()) {
    const Postponed next = postponed().back();
    postponed().pop_back();
    next.destroy(next.object);
  }
  disposal = {};
}

BudgetScope::BudgetScope(const Budget& budget)
    : outer_(std::exchange(current_budget, budget)),
      outer_arithmetic_(std::exchange(arithmetic_left, limits::arithmetic)),
      withheld_(
          std::max<std::ptrdiff_t>(0, detail::pool.available - static_cast<std::ptrdiff_t>(budget.memory))) {
  detail::pool.available -= withheld_;
}

BudgetScope::~BudgetScope() {
  detail::pool.available += withheld_;
  current_budget = outer_;
  arithmetic_left = outer_arithmetic_;
}

const Budget& BudgetScope::current() { return current_budget; }

void BudgetScope::spend_arithmetic(std::uint64_t operations) {
  if (operations > arithmetic_left)
    throw LimitExceeded("arithmetic on large numbers exceeds the limit of 2^32 word operations");
  arithmetic_left -= operations;
}

}  // namespace lockstep
