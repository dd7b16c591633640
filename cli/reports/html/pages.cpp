#include "lockstep/cli/reports/html/pages.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/reports/graph.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/support/markup.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::cli {
namespace {

using namespace html;
using Status = Result::Status;

std::string table_of(const Report& report) {
  std::string markup =
      "<section><h2>Properties</h2><table class=\"properties\"><tr><th>property<th>status<th>cases<th>mean "
      "size<th>mean ticks<th>inconclusive<th>statement\n";
  for (const Result& result : report.properties) {
    const Statistics& s = result.statistics;
    const std::string name = escaped(result.name);
    markup += fmt::format("<tr><td>{}<td>{}<td>{}<td>{:.1f}<td>{:.1f}<td>{}<td>{} <em>{}</em>\n",
                          result.counterexample ? fmt::format("<a href=\"#{0}\">{0}</a>", name) : name,
                          badge(result.status()), grouped(result.tests), s.mean(s.total_size),
                          s.mean(s.total_ticks), grouped(s.inconclusive()), escaped(result.statement),
                          escaped(result.note.empty() ? result.caveat() : result.note));
  }
  return markup + "</table></section>\n";
}

/// The call with the languages as the report tested them. After `merge`, a definition has yet to be loaded, and
/// may have changed.
Call call_of(const Call& call, const Report& report, const std::string& language) {
  Loader loader(call);
  const Call* loaded = &call;
  if (const auto tested = std::ranges::find(report.definitions, language, &Report::Defined::name);
      tested != report.definitions.end()) {
    const auto is_tested = [&](const Definition& each) { return each.digest() == tested->digest; };
    if (std::ranges::none_of(call.definitions, is_tested)) loaded = &loader.with({language, tested->path});
    if (std::ranges::none_of(loaded->definitions, is_tested))
      throw std::invalid_argument(fmt::format("the definition of {} is not the one that was tested", language));
  }
  Call as_tested = *loaded;
  as_tested.catalogue =
      report.settings.fault.empty() ? loaded->reference : loaded->reference.with_fault(report.settings.fault);
  return as_tested;
}

/// The stepper and the graph are of the machine, so a language without one has neither.
std::string steps_and_graph(const Language& language, const Program& program, const html::RuleBook& rules) {
  if (language.is_instance(program.term)) return {};
  if (!language.has_machine()) return each_semantics(language, program);
  const Exploration graph = explore(language, program, {.states = drawn_states, .labelled = drawn_states});
  return each_semantics(language, program) + stepper(language, program, rules) +
         drawing(graph, Behaviours(graph));
}

/// The stepper and the graph. They run the engines again, so they are made in a process that may die.
std::string behaviour_of(const Call& call, const Report& report, const Result& result,
                         const Counterexample::Source& source) {
  const auto draw = [&] {
    silence_errors();
    try {
      const Call tested = call_of(call, report, source.language);
      const Language& language = tested.catalogue.language(source.language);
      const Program program = case_file_of(source).program(language);
      const auto property = std::ranges::find(language.properties,
                                              result.name.substr(result.name.find('/') + 1), &Property::name);
      const bool derives = property != language.properties.end() && property->derives;
      return folding("The premises", derives ? property->derives(language, program) : std::vector<Derived>()) +
             steps_and_graph(language, program, html::rules_of(tested, source.language, report.settings.fault));
    } catch (const std::exception& exception) {
      return note(fmt::format("There are no steps to show: {}", exception.what()));
    }
  };
  return watched(draw, Seconds(5))
      .result.value_or(note("There are no steps to show, because an engine crashes or hangs."));
}

std::string section_of(const Call& call, const Report& report, const Result& result,
                       const Counterexample& found, std::size_t number) {
  std::string markup = fmt::format("<section id=\"{0}{3}\"><h2>{0} fails at case {1}</h2>{2}",
                                   escaped(result.name), grouped(found.index + 1), cause(found.description),
                                   number == 1 ? "" : fmt::format("-{}", number));
  if (found.flaky) markup += note("Flaky: the failure did not repeat when this case was run again alone.");
  if (!found.shrink_note.empty()) markup += note("Not fully shrunk: " + found.shrink_note + ".");
  if (const auto& program = found.program) {
    const std::string shrunk =
        program->original_size > program->size ? ", shrunk from " + grouped(program->original_size) : "";
    if (!program->in_target.empty()) markup += listing("As " + report.settings.target, program->in_target);
    markup += listing("Program of " + counted(program->size, "node") + shrunk, program->text);
    if (!program->input.empty()) markup += listing("Tape", fmt::to_string(fmt::join(program->input, ", ")));
    if (program->schedule && !program->schedule->empty())
      markup += listing("Schedule", fmt::to_string(fmt::join(*program->schedule, ", ")));
    markup += html::side_by_side(found.sides) + behaviour_of(call, report, result, *program);
  }
  if (!found.ran.empty()) markup += listing("The engine ran", found.ran);
  if (!found.pattern.empty()) markup += listing("Pattern", found.pattern);
  if (found.original && found.program && found.original->text != found.program->text)
    markup += listing("Before shrinking", found.original->text);
  return markup + listing("Replay", found.replay) + "</section>\n";
}

std::string program_listing(const Program& program) {
  constexpr std::size_t most = 10'000;
  return listing(program.type ? "Program of type " + sketch(program.type) : "Program",
                 sketch(program.term, most));
}

}  // namespace

