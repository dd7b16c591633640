// The reduction rules of a language, typeset, to stand beside the steps that use them.
#pragma once

#include <map>

#include "lockstep/cli/options.hpp"

namespace lockstep::cli::html {

/// Markup, by the name of the rule.
using RuleBook = std::map<std::string, std::string>;

/// With that fault, if the definition has it. Empty for a language that has no text.
RuleBook rules_of(const Call& call, const std::string& language, const std::string& fault);

}  // namespace lockstep::cli::html
