// Both engines at the end of one path: the machine leads by steps, and the tree follows by ticks.
// In a language with no tree, the machine walks alone, and nothing differs.
#pragma once

#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep {

/// A copy walks on its own, and so resumes the tree's continuations once more. The language must outlive it.
class Walker {
 public:
  /// With an empty tape, and the fuel for the machine.
  Walker(const Language& language, const Program& program, std::uint64_t fuel = UINT64_MAX);

  /// Its log holds the events of the latest step only.
  const Machine& machine() const { return machine_; }
  std::uint64_t tree_ticks() const { return has_tree_ ? tree_.log().ticks : machine_.log().ticks; }

  /// Of the machine, with those of looking ahead.
  std::size_t steps() const { return steps_; }
  /// Gives both that tape and its schedule, in place of what is left of theirs.
  void offer(const Tape& tape);

  /// A step of the machine, and the tree's ticks that go with it, whose heads are added to `heads`.
  /// Null when the run has ended.
  const Rule* step(std::vector<std::string>* heads = nullptr);
  /// How the latest step differs, if it does.
  std::optional<Sides> step_mismatch() const;
  /// Runs both a little further, and tells how they differ, if they do.
  std::optional<Sides> mismatch_ahead();

 private:
  Strictness strictness() const { return strictness_of(*language_); }
  Trace run_machine_to(std::uint64_t ticks);
  Trace run_tree_to(std::uint64_t ticks);
  std::pair<Trace, Trace> run_on();

  const Language* language_;
  Type type_;
  Machine machine_;
  bool has_tree_;
  gitree::Configuration tree_;
  std::size_t steps_ = 0;
};

}  // namespace lockstep
