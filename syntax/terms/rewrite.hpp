// Walking and rebuilding terms, for the tools that edit programs. Neither engine uses these.
#pragma once

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

/// Calls `visit(subterm)` on every node, parents first.
template <class F>
void for_each_subterm(const Term& term, F&& visit) {
  visit(term);
  for (const Term& operand : term.operands()) deep([&] { for_each_subterm(operand, visit); });
}

/// The node with `change(operand, index)` for each operand; none if any of those is none.
template <class F>
Term map_operands(const Term& term, F&& change) {
  if (term.operands().empty()) return term;
  Vector<Term> operands(term.operands().size());
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    operands[i] = deep([&] { return change(term[i], i); });
    if (!operands[i]) return {};
  }
  return term.with_operands(operands);
}

/// Replaces each free variable by `change(variable, depth)`, where `depth` counts the binders around it
/// inside `term`. None if any of those is none.
template <class F>
Term map_free_variables(const Term& term, F&& change, std::uint32_t depth = 0) {
  if (term.reach() <= depth) return term;
  if (term.is_variable()) return change(term, depth);
  return map_operands(term, [&](const Term& operand, std::size_t i) {
    return map_free_variables(operand, change, depth + term.op().bound_in(i));
  });
}

/// The term as seen from under `binders` more binders.
Term lift(const Term& term, std::uint32_t binders);

/// Removes the innermost binders around `term`, one for each of `values` (outermost first), and puts those
/// in place of their variables. None if it needs a value that is none.
Term unbind(const Term& term, std::span<const Term> values);

/// How often the free variable with that index occurs.
std::size_t count_uses(const Term& term, std::uint32_t index);

/// Renames just those binders whose variables would be captured, or not bound, in the printed term.
Term rename_captured(const Term& term);

class Signature;
/// The same, and those too whose names are keywords of the language. So the printed term reads back.
Term legible(const Signature& language, const Term& term);

}  // namespace lockstep
