#include "lockstep/syntax/terms/lists.hpp"

#include <fmt/format.h>

#include <set>

#include "lockstep/support/limits.hpp"

namespace lockstep {

Vector<Term> items_of(const Term& list) {
  Vector<Term> items;
  for (const Term* rest = &list; rest->op().item() != nullptr; rest = &rest_of(*rest)) items.push_back(*rest);
  return items;
}

Term list_of(std::span<const Term> items) {
  if (items.size() > limits::list_items)
    throw LimitExceeded(fmt::format("the list exceeds the limit of {} items", limits::list_items));
  Term list = Term::literal(end_of_list, 0);
  for (std::size_t i = items.size(); i-- > 0;)
    list = items[i].with_operand(items[i].operands().size() - 1, std::move(list));
  return list;
}

Term alone(const Term& item) { return list_of(std::span(&item, 1)); }

Term repeated_label(std::span<const Term> items) {
  std::set<Nat> labels;
  for (const Term& item : items.size() > 1 && items[0].op().is_label() ? items : items.first(0)) {
    if (!labels.insert(item.number()).second) return item;
  }
  return {};
}

bool is_well_formed_list(const Term& form, std::size_t operand) {
  const Operator& op = form.op();
  const Operator& item = *op.list(operand);
  const Vector<Term> items = items_of(form[operand]);
  return std::ranges::all_of(items, [&](const Term& each) { return each.is(item); }) &&
         (items.empty() ? form[operand] : rest_of(items.back())).is(end_of_list) &&
         items.size() >= item.item()->least &&
         (op.spread() != operand || items.size() == op.binders() - op.first_spread()) && !repeated_label(items);
}

std::string separator_of(const Operator& item) {
  const auto& pieces = item.notation();
  const Operator::Piece& first = pieces[item.item()->pieces];
  if (&first == &pieces.back()) return " ";
  return (first.spaced ? " " : "") + first.text + (pieces.back().spaced ? " " : "");
}

}  // namespace lockstep
