// A denotational semantics as a table: one clause for each operator, the reifiers of its effects, and how
// values are read back. Every entry can be replaced.
#pragma once

#include "lockstep/semantics/gitree/reifier.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/runs/activity.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

class Denotation;

/// ρ: entry i is what the variable with index i denotes.
using Environment = Stack<gitree::Tree>;

/// ⟦e⟧ρ. It is worked out when it is converted to a tree, so a branch that is not taken costs nothing.
class Meaning {
 public:
  Meaning(const Denotation& denotation, Term term, Environment environment = {})
      : denotation_(&denotation), term_(std::move(term)), environment_(std::move(environment)) {}

  /// ⟦the operand⟧ρ. If the operator binds variables there, give them their trees by `with`.
  Meaning operator[](std::size_t operand) const { return {*denotation_, term_[operand], environment_}; }
  /// ⟦e⟧ρ[x ↦ tree]…, outermost binder first.
  template <std::convertible_to<gitree::Tree>... Trees>
  Meaning with(Trees&&... trees) const {
    Environment longer = environment_;
    ((longer = std::move(longer).push(std::forward<Trees>(trees))), ...);
    return {*denotation_, term_, std::move(longer)};
  }
  /// ρ(x), for a variable x.
  gitree::Tree lookup() const {
    const gitree::Tree* bound = environment_.find(term_.index());
    return bound != nullptr ? *bound : gitree::Err(errors::runtime);
  }

  operator gitree::Tree() const;  // NOLINT(*-explicit-*): so that clauses read like the paper's

  const Term& term() const { return term_; }
  const Environment& environment() const { return environment_; }
  const Denotation& denotation() const { return *denotation_; }

 private:
  const Denotation* denotation_;
  Term term_;
  Environment environment_;
};

/// Reads a final value back as text, at no cost in ticks.
class ValueReader {
 public:
  virtual ~ValueReader() = default;
  virtual void write(std::string_view text) = 0;
  /// Reduces `tree`, which should take only a few ticks, and writes its value as a `type`.
  virtual void read(const Type& type, const gitree::Tree& tree) = 0;
  virtual const gitree::State& state() const = 0;
};

/// It must outlive the trees that it makes.
class Denotation {
 public:
  using Clause = std::function<gitree::Tree(const Meaning&)>;
  /// False if the value is not of the type. Then, as for a type without one, it is read by its shape.
  using ReadBack = std::function<bool(ValueReader&, const Type&, const gitree::Tree&)>;

  /// It starts with the reifiers of the tapes, through which the theorems watch any tree.
  Denotation();

  /// Gives `op` its clause, or replaces it.
  void define(const Operator& op, Clause clause);
  void read_back(const TypeFormer& former, ReadBack read) { readers_.emplace_back(&former, std::move(read)); }
  /// Every value of such a type reads as `shown`.
  void read_back(const TypeFormer& former, std::string_view shown);

  /// ⟦e⟧ρ
  gitree::Tree operator()(const Term& term, Environment environment = {}) const {
    return Meaning(*this, term, std::move(environment));
  }
  /// What a whole program denotes: ⟦e⟧ within `wrapper`, where e is what `translate` makes of it.
  gitree::Tree program(const Term& term) const {
    const Term translation = translate ? translate(term) : Term();
    return state(translation ? translation : term);
  }
  /// Internal: the same for a term that is translated already.
  gitree::Tree state(const Term& term) const { return wrapper ? wrapper((*this)(term)) : (*this)(term); }
  /// As `Rules::translate`.
  std::function<Term(const Term&)> translate;
  /// The value or error that `finished` has reached.
  Outcome outcome(const gitree::Configuration& finished, const Type& type) const;

  bool defines(const Operator& op) const { return op.id() < clauses_.size() && clauses_[op.id()].clause; }
  /// Whether it has any clause.
  bool is_empty() const;
  const Clause& clause(const Operator& op) const { return entry(op).clause; }
  const Probe& probe(const Operator& op) const { return entry(op).probe; }

  gitree::Reifiers reifiers;
  /// If given, what goes around the tree of a whole program, such as its outermost delimiter.
  std::function<gitree::Tree(gitree::Tree)> wrapper;
  /// If given, it reads a value that the reader of its type does not, or whose type is unknown.
  ReadBack read_any;
  /// Helpers that several clauses share, each found by its type, so that one can be replaced in all of them.
  Slots parts;

 private:
  friend Meaning;
  struct Entry {
    Clause clause;
    Probe probe;
  };
  const Entry& entry(const Operator& op) const {
    if (!defines(op)) undefined(op);
    return clauses_[op.id()];
  }
  [[noreturn]] static void undefined(const Operator& op);

  std::vector<Entry> clauses_;  // by operator
  std::vector<std::pair<const TypeFormer*, ReadBack>> readers_;
};

inline Meaning::operator gitree::Tree() const {
  const auto& clauses = denotation_->clauses_;
  if (term_.op_id() >= clauses.size() || !clauses[term_.op_id()].clause) Denotation::undefined(term_.op());
  const Denotation::Entry& entry = clauses[term_.op_id()];
  entry.probe.hit();
  Activity::denoting = &term_.op();
  return deep([&] { return entry.clause(*this); });
}

Trace run_tree(const Denotation& denotation, const Program& program);

}  // namespace lockstep
