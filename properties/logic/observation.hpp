// Equality of trees cannot be decided, so they are compared by what can be seen of them, to a depth.
#pragma once

#include "lockstep/properties/verdict.hpp"
#include "lockstep/semantics/gitree/reifier.hpp"

namespace lockstep {

class Denotation;

struct Depth {
  std::uint64_t ticks = 10'000;     // for each run
  unsigned calls = 6;               // of a function, of its result, and so on
  std::uint64_t seed = 0;           // of the sample arguments and inputs
  std::size_t experiments = 1'000;  // further runs, for parts and calls: a value may have exponentially many
  const Denotation* denotation = nullptr;  // if given, the constructors that it defines make samples too
};

struct Observation {
  enum class Kind : std::uint8_t {
    same,       // every run ended, and nothing told them apart
    cut_short,  // nothing told them apart, but a run or a call was left out, or a value cannot be compared
    different,
  };
  Kind kind = Kind::same;
  std::string cause{};      // what differs, or what was left out
  std::uint64_t ticks = 0;  // of all its runs together, on one side

  bool differs() const { return kind == Kind::different; }
  bool is_cut_short() const { return kind == Kind::cut_short; }
  /// Makes a verdict that held inconclusive, if this was cut short.
  void qualify(Verdict& verdict) const;
};

/// Reduces both side by side. They must take the same kind of step, with the same input to each operation
/// and the same events, and end alike, with every reifier in the same state. Trees that a value, an input or a
/// state holds are compared in the same way. Functions are called on samples of the types that they ask for,
/// and a run that reads the tape is repeated on sample tapes. Threads follow the schedule in their state.
Observation observe(gitree::Configuration left, gitree::Configuration right, Depth depth = {});

/// The same for two trees in one state.
Observation observe(const gitree::Reifiers& reifiers, const gitree::Tree& left, const gitree::Tree& right,
                    const gitree::State& state = {}, Depth depth = {});

}  // namespace lockstep
