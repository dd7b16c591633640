// Solving one goal by the rules of its relation.
#include "lockstep/definitions/relations/search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {
namespace {

/// A bit for each of the first rules that may fit.
std::uint64_t candidates(const Relation& relation, std::span<const Term> inputs) {
  std::uint64_t rules = UINT64_MAX;
  for (const auto& [input, operand, by_form, otherwise] : relation.indices) {
    const Term& whole = inputs[input];
    std::size_t form = whole.op_id();
    if (operand != Unknowns::none) form = operand < whole.operands().size() ? whole[operand].op_id() : SIZE_MAX;
    rules &= otherwise | (form < by_form.size() ? by_form[form] : 0);
  }
  return rules;
}

bool match_all(Instance& instance, const std::vector<Pattern>& patterns, std::span<const Term> terms,
               Branches& branches) {
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    if (!instance.match(patterns[i], terms[i], branches)) return false;
  }
  return instance.settle(branches);
}

bool can_be_matched(const Pattern& pattern, const Unknowns& unknowns) {
  return !pattern.is_computed() && pattern.as<Pattern::Plugged>() == nullptr && !pattern.is_repeated() &&
         (pattern.unknown() == Unknowns::none || unknowns.terms[pattern.unknown()].computed == nullptr) &&
         std::ranges::all_of(pattern.parts,
                             [&](const Pattern& part) { return can_be_matched(part, unknowns); });
}

}  // namespace

bool match_known(Instance& instance, const std::vector<Pattern>& patterns, std::span<const Term> known) {
  Branches none;
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (known[i] && can_be_matched(patterns[i], instance.unknowns()) &&
        !instance.match(patterns[i], known[i], none))
      return false;
  }
  return true;
}

struct Search::Question {
  const Relation* relation;
  Vector<Term> inputs;
  World world;
  std::uint32_t uses = 0;  // of the rules that have passed it on
};

/// The solving of one goal.
struct Search::Attempt {
  Question question;
  std::span<const Term> wanted;
  std::size_t enough;
  Answers answers{};
  Vector<Question> later{};  // what tail rules have passed on, whose answers are this goal's
  Vector<Shared> shared{};
};

Search::Search(const Relations& relations, const Rules* rules, std::uint64_t most_steps, Tape tape)
    : Evaluator(*relations.dialect),
      system(relations),
      machine(rules),
      most_steps_(most_steps),
      tape_(std::move(tape)) {}

World Search::after(World world, const EventKind& kind, Nat value) {
  happenings_.push_back({{&kind, std::move(value), 0}, world.events});
  return {world.reads + (&kind == &events::input ? 1 : 0), static_cast<std::uint32_t>(happenings_.size())};
}

Vector<Event> Search::events_of(World world) const {
  Vector<Event> events;
  for (std::uint32_t at = world.events; at != 0; at = happenings_[at - 1].earlier)
    events.push_back(happenings_[at - 1].event);
  std::ranges::reverse(events);
  return events;
}

Tape Search::tape_of(World world) const {
  Tape rest = tape_;
  for (std::uint32_t i = 0; i < world.reads; ++i) rest.take();
  return rest;
}

bool Search::is_same(const Answer& one, const Answer& other) const {
  if (one.outputs != other.outputs) return false;
  std::uint32_t first = one.world.events;
  std::uint32_t second = other.world.events;
  for (; first != second && first != 0 && second != 0 &&
         happenings_[first - 1].event == happenings_[second - 1].event;
       second = happenings_[second - 1].earlier)
    first = happenings_[first - 1].earlier;
  return first == second;
}

bool Search::act(const Inference& rule, Instance& instance, World& world) {
  for (const auto& [event, number] : rule.actions) {
    std::optional<Nat> value;
    if (event != nullptr) value = instance.compute(number);
    if (event == nullptr && world.reads < tape_.rest().size())
      instance.terms[number.slot] = Term::literal(abbreviated, *(value = tape_.rest()[world.reads]));
    if (!value) return false;
    world = after(world, event != nullptr ? *event : events::input, *std::move(value));
  }
  return true;
}

[[gnu::noinline]] void Search::conclude(Attempt& attempt, const Inference& rule, Instance& instance,
                                        const Solutions& premises) {
  const Question& question = attempt.question;
  const std::span<const Term> wanted = attempt.wanted;
  Answers& answers = attempt.answers;
  Answer answer{{}, premises.world(), question.uses + premises.uses() + 1};
  if (!act(rule, instance, answer.world)) return;
  answer.outputs.reserve(rule.outputs.size());
  for (const Pattern& output : rule.outputs) {
    const std::size_t index = answer.outputs.size();
    const Term& made = answer.outputs.emplace_back(instance.build(output));
    if (made && (wanted.empty() || !wanted[index] || are_equal(dialect, made, wanted[index]))) continue;
    if (explains && !made)
      blame([&] {
        return fmt::format("the rule {} fits `{}`, but `{}` has no value", rule.name,
                           text_of(*question.relation, question.inputs, {}), Phrase(output.place).text());
      });
    return;
  }
  rule.probe.hit();
  if (!answers.empty() && (!step(answers.size() / 16) || std::ranges::any_of(answers, [&](const Answer& known) {
        return is_same(known, answer);
      })))
    return;
  if (explains)
    answer.proof = record({question.relation, rule.name, question.inputs, answer.outputs, premises.proofs()});
  answers.push_back(std::move(answer));
}

