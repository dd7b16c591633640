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
inline constexpr std::size_t json_values = 5'000'000;
inline constexpr std::size_t number_bits = std::size_t{1} << 22U;
/// Word operations on large numbers, in one run.
inline constexpr std::uint64_t arithmetic = std::uint64_t{1} << 32U;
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

 private:
  Budget outer_;
  std::uint64_t outer_arithmetic_;
  std::ptrdiff_t withheld_;
};

}  // namespace lockstep
