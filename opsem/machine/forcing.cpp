#include "lockstep/opsem/machine/forcing.hpp"

#include <stdexcept>

#include "lockstep/opsem/machine/rules.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep {

Term Forcing::force(const Term& term, const Expr::Substitution& substitution, std::uint32_t binders) {
  if (term.reach() <= binders) return term;
  if (term.is_variable()) {
    const Expr* bound = substitution.find(term.index() - binders);
    if (bound == nullptr) return term;
    Term& known = forced_[bound];
    if (!known) known = deep([&] { return force(*bound); });
    return known;
  }
  Vector<Term> operands(term.op().arity());
  for (std::size_t i = 0; i < term.op().arity(); ++i) {
    operands[i] = deep([&] { return force(term[i], substitution, binders + term.op().bound_in(i)); });
  }
  return term.with_operands(operands);
}

Term Forcing::force(const Evaluated& node, const Term& filling) {
  const Term& term = node.expr->term();
  if (term.is_variable()) return force(*node.expr);
  Vector<Term> operands(term.op().arity());
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (i == node.hole) {
      operands[i] = filling;
    } else if (node.has_value(i)) {
      operands[i] = force(node.values[node.form->turn[i]]);
    } else {
      operands[i] = force(term[i], node.expr->substitution(), term.op().bound_in(i));
    }
  }
  return term.with_operands(operands);
}

Expr with_operands(const Term& shape, std::span<const Expr> operands, const Operator& place) {
  const Operator& op = shape.op();
  Vector<Term> places(op.arity());
  Expr::Substitution substitution;
  std::uint32_t pushed = 0;
  for (std::size_t i = op.arity(); i-- > 0;) {
    if (op.bound_in(i) == 0) substitution = std::move(substitution).push(operands[i]);
  }
  for (std::size_t i = 0; i < op.arity(); ++i) {
    places[i] = op.bound_in(i) == 0
                    ? Term::variable(place, pushed++)
                    : Forcing().force(operands[i].term(), operands[i].substitution(), op.bound_in(i));
  }
  return {shape.with_operands(places), std::move(substitution)};
}

Expr Expr::value(const Operator& op, std::initializer_list<Expr> values) {
  if (values.size() != op.arity())
    throw std::invalid_argument("wrong number of operands for " + op.full_name());
  const Vector<Term> places(op.arity(), Term::variable(evaluated, 0));
  return with_operands(Term(op, places, {}), values, evaluated);
}

void Expr::no_operand(std::size_t index) const {
  throw std::logic_error(term_.op().full_name() + " has no operand " + std::to_string(index));
}

Term Expr::force() const { return Forcing().force(*this); }

}  // namespace lockstep
