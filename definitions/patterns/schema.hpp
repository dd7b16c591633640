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
  /// It must give that, or a natural where an integer is wanted.
  patterns::Arithmetic arithmetic(const Phrase& phrase, Payload wanted = Payload::natural);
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
  // Dots and indices, in list_schema.cpp.
  /// The number of the cursor of those dots, or of that `for each`.
  std::size_t cursor_of(const Phrase& each);
  /// The variable of that name among the types. If it has an index, it is a member of its family.
  Type type_variable(std::string_view name, Sort sort, const Span& place);
  /// The list that has `element` for each item of the cursor. The conditions on its members go with it.
  Type each(std::size_t cursor, const Type& element = {});
  /// Says that those families have the length of all others with that cursor's last index.
  void tie(std::size_t cursor, std::span<const std::uint32_t> families);
  /// Calls `read()`, within the `for each` of the premise if it has one.
  template <class F>
  void within(const tree::Premise& premise, const F& read) {
    const char outer = std::exchange(universal_, premise.each ? (*premise.each)[0].text.back() : universal_);
    read();
    universal_ = outer;
  }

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
  bool starts_type(const Token& word) const override;
  std::optional<Sort> sort_of_variable(const Type& variable) const override;
  std::span<const TypeFormer* const> more_formers() const override { return dialect_.other_formers; }
  bool starts(const Lexer& lexer) const override;
  Term read(Reader& reader) override;
  bool stands_for_payload(const Operator& op, const Token& token) const override;
  Term with_payload(const Term& term, const Token& metavariable) override;
  std::vector<const Operator*> notations(const Signature& language) const override;
  const Signature& inside(const Signature& language, const Operator& op) const override;
  bool is_word(const Operator& op, const Token& token) const override;
  const Lexer::Respellings* respellings() const override { return &current_->span().source->respellings; }
  bool repeats(const Token& dots, std::size_t offset, std::string_view separator) const override;
  Term repeated(const Term& list, const Token& dots) override;
  Type read_label(Lexer& lexer) override;
  Type list_with_dots(std::span<const Element> elements) override;
  Sorting sorting(const Term& node, Sorts wanted) const override;
  [[noreturn]] void unknown(const Token& word) const override;

  Pattern read_whole(const Phrase& phrase, const Signature& language, Sorts wanted);
  Callable* callable(std::string_view name) const;

  void relation(const tree::Premise& premise);
  /// What is between a bracket and its partner.
  Phrase bracketed(const Lexer& lexer) const { return bracketed(lexer.peek()); }
  Phrase bracketed(const Token& opener) const;
  // Arithmetic, in arithmetic.cpp.
  patterns::Arithmetic sum_of(const Phrase& phrase);
  patterns::Arithmetic factor_of(const Phrase& phrase);
  patterns::Arithmetic called(const Phrase& phrase);
  patterns::Arithmetic converted(patterns::Arithmetic sum, Payload wanted, const Phrase& place) const;
  bool is_sum(const Phrase& inside) const;

  std::size_t cursor_of(char name, char last, const Span& place);
  /// If the new metavariable has an index, it joins its cursor.
  std::size_t indexed(std::size_t unknown);
  std::optional<Member> member(std::string_view name, const Span& place) const;
  Type family_of_types(const Member& member);
  void pointwise(std::vector<Type> elements, const std::vector<Type>& lists, std::vector<Condition> body,
                 const std::vector<Type>& shared);
  Type appended(const Type& front, const Type& back);
  void plain_condition(const tree::Premise& premise);

  Term read_substitutions(Reader& reader, Term body);
  Term read_call(Reader& reader, const Token& name);
  Term read_sum(Reader& reader);
  Term read_part(Reader& reader, const Phrase& part);
  Term read_map(Reader& reader, const MapSort& sort, Term map);
  Pattern pattern_of_dots(const Term& term, const Span& place);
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
  char universal_ = 0;  // the index of the `for each` that is being read
  std::map<std::size_t, std::set<std::uint32_t>>
      tied_;  // by the metavariable for a length, families that have it
};

/// For the form that a typing rule or a clause is for. Fails with `otherwise` at an operand that is no
/// metavariable.
void require_distinct_operands(const Schema& schema, const Pattern& form, const std::string& otherwise);

/// Where a case only picks from `l1 : a1, ..., ln : an`, it need not take that apart into its labels and its
/// types.
void pick_from_entries(TypeHelper::Case& own);

}  // namespace lockstep::definitions
