#include "lockstep/properties/exploration/exploration.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "lockstep/properties/exploration/state_key.hpp"
#include "lockstep/properties/exploration/walker.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

class Search {
 public:
  Search(const Language& language, const Bounds& bounds, Exploration& graph)
      : language_(language), bounds_(bounds), graph_(graph) {}

  void run(const Program& program) {
    const Outcome ending = within(program.budget, [&] {
      Walker start(language_, program);
      if (intern(start)) frontier_.push_back({std::move(start), 0, 0});
      while (!frontier_.empty() && !is_settled()) {
        expand(frontier_.front());
        frontier_.pop_front();
      }
      return Outcome();
    });
    if (ending.kind == Outcome::Kind::limit) graph_.cut = ending.text;
    for (const Open& open : frontier_) graph_.unexplored.push_back(open.state);
  }

 private:
  struct Open {
    Walker walker;
    std::uint32_t state;
    std::size_t depth;
  };
  struct Found {
    std::uint32_t state;
    bool is_new;
  };

  /// A mismatch that was seen by looking ahead may yet give way to one on a shorter path.
  bool is_settled() const { return graph_.mismatch && graph_.mismatch->steps <= frontier_.front().depth; }

  void cut(std::string_view bound, std::size_t value) {
    if (graph_.cut.empty()) graph_.cut = fmt::format("the bound of {} {}", value, bound);
  }

  /// Nothing past a bound.
  std::optional<Found> intern(const Walker& walker) {
    const Term program = walker.machine().snapshot().program;
    const StateKey key(language_.machine, walker.machine(), program);
    if (const auto known = states_.find(key); known != states_.end()) return Found{known->second, false};
    const bool too_many = graph_.states == bounds_.states;
    if (too_many || key.nodes > bounds_.state_size) {
      too_many ? cut("states", bounds_.states) : cut("nodes in a state", bounds_.state_size);
      return {};
    }
    if (graph_.states < bounds_.labelled) graph_.labels.push_back(sketch(program, 100));
    return Found{states_[key] = static_cast<std::uint32_t>(graph_.states++), true};
  }

  void expand(Open& open) {
    if (!open.walker.wants_input()) return follow(std::move(open.walker), open, {});
    for (const Nat& answer : bounds_.inputs) {
      if (is_settled()) return;
      Walker branch = open.walker;
      branch.offer({answer});
      follow(std::move(branch), open, answer);
    }
  }

  void follow(Walker walker, const Open& from, const std::optional<Nat>& answer) {
    const Rule* rule = walker.step();
    if (rule == nullptr) {
      graph_.endings.push_back({from.state, walker.machine().outcome()});
      return report(walker.mismatch_ahead(), from, answer, 0, from.depth);
    }
    if (std::optional<Sides> sides = walker.step_mismatch()) {
      graph_.unexplored.push_back(from.state);
      return report(std::move(sides), from, answer, 0, from.depth);
    }
    if (from.depth == bounds_.depth) cut("steps", bounds_.depth);
    const std::optional<Found> to = from.depth == bounds_.depth ? std::nullopt : intern(walker);
    if (!to) return graph_.unexplored.push_back(from.state);
    graph_.edges.push_back({from.state, to->state, rule, walker.machine().log().events});
    if (to->is_new) {
      arrivals_.push_back(graph_.edges.size() - 1);
      frontier_.push_back({std::move(walker), to->state, from.depth + 1});
      return;
    }
    // The machine has been here before, but this path's tree is another, so it is checked some way further.
    constexpr std::size_t more_answers = 16;
    walker.offer(Tape(Vector<Nat>(more_answers, bounds_.inputs.front())));
    std::optional<Sides> ahead = walker.mismatch_ahead();
    report(std::move(ahead), from, answer, more_answers - walker.machine().tape().rest().size(),
           walker.steps() - 1);
  }

  void report(std::optional<Sides> sides, const Open& from, const std::optional<Nat>& answer,
              std::size_t more_answers, std::size_t steps) {
    if (!sides || (graph_.mismatch && graph_.mismatch->steps <= steps)) return;
    std::vector<Nat> tape(more_answers, bounds_.inputs.front());
    if (answer) tape.push_back(*answer);
    for (std::uint32_t state = from.state; state != 0;) {
      const Exploration::Edge& edge = graph_.edges[arrivals_[state]];
      if (!edge.events.empty() && edge.events[0].kind == &events::input) tape.push_back(edge.events[0].value);
      state = edge.from;
    }
    std::ranges::reverse(tape);
    graph_.mismatch = {std::move(tape), steps, *std::move(sides)};
  }

  const Language& language_;
  const Bounds& bounds_;
  Exploration& graph_;
  std::unordered_map<StateKey, std::uint32_t, StateKey::Hash> states_;
  std::vector<std::size_t> arrivals_{0};  // by state, the edge that first led there
  std::deque<Open> frontier_;
};

}  // namespace

std::string Exploration::Mismatch::to_string() const {
  return fmt::format("after {} steps{}{}, {}", steps, tape.empty() ? "" : " with the answers ",
                     fmt::join(decimals(tape), ", "), first_difference(sides));
}

Exploration explore(const Language& language, const Program& program, const Bounds& bounds) {
  Exploration graph;
  Search(language, bounds, graph).run(program);
  return graph;
}

}  // namespace lockstep
