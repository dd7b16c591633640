#include "lockstep/definitions/equations/observations.hpp"

#include <algorithm>
#include <set>

#include "lockstep/definitions/equations/equation.hpp"
#include "lockstep/properties/exploration/state_key.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/semantics/effects/io.hpp"

namespace lockstep::definitions::equations {
namespace {

Schedule waiting_for_all(Vector<Nat> entries = {}) {
  Schedule schedule(std::move(entries));
  schedule.waits_for_all = true;
  return schedule;
}

/// The threads of the machine. Schedules that lead to one state, with the same history, go on as one.
class MachinePool {
 public:
  MachinePool(const Language& language, const Program& program)
      : rules_(&language.machine),
        machine_(language.machine, program.term, program.input.scheduled(waiting_for_all()),
                 program.budget.fuel) {}

  bool is_running() const { return machine_.is_running(); }
  bool has_threads() const { return machine_.has_threads(); }
  std::size_t thread() const { return machine_.thread(); }
  static bool was_private() { return false; }
  Trace trace() const { return {machine_.log(), machine_.outcome()}; }

  /// Whether there was a choice.
  bool step(std::size_t choice) {
    machine_.tape().schedule() = waiting_for_all({choice});
    machine_.step();
    return machine_.tape().schedule().position() > 0;
  }

  bool is_new() const {
    std::string history;
    for (const Event& event : machine_.log().events)
      history += events::is_of_the_store(event.kind->name) ? "" : event.to_string();
    history += std::to_string(machine_.tape().rest().size());
    return seen_->emplace(StateKey(*rules_, machine_.state(), machine_.threads()).hash, history).second;
  }

 private:
  using Seen = std::set<std::pair<decltype(StateKey::hash), std::string>>;

  const Rules* rules_;
  Machine machine_;
  std::shared_ptr<Seen> seen_ = std::make_shared<Seen>();
};

/// The threads of the tree. Trees cannot be compared, but a mere tick commutes with every other step.
class TreePool {
 public:
  TreePool(const Language& language, const Program& program)
      : denotation_(&language.denotation),
        program_(&program),
        run_(denotation_->reifiers, denotation_->program(program.term),
             gitree::io::reading(program.input.scheduled(waiting_for_all()))) {}

  bool is_running() const { return !ended_ && run_.log().ticks < program_->budget.fuel; }
  bool has_threads() const { return run_.has_threads(); }
  std::size_t thread() const { return run_.thread(); }
  bool was_private() const { return was_tick_; }
  static bool is_new() { return true; }
  Trace trace() const { return {run_.log(), ended_ ? denotation_->outcome(run_, program_->type) : Outcome()}; }

  bool step(std::size_t choice) {
    run_.state().get<Schedule>() = waiting_for_all({choice});
    was_tick_ = run_.next_head().kind() == gitree::Kind::tau;
    ended_ = !run_.step();
    return run_.state().read<Schedule>().position() > 0;
  }

