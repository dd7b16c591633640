// The programs of any language as a RapidCheck generator, which shrinks them too:
//
//   RC_GTEST_PROP(Iolang, EnginesEndAlike, ()) {
//     const lockstep::Language language = lockstep::iolang::language();
//     const lockstep::Program program = *lockstep::programs_of(language);
//     RC_ASSERT(run_tree(language, program).outcome == run_machine(language, program).outcome);
//   }
#pragma once

#include <rapidcheck.h>

#include <memory>

#include "lockstep/generators/arbitrary.hpp"
#include "lockstep/lockstep.hpp"

namespace lockstep {

/// Closed programs with their tapes and their fuel. It keeps its own copy of what it needs of the language.
inline rc::Gen<Program> programs_of(const Language& language, Domain domain = Domain::well_typed) {
  struct Source {
    Signature signature;
    std::vector<Idiom> idioms;
    Generator generator;
    Source(const Language& of, Domain within)
        : signature(of.signature), idioms(of.idioms), generator({&signature, within}, idioms) {}
  };
  const auto source = std::make_shared<const Source>(language, domain);
  return arbitrary_program(std::shared_ptr<const Generator>(source, &source->generator));
}

}  // namespace lockstep
