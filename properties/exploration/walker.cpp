#include "lockstep/properties/exploration/walker.hpp"

#include <algorithm>

#include "lockstep/semantics/effects/io.hpp"

namespace lockstep {

Walker::Walker(const Language& language, const Program& program, std::uint64_t fuel)
    : language_(&language),
      type_(program.type),
      machine_(language.machine, program.term, {}, fuel),
      has_tree_(language.has_tree()),
      tree_(language.denotation.reifiers,
            has_tree_ ? language.denotation.program(program.term) : gitree::Tree()) {}

void Walker::offer(const Tape& tape) {
  machine_.tape() = tape;
  tree_.state().get<gitree::io::Tapes>() = {tape, {}};
  if (tree_.state().read<Schedule>() != tape.schedule()) tree_.state().get<Schedule>() = tape.schedule();
}

const Rule* Walker::step(std::vector<std::string>* heads) {
  machine_.log().events.clear();
  tree_.log().events.clear();
  const Rule* rule = machine_.step();
  ++steps_;
  const Log& led = machine_.log();
  const auto lags = [&](const Log& own) {
    if (strictness() == Strictness::ticks) return own.ticks < led.ticks;
    return own.events.size() < led.events.size() && own.ticks < far_more_fuel(led.ticks);
  };
  while (has_tree_ && (rule != nullptr || machine_.failed_rule() != nullptr) && lags(tree_.log())) {
    if (heads != nullptr) heads->push_back(tree_.next_head().to_string());
    if (!tree_.step()) break;
  }
  return rule;
}

std::optional<Sides> Walker::step_mismatch() const {
  if (!has_tree_) return {};
  const bool in_time = strictness() == Strictness::events || tree_.log().ticks == machine_.log().ticks;
  const auto same = [&](const Event& a, const Event& b) { return same_event(a, b, strictness()); };
  if (in_time && std::ranges::equal(machine_.log().events, tree_.log().events, same)) return {};
  const auto [machine, tree] = Walker(*this).run_on();
  return side_by_side("machine", machine, "tree", tree, strictness());
}

std::optional<Sides> Walker::mismatch_ahead() {
  if (!has_tree_) return {};
  const auto [machine, tree] = run_on();
  if (agree(machine, tree, strictness())) return {};
  return side_by_side("machine", machine, "tree", tree, strictness());
}

Trace Walker::run_machine_to(std::uint64_t ticks) {
  bool running = true;
  for (; running && machine_.log().ticks <= ticks; ++steps_) running = machine_.step() != nullptr;
  if (!running && machine_.log().ticks <= ticks) return {machine_.log(), machine_.outcome()};
  Trace trace{machine_.log(), {}};
  std::erase_if(trace.events, [&](const Event& event) { return event.tick >= ticks; });
  trace.ticks = ticks;
  return trace;
}

Trace Walker::run_tree_to(std::uint64_t ticks) {
  gitree::Configuration run = tree_;
  const bool finished = run.run(ticks);
  return {run.log(), finished ? language_->denotation.outcome(run, type_) : Outcome()};
}

std::pair<Trace, Trace> Walker::run_on() {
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

}  // namespace lockstep
