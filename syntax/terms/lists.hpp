// Lists of any length, such as the fields of `{l1 = e1, ..., ln = en}`.
//
// A list is one operand of its form: a chain of *items* down to `end_of_list`. An item holds what is written
// once for each index, and the rest of the list is its last operand. So terms keep a fixed arity, and the
// machine evaluates a list by frames as it does any term.
#pragma once

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

inline const Operator end_of_list{"list/end", "·", Level::atom, "", Role::run_time};

inline bool is_list(const Operator& op) { return op.item() != nullptr || &op == &end_of_list; }
inline const Term& rest_of(const Term& item) { return item.operands().back(); }

/// Each still has the rest of the list.
Vector<Term> items_of(const Term& list);
/// The items, each with the next for its rest. Throws `LimitExceeded` for too many.
Term list_of(std::span<const Term> items);
/// The item, as a list by itself.
Term alone(const Term& item);

/// The first of the items whose label an earlier one has, or none.
Term repeated_label(std::span<const Term> items);
/// Whether that operand of the form is a list that the notation can write.
bool is_well_formed_list(const Term& form, std::size_t operand);

/// What stands between two items: ", " or " with ".
std::string separator_of(const Operator& item);

}  // namespace lockstep
