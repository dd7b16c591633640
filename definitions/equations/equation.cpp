#include "lockstep/definitions/equations/equation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions::equations {
namespace {

using Scoped = std::function<void(const Pattern&, const std::vector<std::size_t>& bound)>;

/// Visits each part with the variables that are bound around it.
void for_each_scoped(const Pattern& pattern, const Scoped& visit, const std::vector<std::size_t>& bound = {}) {
  visit(pattern, bound);
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    std::vector<std::size_t> inside = bound;
    for (const std::size_t variable : pattern.bound_in(i)) {
      if (variable != Unknowns::none && std::ranges::count(inside, variable) == 0) inside.push_back(variable);
    }
    deep([&] { for_each_scoped(pattern.parts[i], visit, inside); });
  }
}

void require_writable(const Dialect& dialect, const Unknowns& unknowns, const Pattern& part,
                      const std::vector<std::size_t>& bound) {
  using enum Metavariable::Kind;
  const Unknown* own = part.unknown() == Unknowns::none ? nullptr : &unknowns.terms[part.unknown()];
  if (part.as<Pattern::Hole>() != nullptr)
    part.fail("`[]` is no term: for a context, write a metavariable as in `K[e]`");
  if (own != nullptr && own->computed != nullptr)
    part.fail("in an equation, arithmetic stands only where a term does");
  if (part.as<Pattern::Call>() != nullptr || (own != nullptr && own->is(state)))
    part.fail("an equation is between programs, which cannot name the state");
  if (own != nullptr && own->is(pointer))
    part.fail("no program can write a location: use a metavariable for a value, such as `v`");
  if (part.as<Pattern::Any>() != nullptr && own->is(context))
    part.fail(fmt::format("`{0}` is a context: fill it, as in `{0}[e]`", own->name));
  if (part.as<Pattern::Variable>() != nullptr &&
      own->is_binder == (std::ranges::count(bound, part.unknown()) == 0))
    part.fail(fmt::format("`{}` is bound in one place and free in another: rename one of them", own->name));
  if (const auto* substitution = part.as<Pattern::Substitution>()) {
    const Unknown& replaced = unknowns.terms[substitution->unknown];
    const std::optional<Metavariable> sort = dialect.metavariable(replaced.name);
    if (sort && sort->kind != variable && sort->kind != natural && replaced.place.begin == part.place.begin)
      part.fail(dialect.misplaced(replaced.name, "a variable"));
  }
  if (part.op() != nullptr && (part.op()->has_lists() || part.op()->is_label()))
    part.fail("an equation has no forms with lists or labels; its metavariables may stand for terms that do");
  const Form* form = part.op() != nullptr ? dialect.form_of(*part.op()) : nullptr;
  if (form != nullptr && form->op->role() == Role::run_time && (form->rules.empty() || form->state))
    part.fail("this form is made only by a run, so no program has it");
}

bool computes(const Pattern& side) {
  bool found = false;
  side.for_each([&](const Pattern& part) { found = found || part.as<Pattern::Computed>() != nullptr; });
  return found;
}

/// The less, the easier it is to find that side in a program, and to shrink what is found.
std::array<std::size_t, 5> obscurity(const Equation& equation, const Pattern& side) {
  std::map<std::size_t, std::size_t> uses;
  std::size_t unwritable = 0;
  std::size_t substitutions = 0;
  side.for_each([&](const Pattern& part) {
    if (part.unknown() != Unknowns::none && !equation.unknowns.terms[part.unknown()].is_binder)
      ++uses[part.unknown()];
    if (part.op() != nullptr && part.op()->role() == Role::run_time) ++unwritable;
    if (part.as<Pattern::Substitution>() != nullptr || part.as<Pattern::TypeSubstitution>() != nullptr)
      ++substitutions;
  });
  const auto repeated = std::ranges::count_if(uses, [](const auto& entry) { return entry.second > 1; });
  return {unwritable, substitutions, equation.unknowns.terms.size() - uses.size(),
          side.parts.empty() && side.op() == nullptr && !computes(side) ? 1U : 0U,
          static_cast<std::size_t>(repeated)};
}

}  // namespace

Equation::Equation(const Dialect& dialect, const Phrase& left, const Phrase& right)
    : signature(dialect.signature) {
  Schema schema(dialect);
  schema.renames_captured = true;
  for (const Phrase* side : {&left, &right}) {
    sides.push_back(schema.term(*side));
    if (!schema.conditions.empty()) side->fail("the types in an equation cannot call a helper or substitute");
  }
  unknowns = schema.finished();
  for (const Pattern& side : sides)
    for_each_scoped(side, [&](const Pattern& part, const auto& bound) {
      require_writable(dialect, unknowns, part, bound);
    });
  find_scopes();
  sought = obscurity(*this, sides[1]) < obscurity(*this, sides[0]) ? 1 : 0;
  // A number in a program does not tell what it was computed from.
  if (computes(sides[sought])) sought = 1 - sought;
  if (computes(sides[sought])) right.fail("only one side of an equation can have arithmetic in braces");
}

void Equation::find_scopes() {
  scopes.assign(unknowns.terms.size(), {});
  std::set<std::size_t> met;
  const auto narrow = [&](const Pattern& part, const std::vector<std::size_t>& bound) {
    if (part.as<Pattern::Any>() == nullptr && part.as<Pattern::Plugged>() == nullptr) return;
    std::vector<std::size_t>& scope = scopes[part.unknown()];
    if (met.insert(part.unknown()).second) scope = bound;
    std::erase_if(scope, [&](std::size_t each) {
      return std::ranges::count(bound, each) == 0 || unknowns.terms[each].name == hole_name;
    });
  };
  for (const Pattern& side : sides) for_each_scoped(side, narrow);
}

bool Equation::is_scoped(const Instance& instance) const {
  for (std::size_t binder = 0; binder < scopes.size(); ++binder) {
    for (std::size_t i = 0; i < scopes.size() && unknowns.terms[binder].is_binder && instance.terms[binder];
         ++i) {
      if (instance.terms[i] && !unknowns.terms[i].is_binder && std::ranges::count(scopes[i], binder) == 0 &&
          mentions(instance.terms[i], instance.terms[binder]))
        return false;
    }
  }
  return true;
}

void Equation::assign(Instance& instance, std::size_t unknown, const Term& term) const {
  Vector<Term> atoms;
  for (const std::size_t variable : scopes[unknown]) atoms.push_back(instance.atom(variable));
  instance.terms[unknown] = unbind(term, atoms);
}

}  // namespace lockstep::definitions::equations
