#include "lockstep/support/memory.hpp"

#include <fmt/format.h>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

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
    throw LimitExceeded(fmt::format("the run exceeds the memory limit of {} MiB",
                                    BudgetScope::current().memory / limits::mebibyte));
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

}  // namespace lockstep
