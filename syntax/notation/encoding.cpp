#include "lockstep/syntax/notation/encoding.hpp"

#include <fmt/format.h>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/rejection.hpp"

namespace lockstep {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
constexpr char32_t high_surrogates = 0xD800;
constexpr char32_t low_surrogates = 0xDC00;
constexpr char32_t beyond_16_bits = 0x10000;

bool among(char32_t surrogates, char32_t unit) { return (unit & 0xFC00U) == surrogates; }

}  // namespace

Encoding Encoding::of(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) {
    throw Rejection(0, "the file is UTF-32; save it as UTF-8");
  }
  if (bytes.starts_with("\xFF\xFE")) return {Form::utf16_little, true};
  if (bytes.starts_with("\xFE\xFF")) return {Form::utf16_big, true};
  // Without a mark, UTF-16 shows in the zero byte of its first character, which no program has otherwise.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return {bytes[0] == 0 ? Form::utf16_big : Form::utf16_little, false};
  }
  return {Form::utf8, bytes.starts_with(utf8_mark)};
}

std::string Encoding::decode(std::string_view bytes) const {
  if (form == Form::utf8) return std::string(bytes.substr(marked ? utf8_mark.size() : 0));
  if (bytes.size() % 2 != 0) throw Rejection(0, "the file is UTF-16, but it ends in the middle of a character");
  const auto unit = [&](std::size_t at) -> char32_t {
    if (at >= bytes.size()) return 0;
    const std::size_t high = form == Form::utf16_big ? 0 : 1;
    return (static_cast<unsigned char>(bytes[at + high]) * 256U) +
           static_cast<unsigned char>(bytes[at + 1 - high]);
  };
  std::string text;
  for (std::size_t at = marked ? 2 : 0; at < bytes.size(); at += 2) {
    char32_t code = unit(at);
    if (among(high_surrogates, code) && among(low_surrogates, unit(at + 2))) {
      at += 2;
      code = beyond_16_bits + ((code - high_surrogates) << 10U) + (unit(at) - low_surrogates);
    } else if (among(high_surrogates, code) || among(low_surrogates, code)) {
      throw Rejection(0, fmt::format("the file is UTF-16, but it has half a character at byte {}", at));
    }
    append_character(text, code);
  }
  return text;
}

std::string Encoding::encode(std::string_view text) const {
  if (form == Form::utf8) return std::string(marked ? utf8_mark : "") + std::string(text);
  std::string bytes;
  const auto put = [&](char32_t unit) {
    const auto high = static_cast<char>(unit >> 8U);
    const auto low = static_cast<char>(unit & 0xFFU);
    bytes += form == Form::utf16_big ? std::string{high, low} : std::string{low, high};
  };
  if (marked) put(0xFEFF);
  for (; !text.empty(); text.remove_prefix(first_character(text).bytes)) {
    const char32_t code = first_character(text).code;
    if (code >= beyond_16_bits) put(high_surrogates + ((code - beyond_16_bits) >> 10U));
    put(code < beyond_16_bits ? code : low_surrogates + (code & 0x3FFU));
  }
  return bytes;
}

}  // namespace lockstep
