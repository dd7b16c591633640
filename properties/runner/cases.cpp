#include "lockstep/properties/runner/cases.hpp"

#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/properties/search/focus.hpp"
#include "lockstep/properties/search/learner.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {
namespace {

struct Stretch {
  enum class Kind : std::uint8_t { random, smallest, learned };
  Kind kind;
  std::uint64_t first;
  std::uint64_t end;
};

/// A shorter run would not get back what learning costs.
constexpr std::uint64_t first_stretch = 2'048;

// A learner gets further the longer it lives. But to make one of its cases again takes all the earlier ones.
Stretch stretch_of(std::uint64_t index, bool learns_much) {
  using enum Stretch::Kind;
  if (index < first_stretch) return {random, 0, first_stretch};
  if (index < 2 * first_stretch) return {smallest, first_stretch, 2 * first_stretch};
  // Each round is a learner's stretch, and then one of random programs.
  constexpr std::uint64_t longest = 98'304;
  std::uint64_t first = 2 * first_stretch;
  std::uint64_t round = longest / 4;
  for (; round < longest && index >= first + round; round *= 2) first += round;
  first += (index - first) / round * round;
  const std::uint64_t middle = first + (learns_much ? round / 3 * 2 : round / 12);
  return index < middle ? Stretch{learned, first, middle} : Stretch{random, middle, first + round};
}

/// A learner's case costs several random ones. That pays where types are at stake, or where the engine or a
/// draw costs more.
bool learns_much(const std::string& subject, const Plan& plan, bool has_premise) {
  return plan.outside || has_premise || subject.ends_with("/progress") || subject.ends_with("/preservation");
}

Plan for_language(Plan plan, const Language& language) {
  if (plan.outside) plan.restriction = plan.restriction.for_sending(language);
  return plan;
}

}  // namespace

Cases::Cases(const Subject& subject, const Plan& plan)
    : name_(subject.name),
      language_(subject.language),
      plan_(for_language(plan, *language_)),
      generator_({&language_->signature, subject.property->domain,
                  plan.restriction.operators(language_->signature), subject.property->usual_type},
                 language_->idioms),
      own_draw_(subject.property->draws ? subject.property->draws(*language_, population()) : nullptr),
      has_instances_(subject.property->instances != nullptr),
      names_(language_->signature),
      learns_(plan.exhaustive == 0 && !has_instances_ && plan.restriction.focus.empty() &&
              subject.property->domain == Domain::well_typed) {
  if (own_draw_) {
    meets_premise_ = [subject](Program program) {
      if (subject.property->endless_tape) program.input = program.input.endless();
      try {
        return subject.property->check(*subject.language, program).status != Verdict::Status::vacuous;
      } catch (const std::exception&) {  // which is for the test itself to report
        return true;
      }
    };
  }
  if (!plan.is_sized && plan.size == Generator::default_size && generator_.repertoire().statements != 0)
    plan_.size *= 2;
  if (!plan.restriction.focus.empty() && !own_draw_ && subject.property->domain == Domain::well_typed)
    focus_ = std::make_shared<Focus>(*language_, generator_, plan.restriction.focus);
  constexpr std::size_t most = 100;
  constexpr std::size_t largest = 6;
  if (plan.exhaustive > 0 || !subject.property->smallest_first || focus_) return;
  std::size_t whole_sizes = 0;
  Enumerator small(population(), std::min(largest, static_cast<std::size_t>(plan.size)));
  small.give_up_after(20 * most);
  while (smallest_.size() <= most && small.next()) {
    if (!smallest_.empty() && smallest_.back().term.size() < small.size()) whole_sizes = smallest_.size();
    smallest_.push_back(plan_.restriction.fitted(small.program()));
  }
  if (smallest_.size() > most) smallest_.resize(whole_sizes);
}

bool Cases::enumerate(Enumerator& enumerator) const {
  while (enumerator.next()) {
    if (!plan_.restriction.looks_at_runs() ||
        plan_.restriction.admits(*language_, plan_.restriction.fitted(enumerator.program())))
      return true;
  }
  return false;
}

// The rules take turns, so that none depends on chance. In a short run, only those that chance would not give.
std::optional<Program> Cases::focused(Random random, int size, std::uint64_t index) const {
  constexpr std::uint64_t period = 16;
  const Repertoire& repertoire = generator_.repertoire();
  const auto& ways = index < first_stretch ? repertoire.awaiting : repertoire.ways;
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
  Program program = own_draw_ ? own_draw_(random, size) : focused(random, size, index).value_or(Program());
  if (!program.term) program = generator_(random, size);
  return has_instances_ ? program : disguised(std::move(program), random);
}

