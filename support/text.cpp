#include "lockstep/support/text.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>

namespace lockstep {
namespace {

bool continues(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U; }

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t replaced = diagonal + (c == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({replaced, row[j] + 1, row[j - 1] + 1});
    }
  }
  return row.back();
}

}  // namespace

Character first_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return {lead, 1};
  const auto bytes = static_cast<std::size_t>(std::countl_one(lead));
  constexpr Character invalid{Character::invalid, 1};
  if (bytes < 2 || bytes > 4 || bytes > text.size()) return invalid;
  char32_t code = lead & (0x7FU >> bytes);
  for (const char byte : text.substr(1, bytes - 1)) {
    if (!continues(byte)) return invalid;
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code < least[bytes] || code >= Character::invalid || surrogate ? invalid : Character{code, bytes};
}

void append_character(std::string& text, char32_t code) {
  if (code < 0x80) return text.push_back(static_cast<char>(code));
  unsigned trailing = 1U + static_cast<unsigned>(code >= 0x800) + static_cast<unsigned>(code >= 0x10000);
  text += static_cast<char>((0xFF80U >> trailing) | (code >> (6 * trailing)));
  while (trailing-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * trailing)) & 0x3FU));
}

std::size_t count_characters(std::string_view text) {
  std::size_t count = 0;
  for (; !text.empty(); ++count) text.remove_prefix(first_character(text).bytes);
  return count;
}

bool is_space(char32_t code) {
  return code == ' ' || (code >= '\t' && code <= '\r') || code == 0xA0 || (code >= 0x2000 && code <= 0x200B) ||
         code == 0x202F || code == 0x205F || code == 0x3000 || code == 0xFEFF;
}

bool is_name_start(char32_t code) {
  if (code < 0x80) return (code >= 'a' && code <= 'z') || (code >= 'A' && code <= 'Z') || code == '_';
  if (code == U'λ' || code == U'×' || code == U'÷') return false;
  const bool alphabetic = (code >= 0xC0 && code <= 0x1FFF) || code == U'ℓ';
  return alphabetic || (code >= 0x3040 && code <= 0xD7FF);
}

bool is_name_part(char32_t code) {
  const bool is_subscript = (code >= U'₀' && code <= U'₉') || (code >= U'ₐ' && code <= U'ₜ') || code == U'ⱼ';
  return is_name_start(code) || (code >= '0' && code <= '9') || code == '\'' || is_subscript;
}

std::string_view trim(std::string_view text) {
  std::size_t first = std::string_view::npos;
  std::size_t end = 0;
  for (std::size_t at = 0; at < text.size();) {
    const Character character = first_character(text.substr(at));
    if (!is_space(character.code)) {
      first = std::min(first, at);
      end = at + character.bytes;
    }
    at += character.bytes;
  }
  return end == 0 ? text.substr(text.size()) : text.substr(first, end - first);
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  std::size_t start = 0;
  for (std::size_t at = 0; at <= text.size();) {
    const Character character = at < text.size() ? first_character(text.substr(at)) : Character{' ', 1};
    if (is_space(character.code) || character.code == ',') {
      if (at > start) words.push_back(text.substr(start, at - start));
      start = at + character.bytes;
    }
    at += character.bytes;
  }
  return words;
}

std::string printable(std::string_view text) {
  std::string clean;
  while (!text.empty()) {
    const auto [code, bytes] = first_character(text);
    const bool control = (code < ' ' && code != '\n' && code != '\t') || (code >= 0x7F && code < 0xA0);
    const bool unfit = control || code == Character::invalid || code == 0xFFFE || code == 0xFFFF;
    if (code != '\r') clean += unfit ? "\uFFFD" : text.substr(0, bytes);
    text.remove_prefix(bytes);
  }
  return clean;
}

std::string indented(std::string_view text, std::string_view margin) {
  std::string lines(margin);
  for (const char c : printable(text.substr(0, text.find_last_not_of('\n') + 1))) {
    lines += c;
    if (c == '\n') lines += margin;
  }
  return lines + "\n";
}

std::string_view leading(std::string_view text, std::size_t most) {
  while (most > 0 && most < text.size() && continues(text[most])) --most;
  return text.substr(0, most);
}

std::string abridged(std::string_view text, std::size_t most) {
  if (text.size() <= most) return std::string(text);
  const std::size_t head = most * 2 / 3;
  std::size_t tail = text.size() - (most - head);
  while (tail < text.size() && continues(text[tail])) ++tail;
  return std::string(leading(text, head)) + "…" + std::string(text.substr(tail));
}

std::string plural(std::uint64_t count, std::string_view noun) {
  return std::to_string(count) + " " + std::string(noun) + (count == 1 ? "" : "s");
}

std::string suggestion(std::string_view word, const std::vector<std::string>& known) {
  constexpr std::size_t longest_word = 100;
  if (known.empty() || word.size() > longest_word) return {};
  const auto distance = [&](const std::string& other) { return edit_distance(word, other); };
  const std::string& nearest = *std::ranges::min_element(known, {}, distance);
  return distance(nearest) <= 1 + (word.size() / 4) ? "; did you mean `" + nearest + "`?" : "";
}

}  // namespace lockstep
