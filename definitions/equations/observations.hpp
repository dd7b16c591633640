// What can be seen of a program from outside: its input and output, and its outcome. Ticks and cells cannot.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep::definitions::equations {

enum class Engine : std::uint8_t { machine, tree };

/// The runs of one program on one engine: one, or with threads those of every schedule. Other threads run on
/// after the program's own has ended, or else any extra tick would give them time to show.
class Observations {
 public:
  Observations(const Language& language, Engine engine, const Program& program);

  /// Whether every run is known to its end.
  bool is_complete() const { return !abandoned_ && std::ranges::all_of(runs_, is_finished); }
  /// Whether it has stopped at a limit, and not only for lack of fuel.
  bool is_abandoned() const { return abandoned_; }
  /// Those that look different.
  const std::vector<Trace>& runs() const { return runs_; }
  /// A run of these that the other program cannot have, with any fuel. Null if none is known.
  const Trace* beyond(const Observations& other) const;

 private:
  static bool is_finished(const Trace& run) { return run.outcome.finished(); }
  void add(Trace run);
  template <class Pool>
  void explore(Pool start);

  std::vector<Trace> runs_;
  bool has_schedules_;
  bool abandoned_ = false;
};

/// Whether the program is likely to be observed to the end, as far as one of its runs tells.
bool is_observable(const Language& language, const Program& program);
/// Whether a run of the program comes to its `hole`.
bool reaches_hole(const Language& language, const Program& context);

}  // namespace lockstep::definitions::equations
