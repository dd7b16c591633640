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
  if (term.op().full_name().starts_with("schema/"))
    schema.fail(term, "this grammar has only forms of the language, and metavariables for terms");

  Shape shape{&term.op(), Shape::any, term.op().carries_number() ? std::optional(term.number()) : std::nullopt};
  for (std::size_t i = 0; i < term.operands().size(); ++i)
    shape.operands.push_back(shape_of(dialect, schema, term[i], term.op().bound_in(i) > 0));
  return shape;
}

}  // namespace

void read_subsets(Dialect& dialect) {
  auto& subsets = dialect.signature->subsets;
  std::vector<bool> is_read(subsets.size());
  for (const Production& production : dialect.productions) {
    if (production.sort.kind != Metavariable::Kind::subset) continue;
    for (const Alternative& alternative : production.alternatives) {
      Schema schema(dialect);
      const Shape shape =
          shape_of(dialect, schema, schema.term(dialect.phrase(alternative.phrase.span())), false);
      if (shape.op != nullptr) {
        subsets[production.sort.index].push_back(shape);
      } else if (shape.subset != Shape::any && is_read[shape.subset]) {
        std::ranges::copy(subsets[shape.subset], std::back_inserter(subsets[production.sort.index]));
      } else {
        alternative.phrase.fail("a metavariable by itself must be that of an earlier grammar of this kind");
      }
    }
    is_read[production.sort.index] = true;
  }
}

}  // namespace lockstep::definitions
