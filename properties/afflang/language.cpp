// afflang, assembled from its rows, rules, clauses and claims.
#include "lockstep/opsem/languages.hpp"
#include "lockstep/properties/abilities.hpp"
#include "lockstep/properties/afflang/theorems.hpp"
#include "lockstep/properties/faults.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/theorems/relations.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/afflang.hpp"

namespace lockstep {

Language afflang::language() {
  Language language{signature(), Language::Agreement::up_to_ticks};
  add_rules(language.machine);
  add_clauses(language.denotation);
  language.properties = {theorems::agreement(), safety(), preservation(), ownership(), guards(), relation()};
  discover_abilities(language);
  language.faults = faults();
  return language;
}

}  // namespace lockstep
