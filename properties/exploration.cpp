#include "lockstep/properties/exploration.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "lockstep/properties/comparison.hpp"
#include "lockstep/properties/state_key.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/syntax/printer.hpp"

namespace lockstep {
namespace {

/// Both engines at the end of one path. Copying it resumes the tree's continuations once more.
class Walker {
 public:
  Walker(const Language& language, const Program& program)
      : language_(&language),
        type_(program.type),
        machine_(language.machine, program.term, {}, UINT64_MAX),
        tree_(language.denotation.reifiers, language.denotation(program.term)) {}

  const Machine& machine() const { return machine_; }
  bool wants_input() const {
    return !machine_.is_finished() && machine_.focus().term().op().role() == Role::input;
  }

  void offer(const Tape& tape) {
    machine_.tape() = tape;
    tree_.state().get<gitree::io::Tapes>() = {tape, {}};
  }

  /// A step of the machine, and what goes with it of the tree. Null at the end.
  const Rule* step() {
    machine_.log().events.clear();
    tree_.log().events.clear();
    const Rule* rule = machine_.step();
    if (rule == nullptr) return nullptr;
    if (strictness() == Strictness::ticks) {
      while (tree_.log().ticks < machine_.log().ticks && tree_.step()) {
      }
      return rule;
    }
    const std::uint64_t fuel = far_more_fuel(machine_.log().ticks);
    while (tree_.log().events.size() < machine_.log().events.size() && tree_.log().ticks < fuel &&
           tree_.step()) {
    }
    return rule;
  }

  /// How the latest step differs, if it does.
  std::optional<Sides> step_mismatch() const {
    const bool in_time = strictness() == Strictness::events || tree_.log().ticks == machine_.log().ticks;
    const auto same = [&](const Event& a, const Event& b) {
      return strictness() == Strictness::ticks ? a == b : a.same_as(b);
    };
    if (in_time && std::ranges::equal(machine_.log().events, tree_.log().events, same)) return {};
    Walker rest = *this;
    const auto [machine, tree] = rest.run_on();
    return side_by_side("machine", machine, "tree", tree, strictness());
  }

  /// Runs both a little further, and tells how they differ, if they do.
  std::optional<Sides> mismatch_ahead() && {
    const auto [machine, tree] = run_on();
    if (agree(machine, tree, strictness())) return {};
    return side_by_side("machine", machine, "tree", tree, strictness());
  }

 private:
  Strictness strictness() const { return strictness_of(*language_); }

  Trace run_machine_to(std::uint64_t ticks) {
    bool running = true;
    while (running && machine_.log().ticks <= ticks) running = machine_.step() != nullptr;
    Trace trace{machine_.log(), running ? Outcome() : machine_.outcome()};
    if (!running) return trace;
    std::erase_if(trace.events, [&](const Event& event) { return event.tick >= ticks; });
    trace.ticks = ticks;
    return trace;
  }

  Trace run_tree_to(std::uint64_t ticks) {
    gitree::Configuration run = tree_;
    const bool finished = run.run(ticks);
    return {run.log(), finished ? language_->denotation.outcome(run, type_) : Outcome()};
  }

  std::pair<Trace, Trace> run_on() {
    constexpr std::uint64_t lookahead = 8;
    const std::uint64_t horizon = machine_.log().ticks + lookahead;
    Trace machine = run_machine_to(horizon);
    if (strictness() == Strictness::ticks) return {std::move(machine), run_tree_to(horizon)};
    Trace tree = run_tree_to(machine.outcome.finished() ? far_more_fuel(machine.ticks)
                                                        : tree_.log().ticks + (8 * lookahead));
    if (tree.outcome.finished() && !machine.outcome.finished())
      machine = run_machine_to(far_more_fuel(tree.ticks));
    return {std::move(machine), std::move(tree)};
  }

  const Language* language_;
  Type type_;
  Machine machine_;
  gitree::Configuration tree_;
};

class Search {
 public:
  Search(const Language& language, const Bounds& bounds, Exploration& graph)
      : language_(language), bounds_(bounds), graph_(graph) {}

  void run(const Program& program) {
    const Outcome ending = within(program.budget, [&] {
      Walker start(language_, program);
      if (intern(start)) frontier_.push_back({std::move(start), 0, 0});
      while (!frontier_.empty() && !graph_.mismatch) {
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
      if (graph_.mismatch) return;
      Walker branch = open.walker;
      branch.offer({answer});
      follow(std::move(branch), open, answer);
    }
  }

  void follow(Walker walker, const Open& from, const std::optional<Nat>& answer) {
    const Rule* rule = walker.step();
    if (rule == nullptr) {
      graph_.endings.push_back({from.state, walker.machine().outcome()});
      return report(std::move(walker).mismatch_ahead(), from, answer);
    }
    report(walker.step_mismatch(), from, answer);
    if (from.depth == bounds_.depth) cut("steps", bounds_.depth);
    const std::optional<Found> to =
        from.depth == bounds_.depth || graph_.mismatch ? std::nullopt : intern(walker);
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
    report(std::move(walker).mismatch_ahead(), from, answer, more_answers);
  }

  void report(std::optional<Sides> sides, const Open& from, const std::optional<Nat>& answer,
              std::size_t more_answers = 0) {
    if (!sides) return;
    std::vector<Nat> tape(more_answers, bounds_.inputs.front());
    if (answer) tape.push_back(*answer);
    for (std::uint32_t state = from.state; state != 0;) {
      const Exploration::Edge& edge = graph_.edges[arrivals_[state]];
      if (!edge.events.empty() && edge.events[0].kind == &events::input) tape.push_back(edge.events[0].value);
      state = edge.from;
    }
    std::ranges::reverse(tape);
    graph_.mismatch = {std::move(tape), from.depth, *std::move(sides)};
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
  std::string answers;
  for (const Nat& n : tape) answers += (answers.empty() ? " with the answers " : ", ") + n.to_string();
  return fmt::format("after {} steps{}, {}", steps, answers, first_difference(sides));
}

Exploration explore(const Language& language, const Program& program, const Bounds& bounds) {
  Exploration graph;
  Search(language, bounds, graph).run(program);
  return graph;
}

}  // namespace lockstep
