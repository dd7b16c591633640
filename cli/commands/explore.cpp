// lockstep explore: every behaviour of a program, over a set of answers to `input` and every schedule.
#include <fmt/format.h>

#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/reports/graph.hpp"
#include "lockstep/cli/reports/html/pages.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::cli {
namespace {

Json json_of(const Exploration& graph, const Behaviours& behaviours) {
  Json json = {{"format", 1},
               {"agree", !graph.mismatch},
               {"complete", graph.complete()},
               {"diverges", behaviours.diverges()},
               {"states", graph.states},
               {"values", Json::array()},
               {"errors", Json::array()},
               {"edges", graph.edges.size()},
               {"tapes", Json::array()}};
  for (const Behaviours::Reached& reached : behaviours.outcomes) {
    const Outcome& outcome = reached.outcome;
    json[outcome.kind == Outcome::Kind::value ? "values" : "errors"].push_back(outcome.text);
    json["tapes"].push_back({{"outcome", outcome.to_string()}, {"input", decimals(reached.tape)}});
    if (graph.has_threads) json["tapes"].back()["schedule"] = decimals(reached.schedule);
  }
  const auto add_loop = [&](const std::string& name, const std::optional<Path>& path) {
    if (path) json[name] = decimals(path->tape);
    if (path && graph.has_threads) json[name + "_schedule"] = decimals(path->schedule);
  };
  add_loop("silent_loop", behaviours.silent_loop);
  add_loop("io_loop", behaviours.io_loop);
  if (!graph.cut.empty()) json["cut"] = graph.cut;
  return json;
}

std::string text_of(const Language& language, const Exploration& graph, const Behaviours& behaviours) {
  const auto rows = findings(graph, behaviours);
  std::size_t width = 15;
  for (const auto& [what, tape] : rows) width = std::max(width, count_characters(what));
  std::string text = extent(graph) + "\n";
  if (!rows.empty())
    text += "\n" + painted(Colour::faint, padded("what can happen", width) + "  " + path_heading(graph)) + "\n";
  for (const auto& [what, tape] : rows) text += padded(what, width) + "  " + tape + "\n";
  if (graph.mismatch || !language.has_tree()) return text;
  return text + "\nthe machine and the tree match along every edge\n";
}

}  // namespace

Exit commands::explore(const Call& call) {
  const Options& options = call.options;
  require_writable({options.dot, options.html}, options.operands);
  if (!options.save.empty()) require_folder(options.save);
  const CaseFile file = CaseFile::load(options.operands[0], options);
  const Language& language = language_of(call.catalogue, options.operands[0], options);
  if (!language.has_machine())
    throw Abort(
        fmt::format("explore follows the machine's states, and {} has no reduction rules", language.name()));
  Program program = file.require_program(language);
  Bounds bounds = options.bounds;
  if (!options.html.empty()) bounds.labelled = html::drawn_states;
  if (!options.dot.empty()) bounds.labelled = bounds.states;

  const Exploration graph = lockstep::explore(language, program, bounds);
  const Behaviours behaviours(graph);
  if (!options.dot.empty()) write_file(options.dot, to_dot(graph, behaviours));
  if (!options.html.empty())
    write_file(options.html, explore_page(file.name, language, program, graph, behaviours,
                                          html::rules_of(call, language.name(), options.fault)));
  Json json = options.json ? json_of(graph, behaviours) : Json();
  if (!options.json) print(text_of(language, graph, behaviours));

  if (const auto& mismatch = graph.mismatch) {
    program.input = mismatch->input();
    program.budget.fuel = far_more_fuel(mismatch->steps);
    const bool branches = std::ranges::count(language.properties, "branching", &Property::name) > 0;
    const std::string property = language.name() + (branches ? "/branching" : "/agreement");
    const Counterexample found{.description = mismatch->to_string(),
                               .program = Counterexample::Source::of(language, program, file.unchecked)};
    const std::string path = case_text(found.description, property, found.program.value(),
                                       right_result(call, found.program.value()));
    json["mismatch"] = {
        {"description", found.description}, {"input", decimals(mismatch->tape)}, {"case", path}};
    if (graph.has_threads) json["mismatch"]["schedule"] = decimals(mismatch->schedule);
    if (!options.json)
      print(fmt::format("\n{}\n\n{}\nthe shortest path to it, as a case file:\n\n{}",
                        painted(Colour::red, "the engines disagree"), describe(mismatch->sides), path));
    if (!options.save.empty()) tell("saved: " + save_case(call, property, found) + "\n");
  }
  if (options.json) print(json_text(json) + "\n");
  if (graph.mismatch) return Exit::counterexample;
  return graph.complete() ? Exit::held : Exit::inconclusive;
}

}  // namespace lockstep::cli
