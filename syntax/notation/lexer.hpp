// Tokens, one at a time, because which symbols exist depends on where the parser is.
#pragma once

#include <map>
#include <vector>

#include "lockstep/syntax/notation/rejection.hpp"

namespace lockstep {

struct Token {
  /// `dots` and `each` occur only in definitions: see `Lexer::Respellings`.
  enum class Kind : std::uint8_t { word, number, symbol, end, string, dots, each };
  Kind kind = Kind::end;
  std::string_view text;  // in ASCII spelling: `→` is "->"
  std::size_t offset = 0;
  std::size_t end = 0;
  bool is_bracket = false;  // a `<` or a `>` that a definition uses as one
};

class Lexer {
 public:
  /// The symbols of more than one character. Any other character is a symbol by itself.
  using Symbols = std::vector<std::string_view>;

  /// Among the symbols, it says that a double quote starts a string.
  static constexpr std::string_view strings = "\"…\"";
  /// By offset, tokens to give in place of what is written there.
  using Respellings = std::map<std::size_t, Token>;

  /// `respellings`, if given, must outlive it.
  Lexer(std::string_view text, std::size_t start, const Respellings* respellings = nullptr)
      : text_(text), respellings_(respellings), after_previous_(start) {}

  /// Reads the current token, and those after it, with `symbols`, which must outlive that.
  void use(const Symbols& symbols);
  /// Goes on in another text, which is the same so far and ends elsewhere. Returns the one it had.
  std::string_view read_from(std::string_view text);

  const Token& peek() const { return token_; }
  /// The token after the current one.
  Token following() const {
    Lexer ahead = *this;
    ahead.take();
    return ahead.peek();
  }
  /// Where the latest token that was taken ends.
  std::size_t position() const { return after_previous_; }
  const Symbols& symbols() const { return *symbols_; }
  /// The current token; or, at a minus that touches digits, both as one number.
  Token signed_number() const;
  bool at(std::string_view text) const { return token_.text == text; }
  Token take();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  /// Throws the `Rejection` "expected WHAT, found TOKEN".
  [[noreturn]] void expected(std::string_view what) const;

  /// Counts one level of nesting for as long as it lives, and rejects one too many.
  class Nested {
   public:
    explicit Nested(Lexer& lexer) : lexer_(lexer), outer_(lexer.nesting_) { deepen(); }
    ~Nested() { lexer_.nesting_ = outer_; }
    Nested(const Nested&) = delete;
    Nested& operator=(const Nested&) = delete;
    void deepen();

   private:
    Lexer& lexer_;
    std::size_t outer_;
  };

 private:
  void scan();
  std::size_t skip_blanks(std::size_t at) const;
  void scan_symbol(std::size_t start);
  void scan_string(std::size_t start);

  std::string_view text_;
  const Respellings* respellings_;
  const Symbols* symbols_ = nullptr;
  std::size_t after_previous_;
  std::size_t nesting_ = 0;
  Token token_;
};

}  // namespace lockstep
