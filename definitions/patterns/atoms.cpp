#include "lockstep/definitions/patterns/atoms.hpp"

#include "lockstep/syntax/notation/printer.hpp"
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

/// Whether a variable that is free in the term, and is not among the `own` innermost, has that name.
bool shows_name(const Term& term, Name name, std::span<const Name> scope, std::uint32_t own) {
  if (term.is(atom_operator())) return term.binders()[0] == name;
  if (term.is_variable())
    return term.index() >= own && term.index() - own < scope.size() &&
           scope[scope.size() - 1 - (term.index() - own)] == name;
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    if (deep([&] { return shows_name(term[i], name, scope, own + term.op().bound_in(i)); })) return true;
  }
  return false;
}

Term uncaptured(const Term& term, std::vector<Name>& scope) {
  if (term.operands().empty()) return term;
  const Operator& op = term.op();
  Vector<Name> names(term.binders().begin(), term.binders().end());
  Vector<Term> operands;
  for (std::size_t i = 0; i < op.arity(); ++i) {
    for (std::uint32_t index = op.bound_in(i); const std::size_t binder : op.scope(i)) {
      const bool is_used = count_uses(term[i], --index) > 0;
      if (names[binder].is_blank() && is_used) names[binder] = Name("x");
      while (!names[binder].is_blank() && shows_name(term[i], names[binder], scope, index + 1))
        names[binder] = Name(names[binder].text() + "'");
      scope.push_back(names[binder]);
    }
    operands.push_back(deep([&] { return uncaptured(term[i], scope); }));
    scope.resize(scope.size() - op.bound_in(i));
  }
  return {op, operands, names, term.number(), term.annotation()};
}

}  // namespace

Term named_atom(Name name) { return {atom_operator(), {}, std::span(&name, 1), name.id()}; }

Opened::Opened(Term term) : form(std::move(term)) {
  const Operator& op = form.op();
  for (const Name name : form.binders()) {
    const Term own = named_atom(name);
    const auto has_it = [&](const Term& operand) {
      return op.bound_in(static_cast<std::size_t>(&operand - form.operands().data())) > 0 &&
             mentions(operand, own);
    };
    atoms.push_back(std::ranges::any_of(form.operands(), has_it) ? fresh_atom(name) : own);
  }
  for (std::size_t i = 0; i < op.arity(); ++i) {
    Vector<Term> bound;
    for (const std::size_t binder : op.scope(i)) {
      const auto hidden = std::ranges::find(bound, atoms[binder]);
      if (hidden != bound.end() &&
          count_uses(form[i], op.bound_in(i) - 1 - static_cast<std::uint32_t>(hidden - bound.begin())) > 0)
        atoms[binder] = fresh_atom(form.binders()[binder]);
      bound.push_back(atoms[binder]);
    }
    operands.push_back(bound.empty() ? form[i] : unbind(form[i], bound));
  }
}

Term closed(const Term& form, std::span<const Term> atoms, std::span<const Term> operands,
            const Operator& variable) {
  return map_operands(form, [&](const Term& /*old*/, std::size_t i) {
    Vector<Term> bound;
    for (const std::size_t binder : form.op().scope(i)) bound.push_back(atoms[binder]);
    return abstract(operands[i], bound, variable);
  });
}

const Operator& type_operator() {
  static const auto* const op = new Operator("pattern/type", "<type>", Level::atom, "", Role::run_time);
  return *op;
}

Term wrapped(Type type) { return Term::annotated(type_operator(), std::move(type), {}); }

Term without_capture(const Term& term) {
  std::vector<Name> scope;
  return uncaptured(term, scope);
}

std::string shown(const Term& term, std::size_t most) {
  constexpr std::size_t worth_renaming = 2'000;
  return sketch(term.size() <= worth_renaming ? without_capture(term) : term, most);
}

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
