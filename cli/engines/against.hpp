// The one property that a language has under --against and --exec.
#pragma once

#include "lockstep/cli/engines/engine.hpp"
#include "lockstep/properties/runner/trial.hpp"

namespace lockstep::cli {

/// Someone else's engine gives what both of ours do, on the programs that ours finish.
class Against {
 public:
  explicit Against(const Options& options);
  Against(const Against&) = delete;
  Against& operator=(const Against&) = delete;

  Engine& engine() { return engine_; }
  /// LANG/against. It points into this object.
  Subject subject(const Language& language) const { return Subject::of(language, property_); }
  /// Sends a batch ahead, so that the engine need not wait for us between programs.
  Trial::Announce pipeline(const Language& language);

  /// Why a program that we finish so cannot be sent, or null. A tool that only prints has no way to tell of an
  /// error.
  const char* obstacle(const Language& language, const Program& program, const Outcome& ours) const;
  /// Whether it has no way to be told the program's schedule.
  bool ignores_schedule(const Program& program) const {
    return only_prints_ && !program.input.schedule().entries().empty();
  }
  /// Whether such events are compared in this reply: input, output, and each kind of the language's own that
  /// the reply has. An engine may number its cells in its own way, so those of the store are not.
  bool shows(std::string_view event, const Reply& reply) const;
  /// The reply's trace, with those events. Kinds that `ours` lacks are left out.
  Trace trace_of(const Reply& reply, const Trace& ours) const;
  /// What the engine makes of a program that takes us `ticks`.
  Reply ask(const Language& language, const Program& program, std::uint64_t ticks);
  /// A failure for a crash, a hang or a rejection; inconclusive for a limit or `unsupported`; else nothing.
  std::optional<Verdict> without_result(const Reply& reply, const Language& language,
                                        const Program& program) const;

  /// Returns `attempt()`; or, if that `hangs`, what it gives with ample time.
  template <class Attempt, class Hangs>
  auto with_second_chance(const Attempt& attempt, const Hangs& hangs) {
    engine_.be_patient(false);
    auto result = attempt();
    if (!hangs(result)) return result;
    engine_.be_patient(true);
    return attempt();
  }

 private:
  Trace shown(Trace trace, const Reply& reply) const;
  Verdict check(const Language& language, Program program);

  bool only_prints_;
  bool has_target_;
  Engine engine_;
  Property property_;
};

}  // namespace lockstep::cli