 private:
  const Denotation* denotation_;
  const Program* program_;
  gitree::Configuration run_;
  bool ended_ = false;
  bool was_tick_ = false;
};

/// Whether the two could be one run, as far as each is known.
bool are_compatible(const Trace& one, const Trace& other) {
  const std::size_t common = common_events(one, other, Strictness::events);
  const auto may_go_on_as = [&](const Trace& run) {
    return !run.outcome.finished() && run.events.size() == common;
  };
  return may_go_on_as(one) || may_go_on_as(other) || agree(one, other, Strictness::events);
}

}  // namespace

template <class Pool>
void Observations::explore(Pool start) {
  constexpr std::size_t most_choices = 500;
  std::vector<Pool> pending;
  pending.push_back(std::move(start));
  for (std::size_t choices = 0; !pending.empty() && !abandoned_;) {
    Pool pool = std::move(pending.back());
    pending.pop_back();
    while (pool.is_running() && !pool.has_threads()) pool.step(0);
    if (!pool.is_running()) {
      add(pool.trace());
      continue;
    }
    const std::size_t first = pending.size();
    pending.push_back(pool);
    if (!pending.back().step(0)) continue;
    if (!pool.is_new()) {
      pending.pop_back();
      continue;
    }
    // A choice counts round the live threads, so it has met them all when it comes back to the first.
    for (std::size_t choice = 1; !pending.back().was_private() && !abandoned_; ++choice) {
      abandoned_ = ++choices > most_choices;
      Pool other = pool;
      other.step(choice);
      if (other.thread() == pending[first].thread()) break;
      pending.push_back(std::move(other));
    }
    if (pending.back().was_private())
      pending.erase(pending.begin() + static_cast<std::ptrdiff_t>(first), pending.end() - 1);
  }
}

Observations::Observations(const Language& language, Engine engine, const Program& program)
    : has_schedules_(language.signature.abilities.spawns) {
  if (!has_schedules_) {
    add(engine == Engine::machine ? run_machine(language, program) : run_tree(language, program));
    return;
  }
  const Outcome ending = within(program.budget, [&] {
    engine == Engine::machine ? explore(MachinePool(language, program)) : explore(TreePool(language, program));
    return Outcome();
  });
  abandoned_ = abandoned_ || ending.kind == Outcome::Kind::limit;
}

void Observations::add(Trace run) {
  abandoned_ = abandoned_ || run.outcome.kind == Outcome::Kind::limit;
  std::erase_if(run.events, [](const Event& event) { return events::is_of_the_store(event.kind->name); });
  const auto is_same = [&](const Trace& known) {
    return known.events.size() == run.events.size() && agree(known, run, Strictness::events);
  };
  if (std::ranges::none_of(runs_, is_same)) runs_.push_back(std::move(run));
}

const Trace* Observations::beyond(const Observations& other) const {
  for (const Trace& run : other.abandoned_ ? std::span<const Trace>() : std::span(runs_)) {
    // A schedule that goes round a cycle for ever is not among the other's runs, so only endings count there.
    if (run.outcome.kind == Outcome::Kind::limit || (has_schedules_ && !is_finished(run))) continue;
    if (std::ranges::none_of(other.runs_, [&](const Trace& theirs) { return are_compatible(run, theirs); }))
      return &run;
  }
  return nullptr;
}

bool is_observable(const Language& language, const Program& program) {
  constexpr std::size_t most_choices = 12;
  const auto is_short = [](auto pool) {
    for (std::size_t choices = 0; pool.is_running() && choices <= most_choices;)
      choices += pool.step(choices) ? 1U : 0U;
    return !pool.is_running() && pool.trace().outcome.finished();
  };
  if (!language.signature.abilities.spawns)
    return Observations(language, language.has_machine() ? Engine::machine : Engine::tree, program)
        .is_complete();
  bool few = false;
  within(program.budget, [&] {
    few = language.has_machine() ? is_short(MachinePool(language, program))
                                 : is_short(TreePool(language, program));
    return Outcome();
  });
  return few;
}

bool reaches_hole(const Language& language, const Program& context) {
  const Program program{context.term, context.type, context.input.scheduled(waiting_for_all()), context.budget};
  if (!language.has_machine()) {
    static constexpr Error reached{"the hole is reached"};
    Denotation denotation = language.denotation;
    denotation.define(hole().op(), [](const Meaning& /*e*/) { return gitree::Err(reached); });
    return run_tree(denotation, program).outcome.is(reached);
  }
  bool stuck_there = false;
  within(program.budget, [&] {
    Machine machine(language.machine, program.term, program.input, program.budget.fuel);
    machine.run_to_end();
    stuck_there = machine.focus().term().is(hole().op());
    return Outcome();
  });
  return stuck_there;
}

}  // namespace lockstep::definitions::equations
