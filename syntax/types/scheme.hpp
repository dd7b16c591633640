// Type schemes, for the variables that a rule generalises.
#pragma once

#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {

/// A type, and those of its variables that each use replaces by fresh ones.
struct Scheme {
  Unifier::Node type = Unifier::none;
  Vector<Unifier::Node> generic{};

  /// Generalises the variables that have come about `since` the rule was begun, unless something older has come
  /// to mention them, or a condition that still waits, or one of the types in `fixed`.
  static Scheme of(Unifier& unifier, Solver& solver, Unifier::Node type, Solver::Mark since,
                   std::span<const Unifier::Node> fixed = {}) {
    Scheme scheme{type};
    unifier.collect_variables(type, scheme.generic);
    if (scheme.generic.empty()) return scheme;

    Vector<Unifier::Node> kept;
    for (const Unifier::Node changed : unifier.changed_since(since.types)) {
      if (changed < since.types.nodes) unifier.collect_variables(changed, kept);
    }
    for (const Unifier::Node other : fixed) unifier.collect_variables(other, kept);
    solver.collect_variables(since.goals, kept);
    std::erase_if(scheme.generic, [&](Unifier::Node variable) {
      return variable < since.types.nodes || std::ranges::count(kept, variable) > 0;
    });
    return scheme;
  }

  Unifier::Node instance(Unifier& unifier) const {
    if (generic.empty()) return type;
    Unifier::Renaming renaming;
    for (const Unifier::Node variable : generic)
      renaming.emplace_back(variable, unifier.fresh(unifier.sort_of_variable(variable)));
    return unifier.renamed(type, renaming);
  }
};

}  // namespace lockstep
