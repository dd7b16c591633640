#include "lockstep/cli/mutation/suite.hpp"

#include <fmt/format.h>

#include <filesystem>

#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using definitions::Behaviour;
using definitions::Notice;

/// Fails where the case expects something else.
Verdict held_to(const Expectation& expected, const Expectation& actual) {
  constexpr std::size_t width = 120;
  const std::vector<Expectation::Change> changes = expected.changes_to(actual);
  if (changes.empty()) return {};
  return mismatch(
      {"case", "mutant", {{abridged(changes[0].before, width), abridged(changes[0].after, width), true}}});
}

Notice noticing(const SuiteCase& own, Notice notice, const Verdict& verdict) {
  if (!verdict.failed()) return {};
  notice.witness = {.kind = verdict.kind,
                    .description = verdict.explanation,
                    .program = own.source,
                    .sides = verdict.sides,
                    .saved = own.file.name};
  return notice;
}

}  // namespace

std::optional<SuiteCase> SuiteCase::of(const Language& original, CaseFile file) {
  SuiteCase own{std::move(file), {}};
  own.claim = own.file.property.substr(own.file.property.find('/') + 1);
  CaseFile unchecked = own.file;
  unchecked.unchecked = true;
  try {
    own.source = Counterexample::Source::of(original, unchecked.program(original), own.file.unchecked);
    const Behaviour run = Behaviour::of_run(original, own.file.program(original));
    if (!run.can_be_expected()) return {};
    // Or each mutant that loops would run for the ten million ticks that a case has by default.
    if (run.trace.outcome.finished()) {
      Program frugal = run.program;
      frugal.budget = case_budget(std::min(frugal.budget.fuel, far_more_fuel(run.trace.ticks)));
      own.file.budget.fuel = frugal.budget.fuel;
      if (Behaviour::of_run(original, frugal).can_be_expected()) own.file.budget = frugal.budget;
    }
  } catch (const Rejection&) {
    if (!own.file.expected.is_rejection()) return {};
  }
  return own.notice(original).witness ? std::nullopt : std::optional(std::move(own));
}

Notice SuiteCase::notice(const Language& mutated) const try {
  const Behaviour run = Behaviour::of_run(mutated, file.program(mutated));
  if (run.kind == Behaviour::Kind::unknown) return {};
  const auto property = std::ranges::find(mutated.properties, claim, &Property::name);
  if (property != mutated.properties.end() && property->admits(mutated, run.program.term)) {
    if (const Verdict verdict = definitions::judge_claim(mutated, *property, run.program); verdict.failed())
      return noticing(*this, {Notice::Status::caught, claim}, verdict);
  }
  if (run.kind != Behaviour::Kind::torn)
    return noticing(*this, {Notice::Status::changed}, held_to(file.expected, Expectation::of(run.trace)));
  const bool is_claimed = std::ranges::count(mutated.properties, "agreement", &Property::name) > 0;
  return noticing(*this,
                  is_claimed ? Notice{Notice::Status::caught, "agreement"} : Notice{Notice::Status::changed},
                  mismatch(run.engines));
} catch (const Rejection& rejection) {
  const Expectation expected = file.expected.ending ? file.expected : Expectation{"any result", {}};
  return noticing(*this, {Notice::Status::changed}, held_to(expected, Expectation::of(rejection)));
}

std::vector<SuiteCase> read_suite(const Call& call, const Language& original, Score& score) {
  const std::string& folder = call.options.suite;
  if (std::error_code ignored; !std::filesystem::exists(folder, ignored))
    throw Abort(fmt::format("cannot read the suite {}: there is no such folder", folder));
  std::vector<SuiteCase> cases;
  for (const std::string& path : find_cases(call, {folder})) {
    const Language* language = find_language(call.catalogue, path, call.options);
    if (language == nullptr && !origin_for(call, path)) pass_over(path, "its extension names no language");
    if (interrupted() || language == nullptr || language->name() != original.name()) continue;
    const CaseFile file = CaseFile::load(path, call.options);
    if (std::optional<SuiteCase> own = SuiteCase::of(original, file)) {
      cases.push_back(*std::move(own));
    } else if (file.known.empty()) {
      score.warnings.push_back(
          fmt::format("{} is left out, because it does not pass on the original: see `regress`", path));
    }
  }
  if (cases.empty() && !interrupted())
    score.warnings.push_back(fmt::format("{} has no case of {} that passes", folder, original.name()));
  std::ranges::sort(cases, {}, [](const SuiteCase& own) { return std::pair(own.size(), own.file.name); });
  return cases;
}

Notice first_notice(const std::vector<SuiteCase>& cases, const Language& mutated,
                    const definitions::Watch& watch) {
  for (const SuiteCase& own : cases) {
    if (watch.stop()) break;
    const Verdict* fatal = watch.step();
    const Notice notice =
        fatal != nullptr ? noticing(own, {Notice::Status::caught}, *fatal) : own.notice(mutated);
    if (notice.witness) return notice;
  }
  return {};
}

}  // namespace lockstep::cli
