// Text as a list of characters.
#include "lockstep/support/text.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

namespace lockstep {
namespace {

std::string encoded(const std::u32string& codes) {
  std::string text;
  for (const char32_t code : codes) append_character(text, code);
  return text;
}

std::u32string decoded(std::string_view text) {
  std::u32string codes;
  for (; !text.empty(); text.remove_prefix(first_character(text).bytes)) codes += first_character(text).code;
  return codes;
}

/// Characters of every length, but no surrogate.
std::u32string characters(const std::vector<std::uint32_t>& choices) {
  std::u32string codes;
  for (const std::uint32_t choice : choices) {
    const char32_t code = (choice % Character::invalid) >> (choice % 16);
    codes += code >= 0xD800 && code <= 0xDFFF ? U' ' : code;
  }
  return codes;
}

TEST(Text, IsEncodedAsTheCompilerEncodesIt) { EXPECT_EQ(encoded(U"aλ↦𝔸"), "aλ↦𝔸"); }

RC_GTEST_PROP(Text, DecodesToWhatWasEncoded, (const std::vector<std::uint32_t>& choices)) {
  const std::string text = encoded(characters(choices));
  RC_ASSERT_FALSE(decoded(text) != characters(choices));
  RC_ASSERT(count_characters(text) == choices.size());
}

RC_GTEST_PROP(Text, IsAbridgedBetweenCharacters,
              (const std::vector<std::uint32_t>& choices, std::uint8_t most)) {
  const std::string shorter = abridged(encoded(characters(choices)), most);
  RC_ASSERT(decoded(shorter).find(Character::invalid) == std::u32string::npos);
  RC_ASSERT(shorter.size() <= most + std::string_view("…").size());
}

RC_GTEST_PROP(Text, IsMadePrintableFromAnyBytes, (const std::string& bytes)) {
  for (const char32_t code : decoded(printable(bytes)))
    RC_ASSERT_FALSE(code == Character::invalid || (code < U' ' && code != U'\n' && code != U'\t'));
  RC_ASSERT(printable(printable(bytes)) == printable(bytes));
}

RC_GTEST_PROP(Text, SplitsIntoTheWordsThatWereJoined, (const std::vector<std::uint16_t>& numbers)) {
  std::vector<std::string> words;
  std::string text;
  for (const std::uint16_t n : numbers)
    text += words.emplace_back(std::to_string(n)) + *rc::gen::element<std::string>(" ", ", ", "\t", "\u00A0");
  const std::vector<std::string_view> split = split_words(text);
  RC_ASSERT(std::vector<std::string>(split.begin(), split.end()) == words);
}

}  // namespace
}  // namespace lockstep
