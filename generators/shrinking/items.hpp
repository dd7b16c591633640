// An item of a list seldom goes alone. A field takes its type and its projections with it, and a parameter its
// arguments.
#pragma once

#include "lockstep/generators/shrinking/edits.hpp"

namespace lockstep {

/// Visits the program without an item of a list that the site has, in its operands or its types, and without
/// all that seems to go with that item. `fillers` may stand for what then has no meaning. True if stopped.
bool without_items(const Term& program, const Site& site, std::span<const Term> fillers,
                   const Edits::Visit& visit);

/// The same for the program with an earlier label for that of the site.
bool relabelled(const Term& program, const Site& site, const Edits::Visit& visit);

}  // namespace lockstep
