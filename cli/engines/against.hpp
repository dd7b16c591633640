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

  /// Whether a program that ends so can be sent. A tool that only prints has no way to tell of an error.
  bool can_send(const Outcome& ours) const;
  /// Whether the engine tells of such events.
  bool shows(std::string_view event) const;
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
  Trace shown(Trace trace) const;
  Verdict check(const Language& language, const Program& program);

  bool only_prints_;
  Engine engine_;
  Property property_;
};

}  // namespace lockstep::cli
