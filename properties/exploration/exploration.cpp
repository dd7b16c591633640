#include "lockstep/properties/exploration/exploration.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <deque>
#include <unordered_map>

#include "lockstep/properties/exploration/state_key.hpp"
#include "lockstep/properties/exploration/walker.hpp"
#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/support/text.hpp"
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
      if (intern(start)) frontier_.push_back({std::move(start), 0, 0, 1});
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
    std::size_t threads;
  };
  /// The choices that one step has used.
  struct Chosen {
    std::optional<Nat> answer;
    Exploration::Pick pick;
  };
  struct Found {
    std::uint32_t state;
    bool is_new;
    std::size_t threads = 0;  // of a new one
  };

  /// A mismatch that was seen by looking ahead may yet give way to one on a shorter path.
  bool is_settled() const { return graph_.mismatch && graph_.mismatch->steps <= frontier_.front().depth; }

  void cut(std::string_view bound, std::size_t value) {
    if (graph_.cut.empty()) graph_.cut = fmt::format("the bound of {} {}", value, bound);
  }

  /// The threads, and the first few entries of each table, so that states which differ only there look
  /// different.
  std::string label_of(std::span<const Machine::Running> threads, const Slots& state) const {
    constexpr std::size_t most_entries = 6;
    std::string label = sketch(threads, 100);
    for (const Rules::Table& table : language_.machine.tables()) {
      const std::span<const Expr> entries = table.entries(state);
      std::vector<std::string> shown;
      for (const Expr& entry : entries.first(std::min(entries.size(), most_entries)))
        shown.push_back(entry ? sketch(entry.force(), 24) : "-");
      if (entries.size() > most_entries) shown.emplace_back("…");
      if (!shown.empty()) label += fmt::format("\n{}: {}", table.name, fmt::join(shown, ", "));
    }
    return label;
  }

  /// Nothing past a bound.
  std::optional<Found> intern(const Walker& walker) {
    const std::vector<Machine::Running> threads = walker.machine().threads();
    const StateKey key(language_.machine, walker.machine().state(), threads);
    if (const auto known = states_.find(key); known != states_.end()) return Found{known->second, false};
    const bool too_many = graph_.states == bounds_.states;
    if (too_many || key.nodes > bounds_.state_size) {
      too_many ? cut("states", bounds_.states) : cut("nodes in a state", bounds_.state_size);
      return {};
    }
    if (graph_.states < bounds_.labelled) graph_.labels.push_back(label_of(threads, walker.machine().state()));
    graph_.has_threads = graph_.has_threads || threads.size() > 1;
    return Found{states_[key] = static_cast<std::uint32_t>(graph_.states++), true, threads.size()};
  }

  // Only a step tells whether it picks a thread, and whether that one reads. If not, no other choice is tried.
  void expand(Open& open) {
    const bool may_read = open.walker.machine().may_read();
    if (!may_read && open.threads == 1) return static_cast<void>(follow(std::move(open.walker), open, {}));
    for (std::uint32_t pick = 0; pick < open.threads; ++pick) {
      Chosen used;
      for (const Nat& answer : bounds_.inputs) {
        if (is_settled()) return;
        used = follow(open.walker, open, {may_read ? std::optional(answer) : std::nullopt, pick});
        if (!used.answer) break;
      }
      if (!used.pick) return;
    }
  }

  Chosen follow(Walker walker, const Open& from, Chosen chosen) {
    Path offered;
    if (chosen.answer) offered.tape = {*chosen.answer};
    if (chosen.pick) offered.schedule = {*chosen.pick};
    walker.offer(chosen.answer || chosen.pick ? offered.input() : Tape());
    const Rule* rule = walker.step();
    const Tape& left = walker.machine().tape();
    if (left.schedule().position() == 0) chosen.pick.reset();
    if (rule != nullptr && !left.rest().empty()) chosen.answer.reset();

    if (rule == nullptr) {
      graph_.endings.push_back({from.state, walker.machine().outcome(), chosen.pick});
      report(walker.mismatch_ahead(), from, chosen, {}, from.depth);
    } else if (std::optional<Sides> sides = walker.step_mismatch()) {
      graph_.unexplored.push_back(from.state);
      report(std::move(sides), from, chosen, {}, from.depth);
    } else {
      arrive(std::move(walker), from, chosen, *rule);
    }
    return chosen;
  }

  void arrive(Walker walker, const Open& from, const Chosen& chosen, const Rule& rule) {
    if (from.depth == bounds_.depth) cut("steps", bounds_.depth);
    const std::optional<Found> to = from.depth == bounds_.depth ? std::nullopt : intern(walker);
    if (!to) return graph_.unexplored.push_back(from.state);
    const Machine& machine = walker.machine();
    graph_.edges.push_back({from.state, to->state, &rule, machine.log().events, machine.thread(), chosen.pick});
    if (to->is_new) {
      arrivals_.push_back(graph_.edges.size() - 1);
      frontier_.push_back({std::move(walker), to->state, from.depth + 1, to->threads});
      return;
    }
    // The machine has been here before, but this path's tree is another, so it is checked some way further.
    constexpr std::size_t more_answers = 16;
    walker.offer(Tape(Vector<Nat>(more_answers, bounds_.inputs.front())));
    std::optional<Sides> ahead = walker.mismatch_ahead();
    if (!ahead) return;
    Path further{std::vector<Nat>(more_answers - machine.tape().rest().size(), bounds_.inputs.front()), {}};
    while (further.schedule.size() < machine.tape().schedule().position())
      further.schedule.emplace_back(further.schedule.size());  // as the empty schedule picks
    report(std::move(ahead), from, chosen, further, walker.steps() - 1);
  }

  void report(std::optional<Sides> sides, const Open& from, const Chosen& chosen, const Path& further,
              std::size_t steps) {
    if (!sides || (graph_.mismatch && graph_.mismatch->steps <= steps)) return;
    std::vector<const Exploration::Edge*> edges;
    for (std::uint32_t state = from.state; state != 0; state = edges.back()->from)
      edges.push_back(&graph_.edges[arrivals_[state]]);
    Path path = Exploration::path_back_along(edges);
    if (chosen.answer) path.tape.push_back(*chosen.answer);
    if (chosen.pick) path.schedule.emplace_back(*chosen.pick);
    path.tape.insert(path.tape.end(), further.tape.begin(), further.tape.end());
    path.schedule.insert(path.schedule.end(), further.schedule.begin(), further.schedule.end());
    graph_.mismatch = {std::move(path), steps, *std::move(sides)};
  }

  const Language& language_;
  const Bounds& bounds_;
  Exploration& graph_;
  std::unordered_map<StateKey, std::uint32_t, StateKey::Hash> states_;
  std::vector<std::size_t> arrivals_{0};  // by state, the edge that first led there
  std::deque<Open> frontier_;
};

}  // namespace

Tape Path::input() const {
  return Tape(Vector<Nat>(tape.begin(), tape.end()))
      .scheduled(Schedule(Vector<Nat>(schedule.begin(), schedule.end())));
}

const Nat* Exploration::Edge::answer() const {
  return !events.empty() && events[0].kind == &events::input ? &events[0].value : nullptr;
}

Path Exploration::path_back_along(std::span<const Edge* const> edges) {
  Path path;
  for (std::size_t i = edges.size(); i-- > 0;) {
    const Edge& edge = *edges[i];
    if (edge.answer() != nullptr) path.tape.push_back(*edge.answer());
    if (edge.pick) path.schedule.emplace_back(*edge.pick);
  }
  return path;
}

std::string Exploration::Mismatch::to_string() const {
  return fmt::format("after {}{}{}{}{}, {}", plural(steps, "step"), tape.empty() ? "" : " with the answers ",
                     fmt::join(decimals(tape), ", "), schedule.empty() ? "" : " on the schedule ",
                     fmt::join(decimals(schedule), ", "), first_difference(sides));
}

Exploration explore(const Language& language, const Program& program, const Bounds& bounds) {
  Exploration graph;
  Search(language, bounds, graph).run(program);
  return graph;
}

}  // namespace lockstep
