// lockstep mutate: mutants of a definition, and which of them its claims catch.
#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/properties/abort.hpp"

namespace lockstep::cli {

Exit commands::mutate(const Call& /*call*/) { throw Abort("mutate is not written yet"); }

}  // namespace lockstep::cli
