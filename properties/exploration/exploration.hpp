// The machine's state graph over every answer to `input` and every schedule, with the tree walked beside it.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep {

struct Bounds {
  std::vector<Nat> inputs{0, 1, 2};
  std::size_t states = 500'000;
  std::size_t depth = 500'000;      // in steps
  std::size_t state_size = 10'000;  // in nodes
  std::size_t labelled = 0;         // how many of the first states to keep as text
};

/// What takes a run along one path.
struct Path {
  std::vector<Nat> tape;
  std::vector<Nat> schedule;

  /// The two, as a `Program` has them.
  Tape input() const;
};

struct Exploration {
  /// Which of the live threads the schedule picked for a step. None if it had no choice to make.
  using Pick = std::optional<std::uint32_t>;

  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    const Rule* rule;
    Vector<Event> events;
    std::size_t thread = 0;  // the one that moved: see `Machine::thread`
    Pick pick{};

    /// What `input` was given, if the step read the tape.
    const Nat* answer() const;
  };
  struct Ending {
    std::uint32_t state;
    Outcome outcome;
    Pick pick{};  // of a thread that is stuck
  };
  /// With a shortest path to it.
  struct Mismatch : Path {
    std::size_t steps;
    Sides sides;
    std::string to_string() const;
  };

  std::size_t states = 0;  // state 0 is the program
  std::vector<std::string> labels;
  std::vector<Edge> edges;
  std::vector<Ending> endings;
  std::vector<std::uint32_t> unexplored;  // states whose steps were not all followed
  std::string cut;                        // the bound that was reached, if any
  std::optional<Mismatch> mismatch;       // the search stops at the nearest
  bool has_threads = false;               // some state has several

  /// The choices of some edges, which are given from the last to the first.
  static Path path_back_along(std::span<const Edge* const> edges);
  bool complete() const { return cut.empty() && !mismatch; }
};

/// Breadth first. The program's tape and schedule are not used. Without a tree, the machine is explored alone.
/// The language must outlive the result.
Exploration explore(const Language& language, const Program& program, const Bounds& bounds);

/// What a graph shows, each with a path there that has the fewest inputs and choices of a thread.
struct Behaviours {
  struct Reached : Path {
    Outcome outcome;
  };
  std::vector<Reached> outcomes;
  std::optional<Path> silent_loop;  // a cycle without input or output
  std::optional<Path> io_loop;
  std::vector<bool> on_cycle;  // by state

  explicit Behaviours(const Exploration& graph);
  bool diverges() const { return silent_loop || io_loop; }
};

}  // namespace lockstep
