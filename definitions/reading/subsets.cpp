// The grammars of values, and of other subsets of the terms.
#include <fmt/format.h>

#include "lockstep/definitions/reading/schema.hpp"

namespace lockstep::definitions {
namespace {

Shape shape_of(const Dialect& dialect, const Schema& schema, const Term& term, bool is_under_binder) {
  const std::optional<Metavariable> sort = schema.sort_of(term);
  if (term.is(schema::payload)) {
    if (term[0].is(schema::hole)) return {dialect.signature->with_role(Role::variable)};
    Shape any_number = shape_of(dialect, schema, term[0], is_under_binder);
    any_number.number.reset();
    return any_number;
  }
  if (term.is(schema::metavariable) && (sort->kind == Metavariable::Kind::term ||
                                        (is_under_binder && sort->kind == Metavariable::Kind::context)))
    return {};
  if (is_under_binder)
    schema.fail(term, "under a binder, this grammar can only have a metavariable for any term");
  if (term.is(schema::metavariable) && sort->kind == Metavariable::Kind::subset) return {nullptr, sort->index};
  if (schema::owns(term))
    schema.fail(term, "this grammar has only forms of the language, and metavariables for terms");

  Shape shape{&term.op(), Shape::any, term.op().carries_number() ? std::optional(term.number()) : std::nullopt};
  for (std::size_t i = 0; i < term.op().annotations(); ++i) shape.annotations.push_back(term.annotation(i));
  if (std::ranges::all_of(shape.annotations, &Type::is_variable)) shape.annotations.clear();
  for (std::size_t i = 0; i < term.operands().size(); ++i)
    shape.operands.push_back(shape_of(dialect, schema, term[i], term.op().bound_in(i) > 0));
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
}

}  // namespace lockstep::definitions
