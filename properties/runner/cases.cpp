#include "lockstep/properties/runner/cases.hpp"

#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {

Cases::Cases(const Subject& subject, const Plan& plan)
    : name_(subject.name),
      language_(subject.language),
      plan_(plan),
      generator_({&language_->signature, subject.property->domain,
                  plan.restriction.operators(language_->signature), subject.property->usual_type},
                 language_->idioms),
      own_draw_(subject.property->draws ? subject.property->draws(*language_, population()) : nullptr),
      has_instances_(subject.property->instances != nullptr),
      names_(language_->signature) {
  constexpr std::size_t most = 100;
  constexpr std::size_t largest = 6;
  if (plan.exhaustive > 0 || !subject.property->smallest_first) return;
  std::size_t whole_sizes = 0;
  Enumerator small(population(), std::min(largest, static_cast<std::size_t>(plan.size)));
  small.give_up_after(20 * most);
  while (smallest_.size() <= most && small.next()) {
    if (!smallest_.empty() && smallest_.back().term.size() < small.size()) whole_sizes = smallest_.size();
    smallest_.push_back(plan.restriction.fitted(small.program()));
  }
  if (smallest_.size() > most) smallest_.resize(whole_sizes);
}

bool Cases::enumerate(Enumerator& enumerator) const {
  while (enumerator.next()) {
    if (!plan_.restriction.max_number ||
        plan_.restriction.admits(*language_, plan_.restriction.fitted(enumerator.program())))
      return true;
  }
  return false;
}

// The rules take turns, so that none depends on chance. In a short run, only those that chance would not give.
std::optional<Program> Cases::focused(Random random, int size, std::uint64_t index) const {
  constexpr std::uint64_t period = 16;
  const Repertoire& repertoire = generator_.repertoire();
  const auto& ways = index < Feedback::first_case ? repertoire.awaiting : repertoire.ways;
  if (index % period != period - 1 || ways.empty() || population().domain != Domain::well_typed) return {};
  const Repertoire::Way& way = ways[index / period % ways.size()];
  return way.row->op->arity() > 0 ? generator_.draw_with(way, random, size) : std::nullopt;
}

std::vector<const Row*> Cases::absent(std::vector<const Row*> forms) const {
  constexpr std::uint64_t rounds = 40;
  const Generator generator({&language_->signature}, language_->idioms);
  const auto strike = [&](const Term& program) {
    for_each_subterm(program, [&](const Term& node) {
      std::erase_if(forms, [&](const Row* row) { return node.is(*row->op); });
    });
  };
  const std::uint64_t last_step = Solver::steps_taken + 500'000;
  for (std::uint64_t round = 0;
       round < rounds && !forms.empty() && (round < 2 || Solver::steps_taken < last_step); ++round) {
    for (std::uint64_t i = 0; i < 5 && !forms.empty(); ++i) strike(generator(Random((5 * round) + i)).term);
    for (const Repertoire::Way& way : generator.repertoire().ways) {
      if (std::ranges::count(forms, way.row->op, &Row::op) == 0) continue;
      if (const auto program = generator.draw_with(way, Random(round), Generator::default_size / 2))
        strike(program->term);
    }
  }
  Enumerator small(generator.population(), 7);
  small.give_up_after(5'000);
  for (int seen = 0; seen < 20'000 && !forms.empty() && small.next(); ++seen) strike(small.program().term);
  return forms;
}

Program Cases::draw(Random random, int size, std::uint64_t index) const {
  const auto weights = feedback_ && index >= Feedback::first_case ? feedback_->weights(random) : std::nullopt;
  Program program = own_draw_ ? own_draw_(random, size) : focused(random, size, index).value_or(Program());
  if (!program.term) program = generator_.draw(random, size, weights).program;
  if (has_instances_) return program;
  random = Random(random.word());
  // Numbers at word boundaries and unusual names matter mostly to an outside engine. Ours know variables by
  // their indices, and each of these passes costs as much as a run, so for ours they are rare.
  if (random.below(plan_.outside ? 2 : 64) == 0)
    program = at_boundaries(std::move(program), random, plan_.restriction.max_number);
  if (random.below(plan_.outside ? 4 : 256) == 0) program.term = names_(program.term, random);
  if (const auto& most = plan_.restriction.max_number) return capped(std::move(program), random, *most);
  return program;
}

Cases::Case Cases::random_case(std::uint64_t index, const KnownBugs& known) const {
  constexpr int most_draws = 40;
  constexpr int most_steered = 12;  // a trigger may be in nearly every program
  Random random = Random::for_case(plan_.seed, name_, index);
  for (int draws = 1;; ++draws) {
    Program program = draw(random, draws < most_steered / 2 ? plan_.size : (plan_.size / 3) + 1, index);
    const bool wanted = (draws >= most_steered || !known.steers_from(*language_, program, index)) &&
                        plan_.restriction.admits(*language_, program);
    if (wanted || draws == most_draws) return {std::move(program), false, !wanted};
    random = Random(~random.word());
  }
}

std::optional<Cases::Case> Cases::at(std::uint64_t index, const KnownBugs& known) {
  if (plan_.exhaustive == 0) {
    const std::uint64_t period = plan_.outside ? 10 : 1;
    if (index < period * smallest_.size() && index % period == period - 1) {
      const Program& small = smallest_[index / period];
      if (!known.steers_from(*language_, small, index) && plan_.restriction.admits(*language_, small))
        return Case{small, true};
    }
    if (index >= Feedback::first_case && !feedback_ && !own_draw_)
      feedback_.emplace(*language_, generator_, plan_.seed, name_, plan_.size);
    return random_case(index, known);
  }
  if (!enumerator_ || index + 1 < enumerated_) {
    enumerator_.emplace(population(), plan_.exhaustive);
    enumerated_ = 0;
  }
  // What is met on the way to an earlier case is counted with that one.
  if (enumerated_ < index) {
    const Probe::Hits hits = Probe::hits;
    while (enumerated_ < index && enumerate(*enumerator_)) ++enumerated_;
    Probe::hits = hits;
  }
  if (enumerated_ < index || (enumerated_ == index && !enumerate(*enumerator_))) return {};
  enumerated_ = index + 1;
  return Case{plan_.restriction.fitted(enumerator_->program()), true};
}

}  // namespace lockstep
