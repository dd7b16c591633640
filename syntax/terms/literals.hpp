// Integers and strings. A term keeps either as a natural, its *code*, and a simpler one has a smaller code.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "lockstep/support/nat.hpp"

namespace lockstep {

/// An integer of any size. The codes 0, 1, 2, 3… are those of 0, -1, 1, -2…
class Int {
 public:
  explicit Int(Nat magnitude = {}, bool is_negative = false)
      : magnitude_(std::move(magnitude)), is_negative_(is_negative && magnitude_ != 0) {}
  static Int of_code(const Nat& code) { return Int((code + 1).half(), (code.low_word() & 1U) != 0); }
  static Int sample(std::uint64_t n) { return of_code(n); }
  /// Nothing unless it is decimal digits, perhaps after a minus.
  static std::optional<Int> parse(std::string_view text);

  Nat code() const { return (magnitude_ * 2) - (is_negative_ ? 1 : 0); }
  const Nat& magnitude() const { return magnitude_; }
  bool is_negative() const { return is_negative_; }
  std::string to_string() const { return (is_negative_ ? "-" : "") + magnitude_.to_string(); }

  friend Int operator+(const Int& a, const Int& b);
  friend Int operator-(const Int& a, const Int& b) { return a + Int(b.magnitude_, !b.is_negative_); }
  friend Int operator*(const Int& a, const Int& b) {
    return Int(a.magnitude_ * b.magnitude_, a.is_negative_ != b.is_negative_);
  }
  /// It rounds toward zero, so a remainder has the sign of the dividend. Both throw `std::domain_error` for 0.
  friend Int operator/(const Int& a, const Int& b) {
    return Int(a.magnitude_ / b.magnitude_, a.is_negative_ != b.is_negative_);
  }
  friend Int operator%(const Int& a, const Int& b) { return Int(a.magnitude_ % b.magnitude_, a.is_negative_); }
  bool operator==(const Int&) const = default;
  friend bool operator<(const Int& a, const Int& b) { return (a - b).is_negative_; }

 private:
  Nat magnitude_;
  bool is_negative_;
};

/// A sequence of Unicode scalar values.
struct Text {
  std::string bytes;  // in UTF-8, which orders texts as their characters do

  static Text of_code(const Nat& code);
  static Text sample(std::uint64_t n) { return {std::string(n % 4, static_cast<char>('a' + (n % 3)))}; }
  /// Throws `std::invalid_argument` with the cause, unless it is a string as JSON writes one.
  static Text parse(std::string_view quoted);

  Nat code() const;
  /// In quotes. It escapes what JSON must, and no more.
  std::string to_string() const;
  auto operator<=>(const Text&) const = default;
};

}  // namespace lockstep
