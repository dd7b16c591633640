// What to make for a goal: a use of a variable, a copy, or a move by its weight.
#include "lockstep/generators/random/builder/term_builder.hpp"

#include <algorithm>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// Using every variable may take a term past its size, by this many levels at most.
constexpr int most_excess = 6;

}  // namespace

TermBuilder::TermBuilder(const Repertoire& repertoire, const Habits& habits, Random& random, Unifier& unifier)
    : repertoire_(&repertoire), habits_(habits), random_(random), unifier_(unifier), solver_(unifier, this) {
  unifier_.undo({});
  unifier_.allow_work(1'000'000);
  solver_.allow_steps(20'000);
  variables_.counts_uses = repertoire.counts_uses;
  answer_ = unifier_.fresh(repertoire.program_types);
  constexpr std::array<std::uint8_t, 8> factors{0, 0, 2, 2, 2, 3, 4, 10};
  std::uint64_t bits = habits.features;
  for (std::size_t i = 0;
       i < std::min(repertoire.features + (repertoire.inner.empty() ? 0 : 32), weights_.size()); ++i) {
    bits = i % 21 == 20 ? Random(habits.features + i).word() : bits >> 3U;
    weights_[i] = factors[bits % factors.size()];
  }
}

void TermBuilder::choose_program_type(const Type& usual) {
  const bool is_demanded = signature().program && !signature().program->conclusion.is_variable();
  if (usual && !is_demanded && repertoire_->of(usual.former()).has_closed_terms()) {
    unifier_.unify(answer_, unifier_.rigid(usual));
  } else if (repertoire_->program_types != 0) {
    Vector<const TypeFormer*> formers;
    for (const TypeFormer* former : signature().formers()) {
      if (former->sort == repertoire_->program_types && former->form != TypeFormer::Form::arrow)
        formers.push_back(former);
    }
    if (!is_demanded && !formers.empty() && (signature().untyped || random_.percent(90)))
      unifier_.unify(answer_, type_of_former(*random_.pick(formers), 20, 3));
  } else if (!is_demanded && habits_.focus == nullptr && !repertoire_->ground.empty() &&
             !random_.percent(habits_.open_types / 3)) {
    // A function shows nothing of itself, so most programs give something else.
    const auto is_function = [&](Node type) {
      return unifier_.former(type) != nullptr && unifier_.former(type)->form == TypeFormer::Form::arrow;
    };
    Node type = any_type(repertoire_->compound.size() > 1 ? 60 : 30, 3);
    for (int again = 0; again < 2 && is_function(type) && random_.percent(70); ++again) type = any_type(30, 3);
    unifier_.unify(answer_, type);
  }
}

Term TermBuilder::part(const Type& type, TermSort sort, std::span<const Type> scope, int size,
                       std::size_t judgment) {
  effort_ = 200 + (12 * size);
  for (const Type& assumed : scope) assume({assumed});
  Term made = make({in_judgment(type ? unifier_.rigid(type) : unifier_.fresh(), judgment), size, 1, 0, sort});
  for (std::size_t i = 0; i < scope.size(); ++i) discharge();
  return made;
}

std::pair<Term, Type> TermBuilder::program(int size, const Type& usual) {
  effort_ = habits_.wide ? 6'000 : 200 + (12 * size);
  choose_program_type(usual);
  Node judgment = in_judgment(answer_, signature().usual_judgment);
  if (const std::optional<TypingRule>& rule = signature().program) {
    const Unifier::Instance instance = unifier_.open(*rule);
    judgment = unifier_.instantiate(rule->premises[0].type, instance);
    if (!unifier_.match(rule->conclusion, answer_, instance)) return {};
    attempt([&] { return !rule->conditions.empty() && unifier_.unify(type_in(judgment), answer_); });
  }
  Term term = habits_.focus != nullptr ? around_focus({judgment, size}) : Term();
  if (!term) term = habits_.wide ? wide({judgment, size}) : make({judgment, size});
  if (!term) return {};
  return {std::move(term), signature().is_plain() || repertoire_->is_exact ? read(answer_) : Type()};
}

// The rule comes first, where it is sure to be run. If it does not fit there, it is tried further on.
Term TermBuilder::around_focus(const Aim& aim) {
  const Way& way = *(owed_ = habits_.focus);
  if (Term made = random_.percent(50) ? attempt([&] { return by_rule(way, aim); }) : Term()) return made;
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? by_rule(way, part) : make(part);
  };
  if (Term made = repertoire_->has_let() ? attempt([&] { return let(aim, parts); }) : Term()) return made;
  return attempt([&] { return by_rule(way, aim); });
}

