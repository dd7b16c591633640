#include "lockstep/properties/runner/feedback.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep {
namespace {

constexpr std::size_t cases_to_learn_from = 500;
constexpr std::size_t most_favoured = 25;
constexpr int favoured_percent = 30;

/// A rule, and the probe of the frame around its redex. Either may be 0, for any.
using Sight = std::pair<std::size_t, std::size_t>;

std::set<Sight> sights_of(const Rules& rules, const Program& program) {
  constexpr int most_steps = 300;
  std::set<Sight> sights;
  within(program.budget, [&] {
    Machine machine(rules, program.term, program.input, program.budget.fuel);
    for (int steps = 0; steps < most_steps && machine.is_running(); ++steps) {
      std::size_t frame = 0;
      if (machine.depth() > 0) frame = machine.frame(0).form->frames[machine.frame(0).turns].index();
      const Rule* rule = machine.step();
      if (rule != nullptr) sights.insert({{rule->probe.index(), frame}, {rule->probe.index(), 0}, {0, frame}});
    }
    return Outcome();
  });
  return sights;
}

}  // namespace

Feedback::Feedback(const Language& language, const Generator& generator, std::uint64_t seed,
                   std::string_view property, int size) {
  if (!language.has_machine()) return;
  struct Lesson {
    std::uint64_t weights;
    std::size_t nodes;
    std::set<Sight> sights;
    std::size_t score = 0;
  };
  std::vector<Lesson> lessons;
  std::map<Sight, std::size_t> counts;
  const Probe::Hits hits = Probe::hits;  // these runs test nothing, so they cover nothing
  for (std::uint64_t index = 0; index < cases_to_learn_from; ++index) {
    const auto [program, weights] = generator.draw(Random::for_case(seed, property, index), size);
    lessons.push_back({weights, program.term.size(), sights_of(language.machine, program)});
    for (const Sight& sight : lessons.back().sights) ++counts[sight];
  }
  Probe::hits = hits;

  // A large program sees much whatever its weights are, so the score is for each node.
  for (Lesson& lesson : lessons) {
    for (const Sight& sight : lesson.sights) lesson.score += 1'000'000 / counts[sight];
    lesson.score /= lesson.nodes + static_cast<std::size_t>(size);
  }
  std::ranges::stable_sort(lessons, std::greater(), &Lesson::score);
  for (const Lesson& lesson : std::span(lessons).first(most_favoured)) favoured_.push_back(lesson.weights);
}

std::optional<std::uint64_t> Feedback::weights(Random& random) const {
  if (favoured_.empty() || !random.percent(favoured_percent)) return {};
  return random.pick(favoured_);
}

}  // namespace lockstep
