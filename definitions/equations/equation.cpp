#include "lockstep/definitions/equations/equation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/definitions/reading/rewriting.hpp"
#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/opsem/patterns/matching.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions::equations {
namespace {

/// The variable that `cont K` binds.
Name hole_name() { return Name("[]"); }

class SideReader {
 public:
  SideReader(const Dialect& dialect, Equation& equation)
      : dialect_(dialect), equation_(equation), schema_(dialect) {}

  Side read(const Phrase& phrase) {
    // Sugar may bind a variable whose name the equation uses too.
    Side side = side_of(rename_captured(schema_.term(phrase)));
    if (!schema_.conditions.empty()) phrase.fail("the types in an equation cannot call a helper or substitute");
    for (const Term& variable : free_) {
      if (std::ranges::count(binders_, variable.binders()[0]) > 0)
        schema_.fail(variable, fmt::format("`{}` is bound in one place and free in another: rename one of them",
                                           variable.binders()[0].text()));
    }
    equation_.type_names = schema_.names;
    equation_.type_sorts = schema_.sorts;
    return side;
  }

 private:
  std::size_t unknown(Unknown wanted) {
    const auto known = std::ranges::find(equation_.unknowns, wanted.name, &Unknown::name);
    return known == equation_.unknowns.end() ? equation_.add(std::move(wanted)).unknown
                                             : static_cast<std::size_t>(known - equation_.unknowns.begin());
  }

  Side side_of(const Term& term) {
    if (term.is_variable())
      return {.kind = Side::Kind::variable, .name = indexed_[indexed_.size() - term.reach()]};
    if (term.is(schema::metavariable) || term.is(schema::plugged)) return metavariable(term);
    if (term.is(schema::payload)) return with_number(term);
    if (term.is(schema::substitution) || term.is(schema::type_substitution)) return substitution(term);
    if (term.is(schema::hole))
      return own_hole(term, "`[]` is no term: for a context, write a metavariable as in `K[e]`");
    if (term.is(schema::arithmetic)) return arithmetic(term);
    if (term.is(schema::call))
      schema_.fail(term, "an equation is between programs, which cannot name the state");
    return form(term);
  }

  Side own_hole(const Term& term, const std::string& otherwise) const {
    if (std::ranges::count(named_, hole_name()) == 0) schema_.fail(term, otherwise);
    return {.kind = Side::Kind::variable, .name = hole_name()};
  }

  Side metavariable(const Term& term) {
    const std::string& name = term.binders()[0].text();
    const Metavariable sort = schema_.sort_of(term).value();
    if (sort.kind == Metavariable::Kind::state)
      schema_.fail(term, "an equation is between programs, which cannot name the state");
    if (sort.kind != Metavariable::Kind::context) {
      const std::size_t subset = sort.kind == Metavariable::Kind::subset ? sort.index : Shape::any;
      return {Side::Kind::unknown, unknown({.name = name, .subset = subset})};
    }
    Side plugged{
        Side::Kind::plugged,
        unknown({.name = name, .kind = Unknown::Kind::context, .frames = read_contexts(dialect_)[sort.index]})};
    plugged.parts.push_back(
        term.is(schema::plugged)
            ? side_of(term[0])
            : own_hole(term, fmt::format("`{0}` is a context: fill it, as in `{0}[e]`", name)));
    return plugged;
  }

  Side with_number(const Term& term) {
    const Name name = term.binders()[0];
    if (term[0].is(schema::hole)) {
      if (std::ranges::count(named_, name) > 0) return {.kind = Side::Kind::variable, .name = name};
      free_.push_back(term);
      return {Side::Kind::unknown, unknown({.name = name.text(), .kind = Unknown::Kind::variable})};
    }
    if (schema_.sort_of(term).value().kind == Metavariable::Kind::pointer)
      schema_.fail(term, "no program can write a location: use a metavariable for a value, such as `v`");
    Side side = form(term[0]);
    side.unknown = unknown({.name = name.text(), .kind = Unknown::Kind::number, .op = side.op});
    return side;
  }

