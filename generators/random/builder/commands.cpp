// Commands that assign to names. What is read has mostly been written, and a loop mostly counts, so that it
// goes round and then ends. The forms for that are found by experiment: see `Abilities::loops`.
#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// One of `Abilities::loops`, on another name and for another number of rounds.
Term counted(const Term& loop, const Nat& name, unsigned rounds) {
  const Term own =
      map_operands(loop, [&](const Term& part, std::size_t /*index*/) { return counted(part, name, rounds); });
  if (own.op().payload() == Payload::word) return {own.op(), own.operands(), {}, name};
  return own.op().payload() == Payload::natural && own.number() == Abilities::rounds
             ? Term::literal(own.op(), rounds)
             : own;
}

}  // namespace

std::optional<Nat> TermBuilder::word(const Row& row) {
  const std::vector<Term>& loops = signature().abilities.loops;
  const Nat& any = row.words[std::min(random_.below(row.words.size()), random_.below(row.words.size() + 1))];
  if (loops.empty() || signature().row(loops[0][0].op())->words != row.words) return any;
  if (!loops[0][0].is(*row.op)) {
    if (!random_.percent(chance::assigned_name)) return any;
    return assigned_.empty() ? std::nullopt : std::optional(random_.pick(assigned_));
  }
  const auto is_free = [&](const Nat& name) { return std::ranges::count(counters_, name) == 0; };
  return assigned_.emplace_back(is_free(any) ? any : *std::ranges::find_if(row.words, is_free));
}

// c; rest, where c is short and mostly an assignment
Term TermBuilder::statement(const Aim& aim) {
  const Term& model = signature().abilities.loops[0];
  const int size = random_.between(2, std::min(aim.size / 2, 6));
  const auto parts = [&](std::size_t operand, const Aim& part) {
    if (operand == 1) return make(part.sized(aim.size - size - 1));
    return random_.percent(assigned_.empty() ? 95 : 55)
               ? by_rule(repertoire_->way_of(&model[0].op()), part.sized(size))
               : make(part.sized(size));
  };
  return by_rule(repertoire_->way_of(&model.op()), aim, {parts, 1});
}

// A use of a variable would make a short one, and leave the rest of the room empty.
Term TermBuilder::long_statement(const Aim& aim) {
  if (depth() < 3 && repertoire_->has_let() && random_.percent(chance::early_declaration)) {
    const auto parts = [&](std::size_t operand, const Aim& part) {
      if (operand == 1) return make(part.sized(aim.size - 4));
      const bool is_number = repertoire_->literal && random_.percent(60);
      if (is_number)
        unifier_.unify(type_in(part.judgment),
                       unifier_.rigid(repertoire_->type_in(repertoire_->literal.rule->conclusion)));
      decide(type_in(part.judgment), aim);
      return make(part.sized(is_number ? 1 : random_.between(2, aim.size / 3)));
    };
    if (Term made = attempt([&] { return let(aim, parts); })) return made;
  }
  if (Term made = random_.percent(chance::long_expression) ? expression_statement(aim) : Term()) return made;
  return by_some_move(aim);
}

// A variable, or a part of one. None where there is neither.
Term TermBuilder::place(const Aim& aim) {
  if (Term made = random_.percent(chance::variable_for_leaf) ? variable_for(aim) : Term()) return made;
  if (Term made = from_variable(aim)) return made;
  if (Term made = variable_for(aim)) return made;
  return random_.percent(chance::made_up_place) || habits_.focus != nullptr ? smallest(aim) : Term();
}

// An expression as a statement, which often shows its result.
Term TermBuilder::expression_statement(const Aim& aim) {
  const std::vector<Way>& ways = repertoire_->descents[aim.sort];
  const auto plain = std::ranges::find_if(ways, [&](const Way& way) {
    return way.row->op->arity() == 1 && way.rule->premises[0].type &&
           repertoire_->type_in(way.rule->conclusion).is_variable() &&
           repertoire_->type_in(way.rule->premises[0].type).is_variable();
  });
  const Way show = repertoire_->way_of(signature().abilities.show);
  const auto shown = [&](std::size_t /*operand*/, const Aim& part) {
    return show && random_.percent(chance::shown_result) ? by_rule(show, part.sized(std::max(part.size, 3)))
                                                         : make(part.sized(std::max(part.size, 3)));
  };
  return plain == ways.end() ? Term() : attempt([&] { return by_rule(*plain, aim, shown); });
}

// c1; c2, where c1 is seldom just a jump, after which nothing is run
Term TermBuilder::in_sequence(const Way& way, const Aim& aim) {
  const bool is_short = aim.size < 24 || random_.percent(40);
  const int size =
      random_.between(2, std::max(is_short ? std::min(aim.size / 2, short_statement) : aim.size * 2 / 3, 2));
  const auto parts = [&](std::size_t operand, const Aim& part) {
    if (operand == 1) return make(part.sized(aim.size - size - 1));
    Term first =
        size <= short_statement && random_.percent(80) ? expression_statement(part.sized(size)) : Term();
    return first ? first : make(part.sized(size));
  };
  return by_rule(way, aim, {parts, 1});
}

// X := k; while 1 <= X do (c; X := X - 1), where c does not assign to X
Term TermBuilder::counting_loop(const Aim& aim) {
  const Abilities& abilities = signature().abilities;
  const Term& model = random_.pick(abilities.loops);
  const std::vector<Nat>& words = signature().row(model[0].op())->words;
  if (counters_.size() + 2 > words.size() ||
      !unifier_.unify(type_in(aim.judgment), unifier_.rigid(abilities.command)))
    return {};
  const unsigned rounds = std::max(rounds_within(aim.repeats), 1U);
  const Term whole =
      counted(model, assigned_.emplace_back(counters_.emplace_back(words[words.size() - 1 - counters_.size()])),
              rounds);
  const Term& step = whole[1][abilities.loop_body];
  const TermSort sort = signature().row(whole.op())->operand_sort(0);
  const Term body =
      make({aim.judgment, std::max(aim.size - 10, 3), aim.repeats * rounds, aim.must_use_from, sort});
  counters_.pop_back();
  return body
             ? whole.with_operand(1, whole[1].with_operand(abilities.loop_body, Term(whole.op(), {body, step})))
             : Term();
}

}  // namespace lockstep
