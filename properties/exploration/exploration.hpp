// The machine's state graph over every answer to `input`, with the tree walked beside it.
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

struct Exploration {
  struct Edge {
    std::uint32_t from;
    std::uint32_t to;
    const Rule* rule;
    Vector<Event> events;
  };
  struct Ending {
    std::uint32_t state;
    Outcome outcome;
  };
  struct Mismatch {
    std::vector<Nat> tape;  // of a shortest path to it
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

  bool complete() const { return cut.empty() && !mismatch; }
};

/// Breadth first. The program's tape is not used. The language must outlive the result.
Exploration explore(const Language& language, const Program& program, const Bounds& bounds);

/// What a graph shows, each with a shortest tape that leads there.
struct Behaviours {
  struct Reached {
    Outcome outcome;
    std::vector<Nat> tape;
  };
  std::vector<Reached> outcomes;
  std::optional<std::vector<Nat>> silent_loop;  // a cycle without input or output
  std::optional<std::vector<Nat>> io_loop;
  std::vector<bool> on_cycle;  // by state

  explicit Behaviours(const Exploration& graph);
  bool diverges() const { return silent_loop || io_loop; }
};

}  // namespace lockstep
