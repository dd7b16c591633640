#include "lockstep/properties/theorems/denoted.hpp"

#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"

namespace lockstep::theorems {

void denote_heap(const Denotation& denotation, std::span<const Expr> cells, gitree::State& state,
                 bool observed) {
  const auto visibility = observed ? gitree::store::Visibility::observed : gitree::store::Visibility::hidden;
  for (const Expr& cell : cells)
    state.get<gitree::store::Heap>().allocate(cell ? denotation(cell.force()) : gitree::Tree(), visibility);
}

gitree::State denoted_state(const Step& step, const Tape& tape) {
  gitree::State state = gitree::io::reading(tape);
  if (step.language.denote_state) step.language.denote_state(step.language, step.machine.state(), state);
  return state;
}

Observations::Observations(const Language& language, const Program& program)
    : denotation_(language.denotation),
      depth_{.ticks = program.budget.fuel, .seed = seed_of(program), .denotation = &denotation_} {}

Complaint Observations::difference(gitree::Configuration left, gitree::Configuration right, Look look) {
  constexpr std::uint64_t most_ticks = 100'000;
  constexpr Depth glance{.ticks = 6, .calls = 0, .experiments = 0};
  constexpr Depth brief{.ticks = 16, .calls = 2, .experiments = 16};
  compared_ = true;
  if (spent_ > most_ticks && !cut_short_.is_cut_short())
    cut_short_ = {Observation::Kind::cut_short, "the comparisons exceed the limit of 100000 ticks"};
  const bool is_thorough = look == Look::thorough && !cut_short_.is_cut_short();
  Depth depth = look == Look::thorough ? brief : glance;
  depth.seed = ++depth_.seed;
  depth.denotation = &denotation_;

  Observation seen = observe(std::move(left), std::move(right), is_thorough ? depth_ : depth);
  if (seen.differs()) return std::move(seen.cause);
  if (is_thorough) {
    spent_ += seen.ticks;
    cut_short_ = std::move(seen);
  }
  return {};
}

Complaint Observations::difference(const gitree::Tree& left, const gitree::Tree& right,
                                   const gitree::State& state, Look look) {
  return difference({denotation_.reifiers, left, state}, {denotation_.reifiers, right, state}, look);
}

Verdict Observations::qualified(Verdict verdict) const {
  cut_short_.qualify(verdict);
  return verdict;
}

}  // namespace lockstep::theorems
