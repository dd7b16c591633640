// lockstep typeset: a definition as the figures of a paper.
#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/properties/abort.hpp"

namespace lockstep::cli {

Exit commands::typeset(const Call& /*call*/) { throw Abort("typeset is not written yet"); }

}  // namespace lockstep::cli
