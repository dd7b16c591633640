#include "lockstep/generators/random/choices.hpp"

#include <algorithm>

namespace lockstep {

std::size_t Choices::below(std::size_t bound) {
  const std::size_t scripted = made_.size() < script_.size() ? script_[made_.size()] : 0;
  return made_.emplace_back(random_ ? random_->below(bound)
                                    : std::min(scripted, std::max<std::size_t>(bound, 1) - 1));
}

namespace {

using Script = std::vector<std::size_t>;

/// The script with its choice at `at` made smaller or left out.
std::vector<Script> simpler_scripts(const Script& script, std::size_t at) {
  std::vector<Script> simpler;
  for (const std::size_t value : {std::size_t{0}, script[at] / 2, script[at] - 1, script[at]}) {
    const bool same = value == script[at];
    // A smaller choice often leaves some of those after it without a purpose.
    for (const std::size_t dropped : {0U, 1U, 2U, 3U, 4U, 6U, 8U}) {
      if (value > script[at] || at + dropped >= script.size() || (same && dropped == 0)) continue;
      Script& changed = simpler.emplace_back(script);
      changed[at] = value;
      const auto first = changed.begin() + static_cast<std::ptrdiff_t>(same ? at : at + 1);
      changed.erase(first, first + static_cast<std::ptrdiff_t>(dropped));
    }
  }
  return simpler;
}

}  // namespace

Script shrink_choices(Script failing, const std::function<bool(Choices&)>& fails) {
  std::size_t budget = 20'000;
  const auto improves = [&](const Script& script) {
    if (budget == 0) return false;
    --budget;
    Choices choices(script);
    if (!fails(choices)) return false;
    const Script& made = choices.made();
    if (made.size() > failing.size() || (made.size() == failing.size() && made >= failing)) return false;
    failing = made;
    return true;
  };
  for (bool progress = true; progress;) {
    progress = false;
    for (std::size_t at = 0; at < failing.size(); ++at) {
      while (at < failing.size() && std::ranges::any_of(simpler_scripts(failing, at), improves))
        progress = true;
    }
  }
  return failing;
}

}  // namespace lockstep
