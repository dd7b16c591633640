// A signature is the table that the parser, inference, the generators and the shrinker all read.
#pragma once

#include <functional>
#include <memory>

#include "lockstep/syntax/runs/run.hpp"
#include "lockstep/syntax/terms/term.hpp"
#include "lockstep/syntax/types/typing_rule.hpp"

namespace lockstep {

class Signature;
struct Derived;

/// A language may have several grammars of terms, such as commands and expressions. 0 is that of its programs.
using TermSort = std::uint8_t;
/// A set of those, with a bit for each.
using Sorts = std::uint64_t;
namespace sorts {
constexpr Sorts only(std::size_t sort) { return Sorts{1} << sort; }
inline constexpr std::size_t most = 58;
inline constexpr TermSort of_lists = 58;  // what a row has for an operand that is a list
// What a relation may take besides.
inline constexpr Sorts integers = only(59);
inline constexpr Sorts strings = only(60);
inline constexpr Sorts types = only(61);
inline constexpr Sorts variables = only(62);
inline constexpr Sorts numbers = only(63);
inline constexpr Sorts declared = only(most) - 1;
inline constexpr Sorts any = UINT64_MAX;
}  // namespace sorts

/// Makes the operands of a row closed terms of another language, as those of `embed` are.
struct Boundary {
  std::shared_ptr<const Signature> inner;
  std::vector<const TypeFormer*> convertible;  // what the annotation may be built from
  std::function<Type(const Type&)> translate;  // from the annotation to the rule's `inner`

  bool converts(const Type& type) const;
};

/// An operator with its typing rules.
struct Row {
  const Operator* op;
  TypingRule rule;
  Probe probe;
  std::optional<Boundary> boundary;
  std::vector<TypingRule> alternatives{};  // further rules for the same form
  std::vector<Type> names{};               // the operator's, as types
  std::vector<Sort> annotation_sorts{};    // those past its end are types of terms

  Sorts sorts = 1;                        // that its terms are of
  std::vector<TermSort> operand_sorts{};  // those past its end are 0
  std::size_t overload = 0;               // unless it is 0, the forms that share it have one notation
  bool is_apart = false;                  // no program, and no state of the machine, can have it
  std::vector<Nat> words{};               // the few that programs use, for a `Payload::word`
  std::vector<Row> items{};               // Internal: by operand, the row of its items if it is a list
  bool is_target = false;                 // a program has it only once it is translated

  bool is_of(TermSort sort) const { return (sorts >> sort & 1U) != 0; }
  TermSort operand_sort(std::size_t index) const {
    return index < operand_sorts.size() ? operand_sorts[index] : TermSort{0};
  }
  Sort annotation_sort(std::size_t index) const {
    return index < annotation_sorts.size() ? annotation_sorts[index] : Sort{0};
  }
  /// The number of a term, as its rule's `payload` has it.
  Type payload_type(const Nat& number) const;
  std::size_t rules() const { return 1 + alternatives.size(); }
  const TypingRule& rule_at(std::size_t index) const { return index == 0 ? rule : alternatives[index - 1]; }
};

/// An alternative in the grammar of a subset of the terms, such as `cons v v` among the values.
struct Shape {
  static constexpr std::size_t any = SIZE_MAX;

  const Operator* op = nullptr;  // null for a metavariable
  std::size_t subset = any;      // of a metavariable
  std::optional<Nat> number{};   // if the payload must be this one
  std::vector<Shape> operands{};
  bool somewhere = false;           // it may be at any depth below this place, as in `F[shift k -> e]`
  std::vector<Type> annotations{};  // patterns for its types; none if any will do
};

/// Whether the term's types are instances of those patterns.
bool has_annotations(const Term& term, std::span<const Type> patterns);

/// A notation that the parser expands. Its operands have the scopes that they have in the expansion.
struct Abbreviation {
  const Operator* op;
  /// It has `abbreviated` for each operand, a variable for each type, and the notation's names for binders.
  Term expansion;
  /// In place of that, if the notation has lists: the abbreviation for those lengths. It throws
  /// `std::invalid_argument` with the cause if there is none.
  std::function<const Abbreviation&(std::span<const std::uint32_t> lengths)> unrolled{};
};
inline const Operator abbreviated{"sugar/operand", "<nat>", Level::atom, "", Role::run_time};

/// What the generator needs to know and the typing rules do not tell: how to write a loop that ends, as in
/// `if n then … f (n - 1) … else …`, how to show a number, and whether programs can start threads.
struct Abilities {
  const Operator* test = nullptr;     // its first operand is a number, or else the result of `compare`
  const Operator* compare = nullptr;  // with n, or with n and 0, it tells whether n is 0
  std::size_t on_zero = 0;            // the operand that it takes at 0
  const Operator* less = nullptr;     // with n, or with n and 1, it gives n - 1
  const Operator* show = nullptr;     // with a number, it makes an event
  bool spawns = false;                // its programs need schedules

  /// Where there are variables to assign: programs such as `X := 7; while 1 <= X do X := X - 1`, which go round
  /// about that often. In each, the loop comes second, and its body is that operand of it.
  static constexpr std::uint64_t rounds = 7;
  std::vector<Term> loops{};
  std::size_t loop_body = 0;
  Type command{};  // the type of those
};

class Signature {
 public:
  enum class Use : std::uint8_t { unrestricted, affine, linear };

  explicit Signature(std::string name, Use use = Use::unrestricted) : name_(std::move(name)), use_(use) {}

