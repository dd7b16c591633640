// Self-contained pages, which need no network. Whatever comes from a program or an engine stays text.
#pragma once

#include "lockstep/cli/reports/html/parts.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::cli {

/// The report says which definitions to load, and which fault to plant.
/// `preface` is markup, to stand before the table.
std::string check_page(const Call& call, const Report& report, const std::string& preface = {});

std::string run_page(const std::string& name, const Language& language, const Program& program,
                     const Comparison& both, const html::RuleBook& rules);

/// The graph must have the labels of its first `html::drawn_states`.
std::string explore_page(const std::string& name, const Language& language, const Program& program,
                         const Exploration& graph, const Behaviours& behaviours, const html::RuleBook& rules);

}  // namespace lockstep::cli
