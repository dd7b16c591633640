// Which theorems apply to a language.
#pragma once

#include "lockstep/properties/theorems/theorems.hpp"

namespace lockstep::theorems {

struct Claim {
  Property property;
  std::string obstacle{};  // why it does not apply, if it does not: "it has no denotation"
  bool by_default = true;  // whether it is worth testing where nothing is said
};

/// Every theorem, in the order of a report.
std::vector<Claim> claims_for(const Language& language);

}  // namespace lockstep::theorems
