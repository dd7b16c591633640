#include "lockstep/syntax/terms/term.hpp"

#include <algorithm>
#include <stdexcept>

#include "lockstep/support/deep.hpp"

namespace lockstep {

Term::Term(const Operator& op, std::span<const Term> operands, std::span<const Name> binders, Nat number,
           Type annotation) {
  const std::size_t arity = op.arity();
  if (operands.size() < arity) throw std::invalid_argument("too few operands for " + op.full_name());
  std::uint64_t size = 1;
  const bool has_index = op.role() == Role::variable && op.payload() == Payload::variable;
  std::uint32_t reach = has_index ? static_cast<std::uint32_t>(number.low_word()) + 1 : 0;
  for (std::size_t i = 0; i < arity; ++i) {
    size += operands[i].size();
    reach = std::max(reach + op.bound_in(i), operands[i].reach()) - op.bound_in(i);
  }
  const std::size_t bytes = Node::bytes(arity, op.binders());
  auto* node = new (detail::allocate(bytes))
      Node{.references = 1,
           .size = static_cast<std::uint32_t>(std::min<std::uint64_t>(size, UINT32_MAX)),
           .reach = reach,
           .arity = static_cast<std::uint8_t>(arity),
           .binders = static_cast<std::uint8_t>(op.binders()),
           .op_id = static_cast<std::uint16_t>(op.id()),
           .op = &op,
           .number = std::move(number),
           .annotation = std::move(annotation)};
  auto* own_operands = reinterpret_cast<Term*>(node + 1);
  for (std::size_t i = 0; i < arity; ++i) new (own_operands + i) Term(operands[i]);
  auto* own_binders = reinterpret_cast<Name*>(own_operands + arity);
  for (std::size_t i = 0; i < op.binders(); ++i)
    new (own_binders + i) Name(i < binders.size() ? binders[i] : Name());
  node_ = detail::Ref<const Node>(node);
}

Term Term::new_literal(const Operator& op, Nat number) {
  const auto* node = new (detail::allocate(sizeof(Node)))
      Node{1, 1, 0, 0, 0, static_cast<std::uint16_t>(op.id()), &op, std::move(number), {}};
  if (node->number < op.literals_.size()) {
    ++node->references;
    op.literals_[node->number.low_word()] = node;
  }
  return Term(node);
}

Term Term::variable(const Operator& op, std::uint32_t index) { return {op, {}, {}, Nat(index)}; }

Term Term::annotated(const Operator& op, Type annotation, std::initializer_list<Term> operands) {
  return {op, std::span(operands), {}, {}, std::move(annotation)};
}

Term Term::with_operands(std::span<const Term> operands) const {
  return {op(), operands, binders(), number(), annotation()};
}

Term Term::with_operand(std::size_t index, Term operand) const {
  Vector<Term> changed(operands().begin(), operands().end());
  changed[index] = std::move(operand);
  return with_operands(changed);
}

void Operator::forget_literals() const {
  for (const void* node : literals_) {
    if (node != nullptr) const Term released(static_cast<const Term::Node*>(node));
  }
}

bool operator==(const Term& a, const Term& b) {
  if (a.identity() == b.identity()) return true;
  return a && b && a.is(b.op()) && a.size() == b.size() && a.number() == b.number() &&
         a.annotation() == b.annotation() &&
         (!a.op().binds_types() || std::ranges::equal(a.binders(), b.binders())) &&
         deep([&] { return std::ranges::equal(a.operands(), b.operands()); });
}

}  // namespace lockstep
