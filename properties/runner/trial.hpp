// Testing one property in this process: searching a batch of cases, and shrinking the one that failed.
#pragma once

#include <atomic>

#include "lockstep/properties/abort.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/properties/runner/wording.hpp"

namespace lockstep {

/// The cases first, first + stride, and so on.
struct Batch {
  std::uint64_t first;
  std::uint64_t count;
  std::uint64_t stride = 1;
};

/// What a batch has come to. Plain data: it can be read from outside, also after a crash.
struct Tally {
  Statistics statistics;
  Probe::Hits hits{};
  std::uint64_t current = 0;  // the case under test, and at the end the one that failed
  bool failed = false;
  bool exhausted = false;     // there are no more cases
  std::uint64_t repeats = 0;  // failures that a known bug explains
};

/// How the checks of a failing case are run, and for how long.
struct Supervision {
  using Run = std::function<Verdict(const std::function<Verdict()>&)>;
  /// Runs a check. If it does so in another process, it returns a crash or a hang as a failure, and may cut
  /// a slow check off early: see `Verdict::presumed`.
  Run run = [](const auto& check) { return check(); };
  /// Why shrinking must stop now, or null.
  std::function<const char*()> stop = [] { return nullptr; };
  /// Whether the engines may be run outside `run` too.
  bool engines_are_safe = true;
  /// Runs a check afresh and with ample time, if `run` does not.
  Run confirm{};
  /// False once checks give no result any more, as after an interrupt.
  std::function<bool()> can_confirm = [] { return true; };
  /// What each run costs beyond the check, in candidates of the shrinker.
  std::size_t cost = 0;
};

/// What shrinking is after.
struct Aim {
  Restriction restriction{};
  KnownBugs known{};          // it stops early at one of these, and marks the result as a repeat
  bool descent_only = false;  // enough to tell which bug it is, and no counterexample to show
  bool keep_going = false;    // the search goes on, so a failure that is set aside will be met again
  bool takes_any = false;     // one failure is wanted, so a hang gives way to any that is cheaper
};

/// A check's verdict, with an exception as a failure and a limit as a limit.
Verdict judge(const Subject& subject, const Program& program);

/// Shrinks a program that has failed as `first`, within that bug, to one that is confirmed to fail.
Counterexample minimise(const Subject& subject, const Program& failing, const Verdict& first,
                        const Supervision& supervision, const Aim& aim = {});

class Trial {
 public:
  /// Is told of each batch of programs before they are checked, in that order.
  using Announce = std::function<void(std::span<const Program>)>;

  Trial(Subject subject, const Plan& plan, Announce announce = {});

  /// Tests the cases in order, until `stop` says so or one fails that no known bug explains.
  /// Returns that one's verdict.
  Verdict run(const Batch& batch, Tally& tally, const std::function<bool()>& stop);
  /// `first` is how case `index` failed when it was found.
  Counterexample counterexample(std::uint64_t index, const Verdict& first, const Supervision& supervision);
  /// With every rule, frame and clause that the property could hit. Unless it `has_failed`, it searches for
  /// programs with the forms that no case had.
  Result result(const Statistics& statistics, const Probe::Hits& hits, bool has_failed) const;
  const Subject& subject() const { return subject_; }
  /// See `Cases::boundary_after`.
  Cases::Boundary boundary_after(std::uint64_t index) const {
    return cases_ ? cases_->boundary_after(index) : Cases::Boundary{UINT64_MAX, false};
  }
  /// Learning one changes the random cases, which steer away from it.
  KnownBugs& known() { return known_; }

 private:
  std::string unending(std::uint64_t tests) const;
  std::vector<Program> on_each_tape(const Cases::Case& next) const;
  Verdict test(Cases::Case& next) const;
  std::vector<Cases::Case> announce(const Batch& batch);
  Counterexample minimise_law(std::uint64_t index, const Verdict& first, const Supervision& supervision) const;

  Subject subject_;
  Plan plan_;
  Announce announce_;
  std::optional<Cases> cases_;  // none for a law
  KnownBugs known_;
};

/// The whole of it in this process.
Result test_here(const Subject& subject, const Plan& plan, std::uint64_t tests);

}  // namespace lockstep
