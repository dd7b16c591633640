// Several judgments, the rules for any term, and the operands that have several premises.
#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {

// Nothing while it is open.
std::optional<std::size_t> TermBuilder::judgment_in(Node judgment) const {
  const std::vector<Signature::Judgment>& all = signature().judgments;
  const TypeFormer* tag =
      all.empty() ? nullptr : unifier_.former(unifier_.argument(judgment, unifier_.arity(judgment) - 1));
  if (tag == nullptr) return {};
  return std::ranges::find(all, tag, &Signature::Judgment::tag) - all.begin();
}

TermBuilder::Node TermBuilder::in_judgment(Node type, std::size_t judgment) {
  const Node made = judgment_of(type);
  if (!signature().judgments.empty())
    unifier_.unify(unifier_.argument(made, unifier_.arity(made) - 1),
                   unifier_.make(*signature().judgments[judgment].tag, {}));
  return made;
}

TermBuilder::Node TermBuilder::led_to(Node goal, std::size_t judgment) {
  const std::size_t own = judgment_in(goal).value_or(judgment);
  if (own == judgment) return goal;
  Vector<const TypingRule*> nearer;
  for (const TypingRule& bridge : signature().bridges) {
    const auto& distances = repertoire_->distances;
    if (bridge.judgment == own && is_passage(bridge) &&
        distances[bridge.premises[0].judgment][judgment] < distances[own][judgment])
      nearer.push_back(&bridge);
  }
  if (nearer.empty()) return Unifier::none;
  const TypingRule& bridge = *random_.pick(nearer);
  const Unifier::Instance instance = unifier_.open(bridge);
  solver_.note(bridge.probe);
  const bool holds = unifier_.match(bridge.conclusion, goal, instance) &&
                     std::ranges::all_of(bridge.conditions,
                                         [&](const Condition& each) { return solver_.post(each, instance); });
  return holds ? led_to(unifier_.instantiate(bridge.premises[0].type, instance), judgment) : Unifier::none;
}

bool TermBuilder::fits(Node found, Node wanted) {
  const std::optional<std::size_t> own = judgment_in(found);
  const std::size_t first = solver_.size();
  const Node premise = own ? led_to(wanted, *own) : wanted;
  return premise != Unifier::none && unifier_.unify(found, premise) && solver_.settle(first);
}

// Null if the rule needs none, or has none.
const Repertoire::Way* TermBuilder::adapter_for(const Way& way, const Aim& aim) const {
  const auto leads = [&](std::size_t from, std::size_t to) {
    return repertoire_->distances[from][to] < Repertoire::far;
  };
  const std::size_t goal = judgment_in(aim.judgment).value_or(way.rule->judgment);
  if (leads(goal, way.rule->judgment)) return nullptr;
  const auto found = std::ranges::find_if(repertoire_->adapters, [&](const Way& each) {
    return leads(goal, each.rule->judgment) && leads(each.rule->premises[0].judgment, way.rule->judgment);
  });
  return found == repertoire_->adapters.end() ? nullptr : &*found;
}

TermBuilder::Node TermBuilder::pass(const TypingRule& rule, Node given, bool is_conclusion) {
  Node other = Unifier::none;
  attempt([&] {
    const Unifier::Instance instance = unifier_.open(rule);
    const std::size_t first = solver_.size();
    solver_.note(rule.probe);
    const bool holds =
        unifier_.match(is_conclusion ? rule.conclusion : rule.premises[0].type, given, instance) &&
        std::ranges::all_of(rule.conditions,
                            [&](const Condition& each) { return solver_.post(each, instance); }) &&
        solver_.settle(first);
    if (holds) other = unifier_.instantiate(is_conclusion ? rule.premises[0].type : rule.conclusion, instance);
    return holds;
  });
  return other;
}

void TermBuilder::push_atoms(const TypingRule::Premise& premise, Unifier::Instance instance) {
  for (const auto& [variable, bound] : premise.type_assumptions) {
    const Node atom = unifier_.instantiate(Type::variable(variable), instance);
    if (unifier_.former(atom) != &types::named) throw DeadEnd();
    if (bound) {
      unifier_.bound_atom(atom, unifier_.instantiate(bound, instance));
      ground(unifier_.bound_of_atom(atom));
    }
    unifier_.name_atom(atom,
                       Name(signature().type_variable + (atoms_.empty() ? "" : std::to_string(atoms_.size()))));
    atoms_.push_back(atom);
  }
}