Variables::Pending TermBuilder::pending(const Aim& aim) const {
  if ((aim.size <= -most_excess && !signature().is_linear()) || aim.must_use_from == nothing) return {};
  return variables_.pending_from(aim.must_use_from, [&](const Variables::Entry& entry) {
    return same(entry.type, type_in(aim.judgment));
  });
}

Term TermBuilder::make(const Aim& aim) {
  if (--effort_ < 0) return {};
  if (!signature().type_variable.empty() && habits_.wrong_types == 0 && !signature().subsumption &&
      is_hopeless(type_in(aim.judgment)))
    return {};
  if (habits_.wrong_types > 0 && random_.percent(habits_.wrong_types)) {
    const auto any = variables_.choose(random_, [](const auto& /*entry*/) { return true; });
    if (any && random_.percent(40)) return use_of(*any, Unifier::none).term;
    return fresh_term({judgment_of(type_near(aim)), aim.size, aim.repeats, aim.must_use_from, aim.sort});
  }
  // By subsumption, the term may have any type that the rule takes to the goal's.
  Aim own = aim;
  if (const std::optional<TypingRule>& rule = signature().subsumption; rule && random_.percent(30)) {
    if (const Node lower = pass(*rule, aim.judgment, true); lower != Unifier::none) own.judgment = lower;
  }
  if (!repertoire_->declarative.empty() && aim.size > 0 && random_.percent(chance::declarative_rule)) {
    if (Term made = attempt([&] { return by_declarative_rule(*random_.pick(repertoire_->declarative), own); }))
      return made;
  }

  Term made = deep([&] { return fresh_term(own); });
  if (made && signature().is_linear() && pending(aim).has_linear) return {};
  if (made && !is_of(made, aim.sort)) return {};
  constexpr std::uint32_t worth_copying = 16;
  if (habits_.copies > 0 && made && made.size() > 1 && made.size() <= worth_copying && atoms_.empty()) {
    ++ever_remembered_;
    memories_[remembered_++ % memories_.size()] = {made, own.judgment, depth(), variables_.serial(depth())};
  }
  return made;
}

// With sorts, a use may be a leaf that the rest cannot go around, so it waits until there is little room.
bool TermBuilder::is_due(const Variables::Pending& uses, const Aim& aim) {
  return uses.uses > 0 && random_.between(1, aim.size) <= 3 * uses.uses &&
         (!signature().has_sorts() || aim.size < 8 || random_.percent(40));
}

// Now and then: a copy, a use of a variable or a constant, or a rule that is owed a turn.
Term TermBuilder::from_what_is_there(const Aim& aim, bool may_copy) {
  if (may_copy && aim.size < 12 && random_.percent(habits_.copies)) {
    if (Term made = recall(aim)) return made;
  }
  if (depth() > 0 && random_.percent(habits_.calls)) {
    if (Term made = from_variable(aim)) return made;
  }
  if (!repertoire_->compound_constants.empty() && random_.percent(habits_.calls + 20)) {
    if (Term made = from_constant(aim)) return made;
  }
  if (owed_ != nullptr && random_.percent(chance::owed_rule)) {
    if (Term made = by_owed_rule(aim)) return made;
  }
  return {};
}

