// The concrete syntax of a signature, indexed for the parser: its notations, its sugar and its keywords.
#pragma once

#include <set>

#include "lockstep/syntax/notation/lexer.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// Sugar is parsed like any other notation, and then expanded.
namespace sugar {
// clang-format off
inline const Operator group  {"sugar/group",   "(_)",                  Level::atom,    "(a) : a"};
inline const Operator let    {"sugar/let",     "let x = _ in _",       Level::binding, "(a), (x: a ⊢ b) : b"};
// clang-format on
}  // namespace sugar

class Metasyntax;

struct Grammar {
  explicit Grammar(const Signature& language, const Metasyntax* patterns = nullptr);

  bool is_name(const Token& token) const;
  /// The token after the first operand, in a notation that starts with one. Empty for any other.
  static std::string_view infix_token(const Operator& op);
  /// Whether `token` can be that piece of the notation of `op`. An operand is never ruled out.
  bool fits(const Operator& op, const Operator::Piece& piece, const Token& token) const;

  const Signature* signature;
  const Metasyntax* metasyntax;
  const Operator* function;     // null in a language without one
  const Operator* application;  // likewise
  const Operator* own_let;      // likewise
  Operator::Sugar sugar;
  bool has_let_rec = false;
  bool has_integers = false;
  std::vector<const Operator*> prefix;  // notations that start with a token
  std::vector<const Operator*> infix;   // those that start with an operand and then a token
  std::set<std::string_view> keywords;
  Lexer::Symbols symbols;

 private:
  void add(const Operator* op);
  void add_tokens(const Operator& op);
};

}  // namespace lockstep
