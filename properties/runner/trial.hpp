// Testing one property in this process: searching a batch of cases, and shrinking the one that failed.
#pragma once

#include <atomic>

#include "lockstep/properties/abort.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/properties/runner/result.hpp"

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
  bool exhausted = false;  // there are no more cases
};

/// How the checks of a failing case are run, and for how long.
struct Supervision {
  /// Runs a check. One that isolates it can return a crash or a hang as a failure.
  std::function<Verdict(const std::function<Verdict()>&)> run = [](const auto& check) { return check(); };
  /// Why shrinking must stop now, or null.
  std::function<const char*()> stop = [] { return nullptr; };
  /// Whether the engines may be run outside `run` too.
  bool engines_are_safe = true;
};

/// A check's verdict, with an exception as a failure and a limit as a limit.
Verdict judge(const Subject& subject, const Program& program);

/// Shrinks a program that has failed as `first`, and describes what is left.
Counterexample minimise(const Subject& subject, const Program& failing, const Verdict& first,
                        const Supervision& supervision);

class Trial {
 public:
  /// Is told of each batch of programs before they are checked, in that order.
  using Announce = std::function<void(std::span<const Program>)>;

  Trial(Subject subject, const Plan& plan, Announce announce = {});

  /// Tests the cases in order, until one fails or `stop` says so. Returns that one's verdict.
  Verdict run(const Batch& batch, Tally& tally, const std::function<bool()>& stop);
  /// `first` is how case `index` failed when it was found.
  Counterexample counterexample(std::uint64_t index, const Verdict& first, const Supervision& supervision);
  /// With every rule, frame and clause that the property's language could hit.
  Result result(const Statistics& statistics, const Probe::Hits& hits) const;
  const Subject& subject() const { return subject_; }

 private:
  Verdict test(Cases::Case& next) const;
  Counterexample minimise_law(std::uint64_t index, const Verdict& first, const Supervision& supervision) const;

  Subject subject_;
  Plan plan_;
  Announce announce_;
  std::optional<Cases> cases_;  // none for a law
};

/// The whole of it in this process.
Result test_here(const Subject& subject, const Plan& plan, std::uint64_t tests);

}  // namespace lockstep