Term TermBuilder::fresh_term(const Aim& aim) {
  const Node type = type_in(aim.judgment);
  if (aim.size > short_statement && (repertoire_->statements >> aim.sort & 1U) != 0) return long_statement(aim);
  const Variables::Pending uses = pending(aim);
  if (is_due(uses, aim)) {
    if (Term made = by_pending_use(uses.index, aim)) return made;
    // It may need an argument of a type that nothing has, and would be tried again at every node.
    if (Variables::Entry& entry = variables_.at(uses.index); !atoms_.empty() && !entry.is_linear)
      entry.must_use = 0;
  }
  if (Term made = repertoire_->situated.empty() ? Term() : by_situated_rule(aim)) return made;
  if (repertoire_->of(unifier_.former(type)).is_of_places) return place(aim);
  if (aim.size <= 1) return uses.has_linear ? Term() : smallest(aim);
  if (!repertoire_->of(unifier_.former(type)).has_closed_terms()) {
    if (Term made = smallest(aim); made || habits_.focus == nullptr) return made;
  }
  if (Term made = from_what_is_there(aim, uses.uses == 0)) return made;
  decide(type, aim);
  return by_some_move(aim);
}

Term TermBuilder::by_some_move(const Aim& aim) {
  if (!repertoire_->of(former_of(aim.judgment)).providers.empty() && random_.percent(chance::finish)) {
    if (Term made = random_.percent(chance::variable_for_leaf) ? variable_for(aim) : Term();
        made || aim.size < 4)
      return made;
    if (Term made = attempt([&] { return by_provider(aim); })) return made;
  }
  for (int tries = 0; tries < (signature().has_sorts() ? 6 : 3); ++tries) {
    if (Term made = attempt([&] { return by_move(aim); })) return made;
  }
  return smallest(aim);
}

// A variable of a smaller type is better used inside the term, as a part of it.
Term TermBuilder::by_pending_use(std::uint32_t index, const Aim& aim) {
  const Node type = type_in(aim.judgment);
  const Node own = variables_.at(index).type;
  if (unifier_.arity(type) > 0 && (unifier_.arity(own) == 0 || random_.percent(40)) && !same(own, type)) {
    if (Term made = by_any(repertoire_->of(unifier_.former(type)).introductions, aim)) return made;
  }
  return attempt([&] { return use(index, aim); });
}

// By taking some variable of a compound type apart.
Term TermBuilder::from_variable(const Aim& aim) {
  const auto compound =
      variables_.choose(random_, [&](const auto& entry) { return unifier_.arity(entry.type) > 0; });
  return compound ? attempt([&] { return use(*compound, aim); }) : Term();
}

// By applying some constant, and mostly one that gives the aim's type.
Term TermBuilder::from_constant(const Aim& aim) {
  const std::vector<Way>& giving = repertoire_->of(former_of(aim.judgment)).constants;
  const Way& constant =
      random_.pick(giving.empty() || random_.percent(30) ? repertoire_->compound_constants : giving);
  return weight_of(constant.feature) > 0 ? attempt([&] { return use_constant(constant, aim); }) : Term();
}

// By making what gives the aim's type, and taking that apart.
Term TermBuilder::by_provider(const Aim& aim) {
  const Way& way = random_.pick(repertoire_->of(former_of(aim.judgment)).providers);
  const Aim own = aim.part(judgment_of(unifier_.fresh(), aim.judgment), std::max(aim.size - 2, 8));
  Term head = by_rule(way, own);
  const std::optional<Opened> step =
      head ? elimination({head, own.judgment}, aim.judgment, aim.sort) : std::nullopt;
  return step ? complete(*step, aim.sized(2), {}, {head, own.judgment}) : Term();
}

