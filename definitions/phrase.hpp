// Parts of a definition's text, as tokens that know where they stand.
#pragma once

#include <algorithm>
#include <memory>

#include "lockstep/definitions/dots.hpp"
#include "lockstep/syntax/notation/lexer.hpp"

namespace lockstep::definitions {

struct Source {
  std::string name;       // the file's
  std::string text;       // in UTF-8
  bool has_gaps = false;  // wrong lines are blanked, so what a form lacks is no news
  // What `index_entry` has found.
  mutable Lexer::Respellings respellings{};
  mutable std::map<std::size_t, Indexing> indexings{};  // by the offset of the entry
};

/// A mistake in a definition. Its text is complete: FILE:LINE:COLUMN, the cause, the line and a caret.
class Mistake : public std::invalid_argument {
 public:
  explicit Mistake(const std::string& text, std::string in = {}, std::size_t at = 0)
      : std::invalid_argument(text), file(std::move(in)), offset(at) {}

  std::string file;  // empty if it is not one mistake at one place
  std::size_t offset;

  /// Without the place.
  std::string cause() const {
    const std::string_view said = what();
    const std::size_t start = said.find("error: ") + std::string_view("error: ").size();
    return std::string(said.substr(start, said.find('\n') - start));
  }
};

/// A stretch of a source.
struct Span {
  std::shared_ptr<const Source> source;
  std::size_t begin = 0;
  std::size_t end = 0;

  /// All of a text that is in no file. Messages call it `name`.
  static Span of(std::string name, std::string text);

  std::string_view text() const { return std::string_view(source->text).substr(begin, end - begin); }
  /// The source as far as the end of this, so that a lexer stops there and its offsets are those of the file.
  std::string_view so_far() const { return std::string_view(source->text).substr(0, end); }
  /// That of the entry which it is in; null if that has no dots.
  const Indexing* indexing() const;
  [[noreturn]] void fail(const std::string& cause) const { fail_at(begin, cause); }
  [[noreturn]] void fail_at(std::size_t offset, const std::string& cause) const;
  /// The same with a second place that matters.
  [[noreturn]] void fail(const std::string& cause, const Span& other, const std::string& note) const;

  /// Returns `read()`, with a `Rejection` as a mistake in this source.
  template <class F>
  auto reading(F read) const {
    try {
      return read();
    } catch (const Rejection& rejection) {
      fail_at(rejection.offset(), rejection.what());
    }
  }
};

/// A span as tokens. A quoted text is one token, with its quotes. Searches pass over what is in brackets.
class Phrase {
 public:
  static constexpr std::size_t npos = SIZE_MAX;

  /// With the symbols of the format, and these too. Throws `Mistake` for brackets that do not match.
  explicit Phrase(const Span& span, const Lexer::Symbols& more = {}) : Phrase(span, more, true) {}
  /// Among those, it says that `<` and `>` are brackets where they touch what is between them.
  static constexpr std::string_view angles = "<…>";
  /// With its dots and indices as they stand.
  static Phrase as_written(const Span& span, Lexer::Symbols more = {});
  /// Symbols that touch are one token, as in a notation that is being declared.
  static Phrase glued(const Span& span);

  /// A rule that is written over the line `bar`, as if it were written with `and` and `==>`.
  Phrase over(const Span& bar) const;

  bool empty() const { return tokens_.empty(); }
  std::size_t size() const { return tokens_.size(); }
  /// Past the end it is a token of the kind `end`.
  Token operator[](std::size_t index) const;
  const std::vector<Token>& tokens() const { return tokens_; }
  /// Whether the tokens from `index` on are those words, which are between single spaces.
  bool has(std::size_t index, std::string_view words) const;
  bool is(std::string_view words) const;
  bool ends_with(std::string_view words) const;
  /// Whether nothing parts that token from the one before.
  bool touches(std::size_t index) const {
    return index > 0 && index < size() && tokens_[index - 1].end >= tokens_[index].offset;
  }
  /// Whether it starts as `name(…)` does.
  bool starts_as_call() const { return (*this)[0].kind == Token::Kind::word && has(1, "(") && touches(1); }
  /// Those of a token of the kind `dots`.
  const Dots& dots(std::size_t index) const { return span_.indexing()->dots.at(tokens_[index].offset); }
  /// Whether it is one item, and then its dots.
  bool is_repeated() const {
    return size() > 1 && tokens_.back().kind == Token::Kind::dots && dots(size() - 1).item == tokens_[0].offset;
  }
  bool has_dots() const { return std::ranges::count(tokens_, Token::Kind::dots, &Token::kind) > 0; }
  /// The text of a quoted token, or nothing for any other.
  static std::optional<std::string> unquoted(const Token& token);

  Phrase from(std::size_t first) const { return between(first, size()); }
  Phrase until(std::size_t last) const { return between(0, last); }
  Phrase between(std::size_t first, std::size_t last) const;
  /// The index of the bracket that closes the one at `index`.
  std::size_t closing(std::size_t index) const;
  /// The index of the next token that is not inside a bracket which opens at `index`.
  std::size_t after(std::size_t index) const;
  std::size_t find(std::string_view words, std::size_t first = 0) const;
  std::size_t find_last(std::string_view words) const;
  /// An empty phrase has no parts.
  std::vector<Phrase> split(std::string_view separator) const;
  /// Those of `name(…)`, at the start.
  std::vector<Phrase> arguments() const { return between(2, closing(1)).split(","); }

  /// Token for token, wherever they stand.
  bool operator==(const Phrase& other) const;

  const Span& span() const { return span_; }
  /// As written, on one line and without comments.
  std::string text() const;
  [[noreturn]] void fail(const std::string& cause) const { span_.fail(cause); }
  [[noreturn]] void fail(const std::string& cause, const Span& other, const std::string& note) const {
    span_.fail(cause, other, note);
  }
  [[noreturn]] void fail_at(std::size_t index, const std::string& cause) const {
    span_.fail_at((*this)[index].offset, cause);
  }
  /// "expected WHAT, found TOKEN"
  [[noreturn]] void expected(std::size_t index, std::string_view what) const;

 private:
  Phrase() = default;
  Phrase(const Span& span, const Lexer::Symbols& more, bool is_respelled);

  Span span_;
  std::vector<Token> tokens_;
};

/// A metavariable without its digits and primes: the `e` of `e1'`.
std::string_view stem_of(std::string_view word);

/// A copy that lasts as long as the process, for the names of events, errors and the like.
std::string_view interned(std::string_view text);

}  // namespace lockstep::definitions
