#include "lockstep/generators/random/term_builder.hpp"

#include <algorithm>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/generators/random/patterns.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// Using every variable may take a term past its size, by this many levels at most.
constexpr int overdraft = 6;

bool is_function(const Type& type) { return type.former()->form == TypeFormer::Form::arrow; }

}  // namespace

Habits::Habits(Random& random)
    : features(random.word()),

      compound_types(random.pick(std::array{5, 15, 25, 35, 45})),
      large_numbers(random.pick(std::array{0, 0, 5, 15, 50})),
      copies(random.pick(std::array{0, 5, 10, 30})),
      calls(random.pick(std::array{10, 25, 50})),
      free_recursion(random.percent(2)) {
  // A heavy tail: about one case in 4^k goes 3^k times as far.
  for (constexpr unsigned most = 1500; rounds < most && random.percent(27);) rounds *= 3;
}

std::uint64_t Habits::fuel() const { return 400 + (std::uint64_t{16} * rounds); }

TermBuilder::TermBuilder(const Repertoire& repertoire, const Habits& habits, Random& random, Type answer)
    : repertoire_(repertoire), habits_(habits), random_(random), answer_(std::move(answer)) {
  constexpr std::array<std::uint8_t, 8> weights{0, 0, 2, 2, 2, 3, 4, 10};
  Random features(habits.features);
  for (std::size_t i = 0; i < std::min(repertoire.features, weights_.size()); ++i)
    weights_[i] = features.pick(weights);
}

Term TermBuilder::term(const Goal& goal) {
  if (habits_.wrong_types > 0 && random_.percent(habits_.wrong_types)) {
    const auto any = variables_.choose(random_, [](const auto& /*entry*/) { return 1U; });
    return any && random_.percent(40) ? mention(*any) : fresh_term(goal.rest(type_for(goal), goal.size));
  }
  Term made = deep([&] { return fresh_term(goal); });
  constexpr std::uint32_t worth_copying = 16;
  if (habits_.copies > 0 && made.size() > 1 && made.size() <= worth_copying) {
    memories_[remembered_++ % memories_.size()] = {made, goal.type, depth(), variables_.serial(depth())};
  }
  return made;
}

Term TermBuilder::fresh_term(const Goal& goal) {
  const Variables::Debt debt = goal.size > -overdraft ? variables_.owed_by(goal) : Variables::Debt();
  if (debt.uses > 0 && random_.between(1, goal.size) <= 3 * debt.uses) {
    const auto& introductions = repertoire_.shelf(goal.type).introductions;
    const Type& owed = variables_.at(debt.index).type;
    if (owed != goal.type && owed.size() < goal.type.size() && !introductions.empty()) {
      if (Term made = by_row(*random_.pick(introductions), goal)) return made;
    }
    if (Term made = use(debt.index, goal)) return made;
  }
  if (goal.size <= 1) return smallest(goal);
  if (debt.uses == 0 && goal.size < 12 && random_.percent(habits_.copies)) {
    if (Term made = recall(goal)) return made;
  }
  if (depth() > 0 && random_.percent(habits_.calls)) {
    const auto compound =
        variables_.choose(random_, [](const auto& entry) { return entry.type.arity() > 0 ? 1U : 0U; });
    if (Term made = compound ? use(*compound, goal) : Term()) return made;
  }
  for (int attempt = 0; attempt < 3; ++attempt) {
    if (Term made = by_move(goal)) return made;
  }
  return smallest(goal);
}

Term TermBuilder::smallest(const Goal& goal) {
  const Repertoire::Shelf& shelf = repertoire_.shelf(goal.type);
  if (depth() > 0 && (!shelf.has_closed_terms() || goal.size < -overdraft || random_.percent(65))) {
    const auto index =
        variables_.choose(random_, [&](const auto& entry) { return entry.type == goal.type ? 1U : 0U; });
    if (index) return mention(*index);
  }
  if (!shelf.has_closed_terms() || goal.size < -8 * overdraft) throw DeadEnd();
  const auto& rows = shelf.leaves.empty() ? shelf.introductions : shelf.leaves;
  const Row* row = random_.percent(50) ? rows[0] : random_.pick(rows);
  if (Term made = by_row(*row, goal.rest(goal.type, std::min(goal.size, 1)))) return made;
  throw DeadEnd();
}

