// The theorems that say that a typed program does not go wrong.
#include <fmt/format.h>

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::theorems {
namespace {

Verdict never_stuck(const Language& language, const Program& program) {
  Machine machine(language.machine, program.term, program.input, program.budget.fuel);
  Outcome outcome = within(program.budget, [&] {
    machine.run_to_end();
    return machine.outcome();
  });
  if (outcome.kind == Outcome::Kind::stalled) {
    return Verdict::failure(fmt::format("the machine comes back to `{}` without a tick, so it never makes "
                                        "progress: a rule that may loop needs a tick",
                                        sketch(machine.snapshot().redex)),
                            "stall");
  }
  if (outcome.kind != Outcome::Kind::error || machine.failed_rule() != nullptr)
    return Verdict::after(std::move(outcome), machine.log().ticks);
  return Verdict::failure(fmt::format("the machine is stuck at `{}`", sketch(machine.snapshot().redex)));
}

}  // namespace

Property progress() {
  return {.name = "progress",
          .statement = "On a tape that does not run out, every state is a value or takes a step.",
          .check = never_stuck,
          .endless_tape = true,
          .uses_tree = false};
}

Property safety() {
  const auto check = [](const Language& language, const Program& program) {
    const Trace tree = run_tree(language, program);
    return tree.outcome.is(errors::runtime) ? Verdict::failure("the tree ends in error runtime")
                                            : Verdict::after(tree.outcome, tree.ticks);
  };
  return {.name = "safety",
          .statement = "On a tape that does not run out, the tree never ends in error runtime.",
          .check = check,
          .endless_tape = true,
          .uses_machine = false};
}

}  // namespace lockstep::theorems
