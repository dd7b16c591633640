// lockstep diff: what a change to a language did.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/cases/keeping.hpp"
#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/reports/html/pages.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/definitions/mutants/changes.hpp"

namespace lockstep::cli {
namespace {

struct KindOfDifference {
  const char* key;
  const char* title;
  std::vector<Counterexample> definitions::Differences::* list;
};
constexpr auto kinds_of_difference =
    std::to_array<KindOfDifference>({{"accepted", "newly accepted", &definitions::Differences::accepted},
                                     {"rejected", "newly rejected", &definitions::Differences::rejected},
                                     {"retyped", "of another type", &definitions::Differences::retyped},
                                     {"changed", "with another result", &definitions::Differences::changed}});

/// The two may have one name, so each has a call of its own.
Call call_for_version(const Call& call, std::size_t operand) {
  Options options = call.options;
  options.operands = {options.operands[operand]};
  return load_call(call.program, std::move(options), Naming::first_language, {});
}

std::string save_difference(const Call& call, const KindOfDifference& kind,
                            const Counterexample::Source& source) {
  const std::string name =
      fmt::format("{}-{:08x}.{}", kind.key, Random::for_case(0, source.text, 0).word() >> 32U, source.language);
  const std::filesystem::path path = folder_for_cases(call, source.language) / name;
  if (!exists(path))
    write_file(path, case_text(fmt::format("A change made this {}.", kind.title), "", source,
                               right_result(call, source)));
  return path;
}

Report test_claims(const Call& call, const Language& language, const Plan& plan, std::uint64_t tests) {
  Report report{.version = LOCKSTEP_VERSION, .seed = plan.seed, .settings = {}, .shard = {}, .properties = {}};
  report.settings.selectors = {language.name()};
  report.settings.tests = tests;
  report.settings.focus = plan.restriction.focus;
  report.add_definitions(call);
  Supervisor supervisor(call.options);
  for (const Property& claim : language.properties) {
    const Subject subject = Subject::of(language, claim);
    if (interrupted()) break;
    Result& result = report.properties.emplace_back(supervisor.test(
        subject, plan, {.tests = tests, .time = {}, .jobs = jobs_of(call.options), .show_progress = true}));
    result.coverage.clear();  // what the change does not need is no gap
    if (!result.counterexample) continue;
    result.counterexample->replay =
        fmt::format("{} check {}{} --seed {} --tests {}", shell_word(call.program), shell_word(subject.name),
                    define_flags(call), plan.seed, result.counterexample->index + 1);
    for (const std::string& name : plan.restriction.focus)
      result.counterexample->replay += " --focus " + shell_word(name);
    if (!call.options.save.empty() && result.counterexample->program)
      result.counterexample->saved = save_case(call, subject.name, *result.counterexample);
  }
  report.interrupted = interrupted();
  return report;
}

std::string text_of_differences(const definitions::Differences& found) {
  std::string text;
  for (const KindOfDifference& kind : kinds_of_difference) {
    text += fmt::format("{}{}\n", kind.title, (found.*kind.list).empty() ? ": none found" : "");
    for (const Counterexample& each : found.*kind.list) text += describe(each) + "\n";
  }
  return printable(text);
}

std::string markup_of_differences(const definitions::Differences& found) {
  std::string markup;
  for (const KindOfDifference& kind : kinds_of_difference) {
    markup += fmt::format("<section><h2>Programs {}</h2>{}", kind.title,
                          (found.*kind.list).empty() ? html::note("None was found.") : "");
    for (const Counterexample& each : found.*kind.list)
      markup += html::listing("Program", each.program->text) + html::side_by_side(each.sides);
    markup += "</section>\n";
  }
  return markup;
}

std::string json_of_differences(const definitions::Differences& found, const Report& report) {
  Json json = Json::parse(to_json(report));
  for (const KindOfDifference& kind : kinds_of_difference) {
    Json& list = json[kind.key] = Json::array();
    for (const Counterexample& each : found.*kind.list) {
      list.push_back(Json::parse(serialised(each)));
      for (const char* internal : {"repeat", "others"}) list.back().erase(internal);
    }
  }
  return json_text(json);
}

}  // namespace

Exit commands::diff(const Call& call) {
  constexpr std::uint64_t usual_tests = 3'000;
  const Options& options = call.options;
  require_writable({options.html});
  const Call older = call_for_version(call, 0);
  const Call newer = call_for_version(call, 1);
  const Language& before = older.catalogue.language(older.options.operands[0]);
  const Language& after = newer.catalogue.language(newer.options.operands[0]);
  const definitions::Document old_text = document_of(older, before.name());
  const definitions::Document new_text = document_of(newer, after.name());
  Plan plan{seed_of(options)};
  plan.restriction.focus = definitions::changed_rules(old_text, new_text, after);
  const std::uint64_t tests = options.tests.value_or(usual_tests);

  defer_interrupts();
  definitions::Differences found =
      definitions::differences_of({before, definitions::changed_rules(new_text, old_text, before)},
                                  {after, plan.restriction.focus}, plan.seed, tests, interrupted);
  bool differs = false;
  for (const KindOfDifference& kind : kinds_of_difference) {
    for (Counterexample& each : found.*kind.list) {
      differs = true;
      if (!options.save.empty()) each.saved = save_difference(newer, kind, *each.program);
    }
  }
  if (!options.json) print(text_of_differences(found));
  flush();

  const Report report = test_claims(newer, after, plan, tests);
  if (options.json) {
    print(json_of_differences(found, report) + "\n");
  } else {
    print(plan.restriction.focus.empty() ? "\n"
                                         : fmt::format("\nthe claims, on programs that use {}\n",
                                                       fmt::join(plan.restriction.focus, ", ")));
    print(table_head(report));
    for (const Result& result : report.properties) print(table_row(result));
    print(conclusion(report, false));
  }
  if (!options.html.empty()) write_file(options.html, check_page(newer, report, markup_of_differences(found)));
  if (report.interrupted) return Exit::interrupted;
  return differs || report.status() == Result::Status::failed ? Exit::counterexample : Exit::held;
}

}  // namespace lockstep::cli
