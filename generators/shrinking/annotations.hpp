// An edit on one side of a boundary usually spoils its annotation. This finds one that fits again.
#pragma once

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

/// The term, with a small annotation at one of its boundaries that suits the code on both sides. Atoms that
/// are left open are drawn at random. None if it has no boundary, or a short search finds nothing.
Term reannotated(const Signature& signature, const Term& term, Random& random);

}  // namespace lockstep
