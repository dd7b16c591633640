#include "lockstep/definitions/phrase.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

constexpr std::string_view openers = "([{";
constexpr std::string_view closers = ")]}";

bool is_among(std::string_view brackets, const Token& token) {
  return token.text.size() == 1 && brackets.find(token.text[0]) != std::string_view::npos;
}

bool opens(const Token& token) {
  return token.is_bracket ? token.text == "<" || token.text == "⟨" : is_among(openers, token);
}
bool closes(const Token& token) {
  return token.is_bracket ? token.text == ">" || token.text == "⟩" : is_among(closers, token);
}

/// `⟨…⟩` are brackets where they pair up, and so are `<…>` if the language `has_angles` and they touch what is
/// inside.
void pair_angles(std::vector<Token>& tokens, bool has_angles) {
  std::vector<Token*> open;
  const auto is_in = [&](std::string_view opener) { return !open.empty() && open.back()->text == opener; };
  for (std::size_t i = 0; i < tokens.size(); ++i) {
    Token& token = tokens[i];
    if (opens(token) || token.text == "⟨" ||
        (has_angles && token.text == "<" && i + 1 < tokens.size() && tokens[i + 1].offset == token.end)) {
      open.push_back(&token);
    } else if ((token.text == "⟩" && is_in("⟨")) ||
               (token.text == ">" && is_in("<") && tokens[i - 1].end == token.offset)) {
      token.is_bracket = open.back()->is_bracket = true;
      open.pop_back();
    } else if (closes(token) || token.text == "and" || token.text == "==>" || token.text == "-->") {
      while (is_in("<") || is_in("⟨")) open.pop_back();
      if (closes(token)) open.pop_back();
    }
  }
}

/// Where the quotation that ends with `closer` does so. A backslash is a character like any other, as in `"\"`,
/// unless the quotes of the line would then not pair up.
std::size_t end_of_quotation(std::string_view text, std::size_t after_quote, std::string_view closer) {
  const std::string_view line = text.substr(0, text.find('\n', after_quote));
  const bool escapes = closer == "\"" && std::ranges::count(line.substr(after_quote), '"') % 2 == 0;
  std::size_t close = line.find(closer, after_quote);
  while (escapes && close != std::string_view::npos && line[close - 1] == '\\' && line[close - 2] != '\\' &&
         line.find(closer, close + 1) != std::string_view::npos &&
         line.find('#', close) == std::string_view::npos)
    close = line.find(closer, close + 1);
  return close;
}

void require_matching_brackets(const Span& span, const std::vector<Token>& tokens) {
  constexpr std::size_t deepest = 100;
  std::vector<const Token*> open;
  for (const Token& token : tokens) {
    if (is_among(openers, token)) open.push_back(&token);
    if (open.size() > deepest)
      span.fail_at(token.offset, fmt::format("the brackets exceed the limit of {} levels", deepest));
    if (!is_among(closers, token)) continue;
    if (open.empty()) span.fail_at(token.offset, fmt::format("this `{}` closes nothing", token.text));
    const char wanted = closers[openers.find(open.back()->text[0])];
    if (wanted != token.text[0])
      span.fail_at(token.offset, fmt::format("expected `{}`, found `{}`", wanted, token.text));
    open.pop_back();
  }
  if (!open.empty())
    span.fail_at(open.back()->offset, fmt::format("this `{}` is never closed", open.back()->text));
}

/// Advice, if the text at a mistake is as other notations would have it.
std::string_view habit_at(std::string_view text, std::size_t offset, std::string_view cause) {
  const std::string_view here = text.substr(std::min(offset, text.size()));
  const std::string_view just_before = text.substr(std::min(offset - 1, text.size()));
  for (const std::string_view opener : {"// ", "-- ", "(* ", "/* "}) {
    if (here.starts_with(opener) || just_before.starts_with(opener)) return "a comment starts with `#`";
  }
  return here.starts_with('[') && cause.starts_with("expected an operator")
             ? "a substitution is written `e[v / x]`"
             : "";
}

}  // namespace

Span Span::of(std::string name, std::string text) {
  const std::size_t size = text.size();
  return {std::make_shared<const Source>(Source{std::move(name), std::move(text)}), 0, size};
}