Term TermBuilder::by_situated_rule(const Aim& aim) {
  const auto is_there = [&](const Way& way) {
    const std::size_t part = way.row->op->arity() > 0 ? 1 : 0;
    return unifier_.former(unifier_.argument(aim.judgment, part)) == way.rule->conclusion[part].former() &&
           (part == 1 || aim.size <= 3);
  };
  const Way* chosen = nullptr;
  std::size_t seen = 0;
  for (const Way& way : repertoire_->situated) {
    if (is_there(way) && random_.below(++seen) == 0) chosen = &way;
  }
  if (chosen == nullptr) return {};
  const Way& way = *chosen;
  return aim.size >= 0 && random_.percent(chance::situated_rule) ? attempt([&] {
    return by_rule(way, aim.size < 1 || way.row->op->arity() == 0 ? aim : aim.sized(std::max(aim.size, 6)));
  })
                                                                 : Term();
}

Term TermBuilder::by_any(const std::vector<Way>& ways, const Aim& aim) {
  const std::size_t first = ways.size() < 2 || random_.percent(50) ? 0 : random_.below(ways.size());
  for (std::size_t i = 0; i < ways.size() && effort_ > 0; ++i) {
    if (Term made = attempt([&] { return by_rule(ways[(first + i) % ways.size()], aim); })) return made;
  }
  return {};
}

Term TermBuilder::smallest(const Aim& aim) {
  const Repertoire::Rules& rules = repertoire_->of(former_of(aim.judgment));
  const bool prefers_variable = depth() > 0 && (aim.size < -most_excess || !rules.has_closed_terms() ||
                                                random_.percent(chance::variable_for_leaf));
  if (Term made = prefers_variable ? variable_for(aim) : Term()) return made;
  if (aim.size < -3 * most_excess) return {};

  const Aim least = aim.sized(std::min(aim.size, 1));
  // The only command that is a leaf does nothing.
  const std::vector<Term>& loops = signature().abilities.loops;
  const bool is_command = loops.empty() ? (repertoire_->statements >> aim.sort & 1U) != 0
                                        : !is_of(loops[0][0][0], aim.sort) && is_of(loops[0], aim.sort);
  if (is_command && aim.size > -2 && random_.percent(80)) {
    if (Term made = loops.empty() && random_.percent(50) ? expression_statement(least) : Term()) return made;
    if (Term made = loops.empty() && random_.percent(50) ? by_any(rules.leaves, least) : Term()) return made;
    if (Term made = by_any(repertoire_->descents[aim.sort], least)) return made;
  }
  if (Term made = by_any(rules.leaves, least)) return made;
  if (!rules.providers.empty()) {
    if (Term made = variable_for(aim); made || aim.size < 1 || !random_.percent(chance::late_provider))
      return made;
    return attempt([&] { return by_provider(least); });
  }
  if (Term made = by_any(rules.introductions, least)) return made;
  if (Term made = prefers_variable ? Term() : variable_for(aim)) return made;
  if (Term made = signature().has_sorts() ? by_any(repertoire_->descents[aim.sort], least) : Term())
    return made;
  if (Term made = rules.constants.empty() ? Term() : attempt([&] {
        return use_constant(random_.pick(rules.constants), least);
      }))
    return made;
  if (aim.size < -1) return {};

  // What is left is to take a variable apart; or a jump, such as a shift that changes the answer type.
  if (Term made = from_variable(aim.part(aim.judgment, -2))) return made;
  for (const Repertoire::Move& move : rules.moves) {
    const bool jumps = move.way && move.least_size == 1 && move.way.row->op->binders() > 0 &&
                       move.way.row->op->role() == Role::plain;
    if (Term made = jumps ? attempt([&] { return by_rule(move.way, aim.sized(-1)); }) : Term()) return made;
  }
  return {};
}

