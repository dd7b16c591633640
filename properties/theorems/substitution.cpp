// ⟦e[e'/x]⟧ρ = ⟦e⟧ρ[x ↦ ⟦e'⟧], for the calls and the `let`s of a run.
#include <fmt/format.h>

#include "lockstep/properties/theorems/denoted.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::theorems {
namespace {

/// A closed term that binds variables in its last operand, and what to put for the innermost.
struct Binding {
  Term binder;
  std::vector<Term> arguments;
};

bool is_abstraction(const Term& term) { return term.operands().size() == 1 && term.op().bound_in(0) > 0; }

/// The argument that the redex has, and a redex that gives it, so that every use of the variable shows.
/// The lemma needs no types, so a function that is the result is given itself.
std::optional<Binding> binding_in(const Signature& signature, const Term& redex) {
  const Role role = redex.op().role();
  if (role == Role::let) return Binding{redex, {redex[0], redex.with_operand(1, redex[0])}};
  if (role == Role::application && is_abstraction(redex[0]))
    return Binding{redex[0], {redex[1], redex.with_operand(0, redex[0].with_operand(0, redex[1]))}};
  if (role != Role::function) return {};
  Binding result{redex, {redex}};
  if (const Operator* application = signature.with_role(Role::application))
    result.arguments.push_back(Term(*application, {redex.with_operand(0, redex), redex}));
  return result;
}

/// By the machine's own substitution.
Term substituted(const Rules& rules, const Term& binder, std::size_t body, std::span<const Term> values) {
  const std::vector<Expr> exprs(values.begin(), values.end());
  if (rules.substitute()) {
    std::vector<Name> names;
    for (const std::size_t index : binder.op().scope(body)) names.push_back(binder.binders()[index]);
    return rules.substitute()(binder[body], names, exprs).force();
  }
  Expr::Substitution substitution;
  for (const Expr& value : exprs) substitution = substitution.push(value);
  return Expr(binder[body], substitution).force();
}

Complaint substitution_commutes(const Step& step, const Binding& binding, Observations& seen) {
  const Denotation& denote = step.language.denotation;
  const Term& binder = binding.binder;
  const std::size_t body = binder.operands().size() - 1;
  const gitree::State state = denoted_state(step, step.machine.tape());
  const Look look = seen.look_at_instance(step);
  for (const Term& argument : binding.arguments) {
    Vector<Term> values(binder.op().bound_in(body), binder);
    values.back() = argument;
    Environment rho;
    for (const Term& value : values) rho = rho.push(denote(value));
    const Term result = substituted(step.language.machine, binder, body, values);
    if (const Complaint difference = seen.difference(denote(result), denote(binder[body], rho), state, look)) {
      return fmt::format(
          "substituting `{}` in the body of `{}` gives `{}`, whose tree differs from the body's: {}",
          sketch(argument), sketch(binder), sketch(result), *difference);
    }
  }
  return {};
}

Verdict substitution_lemma(const Language& language, const Program& program) {
  Observations seen(language, program);
  Verdict verdict = check_steps(language, program, [&](const Step& step) -> Complaint {
    if (step.look == Look::none) return {};
    const std::optional<Binding> binding = binding_in(language.signature, step.machine.snapshot(0).redex);
    return binding ? substitution_commutes(step, *binding, seen) : Complaint();
  });
  return seen.has_compared() ? seen.qualified(std::move(verdict)) : Verdict::vacuous();
}

}  // namespace

Property substitution() {
  return {.name = "substitution",
          .statement = "⟦e[e'/x]⟧ρ = ⟦e⟧ρ[x ↦ ⟦e'⟧], at a sample of the calls and lets of a run.",
          .check = substitution_lemma,
          .default_tests = 3'000,
          .smallest_first = false};
}

}  // namespace lockstep::theorems
