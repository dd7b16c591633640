// Finite maps, as terms. Two with the same entries are the same term, since the keys are in order.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

/// None if the key is missing.
Term entry_of(const Term& map, const Term& key);
Term with_entry(const MapSort& sort, const Term& map, const Term& key, const Term& value);
/// `{}` with a default. It equals maps that have other forms.
bool is_default_map(const Dialect& dialect, const Operator* op);
/// Equality of terms, where a map with a default is a total function.
bool are_equal(const Dialect& dialect, const Term& one, const Term& other);

}  // namespace lockstep::definitions