Term TermBuilder::by_move(const Goal& goal) {
  const auto weight = [&](const Repertoire::Move& move) {
    const auto operands = move.row != nullptr ? static_cast<int>(move.row->op->arity()) : 3;
    return operands > goal.size ? 0U : move.weight * weight_of(move.feature);
  };
  const auto& moves = repertoire_.shelf(goal.type).moves;
  std::size_t total = 0;
  for (const auto& move : moves) total += weight(move);
  if (total == 0 && (moves.empty() || goal.size < 4)) return {};
  const Repertoire::Move* move = total == 0 ? &random_.pick(moves) : moves.data();
  for (std::size_t drawn = random_.below(total); total != 0 && drawn >= weight(*move); ++move)
    drawn -= weight(*move);
  return move->row != nullptr ? by_row(*move->row, goal) : move->idiom->build(*this, goal);
}

Term TermBuilder::instance(const Operator& op, const Goal& goal) { return by_row(*signature().row(op), goal); }

Term TermBuilder::by_row(const Row& row, const Goal& goal) {
  if (row.op->payload() == Payload::natural && row.op->arity() == 0) return Term::literal(*row.op, number());
  Assignment assignment;
  assignment[TypingRule::answer] = answer_;
  if (!match(row.rule.conclusion, goal.type, assignment)) return {};
  return build(row, assignment, goal, {});
}

Type TermBuilder::instantiate(const Type& pattern, Assignment& assignment, const Goal& goal) {
  return filled(pattern, assignment, [&](std::uint32_t /*number*/) { return type_for(goal); });
}

// Shares the goal's size among the operands. The largest is made last, and takes over the duty.
Term TermBuilder::build(const Row& row, Assignment& assignment, const Goal& goal, const Given& given) {
  const Operator& op = *row.op;
  if (op.role() == Role::input) ++inputs_;
  Type annotation;
  if (op.payload() == Payload::type) {
    annotation = instantiate(Type::variable(TypingRule::annotation), assignment, goal);
    if (row.boundary && !row.boundary->converts(annotation)) return {};
    if (row.boundary) assignment[TypingRule::inner] = row.boundary->translate(annotation);
  }
  Operands operands;
  Binders binders;
  std::array<Type, Operator::most_operands> types;
  std::array<int, Operator::most_operands> shares{};
  int total = 0;
  for (std::size_t i = 0; i < op.arity(); ++i) {
    types[i] = instantiate(row.rule.premises[i].type, assignment, goal);
    if (i == given.operand) continue;
    const bool roomy = op.bound_in(i) > 0 || is_function(types[i]);
    total += shares[i] = random_.between(1, 6) * (roomy ? 3 : 1);
  }
  if (given.term) operands[given.operand] = given.term;
  const auto last = static_cast<std::size_t>(std::ranges::max_element(shares) - shares.begin());
  int left = goal.size - 1;
  for (std::size_t turn = 1; turn <= op.arity(); ++turn) {
    const std::size_t i = (last + turn) % op.arity();
    if (operands[i]) continue;
    const int size = i == last ? left : (goal.size - 1) * shares[i] / total;
    const Goal part = i == last ? goal.rest(types[i], size) : goal.part(types[i], size);
    operands[i] = build_operand(row, i, assignment, part, binders);
    left -= std::max(size, 1);
  }
  Nat payload;
  if (op.payload() == Payload::boolean) payload = random_.below(2);
  if (op.payload() == Payload::natural) payload = number();
  return {op, operands, binders, std::move(payload), std::move(annotation)};
}

Term TermBuilder::build_operand(const Row& row, std::size_t index, Assignment& assignment, Goal goal,
                                Binders& binders) {
  if (row.boundary) {
    TermBuilder inside(repertoire_.inner.at(row.op), habits_, random_, goal.type);
    Term code = inside.term(goal.part(goal.type, goal.size));
    inputs_ += inside.inputs_;
    return code;
  }
  const auto& assumptions = row.rule.premises[index].assumptions;
  if (!assumptions.empty()) goal.duty = std::min(goal.duty, depth());
  for (const Type& pattern : assumptions) {
    if (pattern != row.rule.conclusion) {
      assume({instantiate(pattern, assignment, goal)});
    } else if (habits_.free_recursion || goal.size < -overdraft) {  // the variable is the term itself
      assume({instantiate(pattern, assignment, goal), 0});
    } else {
      assume({random_.percent(10) ? goal.type : Type(), 0, 0});  // unused, but its name may hide another
    }
  }
  Term operand = term(goal);
  for (std::size_t i = assumptions.size(); i-- > 0;) binders[row.op->scope(index)[i]] = discharge();
  return operand;
}