[[gnu::noinline]] void Search::pass_on(Attempt& attempt, const Inference& rule, Instance& instance,
                                       const Solutions& premises) {
  const Goal& last = rule.premises.back();
  Question next{
      last.as<Goal::Related>()->relation, {}, premises.world(), attempt.question.uses + premises.uses() + 1};
  next.inputs.reserve(last.inputs.size());
  for (const Pattern& input : last.inputs) {
    if (!next.inputs.emplace_back(instance.build(input))) return;
  }
  rule.probe.hit();
  attempt.later.push_back(std::move(next));
}

// A derivation 1,000,000 deep must fit in the stack. So the functions that recur share few frames, and those
// that do not are kept out of them.
[[gnu::always_inline]] inline bool Search::try_rule(Attempt& attempt, const Inference& rule,
                                                    Branches& branches) {
  const Relation& relation = *attempt.question.relation;
  Instance instance(*dialect.signature, rule.unknowns, this, relation.is_as_written);
  if (!match_all(instance, rule.inputs, attempt.question.inputs, branches) || !step()) return false;
  // A search has its steps for a bound. One that the machine calls is part of a step, which must not earn work.
  if (cells == nullptr) BudgetScope::earn_work(1);

  const Instance::Mark given = instance.mark();
  if (!attempt.wanted.empty() && !relation.is_as_written &&
      !match_known(instance, rule.outputs, attempt.wanted))
    return false;
  const bool passes_on = rule.is_tail && !explains;
  Solutions premises(*this, std::span(rule.premises).first(rule.premises.size() - (passes_on ? 1 : 0)),
                     instance, attempt.question.world, &attempt.shared);
  premises.wanted = instance.mark() & ~given;
  premises.rule = rule.name;
  while (attempt.answers.size() < attempt.enough && premises.next()) {
    passes_on ? pass_on(attempt, rule, instance, premises) : conclude(attempt, rule, instance, premises);
    if (relation.notation == nullptr || rule.premises.empty()) return true;
  }
  return false;
}

[[gnu::always_inline]] inline void Search::try_rules(Attempt& attempt) {
  const Relation& relation = *attempt.question.relation;
  const std::size_t count = relation.rules.size();
  const std::uint64_t fitting = candidates(relation, attempt.question.inputs);
  const std::size_t first = width == SIZE_MAX || count == 0 ? 0 : random.below(count);
  for (const auto& [begin, end] : {std::pair(first, count), std::pair(std::size_t{0}, first)}) {
    for (std::size_t i = begin; i < end; ++i) {
      if (i < Relation::Index::most)
        i += std::min<std::size_t>(static_cast<std::size_t>(std::countr_zero(fitting >> i)),
                                   Relation::Index::most - i);
      if (i >= end || attempt.answers.size() >= attempt.enough) break;
      Branches branches;
      do {
        if (try_rule(attempt, relation.rules[i], branches) && relation.notation == nullptr) return;
      } while (!is_cut() && branches.next());
    }
  }
}

