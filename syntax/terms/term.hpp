// The one term type of all languages: an operator, its binders, its operands, and perhaps a payload.
// Variables are de Bruijn indices. Binders keep their names, because shadowing is part of a test case.
#pragma once

#include <span>

#include "lockstep/support/nat.hpp"
#include "lockstep/syntax/terms/operator.hpp"
#include "lockstep/syntax/types/type.hpp"

namespace lockstep {

/// Immutable, and cheap to copy.
class Term {
 public:
  /// No term at all, which tests false.
  Term() = default;
  /// Takes as many operands and binders as `op` has, from the front; missing binders are `_`.
  Term(const Operator& op, std::span<const Term> operands, std::span<const Name> binders, Nat number = {},
       Type annotation = {});
  explicit Term(const Operator& op, std::initializer_list<Term> operands = {},
                std::initializer_list<Name> binders = {})
      : Term(op, std::span(operands), std::span(binders)) {}

  /// A number, a boolean (0 or 1), a location or a guard.
  static Term literal(const Operator& op, Nat number);
  static Term variable(const Operator& op, std::uint32_t index);
  static Term annotated(const Operator& op, Type annotation, std::initializer_list<Term> operands);

  /// What a term with those types in its notation has as its `annotation`.
  static Type annotation_of(std::span<const Type> types) {
    if (types.size() > 1) return {types::several, types};
    return types.empty() ? Type() : types[0];
  }

  explicit operator bool() const { return static_cast<bool>(node_); }
  const Operator& op() const;
  /// Internal: `op().id()`, one load sooner.
  std::size_t op_id() const;
  bool is(const Operator& wanted) const { return op_id() == wanted.id(); }
  bool is_variable() const { return reach() != 0 && operands().empty(); }
  std::span<const Term> operands() const;
  const Term& operator[](std::size_t index) const;
  std::span<const Name> binders() const;
  const Nat& number() const;
  /// The type in its notation; or, where that has several, all of them as one `types::several`.
  const Type& annotation() const;
  /// One of the types in its notation.
  const Type& annotation(std::size_t index) const {
    return op().annotations() > 1 ? annotation()[index] : annotation();
  }
  /// Of a variable.
  std::uint32_t index() const { return reach() - 1; }
  /// How many enclosing binders its free variables reach through: 0 when it is closed.
  std::uint32_t reach() const;
  bool is_closed() const { return reach() == 0; }
  /// The number of nodes, which saturates.
  std::uint32_t size() const;
  const void* identity() const { return node_.get(); }

  Term with_operands(std::span<const Term> operands) const;
  Term with_operand(std::size_t index, Term operand) const;

  /// Equality up to the names of the binders of terms.
  friend bool operator==(const Term& a, const Term& b);

 private:
  friend Operator;
  struct Node;
  explicit Term(const Node* owned) : node_(owned) {}
  static Term new_literal(const Operator& op, Nat number);

  detail::Ref<const Node> node_;
};

/// Room for the operands or the binders of an operator that has up to four. A vector does for any.
using Operands = std::array<Term, Operator::most_operands>;
using Binders = std::array<Name, Operator::most_binders>;

// The operands follow the node in memory, and then the binders.
struct Term::Node {
  mutable std::uint32_t references;
  std::uint32_t size;
  std::uint32_t reach;
  std::uint8_t arity;
  std::uint8_t binders;
  std::uint16_t op_id;
  const Operator* op;
  Nat number;
  Type annotation;

  const Term* operands() const { return reinterpret_cast<const Term*>(this + 1); }
  static constexpr std::size_t bytes(std::size_t operands, std::size_t names) {
    return sizeof(Node) + (operands * sizeof(Term)) + (names * sizeof(Name));
  }
  static void destroy(const Node* node) noexcept {
    const std::size_t allocated = bytes(node->arity, node->binders);
    for (const Term& operand : std::span(node->operands(), node->arity)) operand.~Term();
    node->~Node();
    detail::deallocate(const_cast<Node*>(node), allocated);
  }
};

inline Term Term::literal(const Operator& op, Nat number) {
  if (number.is_small() && number.low_word() < op.literals_.size()) {
    if (const auto* known = static_cast<const Node*>(op.literals_[number.low_word()])) {
      ++known->references;
      return Term(known);
    }
  }
  return new_literal(op, std::move(number));
}

inline const Operator& Term::op() const { return *node_->op; }
inline std::size_t Term::op_id() const { return node_->op_id; }
inline std::span<const Term> Term::operands() const { return {node_->operands(), node_->arity}; }
inline const Term& Term::operator[](std::size_t index) const { return node_->operands()[index]; }
inline std::span<const Name> Term::binders() const {
  return {reinterpret_cast<const Name*>(node_->operands() + node_->arity), node_->binders};
}
inline const Nat& Term::number() const { return node_->number; }
inline const Type& Term::annotation() const { return node_->annotation; }
inline std::uint32_t Term::reach() const { return node_->reach; }
inline std::uint32_t Term::size() const { return node_->size; }

}  // namespace lockstep
