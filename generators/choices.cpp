#include "lockstep/generators/choices.hpp"

#include <algorithm>

namespace lockstep {

std::size_t Choices::below(std::size_t bound) {
  const std::size_t scripted = made_.size() < script_.size() ? script_[made_.size()] : 0;
  return made_.emplace_back(random_ ? random_->below(bound)
                                    : std::min(scripted, std::max<std::size_t>(bound, 1) - 1));
}

std::vector<std::size_t> shrink_choices(std::vector<std::size_t> failing,
                                        const std::function<bool(Choices&)>& fails) {
  std::size_t budget = 20'000;
  const auto attempt = [&](std::vector<std::size_t> script) {
    if (budget == 0) return false;
    --budget;
    Choices choices(std::move(script));
    if (!fails(choices)) return false;
    const std::vector<std::size_t>& made = choices.made();
    if (made.size() > failing.size() || (made.size() == failing.size() && made >= failing)) return false;
    failing = made;
    return true;
  };
  const auto simplify_at = [&](std::size_t at) {
    const auto position = static_cast<std::ptrdiff_t>(at);
    for (const std::size_t value : {std::size_t{0}, failing[at] / 2, failing[at] - 1, failing[at]}) {
      // A smaller choice often leaves some of those after it without a purpose.
      for (const std::size_t dropped : {0U, 1U, 2U, 3U, 4U, 6U, 8U}) {
        if (value > failing[at] || at + dropped >= failing.size() || (value == failing[at] && dropped == 0))
          continue;
        std::vector<std::size_t> script = failing;
        script[at] = value;
        const auto first = script.begin() + position + (value == failing[at] ? 0 : 1);
        script.erase(first, first + static_cast<std::ptrdiff_t>(dropped));
        if (attempt(std::move(script))) return true;
      }
    }
    return false;
  };
  for (bool progress = true; progress;) {
    progress = false;
    for (std::size_t at = 0; at < failing.size(); ++at) {
      while (at < failing.size() && simplify_at(at)) progress = true;
    }
  }
  return failing;
}

}  // namespace lockstep
