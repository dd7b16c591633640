// The generator and its shrinker as a RapidCheck generator, for `rc::check` and `RC_GTEST_PROP`.
#pragma once

#include <rapidcheck/Gen.h>
#include <rapidcheck/seq/Create.h>
#include <rapidcheck/shrinkable/Create.h>

#include <ostream>

#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {

/// The generator must outlive the result.
inline rc::Gen<Program> arbitrary_program(const Generator& generator) {
  return [&generator](rc::Random random, int size) {
    return rc::shrinkable::shrinkRecur(
        generator(Random(random.next()), 1 + (size / 2)), [&](const Program& program) {
          return rc::seq::fromContainer(simpler_programs(generator.population(), program));
        });
  };
}

inline std::ostream& operator<<(std::ostream& out, const Program& program) {
  return out << print(program.term);
}

}  // namespace lockstep
