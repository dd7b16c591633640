// iolang, assembled from its rows, rules, clauses and claims.
#include "lockstep/opsem/languages.hpp"
#include "lockstep/properties/abilities.hpp"
#include "lockstep/properties/faults.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/theorems/relations.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/iolang.hpp"

namespace lockstep {

Language iolang::language() {
  using namespace theorems;
  Language language{signature()};
  add_rules(language.machine);
  add_clauses(language.denotation);
  language.properties = {agreement(),    soundness(), adequacy(), progress(), preservation(),
                         substitution(), contexts(),  untyped(),  relation(), branching()};
  discover_abilities(language);
  language.faults = faults();
  return language;
}

}  // namespace lockstep
