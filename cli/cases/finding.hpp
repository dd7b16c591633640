// Which files are cases, and of which language.
#pragma once

#include "lockstep/cli/options.hpp"

namespace lockstep::cli {

/// By `--lang`, or else by the extension, in any case. Null for a file of no language.
const Language* find_language(const Catalogue& catalogue, const std::string& path, const Options& options);
/// The same, but it throws `Abort` for such a file.
const Language& language_of(const Catalogue& catalogue, const std::string& path, const Options& options);

/// The case files in those folders, at any depth, through links and in order, and the other paths as they are.
/// A case file is one whose language the call has or can load.
std::vector<std::string> find_cases(const Call& call, const std::vector<std::string>& paths);

/// Warns that a file which looks like a case is not run.
void pass_over(const std::string& path, std::string_view reason);

}  // namespace lockstep::cli
