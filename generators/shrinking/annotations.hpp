// An edit to a term usually spoils the types that are written in it. This finds ones that fit again.
#pragma once

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// The simplest type, or none.
Type first_atom(const Signature& signature);

/// The term, with a small annotation at one of its boundaries that suits the code on both sides. Atoms that
/// are left open are drawn at random. With no boundary, all its annotations are inferred
/// anew. None if it has none, or a short search finds nothing.
Term reannotated(const Signature& signature, const Term& term, Random& random);

}  // namespace lockstep