void Span::fail_at(std::size_t offset, const std::string& cause) const {
  std::string text = indexing() != nullptr ? with_written_members(cause) : cause;
  // The parser of programs reads the patterns too.
  constexpr std::string_view end_of_program = "the end of the program";
  if (const std::size_t at = text.find(end_of_program); at != std::string::npos)
    text.replace(at, end_of_program.size(), "the end of the term");
  if (const std::string_view habit = habit_at(source->text, offset, cause); !habit.empty())
    text = fmt::format("{}; {}", text.substr(0, text.find("; ")), habit);
  throw Mistake(Rejection(offset, text).diagnostic(source->name, source->text), source->name, offset);
}

void Span::fail(const std::string& cause, const Span& other, const std::string& note) const {
  throw Mistake(Rejection(begin, cause).diagnostic(source->name, source->text) +
                    Rejection(other.begin, note).diagnostic(other.source->name, other.source->text, "note"),
                source->name, begin);
}

const Indexing* Span::indexing() const {
  const auto after = source ? source->indexings.upper_bound(begin) : decltype(Source::indexings)::iterator();
  return !source || after == source->indexings.begin() || std::prev(after)->second.end < begin
             ? nullptr
             : &std::prev(after)->second;
}

Phrase Phrase::as_written(const Span& span, Lexer::Symbols more) {
  more.emplace_back("...");
  return {span, more, false};
}

Phrase::Phrase(const Span& span, const Lexer::Symbols& more, bool is_respelled) : span_(span) {
  constexpr std::size_t most_tokens = 2'000;
  Lexer::Symbols symbols{"::=", "+=", "<==>", "==>", "-->", "|->", "|-", "->",
                         "=>",  ":=", "::",   "<:",  "<=",  ">=",  "!=", "=="};
  symbols.insert(symbols.end(), more.begin(), more.end());
  const std::string_view text = span.so_far();
  span.reading([&] {
    for (std::size_t at = span.begin;; at = tokens_.back().end) {
      Lexer lexer(text, at, is_respelled ? &span.source->respellings : nullptr);
      lexer.use(symbols);
      Token token = lexer.peek();
      if (token.kind == Token::Kind::end) break;
      if (tokens_.size() >= most_tokens)
        span.fail(fmt::format("the line exceeds the limit of {} tokens", most_tokens));
      if (token.text == "\"" || token.text == "“") {
        const std::string_view closer = token.text == "\"" ? "\"" : "”";
        const std::size_t close = end_of_quotation(text, token.end, closer);
        if (close == std::string_view::npos)
          span.fail_at(token.offset, "this quotation is not closed on its line");
        token.end = close + closer.size();
        token.text = text.substr(token.offset, token.end - token.offset);
      } else if (token.text == "[[" || token.text == "]]") {
        token.text.remove_suffix(1);
        tokens_.push_back(token);
      }
      tokens_.push_back(token);
    }
  });
  require_matching_brackets(span, tokens_);
  const bool has_angles = std::ranges::count(more, angles) > 0;
  if (has_angles || std::ranges::count(more, "⟨") > 0) pair_angles(tokens_, has_angles);
  *this = from(0);
}

Phrase Phrase::glued(const Span& span) {
  const Phrase apart(span, {"Λ"});
  const auto sticks = [](const Token& token) {
    return token.kind == Token::Kind::symbol && !is_among("()[]{},\\", token) && !unquoted(token) &&
           !is_name_start(first_character(token.text).code);
  };
  Phrase phrase = apart.until(0);
  for (std::size_t i = 0; i < apart.size(); ++i) {
    const bool continues = apart.touches(i) && sticks(apart[i - 1]) &&
                           (sticks(apart[i]) || (apart.has(i - 1, "- o") && !apart.touches(i - 1)));
    if (!continues) {
      phrase.tokens_.push_back(apart[i]);
      continue;
    }
    Token& last = phrase.tokens_.back();
    last.text = interned(std::string(last.text) + std::string(apart[i].text));
    last.end = apart[i].end;
  }
  return phrase.empty() ? phrase : phrase.from(0);
}

Phrase Phrase::over(const Span& bar) const {
  Phrase rule = until(0);
  const std::string_view text = span_.so_far();
  for (std::size_t i = 0; i < size(); i = after(i)) {
    const Token& token = tokens_[i];
    if (token.offset >= bar.begin && token.offset < bar.end) continue;
    const Token* last = rule.empty() ? nullptr : &rule.tokens_.back();
    if (last != nullptr && last->end <= bar.begin && text.find('\n', last->end) < token.offset) {
      const bool is_joined = last->text == "and" || token.text == "and";
      if (token.offset >= bar.end || !is_joined)
        rule.tokens_.push_back(
            {Token::Kind::symbol, token.offset >= bar.end ? "==>" : "and", last->end, last->end});
    }
    std::ranges::copy(between(i, after(i)).tokens_, std::back_inserter(rule.tokens_));
  }
  return rule.empty() ? rule : rule.from(0);
}

