#include "lockstep/properties/language.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/opsem/machine/machine.hpp"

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

}  // namespace lockstep
