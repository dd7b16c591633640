// lockstep equal: an equation, tested in generated contexts.
#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/properties/abort.hpp"

namespace lockstep::cli {

Exit commands::equal(const Call& /*call*/) { throw Abort("equal is not written yet"); }

}  // namespace lockstep::cli
