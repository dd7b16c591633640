// What a judgment puts out, as in `e ~> t : a`, and what a program runs as. The checker finds the derivation,
// and the term is then built along that.
#pragma once

#include "lockstep/definitions/relations/search.hpp"

namespace lockstep::definitions {

/// Throws `Mistake`.
void read_elaborations(Relations& system);
/// Gives each line of the term's derivation its output, and returns that of the first. None if a pattern or a
/// call in one of the rules fails.
Term elaborate(Search& search, const Term& term, std::span<Derived> derivation);
/// For a language that `translates`. The function gives none for a program that has no translation, and throws
/// `LimitExceeded`.
std::function<Term(const Term&)> read_translation(const std::shared_ptr<Relations>& system);

}  // namespace lockstep::definitions
