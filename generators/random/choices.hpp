// The choices that make a case which is no program, such as a tree with its store.
// Shrinking edits the list of choices and builds the case again, so whatever is built from them shrinks.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "lockstep/generators/random/random.hpp"

namespace lockstep {

/// Build the simplest case from the choice 0.
class Choices {
 public:
  explicit Choices(Random random) : random_(random) {}
  /// Replays `script`, and after its end chooses 0.
  explicit Choices(std::vector<std::size_t> script) : script_(std::move(script)) {}

  /// From 0 to `bound` - 1.
  std::size_t below(std::size_t bound);
  bool flip() { return below(2) == 1; }
  const std::vector<std::size_t>& made() const { return made_; }

 private:
  std::optional<Random> random_;
  std::vector<std::size_t> script_;
  std::vector<std::size_t> made_;
};

/// Fewer and smaller choices for which `fails` still holds.
std::vector<std::size_t> shrink_choices(std::vector<std::size_t> failing,
                                        const std::function<bool(Choices&)>& fails);

}  // namespace lockstep
