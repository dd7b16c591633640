// Using what is in scope, and constants, so that they matter: each is called, taken apart, tested or computed
// with. This is the rule of Pałka, Claessen, Russo and Hughes (2011), for every kind of elimination.
#include "lockstep/generators/random/builder/term_builder.hpp"

namespace lockstep {
namespace {

constexpr TermSort any_sort = UINT8_MAX;

/// Only a statement may be able to name the term, and only if it is an expression.
bool can_name(const Repertoire& repertoire, TermSort whole, const Term& term) {
  if (repertoire.lets.empty() || !repertoire.signature->has_sorts()) return repertoire.has_let();
  const Row& naming = *repertoire.lets[0].row;
  const Row* own = repertoire.signature->row(term.op());
  return naming.is_of(whole) && (own == nullptr || own->is_of(naming.operand_sort(0)));
}

/// It cannot be dropped, or else it is worth nothing but what is made of it.
bool must_be_taken_apart(const Repertoire& repertoire, const TypeFormer* former) {
  const Signature& language = *repertoire.signature;
  if (former == nullptr) return false;
  return language.is_linear() || (!language.judgments.empty() && !repertoire.of(former).has_closed_terms());
}

}  // namespace

// By the rule of variables. `wanted` is the judgment that it must have, or none for any.
TermBuilder::Head TermBuilder::variable(std::uint32_t index, Node wanted) {
  const std::vector<Way>& ways = repertoire_->variables;
  const Way& way = ways.size() == 1 ? ways[0] : random_.pick(ways);
  const TypingRule& rule = *way.rule;
  Node judgment = variables_.at(index).scheme.instance(unifier_);
  if (!way.traits->is_lookup) {
    const Opened opened = *open(way);
    const bool holds =
        unifier_.match(rule.in_scope, judgment, opened.instance) &&
        (!rule.innermost ||
         unifier_.match(rule.innermost, variables_.at(0).scheme.instance(unifier_), opened.instance)) &&
        conclude(opened, wanted) && solver_.settle(opened.start.goals);
    if (!holds) return {};
    judgment = unifier_.instantiate(rule.conclusion, opened.instance);
  } else if (wanted != Unifier::none && !unifier_.unify(judgment, wanted)) {
    return {};
  }
  variables_.note_use(index);
  return {Term::variable(*way.row->op, index), judgment};
}

// The variable, or the call that stands for a use of it.
TermBuilder::Head TermBuilder::use_of(std::uint32_t index, Node wanted) {
  const Variables::Entry& entry = variables_.at(index);
  if (entry.wrap != nullptr) {
    const Node judgment = judgment_of(entry.type);
    return wanted == Unifier::none || unifier_.unify(judgment, wanted) ? Head{mention(index), judgment}
                                                                       : Head();
  }
  if (entry.use == Variables::Use::bare) return variable(index, wanted);

  const bool counts_down = entry.use == Variables::Use::on_predecessor;
  const Node judgment = wanted != Unifier::none ? wanted : judgment_of(unifier_.fresh());
  const auto call = [&](std::size_t operand, const Aim& aim) {
    if (operand == 0) return variable(index, aim.judgment).term;
    return counts_down ? predecessor(index - 1, aim) : literal(random_.below(5), aim);
  };
  return {by_rule(repertoire_->application, {judgment, 3}, {call, 1}), judgment};
}

Term TermBuilder::variable_for(const Aim& aim) {
  if (!repertoire_->variables.empty() && !repertoire_->variables[0].row->is_of(aim.sort)) return {};
  const Node type = type_in(aim.judgment);
  const bool is_exact = signature().is_plain() && habits_.open_types == 0;
  for (int tries = 0; tries < (is_exact ? 1 : 3); ++tries) {
    const auto index =
        variables_.choose(random_, [&](const auto& entry) { return may_be(entry.type, type) || tries == 2; });
    if (Term made = index ? attempt([&] { return use_of(*index, aim.judgment).term; }) : Term()) return made;
  }
  return {};
}

// To take a variable apart may need what the indices here forbid, such as an effect.
Term TermBuilder::use(std::uint32_t index, const Aim& aim) {
  if (repertoire_->delimiters.empty() || unifier_.arity(variables_.at(index).type) == 0 || aim.size < 2 ||
      !random_.percent(chance::delimited_use))
    return plain_use(index, aim);
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? plain_use(index, part.sized(aim.size - 2)) : make(part.sized(std::min(part.size, 3)));
  };
  Term made = attempt([&] { return by_rule(random_.pick(repertoire_->delimiters), aim, {parts, 0}); });
  return made ? made : plain_use(index, aim);
}

