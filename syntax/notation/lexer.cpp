#include "lockstep/syntax/notation/lexer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "lockstep/support/limits.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

/// What text pasted from a paper has, and its ASCII spelling.
constexpr auto spellings = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"λ", "\\"}, {"→", "->"},     {"⊸", "-o"},     {"⊗", "*"},    {"×", "*"},   {"−", "-"},
     {"⊢", "|-"}, {"⟹", "==>"},    {"⇒", "=>"},     {"⟶", "-->"},  {"↦", "|->"}, {"⟦", "[["},
     {"⟧", "]]"}, {"∀", "forall"}, {"∃", "exists"}, {"≠", "!="},   {"≤", "<="},  {"≥", ">="},
     {"≡", "=="}, {"∈", "in"},     {"∉", "notin"},  {"\"|\"", "|"}});

bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

}  // namespace

void Lexer::use(const Symbols& symbols) {
  symbols_ = &symbols;
  scan();
}

std::string_view Lexer::read_from(std::string_view text) {
  std::swap(text_, text);
  scan();
  return text;
}

Token Lexer::take() {
  const Token taken = token_;
  after_previous_ = taken.end;
  scan();
  return taken;
}

bool Lexer::accept(std::string_view text) {
  if (!at(text)) return false;
  take();
  return true;
}

void Lexer::expect(std::string_view text) {
  if (!accept(text)) expected(fmt::format("`{}`", text));
}

void Lexer::expected(std::string_view what) const {
  const std::string found =
      token_.kind == Token::Kind::end
          ? "the end of the text"
          : "`" + abridged(text_.substr(token_.offset, token_.end - token_.offset), 40) + "`";
  throw Rejection(token_.offset, fmt::format("expected {}, found {}", what, found));
}

void Lexer::Nested::deepen() {
  if (++lexer_.nesting_ <= limits::nesting) return;
  throw Rejection(lexer_.token_.offset,
                  fmt::format("the nesting exceeds the limit of {} levels", limits::nesting));
}

std::size_t Lexer::skip_blanks(std::size_t at) const {
  while (at < text_.size()) {
    const Character character = first_character(text_.substr(at));
    if (character.code == '#') {
      at = std::min(text_.find('\n', at), text_.size());
    } else if (is_space(character.code)) {
      at += character.bytes;
    } else {
      break;
    }
  }
  return at;
}

void Lexer::scan() {
  const std::size_t start = skip_blanks(after_previous_);
  if (start == text_.size()) {
    token_ = {Token::Kind::end, {}, after_previous_, after_previous_};
    return;
  }
  if (respellings_ != nullptr) {
    if (const auto own = respellings_->find(start);
        own != respellings_->end() && own->second.end <= text_.size())
      return static_cast<void>(token_ = own->second);
  }
  const char32_t first = first_character(text_.substr(start)).code;
  const std::string_view letter = text_.substr(start, first_character(text_.substr(start)).bytes);
  const bool is_binder =
      (first == U'Λ' || first == U'μ') && std::ranges::count(*symbols_, letter) > 0;  // as in ΛX. e
  if (is_binder || (!is_digit(first) && !is_name_start(first))) return scan_symbol(start);
  std::size_t end = start;
  while (end < text_.size()) {
    const Character character = first_character(text_.substr(end));
    if (!is_name_part(character.code)) break;
    end += character.bytes;
  }
  token_ = {is_digit(first) ? Token::Kind::number : Token::Kind::word, text_.substr(start, end - start), start,
            end};
}

Token Lexer::signed_number() const {
  if (!at("-") || token_.end == text_.size() || !is_digit(static_cast<unsigned char>(text_[token_.end])))
    return token_;
  const std::size_t end = following().end;
  return {Token::Kind::number, text_.substr(token_.offset, end - token_.offset), token_.offset, end};
}

void Lexer::scan_string(std::size_t start) {
  std::size_t end = start + 1;
  while (end < text_.size() && text_[end] != '"' && text_[end] != '\n') end += text_[end] == '\\' ? 2U : 1U;
  if (end >= text_.size() || text_[end] != '"') throw Rejection(start, "this string is not closed on its line");
  token_ = {Token::Kind::string, text_.substr(start, end + 1 - start), start, end + 1};
}

void Lexer::scan_symbol(std::size_t start) {
  const std::string_view rest = text_.substr(start);
  const Character first = first_character(rest);
  if (first.code == Character::invalid) {
    throw Unreadable(start, fmt::format("the byte 0x{:02X} is not UTF-8; save the file as UTF-8",
                                        static_cast<unsigned char>(rest[0])));
  }
  if (first.code < ' ' || first.code == 0x7F) {
    throw Unreadable(start,
                     fmt::format("unexpected control character U+{:04X}", static_cast<unsigned>(first.code)));
  }
  std::string_view symbol = rest.substr(0, first.bytes);
  for (const std::string_view longer : *symbols_) {
    if (longer.size() > symbol.size() && rest.starts_with(longer) && longer != strings) symbol = longer;
  }
  if (symbol == "\"" && std::ranges::count(*symbols_, strings) > 0) return scan_string(start);
  token_ = {Token::Kind::symbol, symbol, start, start + symbol.size()};
  for (const auto& [pasted, ascii] : spellings) {
    if (symbol == pasted) token_.text = ascii;
  }
}

}  // namespace lockstep
