// Each mutant runs in a process of its own, so that its crash or its hang is a result like any other.
#pragma once

#include "lockstep/cli/json.hpp"
#include "lockstep/cli/options.hpp"
#include "lockstep/definitions/mutants/witness.hpp"

namespace lockstep::cli {

using MutantWork = std::function<Json(std::size_t index, const Language& mutated, const definitions::Watch&)>;

/// Loads each mutant and does the work on it, `--jobs` at a time. Work that dies is started again, and then its
/// watch tells it which step to leave out. The result is null for a mutant that does not load, and for one
/// that an interrupt has cut off. It is a string, the reason, for one whose loading meets a limit, crashes or
/// takes too long.
std::vector<Json> on_each_mutant(const Options& options, const std::string& title,
                                 const definitions::Document& document,
                                 const std::vector<definitions::Mutant>& mutants, const MutantWork& work);

}  // namespace lockstep::cli
