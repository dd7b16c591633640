// What the machine works on: a term under a substitution that has not been carried out yet.
// Substituting is then constant time, and a branch that is never reached is never substituted into.
#pragma once

#include "lockstep/support/containers.hpp"
#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

class Expr {
 public:
  /// Entry i is what the free variable with index i stands for.
  using Substitution = Stack<Expr>;

  /// No expression at all, which tests false.
  Expr() = default;
  Expr(Term term, Substitution substitution = {})  // NOLINT(*-explicit-*): a closed term is an expression
      : term_(std::move(term)), substitution_(std::move(substitution)) {}
  /// The value `op(values…)`, for an operator whose operands are all evaluated.
  static Expr value(const Operator& op, std::initializer_list<Expr> values);

  explicit operator bool() const { return static_cast<bool>(term_); }
  bool is(const Operator& op) const { return term_.is(op); }
  const Nat& number() const { return term_.number(); }
  /// An operand that is under no binder.
  Expr operator[](std::size_t index) const {
    if (index >= term_.operands().size()) [[unlikely]]
      no_operand(index);
    const Term& operand = term_[index];
    const Expr* bound = operand.is_variable() ? substitution_.find(operand.index()) : nullptr;
    return bound != nullptr ? *bound : Expr(operand, substitution_);
  }

  const Term& term() const { return term_; }
  const Substitution& substitution() const { return substitution_; }

  /// The plain term, with the substitution carried out. Its repeated parts are shared.
  Term force() const;

 private:
  friend class Machine;

  /// Becomes that operand, and returns what it was.
  Expr descend(std::size_t index) { return {std::exchange(term_, Term(term_[index])), substitution_}; }
  [[noreturn]] void no_operand(std::size_t index) const;

  Term term_;
  Substitution substitution_;
};

}  // namespace lockstep
