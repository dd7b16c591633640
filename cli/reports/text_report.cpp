// The report of `check` for a terminal or a log.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using Status = Result::Status;
constexpr std::size_t name_width = 28;
constexpr std::size_t page_width = 110;

Colour colour_of(Status status) {
  constexpr std::array colours{Colour::green, Colour::red, Colour::yellow, Colour::faint};
  return colours.at(static_cast<std::size_t>(status));
}

std::string percent(std::uint64_t part, std::uint64_t whole) {
  return fmt::format("{:.1f}%",
                     whole == 0 ? 0 : 100.0 * static_cast<double>(part) / static_cast<double>(whole));
}

/// "7", "12k", "3.4M".
std::string rounded(std::uint64_t count) {
  if (count < 10'000) return std::to_string(count);
  if (count < 1'000'000) return std::to_string(count / 1'000) + "k";
  return fmt::format("{:.1f}M", static_cast<double>(count) / 1e6);
}

/// A label, and items that wrap beside it.
std::string paragraph(std::string_view label, const std::vector<std::string>& items) {
  constexpr std::size_t margin = 14;
  std::string text;
  std::string line = padded("  " + std::string(label), margin);
  for (const std::string& item : items) {
    if (count_characters(line) + count_characters(item) >= page_width)
      text += std::exchange(line, std::string(margin, ' ')) + "\n";
    line += " " + item + (&item == &items.back() ? "" : ",");
  }
  return printable(text + line) + "\n";
}

std::vector<std::string> quantiles(const Statistics& statistics, const Statistics::Histogram& histogram,
                                   std::uint64_t total) {
  std::vector<std::string> items{fmt::format("mean {:.1f}", statistics.mean(total))};
  std::uint64_t below = 0;
  for (std::size_t bucket = 0; bucket + 1 < histogram.size() && below < statistics.tests; ++bucket) {
    below += histogram[bucket];
    if (bucket % 2 == 0 && bucket > 0 && items.size() < 6)
      items.push_back(fmt::format("{} below {}", percent(below, statistics.tests), 1U << bucket));
  }
  return items;
}

std::vector<std::string> outcomes(const Statistics& s) {
  const std::array<std::pair<const char*, std::uint64_t>, 6> kinds{{{"value", s.values},
                                                                    {"runtime error", s.runtime_errors},
                                                                    {"linearity error", s.linearity_errors},
                                                                    {"other error", s.other_errors},
                                                                    {"timeout", s.timeouts},
                                                                    {"limit", s.limits}}};
  std::uint64_t runs = 0;
  for (const auto& [name, count] : kinds) runs += count;
  std::vector<std::string> items;
  for (const auto& [name, count] : kinds) {
    if (count > 0) items.push_back(percent(count, runs) + " " + name);
  }
  return items;
}

std::string coverage_of(const LanguageSummary& language) {
  const Statistics& s = language.statistics;
  std::string text = fmt::format("\n{} in {}\n", painted(Colour::bold, printable(language.name) + " coverage"),
                                 counted(s.tests, "case"));
  text += paragraph("sizes", quantiles(s, s.sizes, s.total_size)) +
          paragraph("ticks", quantiles(s, s.ticks, s.total_ticks));
  if (s.values + s.runtime_errors + s.linearity_errors + s.other_errors > 0)
    text += paragraph("outcomes", outcomes(s));
  text += paragraph("parameters", {percent(s.parameters_used, s.parameters) + " used"});
  for (const std::string_view kind : {"form", "typing", "helper", "relation", "rule", "frame", "clause"}) {
    std::vector<std::string> items;
    for (const auto& [probe, hits] : language.coverage) {
      if (probe.starts_with(kind)) items.push_back(short_name(probe, language.name) + " " + rounded(hits));
    }
    if (!items.empty()) text += paragraph(kind == "typing" ? "typing" : std::string(kind) + "s", items);
  }
  std::vector<std::string> missed;
  for (const auto& [probe, hits] : language.coverage) {
    if (hits == 0) missed.push_back((missed.empty() ? "never hit: " : "") + probe);
  }
  return missed.empty() ? text : text + painted(Colour::yellow, paragraph("warning:", missed));
}

std::string heading_of(std::uint64_t seed, const std::string& property, const Counterexample& found,
                       const std::string& which) {
  return fmt::format("\nseed {}: {} at case {}{}\n", seed, painted(Colour::red, printable(property) + " fails"),
                     grouped(found.index + 1), which);
}

/// One fault often breaks many properties with one program, which is shown once.
std::string failures_of(const Report& report) {
  std::string text;
  std::map<std::string, std::string> shown;
  for (const Result& result : report.properties) {
    const std::vector<Counterexample> all = result.counterexamples();
    for (std::size_t number = 0; Counterexample found : all) {
      const std::string which = all.size() > 1 ? fmt::format(" (bug {} of {})", ++number, all.size()) : "";
      text += heading_of(report.seed, result.name, found, which);
      if (found.is_shown) {
        text += fmt::format("  shown above: {}\n",
                            printable(abridged(found.program ? found.program->text : found.description, 100)));
        continue;
      }
      if (found.program) {
        std::string whole = found.program->language + found.program->text + describe(found.sides);
        for (const std::string& n : found.program->input) whole += "," + n;
        for (const std::string& n : found.program->schedule.value_or(std::vector<std::string>()))
          whole += ";" + n;
        if (const auto [first, is_new] = shown.try_emplace(whole, result.name); !is_new) {
          text += fmt::format("  with the program of {}\n", printable(first->second));
          found.program.reset();
          found.sides = {};
        }
      }
      text += describe(found);
    }
  }
  return text;
}

std::string known_cases_of(const Report& report) {
  std::string text;
  for (const Result& result : report.properties) {
    for (const auto& [path, reason] : result.known)
      text += fmt::format("{} {}: {}\n", painted(Colour::yellow, "known"), printable(path), printable(reason));
  }
  return text.empty() ? text : "\n" + text;
}

/// For the last line.
std::string first_warnings(const Report& report) {
  constexpr std::size_t few = 3;
  const std::vector<std::string> all = report.warnings();
  if (all.empty()) return {};
  std::string text = fmt::format("; {}: {}", counted(all.size(), "warning"),
                                 fmt::join(std::span(all).first(std::min(few, all.size())), "; "));
  return painted(Colour::yellow,
                 printable(all.size() > few ? text + "; --coverage or --json names the rest" : text));
}

}  // namespace

std::string failure_text(std::uint64_t seed, const std::string& property, const Counterexample& found) {
  return heading_of(seed, property, found, "") + describe(found) + "\n";
}

std::string table_head(const Report& report) {
  std::string text = fmt::format("seed {}", report.seed);
  if (report.shard.count > 1) text += fmt::format(", shard {}/{}", report.shard.index, report.shard.count);
  if (!report.settings.fault.empty()) text += ", with the fault " + printable(report.settings.fault);
  for (const auto& [name, path, digest, warnings] : report.definitions) {
    if (!path.empty()) text += printable(fmt::format(", {} from {}", name, path));
  }
  return text + "\n\n" +
         painted(Colour::faint,
                 fmt::format("{}{:<13}{:>10}{:>11}{:>12}{:>14}{:>8}", padded("property", name_width), "status",
                             "cases", "mean size", "mean ticks", "inconclusive", "time")) +
         "\n";
}

std::string table_row(const Result& result) {
  const Statistics& s = result.statistics;
  std::string row = padded(printable(result.name) + " ", name_width) +
                    painted(colour_of(result.status()), padded(to_string(result.status()), 13));
  if (!result.skipped) {
    row +=
        fmt::format("{:>10}{:>11.1f}{:>12.1f}{:>14}{:>7.2f}s", grouped(result.tests), s.mean(s.total_size),
                    s.mean(s.total_ticks), grouped(std::min(s.inconclusive(), result.tests)), result.seconds);
  }
  for (const std::string& note : {result.note, result.caveat()})
    row += note.empty() ? "" : "  " + printable(note);
  return row + "\n";
}

namespace {

/// A pass says little of a typing rule that fewer than one case in 200 needed.
std::string hardly_needed(const Report& report) {
  std::string text;
  for (const LanguageSummary& language : summarise(report)) {
    std::string rare;
    for (const auto& [probe, hits] : language.coverage) {
      if ((probe.starts_with("typing ") || probe.starts_with("helper ")) && hits > 0 &&
          200 * hits < language.statistics.tests)
        rare += fmt::format("{}{} ({})", rare.empty() ? "" : ", ", short_name(probe, language.name),
                            counted(hits, "use"));
    }
    if (!rare.empty())
      text += fmt::format("\nhardly ever needed in {}: {}; see --focus\n", language.name, rare);
  }
  return report.status() == Result::Status::passed && report.settings.focus.empty() ? text : "";
}

}  // namespace

std::string conclusion(const Report& report, bool with_coverage) {
  std::string text;
  if (with_coverage) {
    for (const LanguageSummary& language : summarise(report)) text += coverage_of(language);
  }
  const std::string verdict =
      painted(colour_of(report.status()), report.interrupted ? "interrupted" : to_string(report.status()));
  return text + known_cases_of(report) + failures_of(report) + hardly_needed(report) +
         fmt::format("\n{} with seed {}: {}{}\n", verdict, report.seed, report.tally(), first_warnings(report));
}

}  // namespace lockstep::cli
