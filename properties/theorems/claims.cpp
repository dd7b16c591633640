#include "lockstep/properties/theorems/claims.hpp"

#include <fmt/format.h>

namespace lockstep::theorems {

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
  std::string typed = either(machine, signature.untyped ? "it has no types" : "");
  Type number;
  for (const Row* row : signature.all_rows()) {
    const Operator& op = *row->op;
    if (row->is_apart) continue;

    if (!language.denotation.defines(op) && (row->is_target || !language.denotation.translate))
      exact = either(exact, fmt::format("`{}` has no clause", op.name()));
    if (!row->rule.conclusion) typed = either(typed, fmt::format("`{}` has no typing rule", op.name()));
    if (number || op.payload() != Payload::natural || op.role() == Role::run_time || !row->is_of(0)) continue;
    number = signature.judgment != nullptr ? row->rule.conclusion[0] : row->rule.conclusion;
  }
  const bool has_number = number && !number.is_variable() && number.arity() == 0;
  const bool is_denoted = language.machine.tables().empty() || language.denote_state;
  const bool binds =
      signature.with_role(Role::function) != nullptr || signature.with_role(Role::let) != nullptr;

  Property adequate = adequacy();
  adequate.usual_type = has_number ? number : Type();
  return {{agreement(), both},
          {soundness(),
           either(exact,
                  is_denoted
                      ? ""
                      : "its state is not denoted, as by `denotation with store = [[H]]`, or it frees cells")},
          {adequate, either(both, has_number ? "" : "it has no numbers")},
          {progress(), machine, !signature.untyped},
          {preservation(), typed},
          {determinism(), machine},
          {substitution(), either(exact, binds ? "" : "it has no functions and no `let`")},
          {contexts(), exact},
          {branching(), both},
          {safety(), tree, !language.has_machine() && !signature.untyped},
          {untyped(), either(both, signature.untyped ? "it has no types" : ""), false}};
}

}  // namespace lockstep::theorems
