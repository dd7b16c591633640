// The premises of a relation that are about types. They are the type checker's and the solver's to answer.
#pragma once

#include "lockstep/definitions/relations/search.hpp"

namespace lockstep::definitions {

/// The term's type, as near to the goal's as it can be. What is left open in it is made some type.
Answers typings(Search& search, const Goal& goal, const Instance& instance, std::span<const Term> inputs);
/// The type that a closed term has, or why it has none, to go after a sentence.
std::string why_untyped(const Search& search, const Goal& goal, const Term& term);
Answers solutions_on_types(Search& search, const Goal& goal, const Instance& instance);

/// With some type for whatever is open in it.
Type grounded(const Signature& language, const Type& type, Sort sort);
/// The smallest type of that sort, or none.
Type least_type(const Signature& language, Sort sort);

}  // namespace lockstep::definitions
