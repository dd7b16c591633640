// Unbounded naturals: a machine word below 2^63, and GMP from there on.
#pragma once

#include <compare>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace lockstep {

/// An operation whose result has more bits than the current `Budget` allows throws `LimitExceeded`.
class Nat {
 public:
  Nat() = default;
  Nat(std::uint64_t value)  // NOLINT(*-explicit-*): a literal is a natural
      : word_(value >> 63U == 0 ? (value << 1U) | 1U : boxed(value)) {}
  Nat(const Nat& other) : word_(other.word_) {
    if (!is_small()) retain(word_);
  }
  Nat(Nat&& other) noexcept : word_(std::exchange(other.word_, 1)) {}
  Nat& operator=(Nat other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  ~Nat() {
    if (!is_small()) release(word_);
  }

  /// Nothing unless `digits` is one or more decimal digits.
  static std::optional<Nat> parse(std::string_view digits);
  static Nat power_of_two(std::size_t exponent);
  /// Internal: the number whose digits in base 256 those are, the least first; and the inverse.
  static Nat of_bytes(std::string_view bytes);
  std::string bytes() const;

  bool is_small() const { return (word_ & 1U) != 0; }
  /// The number modulo 2^64.
  std::uint64_t low_word() const { return is_small() ? word_ >> 1U : big_low_word(); }
  std::size_t bits() const;
  Nat half() const;
  std::string to_string() const;

  friend Nat operator+(const Nat& a, const Nat& b) {
    return both_small(a, b) ? Nat((a.word_ >> 1U) + (b.word_ >> 1U)) : big_sum(a, b);
  }
  /// Stops at 0.
  friend Nat operator-(const Nat& a, const Nat& b) {
    if (!both_small(a, b)) return big_difference(a, b);
    return a.word_ > b.word_ ? (a.word_ - b.word_) >> 1U : 0;
  }
  friend Nat operator*(const Nat& a, const Nat& b) {
    std::uint64_t product = 0;
    if (both_small(a, b) && !__builtin_mul_overflow(a.word_ >> 1U, b.word_ >> 1U, &product)) return product;
    return big_product(a, b);
  }
  /// Both round down, and throw `std::domain_error` for a divisor of 0.
  friend Nat operator/(const Nat& a, const Nat& b) { return quotient(a, b); }
  friend Nat operator%(const Nat& a, const Nat& b) { return a - (quotient(a, b) * b); }

  friend bool operator==(const Nat& a, const Nat& b) {
    return a.word_ == b.word_ || (!a.is_small() && !b.is_small() && big_order(a, b) == 0);
  }
  friend std::strong_ordering operator<=>(const Nat& a, const Nat& b) {
    return both_small(a, b) ? a.word_ <=> b.word_ : big_order(a, b) <=> 0;
  }

 private:
  class Big;
  static bool both_small(const Nat& a, const Nat& b) { return (a.word_ & b.word_ & 1U) != 0; }
  static std::uint64_t boxed(std::uint64_t value);
  static void retain(std::uint64_t word) noexcept;
  static void release(std::uint64_t word) noexcept;
  static Nat big_sum(const Nat& a, const Nat& b);
  static Nat big_difference(const Nat& a, const Nat& b);
  static Nat big_product(const Nat& a, const Nat& b);
  static Nat quotient(const Nat& a, const Nat& b);
  static int big_order(const Nat& a, const Nat& b);
  std::uint64_t big_low_word() const;

  std::uint64_t word_ = 1;  // 2n + 1 for a small n, or else the address of a `Big`
};

}  // namespace lockstep
