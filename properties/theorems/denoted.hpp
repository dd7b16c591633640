// What a state of the machine denotes, and how the theorems compare such trees.
#pragma once

#include "lockstep/properties/logic/observation.hpp"
#include "lockstep/properties/theorems/stepping.hpp"

namespace lockstep::theorems {

/// The tape with its schedule, and what `Language::denote_state` adds for the machine.
gitree::State denoted_state(const Step& step, const Tape& tape);

/// The comparisons of trees that one case makes.
class Observations {
 public:
  Observations(const Language& language, const Program& program);

  /// A glance follows the two for a few ticks. It may find a difference, and shows nothing if it does not.
  /// Once a thorough look has been cut short, the case cannot hold any more, so the later ones are brief.
  Complaint difference(gitree::Configuration left, gitree::Configuration right, Look look);
  Complaint difference(const gitree::Tree& left, const gitree::Tree& right, const gitree::State& state,
                       Look look);

  /// For a lemma that only some states give an instance of: the first instance gets a thorough look.
  Look look_at_instance(const Step& step) const { return compared_ ? step.look : Look::thorough; }

  bool has_compared() const { return compared_; }
  /// Inconclusive, if it held but a thorough look was cut short.
  Verdict qualified(Verdict verdict) const;

 private:
  const Denotation& denotation_;
  Depth depth_;
  Observation cut_short_;
  std::uint64_t spent_ = 0;
  bool compared_ = false;
};

}  // namespace lockstep::theorems
