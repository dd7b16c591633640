#include "lockstep/cli/workers/supervisor.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <unistd.h>

#include <bit>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"

namespace lockstep::cli {
namespace {

using Check = std::function<Verdict()>;

constexpr std::size_t most_bugs = 20;
// Steering round the known bugs of an outside engine is slow, so unless told otherwise the search ends sooner.
constexpr std::uint64_t cases_after_a_bug = 15'000;
// In candidates of the shrinker.
constexpr std::size_t cost_of_a_fork = 8;
constexpr std::size_t cost_of_a_request = 8;
constexpr std::size_t cost_of_a_command = 100;
// After --time, shrinking stops at the first, and at the second all else does.
constexpr Seconds grace_to_shrink{4};
constexpr Seconds grace{8.5};

Verdict verdict_of(const Child::Ending& ending) {
  if (ending.result) return verdict_from(*ending.result);
  return interrupted() ? Verdict::vacuous() : ending.failure;
}

Verdict isolated(const Check& check, Seconds patience) {
  return verdict_of(watched([&] { return serialised(check()); }, patience));
}

/// Puts the counterexample, and those that came with it, among the known bugs. Returns how many were new.
std::size_t record(Counterexample found, Result& result, KnownBugs& known,
                   const std::function<void(Counterexample&)>& on_finding) {
  std::vector<Counterexample> all = std::exchange(found.others, {});
  for (Counterexample& other : all) other.index = found.index;
  all.insert(all.begin(), std::move(found));
  // A flaky program is not shrunk, so each would look like a new bug.
  const std::vector<Counterexample> earlier = result.counterexamples();
  const bool flaky_before = std::ranges::any_of(earlier, &Counterexample::flaky);
  known.shrunk_at(all.front().index);
  for (Counterexample& each : all) {
    if (each.bug && !each.flaky) known.learn(*each.bug);
    if (each.repeat || (each.flaky && flaky_before)) {
      ++result.repeats;
    } else {
      if (on_finding) on_finding(each);
      result.add(std::move(each));
    }
  }
  return result.counterexamples().size() - earlier.size();
}

/// Why a search that has not failed, or has gone on, ended as it did.
void annotate(Result& result, const Finding& finding, const Plan& plan) {
  if (result.counterexample && !result.kept_going) return;
  if (interrupted()) {
    result.cut_short = true;
    result.note = "interrupted";
  } else if (result.further.size() + 1 >= most_bugs) {
    result.note = fmt::format("stopped at {} bugs", most_bugs);
  } else if (plan.exhaustive > 0 && !finding.exhausted && !result.counterexample) {
    result.cut_short = true;
    result.note = "--tests or --time ended the search before the last program";
  } else if (finding.may_hang) {
    result.cut_short = true;
    result.note = "a case may hang, and --time left no time to make sure";
  } else if (finding.too_slow) {
    result.cut_short = true;
    result.note = "gave up: several cases exceed the limit of --timeout";
  } else if (finding.hopeless) {
    result.note = "gave up: most cases are inconclusive";
  } else if (result.repeats > 0) {
    result.note = counted(result.repeats, "more failure") + " like those reported";
  }
}

}  // namespace

Supervisor::Supervisor(const Options& options) : options_(options) {
  if (options.has_outside_engine()) against_.emplace(options);
}

Seconds Supervisor::patience() const {
  return against_ ? default_patience : options_.timeout.value_or(default_patience);
}

bool Supervisor::can_hang(const Language* language) const {
  return against_ || language == nullptr || language->signature.owned.empty();
}

void Supervisor::stop_engine() {
  if (against_) against_->engine().stop();
}

void Supervisor::prepare(Effort& effort, const Plan& plan) {
  stop_engine();
  effort.patience = patience();
  effort.may_give_up = !against_ && !options_.hunt && plan.exhaustive == 0;
  effort.takes_stretches = !against_;
  if (!against_) return;
  effort.at_exit = [this] { stop_engine(); };
  effort.be_patient = [this] { against_->engine().be_patient(true); };
  against_->engine().be_patient(false);
  constexpr Seconds a_batch{0.25};
  if (plan.keep_going) effort.chunk /= 4;  // each failure wastes the rest of every worker's batch
  const double cases = a_batch / std::max(against_->engine().pace(), Seconds(1e-6));
  effort.chunk = std::bit_floor(std::clamp<std::uint64_t>(static_cast<std::uint64_t>(cases), 1, effort.chunk));
}

Result Supervisor::test(const Subject& subject, const Plan& plan, Effort effort, const KnownBugs& known,
                        const std::function<void(Counterexample&)>& on_finding) {
  prepare(effort, plan);
  effort.can_hang = can_hang(subject.language);
  Trial trial(subject, plan, against_ ? against_->pipeline(*subject.language) : Trial::Announce());
  trial.known() = known;
  const bool keeps_going = plan.keep_going && subject.language != nullptr;
  const std::uint64_t usual_tests = against_ && !options_.tests ? effort.tests.value_or(0) : 0;
  Finding finding;
  Result found;
  // A hunt has its time for the search alone, and measures how small the result gets.
  const std::optional<Seconds> time = options_.hunt ? std::nullopt : effort.time;
  const Stopwatch whole;
  std::optional<Deadline> deadline;
  if (time) deadline.emplace(*time + grace);
  for (search(trial, effort, finding); finding.verdict.failed(); search(trial, effort, finding)) {
    const Stopwatch clock;
    const auto minimise = [&](const Supervision& supervision) {
      return trial.counterexample(finding.index, finding.verdict, supervision);
    };
    if (time) time_to_shrink_ = *time + grace_to_shrink - whole.elapsed();
    Counterexample shrunk = shrink_by(minimise, finding.verdict);
    time_to_shrink_.reset();
    shrunk.index = finding.index;
    const bool can_steer = shrunk.program || shrunk.repeat;
    const bool is_new = record(std::move(shrunk), found, trial.known(), on_finding) > 0;
    if (!is_new) finding.spent += clock.elapsed();
    if (is_new && time) *effort.time -= clock.elapsed();
    if (is_new && usual_tests > 0) effort.tests = std::min(usual_tests, finding.index + cases_after_a_bug);
    if ((found.counterexample && !keeps_going) || !can_steer || found.further.size() + 1 >= most_bugs) break;
  }
  // With no failure to shrink, only a case that does not end can have used up the grace.
  if (deadline && interrupted() && !found.counterexample) finding.may_hang = true;
  deadline.reset();
  Result result = trial.result(finding.statistics, finding.hits, found.counterexample || interrupted());
  result.seconds = finding.spent.count();
  result.counterexample = std::move(found.counterexample);
  result.further = std::move(found.further);
  result.repeats = found.repeats + finding.repeats;
  result.kept_going = plan.keep_going;
  annotate(result, finding, plan);
  return result;
}

Verdict Supervisor::judge(const Subject& subject, const Program& program) {
  const Check check = [&] { return lockstep::judge(subject, program); };
  if (!against_) {
    Verdict verdict = verdict_of(watched_twice([&] { return serialised(check()); }, patience()));
    if (verdict.kind != "hang" || can_hang(subject.language)) return verdict;
    return Verdict::after({Outcome::Kind::limit, "the check exceeds the limit of --timeout"}, 0);
  }
  return against_->with_second_chance(check, [](const Verdict& verdict) { return verdict.kind == "hang"; });
}

Counterexample Supervisor::shrink(const Subject& subject, const Program& program, const Verdict& first,
                                  const Aim& aim) {
  stop_engine();
  return shrink_by(
      [&](const Supervision& supervision) { return minimise(subject, program, first, supervision, aim); },
      first);
}

Counterexample Supervisor::shrink_together(const Minimise& minimise, Supervision supervision) {
  const Watchdog watchdog(patience());
  if (against_) {
    const auto doing = [this](Engine::Task task) {
      return [this, task](const Check& check) {
        against_->engine().set_task(task);
        return check();
      };
    };
    supervision.run = doing(Engine::Task::shrinking);
    supervision.confirm = doing(Engine::Task::confirming);
    supervision.can_confirm = [] { return !interrupted(); };
    const bool is_quick = options_.exec.empty() && against_->engine().pace() < Seconds(0.05);
    supervision.cost = is_quick ? cost_of_a_request : cost_of_a_command;
  }
  Counterexample found = minimise(supervision);
  stop_engine();
  return found;
}

Counterexample Supervisor::shrink_apart(const Minimise& minimise, Supervision supervision,
                                        const Verdict& first) const {
  silence_errors();
  bool hasty = first.kind == "hang";
  supervision.run = [&](const Check& check) {
    Verdict verdict = isolated(check, hasty ? std::min(patience(), Seconds(0.2)) : patience());
    verdict.presumed = verdict.kind == "hang";
    hasty = hasty || verdict.presumed;
    return verdict;
  };
  supervision.confirm = [&](const Check& check) { return isolated(check, ample(patience())); };
  supervision.can_confirm = [] { return !interrupted(); };
  supervision.engines_are_safe = false;
  supervision.cost = cost_of_a_fork;
  return minimise(supervision);
}

// One process does for all candidates, unless one of them crashes or hangs. Then each gets its own.
Counterexample Supervisor::shrink_by(const Minimise& minimise, const Verdict& first) {
  const Stopwatch clock;
  const auto stop = [&]() -> const char* {
    Watchdog::beat();
    if (time_to_shrink_ && clock.elapsed() > *time_to_shrink_) return "it reached the limit of --time";
    if (interrupted()) return "interrupted";
    return clock.elapsed() > options_.shrink_time ? "it reached the limit of --shrink-time" : nullptr;
  };
  const auto await = [&](const std::function<Counterexample()>& body) {
    constexpr int a_while = 3'000;  // milliseconds
    Child child([&] { return serialised(body()); });
    if (pollfd ended{child.descriptor(), POLLIN, 0}; poll(&ended, 1, a_while) == 0 && !options_.hunt) {
      write_all(STDERR_FILENO, "shrinking a failure; an interrupt prints the best so far\n");
    }
    return child.wait().result;
  };
  if (against_ || (first.kind != "crash" && first.kind != "hang")) {
    if (const auto found = await([&] { return shrink_together(minimise, {.stop = stop}); }))
      return counterexample_from(*found);
  }
  if (const auto found = await([&] { return shrink_apart(minimise, {.stop = stop}, first); }))
    return counterexample_from(*found);
  return {.kind = first.kind, .description = first.explanation, .shrink_note = "making the case again crashes"};
}

}  // namespace lockstep::cli
