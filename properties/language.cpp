#include "lockstep/properties/language.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep {

bool Property::admits(const Language& language, const Term& term) const {
  if (instances != nullptr || language.is_instance(term)) return instances != nullptr && instances->has(term);
  return Population{&language.signature, domain}.admit(term).has_value();
}

const Language::Target* Language::target() const {
  const auto found = std::ranges::find(targets, chosen_target, &Target::name);
  return found == targets.end() ? nullptr : &*found;
}

Term Language::read_instance(std::string_view text, std::size_t start) const {
  for (const Property& property : properties) {
    if (Term term = property.instances != nullptr ? property.instances->read(text, start) : Term()) return term;
  }
  return {};
}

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

}  // namespace lockstep
