// The wire form of terms: ["NAME", payload, types…, binders…, operands…], as JSON.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// As text, because a JSON library would write a deep term recursively. The term must be closed.
std::string to_wire(const Term& term);

/// Throws `std::invalid_argument` for what is no closed term of the language, and `LimitExceeded`.
Term from_wire(const Signature& signature, const nlohmann::json& wire);

}  // namespace lockstep
