// From grammars and patterns to the machine's tables.
#pragma once

#include "lockstep/opsem/machine/rules.hpp"
#include "lockstep/opsem/patterns/pattern.hpp"

namespace lockstep::patterns {

/// The machine follows one order of evaluation that the frames allow, and takes the first rule that applies. If
/// the grammars allow more than that, `Rules::ways` tells.
Rules rules_of(const std::shared_ptr<const System>& system);

}  // namespace lockstep::patterns
