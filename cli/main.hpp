// The whole command line, for lockstep itself and for a program that adds languages to it.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Runs the command in `argv` on the paper's languages and on `more`, and returns its exit status.
/// It forks and handles signals, so call it once, from `main`, before any thread is started.
int run_command_line(int argc, char** argv, std::vector<Language> more = {});

}  // namespace lockstep
