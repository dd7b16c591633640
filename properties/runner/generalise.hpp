// From a shrunk program to the pattern of its bug, by trying other things in each place.
#pragma once

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/runner/trigger.hpp"

namespace lockstep {

struct Generalised {
  Trigger trigger;
  std::set<std::string> needed;  // its forms that no other can stand in for, but for variables and effects
  std::string
      pattern;  // for people: the program with `…` for what may be anything. Empty if that adds nothing.
};

/// `fails` gives nothing for a program of which it cannot tell.
Generalised generalise(const Generator& generator, const Program& failing,
                       const std::function<std::optional<bool>(const Program&)>& fails);

}  // namespace lockstep
