// The theorems that compare whole runs of the engines.
#include <fmt/format.h>

#include "lockstep/properties/exploration/exploration.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/theorems.hpp"

namespace lockstep::theorems {
namespace {

Verdict engines_agree(const Language& language, const Program& program) {
  return Comparison(language, program).verdict();
}

Verdict paths_agree(const Language& language, const Program& program) {
  const Exploration explored = explore(language, program, {.states = 600, .depth = 600, .state_size = 600});
  if (explored.mismatch) {
    Verdict verdict = Verdict::failure(explored.mismatch->to_string());
    verdict.sides = explored.mismatch->sides;
    return verdict;
  }
  return {explored.cut.empty() ? Verdict::Status::held : Verdict::Status::limit};
}

Verdict machine_follows_tree(const Language& language, const Program& program) {
  const Trace tree = run_tree(language, program);
  if (!tree.outcome.finished()) return Verdict::after(tree.outcome, tree.ticks);
  if (tree.outcome.kind != Outcome::Kind::value || !Nat::parse(tree.outcome.text)) return Verdict::vacuous();
  Program longer = program;
  longer.budget.fuel = far_more_fuel(tree.ticks);
  const Trace machine = run_machine(language, longer);
  if (machine.outcome.kind == Outcome::Kind::limit || agree(machine, tree, Strictness::events)) {
    return Verdict::after(machine.outcome, tree.ticks);
  }
  return Verdict::failure(first_difference(side_by_side("machine", machine, "tree", tree, Strictness::events)));
}

}  // namespace

Property agreement() {
  return {"agreement", "The machine and the tree have the same events and outcome, up to their fuel.",
          engines_agree, 150'000};
}

Property branching() {
  return {"branching",
          "The machine and the tree match along every path: on every schedule, with each input 0, 1 or 2.",
          paths_agree, 5'000};
}

Property adequacy() {
  return {.name = "adequacy",
          .statement = "When the tree reaches a number, the machine reaches it with the same tapes.",
          .check = machine_follows_tree,
          .smallest_first = false,
          .usual_type = Type(types::nat)};
}

Property untyped() {
  return {"untyped", "On an ill-typed closed term, the machine is stuck exactly when the tree is an error.",
          engines_agree, 10'000, Domain::ill_typed};
}

}  // namespace lockstep::theorems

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

Property agreement_with(const std::string& semantics) {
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
