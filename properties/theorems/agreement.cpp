// The theorems that compare whole runs of the two engines.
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