Answers Search::solve_here(const Relation& relation, Vector<Term>& inputs, std::span<const Term> wanted,
                           World world) {
  constexpr std::size_t bytes_for_each_level = 200;  // of `depth_`, which counts two for a goal
  if (depth_ > 1'000 && depth_ > BudgetScope::current().memory / bytes_for_each_level) cut();
  const bool is_decided = !relation.has_effects && wanted.size() == relation.outputs.size() &&
                          std::ranges::count(wanted, nullptr, &Term::identity) == 0 &&
                          relation.notation != nullptr;
  Attempt attempt{{&relation, std::move(inputs), world}, wanted, is_decided ? 1 : width};
  const auto before = explains ? std::make_unique<Furthest>(furthest) : nullptr;
  ++depth_;
  if (explains) blame_goal(relation, attempt.question.inputs, wanted);
  for (++depth_; !is_cut(); attempt.later.pop_back()) {
    try_rules(attempt);

    if (attempt.later.empty()) break;
    attempt.question = std::move(attempt.later.back());
    attempt.shared.clear();
  }
  depth_ -= 2;
  if (explains && !attempt.answers.empty()) furthest = *before;
  return is_cut() ? Answers() : std::move(attempt.answers);
}

[[gnu::noinline]] void Search::blame_goal(const Relation& relation, std::span<const Term> inputs,
                                          std::span<const Term> wanted) {
  blame([&] {
    return fmt::format("no {} gives `{}`", relation.notation != nullptr ? "rule" : "case",
                       text_of(relation, inputs, wanted));
  });
}

Term Search::call(const Pattern::Call& call, std::span<const Term> arguments) {
  if (call.function == nullptr)
    return cells != nullptr ? (*cells)(call.state, arguments.empty() ? Nat() : arguments[0].number()) : Term();
  const auto is_same = [](const Term& one, const Term& other) {
    return one.identity() == other.identity() || (one.operands().empty() && !is_atom(one) && one == other);
  };
  if (call.function == last_call_.function && cells == nullptr &&
      std::ranges::equal(arguments, last_call_.arguments, is_same))
    return last_call_.result;
  const std::size_t sampled = std::exchange(width, SIZE_MAX);
  const Answers answers = solve(*call.function, {arguments.begin(), arguments.end()}, {}, {});
  width = sampled;
  // A case with no result says only that it holds.
  if (answers.empty()) return {};
  last_call_.function = call.function;
  last_call_.arguments.assign(arguments.begin(), arguments.end());
  return last_call_.result = answers[0].outputs.empty() ? Term::literal(abbreviated, 0) : answers[0].outputs[0];
}

void Search::blame(const std::function<std::string()>& reason) {
  if (depth_ + 1 >= furthest.depth && !is_cut()) furthest = {depth_ + 1, reason()};
}

std::uint32_t Search::record(Proof proof) {
  if (!explains) return 0;
  proofs_.push_back(std::move(proof));
  return static_cast<std::uint32_t>(proofs_.size());
}

std::vector<Derived> Search::derivation(std::span<const std::uint32_t> proofs, std::size_t most) const {
  std::vector<Derived> lines;
  std::vector<std::pair<std::uint32_t, std::size_t>> pending;
  for (std::size_t i = proofs.size(); i-- > 0;) pending.emplace_back(proofs[i], 0);
  while (!pending.empty() && lines.size() < most) {
    const auto [index, depth] = pending.back();
    pending.pop_back();
    const Proof* proof = &proofs_[index - 1];
    if (proof->relation == nullptr && proof->inputs.empty()) {
      for (std::size_t i = proof->premises.size(); i-- > 0;) pending.emplace_back(proof->premises[i], depth);
      continue;
    }
    lines.push_back(
        {depth, std::string(proof->rule),
         proof->relation != nullptr
             ? text_of(*proof->relation, proof->inputs, proof->outputs, proof->is_closure)
             : fmt::format("{} : {}", shown(proof->inputs[0], 100), shown(proof->outputs[0], 100))});
    // The steps of a closure stand side by side.
    for (; proof->is_closure && !proof->premises.empty(); proof = &proofs_[proof->premises[0] - 1])
      pending.emplace_back(proof->premises[1], depth + 1);
    for (std::size_t i = proof->premises.size(); i-- > 0;) pending.emplace_back(proof->premises[i], depth + 1);
  }
  if (!pending.empty()) lines.push_back({pending.back().second, "", "…"});
  return lines;
}

std::string text_of(const Relation& relation, std::span<const Term> inputs, std::span<const Term> outputs,
                    bool is_closure) {
  // The large part of a state that a step leaves as it is, such as the code, would crowd out the rest.
  if (inputs.size() == 1 && outputs.size() == 1 && outputs[0] && inputs[0].is(outputs[0].op()) &&
      inputs[0].op().arity() > 1 && inputs[0].op().binders() == 0 && !inputs[0].op().has_lists()) {
    static const Operator elided{"elided", "…", Level::atom, "", Role::run_time};
    constexpr std::size_t large = 10;
    const auto without_the_same = [&](const Term& state) {
      return map_operands(state, [&](const Term& part, std::size_t i) {
        const bool is_same = inputs[0][i].identity() == outputs[0][i].identity();
        return is_same && part.size() > large ? Term(elided, {}, {}) : part;
      });
    };
    const std::array step{without_the_same(inputs[0]), without_the_same(outputs[0])};
    if (relation.notation != nullptr && shown(inputs[0]).size() > 100)
      return relation.notation->text(std::array{shown(step[0], 100)}, std::array{shown(step[1], 100)},
                                     is_closure);
  }
  const auto texts = [](std::span<const Term> terms) {
    std::vector<std::string> all;
    for (const Term& term : terms) all.push_back(term ? shown(term, 100) : "_");
    return all;
  };
  if (relation.notation != nullptr) return relation.notation->text(texts(inputs), texts(outputs), is_closure);
  return fmt::format("{}({})", relation.name, fmt::join(texts(inputs), ", "));
}

}  // namespace lockstep::definitions
