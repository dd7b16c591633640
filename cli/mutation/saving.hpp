// A regression suite, written from what the mutants have shown.
#pragma once

#include "lockstep/cli/mutation/score.hpp"
#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// Makes the folder, and sees to it that a case there finds this definition: unless it does already, by a link,
/// since a copy would go on passing whatever became of the definition. Throws `Abort` rather than replace a
/// file.
void prepare_suite(const std::string& folder, const definitions::Document& document);

/// Writes into `--save` a few cases that together notice what the witnesses do. They are chosen among those and
/// the smaller programs of the pool.
void save_suite(const Options& options, const definitions::Document& document, definitions::Pool& pool,
                Score& score);

}  // namespace lockstep::cli
