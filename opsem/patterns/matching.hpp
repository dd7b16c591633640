// One attempt to apply a clause: matching its patterns, checking its premises, and building its templates.
#pragma once

#include "lockstep/opsem/machine/rules.hpp"
#include "lockstep/opsem/patterns/pattern.hpp"
#include "lockstep/support/limits.hpp"

namespace lockstep::patterns {

/// The state of the machine that the parts of a `System` make up.
struct Tables {
  Vector<Vector<Expr>> entries;  // by part

  std::span<const Expr> of(std::size_t table) const {
    return table < entries.size() ? entries[table] : std::span<const Expr>();
  }
};

/// A table that is keyed by names has one entry, a term such as `{}[X := 1][Y := 2]`, with its names in order.
/// This is that term with another value for the name, or with none.
Term with_entry(const Expr& table, const Nat& name, const Term& value);

/// e[a / X]. It renames no binder, so `replacement` should be closed.
Term with_type(const Term& term, Name name, const Type& replacement);

class Matching {
 public:
  Matching(const System& system, const Clause& clause, const Slots& state, const Tape& tape)
      : system_(system),
        clause_(clause),
        state_(state),
        tape_(tape),
        slots_(clause.slots),
        types_(clause.type_sorts.size()) {
    BudgetScope::spend_work(1);
  }

  bool match(const Pattern& pattern, const Expr& expr) { return match(pattern, expr, false); }
  /// The same for a redex, or for a frame but for its hole.
  bool match(const Pattern& pattern, const Evaluated& node) { return match(pattern, node, false); }
  bool premises_hold();
  /// How many numbers those have read.
  std::size_t reads() const { return reads_; }

  Vector<Type>& types() { return types_; }
  void fill(std::size_t slot, Expr expr) { slots_[slot].expr = std::move(expr); }
  /// None if it needs a cell that is gone, a quotient by 0, or a function where that has no case.
  Expr build(const Template& pattern);
  std::optional<Nat> compute(const Arithmetic& arithmetic) const;

  /// Whether the expression is of that subset of the system's.
  static bool is_in(const System& system, std::size_t subset, const Expr& expr);

 private:
  struct Slot {
    Expr expr;
    Nat number;
    bool is_value = false;  // if that is known
  };

  bool match(const Pattern& pattern, const Expr& expr, bool is_value);
  bool match(const Pattern& pattern, const Evaluated& node, bool is_value);
  bool match_payload(const Pattern& pattern, const Term& term);
  bool holds(const Premise& premise);
  Term shape_of(const Template& pattern);
  Expr build_node(const Template& pattern);
  Expr body_of(const Template& pattern);
  Expr entry_of(std::size_t part, const std::optional<Nat>& key) const;
  Expr call(const Template& pattern);
  Term build_open(const Template& pattern);

  const System& system_;
  const Clause& clause_;
  const Slots& state_;
  const Tape& tape_;
  Vector<Slot> slots_;
  Vector<Type> types_;
  std::size_t reads_ = 0;
};

}  // namespace lockstep::patterns
