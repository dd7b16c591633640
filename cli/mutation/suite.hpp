// Case files against mutants: which of them a suite notices.
#pragma once

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/mutation/score.hpp"

namespace lockstep::cli {

/// A case that passes on the original.
struct SuiteCase {
  CaseFile file;
  std::string claim;                               // that `@property` names, without its language
  std::optional<Counterexample::Source> source{};  // none for a program that cannot even be read

  std::size_t size() const { return source ? source->size : 0; }

  /// Nothing if it does not pass there.
  static std::optional<SuiteCase> of(const Language& original, CaseFile file);
  /// What `regress` would say of it under the mutant. A run that meets a limit notices nothing.
  definitions::Notice notice(const Language& mutated) const;
};

/// The cases of that language in `--suite`, smallest first. Those that do not pass are left out, with a
/// warning.
std::vector<SuiteCase> read_suite(const Call& call, const Language& original, Score& score);

/// The first of the cases that notices the mutant.
definitions::Notice first_notice(const std::vector<SuiteCase>& cases, const Language& mutated,
                                 const definitions::Watch& watch);

}  // namespace lockstep::cli