Program Cases::disguised(Program program, Random& random) const {
  random = Random(random.word());
  // Numbers at word boundaries and unusual names matter mostly to an outside engine. Ours know variables by
  // their indices, and each of these passes costs as much as a run, so for ours they are rare.
  // With other numbers, a program might no longer run the rule that is in focus.
  if (random.below(plan_.outside ? 2 : 64) == 0 && !focus_)
    program = at_boundaries(std::move(program), random, plan_.restriction.max_number);
  if (random.below(plan_.outside ? 4 : 256) == 0) program.term = names_(program.term, random);
  if (const auto& most = plan_.restriction.max_number) return capped(std::move(program), random, *most);
  return program;
}

Cases::Case Cases::random_case(std::uint64_t index, const KnownBugs& known) const {
  constexpr int most_draws = 40;
  constexpr int most_steered = 12;  // a trigger may be in nearly every program
  Random random = Random::for_case(plan_.seed, name_, index);
  if (focus_) {
    const Probe::Hits hits = Probe::hits;  // of the programs that are passed over
    Program program = focus_->draw(random, plan_.size, index);
    Probe::hits = hits;
    if (!program.term) return {generator_(random, 1), false, true};
    population().admit(program.term);
    program = disguised(std::move(program), random);
    return {program, false, !plan_.restriction.admits(*language_, program)};
  }
  for (int draws = 1;; ++draws) {
    Program program = draw(random, draws < most_steered / 2 ? plan_.size : (plan_.size / 3) + 1, index);
    const bool wanted = (draws >= most_steered || !known.steers_from(*language_, program, index)) &&
                        plan_.restriction.admits(*language_, program);
    if (wanted || draws == most_draws) return {std::move(program), false, !wanted};
    random = Random(~random.word());
  }
}

Cases::Boundary Cases::boundary_after(std::uint64_t index) const {
  const Stretch own = stretch_of(index, learns_much(name_, plan_, own_draw_ != nullptr));
  return {learns_ ? own.end : UINT64_MAX, learns_ && own.kind != Stretch::Kind::random};
}

std::optional<Cases::Case> Cases::linked_case(std::uint64_t index) {
  const Stretch stretch = stretch_of(index, learns_much(name_, plan_, own_draw_ != nullptr));
  if (stretch.kind == Stretch::Kind::random || (stretch.kind == Stretch::Kind::smallest && smallest_.empty()))
    return {};
  const Probe::Hits hits = Probe::hits;  // what is met on the way tests nothing
  if (linked_ <= stretch.first || linked_ > index) {
    linked_ = stretch.first;
    learner_ =
        std::make_shared<Learner>(*language_, generator_, Random::for_case(plan_.seed, name_, stretch.first),
                                  plan_.size, Learner::Premise{own_draw_, meets_premise_});
    enumerator_.reset();
  }
  if (stretch.kind == Stretch::Kind::smallest && !enumerator_) {
    enumerator_.emplace(population(), static_cast<std::size_t>(std::min(plan_.size, 12)));
    enumerator_->give_up_after(10 * first_stretch);
    for (std::size_t i = 0; i < smallest_.size(); ++i) enumerator_->next();
  }
  std::optional<Survey> learned;
  bool is_enumerated = false;
  for (; linked_ <= index; ++linked_) {
    if (stretch.kind == Stretch::Kind::learned) learned = learner_->next();
    if (stretch.kind == Stretch::Kind::smallest) is_enumerated = enumerator_->next();
  }
  Probe::hits = hits;
  if (is_enumerated) return Case{plan_.restriction.fitted(enumerator_->program()), true};
  if (!learned) return {};
  for (const Probe* probe : learned->probes) probe->hit();
  learned->program.term = legible(language_->signature, learned->program.term);
  Random random = Random::for_case(plan_.seed, name_, index);
  return Case{disguised(std::move(learned->program), random), false};
}

std::optional<Cases::Case> Cases::at(std::uint64_t index, const KnownBugs& known) {
  if (plan_.exhaustive == 0) {
    const std::uint64_t period = plan_.outside ? 10 : 1;
    if (index < period * smallest_.size() && index % period == period - 1) {
      const Program& small = smallest_[index / period];
      if (!known.steers_from(*language_, small, index) && plan_.restriction.admits(*language_, small))
        return Case{small, true};
    }
    std::optional<Case> linked = learns_ ? linked_case(index) : std::nullopt;
    if (linked && !known.steers_from(*language_, linked->program, index) &&
        plan_.restriction.admits(*language_, linked->program))
      return linked;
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
