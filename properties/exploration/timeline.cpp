#include "lockstep/properties/exploration/timeline.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/properties/exploration/walker.hpp"

namespace lockstep {
namespace {

constexpr std::size_t shown_frames = 40;
constexpr std::size_t shown_entries = 12;
constexpr std::size_t part_bytes = 400;

/// A pointer may have more in its notation than its number, such as a type.
std::string pointer_text(const Operator& pointer, std::size_t index) {
  const bool is_bare = pointer.arity() == 0 && pointer.annotations() == 0;
  return is_bare ? print(Term::literal(pointer, index)) : fmt::format("ℓ{}", index);
}

Moment::Table other_threads(const Machine& machine) {
  Moment::Table table{"other threads", {}};
  for (const Machine::Running& thread : machine.threads()) {
    if (thread.number == machine.thread()) continue;
    const bool is_full = table.entries.size() == shown_entries;
    table.entries.push_back(is_full ? "…" : fmt::format("{}: {}", thread.number, sketch(thread.term, 120)));
    if (is_full) break;
  }
  return table;
}

std::vector<Moment::Table> tables_of(const Rules& rules, const Machine& machine) {
  constexpr std::size_t searched = 10'000;
  std::vector<Moment::Table> tables;
  for (const Rules::Table& table : rules.tables()) {
    const std::span<const Expr> all = table.entries(machine.state());
    std::vector<std::string> entries;
    std::size_t index = all.size();
    while (index > 0 && entries.size() < shown_entries && all.size() - index < searched) {
      if (!all[--index]) continue;
      const std::string place = table.pointer != nullptr ? pointer_text(*table.pointer, index) + " ↦ " : "";
      entries.insert(entries.begin(), place + sketch(all[index].force(), 120));
    }
    if (index > 0) entries.insert(entries.begin(), "…");
    tables.push_back({table.name, std::move(entries)});
  }
  return tables;
}

std::string summary(const std::vector<std::string>& heads) {
  constexpr std::size_t few = 3;
  if (heads.size() <= few) return fmt::to_string(fmt::join(heads, ", "));
  return fmt::format("{} ticks, then {}", heads.size() - 1, heads.back());
}

Moment moment_of(const Rules& rules, const Machine& machine, std::uint64_t step) {
  const Machine::Snapshot state = machine.snapshot(shown_frames);
  return {step, sketch_marked(state.program, state.redex, part_bytes),
          machine.depth() - std::min(machine.depth(), shown_frames), tables_of(rules, machine)};
}

/// The state as the thread that is about to move sees it. Only a step tells which that is.
Moment moment_in_pool(const Rules& rules, Machine machine, std::uint64_t step) {
  Machine ahead = machine;
  ahead.step();
  machine.turn_to(ahead.thread());
  Moment moment = moment_of(rules, machine, step);
  if (Moment::Table others = other_threads(machine); !others.entries.empty()) {
    moment.thread = machine.thread();
    moment.tables.push_back(std::move(others));
  }
  return moment;
}

/// Looks at the walker's state, and then moves it on.
Moment observe_step(const Language& language, Walker& walker, std::uint64_t step) {
  const Machine& machine = walker.machine();
  Moment moment = machine.has_threads() ? moment_in_pool(language.machine, machine, step)
                                        : moment_of(language.machine, machine, step);
  std::vector<std::string> heads;
  const Rule* taken = walker.step(&heads);
  if (const Rule* rule = taken != nullptr ? taken : machine.failed_rule()) moment.rule = rule->name;
  for (const Event& event : machine.log().events)
    moment.events += (moment.events.empty() ? "" : ", ") + event.to_string();
  moment.tree = summary(heads);
  moment.tree_ticks = walker.tree_ticks();
  return moment;
}

}  // namespace

std::vector<Moment> timeline(const Language& language, const Program& program, std::uint64_t head,
                             std::uint64_t tail) {
  const auto start = [&] {
    Walker walker(language, program, program.budget.fuel);
    walker.offer(program.input);
    return walker;
  };
  std::uint64_t steps = 0;
  within(program.budget, [&] {
    for (Walker counting = start(); counting.step() != nullptr;) ++steps;
    return Outcome();
  });
  std::vector<Moment> moments;
  within(program.budget, [&] {
    Walker walker = start();
    for (std::uint64_t step = 0; step <= steps; ++step) {
      if (step < head || steps - step < tail) {
        moments.push_back(observe_step(language, walker, step));
      } else {
        walker.step();
      }
    }
    return Outcome();
  });
  return moments;
}

}  // namespace lockstep
