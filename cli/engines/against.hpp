// The one property that a language has under --against.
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

  /// What the engine makes of a program that takes us `ticks`.
  Reply ask(const Language& language, const Program& program, std::uint64_t ticks);
  /// A failure for a crash, a hang or a rejection; inconclusive for a limit or `unsupported`; else nothing.
  static std::optional<Verdict> without_result(const Reply& reply);

 private:
  Verdict check(const Language& language, const Program& program);

  Engine engine_;
  Property property_;
};

}  // namespace lockstep::cli
