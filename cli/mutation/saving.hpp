// A regression suite, written from what the mutants have shown.
#pragma once

#include "lockstep/cli/mutation/score.hpp"
#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// Makes the folder of `--save`. Throws `Abort` if another definition of the language is there.
void prepare_suite(const Call& call, const std::string& language);

/// Writes into `--save` a few cases that together notice what the witnesses do. They are chosen among those and
/// the smaller programs of the pool.
void save_suite(const Call& call, const definitions::Document& document, definitions::Pool& pool, Score& score);

}  // namespace lockstep::cli
