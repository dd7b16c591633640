#include "lockstep/definitions/patterns/atoms.hpp"

#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {
namespace {

const Operator& atom_operator() {
  static const auto* const op = new Operator({.full_name = "pattern/atom",
                                              .notation = {{Operator::Piece::Kind::binder, "name", 0, false}},
                                              .role = Role::variable,
                                              .payload = Payload::natural});
  return *op;
}

/// With `change(node, depth)` for each outermost node for which that is not none. What is unchanged stays
/// shared.
template <class F>
Term with_changes(const Term& term, const F& change, std::uint32_t depth = 0) {
  if (Term changed = change(term, depth)) return changed;
  Vector<Term> operands;
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    Term operand = deep([&] { return with_changes(term[i], change, depth + term.op().bound_in(i)); });
    if (operand.identity() == term[i].identity()) continue;
    if (operands.empty()) operands.assign(term.operands().begin(), term.operands().end());
    operands[i] = std::move(operand);
  }
  return operands.empty() ? term : term.with_operands(operands);
}

}  // namespace

Term fresh_atom(Name name) {
  static std::uint64_t made = std::uint64_t{1} << 32U;
  return {atom_operator(), {}, std::span(&name, 1), ++made};
}

bool is_atom(const Term& term) { return term.is(atom_operator()); }

bool mentions(const Term& term, const Term& atom) {
  if (term.operands().empty()) return term.is(atom.op()) && term.number() == atom.number();
  return std::ranges::any_of(
      term.operands(), [&](const Term& operand) { return deep([&] { return mentions(operand, atom); }); });
}

Term abstract(const Term& term, std::span<const Term> atoms, const Operator& variable) {
  const auto count = static_cast<std::uint32_t>(atoms.size());
  if (count == 0) return term;
  return with_changes(term, [&](const Term& node, std::uint32_t depth) {
    if (node.is_variable())
      return node.index() < depth ? node : Term::variable(node.op(), node.index() + count);
    for (std::uint32_t index = 0; index < count && is_atom(node); ++index) {
      if (node == atoms[count - 1 - index]) return Term::variable(variable, depth + index);
    }
    return Term();
  });
}

Term replace(const Term& term, const Term& part, const Term& replacement) {
  return with_changes(term, [&](const Term& node, std::uint32_t depth) {
    return node.size() == part.size() && node == lift(part, depth) ? lift(replacement, depth) : Term();
  });
}

const Term& hole() {
  static const auto* const op = new Operator("pattern/hole", "[]", Level::atom, "", Role::run_time);
  static const auto* const term = new Term(*op);
  return *term;
}

}  // namespace lockstep::definitions