  Side arithmetic(const Term& term) {
    const Schema::Sum& sum = schema_.sums[term.number().low_word()];
    const auto slot_of = [&](const Phrase& word) {
      if (!dialect_.is(word[0], Metavariable::Kind::natural))
        word.fail(dialect_.misplaced(word[0].text, "a number, such as `n`,"));
      return unknown({.name = std::string(word[0].text), .kind = Unknown::Kind::number, .op = sum.literal});
    };
    return {.op = sum.literal, .computed = read_arithmetic(sum.phrase, slot_of)};
  }

  Side substitution(const Term& term) {
    Side side{.kind = Side::Kind::substitution, .name = term.binders()[0]};
    if (term.is(schema::type_substitution)) {
      side.kind = Side::Kind::type_substitution;
      side.types = {term.annotation()};
      side.parts = {side_of(term[0])};
      schema_.variable(side.name.text(), type_variable_sort);
      return side;
    }
    const std::optional<Metavariable> sort = dialect_.metavariable(side.name.text());
    if (sort && sort->kind != Metavariable::Kind::variable && sort->kind != Metavariable::Kind::natural &&
        std::ranges::count(binders_, side.name) == 0)
      schema_.fail(term, dialect_.misplaced(side.name.text(), "a variable"));
    binders_.push_back(side.name);
    named_.push_back(side.name);
    side.parts.push_back(side_of(term[0]));
    named_.pop_back();
    side.parts.push_back(side_of(term[1]));
    return side;
  }

  Side form(const Term& term) {
    const Operator& op = term.op();
    const Form* own = dialect_.form_of(op);
    if (op.role() == Role::run_time && own != nullptr && (own->rules.empty() || own->state))
      schema_.fail(term, "this form is made only by a run, so no program has it");
    Side side{.op = &op, .number = term.number(), .binders = {term.binders().begin(), term.binders().end()}};
    for (std::size_t i = 0; i < op.annotations(); ++i) side.types.push_back(term.annotation(i));
    for (const std::size_t context : own != nullptr ? own->contexts : std::vector<std::size_t>())
      side.binders[op.scope(context).back()] = hole_name();
    for (std::size_t i = 0; i < op.binders(); ++i) {
      if (op.binds_type(i)) schema_.variable(side.binders[i].text(), type_variable_sort);
      binders_.push_back(side.binders[i]);
    }
    for (std::size_t i = 0; i < op.arity(); ++i) {
      for (const Name name : side.bound_in(i)) {
        indexed_.push_back(name);
        named_.push_back(name);
      }
      side.parts.push_back(deep([&] { return side_of(term[i]); }));
      indexed_.resize(indexed_.size() - op.bound_in(i));
      named_.resize(named_.size() - op.bound_in(i));
    }
    return side;
  }

  const Dialect& dialect_;
  Equation& equation_;
  Schema schema_;
  std::vector<Name> indexed_;  // the variables that the parser has counted
  std::vector<Name> named_;    // with those of substitutions
  std::vector<Name> binders_;  // all so far
  std::vector<Term> free_;
};

bool computes(const Side& side) {
  bool found = false;
  side.for_each([&](const Side& part) { found = found || part.computed; });
  return found;
}

/// The less, the easier it is to find that side in a program, and to shrink what is found.
std::array<std::size_t, 5> obscurity(const Equation& equation, const Side& side) {
  std::vector<std::size_t> uses(equation.unknowns.size());
  std::size_t unwritable = 0;
  std::size_t substitutions = 0;
  side.for_each([&](const Side& part) {
    if (part.unknown != Side::none) ++uses[part.unknown];
    if (part.op != nullptr && part.op->role() == Role::run_time) ++unwritable;
    if (part.kind == Side::Kind::substitution || part.kind == Side::Kind::type_substitution) ++substitutions;
  });
  const auto count = [&](auto is_it) { return static_cast<std::size_t>(std::ranges::count_if(uses, is_it)); };
  return {unwritable, substitutions, count([](std::size_t n) { return n == 0; }),
          side.kind == Side::Kind::unknown ? 1U : 0U, count([](std::size_t n) { return n > 1; })};
}

Term plugged(const Term& context, const Term& filling) {
  if (context.is(hole().op())) return filling;
  return map_operands(context,
                      [&](const Term& operand, std::size_t /*index*/) { return plugged(operand, filling); });
}

class SideBuilder {
 public:
  SideBuilder(const Equation& equation, Instance instance)
      : equation_(equation), instance_(std::move(instance)) {
    for (std::size_t i = 0; i < instance_.types.size(); ++i) {
      if (instance_.types[i]) continue;
      instance_.types[i] = equation.type_sorts[i] == type_variable_sort
                               ? Type::named(Name(equation.type_names[i]))
                               : first_atom(*equation.signature);
    }
  }

