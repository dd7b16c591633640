// Reads outcomes and cycles off a state graph.
#include <algorithm>
#include <map>

#include "lockstep/properties/exploration/digraph.hpp"
#include "lockstep/properties/exploration/exploration.hpp"

namespace lockstep {
namespace {

using Edge = Exploration::Edge;

bool reads(const Edge& edge) { return !edge.events.empty() && edge.events[0].kind == &events::input; }
bool is_silent(const Edge& edge) { return std::ranges::none_of(edge.events, &Event::is_io); }

/// Paths from the program that read as little as they can.
class ShortestTapes {
 public:
  ShortestTapes(const Exploration& graph, const Digraph& weighted)
      : paths_(weighted.shortest_paths(0)), arrivals_(graph.states), last_read_(graph.states, unknown) {
    for (const Edge& edge : graph.edges) {
      if (edge.to != 0 && paths_.previous[edge.to] == edge.from && arrivals_[edge.to] == nullptr)
        arrivals_[edge.to] = &edge;
    }
    last_read_[0] = 0;
  }

  std::size_t length(std::size_t state) const { return paths_.length[state]; }

  std::vector<Nat> to(std::size_t state) {
    std::vector<Nat> tape;
    for (state = last_read(state); state != 0; state = last_read(arrivals_[state]->from)) {
      tape.push_back(arrivals_[state]->events[0].value);
    }
    std::ranges::reverse(tape);
    return tape;
  }

 private:
  static constexpr std::size_t unknown = SIZE_MAX;

  /// The nearest state on the path that an input led to, or 0. Remembered, because paths share long stretches.
  std::size_t last_read(std::size_t state) {
    std::vector<std::size_t> passed;
    for (; last_read_[state] == unknown && !reads(*arrivals_[state]); state = arrivals_[state]->from)
      passed.push_back(state);
    const std::size_t found = last_read_[state] == unknown ? state : last_read_[state];
    for (const std::size_t each : passed) last_read_[each] = found;
    return found;
  }

  Digraph::Paths paths_;
  std::vector<const Edge*> arrivals_;
  std::vector<std::size_t> last_read_;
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
    whole.add_edge(edge.from, edge.to, reads(edge) ? 1 : 0);
    if (is_silent(edge)) silent.add_edge(edge.from, edge.to);
  }
  ShortestTapes tapes(graph, whole);

  std::map<decltype(rank(Outcome())), const Exploration::Ending*> nearest;
  for (const Exploration::Ending& ending : graph.endings) {
    const Exploration::Ending*& best = nearest[rank(ending.outcome)];
    if (best == nullptr || tapes.length(ending.state) < tapes.length(best->state)) best = &ending;
  }
  for (const auto& [order, ending] : nearest) outcomes.push_back({ending->outcome, tapes.to(ending->state)});

  // An edge is on a cycle when its ends are in one strongly connected component.
  const auto loop = [&](const Digraph& within, bool silently) -> std::optional<std::vector<Nat>> {
    const std::vector<std::size_t> component = within.components();
    std::optional<std::size_t> entry;
    for (const Edge& edge : graph.edges) {
      if (component[edge.from] != component[edge.to]) continue;
      on_cycle[edge.from] = true;
      if (is_silent(edge) == silently && (!entry || tapes.length(edge.from) < tapes.length(*entry)))
        entry = edge.from;
    }
    return entry ? std::optional(tapes.to(*entry)) : std::nullopt;
  };
  silent_loop = loop(silent, true);
  io_loop = loop(whole, false);
}

}  // namespace lockstep
