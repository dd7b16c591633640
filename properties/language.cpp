#include "lockstep/properties/language.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "lockstep/generators/idioms.hpp"
#include "lockstep/opsem/languages.hpp"
#include "lockstep/opsem/machine.hpp"
#include "lockstep/properties/affine_theorems.hpp"
#include "lockstep/properties/faults/faults.hpp"
#include "lockstep/properties/relations.hpp"
#include "lockstep/properties/theorems.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/afflang.hpp"
#include "lockstep/syntax/iolang.hpp"

namespace lockstep {

Language Language::extended(std::string new_name) const {
  Language extension = *this;
  extension.includes.push_back(name());
  extension.signature.rename(std::move(new_name));
  extension.properties.clear();
  extension.faults.clear();
  return extension;
}

Language Language::with_fault(std::string_view fault) const {
  const auto found = std::ranges::find(faults, fault, &Fault::name);
  if (found == faults.end()) throw std::invalid_argument(fmt::format("{} has no fault `{}`", name(), fault));
  Language faulty = *this;
  found->plant(faulty);
  return faulty;
}

Trace run_machine(const Language& language, const Program& program) {
  return run_machine(language.machine, program);
}
Trace run_tree(const Language& language, const Program& program) {
  return run_tree(language.denotation, program);
}

Language iolang::language() {
  using namespace theorems;
  Language language{signature()};
  add_rules(language.machine);
  add_clauses(language.denotation);
  language.idioms = idioms();
  language.properties = {agreement(),    soundness(), adequacy(), progress(), preservation(),
                         substitution(), contexts(),  untyped(),  relation(), branching()};
  language.faults = faults();
  return language;
}

Language afflang::language() {
  Language language{signature(), Language::Agreement::up_to_ticks};
  add_rules(language.machine);
  add_clauses(language.denotation);
  language.idioms = idioms();
  language.properties = {theorems::agreement(), safety(), preservation(), ownership(), guards(), relation()};
  language.faults = faults();
  return language;
}

Language interop::language() {
  Language language = afflang::language().extended("interop");
  language.signature = signature();
  language.includes.emplace_back("iolang");
  iolang::add_rules(language.machine);
  add_rules(language.machine);
  iolang::add_clauses(language.denotation);
  add_clauses(language.denotation);
  for (const auto& more : {iolang::idioms(), idioms()})
    std::ranges::copy(more, std::back_inserter(language.idioms));
  language.properties = {theorems::agreement(), safety(), relation(), theorems::branching()};
  language.faults = faults();
  return language;
}

}  // namespace lockstep
