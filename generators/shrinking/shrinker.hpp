// Makes a failing program as small as it can, inside its population.
//
// First it takes every simplifying edit that still fails. Then it tries the smaller programs over the same
// operators, smallest first. To get out of a local minimum, it walks at random among failing programs of about
// the same size, and at last starts again from new ones. All of that is seeded, and counted in candidates, so
// the result repeats. A name becomes a plain one only if the failure stays.
#pragma once

#include "lockstep/generators/shrinking/edits.hpp"

namespace lockstep {

struct Judgement {
  bool fails;
  std::size_t cost = 1;  // in candidates: more for one that is slow to judge, such as a hang
};

struct Shrinking {
  std::function<Judgement(const Program&)> judge;
  Evaluate evaluate{};
  std::size_t budget = 60'000;  // in candidates
  std::function<bool()> interrupted = [] { return false; };
  bool descent_only = false;     // it takes simplifying edits, and tries no other program
  std::size_t usual_cost = 1;    // of a candidate; where that is high, a walk is short
  bool tries_each_form = false;  // in a language of statements: small new programs around each form too
};

Program shrink(const Generator& generator, Program failing, const Shrinking& shrinking);

/// Every program of the population that is one simplifying edit away.
std::vector<Program> simpler_programs(const Population& population, const Program& program);

}  // namespace lockstep
