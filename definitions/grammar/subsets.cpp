// The grammars of values, and of other subsets of the terms.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep::definitions {
namespace {

Shape shape_of(const Dialect& dialect, const Schema& schema, const Pattern& pattern, bool is_under_binder);

/// `v1, ..., vn` is a grammar of its own: no items, or a value and more of those.
Shape shape_of_dots(const Dialect& dialect, const Schema& schema, const Pattern& list, bool is_under_binder) {
  if (list.parts.back().op() != &end_of_list) list.fail("in this grammar, a list ends with its dots");
  Shape item{list.op()};
  for (std::size_t i = 0; i + 1 < list.parts.size(); ++i)
    item.operands.push_back(
        shape_of(dialect, schema, list.parts[i], is_under_binder || list.op()->bound_in(i) > 0));
  if (std::ranges::all_of(item.operands,
                          [](const Shape& part) { return part.op == nullptr && part.subset == Shape::any; }))
    return {};
  auto& subsets = dialect.signature->subsets;
  item.operands.push_back({nullptr, subsets.size()});
  subsets.push_back({{&end_of_list}, item});
  return item.operands.back();
}

Shape shape_of(const Dialect& dialect, const Schema& schema, const Pattern& pattern, bool is_under_binder) {
  if (pattern.is_repeated()) return shape_of_dots(dialect, schema, pattern, is_under_binder);
  if (const auto* variable = pattern.as<Pattern::Variable>(); variable != nullptr && !variable->index)
    return {dialect.signature->with_role(Role::variable)};
  if (pattern.is_metavariable() && (schema[pattern].is(Metavariable::Kind::term) ||
                                    (is_under_binder && schema[pattern].is(Metavariable::Kind::context))))
    return {};
  if (is_under_binder) pattern.fail("under a binder, this grammar can only have a metavariable for any term");
  if (pattern.is_metavariable() && schema[pattern].is(Metavariable::Kind::subset))
    return {nullptr, schema[pattern].subset()};
  const auto* form = pattern.as<Pattern::Form>();
  if (form == nullptr) pattern.fail("this grammar has only forms of the language, and metavariables for terms");

  Shape shape{form->op};
  if (form->op->carries_number() && form->payload == Unknowns::none) shape.number = form->number;
  if (!std::ranges::all_of(form->types, &Type::is_variable)) shape.annotations = form->types;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i)
    shape.operands.push_back(shape_of(dialect, schema, pattern.parts[i], form->op->bound_in(i) > 0));
  return shape;
}

enum class Visit : std::uint8_t { not_begun, begun, done };

/// A metavariable by itself brings in the alternatives of its own grammar, so that one is read first.
void read_subset(Dialect& dialect, std::size_t index, std::vector<Visit>& states) {
  if (states[index] != Visit::not_begun) return;
  states[index] = Visit::begun;
  auto& subsets = dialect.signature->subsets;
  for (const Production& production : dialect.productions) {
    if (production.sort.kind != Metavariable::Kind::subset || production.sort.index != index) continue;
    for (const Alternative& alternative : production.alternatives) {
      Schema schema(dialect);
      const Shape shape =
          shape_of(dialect, schema, schema.term(dialect.phrase(alternative.phrase.span())), false);
      if (shape.op != nullptr) {
        subsets[index].push_back(shape);
        continue;
      }
      if (shape.subset == Shape::any || states[shape.subset] == Visit::begun)
        alternative.phrase.fail("a metavariable by itself must be that of a smaller grammar of this kind");
      read_subset(dialect, shape.subset, states);
      std::ranges::copy(subsets[shape.subset], std::back_inserter(subsets[index]));
    }
  }
  states[index] = Visit::done;
}

}  // namespace

void read_subsets(Dialect& dialect) {
  std::vector<Visit> states(dialect.signature->subsets.size());
  for (std::size_t index = 0; index < states.size(); ++index) read_subset(dialect, index, states);
  Signature& signature = *dialect.signature;
  for (const std::vector<Shape>& shapes : signature.subsets) {
    Sorts& own = dialect.subset_sorts.emplace_back(shapes.empty() ? sorts::declared : 0);
    for (const Shape& shape : shapes)
      own |= signature.row(*shape.op) != nullptr ? signature.row(*shape.op)->sorts & sorts::declared : 1;
  }
  // The machine tells a sort from one around it as it tells a value.
  for (std::size_t sort = 0; sort < signature.sort_names.size(); ++sort) {
    const bool is_inside = (dialect.places_of({Metavariable::Kind::term, sort}) & ~sorts::only(sort)) != 0 &&
                           signature.has_sorts();
    dialect.narrowings.push_back(is_inside ? signature.subsets.size() : Shape::any);
    if (!is_inside) continue;
    std::vector<Shape>& shapes = signature.subsets.emplace_back();
    for (const Row& row : signature.rows()) {
      if (row.is_of(static_cast<TermSort>(sort)))
        shapes.push_back({row.op, Shape::any, {}, std::vector<Shape>(row.op->arity())});
    }
  }
}

}  // namespace lockstep::definitions
