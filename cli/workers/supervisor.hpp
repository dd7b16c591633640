// Tests and shrinks outside this process, so that an engine under development cannot take it down.
#pragma once

#include "lockstep/cli/engines/against.hpp"
#include "lockstep/cli/workers/search.hpp"

namespace lockstep::cli {

class Supervisor {
 public:
  /// The options must outlive it.
  explicit Supervisor(const Options& options);

  /// Null without --against or --exec.
  Against* against() { return against_ ? &*against_ : nullptr; }
  Seconds patience() const;

  /// Searches as the options say, and shrinks what it finds. It goes on past the bugs that are `known`.
  /// `on_finding` gets each new bug at once.
  Result test(const Subject& subject, const Plan& plan, Effort effort, const KnownBugs& known = {},
              const std::function<void(Counterexample&)>& on_finding = {});
  /// Not the engines of a definition, whose work is bounded: they can only be slow, and that is a limit.
  bool can_hang(const Language* language) const;

  /// One check, with a crash or a confirmed hang as its failure.
  Verdict judge(const Subject& subject, const Program& program);
  /// Shrinks a program that has failed as `first`.
  Counterexample shrink(const Subject& subject, const Program& program, const Verdict& first, const Aim& aim);

 private:
  using Minimise = std::function<Counterexample(const Supervision&)>;

  void prepare(Effort& effort, const Plan& plan);
  Counterexample shrink_by(const Minimise& minimise, const Verdict& first);
  Counterexample shrink_together(const Minimise& minimise, Supervision supervision);
  Counterexample shrink_apart(const Minimise& minimise, Supervision supervision, const Verdict& first) const;
  void stop_engine();

  const Options& options_;
  std::optional<Against> against_;
  std::optional<Seconds> time_to_shrink_;  // what --time leaves
};

}  // namespace lockstep::cli