void TermBuilder::assume(const Assumption& assumption) {
  Assumption settled = assumption;
  if (repertoire_.variable == nullptr) settled.type = {};
  if (settled.type && settled.owed < 0) {
    constexpr std::array uses{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2};
    settled.owed = random_.pick(uses);
  }
  if (signature().is_affine()) settled.most = std::min(settled.most, 1);
  settled.owed = std::min(settled.owed, settled.most);
  variables_.push(settled, random_);
}

Term TermBuilder::mention(std::uint32_t index) {
  variables_.note_use(index);
  Term variable = Term::variable(*repertoire_.variable, index);
  const auto wrap = variables_.at(index).use;
  return wrap != nullptr ? wrap(*this, std::move(variable)) : variable;
}

// A term for the goal in which the variable matters: it is called, taken apart, tested or computed with.
Term TermBuilder::use(std::uint32_t index, const Goal& goal) {
  const Type type = variables_.at(index).type;
  if (type != goal.type && !repertoire_.has_let && elimination_of(type, goal, true) == nullptr) return {};
  Term head = mention(index);
  const auto spent = static_cast<int>(head.size());
  return consume(std::move(head), type, goal.rest(goal.type, goal.size - spent), 0);
}

Term TermBuilder::consume(Term head, const Type& type, const Goal& goal, int steps) {
  const bool more_owed = goal.size > -overdraft && variables_.owed_by(goal).uses > 0;
  if (type == goal.type && !more_owed && goal.size < 2) return head;

  // Sometimes a partial result is kept, and used later, perhaps more than once.
  const bool keep =
      steps > 0 && repertoire_.has_let && goal.size > 3 && type.arity() > 0 && random_.percent(25);
  if (keep) return let(std::move(head), {type}, goal.rest(goal.type, goal.size - 2));

  const bool may_finish = !repertoire_.has_let || type.arity() == 0 || random_.percent(80);
  const Repertoire::Elimination* way = may_finish ? elimination_of(type, goal, true) : nullptr;
  const bool finishing = way != nullptr;
  constexpr int most_steps = 8;
  if (!finishing && type.arity() > 0 && steps < most_steps && repertoire_.has_let)
    way = elimination_of(type, goal, false);
  if (way == nullptr) {
    if (type == goal.type && (!more_owed || !repertoire_.has_let)) return head;
    if (!repertoire_.has_let) throw DeadEnd();
    return let(std::move(head), {steps > 0 && goal.size > 3 ? type : Type()},
               goal.rest(goal.type, goal.size - 2));
  }

  const TypingRule& rule = way->row->rule;
  Assignment assignment;
  assignment[TypingRule::answer] = answer_;
  match(rule.premises[way->operand].type, type, assignment);
  if (finishing) match(rule.conclusion, goal.type, assignment);
  const Type result = instantiate(rule.conclusion, assignment, goal);
  const bool only_operand = rule.premises.size() == 1;
  if (finishing && !only_operand) return build(*way->row, assignment, goal, {way->operand, std::move(head)});
  const int size = only_operand ? 1 : random_.between(std::min(goal.size, 2), goal.size / 2);
  Term next = build(*way->row, assignment, goal.part(result, size), {way->operand, std::move(head)});
  return consume(std::move(next), result, goal.rest(goal.type, goal.size - std::max(size, 1)), steps + 1);
}

