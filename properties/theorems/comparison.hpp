// What it means for two runs to agree, and how to show where they do not.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

enum class Strictness : std::uint8_t {
  ticks,   // every event at the same tick, and the same ticks in all
  events,  // the same events in the same order; where both time out, one's are a prefix of the other's
};

Strictness strictness_of(const Language& language);

bool same_event(const Event& a, const Event& b, Strictness strictness);

/// How many events the two have in common before they part.
std::size_t common_events(const Trace& left, const Trace& right, Strictness strictness);

/// Neither may have ended in `limit`.
bool agree(const Trace& left, const Trace& right, Strictness strictness);

Sides side_by_side(std::string left_title, const Trace& left, std::string right_title, const Trace& right,
                   Strictness strictness);
/// A sentence on the marked row.
std::string first_difference(const Sides& sides);

/// The failure that the two sides show.
Verdict mismatch(Sides sides);

/// The `limit` of a run whose value only the machine can read.
Outcome unreadable(const Outcome& of_machine);

/// Fuel for an engine that timed out where the other finished in `ticks`.
std::uint64_t far_more_fuel(std::uint64_t ticks);

/// A seed for the samples of a case. It depends only on the program, so a saved case gives the same verdict.
std::uint64_t seed_of(const Program& program);

/// The run that results are taken from: the tree's, or else the machine's, or else that of the first semantics.
Trace run_reference(const Language& language, const Program& program);

/// A program's run on both engines. Where the language has only one, that run stands for both.
class Comparison {
 public:
  Comparison(const Language& language, const Program& program);

  const Trace& machine() const { return machine_; }
  const Trace& tree() const { return tree_; }
  /// The result that is reported: a limit if either reached one or the values cannot be compared, else the
  /// tree's within the program's fuel.
  const Trace& result() const;

  bool reached_limit() const { return result().outcome.kind == Outcome::Kind::limit; }
  bool differs() const { return !reached_limit() && !agree(machine_, tree_, strictness_); }
  /// With one engine, the right side is empty.
  Sides sides() const;
  Verdict verdict() const;

 private:
  void refuel(const Language& language, const Program& program);

  Strictness strictness_;
  std::string_view only_;  // the engine, if there is but one
  Trace machine_;
  Trace tree_;
  std::optional<Trace> reported_;  // in place of `tree_`, when that was given more fuel or cannot be read
};

/// A program's results in one of a language's `semantics`, beside its run on the machine; or else on the tree;
/// or else in the first semantics. Events are compared, and ticks are not.
struct Beside {
  Beside(const Language& language, const Semantics& semantics, Program program);

  std::vector<Trace> results;  // none if it does not take the program
  Verdict verdict;
};

/// The property `agreement-NAME`.
Property agreement_with(const std::string& semantics);

}  // namespace lockstep