  bool has_divided_by_zero() const { return has_divided_by_zero_; }

  Term build(const Side& side) {
    switch (side.kind) {
      case Side::Kind::form: return form(side);
      case Side::Kind::variable: return meaning_of(side.name);
      case Side::Kind::unknown: return unknown(side.unknown);
      case Side::Kind::plugged: return plugged(unknown(side.unknown), build(side.parts[0]));
      case Side::Kind::type_substitution:
        return patterns::with_type(build(side.parts[0]), type(equation_.type_named(side.name)).name(),
                                   type(side.types[0]));
      case Side::Kind::substitution: break;
    }
    Term replacement = build(side.parts[1]);
    scope_.push_back({side.name, std::move(replacement), depth_});
    Term body = build(side.parts[0]);
    scope_.pop_back();
    return body;
  }

 private:
  struct Meaning {
    Name name;
    Term term;
    std::uint32_t depth;  // at which it is that term
  };

  Type type(const Type& pattern) { return filled(pattern, instance_.types, Type::variable); }

  Term meaning_of(Name name) const {
    const auto found = std::ranges::find(scope_.rbegin(), scope_.rend(), name, &Meaning::name);
    return lift(found->term, depth_ - found->depth);
  }

  Term unknown(std::size_t index) const {
    const std::vector<Name>& own = equation_.unknowns[index].scope;
    const auto size = static_cast<std::uint32_t>(own.size());
    return map_free_variables(instance_.terms[index], [&](const Term& variable, std::uint32_t inside) {
      const std::uint32_t free = variable.index() - inside;
      return free < size ? lift(meaning_of(own[size - 1 - free]), inside)
                         : Term::variable(variable.op(), variable.index() - size + depth_);
    });
  }

  patterns::Arithmetic with_numbers(patterns::Arithmetic arithmetic) const {
    if (arithmetic.kind == patterns::Arithmetic::Kind::slot)
      return {.constant = instance_.terms[arithmetic.slot].number()};
    for (patterns::Arithmetic& operand : arithmetic.operands) operand = with_numbers(std::move(operand));
    return arithmetic;
  }

  Nat number(const Side& side) {
    if (!side.computed)
      return side.unknown == Side::none ? side.number : instance_.terms[side.unknown].number();
    const std::optional<Nat> result = patterns::Matching({}, {}, {}, {}).compute(with_numbers(*side.computed));
    has_divided_by_zero_ = has_divided_by_zero_ || !result;
    return result.value_or(0);
  }

  Term form(const Side& side) {
    const Operator* variable = equation_.signature->with_role(Role::variable);
    std::vector<Term> operands;
    for (std::size_t i = 0; i < side.parts.size(); ++i) {
      for (const Name name : side.bound_in(i))
        scope_.push_back({name, Term::variable(variable != nullptr ? *variable : context_hole, 0), ++depth_});
      operands.push_back(deep([&] { return build(side.parts[i]); }));
      depth_ -= side.op->bound_in(i);
      scope_.resize(scope_.size() - side.op->bound_in(i));
    }
    std::vector<Name> binders;
    binders.reserve(side.binders.size());
    for (const Name name : side.binders) {
      binders.push_back(side.op->binds_type(binders.size()) ? type(equation_.type_named(name)).name()
                                                            : instance_.name_for(name));
    }
    std::vector<Type> types;
    types.reserve(side.types.size());
    for (const Type& pattern : side.types) types.push_back(type(pattern));
    return {*side.op, operands, binders, number(side), Term::annotation_of(types)};
  }

