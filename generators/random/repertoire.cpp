#include "lockstep/generators/random/repertoire.hpp"

#include <algorithm>

namespace lockstep {

bool is_allowed(const Operator& op, const std::vector<std::string>& only) {
  return op.role() != Role::run_time && (only.empty() || std::ranges::find(only, op.name()) != only.end());
}

void Repertoire::shelve(const Row& row, std::size_t feature) {
  const TypingRule& rule = row.rule;
  const bool introduces =
      !rule.conclusion.is_variable() && std::ranges::all_of(rule.premises, [&](const auto& premise) {
        return premise.type.is_variable() || row.op->role() == Role::function;
      });
  for (Shelf& own : shelves) {
    const bool concludes = rule.conclusion.is(*own.former);
    if (concludes && introduces) (rule.premises.empty() ? own.leaves : own.introductions).push_back(&row);
    if (!rule.premises.empty() && (concludes || rule.conclusion.is_variable())) {
      own.moves.push_back(
          {&row, nullptr, introduces ? 24U : (concludes ? 4U : 3U), feature});  // NOLINT(*-nested-*)
    }
    for (std::size_t i = 0; i < rule.premises.size(); ++i) {
      const auto& premise = rule.premises[i];
      if (premise.assumptions.empty() && premise.type.is(*own.former))
        own.eliminations.push_back({&row, i, feature});
    }
  }
}

Repertoire::Repertoire(const Signature& language, const std::vector<Idiom>& idioms,
                       std::vector<std::string> allowed)
    : signature(&language), only(std::move(allowed)), variable(language.with_role(Role::variable)) {
  const auto has = [&](const Operator* op) { return op != nullptr && is_allowed(*op, only); };
  has_let = has(language.with_role(Role::function)) && has(language.with_role(Role::application));
  if (!has(variable)) variable = nullptr;
  for (const TypeFormer* former : language.formers()) shelves.push_back({former, {}, {}, {}, {}});
  for (const Row& row : language.rows()) {
    if (!has(row.op) || row.op->role() == Role::variable) continue;
    shelve(row, features++);
    if (row.boundary) inner.try_emplace(row.op, *row.boundary->inner, idioms, only);
  }
  for (const Idiom& idiom : idioms) {
    if (!only.empty() || language.row(*idiom.anchor) == nullptr) continue;
    for (Shelf& own : shelves) own.moves.push_back({nullptr, &idiom, idiom.weight, features});
    ++features;
  }
  // A row that needs a term of a type without closed ones, such as a continuation, waits for a variable.
  const auto needs_variable = [&](const Move& move) {
    return move.row != nullptr && std::ranges::any_of(move.row->rule.premises, [&](const auto& premise) {
             return !premise.type.is_variable() && !shelf(premise.type).has_closed_terms();
           });
  };
  for (Shelf& own : shelves) {
    std::erase_if(own.moves, needs_variable);
    if (!own.has_closed_terms()) continue;
    if (own.former->arity() == 0) {
      ground.emplace_back(*own.former);
    } else {
      compound.push_back(own.former);
    }
  }
  // With no constant at all, the simplest closed term is the identity.
  const auto atom = std::ranges::find(language.formers(), 0, &TypeFormer::arity);
  const auto arrow = std::ranges::find(compound, TypeFormer::Form::arrow, &TypeFormer::form);
  if (ground.empty() && atom != language.formers().end() && arrow != compound.end())
    ground.emplace_back(**arrow, Type(**atom), Type(**atom));
}

const Repertoire::Shelf& Repertoire::shelf(const Type& type) const {
  for (const Shelf& own : shelves) {
    if (own.former == type.former()) return own;
  }
  static const Shelf bare{};
  return bare;
}

}  // namespace lockstep
