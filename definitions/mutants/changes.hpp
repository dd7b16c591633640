// What tells a new version of a language from the old.
#pragma once

#include "lockstep/definitions/document.hpp"
#include "lockstep/properties/runner/result.hpp"

namespace lockstep::definitions {

/// The names that `--focus` knows of the rules that are new or changed, and that some program uses.
std::vector<std::string> changed_rules(const Document& before, const Document& after, const Language& language);

/// Each list has a few shrunk programs, the smallest first.
struct Differences {
  std::vector<Counterexample> accepted;  // by the new language alone
  std::vector<Counterexample> rejected;  // by it alone
  std::vector<Counterexample> retyped;
  std::vector<Counterexample> changed;  // in their result
};

struct Version {
  const Language& language;
  std::vector<std::string> focus;  // half of its programs use these
};

/// Tries that many programs of each version, or stops when it is told to.
Differences differences_of(const Version& before, const Version& after, std::uint64_t seed, std::uint64_t tests,
                           const std::function<bool()>& stop);

}  // namespace lockstep::definitions
