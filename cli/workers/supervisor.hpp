// Tests and shrinks outside this process, so that an engine under development cannot take it down.
#pragma once

#include "lockstep/cli/engines/against.hpp"
#include "lockstep/cli/workers/search.hpp"

namespace lockstep::cli {

class Supervisor {
 public:
  /// The options must outlive it.
  explicit Supervisor(const Options& options);

  /// Null without --against.
  Against* against() { return against_ ? &*against_ : nullptr; }
  Seconds patience() const;

  /// Searches as the options say, and shrinks what it finds.
  Result test(const Subject& subject, const Plan& plan, Effort effort);
  /// One check, with a crash or a hang as its failure.
  Verdict judge(const Subject& subject, const Program& program);
  /// Shrinks a program that has failed as `first`.
  Counterexample shrink(const Subject& subject, const Program& program, const Verdict& first);

 private:
  Counterexample shrink_by(const std::function<Counterexample(const Supervision&)>& minimise,
                           const Verdict& first);
  void stop_engine();

  const Options& options_;
  std::optional<Against> against_;
};

}  // namespace lockstep::cli
