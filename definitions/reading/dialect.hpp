// A definition's *dialect* is what its sections have declared: its metavariables, keywords, forms and types.
// The later sections are written in it.
#pragma once

#include <map>
#include <set>

#include "lockstep/definitions/document.hpp"
#include "lockstep/opsem/patterns/pattern.hpp"
#include "lockstep/semantics/denotation/formula.hpp"

namespace lockstep::definitions {

struct Metavariable {
  enum class Kind : std::uint8_t {
    term,
    subset,   // `index` is among the signature's
    context,  // `index` is among the dialect's
    type,     // `index` is its sort
    names,    // likewise
    type_variable,
    natural,
    pointer,  // `index` is that of its state
    state,    // likewise
    variable,
  };
  Kind kind;
  std::size_t index = 0;

  /// "a term", "a type"…
  std::string_view description() const;
};

/// One alternative of a grammar.
struct Alternative {
  Phrase phrase;
  std::string home;          // the language that has it
  std::string mark{};        // its level
  bool is_own_mark = false;  // and not that of a later alternative on its line
  bool run_time = false;
  bool inside = false;      // `in OTHER`: it stands where a term of the embedded language does
  bool empty = false;       // a type that is meant to have no closed term
  std::uint32_t ticks = 0;  // to enter a frame
};

/// `a, b ::= … | …`
struct Production {
  Phrase head;
  std::vector<std::string> letters;
  std::string label;  // "types", "terms", "values", "contexts", "names" or "subset"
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
};

struct StateText {
  std::string name;
  Phrase phrase;
  std::optional<Phrase> initial;  // of a register
};

/// The sorts of the further indices: before the `|-`, and after the type.
struct Judgment {
  std::vector<Sort> left;
  std::vector<std::pair<std::string, Sort>> right;  // each with the token before it
};

struct Dialect {
  /// Reads the syntax, the typing and the sugar. Throws `Mistake`.
  explicit Dialect(const Document& text);

  std::optional<Metavariable> metavariable(std::string_view word) const;
  bool is(const Token& token, Metavariable::Kind kind) const;
  /// The form of an operator of this dialect, or null.
  const Form* form_of(const Operator& op) const;
  /// The lines in force, but for inherited ones about a form that has been removed.
  std::vector<Line> lines(Section section) const;
  Phrase phrase(const Span& span) const { return Phrase(span, symbols); }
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
  Judgment judgment;
  std::map<std::string, TypeHelper*, std::less<>> helpers;
  Lexer::Symbols symbols;
  std::set<std::string, std::less<>> keywords;       // and symbols, of terms
  std::set<std::string, std::less<>> type_keywords;  // likewise, of types
  std::vector<std::pair<std::string, std::size_t>>
      removed;  // the keyword of a form, and the layer that removed it
};

/// The parts of `program JUDGMENT has type T, runs as TERM, and denotes FORMULA`. Each may be absent.
struct ProgramLine {
  explicit ProgramLine(const Dialect& dialect);
  std::optional<Phrase> premises;
  std::optional<Phrase> type;
  std::optional<Phrase> runs_as;
  std::optional<Phrase> denotes;
};

/// The premises and the conclusion of `… and … ==> …`, or of `… when … and …`.
struct RuleParts {
  explicit RuleParts(const Phrase& whole);
  std::vector<Phrase> premises;
  Phrase conclusion;
};

/// `LEFT --> RIGHT`, and then its ticks, conditions and actions.
struct ReductionParts {
  ReductionParts(const Dialect& dialect, const Phrase& whole);
  Phrase left;
  Phrase right;
  Phrase tail;
};

/// Among the glued tokens of a line of sugar, the `=` that parts its sides. Either may have one of its own.
std::size_t sugar_sign(const Dialect& dialect, const Line& line);

/// In the order of `Level`.
inline constexpr auto level_names = std::to_array<std::string_view>(
    {"binding", "sequence", "branching", "assignment", "disjunction", "conjunction", "comparison", "cons",
     "sum", "product", "power", "application", "atom"});

// The readers, in the order in which they run. Each throws `Mistake`.

void read_grammars(Dialect& dialect);
void read_formers(Dialect& dialect);
void read_forms(Dialect& dialect);
void read_typing(Dialect& dialect);
/// Finds the usual abbreviations, which the parser knows, and gives their forms their roles.
void read_usual_sugar(Dialect& dialect);
void read_other_sugar(Dialect& dialect);
void read_subsets(Dialect& dialect);
/// The frames of each grammar of contexts. The first is that of the machine's own.
std::vector<std::vector<patterns::Frame>> read_contexts(const Dialect& dialect);
/// Adds the dialect's machine, after that of the language that it embeds.
void read_reduction(const Dialect& dialect, patterns::System& system);

struct DenotedState {
  std::size_t table;                  // of the machine
  std::optional<std::size_t> effect;  // its state; none for the store
};
/// Likewise its denotation. Returns what it says of the machine's state.
std::vector<DenotedState> read_denotation(const Dialect& dialect, formulas::System& system);

/// Refuses notations that make a program read two ways, and types that no term can have.
void check_notation(const Dialect& dialect);

/// The pieces of a notation, for a form or for sugar.
Form form_of(const Dialect& dialect, const Alternative& alternative);
/// The same parts give the same operator, so that a term of a language is one of its mutants too.
std::shared_ptr<const Operator> shared_operator(const Operator::Parts& parts);
/// The same name gives the same kind, so that the two engines make equal events.
const EventKind& event_named(std::string_view name);

}  // namespace lockstep::definitions