Term TermBuilder::plain_use(std::uint32_t index, const Aim& aim) {
  const Node own = variables_.at(index).type;
  const bool is_last_use = pending(aim).uses <= 1;
  if (aim.size < 3 && is_last_use && repertoire_->variables[0].row->is_of(aim.sort) &&
      may_be(own, type_in(aim.judgment))) {
    if (Term made = attempt([&] { return use_of(index, aim.judgment).term; })) return made;
  }
  if (variables_.at(index).scheme.generic.empty()) decide(own, aim);
  Head head =
      use_of(index, repertoire_->shares_indices ? judgment_of(unifier_.fresh(), aim.judgment) : Unifier::none);
  if (!head.term) return {};
  head.was = variables_.at(index).was;

  const bool has_only_variables = !repertoire_->of(unifier_.former(own)).has_closed_terms();
  if (repertoire_->has_let() && aim.size > 3 && unifier_.arity(own) > 0 &&
      random_.percent(chance::detour * (has_only_variables ? 3 : 1))) {
    const Node judgment = judgment_of(type_in(head.judgment), aim.judgment);
    const auto named = [&](std::size_t operand, const Aim& part) {
      if (operand == 1) return variable(0, part.judgment).term;
      return fits(head.judgment, part.judgment) ? head.term : Term();
    };
    if (Term computed = attempt([&] { return let({judgment, 3}, named); }))
      head = {std::move(computed), judgment};
  }
  const auto spent = static_cast<int>(head.term.size());
  return consume(std::move(head), aim.sized(aim.size - spent), 0, depth() - 1 - index);
}

// A constant's types are decided by its arguments, so its annotation is made when those are.
Term TermBuilder::use_constant(const Way& constant, const Aim& aim) {
  const Node judgment = judgment_of(unifier_.fresh(), aim.judgment);
  const std::optional<Opened> opened = open(constant);
  if (!opened || !conclude(*opened, judgment)) return {};
  Node result = type_in(judgment);
  while (unifier_.former(result) != nullptr && unifier_.former(result)->form == TypeFormer::Form::arrow &&
         unifier_.arity(result) == 2)
    result = unifier_.argument(result, 1);
  attempt([&] { return random_.percent(chance::finish) && unifier_.unify(result, type_in(aim.judgment)); });
  Term head = complete(*opened, {judgment, 1}, {});
  return head ? consume({std::move(head), judgment}, aim.sized(aim.size - 1), 0) : Term();
}

