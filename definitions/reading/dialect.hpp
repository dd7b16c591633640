// A definition's *dialect* is what its sections have declared: its metavariables, keywords, forms and types.
// The later sections are written in it.
#pragma once

#include <map>
#include <set>

#include "lockstep/definitions/reading/relations.hpp"
#include "lockstep/definitions/tree/entry.hpp"
#include "lockstep/opsem/patterns/pattern.hpp"
#include "lockstep/semantics/denotation/formula.hpp"

namespace lockstep::definitions {

struct Dialect;

struct Metavariable {
  enum class Kind : std::uint8_t {
    term,     // `index` is its sort, which may be one of maps
    subset,   // `index` is among the signature's
    context,  // `index` is among the dialect's
    type,     // `index` is its sort
    names,    // likewise
    type_variable,
    natural,  // or an integer or a string; `index` is then 1 or 2
    word,     // a name of an open set, or a label; `index` is its sort of terms

    pointer,  // `index` is that of its state
    state,    // likewise
    variable,
  };
  Kind kind;
  std::size_t index = 0;

  /// "a term", "a type"…
  std::string_view description() const;
  /// Of one for a number or a string.
  Payload payload() const;
};

/// An alternative in force. A level is also for the infix alternatives before it on its line that have no mark.
struct Alternative : tree::Alternative {
  std::string home{};         // the language that has it
  bool is_own_level = false;  // and not that of a later alternative
};

/// `a, b ::= … | …`
struct Production {
  Phrase head;
  std::vector<std::string> letters;
  std::string label;  // the word that starts its line, or would: "types", "terms", "labels"…; or "subset"
  std::vector<Alternative> alternatives;
  Metavariable sort{Metavariable::Kind::term};
};

/// A form of term. Its name and its binding come from its typing rules.
struct Form {
  Alternative text;
  Operator::Parts parts;
  std::vector<Sort> annotation_sorts{};
  std::vector<std::size_t> contexts{};  // the operands that are contexts
  std::vector<std::size_t> type_binders{};
  std::optional<std::size_t> state{};  // that its number points into
  std::optional<Sort> names{};
  bool is_boundary = false;
  std::vector<TypingRule> rules{};
  Span first_rule{};
  std::shared_ptr<const Operator> op{};
  std::optional<TermSort> words{};  // the open set that its name is of
  std::optional<TermSort> map{};    // if it is the `{}` or the `M[X := n]` of that sort
  Row sorted{nullptr, {}, {}, {}};  // with only what it says of sorts
  std::vector<Form> items{};        // one for each of its lists
  std::size_t operand = 0;          // of an item: the one that its list is
  Dots dots{};                      // likewise, its own

  /// Makes its operator, and those of its items, with that name. Returns its row, without rules.
  Row declare(const Dialect& dialect, const std::string& full_name);
};

/// A sort of finite maps. One is a term: `{}[X := 1][Y := 2]`, with its keys in order.
struct MapSort {
  TermSort sort;
  Metavariable key;
  Metavariable value;
  const Operator* empty = nullptr;
  const Operator* update = nullptr;
  Term fallback{};  // its `default`
};

struct StateText {
  std::string name;
  Phrase phrase;
  std::optional<Phrase> initial;  // of a register
  std::string key{};              // of a table
  bool is_keyed = false;          // by names; then `initial` is its default, if it has one
};

/// A form of typing. Its further indices are arguments of the signature's former `judgment`, from `first` on.
struct Judgment {
  std::vector<std::string_view> notation;             // as a `tree::Typing` has it
  std::vector<Sort> left{};                           // the sorts of the indices before the `|-`
  std::vector<std::pair<std::string, Sort>> right{};  // and after the type, each with the token before it
  std::size_t first = 1;
  Sorts gives = 0;  // of the term that it puts out
  std::optional<Phrase> declared{};
};

struct Dialect {
  /// Reads the syntax, the typing and the sugar. Throws `Mistake`.
  explicit Dialect(const Document& text);

  std::optional<Metavariable> metavariable(std::string_view word) const;
  bool is(const Token& token, Metavariable::Kind kind) const;
  /// The form of an operator of this dialect, or null.
  const Form* form_of(const Operator& op) const;
  std::size_t subset_of(const tree::OfGrammar& premise) const {
    return premise.letter ? metavariable((*premise.letter)[0].text)->index : 0;
  }
  bool is_label(const Metavariable& sort) const {
    return sort.kind == Metavariable::Kind::word && (label_sorts & sorts::only(sort.index)) != 0;
  }
  /// The form that is just such a number or string, or null.
  const Operator* literal(Payload payload) const;
  /// Whether each word of it is a metavariable for a number, a location or a name.
  bool is_arithmetic(const Phrase& phrase) const;
  /// The lines in force, but for inherited ones about a form that has been removed.
  std::vector<Line> lines(Section section) const;
  /// Those, parsed. Ask only once the symbols that they may have are known.
  const std::vector<Entry>& entries(Section section) const;
  /// The line `program`, or null.
  const tree::Program* program() const;
  /// Whether programs run as another term altogether, and not just inside a form.
  bool translates() const;
  Phrase phrase(const Span& span) const { return Phrase(span, symbols); }
  /// What may stand in a place that the metavariable describes.
  Sorts sorts_of(const Metavariable& sort) const;
  /// The sorts of the places where it may stand itself.
  Sorts places_of(const Metavariable& sort) const;
  /// Null unless it is a sort of maps.
  const MapSort* map_of(const std::optional<Metavariable>& sort) const;
  /// The message for a word that is not what is `wanted` there.
  std::string misplaced(std::string_view word, std::string_view wanted) const;

