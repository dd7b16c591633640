// The stated resource limits. Past one, work stops with `LimitExceeded`, which names it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <stdexcept>

namespace lockstep {

class LimitExceeded : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

namespace limits {
inline constexpr std::size_t mebibyte = std::size_t{1} << 20U;
inline constexpr std::size_t input_bytes = 64 * mebibyte;    // a file, or a line of the protocol
inline constexpr std::size_t printed_bytes = 16 * mebibyte;  // a type, a term or a value
inline constexpr std::size_t nesting = 400'000;
inline constexpr std::size_t term_nodes = 4'000'000;
inline constexpr std::size_t json_values = 5'000'000;
inline constexpr std::size_t number_bits = std::size_t{1} << 22U;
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

 private:
  Budget outer_;
  std::ptrdiff_t withheld_;
};

}  // namespace lockstep
