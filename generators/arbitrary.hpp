// The generator and its shrinker as a RapidCheck generator, for `rc::check` and `RC_GTEST_PROP`.
#pragma once

#include <rapidcheck/Gen.h>
#include <rapidcheck/seq/Create.h>
#include <rapidcheck/shrinkable/Create.h>

#include <memory>
#include <ostream>

#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {

/// RapidCheck shrinks after the property has returned, so each program shares in the generator.
inline rc::Gen<Program> arbitrary_program(const std::shared_ptr<const Generator>& generator) {
  return [generator](rc::Random random, int size) {
    return rc::shrinkable::shrinkRecur(
        (*generator)(Random(random.next()), 1 + (size / 2)), [generator](const Program& program) {
          return rc::seq::fromContainer(simpler_programs(generator->population(), program));
        });
  };
}

/// How RapidCheck shows a counterexample: the program, and then its tape.
inline std::ostream& operator<<(std::ostream& out, const Program& program) {
  out << print(program.term) << "\ntape:";
  const char* separator = " ";
  for (const Nat& n : program.input.rest()) out << std::exchange(separator, ", ") << n.to_string();
  return out << (program.input.rest().empty() ? " empty" : "");
}

}  // namespace lockstep
