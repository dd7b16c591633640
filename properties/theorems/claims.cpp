#include "lockstep/properties/theorems/claims.hpp"

#include <fmt/format.h>

#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::theorems {

Property determinism() {
  const auto check = [](const Language& language, const Program& program) {
    return check_steps(language, program, [&](const Step& step) -> Complaint {
      const Machine& machine = step.machine;
      const std::vector<std::string> ways =
          language.machine.ways ? language.machine.ways(step.after.program, machine.state(), machine.tape())
                                : machine.applicable_rules();
      if (ways.size() < 2) return {};
      return fmt::format("the state `{}` can go on in two ways: {}, and {}", sketch(step.after.program),
                         ways[0], ways[1]);
    });
  };
  return {"determinism", "A state splits into a context and a redex in one way, and one rule applies.", check,
          3'000};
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
          .endless_tape = true};
}

void denote_heap(const Denotation& denotation, std::span<const Expr> cells, gitree::State& state) {
  for (const Expr& cell : cells)
    state.get<gitree::store::Heap>().allocate(cell ? denotation(cell.force()) : gitree::Tree());
}

std::vector<Claim> claims_for(const Language& language) {
  const Signature& signature = language.signature;
  const auto either = [](const std::string& first, const std::string& second) {
    return first.empty() ? second : first;
  };
  const std::string machine = language.has_machine() ? "" : "it has no reduction rules";
  const std::string tree = language.has_tree() ? "" : "it has no denotation";
  const std::string both = either(machine, tree);

  std::string exact = either(both, language.agreement == Language::Agreement::tick_for_tick
                                       ? ""
                                       : "its engines agree only up to ticks");
  std::string typed = machine;
  Type number;
  for (const Row* row : signature.all_rows()) {
    const Operator& op = *row->op;
    if (!language.denotation.defines(op)) exact = either(exact, fmt::format("`{}` has no clause", op.name()));
    if (!row->rule.conclusion) typed = either(typed, fmt::format("`{}` has no typing rule", op.name()));
    if (number || op.payload() != Payload::natural || op.role() == Role::run_time) continue;
    number = signature.judgment != nullptr ? row->rule.conclusion[0] : row->rule.conclusion;
  }
  const bool has_number = number && !number.is_variable() && number.arity() == 0;
  const bool is_denoted = language.machine.tables().empty() || language.denote_state;

  Property adequate = adequacy();
  adequate.usual_type = has_number ? number : Type();
  return {{agreement(), both},
          {soundness(),
           either(exact,
                  is_denoted
                      ? ""
                      : "its state is not denoted, as by `denotation with store = [[H]]`, or it frees cells")},
          {adequate, either(both, has_number ? "" : "it has no numbers")},
          {progress(), machine},
          {preservation(), typed},
          {determinism(), machine},
          {substitution(),
           either(exact, signature.with_role(Role::function) != nullptr ? "" : "it has no functions")},
          {contexts(), exact},
          {branching(), both},
          {safety(), tree, !language.has_machine()},
          {untyped(), both, false}};
}

}  // namespace lockstep::theorems
