#include "lockstep/definitions/mutants/behaviour.hpp"

#include <fmt/format.h>

#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::definitions {
namespace {

/// A mutant shares its operators with the original, unless it changes what one binds or does. None if the
/// language cannot read the term.
Term term_in(const Signature& signature, const Term& term) try {
  const auto is_known = [](const auto& self, const Signature& language, const Term& node) -> bool {
    return (is_list(node.op()) || language.row(node.op()) != nullptr) &&
           std::ranges::all_of(node.operands(), [&](const Term& operand) {
             return deep([&] { return self(self, language.inside(node.op()), operand); });
           });
  };
  return is_known(is_known, signature, term) ? term : parse(signature, print(term)).term;
} catch (const Rejection&) {
  return {};
}

/// Whether the run that timed out still does with far more fuel than the other needed.
bool diverges(const Language& language, Program program, const Trace& finished) {
  program.budget.fuel = std::max(program.budget.fuel, far_more_fuel(finished.ticks));
  const Behaviour longer = Behaviour::of_run(language, program);
  return longer.kind == Behaviour::Kind::ran && !agree(longer.trace, finished, Strictness::events);
}

Verdict differing(Verdict verdict, std::string_view kind) {
  verdict.kind = kind;
  return verdict;
}

Verdict typed_differently(const Behaviour& before, const Behaviour& after) {
  const auto said = [](const Behaviour& own) -> std::string {
    if (own.gave_up) return "no type within the checker's limit";
    return own.program.type ? "type " + sketch(own.program.type) : "rejected";
  };
  if (said(before) == said(after) || (!before.program.type && !after.program.type)) return {};
  return differing(mismatch({"original", "mutant", {{said(before), said(after), true}}}),
                   before.program.type && after.program.type ? differences::type : differences::acceptance);
}

}  // namespace

Behaviour Behaviour::checked(const Language& language, const Program& program) try {
  if (language.is_instance(program.term)) {
    const Term instance = language.read_instance(print(program.term));
    return {instance ? Kind::ran : Kind::rejected, {instance, {}, program.input, program.budget}};
  }
  const Term term = term_in(language.signature, program.term);
  if (!term) return {Kind::rejected};
  const auto result = infer_silently(language.signature, term);
  const auto* error = std::get_if<TypeError>(&result);
  return {error == nullptr ? Kind::ran : Kind::rejected,
          {term, error == nullptr ? std::get<Type>(result) : Type(), program.input, program.budget},
          {},
          {},
          error != nullptr && error->gave_up};
} catch (const Rejection&) {
  return {Kind::rejected};

} catch (const LimitExceeded&) {
  return {Kind::unknown};
}

Behaviour Behaviour::of_run(const Language& language, const Program& program) try {
  const Comparison both(language, program);
  if (both.differs()) return {Kind::torn, program, both.result(), both.sides()};
  return {both.reached_limit() ? Kind::unknown : Kind::ran, program, both.result()};
} catch (const LimitExceeded&) {
  return {Kind::unknown, program};
}

Behaviour Behaviour::of(const Language& language, const Program& program) {
  const Behaviour typed = checked(language, program);
  return typed.kind == Kind::ran ? of_run(language, typed.program) : typed;
}

bool Behaviour::can_be_expected() const {
  return kind == Kind::rejected || (kind == Kind::ran && trace.outcome.kind != Outcome::Kind::stalled);
}

Verdict difference(const Language& original, const Behaviour& before, const Language& mutant,
                   const Behaviour& after) {
  using enum Behaviour::Kind;
  if (!before.can_be_expected() || before.gave_up || (after.kind == unknown && !after.program.type))
    return Verdict::vacuous();
  Verdict verdict = typed_differently(before, after);
  if (before.kind == rejected || after.kind == rejected || after.kind == unknown) return verdict;
  if (after.kind == torn) return differing(mismatch(after.engines), differences::result);

  const auto times_out = [](const Behaviour& own) { return own.trace.outcome.kind == Outcome::Kind::timeout; };
  bool differs = !agree(before.trace, after.trace, Strictness::events);
  if (times_out(before)) differs = !times_out(after) && diverges(original, before.program, after.trace);
  if (times_out(after)) differs = !times_out(before) && diverges(mutant, after.program, before.trace);
  if (differs) {
    verdict =
        differing(mismatch(side_by_side("original", before.trace, "mutant", after.trace, Strictness::events)),
                  differences::result);
  }
  verdict.ticks = after.trace.ticks;
  return verdict;
}

}  // namespace lockstep::definitions
