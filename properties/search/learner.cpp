#include "lockstep/properties/search/learner.hpp"

#include "lockstep/properties/search/variation.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

constexpr int fresh_percent = 8;
constexpr std::size_t first_fresh = 300;  // sights, before anything is varied
/// By shelf, how often a parent is taken from it.
constexpr std::array<std::size_t, 4> shelf_weights{2, 3, 5, 10};
constexpr int rivals = 4;
constexpr std::uint64_t fuel = 300;

}  // namespace

Learner::Learner(const Language& language, const Generator& generator, Random random, int size, Premise premise)
    : language_(&language),
      generator_(&generator),
      random_(random),
      size_(size),
      premise_(std::move(premise)),
      has_leads_(has_typed_states(language) &&
                 std::ranges::count(language.properties, "preservation", &Property::name) > 0) {}

// Of a few, the one whose sight is rare and has had few turns, and whose program is small.
const Program& Learner::pick() {
  std::size_t total = 0;
  for (std::size_t i = 0; i < shelves; ++i) total += kept_[i].empty() ? 0 : shelf_weights[i];
  std::size_t shelf = 0;
  for (std::size_t drawn = random_.below(total); kept_[shelf].empty() || drawn >= shelf_weights[shelf]; ++shelf)
    drawn -= kept_[shelf].empty() ? 0 : shelf_weights[shelf];
  const auto cost = [](const Kept& own) {
    return (std::uint64_t{4} + own.picks + (own.hits / 8)) * own.weight * own.weight;
  };
  Kept* best = nullptr;
  for (int i = 0; i < rivals; ++i) {
    Kept& own = kept_[shelf][random_.below(kept_[shelf].size())];
    if (best == nullptr || cost(own) < cost(*best)) best = &own;
  }
  ++best->picks;
  follows_lead_ = shelf == leads;
  return *best->program;
}

Program Learner::candidate() {
  follows_lead_ = false;
  if (places_.empty() || random_.percent(places_.size() < first_fresh ? 50 : fresh_percent)) {
    const int size = random_.between(size_ / 5, size_ / 2) + 1;
    const Random own(random_.word());
    Program fresh = premise_.draw ? premise_.draw(own, size) : (*generator_)(own, size);
    fresh.budget = case_budget(fuel);
    return fresh;
  }
  const Program& other = pick();
  Program made = varied(*generator_, pick(), other, random_);
  // Two changes may be needed before anything new is seen.
  if (made.term && random_.percent(25)) made = varied(*generator_, made, other, random_);
  return made;
}

bool Learner::is_new(const Survey& survey) const {
  return std::ranges::any_of(survey.sights, [&](const Sight& sight) {
    return sight.rank == Sight::Rank::clash && !places_.contains(sight.hash) && !places_.contains(~sight.hash);
  });
}

void Learner::keep(const Survey& survey) {
  const Program& own = survey.program;
  const bool is_lead = survey.spoils_a_cell || (has_leads_ && (follows_lead_ || is_new(survey)) &&
                                                keeps_its_type(*language_, own).failed());
  std::shared_ptr<const Program> shared;
  for (const Sight& sight : survey.sights) {
    std::vector<Kept>& shelf = kept_[is_lead ? leads : static_cast<std::size_t>(sight.rank)];
    const auto [place, is_first] = places_.try_emplace(is_lead ? ~sight.hash : sight.hash, shelf.size());
    Kept& kept = is_first ? shelf.emplace_back() : shelf[place->second];
    ++kept.hits;
    if (!is_first && kept.weight <= survey.weight) continue;
    if (!shared) shared = std::make_shared<Program>(own);
    kept.program = shared;
    kept.weight = survey.weight;
  }
}

std::optional<Survey> Learner::next() {
  constexpr int most_attempts = 30;
  const auto most = (4 * static_cast<std::size_t>(size_) / 3) + 2;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    Program made = candidate();
    if (!made.term || made.term.size() > most) continue;
    std::optional<Survey> survey = Survey::of(*language_, std::move(made));
    // Some that do not end are tested, since that may be the fault.
    if (!survey || (!survey->ends && !random_.percent(10))) continue;
    if (premise_.is_met && !premise_.is_met(survey->program)) continue;
    if (survey->ends && survey->weight <= most) keep(*survey);
    return survey;
  }
  return {};
}

}  // namespace lockstep
