// A few cases that notice all that many do.
#pragma once

#include <cstddef>
#include <vector>

namespace lockstep::definitions {

struct Candidate {
  std::size_t cost;
  std::vector<std::size_t> notices;  // mutants, by their numbers
};

/// The indices of candidates that together notice every mutant that any does, and of which none can be spared.
/// It is greedy: next comes the one that notices most new mutants for its cost.
std::vector<std::size_t> cover(const std::vector<Candidate>& candidates);

}  // namespace lockstep::definitions