std::string check_page(const Call& call, const Report& report, const std::string& preface) {
  std::string body = preface + table_of(report);
  for (const Result& result : report.properties) {
    for (std::size_t number = 0; const Counterexample& found : result.counterexamples())
      body += section_of(call, report, result, found, ++number);
    for (const auto& [path, reason] : result.known)
      body += note(fmt::format("Known to fail: {}: {}", path, reason));
  }
  for (const Report::Defined& definition : report.definitions) {
    for (const std::string& warning : definition.warnings) body += note("Warning: " + warning);
  }
  for (const LanguageSummary& language : summarise(report)) {
    body += fmt::format("<section><h2>Coverage of {} in {}</h2>{}</section>\n", escaped(language.name),
                        counted(language.statistics.tests, "case"), plots(language));
  }
  std::string verdict = fmt::format("Seed {}: {}.", report.seed, report.tally());
  if (!report.settings.fault.empty())
    verdict += fmt::format(" The fault {} is planted.", report.settings.fault);
  if (const std::string engine = report.settings.against + report.settings.exec; !engine.empty())
    verdict += fmt::format(" The engine is `{}`.", engine);
  for (const auto& [name, path, digest, warnings] : report.definitions)
    verdict +=
        fmt::format(" {} is {} (digest {}).", name, path.empty() ? "as shipped" : "from " + path, digest);
  if (report.interrupted) verdict += " The run was interrupted.";
  return document(preface.empty() ? "lockstep check" : "lockstep diff", report.status(), verdict, body);
}

std::string run_page(const std::string& name, const Language& language, const Program& program,
                     const Comparison& both, const html::RuleBook& rules) {
  Status status = both.reached_limit() ? Status::inconclusive : Status::passed;
  if (both.differs() || both.result().outcome.kind == Outcome::Kind::stalled) status = Status::failed;
  std::string verdict = both.differs() ? "The engines disagree: " + first_difference(both.sides())
                                       : fmt::format("The run ends in {} after {}",
                                                     abridged(both.result().outcome.to_string(), 300),
                                                     counted(both.result().ticks, "tick"));
  for (const Semantics& own : language.semantics) {
    if (const Verdict beside = Beside(language, own, program).verdict; beside.failed())
      std::tie(status, verdict) = std::pair(Status::failed, "The engines disagree: " + beside.explanation);
  }
  const std::string body = program_listing(program) +
                           (both.reached_limit() ? "" : html::side_by_side(both.sides())) +
                           steps_and_graph(language, program, rules);
  return document("lockstep run " + name, status, verdict + ".", "<section>" + body + "</section>\n");
}

std::string explore_page(const std::string& name, const Language& language, const Program& program,
                         const Exploration& graph, const Behaviours& behaviours, const html::RuleBook& rules) {
  std::string body = program_listing(program) +
                     "<h3>Behaviours</h3><table class=\"sides\"><tr><th>what can happen<th>" +
                     path_heading(graph) + "\n";
  for (const auto& [what, tape] : findings(graph, behaviours))
    body += fmt::format("<tr><td>{}<td>{}\n", escaped(what), escaped(tape));
  body += "</table>\n";

  // The stepper follows one path: to the mismatch, or else to the first outcome or loop.
  Path followed = behaviours.silent_loop.value_or(behaviours.io_loop.value_or(Path()));
  if (!behaviours.outcomes.empty()) followed = static_cast<const Path&>(behaviours.outcomes.front());
  Status status = graph.complete() ? Status::passed : Status::inconclusive;
  std::string verdict =
      (language.has_tree() ? "The machine and the tree match along every edge. " : "") + extent(graph);
  if (graph.mismatch) {
    followed = static_cast<const Path&>(*graph.mismatch);
    status = Status::failed;
    verdict = "The engines disagree: " + graph.mismatch->to_string();
    body += html::side_by_side(graph.mismatch->sides);
  }
  Program path = program;
  path.input = followed.input();
  path.budget.fuel = std::min<std::uint64_t>(program.budget.fuel, (2 * graph.states) + 20);
  body += stepper(language, path, rules) + drawing(graph, behaviours);
  return document("lockstep explore " + name, status, verdict + ".", "<section>" + body + "</section>\n");
}

}  // namespace lockstep::cli