  const Equation& equation_;
  Instance instance_;
  std::vector<Meaning> scope_;
  std::uint32_t depth_ = 0;
  bool has_divided_by_zero_ = false;
};

}  // namespace

const Term& hole() {
  static const auto* const op = new Operator("equation/hole", "[]", Level::atom, "", Role::run_time);
  static const auto* const term = new Term(*op);
  return *term;
}

std::vector<Name> Side::bound_in(std::size_t part) const {
  if (kind == Kind::substitution && part == 0) return {name};
  std::vector<Name> bound;
  if (kind != Kind::form) return bound;
  for (const std::size_t binder : op->scope(part)) bound.push_back(binders[binder]);
  return bound;
}

void Side::for_each(const std::function<void(const Side&)>& visit) const {
  visit(*this);
  for (const Side& part : parts) deep([&] { part.for_each(visit); });
}

Name Instance::name_for(Name binder) const {
  const auto found = std::ranges::find(names, binder, &std::pair<Name, Name>::first);
  return found == names.end() ? binder : found->second;
}

Equation::Equation(const Dialect& dialect, const Phrase& left, const Phrase& right)
    : signature(dialect.signature) {
  SideReader reader(dialect, *this);
  sides[0] = reader.read(left);
  sides[1] = reader.read(right);
  find_scopes();
  sought = obscurity(*this, sides[1]) < obscurity(*this, sides[0]) ? 1 : 0;
  // A number in a program does not tell what it was computed from.
  if (computes(sides.at(sought))) sought = 1 - sought;
  if (computes(sides.at(sought))) right.fail("only one side of an equation can have arithmetic in braces");
}

void Equation::find_scopes() {
  std::vector<bool> met(unknowns.size());
  const auto visit = [&](const auto& self, const Side& side, const std::vector<Name>& bound) -> void {
    if (side.kind == Side::Kind::unknown || side.kind == Side::Kind::plugged) {
      std::vector<Name>& scope = unknowns[side.unknown].scope;
      if (!met[side.unknown] && unknowns[side.unknown].kind != Unknown::Kind::variable) scope = bound;
      met[side.unknown] = true;
      std::erase_if(scope, [&](Name name) { return std::ranges::count(bound, name) == 0; });
    }
    for (std::size_t i = 0; i < side.parts.size(); ++i) {
      std::vector<Name> inside = bound;
      for (const Name name : side.bound_in(i)) {
        if (!name.is_blank() && name != hole_name() && std::ranges::count(inside, name) == 0)
          inside.push_back(name);
      }
      deep([&] { self(self, side.parts[i], inside); });
    }
  };
  for (const Side& side : sides) visit(visit, side, {});
}

Side Equation::add(Unknown unknown) {
  unknowns.push_back(std::move(unknown));
  return {Side::Kind::unknown, unknowns.size() - 1};
}

Type Equation::add_type(const std::string& name, Sort sort) {
  type_names.push_back(name);
  type_sorts.push_back(sort);
  return Type::variable(static_cast<std::uint32_t>(type_names.size() - 1));
}

Type Equation::type_named(Name binder) const {
  return Type::variable(
      static_cast<std::uint32_t>(std::ranges::find(type_names, binder.text()) - type_names.begin()));
}

Term Equation::build(const Side& side, Instance instance) const {
  SideBuilder builder(*this, std::move(instance));
  const Term term = builder.build(side);
  return builder.has_divided_by_zero() ? Term() : term;
}

}  // namespace lockstep::definitions::equations
