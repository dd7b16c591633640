#include "lockstep/properties/runner/result.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/wire.hpp"

namespace lockstep {
namespace {

void tally(Statistics::Histogram& histogram, std::uint64_t value) {
  ++histogram[std::min<std::size_t>(std::bit_width(value), histogram.size() - 1)];
}

}  // namespace

const std::vector<std::pair<const char*, std::uint64_t Statistics::*>>& Statistics::counts() {
  static const std::vector<std::pair<const char*, std::uint64_t Statistics::*>> all{
      {"tests", &Statistics::tests},
      {"vacuous", &Statistics::vacuous},
      {"timeouts", &Statistics::timeouts},
      {"limits", &Statistics::limits},
      {"values", &Statistics::values},
      {"runtime_errors", &Statistics::runtime_errors},
      {"linearity_errors", &Statistics::linearity_errors},
      {"other_errors", &Statistics::other_errors},
      {"total_size", &Statistics::total_size},
      {"total_ticks", &Statistics::total_ticks},
      {"parameters", &Statistics::parameters},
      {"parameters_used", &Statistics::parameters_used},
      {"dropped", &Statistics::dropped},
      {"premises_met", &Statistics::premises_met},
      {"premises_met_trivially", &Statistics::premises_met_trivially},
      {"outlasted", &Statistics::outlasted}};
  return all;
}

void Statistics::record(const Verdict& verdict, std::size_t size) {
  const auto count = [](std::uint64_t& counter, bool condition) { counter += condition ? 1 : 0; };
  ++tests;
  count(vacuous, verdict.status == Verdict::Status::vacuous);
  count(timeouts, verdict.status == Verdict::Status::timeout);
  count(limits, verdict.status == Verdict::Status::limit);
  if (verdict.outcome) {
    count(values, verdict.outcome->kind == Outcome::Kind::value);
    count(runtime_errors, verdict.outcome->is(errors::runtime));
    count(linearity_errors, verdict.outcome->is(errors::linearity));
    count(other_errors, verdict.outcome->kind == Outcome::Kind::error &&
                            !verdict.outcome->is(errors::runtime) && !verdict.outcome->is(errors::linearity));
  }
  count(premises_met, verdict.premises != Verdict::Premises::none);
  count(premises_met_trivially, verdict.premises == Verdict::Premises::trivial);
  count(outlasted, verdict.is_outlasted);
  total_size += size;
  total_ticks += verdict.ticks;
  tally(sizes, size);
  tally(ticks, verdict.ticks);
}

bool Statistics::is_hopeless() const {
  // More than half by four standard deviations. The smallest programs come first and seldom meet a premise, so
  // that many vacuous cases say nothing of the rest.
  constexpr std::uint64_t smallest = 100;
  const auto sample = static_cast<double>(tests);
  return dropped > smallest + (tests / 2) ||
         static_cast<double>(2 * inconclusive()) >
             sample + (4 * std::sqrt(sample)) + static_cast<double>(std::min(vacuous, smallest));
}

Statistics& Statistics::operator+=(const Statistics& more) {
  for (const auto& [name, count] : counts()) this->*count += more.*count;
  std::ranges::transform(sizes, more.sizes, sizes.begin(), std::plus());
  std::ranges::transform(ticks, more.ticks, ticks.begin(), std::plus());
  return *this;
}

Counterexample::Source Counterexample::Source::of(const Language& language, const Program& program,
                                                  bool unchecked) {
  const std::size_t size = program.term.size();
  const std::span<const Nat> schedule = program.input.schedule().entries();
  const bool has_threads = language.signature.abilities.spawns || !schedule.empty();
  return {language.name(),
          print(program.term),
          to_wire(program.term),
          decimals(program.input.rest()),
          program.budget.fuel,
          size,
          size,
          unchecked,
          has_threads ? std::optional(decimals(schedule)) : std::nullopt,
          language.target() != nullptr && !language.is_instance(program.term) ? language.target()->text(program)
                                                                              : ""};
}

std::vector<Counterexample> Result::counterexamples() const {
  std::vector<Counterexample> all = further;
  if (counterexample) all.insert(all.begin(), *counterexample);
  return all;
}

void Result::add(Counterexample found) {
  if (counterexample) {
    further.push_back(std::move(found));
  } else {
    counterexample = std::move(found);
  }
}

std::string Result::caveat() const {
  std::vector<std::string> parts;
  if (!absent.empty() && !counterexample)
    parts.push_back(fmt::format("no program with `{}` was found", fmt::join(absent, "` or `")));
  if (const std::uint64_t met = statistics.premises_met; met > 0 && !counterexample)
    parts.push_back(fmt::format("{:.0f}% met the premises, {:.0f}% not trivially", 100 * statistics.mean(met),
                                100 * statistics.mean(met - statistics.premises_met_trivially)));
  if (statistics.outlasted > 0 && !counterexample)
    parts.push_back(fmt::format("it did not end on {} where the first engine did{}",
                                plural(statistics.outlasted, "program"),
                                unending.empty() ? "" : ", such as `" + unending + "`"));
  if (statistics.dropped > 0)
    parts.push_back(plural(statistics.dropped, "more program") + " met the type checker's limit");
  return fmt::to_string(fmt::join(parts, "; "));
}

Result::Status Result::status() const {
  if (counterexample) return Status::failed;
  if (skipped) return Status::skipped;
  const std::uint64_t excused = exhaustive ? statistics.vacuous : 0;
  const bool meaningful =
      statistics.tests > excused && 2 * (statistics.inconclusive() - excused) <= statistics.tests - excused;
  return meaningful && !cut_short && absent.empty() && 10 * statistics.dropped <= statistics.tests &&
                 20 * statistics.outlasted <= statistics.tests
             ? Status::passed
             : Status::inconclusive;
}

}  // namespace lockstep
