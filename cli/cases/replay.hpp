// Runs one case file, and compares what happens with what it expects.
#pragma once

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/workers/supervisor.hpp"

namespace lockstep::cli {

struct Replay {
  enum class Status : std::uint8_t {
    passed,
    changed,  // the result is not the one expected, and could be blessed
    failed,   // the engines disagree, or crash, or the case's property fails
    inconclusive,
    skipped,
    known,   // it fails or has changed, and `@known` accepts that
    mended,  // it has `@known`, and passes: a change
  };
  Status status = Status::passed;
  std::string detail{};  // a diff, or what else went wrong
  Expectation actual{};
};

/// On both engines, or under --against or --exec on that one. Throws `Diagnostic` for a program that is
/// rejected where no result is expected, unless that is to be blessed; and for a file that is empty or no text.
Replay replay(const Call& call, Supervisor& supervisor, const CaseFile& file, const Language& language);

/// What the engines give for a counterexample, without any fault. Nothing where they disagree.
Expectation right_result(const Call& call, const Counterexample::Source& source);

/// Writes a counterexample into `--save`, unless it is there already. Returns the path.
std::string save_case(const Call& call, std::string_view property, const Counterexample& counterexample);

}  // namespace lockstep::cli