  Document document;
  std::unique_ptr<Dialect> embedded;
  std::shared_ptr<Signature> signature;

  std::vector<Production> productions;
  std::map<std::string, Metavariable, std::less<>> metavariables;
  std::vector<Form> forms;
  std::vector<std::pair<const TypeFormer*, Alternative>> formers;
  std::vector<const TypeFormer*> other_formers;  // names as types, and the embedded language's
  std::vector<StateText> state;
  std::vector<Judgment> judgments;  // the first is `e : a`
  std::vector<std::string_view> type_signs{"<:",
                                           "::"};  // of the relations on types that may stand under `typing`
  std::map<std::string, std::vector<std::string>, std::less<>>
      rule_variables;  // by typing rule, the names of its types
  std::map<std::string, TypeHelper*, std::less<>> helpers;
  Lexer::Symbols symbols;
  std::set<std::string, std::less<>> keywords;       // and symbols, of terms
  std::set<std::string, std::less<>> type_keywords;  // likewise, of types
  std::vector<std::pair<std::string, std::size_t>>
      removed;  // the keyword of a form, and the layer that removed it
  std::map<std::string, std::string, std::less<>> replaced;  // a word that a later `::=` has dropped, and how

  bool is_typed;
  Sorts label_sorts = 0;
  std::vector<MapSort> maps;
  std::vector<std::size_t>
      narrowings;                   // by sort of terms: if it is inside another, the subset that has its forms
  std::vector<Sorts> subset_sorts;  // by subset, once those have been read
  std::vector<Notation> relations;  // the last is the machine's
  std::set<std::string, std::less<>> term_functions;  // of `helpers`

 private:
  mutable std::map<Section, std::vector<Entry>> entries_;
};

// The readers, in the order in which they run. Each throws `Mistake`.

void read_grammars(Dialect& dialect);
void read_formers(Dialect& dialect);
void read_forms(Dialect& dialect);
/// Gives the forms their sorts and their levels, once all are there.
void sort_forms(Dialect& dialect);
void read_declarations(Dialect& dialect);
/// Names a form that has no typing rule, and gives its binders their scopes.
void complete_untyped_form(const Dialect& dialect, Form& form);
/// Makes that binder of the item one of the form's own, once for each item. Returns its index among those.
std::size_t spread_binder(Form& form, Form& item, std::size_t binder, const Phrase& place);
/// In a language with no `typing`, gives every term the one type.
void type_trivially(Dialect& dialect);
void read_judgments(Dialect& dialect);
/// Whether a line of `typing` or `helpers` is a case of a helper, and no typing rule.
bool is_helper(const Dialect& dialect, const Entry& entry);
void read_helpers(Dialect& dialect);
void read_typing(Dialect& dialect);
/// Finds the usual abbreviations, which the parser knows, and gives their forms their roles.
void read_usual_sugar(Dialect& dialect);
void read_other_sugar(Dialect& dialect);
void read_subsets(Dialect& dialect);
/// The frames of each grammar of contexts. The first is that of the machine's own.
std::vector<std::vector<patterns::Frame>> read_contexts(const Dialect& dialect);
/// Adds the dialect's machine, after that of the language that it embeds.
struct Relations;
void read_reduction(const std::shared_ptr<Relations>& relations, patterns::System& system);
/// The closed term that a register starts with, or that is a default.
Term constant_of(const Dialect& dialect, const Phrase& phrase, Sorts wanted = sorts::any);

struct DenotedState {
  std::size_t table;                  // of the machine
  std::optional<std::size_t> effect;  // its state; none for the store
};
/// Likewise its denotation. Returns what it says of the machine's state.
std::vector<DenotedState> read_denotation(const Dialect& dialect, formulas::System& system);

/// Refuses notations that make a program read two ways, and types that no term can have.
void check_notation(const Dialect& dialect);

/// The pieces of a notation, for a form or for sugar.
Form form_of(const Dialect& dialect, const Alternative& alternative, TermSort own = 0);
/// The same parts give the same operator, so that a term of a language is one of its mutants too.
std::shared_ptr<const Operator> shared_operator(const Operator::Parts& parts);
/// The same name gives the same kind, so that the two engines make equal events.
const EventKind& event_named(std::string_view name);

}  // namespace lockstep::definitions