Term TermBuilder::by_move(const Aim& aim) {
  const auto weight = [&](const Repertoire::Move& move) {
    return move.least_size > aim.size || move.most_size < aim.size || (move.sorts >> aim.sort & 1U) == 0
               ? 0U
               : move.weight * weight_of(move.way.feature);
  };
  const auto& moves = repertoire_->of(former_of(aim.judgment)).moves;
  std::size_t total = 0;
  for (const auto& move : moves) total += weight(move);
  if (total == 0 && (moves.empty() || aim.size < 4)) return {};

  const Repertoire::Move* move = total == 0 ? &random_.pick(moves) : moves.data();
  for (std::size_t drawn = random_.below(total); total != 0 && drawn >= weight(*move); ++move)
    drawn -= weight(*move);
  const std::vector<Term>& loops = signature().abilities.loops;
  if (move->way && !loops.empty() && loops[0][1].is(*move->way.row->op) && !habits_.free_recursion)
    return random_.percent(8) ? by_rule(move->way, aim)
                              : Term();  // on just any condition, it seldom goes round and ends
  if (move->way && (move->sorts & repertoire_->statements) != 0 &&
      move->way.row->op->level() == Level::sequence)
    return in_sequence(move->way, aim);
  if (move->way) {
    Term made = by_rule(move->way, aim);
    if (!made && !move->way.rule->conditions.empty()) owed_ = &move->way;
    return made;
  }
  if (move->least_size > aim.size) return {};
  return move->idiom != nullptr ? by_idiom(*move->idiom, aim) : by_tactic(move->tactic, aim);
}

// A rule whose side condition seldom holds, such as that of `raise`, would be rare. So one that failed is tried
// again further on.
Term TermBuilder::by_owed_rule(const Aim& aim) {
  const Way* way = std::exchange(owed_, nullptr);
  Term made = attempt([&] { return by_rule(*way, aim); });
  if (!made || random_.percent(50)) owed_ = way;
  return made;
}

// A recent term again, perhaps with one change. The latest is the likeliest: often the operand next door.
Term TermBuilder::recall(const Aim& aim) {
  for (std::size_t age = 1; age <= std::min(remembered_, memories_.size()); ++age) {
    const Memory& memory = memories_[(remembered_ - age) % memories_.size()];
    const bool in_scope = memory.depth <= depth() && variables_.serial(memory.depth) == memory.scope;
    if (!same(type_in(memory.judgment), type_in(aim.judgment)) || !is_of(memory.term, aim.sort) ||
        (!memory.term.is_closed() && (!in_scope || signature().is_affine())))
      continue;
    const Term copy = attempt([&] {
      if (!fits(memory.judgment, aim.judgment)) return Term();
      return map_free_variables(memory.term, [&](const Term& variable, std::uint32_t binders) {
        const std::uint32_t index = variable.index() - binders + (depth() - memory.depth);
        if (variables_.at(index).use != Variables::Use::bare || variables_.at(index).wrap != nullptr)
          return Term();
        variables_.note_use(index);
        return Term::variable(variable.op(), index + binders);
      });
    });
    if (copy && inputs_ > 0) inputs_ += count_inputs(copy);
    if (copy) return random_.percent(60) ? copy : near_copy(copy, signature());
  }
  return {};
}

Term TermBuilder::near_copy(const Term& term, const Signature& language) {
  if (term.op().payload() == Payload::natural && term.operands().empty() && !term.annotation())
    return Term::literal(term.op(), term.number() + 1);
  if (term.operands().empty() || term.op().has_lists()) return term;
  const Row& own = *language.row(term.op());
  const Row& other = random_.pick(language.rows());
  const auto is_alike = [](const TypingRule::Premise& a, const TypingRule::Premise& b) {
    return a.type == b.type && a.assumptions == b.assumptions;
  };
  if (own.op->payload() == Payload::none && other.op->payload() == Payload::none && !other.op->has_lists() &&
      other.op->binders() == own.op->binders() && other.sorts == own.sorts && own.rule.conditions.empty() &&
      other.rule.conditions.empty() && other.rule.further.empty() && other.operand_sorts == own.operand_sorts &&
      other.rule.conclusion == own.rule.conclusion &&
      std::ranges::equal(own.rule.premises, other.rule.premises, is_alike) &&
      is_allowed(*other.op, repertoire_->only)) {
    return {*other.op, term.operands(), term.binders()};
  }
  const std::size_t index = random_.below(term.operands().size());
  return term.with_operand(index, near_copy(term[index], language.inside(term.op())));
}

}  // namespace lockstep
