// Patterns for types and for terms, as they are written: in the language's notation, with metavariables.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/syntax/notation/metasyntax.hpp"
#include "lockstep/syntax/notation/parser.hpp"

namespace lockstep::definitions {

/// What a pattern has beyond its language, as nodes of a term. Each keeps a name as its binder, and in its
/// number.
namespace schema {
extern const Operator metavariable;       // e, v, K, or a register
extern const Operator payload;            // its operand, whose number is the metavariable: n, or `raise E e`
extern const Operator substitution;       // e[v / x], with the operands e and v
extern const Operator type_substitution;  // e[a / X], with the annotation a
extern const Operator plugged;            // K[e]
extern const Operator hole;               // []
extern const Operator call;               // f(…) or H(l), whose operand is a list
extern const Operator list;               // an argument and the rest, down to `hole`
extern const Operator arithmetic;         // {…}; its number is an index into `Schema::sums`

/// Whether the node is one of those, and so no form of the language.
inline bool owns(const Term& node) { return node.op().full_name().starts_with("schema/"); }
/// The form, whether its number is written out or is a metavariable.
inline Term without_payload(const Term& node) { return node.is(payload) ? node[0] : node; }
}  // namespace schema

/// The metavariables of one rule. Those for types are numbered as they are met.
class Schema final : public Metasyntax {
 public:
  /// The first `reserved` numbers are not given out. Terms are read in `language`, by default the dialect's.
  explicit Schema(const Dialect& dialect, std::size_t reserved = 0, const Signature* language = nullptr);

  /// The whole phrase, in the dialect's language or in the one that it embeds.
  Term term(const Phrase& phrase, bool embedded = false);
  Type type(const Phrase& phrase);
  /// A type at the start of the phrase, and the rest.
  std::pair<Type, Phrase> leading_type(const Phrase& phrase);
  /// The variable of that name, or a new one for an empty name.
  Type variable(std::string_view name, Sort sort);
  /// Any sort but a type variable's is that of its outermost former or metavariable.
  void require_sort(const Phrase& phrase, const Type& type, Sort sort) const;
  /// A premise on types: `a <: b`, `a = b`, `X not in a`… It is added to `conditions`.
  void condition(const Phrase& phrase);
  /// The conditions so far, with those that calls and substitutions in types stand for. They then have that
  /// text.
  std::vector<Condition> take_conditions(const std::string& text);

  /// Throws the mistake at a node of a term that this has read.
  [[noreturn]] void fail(const Term& node, const std::string& cause) const;
  std::optional<Metavariable> sort_of(const Term& node) const;

  std::vector<std::string> names;  // by variable
  std::vector<Sort> sorts;
  std::vector<Condition> conditions;
  struct Sum {
    Phrase phrase;
    const Operator* literal;
  };
  std::vector<Sum> sums;
  std::set<std::string, std::less<>> functions;  // on terms
  bool any_word_is_a_type = false;               // as in the patterns of a denotation

 private:
  Type read_type(Lexer& lexer, const std::function<Type()>& part) override;
  std::span<const TypeFormer* const> more_formers() const override { return dialect_.other_formers; }
  bool starts(const Lexer& lexer) const override;
  Term read(Reader& reader) override;
  bool stands_for_payload(const Operator& op, const Token& token) const override;
  Term with_payload(const Term& term, const Token& metavariable) override;
  std::vector<const Operator*> notations(const Signature& language) const override;
  const Signature& inside(const Signature& language, const Operator& op) const override;
  [[noreturn]] void unknown(const Token& word) const override;

  /// From the bracket at the lexer to its partner.
  Phrase bracketed(const Lexer& lexer) const;
  Term read_substitutions(Reader& reader, Term body);
  Term read_call(Reader& reader, const Token& name);

  const Dialect& dialect_;
  const Signature* language_;
  std::optional<Phrase> current_;
  std::vector<std::pair<Span, Parsed>> read_;
};

}  // namespace lockstep::definitions