// A rule that takes the head apart, and then has the judgment `wanted`, unless that is none, and that sort.
std::optional<TermBuilder::Opened> TermBuilder::elimination(const Head& head, Node wanted, TermSort sort) {
  const std::vector<Way>& ways = repertoire_->of(former_of(head.judgment)).eliminations;
  const TypeFormer* goal = wanted != Unifier::none ? former_of(wanted) : nullptr;
  const auto takes = [&](const Type& premise, Unifier::Instance instance) {
    return signature().judgments.empty() ? unifier_.match(premise, head.judgment, instance)
                                         : fits(head.judgment, unifier_.instantiate(premise, instance));
  };
  // Where the type says less than is known, as `?` does, most uses are those that will not fail.
  const bool is_vague =
      head.was != nullptr && head.was != former_of(head.judgment) && !random_.percent(chance::wrong_use);
  const auto suits = [&](const Way& way) {
    return !is_vague || std::ranges::count(repertoire_->of(head.was).eliminations, way.rule, &Way::rule) > 0;
  };
  const bool is_place = repertoire_->of(former_of(head.judgment)).is_of_places;
  const auto weight = [&](const Way& way) -> std::size_t {
    const TypeFormer* given = repertoire_->type_in(way.rule->conclusion).former();
    if (!is_of(head.term, way.row->operand_sort(way.operand)) || (sort != any_sort && !way.row->is_of(sort)))
      return 0;
    if (goal != nullptr && given != nullptr && given != goal) return 0;
    if (is_place && given == nullptr && way.row->op->arity() == 1)
      return std::size_t{8} * 3 * lockstep::weight::reading;
    return suits(way) ? 1 + (8 * weight_of(way.feature)) : 0;
  };
  std::size_t total = 0;
  for (const Way& way : ways) total += weight(way);
  if (total == 0) return {};
  std::size_t first = 0;
  for (std::size_t drawn = random_.below(total); drawn >= weight(ways[first]); ++first)
    drawn -= weight(ways[first]);

  for (std::size_t i = 0; i < ways.size(); ++i) {
    const Way& way = ways[(first + i) % ways.size()];
    if (weight(way) == 0) continue;
    std::optional<Opened> opened = attempt([&]() -> std::optional<Opened> {
      std::optional<Opened> own = open(way);
      if (own && takes(way.rule->premises[way.operand].type, own->instance) && conclude(*own, wanted))
        return own;
      return {};
    });
    if (opened) return opened;
  }
  return {};
}

// `let x = head in …`, where the body is made for the aim.
Term TermBuilder::keep(Head head, const Aim& aim, int must_use) {
  const auto named = [&](std::size_t operand, const Aim& part) {
    if (operand == 0) return fits(head.judgment, part.judgment) ? head.term : Term();
    variables_.at(0).ask_for_uses(must_use);
    return make(part.sized(aim.size - 2));
  };
  return repertoire_->has_let() ? attempt([&] { return let(aim, named); }) : Term();
}

// Sees the head at a supertype: now and then, and whenever nothing takes its own type apart.
void TermBuilder::subsume(Head& head) {
  const std::optional<TypingRule>& subsumption = signature().subsumption;
  const auto is_useless = [&] { return repertoire_->of(former_of(head.judgment)).eliminations.empty(); };
  for (int tries = 0;
       subsumption && tries < 8 && (is_useless() || (tries == 0 && random_.percent(chance::subsumed_use)));
       ++tries) {
    const Node upper = pass(*subsumption, head.judgment, false);
    // It gets no further by a type that says nothing, or that is larger.
    const bool is_nearer =
        upper != Unifier::none && read(upper).size() <= read(head.judgment).size() &&
        (unifier_.arity(type_in(upper)) > 0 || !repertoire_->of(former_of(upper)).eliminations.empty());
    if (is_nearer) head.judgment = upper;
    if (unifier_.arity(type_in(head.judgment)) == 0) break;
  }
}

// Any expression makes a statement, and one that is a function or the like is better used first.
TermBuilder::Head TermBuilder::taken_in_place(const Head& head, const Aim& aim, int steps) {
  constexpr int most_steps = 4;
  const Node type = type_in(head.judgment);
  if ((repertoire_->statements >> aim.sort & 1U) == 0 || steps >= most_steps ||
      (unifier_.arity(type) == 0 && repertoire_->of(unifier_.former(type)).providers.empty()) ||
      !random_.percent(chance::finish))
    return {};
  const Node value = judgment_of(unifier_.fresh(), aim.judgment);
  const auto taken = [&] {
    const auto sort = static_cast<TermSort>(std::countr_zero(signature().row(head.term.op())->sorts));
    const std::optional<Opened> step = elimination(head, value, random_.percent(50) ? any_sort : sort);
    return step && !step->way.row->is_of(aim.sort)
               ? complete(*step, {value, random_.between(2, 4), aim.repeats, nothing}, {}, head)
               : Term();
  };
  return {attempt(taken), value};
}