  void rename(std::string name) { name_ = std::move(name); }
  void add(const TypeFormer& former);
  /// The formers of its rule must have been added. Throws `std::invalid_argument`.
  void add(const Operator& op, std::optional<Boundary> boundary = {});
  /// The same with any typing rules, of which one must hold. A run-time form may have none.
  void add_row(Row added);
  /// Replaces the typing rule of `op`, here or inside a boundary, by one with the same binders.
  void retype(const Operator& op, std::string_view typing);
  /// The language inside the boundary of `op`, to change it.
  Signature& own_inside(const Operator& op);
  void set_use(Use use) { use_ = use; }

  const std::string& name() const { return name_; }
  /// Whether a variable is used at most once. Where it `is_linear`, that is exactly once.
  bool is_affine() const { return use_ != Use::unrestricted; }
  bool is_linear() const { return use_ == Use::linear; }
  const std::vector<const TypeFormer*>& formers() const { return formers_; }
  const std::vector<Row>& rows() const { return rows_; }
  /// Null when `op` is not of this language.
  const Row* row(const Operator& op) const {
    return op.id() < positions_.size() && positions_[op.id()] != 0 ? &rows_[positions_[op.id()] - 1] : nullptr;
  }
  /// The first operator with that role, or null.
  const Operator* with_role(Role role) const;
  /// The language of the operands of `op`.
  const Signature& inside(const Operator& op) const;
  /// Its rows, and those of the languages inside its boundaries.
  std::vector<const Row*> all_rows() const;
  /// Whether each form has one rule that unification alone decides, and no type binds a variable.
  bool is_plain() const {
    return plain_ && !subsumption && judgments.empty() && bridges.empty() && !is_linear() &&
           (!program || program->is_plain());
  }
  /// Whether the term is of one of the `subsets`. A variable counts as a value.
  bool is_in(std::size_t subset, const Term& term) const { return is_in(subset, term, true); }
  /// The same by the grammar alone, as relations ask it.
  bool is_strictly_in(std::size_t subset, const Term& term) const { return is_in(subset, term, false); }

  bool has_sorts() const { return sort_names.size() > 1 + label_sorts; }
  /// Internal: whether a form or a type has a list.
  bool has_lists() const { return has_lists_; }
  /// Whether the term is of that sort, each part of it of the sort that its place has, and each list one that
  /// the notation can write.
  bool is_sorted(const Term& term, TermSort sort = 0) const;

  /// Internal: whether a name that a generator makes up, a letter and perhaps digits, is a keyword.
  bool is_keyword(Name name) const { return std::ranges::count(short_keywords_, name) > 0; }
  /// Internal: whether such names may need `legible`, as some are keywords, or one binder has several scopes.
  bool has_awkward_names() const { return shares_binders_ || !short_keywords_.empty(); }
  /// Internal: for a notation that is no row.
  void note_names(const Operator& op);

  /// `fun x -> body` and `let x = bound in body`, in a language with a function and an application.
  Term function(Name parameter, Term body) const;
  Term let(Name name, Term bound, Term body) const;

  /// If the judgment has further indices, the former that holds the type and then those.
  const TypeFormer* judgment = nullptr;
  /// If given, its one premise is what a whole program must satisfy, and its conclusion is the program's type.
  std::optional<TypingRule> program;
  /// If given, a rule with one premise that applies to every term, after the rule of its form.
  std::optional<TypingRule> subsumption;
  /// The grammars that rules may restrict an operand to. The first is that of the values.
  std::vector<std::vector<Shape>> subsets;
  std::vector<Abbreviation> abbreviations;
  std::vector<const TypeHelper*> helpers;
  /// The letter for type variables, in a language that has them.
  std::string type_variable;
  /// The left sides of the reductions, as far as programs can write them.
  std::vector<Shape> redexes;
  Abilities abilities;
  /// Operators, formers and helpers that are not static live as long as this does.
  std::vector<std::shared_ptr<const void>> owned;
  /// By sort of terms, its first metavariable.
  std::vector<std::string> sort_names;
  std::size_t label_sorts = 0;  // how many of those are sets of labels, which are no terms of programs
  /// In a language with no typing rules, the one type that all terms are given.
  Type untyped;

  /// One of several forms of typing, such as `e => a` beside `e <= a`.
  struct Judgment {
    const TypeFormer* tag;  // the last index of the former `judgment`
    std::string notation;   // with {0} for the term, {1} for its type, and {2} for the term that it puts out
  };
  /// Empty if there is only one.
  std::vector<Judgment> judgments;
  std::size_t usual_judgment = 0;  // that of programs
  /// Further rules for any term, whose premises are all about that term. Most pass from one judgment to
  /// another.
  std::vector<TypingRule> bridges;
  /// If given, it stands for `program` in the states of the machine.
  std::optional<TypingRule> preserved;
  /// If given, types are compared after this function.
  const TypeHelper* conversion = nullptr;
  /// Internal: gives each line of the term's derivation the term that it puts out.
  std::function<void(const Term&, std::span<Derived>)> elaborate;
  /// Internal: whether it has a rule for any term that stays in one judgment, so that checking is a search.
  bool is_declarative() const;
  /// Internal: a bit for each judgment that a derivation of that one may have.
  std::uint32_t judgments_under(std::size_t root) const;

 private:
  bool is_in(std::size_t subset, const Term& term, bool variables_are_values) const;
  bool has_shape(const Shape& shape, const Term& term, bool variables_are_values) const;
  bool has_sorted_parts(const Row& own, const Term& term) const;

  std::string name_;
  Use use_;
  bool plain_ = true;
  bool has_lists_ = false;
  bool shares_binders_ = false;
  std::vector<Name> short_keywords_;
  std::vector<const TypeFormer*> formers_;
  std::vector<Row> rows_;
  std::vector<std::size_t> positions_;  // by operator: one more than its place in `rows_`
};

/// A closed term with all that it needs to run.
struct Program {
  Term term;
  Type type;  // by which its value is read back; none when it was not checked
  Tape input;
  Budget budget;
};

}  // namespace lockstep
