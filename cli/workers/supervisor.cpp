#include "lockstep/cli/workers/supervisor.hpp"

#include <poll.h>
#include <unistd.h>

#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

using Check = std::function<Verdict()>;

Verdict isolated(const Check& check, Seconds patience) {
  const Child::Ending ending = Child([&] {
                                 const Watchdog watchdog(patience);
                                 return serialised(check());
                               }).wait();
  if (ending.result) return verdict_from(*ending.result);
  return interrupted() ? Verdict::vacuous() : ending.failure;
}

}  // namespace

Supervisor::Supervisor(const Options& options) : options_(options) {
  if (!options.against.empty()) against_.emplace(options);
}

Seconds Supervisor::patience() const {
  return against_ ? default_patience : options_.timeout.value_or(default_patience);
}

void Supervisor::stop_engine() {
  if (against_) against_->engine().stop();
}

Result Supervisor::test(const Subject& subject, const Plan& plan, Effort effort) {
  stop_engine();
  effort.patience = patience();
  effort.at_exit = [this] { stop_engine(); };
  Trial trial(subject, plan, against_ ? against_->pipeline(*subject.language) : Trial::Announce());
  const Stopwatch clock;
  const Finding finding = search(trial, effort);
  Result result = trial.result(finding.statistics, finding.hits);
  result.seconds = clock.elapsed().count();
  if (finding.verdict.failed()) {
    const auto minimise = [&](const Supervision& supervision) {
      return trial.counterexample(finding.index, finding.verdict, supervision);
    };
    result.counterexample = shrink_by(minimise, finding.verdict);
    result.counterexample->index = finding.index;
  } else if (interrupted()) {
    result.cut_short = true;
    result.note = "interrupted";
  } else if (plan.exhaustive > 0 && !finding.exhausted) {
    result.cut_short = true;
    result.note = "--tests or --time ended the search before the last program";
  }
  return result;
}

Verdict Supervisor::judge(const Subject& subject, const Program& program) {
  const Check check = [&] { return lockstep::judge(subject, program); };
  return against_ ? check() : isolated(check, patience());
}

Counterexample Supervisor::shrink(const Subject& subject, const Program& program, const Verdict& first) {
  stop_engine();
  return shrink_by(
      [&](const Supervision& supervision) { return minimise(subject, program, first, supervision); }, first);
}

// One process does for all candidates, unless one of them crashes or hangs. Then each gets its own.
Counterexample Supervisor::shrink_by(const std::function<Counterexample(const Supervision&)>& minimise,
                                     const Verdict& first) {
  const Stopwatch clock;
  const auto stop = [&]() -> const char* {
    Watchdog::beat();
    if (interrupted()) return "interrupted";
    return clock.elapsed() > options_.shrink_time ? "it reached the limit of --shrink-time" : nullptr;
  };
  const auto together = [&] {
    const Watchdog watchdog(patience());
    if (against_) against_->engine().hurry();
    const Counterexample found = minimise({.stop = stop});
    stop_engine();
    return serialised(found);
  };
  const auto apart = [&] {
    silence_errors();
    Seconds allowed = patience();
    const auto run = [&](const Check& check) {
      Verdict verdict = isolated(check, allowed);
      if (verdict.kind == "hang") allowed = std::min(allowed, Seconds(0.2));
      return verdict;
    };
    return serialised(minimise({run, stop, false}));
  };
  const auto await = [&](const std::function<std::string()>& body) {
    constexpr int a_while = 3'000;  // milliseconds
    Child child(body);
    if (pollfd ended{child.descriptor(), POLLIN, 0}; poll(&ended, 1, a_while) == 0 && !options_.hunt) {
      write_all(STDERR_FILENO, "shrinking a failure; an interrupt prints the best so far\n");
    }
    return child.wait().result;
  };
  if (against_ || (first.kind != "crash" && first.kind != "hang")) {
    if (const auto found = await(together)) return counterexample_from(*found);
  }
  if (const auto found = await(apart)) return counterexample_from(*found);
  return {.kind = first.kind, .description = first.explanation, .shrink_note = "making the case again crashes"};
}

}  // namespace lockstep::cli
