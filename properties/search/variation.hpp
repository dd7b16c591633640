// Makes a program out of others that were worth keeping.
#pragma once

#include "lockstep/generators/random/generator.hpp"

namespace lockstep {

/// The parent with one change, which may take a part of the `other`. Most keep the type, but the result is not
/// checked. It has no term if the change came to nothing.
Program varied(const Generator& generator, const Program& parent, const Program& other, Random& random);

}  // namespace lockstep
