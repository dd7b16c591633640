// interop, assembled from its rows, rules, clauses and claims.
#include "lockstep/opsem/languages.hpp"
#include "lockstep/properties/abilities.hpp"
#include "lockstep/properties/afflang/theorems.hpp"
#include "lockstep/properties/faults.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/theorems/relations.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/interop.hpp"

namespace lockstep {

Language interop::language() {
  Language language = afflang::language().extended("interop");
  language.signature = signature();
  language.includes.emplace_back("iolang");
  iolang::add_rules(language.machine);
  add_rules(language.machine);
  iolang::add_clauses(language.denotation);
  add_clauses(language.denotation);
  language.properties = {theorems::agreement(), safety(), relation(), theorems::branching()};
  discover_abilities(language);
  language.faults = faults();
  return language;
}

}  // namespace lockstep
