// Equations as properties. A case is an ordinary program that has an instance of one side in it. The check
// rewrites that to the other side, and compares the two programs. So a case is shrunk, saved and shown as any
// is.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions::equations {

/// Throws `Mistake`, as do the others here.
Property property_of(const Dialect& dialect, std::string name, const Phrase& left, const Phrase& right);
/// Refuses sides that cannot have one type.
void require_common_type(const Dialect& dialect, const Phrase& left, const Phrase& right);

/// Adds a property for each line of the section `equations`.
void add_equations(const Dialect& dialect, Language& language);
/// `require_common_type` for each. A fault or a mutant may break that, and is then no mistake.
void check_equations(const Dialect& dialect);

}  // namespace lockstep::definitions::equations
