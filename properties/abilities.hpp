// Finds a language's way to loop and its way to observe, by trying its operators on small numbers.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Fills in those of the signature's `abilities` that it lacks, and those of the languages inside its
/// boundaries. It runs an engine, so do it before a fault is planted.
void discover_abilities(Language& language);

}  // namespace lockstep