// By the checker, which knows only the types of the variables as they are now.
bool TermBuilder::also_has(const Term& term, Node judgment, std::size_t own) {
  Vector<Type> scope;
  for (std::uint32_t index = depth(); index-- > 0;) {
    const Scheme& scheme = variables_.at(index).scheme;
    if (index < term.reach() && scheme.generic.empty()) ground(scheme.type);
    scope.push_back(read(scheme.type));
  }
  const Type wanted = unifier_.is_ground(type_in(judgment)) ? read(type_in(judgment)) : Type();
  const Type found =
      atoms_.empty()
          ? type_of(signature(), term, {.expected = wanted, .scope = scope, .is_part = true, .judgment = own})
          : Type();
  if (!found || wanted) return static_cast<bool>(found);
  static const std::vector<Sort> no_sorts;
  return unifier_.match(found, type_in(judgment), unifier_.open(found.size(), no_sorts));
}

// The term is made for the first premise, and the others are asked of it.
Term TermBuilder::by_declarative_rule(const TypingRule& rule, const Aim& aim) {
  const Unifier::Instance instance = unifier_.open(rule);
  const std::size_t first = solver_.size();
  const TypingRule::Premise& premise = rule.premises[0];
  const Node goal = signature().judgments.empty() ? aim.judgment : led_to(aim.judgment, rule.judgment);
  if (goal == Unifier::none || !unifier_.match(rule.conclusion, goal, instance) ||
      !std::ranges::all_of(rule.conditions,
                           [&](const Condition& each) { return solver_.post(each, instance); }) ||
      !solver_.settle_informed(first))
    return {};
  solver_.note(rule.probe);
  push_atoms(premise, instance);
  Aim own = aim.sized(aim.size - 1);
  own.judgment = unifier_.instantiate(premise.type, instance);
  Term made = premise.restriction && premise.restriction->holds ? value(own) : make(own);
  atoms_.resize(atoms_.size() - premise.type_assumptions.size());
  const auto holds = [&](const TypingRule::Premise& other) {
    return also_has(made, unifier_.instantiate(other.type, instance), other.judgment);
  };
  const bool is_typed = made &&
                        (!premise.restriction ||
                         signature().is_in(premise.restriction->subset, made) == premise.restriction->holds) &&
                        std::ranges::all_of(std::span(rule.premises).subspan(1), holds) &&
                        solver_.settle(first);
  return is_typed ? made : Term();
}

// One derivation serves all the premises if they are alike, or if one is below the others. Otherwise the term
// is made for the first, and may happen to have the others, as a polymorphic one does.
Term TermBuilder::shared_operand(const Opened& opened, std::size_t index, const Aim& aim, const Maker& maker,
                                 std::span<Name> binders) {
  const TypingRule& rule = *opened.way.rule;
  const TypingRule::Premise& first = rule.premises[index];
  const auto all = [&](const auto& holds) {
    return std::ranges::all_of(rule.further, [&](const auto& other) {
      return other.operand != index || holds(other, unifier_.instantiate(other.type, opened.instance));
    });
  };
  const auto binds_alike = [&](const TypingRule::Premise& other) {
    return std::ranges::equal(other.assumptions, first.assumptions, [&](const Type& one, const Type& another) {
      return unifier_.unify(unifier_.instantiate(one, opened.instance),
                            unifier_.instantiate(another, opened.instance));
    });
  };
  if (!signature().subsumption && first.assumptions.empty() && random_.percent(70)) {
    const Term made = operand(opened, index, aim, maker, binders);
    return made && all([&](const auto& other, Node judgment) {
             return also_has(made, judgment, other.judgment);
           })
               ? made
               : Term();
  }
  Aim common = aim;
  const auto is_above = [&](Node judgment) {
    if (!signature().subsumption) return unifier_.unify(common.judgment, judgment);
    const TypingRule& sub = *signature().subsumption;
    const Unifier::Instance instance = unifier_.open(sub);
    return unifier_.match(sub.conclusion, judgment, instance) &&
           unifier_.match(sub.premises[0].type, common.judgment, instance) &&
           std::ranges::all_of(sub.conditions,
                               [&](const Condition& each) { return solver_.post(each, instance); });
  };
  const auto serves = [&](Node judgment) {
    return attempt([&] {
      const std::size_t start = solver_.size();
      common.judgment = judgment;
      return (judgment == aim.judgment || is_above(aim.judgment)) && all([&](const auto& other, Node own) {
               return binds_alike(other) && (own == judgment || is_above(own));
             }) &&
             solver_.settle(start);
    });
  };
  // The slots of the instance must all be older than an attempt.
  Vector<Node> candidates{aim.judgment};
  all([&](const TypingRule::Premise& other, Node own) {
    for (const Type& assumed : other.assumptions) unifier_.instantiate(assumed, opened.instance);
    for (const Type& assumed : first.assumptions) unifier_.instantiate(assumed, opened.instance);
    candidates.push_back(own);
    return true;
  });
  return std::ranges::any_of(candidates, serves) ? operand(opened, index, common, maker, binders) : Term();
}

}  // namespace lockstep
