// lockstep regress: replays case files, and blesses those that changed on purpose.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/reports/junit.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using Status = Result::Status;

/// A typo or a merge conflict must not become the expectation. But a message may be reworded.
bool hides_damage(const Options& options, const CaseFile& file, const Replay& result) {
  return result.status == Replay::Status::changed && result.actual.is_rejection() &&
         !options.bless_rejections && (!file.expected.is_rejection() || file.has_conflict());
}

/// Its message is what became of it: passed, blessed, changed, failed, known, inconclusive, skipped or
/// unreadable.
TestCase replay_file(const Call& call, Supervisor& supervisor, const std::string& path) {
  const Stopwatch clock;
  const auto ended = [&](Status status, const char* word, std::string detail) {
    return TestCase{"regress", path, status, clock.elapsed().count(), word, std::move(detail)};
  };
  std::optional<CaseFile> file;
  const Language* language = nullptr;
  try {
    file = CaseFile::load(path, call.options);
    language = &language_of(call.catalogue, path, call.options);
  } catch (const Abort& wrong) {
    return ended(Status::failed, "unreadable", fmt::format("lockstep: error: {}\n", wrong.what()));
  }
  const Replay result = replay(call, supervisor, *file, *language);
  if (call.options.bless && hides_damage(call.options, *file, result)) {
    return ended(Status::failed, "failed",
                 result.detail + "so it is not blessed; if the error is meant, give --bless-rejections");
  }
  const bool mended = result.status == Replay::Status::mended;
  const bool blessable = result.status == Replay::Status::changed || mended ||
                         (result.status == Replay::Status::passed && !file->expected.ending);
  if (call.options.bless && blessable) {
    write_file(path, file->blessed(result.actual, mended));
    return ended(Status::passed, "blessed",
                 result.detail.empty() ? "+ " + abridged(result.actual.ending_line(), 1'000) : result.detail);
  }
  switch (result.status) {
    case Replay::Status::passed: return ended(Status::passed, "passed", {});
    case Replay::Status::known: return ended(Status::skipped, "known", result.detail);
    case Replay::Status::mended:
    case Replay::Status::changed: return ended(Status::failed, "changed", result.detail);
    case Replay::Status::failed:
      return ended(Status::failed, "failed",
                   result.detail + (call.options.bless ? "so it is not blessed" : ""));
    case Replay::Status::skipped: return ended(Status::skipped, "skipped", result.detail);
    default: return ended(Status::inconclusive, "inconclusive", result.detail);
  }
}

void show(const TestCase& each) {
  if (each.message == "passed") return;
  if (each.status == Status::skipped)
    return print(fmt::format("{} {}: {}\n", each.message, printable(each.name), printable(each.detail)));
  print(fmt::format("{} {}\n{}",
                    painted(each.status == Status::failed ? Colour::red : Colour::yellow, each.message),
                    printable(each.name), indented(each.detail, "  ")));
}

Status overall(const std::vector<TestCase>& cases) {
  const auto any = [&](Status status) { return std::ranges::count(cases, status, &TestCase::status) > 0; };
  if (any(Status::failed)) return Status::failed;
  const bool tested = any(Status::passed) || std::ranges::count(cases, "known", &TestCase::message) > 0;
  return tested && !any(Status::inconclusive) && !interrupted() ? Status::passed : Status::inconclusive;
}

std::string summary(const std::vector<TestCase>& cases, bool can_bless) {
  std::map<std::string, std::size_t> counts;
  for (const TestCase& each : cases) ++counts[each.message];
  std::string text = (interrupted() ? "interrupted: " : "") + counted(cases.size(), "case");
  for (const char* separator = ": "; const auto& [word, count] : counts)
    text += fmt::format("{}{} {}", std::exchange(separator, ", "), count, word);
  return text + (can_bless && counts.contains("changed") ? "; --bless accepts a change\n" : "\n");
}

std::string json_report(const std::vector<TestCase>& cases) {
  Json entries = Json::array();
  for (const TestCase& each : cases) {
    entries.push_back({{"path", each.name},
                       {"status", to_string(each.status)},
                       {"result", each.message},
                       {"detail", each.detail}});
  }
  return json_text({{"format", 1},
                    {"status", to_string(overall(cases))},
                    {"interrupted", interrupted()},
                    {"cases", entries}}) +
         "\n";
}

}  // namespace

Exit commands::regress(const Call& call) {
  const Options& options = call.options;
  if (options.bless && options.has_outside_engine())
    throw Abort("--bless records what our two engines agree on, so it does not go with --against or --exec");
  const std::vector<std::string> paths = find_cases(call, options.operands);
  if (paths.empty())
    throw Abort(fmt::format("no case file was found in {}", fmt::join(options.operands, ", ")));
  if (options.bless && std::ranges::count(paths, "-") > 0) throw Abort("--bless cannot rewrite standard input");
  require_writable({options.junit}, paths);
  Loader loader(call);
  bool has_fault = false;
  for (const std::string& path : paths)
    has_fault = loader.for_case(path).reference.has_fault(options.fault) || has_fault;
  if (!has_fault) require_fault(loader.for_case(paths[0]));
  defer_interrupts();

  Supervisor supervisor(options);
  std::vector<TestCase> cases;
  for (const std::string& path : paths) {
    if (interrupted()) {
      cases.push_back({"regress", path, Status::inconclusive, 0, "not run", "interrupted"});
      continue;
    }
    try {
      cases.push_back(replay_file(loader.for_case(path), supervisor, path));
    } catch (const Diagnostic& wrong) {
      cases.push_back({"regress", path, Status::failed, 0, "unreadable", wrong.what()});
    }
    if (cases.back().message == "unreadable") {
      tell(printable(cases.back().detail));
    } else if (!options.json) {
      show(cases.back());
      flush();
    }
  }
  print(options.json ? json_report(cases) : summary(cases, !options.has_outside_engine()));
  if (!options.junit.empty()) write_file(options.junit, to_junit("lockstep regress", cases));
  if (interrupted()) return Exit::interrupted;
  if (std::ranges::count(cases, "unreadable", &TestCase::message) > 0) return Exit::wrong_call;
  return exit_for(overall(cases));
}

}  // namespace lockstep::cli
