// The paper's separation logic (section 6), as a checker of runs. It tests, and proves nothing.
// Like Iris it is affine: an assertion may leave resources over.
#pragma once

#include <map>
#include <memory>

#include "lockstep/generators/random/choices.hpp"
#include "lockstep/properties/verdict.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"

namespace lockstep::logic {

/// The reifiers of input, output and the store.
const gitree::Reifiers& standard_reifiers();

/// What the assertions of one case share.
struct Inquiry {
  std::uint64_t seed = 0;   // of the samples on which trees are compared
  std::string undecided{};  // if not empty, why some assertion was assumed to hold: the case is inconclusive

  /// Makes a verdict that held inconclusive, if something was assumed.
  void qualify(Verdict& verdict) const;
};

/// What can be owned, and the world around it.
struct Resources {
  std::map<gitree::Location, gitree::Tree> cells;
  std::optional<gitree::io::Tapes> tapes;
  gitree::State others{};  // of any other reifiers
  gitree::Reifiers reifiers = standard_reifiers();
  Nat result{};                        // the number that a run has just given, if it has: a likely witness
  std::shared_ptr<Inquiry> inquiry{};  // without one, an equality that cannot be decided does not hold

  /// What a run from these resources has made of them.
  Resources after(const gitree::Configuration& run) const;
  gitree::State state() const;
  std::string to_string() const;
};

struct Assertion {
  using Then = std::function<bool(const Resources& left_over)>;

  std::string text;
  /// Whether some part of the resources satisfies it, such that `then` accepts the rest.
  std::function<bool(const Resources&, const Then& then)> consume;
  /// Adds resources that satisfy it. False if it cannot, with these choices.
  std::function<bool(Choices&, Resources&)> produce{};

  bool holds(const Resources& resources) const;
};

using Postcondition = std::function<Assertion(const gitree::Tree& value)>;
/// The errors that a tree may end in.
using Stuckness = std::function<bool(Error)>;

Assertion pure(bool fact, std::string text);
/// ⌜value = expected⌝, observationally. A comparison that is cut short makes the case inconclusive.
Assertion equal(const gitree::Tree& value, const gitree::Tree& expected);
/// l ↦ content
Assertion points_to(gitree::Location l, const gitree::Tree& content);
/// Ownership of the tapes, the output oldest first.
Assertion has_tapes(const std::vector<Nat>& input, const std::vector<Nat>& output);
/// The state of a reifier of your own is `value`. This is a fact about it, and no ownership.
template <std::equality_comparable T>
Assertion has_state(const T& value, std::string text) {
  return {std::move(text),
          [value](const Resources& all, const Assertion::Then& then) {
            return all.others.read<T>() == value && then(all);
          },
          [value](Choices& /*choices*/, Resources& all) {
            all.others.get<T>() = value;
            return true;
          }};
}
Assertion operator*(const Assertion& left, const Assertion& right);
/// P -∗ Q, for a P that describes just one set of resources. For one that describes none, such as a `wp`, it
/// holds if Q does, fails if P needs no resources and Q fails, and is otherwise inconclusive.
Assertion wand(const Assertion& premise, const Assertion& conclusion);
/// A witness is looked for among the numbers below 16, those in the resources, and the run's result.
Assertion exists_nat(const std::function<Assertion(const Nat&)>& body);
/// A witness is looked for among the cells.
Assertion exists_location(const std::function<Assertion(gitree::Location)>& body);

/// wp α {Φ} as an assertion. It takes all the resources that are left, so put it last.
/// A tree that is still running after `Triple::fuel` ticks satisfies it, but makes the case inconclusive.
Assertion wp(const gitree::Tree& alpha, const Postcondition& post, const Stuckness& allowed = {});

/// pre ⊢ wp program {post}
struct Triple {
  static constexpr std::uint64_t fuel = 10'000;

  std::string name;  // of this instance, such as "fact(3)"
  Assertion pre;
  gitree::Tree program;
  Postcondition post;
  Stuckness allowed{};
  gitree::Reifiers reifiers = standard_reifiers();
};

/// Draws a state that satisfies the precondition, and runs the program in it, alone and beside a random
/// frame. It must be safe, satisfy the postcondition, and leave the frame as it was.
Verdict check(const Triple& triple, Choices& choices);

}  // namespace lockstep::logic
