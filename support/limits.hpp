// The stated resource limits. Past one, work stops with `LimitExceeded`, which names it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <stdexcept>

namespace lockstep {

class LimitExceeded : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Whether it is a `LimitExceeded`, or the system's refusal of memory.
inline bool is_limit(const std::exception& thrown) {
  return dynamic_cast<const LimitExceeded*>(&thrown) != nullptr ||
         dynamic_cast<const std::bad_alloc*>(&thrown) != nullptr;
}

namespace limits {
inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;
inline constexpr std::size_t input_bytes = 64 * mebibyte;    // a file, or a line of the protocol
inline constexpr std::size_t printed_bytes = 16 * mebibyte;  // a type, a term or a value
inline constexpr std::size_t nesting = 400'000;
inline constexpr std::size_t term_nodes = 4'000'000;
inline constexpr std::size_t list_items = 100'000;
inline constexpr std::size_t list_binders = 200;  // that share a scope
inline constexpr std::size_t json_values = 5'000'000;
inline constexpr std::size_t number_bits = std::size_t{1} << 22U;
/// Word operations on large numbers, in one run.
inline constexpr std::uint64_t arithmetic = std::uint64_t{1} << 32U;
/// What each tick gives back of a run's allowance of work.
inline constexpr std::int64_t work_for_a_tick = 1024;
inline constexpr std::size_t run_memory = 512 * mebibyte;
inline constexpr std::uint64_t default_fuel = 10'000'000;
}  // namespace limits

/// What one run of one engine may spend.
struct Budget {
  std::uint64_t fuel = limits::default_fuel;  // in ticks
  std::size_t number_bits = limits::number_bits;
  std::size_t memory = limits::run_memory;
};

/// Holds numbers and memory to a budget for as long as it lives. Scopes nest.
class BudgetScope {
 public:
  explicit BudgetScope(const Budget& budget);
  ~BudgetScope();
  BudgetScope(const BudgetScope&) = delete;
  BudgetScope& operator=(const BudgetScope&) = delete;

  static const Budget& current();
  /// Counts operations on words towards `limits::arithmetic`. Outside every scope there is no such limit.
  static void spend_arithmetic(std::uint64_t operations);
  /// Internal: counts the work of interpreting a definition, in units of about one attempt to match a pattern.
  /// A run has an allowance, in proportion to its memory. Outside every scope there is no such limit.
  static void spend_work(std::int64_t units) {
    work.left -= units;
    if (work.left < 0) [[unlikely]]
      refuse_work();
  }
  /// Internal: ticks fill the allowance up again, but no further, so that a long run saves nothing up.
  static void earn_work(std::uint32_t ticks) {
    const std::int64_t more = work.left + (ticks * limits::work_for_a_tick);
    work.left = more < work.most ? more : work.most;
  }

 private:
  struct Work {
    std::int64_t left;
    std::int64_t most;
  };
  [[noreturn]] static void refuse_work();
  static inline constinit Work work{INT64_MAX / 2, INT64_MAX / 2};

  Budget outer_;
  std::uint64_t outer_arithmetic_;
  std::ptrdiff_t withheld_;
  Work outer_work_;
};

}  // namespace lockstep
