#include "lockstep/syntax/terms/literals.hpp"

#include <fmt/format.h>

#include <charconv>
#include <stdexcept>

#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

constexpr std::string_view escaped_characters = "\"\\\b\f\n\r\t/";
constexpr std::string_view escape_letters = "\"\\bfnrt/";

/// Takes a `\uXXXX` off the front.
char32_t take_unit(std::string_view& rest) {
  constexpr std::size_t length = 6;
  std::uint32_t unit = 0;
  if (rest.size() < length || !rest.starts_with("\\u") ||
      std::from_chars(rest.data() + 2, rest.data() + length, unit, 16).ptr != rest.data() + length)
    throw std::invalid_argument(
        R"(the escapes of a string are \" \\ \n \r \t \b \f, and \u with four hex digits)");
  rest.remove_prefix(length);
  return unit;
}

/// Takes a character off the front, which may be escaped.
char32_t take_character(std::string_view& rest) {
  const Character first = first_character(rest);
  if (first.code == Character::invalid) throw std::invalid_argument("the string is not UTF-8");
  const std::size_t letter = first.code == '\\' && rest.size() > 1 ? escape_letters.find(rest[1]) : SIZE_MAX;
  if (first.code != '\\' || letter != SIZE_MAX) {
    rest.remove_prefix(letter != SIZE_MAX ? 2 : first.bytes);
    return letter != SIZE_MAX ? static_cast<char32_t>(escaped_characters[letter]) : first.code;
  }
  const char32_t high = take_unit(rest);
  if ((high & 0xF800U) != 0xD800U) return high;
  const char32_t low = high < 0xDC00U && rest.starts_with("\\u") ? take_unit(rest) : 0;
  if ((low & 0xFC00U) != 0xDC00U) throw std::invalid_argument("the string has half of a surrogate pair");
  return 0x10000U + ((high - 0xD800U) << 10U) + (low - 0xDC00U);
}

}  // namespace

std::optional<Int> Int::parse(std::string_view text) {
  const bool is_negative = text.starts_with('-') || text.starts_with("−");
  const std::optional<Nat> magnitude = Nat::parse(text.substr(is_negative ? first_character(text).bytes : 0));
  return magnitude ? std::optional(Int(*magnitude, is_negative)) : std::nullopt;
}

Int operator+(const Int& a, const Int& b) {
  if (a.is_negative_ == b.is_negative_) return Int(a.magnitude_ + b.magnitude_, a.is_negative_);
  return a.magnitude_ > b.magnitude_ ? Int(a.magnitude_ - b.magnitude_, a.is_negative_)
                                     : Int(b.magnitude_ - a.magnitude_, b.is_negative_);
}

// Each byte is a digit, less one. UTF-8 has no byte 255, so no digit is 0.
Text Text::of_code(const Nat& code) {
  Text text{code.bytes()};
  for (char& byte : text.bytes) byte = static_cast<char>(static_cast<unsigned char>(byte) - 1U);
  return text;
}

Nat Text::code() const {
  std::string digits = bytes;
  for (char& byte : digits) byte = static_cast<char>(static_cast<unsigned char>(byte) + 1U);
  return Nat::of_bytes(digits);
}

Text Text::parse(std::string_view quoted) {
  if (quoted.size() < 2 || quoted.front() != '"' || quoted.back() != '"')
    throw std::invalid_argument("a string stands between straight double quotes");
  Text text;
  for (std::string_view rest = quoted.substr(1, quoted.size() - 2); !rest.empty();)
    append_character(text.bytes, take_character(rest));
  return text;
}

std::string Text::to_string() const {
  std::string quoted = "\"";
  for (const char byte : bytes) {
    if (const std::size_t known = escaped_characters.find(byte); known != SIZE_MAX && byte != '/') {
      (quoted += '\\') += escape_letters[known];
    } else if (static_cast<unsigned char>(byte) < ' ') {
      quoted += fmt::format("\\u{:04x}", static_cast<int>(byte));
    } else {
      quoted += byte;
    }
  }
  return quoted + '"';
}

}  // namespace lockstep
