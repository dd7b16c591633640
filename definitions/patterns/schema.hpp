// Reads patterns for types and for terms, as they are written: in the language's notation, with metavariables.
#pragma once

#include <unordered_map>

#include "lockstep/definitions/patterns/pattern.hpp"
#include "lockstep/syntax/notation/metasyntax.hpp"
#include "lockstep/syntax/notation/parser.hpp"

namespace lockstep::definitions {

/// A function on terms, as patterns see it. Its sorts are what its cases and its uses have in common so far; or
/// none, for one that takes several. They serve only to choose among overloads.
struct Callable {
  const Relation* function = nullptr;
  std::vector<Sorts> parameters{};
  Sorts result = sorts::any;
};
using Callables = std::map<std::string, Callable, std::less<>>;

/// The reader of one rule. It numbers the metavariables as it meets them. Everything throws `Mistake`.
class Schema final : public Metasyntax {
 public:
  /// The first `reserved` numbers of types are not given out. Terms are read in `language`, by default the
  /// dialect's.
  explicit Schema(const Dialect& dialect, std::size_t reserved = 0, const Signature* language = nullptr);

  /// The whole phrase, in the dialect's language or in the one that it embeds.
  Pattern term(const Phrase& phrase, bool embedded = false);
  /// A term of one of those sorts; or a type, `wrapped`, if the schema `is_relational`.
  Pattern argument(const Phrase& phrase, Sorts wanted = sorts::any);
  /// The sorts that the latest term could have been read as.
  Sorts possible() const { return possible_; }
  /// Whether it is a type, going by its first word.
  bool is_type(const Phrase& phrase) const;
  patterns::Arithmetic arithmetic(const Phrase& phrase);
  Type type(const Phrase& phrase, Sort sort = 0);
  /// A type at the start of the phrase, and the rest.
  std::pair<Type, Phrase> leading_type(const Phrase& phrase, Sort sort = 0);
  /// Any sort but a type variable's is that of its outermost former or metavariable.
  void require_sort(const Phrase& phrase, const Type& type, Sort sort) const;
  /// A premise on types: `a <: b`, `a = b`, `X not in a`… It is added to `conditions`.
  void condition(const tree::Premise& premise);
  /// The conditions so far, with those that calls and substitutions in types stand for. They then have that
  /// text.
  std::vector<Condition> take_conditions(const std::string& text);

  const Dialect& dialect() const { return dialect_; }
  /// The number of the metavariable with that name.
  std::size_t unknown(std::string_view name, const Span& place);
  /// The one at the root of a pattern that this has read, which must have one.
  const Unknown& operator[](const Pattern& pattern) const { return unknowns.terms[pattern.unknown()]; }
  /// With all that an `Instance` needs of them.
  Unknowns finished();

  Unknowns unknowns;
  std::vector<Condition> conditions;
  Callables* functions = nullptr;
  bool is_relational = false;       // then it has `_`, and types among its terms
  bool is_trial = false;            // then the sorts of the functions learn nothing from it
  bool is_concrete = false;         // then any other word is a name or a free variable, as in a query
  bool any_word_is_a_type = false;  // as in the patterns of a denotation
  bool renames_captured = false;    // the binders that sugar brings, where names are all that counts

 private:
  Type read_type(Lexer& lexer, const std::function<Type()>& part) override;
  std::optional<Sort> sort_of_variable(const Type& variable) const override;
  std::span<const TypeFormer* const> more_formers() const override { return dialect_.other_formers; }
  bool starts(const Lexer& lexer) const override;
  Term read(Reader& reader) override;
  bool stands_for_payload(const Operator& op, const Token& token) const override;
  Term with_payload(const Term& term, const Token& metavariable) override;
  std::vector<const Operator*> notations(const Signature& language) const override;
  const Signature& inside(const Signature& language, const Operator& op) const override;
  bool is_word(const Token& token) const override;
  Sorting sorting(const Term& node, Sorts wanted) const override;
  [[noreturn]] void unknown(const Token& word) const override;

  Pattern read_whole(const Phrase& phrase, const Signature& language, Sorts wanted);
  Callable* callable(std::string_view name) const;

  void relation(const tree::Premise& premise);
  /// What is between a bracket and its partner.
  Phrase bracketed(const Lexer& lexer) const { return bracketed(lexer.peek()); }
  Phrase bracketed(const Token& opener) const;
  patterns::Arithmetic called(const Phrase& phrase);
  Term read_substitutions(Reader& reader, Term body);
  Term read_call(Reader& reader, const Token& name);
  Term read_sum(Reader& reader);
  Term read_part(Reader& reader, const Phrase& part);
  Term read_map(Reader& reader, const MapSort& sort, Term map);
  Pattern pattern_of_call(const Term& term, const Span& place);
  Pattern pattern_of_metavariable(const std::string& name, const Span& place);
  /// The parser makes terms. So `read` gives it placeholders, and this turns the whole into a pattern.
  Pattern pattern_of(const Term& term);
  Pattern pattern_of_form(const Term& term, const Span& place);
  std::size_t variable(std::string_view name, const Span& place, bool is_binder);
  std::optional<Pattern> own_hole() const;

  const Dialect& dialect_;
  const Signature* language_;
  std::optional<Phrase> current_;
  std::unordered_map<const void*, std::size_t> offsets_;  // of the nodes that were parsed
  Sorts possible_ = sorts::any;
  std::vector<Pattern::Computed> sums_;
  std::vector<std::size_t> scope_;  // the unknowns that forms bind around what is being read
  std::vector<Name> type_binders_;
};

/// For the form that a typing rule or a clause is for. Fails with `otherwise` at an operand that is no
/// metavariable.
void require_distinct_operands(const Schema& schema, const Pattern& form, const std::string& otherwise);

}  // namespace lockstep::definitions
