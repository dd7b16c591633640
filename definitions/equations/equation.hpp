// An equation between two patterns.
#pragma once

#include "lockstep/definitions/patterns/instance.hpp"

namespace lockstep::definitions::equations {

struct Equation {
  /// Throws `Mistake`.
  Equation(const Dialect& dialect, const Phrase& left, const Phrase& right);

  /// Gives each unknown its scope.
  void find_scopes();
  /// Whether each term of the instance mentions only the variables of its scope.
  bool is_scoped(const Instance& instance) const;
  /// Gives the unknown a term that is under the variables of its scope.
  void assign(Instance& instance, std::size_t unknown, const Term& term) const;

  std::vector<Pattern> sides;
  /// The side that is looked for in programs: the one that tells most about the metavariables.
  std::size_t sought = 0;
  Unknowns unknowns;
  /// By unknown: the variables that are bound at each of its occurrences.
  std::vector<std::vector<std::size_t>> scopes;
  std::shared_ptr<const Signature> signature;  // that it was read in
};

}  // namespace lockstep::definitions::equations
