// Reads outcomes and cycles off a state graph.
#include <algorithm>
#include <map>

#include "lockstep/properties/exploration/digraph.hpp"
#include "lockstep/properties/exploration/exploration.hpp"

namespace lockstep {
namespace {

using Edge = Exploration::Edge;

/// How many entries of the tape and of the schedule it takes.
std::size_t choices(const Edge& edge) { return (edge.answer() != nullptr ? 1U : 0U) + (edge.pick ? 1U : 0U); }
bool is_silent(const Edge& edge) { return std::ranges::none_of(edge.events, &Event::is_io); }

/// Paths from the program that make as few choices as they can.
class ShortestPaths {
 public:
  ShortestPaths(const Exploration& graph, const Digraph& weighted)
      : paths_(weighted.shortest_paths(0)), arrivals_(graph.states), last_choice_(graph.states, unknown) {
    for (const Edge& edge : graph.edges) {
      const bool is_shortest =
          paths_.previous[edge.to] == edge.from && length(edge.from) + choices(edge) == length(edge.to);
      if (edge.to != 0 && is_shortest && arrivals_[edge.to] == nullptr) arrivals_[edge.to] = &edge;
    }
    last_choice_[0] = 0;
  }

  std::size_t length(std::size_t state) const { return paths_.length[state]; }
  std::size_t length(const Exploration::Ending& ending) const {
    return length(ending.state) + (ending.pick ? 1 : 0);
  }

  Path to(std::size_t state, Exploration::Pick last = {}) {
    std::vector<const Edge*> edges;
    for (state = last_choice(state); state != 0; state = last_choice(arrivals_[state]->from))
      edges.push_back(arrivals_[state]);
    Path path = Exploration::path_back_along(edges);
    if (last) path.schedule.emplace_back(*last);
    return path;
  }

 private:
  static constexpr std::size_t unknown = SIZE_MAX;

  /// The nearest state on the path that a choice led to, or 0. Remembered, because paths share long stretches.
  std::size_t last_choice(std::size_t state) {
    std::vector<std::size_t> passed;
    for (; last_choice_[state] == unknown && choices(*arrivals_[state]) == 0; state = arrivals_[state]->from)
      passed.push_back(state);
    const std::size_t found = last_choice_[state] == unknown ? state : last_choice_[state];
    for (const std::size_t each : passed) last_choice_[each] = found;
    return found;
  }

  Digraph::Paths paths_;
  std::vector<const Edge*> arrivals_;
  std::vector<std::size_t> last_choice_;
};

/// Values first, and numbers in their order.
auto rank(const Outcome& outcome) {
  const bool number = Nat::parse(outcome.text.substr(0, 1)).has_value();
  return std::tuple(outcome.kind, !number, number ? outcome.text.size() : 0, outcome.text);
}

}  // namespace

Behaviours::Behaviours(const Exploration& graph) : on_cycle(graph.states) {
  if (graph.states == 0) return;
  Digraph whole(graph.states);
  Digraph silent(graph.states);
  for (const Edge& edge : graph.edges) {
    whole.add_edge(edge.from, edge.to, choices(edge));
    if (is_silent(edge)) silent.add_edge(edge.from, edge.to);
  }
  ShortestPaths paths(graph, whole);

  std::map<decltype(rank(Outcome())), const Exploration::Ending*> nearest;
  for (const Exploration::Ending& ending : graph.endings) {
    const Exploration::Ending*& best = nearest[rank(ending.outcome)];
    if (best == nullptr || paths.length(ending) < paths.length(*best)) best = &ending;
  }
  for (const auto& [order, ending] : nearest)
    outcomes.push_back({paths.to(ending->state, ending->pick), ending->outcome});

  // An edge is on a cycle when its ends are in one strongly connected component.
  const auto loop = [&](const Digraph& within, bool silently) -> std::optional<Path> {
    const std::vector<std::size_t> component = within.components();
    std::optional<std::size_t> entry;
    for (const Edge& edge : graph.edges) {
      if (component[edge.from] != component[edge.to]) continue;
      on_cycle[edge.from] = true;
      if (is_silent(edge) == silently && (!entry || paths.length(edge.from) < paths.length(*entry)))
        entry = edge.from;
    }
    return entry ? std::optional(paths.to(*entry)) : std::nullopt;
  };
  silent_loop = loop(silent, true);
  io_loop = loop(whole, false);
}

}  // namespace lockstep
