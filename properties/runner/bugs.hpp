// Telling bugs apart, so that a search can go on past one and report each once.
//
// Nobody can see a bug from outside, so this is a judgement. A crash with a message is known by that message.
// Any other failure is known by its trigger: what is left of its program after shrinking and generalising.
#pragma once

#include <set>

#include "lockstep/properties/language.hpp"
#include "lockstep/properties/runner/trigger.hpp"

namespace lockstep {

/// A verdict's symptom without its detail.
inline std::string_view symptom_class(std::string_view symptom) { return symptom.substr(0, symptom.find(':')); }

struct Bug {
  std::string kind;  // these two are the verdict's
  std::string symptom;
  std::set<std::string> operators{};  // other than variables and numbers; once generalised, those that it needs
  std::string root{};
  std::size_t size = 0;
  std::size_t width = 0;  // the bits of its largest number, unless that is small
  bool needs_names = false;
  /// If its program is one step on small numbers, which gives a wrong answer: the operator and how the numbers
  /// compare, as "sub <". A run that takes such a step may then go wrong in any way, and even hang.
  std::string step{};
  Trigger trigger{};

  /// For a shrunk program. Unless the failure is violent, this runs it.
  static Bug of(const Language& language, const Program& program, const Verdict& verdict);

  /// Whether its program is so small that shrinking nearly always gets there.
  bool is_tiny() const { return size <= tiny; }
  static constexpr std::size_t tiny = 5;
  bool same_as(const Bug& other) const;
  /// Whether a program whose largest number has that many bits has all that the trigger has.
  bool may_show_in(const Term& term, std::size_t bits) const;
};

/// The bugs that a search has met. Every answer depends only on those and on the arguments, so the search is
/// the same with any number of workers.
class KnownBugs {
 public:
  bool empty() const { return bugs_.empty(); }
  /// Null if it is new.
  const Bug* find(const Bug& bug) const;
  void learn(Bug bug) { bugs_.push_back(std::move(bug)); }

  /// Whether the program's run takes the `step` of a known bug.
  bool taint(const Language& language, const Program& program) const;
  /// Whether case `index` had better be another program. Some cases keep a known trigger, since a second bug
  /// may need the same operators; fewer for a crash, which is costly, and none for a hang or a known step.
  bool steers_from(const Language& language, const Program& program, std::uint64_t index) const;
  /// Whether the failure of case `index` can be put down to a known bug without shrinking it.
  bool explains(const Language& language, const Program& program, const Verdict& verdict,
                std::uint64_t index) const;
  /// Notes that case `index` has been shrunk. `explains` then trusts a mere likeness for half as many
  /// cases again. After those it lets a failure through to be shrunk, in case that is a new bug.
  void shrunk_at(std::uint64_t index) { trusted_until_ = index + (index / 2) + 32; }

 private:
  std::vector<Bug> bugs_;
  std::uint64_t trusted_until_ = 0;
};

}  // namespace lockstep