// A row that takes a `type`; if `finishing`, one that then gives the goal's.
const Repertoire::Elimination* TermBuilder::elimination_of(const Type& type, const Goal& goal, bool finishing) {
  const auto& ways = repertoire_.shelf(type).eliminations;
  const Repertoire::Elimination* chosen = nullptr;
  std::size_t total = 0;
  for (const auto& way : ways) {
    const TypingRule& rule = way.row->rule;
    const Type& taken = rule.premises[way.operand].type;
    if (finishing && !rule.conclusion.is_variable() && rule.conclusion.former() != goal.type.former()) continue;
    if (taken.arity() > 0 || rule.conclusion.arity() > 0) {
      Assignment assignment;
      if (!match(taken, type, assignment) || (finishing && !match(rule.conclusion, goal.type, assignment)))
        continue;
    }
    const std::size_t weight = 1 + (8 * weight_of(way.feature));
    total += weight;
    if (weight == total || random_.below(total) < weight) chosen = &way;
  }
  return chosen;
}

// A recent term again, perhaps with one change. The latest is the likeliest: often the operand next door.
Term TermBuilder::recall(const Goal& goal) {
  for (std::size_t age = 1; age <= std::min(remembered_, memories_.size()); ++age) {
    const Memory& memory = memories_[(remembered_ - age) % memories_.size()];
    if (memory.type != goal.type) continue;
    const bool in_scope = memory.depth <= depth() && variables_.serial(memory.depth) == memory.scope;
    if (!memory.term.is_closed() && (!in_scope || signature().is_affine())) continue;
    const Term copy = map_free_variables(memory.term, [&](const Term& variable, std::uint32_t binders) {
      const std::uint32_t index = variable.index() - binders + (depth() - memory.depth);
      if (variables_.at(index).use != nullptr) return Term();
      variables_.note_use(index);
      return Term::variable(variable.op(), index + binders);
    });
    if (copy && inputs_ > 0) inputs_ += count_inputs(copy);
    if (copy) return random_.percent(60) ? copy : near_copy(copy, signature());
  }
  return {};
}

Term TermBuilder::near_copy(const Term& term, const Signature& language) {
  if (term.op().payload() == Payload::natural && term.operands().empty()) {
    return Term::literal(term.op(), term.number() + 1);
  }
  if (term.operands().empty()) return term;
  const Operator& other = *random_.pick(language.rows()).op;
  if (other.typing() == term.op().typing() && other.payload() == term.op().payload() &&
      is_allowed(other, repertoire_.only)) {
    return {other, term.operands(), term.binders(), term.number(), term.annotation()};
  }
  const std::size_t index = random_.below(term.operands().size());
  return term.with_operand(index, near_copy(term[index], language.inside(term.op())));
}

Nat TermBuilder::number() {
  if (!random_.percent(15)) last_number_ = random_.natural(habits_.large_numbers);
  return last_number_;
}

Type TermBuilder::any_type(const Repertoire& repertoire, Random& random, int compound, int height) {
  if (repertoire.ground.empty()) throw DeadEnd();
  if (height == 0 || repertoire.compound.empty() || !random.percent(compound))
    return random.pick(repertoire.ground);
  const TypeFormer& former = *random.pick(repertoire.compound);
  Type first = any_type(repertoire, random, compound, height - 1);
  if (former.arity() == 1) return Type(former, std::move(first));
  return Type(former, std::move(first), any_type(repertoire, random, compound, height - random.between(0, 1)));
}

Type TermBuilder::type_for(const Goal& goal) {
  constexpr std::uint32_t modest = 9;
  if (goal.size > 3 && random_.percent(30)) {
    const auto index = variables_.choose(random_, [](const auto& /*entry*/) { return 1U; });
    const Type* near = index && random_.percent(50) ? &variables_.at(*index).type : &goal.type;
    while (near->arity() > 0 && random_.percent(50)) near = &(*near)[random_.below(near->arity())];
    if (near->size() <= modest) return *near;
  }
  // Where there are many ground types, most values can only be passed on, so compound ones matter more.
  const int compound = habits_.compound_types + (repertoire_.compound.size() > 1 ? 15 : 0);
  return any_type(repertoire_, random_, compound, std::clamp(goal.size / 3, 0, 3));
}

unsigned TermBuilder::rounds(const Goal& goal) {
  const auto most = static_cast<int>(std::max(habits_.rounds / goal.repeats, 2U));
  return static_cast<unsigned>(random_.between(most / 4, most));
}

}  // namespace lockstep