Token Phrase::operator[](std::size_t index) const {
  return index < size() ? tokens_[index] : Token{Token::Kind::end, {}, span_.end, span_.end};
}

bool Phrase::has(std::size_t index, std::string_view words) const {
  for (;; ++index) {
    const std::size_t space = words.find(' ');
    if (index >= size() || tokens_[index].text != words.substr(0, space)) return false;
    if (space == std::string_view::npos) return true;
    words.remove_prefix(space + 1);
  }
}

bool Phrase::is(std::string_view words) const {
  return has(0, words) && size() == 1 + static_cast<std::size_t>(std::ranges::count(words, ' '));
}

bool Phrase::ends_with(std::string_view words) const {
  const std::size_t count = 1 + static_cast<std::size_t>(std::ranges::count(words, ' '));
  return count <= size() && has(size() - count, words);
}

std::optional<std::string> Phrase::unquoted(const Token& token) {
  if (!token.text.starts_with('"') && !token.text.starts_with("“")) return {};
  const std::size_t quote = first_character(token.text).bytes;
  return std::string(token.text.substr(quote, token.text.size() - (2 * quote)));
}

Phrase Phrase::between(std::size_t first, std::size_t last) const {
  last = std::min(last, size());
  first = std::min(first, last);
  Phrase part;
  part.tokens_.assign(tokens_.begin() + static_cast<std::ptrdiff_t>(first),
                      tokens_.begin() + static_cast<std::ptrdiff_t>(last));
  const std::size_t begin = (*this)[first].offset;
  part.span_ = {span_.source, begin, part.empty() ? begin : part.tokens_.back().end};
  return part;
}

std::size_t Phrase::closing(std::size_t index) const {
  for (std::size_t depth = 0; index < size(); ++index) {
    if (opens(tokens_[index])) ++depth;
    if (closes(tokens_[index]) && --depth == 0) break;
  }
  return index;
}

std::size_t Phrase::after(std::size_t index) const {
  return (opens((*this)[index]) ? closing(index) : index) + 1;
}

std::size_t Phrase::find(std::string_view words, std::size_t first) const {
  for (std::size_t i = first; i < size(); i = after(i)) {
    if (has(i, words)) return i;
  }
  return npos;
}

std::size_t Phrase::find_last(std::string_view words) const {
  std::size_t last = npos;
  for (std::size_t at = find(words); at != npos; at = find(words, at + 1)) last = at;
  return last;
}

std::vector<Phrase> Phrase::split(std::string_view separator) const {
  std::vector<Phrase> parts;
  for (std::size_t first = 0; !empty();) {
    const std::size_t at = find(separator, first);
    parts.push_back(between(first, at));
    if (at == npos) break;
    first = at + 1;
  }
  return parts;
}

bool Phrase::operator==(const Phrase& other) const {
  return std::ranges::equal(tokens_, other.tokens_, {}, &Token::text, &Token::text);
}

std::string Phrase::text() const {
  std::string line;
  for (std::size_t i = 0; i < size(); ++i) {
    if (i > 0 && tokens_[i].offset == tokens_[i - 1].offset) continue;  // the second half of a ⟦
    if (i > 0 && !touches(i)) line += ' ';
    const Span own{span_.source, tokens_[i].offset, tokens_[i].end};
    line += own.text().find('\n') == std::string_view::npos ? std::string(own.text()) : as_written(own).text();
  }
  return line;
}

void Phrase::expected(std::size_t index, std::string_view what) const {
  fail_at(index, index < size()
                     ? fmt::format("expected {}, found `{}`", what, abridged(tokens_[index].text, 40))
                     : fmt::format("expected {} here", what));
}

std::string_view stem_of(std::string_view word) {
  std::size_t length = 0;
  for (std::size_t at = 0; at < word.size();) {
    const Character character = first_character(word.substr(at));
    at += character.bytes;
    if ((is_name_start(character.code) && character.code != U'ᵢ') || !is_name_part(character.code)) length = at;
  }
  return length == 0 ? word : word.substr(0, length);
}

std::string_view interned(std::string_view text) {
  static auto* const texts = new std::set<std::string, std::less<>>;
  const auto known = texts->find(text);
  return known != texts->end() ? *known : *texts->emplace(text).first;
}

}  // namespace lockstep::definitions
