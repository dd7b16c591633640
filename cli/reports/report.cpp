#include "lockstep/cli/reports/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/html/pages.hpp"
#include "lockstep/cli/reports/junit.hpp"
#include "lockstep/cli/system/files.hpp"

namespace lockstep::cli {
namespace {

using Status = Result::Status;

std::vector<TestCase> test_cases(const Report& report) {
  std::vector<TestCase> cases;
  for (const Result& result : report.properties) {
    const std::string group = result.name.substr(0, result.name.find('/'));
    if (!result.counterexample)
      cases.push_back({group, result.name, result.status(), result.seconds,
                       result.caveat().empty() ? result.note : result.caveat()});
    for (std::size_t number = 0; const Counterexample& found : result.counterexamples()) {
      const bool is_first = ++number == 1;
      cases.push_back({group, is_first ? result.name : fmt::format("{} (bug {})", result.name, number),
                       Status::failed, is_first ? result.seconds : 0, found.description,
                       fmt::format("seed {}\n{}", report.seed, describe(found))});
    }
    for (const auto& [path, reason] : result.known)
      cases.push_back({group, path, Status::skipped, 0, "known: " + reason});
  }
  return cases;
}

}  // namespace

void Report::add_definitions(const Call& call) {
  for (const Definition& each : call.definitions)
    definitions.push_back({each.name(), each.path, each.digest(), each.warnings});
}

Status Report::status() const {
  const auto any = [&](Status wanted) { return std::ranges::count(properties, wanted, &Result::status) > 0; };
  if (any(Status::failed)) return Status::failed;
  return any(Status::passed) && !any(Status::inconclusive) && !interrupted ? Status::passed
                                                                           : Status::inconclusive;
}

std::vector<std::string> Report::warnings() const {
  std::vector<std::string> all;
  for (const Defined& each : definitions) std::ranges::copy(each.warnings, std::back_inserter(all));
  // A failure cuts its property short, so a gap would mean nothing.
  if (status() == Status::failed || interrupted) return all;
  constexpr auto gaps =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"rule ", "never fired: rule"},
                                                                    {"typing ", "never used: typing rule"},
                                                                    {"form ", "never generated: form"},
                                                                    {"run ", "never run: form"},
                                                                    {"helper ", "never used: helper"},
                                                                    {"relation ", "never used: rule"},
                                                                    {"frame ", "never entered: frame"},
                                                                    {"clause ", "never used: clause"}});
  const std::vector<LanguageSummary> languages = summarise(*this);
  for (const auto& [kind, words] : gaps) {
    for (const LanguageSummary& language : languages) {
      for (const auto& [probe, hits] : language.coverage) {
        if (hits == 0 && probe.starts_with(kind))
          all.push_back(fmt::format("{} {} of {}", words, short_name(probe, language.name), language.name));
      }
    }
  }
  return all;
}

std::string short_name(const std::string& probe, const std::string& language) {
  std::string name = probe.substr(probe.find(' ') + 1);
  if (name.starts_with(language + "/")) name.erase(0, language.size() + 1);
  const std::size_t colon = probe.starts_with("frame ") ? name.find(": ") : std::string::npos;
  return colon == std::string::npos ? name : "‹" + name.substr(colon + 2) + "›";
}

std::string Report::tally() const {
  std::string text;
  for (const Status each : {Status::failed, Status::inconclusive, Status::passed, Status::skipped}) {
    const auto count = std::ranges::count(properties, each, &Result::status);
    if (count > 0) text += fmt::format("{}{} {}", text.empty() ? "" : ", ", count, to_string(each));
  }
  return text;
}

std::vector<LanguageSummary> summarise(const Report& report) {
  std::vector<LanguageSummary> languages;
  for (const Result& result : report.properties) {
    if (result.coverage.empty() || result.statistics.tests == 0) continue;
    const std::string name = result.name.substr(0, result.name.find('/'));
    if (languages.empty() || languages.back().name != name) languages.push_back({name});
    LanguageSummary& language = languages.back();
    language.statistics += result.statistics;
    for (const auto& [probe, hits] : result.coverage) language.coverage[probe] += hits;
  }
  return languages;
}

Exit publish(const Call& call, const Report& report) {
  const Options& options = call.options;
  print(options.json ? to_json(report) + "\n" : conclusion(report, options.coverage));
  if (!options.junit.empty()) write_file(options.junit, to_junit("lockstep check", test_cases(report)));
  if (!options.html.empty()) write_file(options.html, check_page(call, report));
  return report.interrupted ? Exit::interrupted : exit_for(report.status());
}

}  // namespace lockstep::cli
