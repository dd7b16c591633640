#include "lockstep/definitions/mutants/cover.hpp"

#include <algorithm>
#include <map>

namespace lockstep::definitions {

std::vector<std::size_t> cover(const std::vector<Candidate>& candidates) {
  std::map<std::size_t, std::size_t> noticed_by;  // how many of the chosen, for each mutant
  const auto count_with = [&](const Candidate& candidate, std::size_t times) {
    return static_cast<std::size_t>(std::ranges::count_if(
        candidate.notices, [&](std::size_t mutant) { return noticed_by[mutant] == times; }));
  };
  const auto worth = [&](const Candidate& candidate) {
    return static_cast<double>(count_with(candidate, 0)) / static_cast<double>(candidate.cost);
  };
  std::vector<std::size_t> chosen;
  while (!candidates.empty()) {
    const auto best = std::ranges::max_element(candidates, {}, worth);
    if (count_with(*best, 0) == 0) break;
    chosen.push_back(static_cast<std::size_t>(best - candidates.begin()));
    for (const std::size_t mutant : best->notices) ++noticed_by[mutant];
  }
  std::vector<std::size_t> needed;
  for (const std::size_t index : chosen) {
    if (count_with(candidates[index], 1) > 0) {
      needed.push_back(index);
    } else {
      for (const std::size_t mutant : candidates[index].notices) --noticed_by[mutant];
    }
  }
  return needed;
}

}  // namespace lockstep::definitions