// Now and then, what goes into a cell or the like is to mention the variable at `origin` that holds it.
bool TermBuilder::ties_knot(Node type, std::uint32_t origin) {
  if (origin == nothing || unifier_.arity(type) == 0 || signature().is_affine() ||
      unifier_.former(type)->form == TypeFormer::Form::arrow || !random_.percent(chance::self_reference))
    return false;
  int& uses = variables_.at(depth() - 1 - origin).must_use;
  uses = std::max(uses, 0) + 1;
  return true;
}

// Makes a term for the aim out of the head, which has been taken apart `steps` times. `origin` is the depth of
// the variable that it came from. In order, it may:
//   1. be done, if the head fits the aim and nothing else is asked;
//   2. name the head, so that the rest can use it, perhaps twice;
//   3. take the head apart by a rule that gives the aim's type, and be done;
//   4. take it apart by any rule, and go on with the result;
//   5. drop the head into a `let`, and make the rest without it.
Term TermBuilder::consume(Head head, const Aim& aim, int steps, std::uint32_t origin) {
  constexpr int most_steps = 8;
  subsume(head);
  const Node type = type_in(head.judgment);
  const bool is_compound = unifier_.arity(type) > 0;
  const bool has_let = can_name(*repertoire_, aim.sort, head.term);
  const bool must_use_more = pending(aim).uses > 0;
  const auto is_done = [&] {
    return attempt([&] {
      return is_of(head.term, aim.sort) && may_be(type, type_in(aim.judgment)) &&
             fits(head.judgment, aim.judgment);
    });
  };

  const bool is_open = unifier_.former(type) == nullptr;
  if (!must_use_more && (aim.size < 2 || is_open) && is_done()) return head.term;
  if (steps > 0 && has_let && aim.size > 1 && is_compound && random_.percent(chance::keep_partial))
    return keep(std::move(head), aim, random_.percent(chance::use_twice) ? 2 : -1);

  const bool is_opaque = must_be_taken_apart(*repertoire_, unifier_.former(type));
  if (Head next = taken_in_place(head, aim, steps); next.term)
    return consume(std::move(next), aim.sized(aim.size - 2), steps + 1);
  const bool may_finish = !has_let || !is_compound || random_.percent(chance::finish);
  const std::optional<Opened> finishing =
      may_finish && steps < most_steps ? elimination(head, aim.judgment, aim.sort) : std::nullopt;
  const Node result = finishing ? aim.judgment : judgment_of(unifier_.fresh(), aim.judgment);
  const std::optional<Opened> step =
      finishing || (!is_compound && is_of(head.term, aim.sort) && !is_opaque) || steps >= most_steps
          ? finishing
          : elimination(head, result, any_sort);
  if (!step) {
    if ((!must_use_more || !has_let) && is_done()) return head.term;
    return keep(std::move(head), aim, steps > 0 && aim.size > 3 ? -1 : 0);
  }

  const bool has_other_operands = step->way.rule->premises.size() > 1;
  const bool is_knot = has_other_operands && steps == 0 && ties_knot(type, origin);
  if (finishing && has_other_operands && !is_knot && !(must_use_more && is_compound && random_.percent(50)))
    return complete(*step, aim, {}, head);

  const int size = has_other_operands ? random_.between(std::min(aim.size, 2), aim.size / 2) : 1;
  Term next = complete(*step, {result, size, aim.repeats, is_knot ? origin : nothing}, {}, head);
  if (!next) return {};
  return consume({std::move(next), result}, aim.sized(aim.size - std::max(size, 1)), steps + 1);
}

}  // namespace lockstep
