// Solving one goal by the rules of its relation.
#include "lockstep/definitions/relations/search.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep::definitions {
namespace {

bool may_apply(const Inference& rule, std::span<const Term> inputs) {
  for (const auto& [input, operand, op] : rule.guards) {  // NOLINT(*-use-anyofallof): this is the inner loop
    if (!(operand == Unknowns::none ? inputs[input] : inputs[input][operand]).is(*op)) return false;
  }
  return true;
}

bool match_all(Instance& instance, const std::vector<Pattern>& patterns, std::span<const Term> terms,
               Branches& branches) {
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    if (!instance.match(patterns[i], terms[i], branches)) return false;
  }
  return true;
}

bool can_be_matched(const Pattern& pattern, const Unknowns& unknowns) {
  return !pattern.is_computed() && pattern.as<Pattern::Plugged>() == nullptr &&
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

Search::Search(const Relations& system, const Rules* rules, std::uint64_t most_steps, Tape tape)
    : Evaluator(*system.dialect), machine(rules), most_steps_(most_steps), tape_(std::move(tape)) {}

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

[[gnu::noinline]] void Search::conclude(const Question& question, const Inference& rule, Instance& instance,
                                        const Solutions& premises, std::span<const Term> wanted,
                                        Answers& answers) {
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

void Search::try_rules(Question& question, std::span<const Term> wanted, Answers& answers,
                       Vector<Question>& later) {
  const Relation& relation = *question.relation;
  const bool is_function = relation.notation == nullptr;
  const bool is_decided = !relation.has_effects && wanted.size() == relation.outputs.size() &&
                          std::ranges::all_of(wanted, [](const Term& each) { return static_cast<bool>(each); });
  const std::size_t enough = is_decided ? 1 : width;
  const std::size_t count = relation.rules.size();
  Vector<Shared> shared;
  for (std::size_t turn = 0, i = width == SIZE_MAX || count == 0 ? 0 : random.below(count);
       turn < count && answers.size() < enough; ++turn, i = i + 1 == count ? 0 : i + 1) {
    const Inference& rule = relation.rules[i];
    if (!may_apply(rule, question.inputs)) continue;
    Branches branches;
    do {
      Instance instance(*dialect.signature, rule.unknowns, this, relation.is_as_written);
      if (!match_all(instance, rule.inputs, question.inputs, branches)) continue;
      const Instance::Mark given = instance.mark();
      BudgetScope::earn_work(1);
      if (!step() ||
          (!wanted.empty() && !relation.is_as_written && !match_known(instance, rule.outputs, wanted)))
        continue;
      const bool passes_on = rule.is_tail && !explains;
      Solutions premises(*this, std::span(rule.premises).first(rule.premises.size() - (passes_on ? 1 : 0)),
                         instance, question.world, &shared);
      premises.wanted = instance.mark() & ~given;
      premises.rule = rule.name;
      while (answers.size() < enough && premises.next()) {
        if (!passes_on) conclude(question, rule, instance, premises, wanted, answers);
        if (is_function) return;
        if (!passes_on) continue;
        const Goal& last = rule.premises.back();
        later.push_back(
            {last.as<Goal::Related>()->relation, {}, premises.world(), question.uses + premises.uses() + 1});
        for (const Pattern& input : last.inputs) later.back().inputs.push_back(instance.build(input));
        std::ranges::count(later.back().inputs, nullptr, &Term::identity) > 0 ? later.pop_back()
                                                                              : rule.probe.hit();
      }
    } while (!is_cut() && branches.next());
  }
}

Answers Search::solve(const Relation& relation, Vector<Term> inputs, std::span<const Term> wanted,
                      World world) {
  constexpr std::size_t bytes_for_each_level = 200;  // of `depth_`, which counts two for a goal
  if (depth_ > BudgetScope::current().memory / bytes_for_each_level) cut();
  Answers answers;
  Vector<Question> later;
  Question question{&relation, std::move(inputs), world};
  const auto before = explains ? std::make_unique<Furthest>(furthest) : nullptr;
  ++depth_;
  if (explains)
    blame([&] {
      return fmt::format("no {} gives `{}`", relation.notation != nullptr ? "rule" : "case",
                         text_of(relation, question.inputs, wanted));
    });
  for (++depth_; !is_cut(); later.pop_back()) {
    deep([&] { try_rules(question, wanted, answers, later); });
    if (later.empty()) break;
    question = std::move(later.back());
  }
  depth_ -= 2;
  if (explains && !answers.empty()) furthest = *before;
  return is_cut() ? Answers() : std::move(answers);
}

Term Search::call(const Pattern::Call& call, std::span<const Term> arguments) {
  if (call.function == nullptr)
    return cells != nullptr ? (*cells)(call.state, arguments.empty() ? Nat() : arguments[0].number()) : Term();
  const std::size_t sampled = std::exchange(width, SIZE_MAX);
  const Answers answers = solve(*call.function, {arguments.begin(), arguments.end()}, {}, {});
  width = sampled;
  // A case with no result says only that it holds.
  if (answers.empty()) return {};
  return answers[0].outputs.empty() ? Term::literal(abbreviated, 0) : answers[0].outputs[0];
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
  const auto texts = [](std::span<const Term> terms) {
    std::vector<std::string> all;
    for (const Term& term : terms) all.push_back(term ? shown(term, 100) : "_");
    return all;
  };
  if (relation.notation != nullptr) return relation.notation->text(texts(inputs), texts(outputs), is_closure);
  return fmt::format("{}({})", relation.name, fmt::join(texts(inputs), ", "));
}

}  // namespace lockstep::definitions
