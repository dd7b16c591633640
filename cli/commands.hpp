// One function for each command. A wrong call or file is an exception.
#pragma once

#include "lockstep/cli/options.hpp"

namespace lockstep::cli::commands {

Exit check(const Call& call);
Exit run(const Call& call);
Exit type(const Call& call);
Exit generate(const Call& call);
Exit shrink(const Call& call);
Exit regress(const Call& call);
Exit faults(const Call& call);
Exit explore(const Call& call);
Exit mutate(const Call& call);
Exit diff(const Call& call);
Exit equal(const Call& call);
Exit typeset(const Call& call);
Exit query(const Call& call);
Exit serve(const Call& call);
Exit merge(const Call& call);
Exit list(const Call& call);

}  // namespace lockstep::cli::commands
