// A run step by step, as text: for `run --trace` and for the stepper of a report.
#pragma once

#include "lockstep/properties/language.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {

/// A state of the machine, and the step that it takes.
struct Moment {
  struct Table {
    std::string name;                  // "heap"
    std::vector<std::string> entries;  // "ℓ0 ↦ 7"
  };

  std::uint64_t step = 0;    // how many came before
  Marked program;            // K[redex]
  std::size_t outer_frames;  // of K, left out of `program`
  std::vector<Table> tables;
  std::string rule{};  // empty in a state that no rule takes
  std::string events{};
  std::string tree{};            // the tree's reductions that go with the step, such as "Tau, Vis input"
  std::uint64_t tree_ticks = 0;  // after those; the machine's, in a language with no tree
  /// While there are several, the thread that moves, whose term `program` is: see `Machine::thread`. The others
  /// are in the table "other threads".
  std::optional<std::size_t> thread{};
};

/// The first `head` states and the last `tail`, of which there is at least one. The gap shows in `step`.
std::vector<Moment> timeline(const Language& language, const Program& program, std::uint64_t head,
                             std::uint64_t tail);

}  // namespace lockstep
