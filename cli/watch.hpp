// check --watch: a run for each time that a definition is saved.
#pragma once

#include "lockstep/cli/reports/report.hpp"

namespace lockstep::cli {

/// Tests and publishes as `check` does, with the counterexamples of the `last` report first.
Report check_after(const Call& call, const Report& last);

/// Only an interrupt ends it. Throws `Abort` if the call names no file.
[[noreturn]] void watch(const std::string& program, const Options& options,
                        const std::vector<Language>& compiled);

}  // namespace lockstep::cli
