// What the metavariables of a rule stand for: the one matcher of open terms finds that, and `build` uses it.
#pragma once

#include <bit>

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/definitions/patterns/pattern.hpp"

namespace lockstep::definitions {

/// A context may fit a term in several ways, and so may a substitution. One match takes one way, and these are
/// its choices. To find all ways, match anew for as long as there is a `next`.
class Branches {
 public:
  /// From 0 to `count` - 1.
  std::size_t among(std::size_t count);
  bool next();

 private:
  Vector<std::pair<std::size_t, std::size_t>> made_;  // each with its count
  std::size_t position_ = 0;
};

/// What works out the calls in a pattern, and pays for its substitutions.
class Evaluator {
 public:
  explicit Evaluator(const Dialect& language) : dialect(language) {}
  virtual ~Evaluator() = default;
  /// None if the function has no case for them.
  virtual Term call(const Pattern::Call& call, std::span<const Term> arguments) = 0;
  /// For a walk over a term with that many nodes. False if that is too much.
  virtual bool spend(std::size_t nodes) = 0;
  /// The same closure is mostly opened again and again, so the latest are kept.
  std::shared_ptr<const Opened> opened(const Term& form);

  const Dialect& dialect;

 private:
  std::vector<std::shared_ptr<const Opened>> opened_;
};

class Instance {
 public:
  /// All must outlive it. With an evaluator, a part of a pattern that `is_computed` is built and compared, so
  /// its metavariables must be known. `is_as_written` gives a binder that is matched its own name, and no fresh
  /// one.
  Instance(const Signature& language, const Unknowns& unknowns, Evaluator* evaluator = nullptr,
           bool is_as_written = false)
      : terms(unknowns.terms.size()),
        types(unknowns.type_names.size()),
        language_(&language),
        unknowns_(&unknowns),
        evaluator_(evaluator),
        is_as_written_(is_as_written) {}

  /// Extends the instance so that the pattern is the term. After a failure it may be partly extended.
  bool match(const Pattern& pattern, const Term& term, Branches& branches);
  /// After a match: gives each index that is open a position, and each member its item. False if none fits.
  bool settle(Branches& branches) {
    return (unknowns_->cursors.empty() && unknowns_->twins.empty()) || settle_lists(branches);
  }
  /// Every metavariable for a term must be known. An unknown binder is fresh, and any type will stand for an
  /// unknown one. None if the pattern divides by 0.
  Term build(const Pattern& pattern);

  /// Whether the metavariable may stand for the term.
  bool admits(std::size_t unknown, const Term& term) const;
  /// The atom of a variable, which is fresh if it has none yet.
  const Term& atom(std::size_t unknown);

  std::optional<Nat> compute(const patterns::Arithmetic& own);

  /// Which of the first `most_undone` metavariables for terms `match` has found, to `undo` the later ones.
  using Mark = std::uint64_t;
  static constexpr std::size_t most_undone = 64;
  Mark mark() const { return found_; }
  void undo(Mark mark) {
    for (Mark later = std::exchange(found_, mark) & ~mark; later != 0; later &= later - 1)
      terms[static_cast<std::size_t>(std::countr_zero(later))] = {};
  }
  const Unknowns& unknowns() const { return *unknowns_; }

  /// By unknown, or none: a variable is an atom, a context has a `hole`, and a number is a term that carries
  /// it.
  Vector<Term> terms;
  Vector<Type> types;

 private:
  friend class Loop;
  bool assign(std::size_t unknown, const Term& term);
  void set(std::size_t unknown, Term term) {
    terms[unknown] = std::move(term);
    found_ |= unknown < most_undone ? Mark{1} << unknown : 0;
  }
  bool match_form(const Pattern::Form& form, const Pattern& pattern, const Term& term, Branches& branches);
  bool match_operands(const Pattern& pattern, const Term& term, std::span<const Term> spread,
                      Branches& branches);
  bool match_binders(const Pattern::Form& form, const Term& term);
  bool match_as_written(const Pattern::Form& form, const Pattern& pattern, const Term& term,
                        Branches& branches);
  Term body_of(const Pattern::Form& form, const Term& term, std::size_t operand, std::span<const Term> spread);
  bool match_plugged(const Pattern& pattern, const Term& term, Branches& branches);
  bool match_substitution(const Pattern& pattern, const Term& term, Branches& branches);
  Term build_plain(const Pattern::Form& form, const Pattern& pattern);
  void add_binders(const Pattern::Form& form, Vector<Term>& atoms, Vector<Name>& names);
  Term build_form(const Pattern::Form& form, const Pattern& pattern);
  /// That a metavariable stands for, or that is `computed`.
  Term number(std::size_t unknown);
  /// In an equation a variable counts as a value. A relation goes by the grammar.
  bool is_in(std::size_t subset, const Term& term) const;
  bool is_context(const Unknown& context, const Term& term) const;
  Term build_computed(const Pattern& pattern);
  Type build(const Type& pattern);
  // Lists, in repetition.cpp. `spread` has the atoms that the items of a list bind for their form.
  Vector<Term> spread_atoms(const Pattern& pattern, const Term& term) const;
  bool match_list(const Pattern& list, const Term& term, std::span<const Term> spread, Branches& branches);
  bool match_item(const Pattern& pattern, std::span<const Term> items, std::size_t index,
                  std::span<const Term> spread, Branches& branches);
  bool match_dots(const Pattern& first, std::span<const Term> items, std::span<const Term> spread,
                  Branches& branches);
  Term build_list(const Pattern& list, Vector<Term>& spread);
  Term build_substitutions(const Pattern& pattern);
  std::optional<Nat> compute_each(const patterns::Arithmetic& own);
  std::size_t position_of(std::size_t cursor, std::size_t length, Branches& branches);
  bool settle_lists(Branches& branches);
  bool join_twins(bool are_settled);
  bool may_walk(const Term& term) const { return evaluator_ == nullptr || evaluator_->spend(term.size()); }

  const Signature* language_;
  const Unknowns* unknowns_;
  Evaluator* evaluator_;
  bool is_as_written_;
  Mark found_ = 0;
  std::shared_ptr<const Opened> opened_;  // the latest, which a rule often builds again
  Vector<Term> unnamed_;  // the atoms of the binders that are written `_`, which no metavariable may mention
};

/// One pass of a cursor through its lists. At each item, the members stand for what their families have there,
/// and what they come to stand for is added to those.
class Loop {
 public:
  Loop(const Instance& instance, std::size_t cursor);

  /// If it is known.
  std::optional<std::size_t> length() const { return length_; }
  /// Each is false where it contradicts what is known.
  bool begin(Instance& instance, std::size_t length);
  bool enter(Instance& instance, std::size_t index) const;
  /// Unless it `keeps` them, the members are then unknown again.
  void leave(Instance& instance, std::size_t index, bool keeps = false);
  void finish(Instance& instance) const;

  /// Those of a family.
  static Vector<Term> items_in(const Term& family);
  static Term family_of(std::span<const Term> items);

 private:
  std::size_t place(const Cursor::Member& member, std::size_t index) const {
    return member.is_reversed ? *length_ - 1 - index : index;
  }

  const Cursor* cursor_;
  std::optional<std::size_t> length_;
  bool is_consistent_ = true;
  Vector<Vector<Term>> terms_;  // by member; none where a family has no item yet
  Vector<Vector<Type>> types_;
  Vector<std::uint8_t> has_grown_;  // by member, of terms and then of types
};

}  // namespace lockstep::definitions
