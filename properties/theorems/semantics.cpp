#include "lockstep/properties/theorems/semantics.hpp"

#include <fmt/format.h>

#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep {

Beside::Beside(const Language& language, const Semantics& semantics, Program program)
    : verdict(Verdict::vacuous()) {
  if (language.is_instance(program.term) || !semantics.takes(language, program)) return;
  const auto run_first = [&] {
    return language.has_machine() ? run_machine(language, program) : run_reference(language, program);
  };
  Trace first = run_first();
  const std::uint64_t fuel = program.budget.fuel;
  if (first.outcome.finished()) program.budget.fuel = std::max(fuel, far_more_fuel(first.ticks));
  results = semantics.run(language, program, nullptr);
  verdict = Verdict::after(first.outcome, first.ticks);

  const std::string title = language.has_machine()
                                ? "machine"
                                : (language.has_tree() ? "tree"
                                                       : language.semantics[0].name +
                                                             " semantics");  // NOLINT(*-nested-conditional-*)
  for (const Trace& own : results) {
    // A program that diverges has no derivation either.
    const bool is_underived = semantics.is_search && own.outcome.is(errors::runtime);
    if (first.outcome.kind == Outcome::Kind::timeout && own.outcome.finished() && !is_underived) {
      program.budget.fuel = std::max(fuel, far_more_fuel(own.ticks));
      first = run_first();
      verdict = Verdict::after(first.outcome, first.ticks);
    }
    const bool first_is_search =
        !language.has_machine() && !language.has_tree() && language.semantics[0].is_search;
    const bool is_unknown = own.outcome.kind == Outcome::Kind::limit ||
                            (semantics.is_search && own.outcome.kind == Outcome::Kind::timeout);
    if (first.outcome.kind == Outcome::Kind::limit ||
        (!first.outcome.finished() && (is_underived || !own.outcome.finished() || first_is_search)))
      continue;
    if (is_unknown) verdict.status = Verdict::Status::limit;
    const bool is_outcome_enough = is_underived || (first_is_search && first.outcome.is(errors::runtime));
    if (is_unknown ||
        (is_outcome_enough ? first.outcome == own.outcome : agree(first, own, Strictness::events)))
      continue;
    const Trace bare{{}, first.outcome};
    verdict = mismatch(side_by_side(title, is_underived ? bare : first, semantics.name + " semantics", own,
                                    Strictness::events));
    if (is_underived) verdict.explanation += ", since it has no derivation";
    verdict.ticks = first.ticks;
    return;
  }
}

Property theorems::agreement_with(const std::string& semantics) {
  const auto check = [semantics](const Language& language, const Program& program) {
    const auto own = std::ranges::find(language.semantics, semantics, &Semantics::name);
    return own == language.semantics.end() ? Verdict::vacuous() : Beside(language, *own, program).verdict;
  };
  return {.name = "agreement-" + semantics,
          .statement = fmt::format(
              "Each result of the {} semantics has the events and the outcome of the first engine.", semantics),
          .check = check};
}

}  // namespace lockstep
