// Makes a program out of others that were worth keeping.
#pragma once

#include "lockstep/generators/shrinking/edits.hpp"

namespace lockstep {

/// The parent with one change, which may take a part of the `other`. Most keep the type, but the result is not
/// checked. It has no term if the change came to nothing.
Program varied(const Generator& generator, const Program& parent, const Program& other, Random& random);

/// Another term of about that size, for that place. None if one attempt gives none.
Term made_anew(const Generator& generator, const Site& site, int size, Random& random);

}  // namespace lockstep
