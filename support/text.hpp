// UTF-8 text: characters, their classes, and small helpers.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace lockstep {

struct Character {
  static constexpr char32_t invalid = 0x110000;
  char32_t code;
  std::size_t bytes;
};

/// The first character of non-empty text. A byte that is not UTF-8 is one `invalid` character.
Character first_character(std::string_view text);
void append_character(std::string& text, char32_t code);
std::size_t count_characters(std::string_view text);

/// Includes no-break and zero-width spaces, which come with pasted text.
bool is_space(char32_t code);
bool is_name_start(char32_t code);
bool is_name_part(char32_t code);

std::string_view trim(std::string_view text);
/// The words between spaces and commas, as views into `text`.
std::vector<std::string_view> split_words(std::string_view text);
/// Valid UTF-8 with no control character but newline and tab: fit for a terminal, XML and HTML.
std::string printable(std::string_view text);
/// Printable, with `margin` before each line, and one newline at the end.
std::string indented(std::string_view text, std::string_view margin);
/// The whole characters among the first `most` bytes.
std::string_view leading(std::string_view text, std::size_t most);
/// At most about `most` bytes, with "…" in place of the middle.
std::string abridged(std::string_view text, std::size_t most);
/// "1 step", "2 steps".
std::string plural(std::uint64_t count, std::string_view noun);
/// "; did you mean `x`?" for the nearest of `known`, or nothing if none is near.
std::string suggestion(std::string_view word, const std::vector<std::string>& known);

}  // namespace lockstep
