// The source of chance for one case. It depends only on the seed, the property and the case's number.
#pragma once

#include <cstdint>
#include <iterator>
#include <string_view>

#include "lockstep/support/nat.hpp"

namespace lockstep {

/// SplitMix64 (Steele, Lea and Flood, 2014): the same numbers on every platform.
class Random {
 public:
  explicit Random(std::uint64_t state) : state_(state) {}
  static Random for_case(std::uint64_t seed, std::string_view property, std::uint64_t index);

  std::uint64_t word() {
    std::uint64_t z = state_ += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }
  /// From 0 to `bound` - 1, for a bound below 2^32.
  std::size_t below(std::size_t bound) { return ((word() >> 32U) * bound) >> 32U; }
  /// Both ends included.
  int between(int least, int most) {
    return least + static_cast<int>(below(static_cast<std::size_t>(most > least ? most - least : 0) + 1));
  }
  bool percent(int chance) { return between(0, 99) < chance; }

  template <class Range>
  const auto& pick(const Range& range) {
    return *(std::begin(range) + static_cast<std::ptrdiff_t>(below(std::size(range))));
  }

  /// Mostly small, and `large` times in a hundred near a word boundary or far beyond one.
  Nat natural(int large);

 private:
  std::uint64_t state_;
};

}  // namespace lockstep
