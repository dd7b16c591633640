#include "lockstep/cli/reports/html/parts.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/graph.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/definitions/typesetting/figures.hpp"
#include "lockstep/properties/exploration/timeline.hpp"
#include "lockstep/support/markup.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli::html {
namespace {

constexpr std::string_view style =
#include "page.css.inc"
    ;
constexpr std::string_view script =
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/types/inference.hpp"
#include "stepper.js.inc"
    ;

std::string with_code(std::string_view text) {
  std::string markup;
  for (;;) {
    const std::size_t open = text.find('`');
    const std::size_t close = open == std::string_view::npos ? open : text.find('`', open + 1);
    if (close == std::string_view::npos) return markup + escaped(text);
    markup += fmt::format("{}<code>{}</code>", escaped(text.substr(0, open)),
                          escaped(text.substr(open + 1, close - open - 1)));
    text.remove_prefix(close + 1);
  }
}

std::string moment_markup(const Language& language, const RuleBook& rules, const Moment& moment,
                          std::uint64_t steps, std::uint64_t folded) {
  std::string facts;
  const auto fact = [&](std::string_view name, std::string_view value) {
    facts += fmt::format("<dt>{}<dd>{}", escaped(name), escaped(value));
  };
  // A thread that is alone is the program's own.
  if (moment.thread || language.signature.abilities.spawns)
    fact("thread", std::to_string(moment.thread.value_or(0)));
  fact("rule", moment.rule.empty() ? "none: the run ends here" : moment.rule);
  if (const auto rule = rules.find(moment.rule); rule != rules.end()) facts += "<dt>defined<dd>" + rule->second;
  fact("events", moment.events.empty() ? "none" : moment.events);
  if (language.has_tree())
    fact("tree", fmt::format("{} ({} so far)", moment.tree.empty() ? "no tick" : moment.tree,
                             counted(moment.tree_ticks, "tick")));
  for (const Moment::Table& table : moment.tables)
    fact(table.name, table.entries.empty() ? "empty" : fmt::to_string(fmt::join(table.entries, "\n")));
  const std::string outer =
      moment.outer_frames > 0 ? fmt::format("… {} … ", counted(moment.outer_frames, "outer frame")) : "";
  return fmt::format(
      "<div class=\"moment\"{}><p class=\"position\">after {} of {}{}</p><pre><span "
      "class=\"context\">{}{}</span><mark>{}</mark>"
      "<span class=\"context\">{}</span></pre><dl>{}</dl></div>\n",
      moment.step == 0 ? "" : " hidden", grouped(moment.step), counted(steps, "step"),
      folded > 0 ? fmt::format(" (the {} before are folded)", grouped(folded)) : "", outer,
      escaped(moment.program.before), escaped(moment.program.marked), escaped(moment.program.after), facts);
}

/// Nothing if Graphviz is missing, fails or takes too long, which after an interrupt is soon.
std::optional<std::string> laid_out(const std::string& dot) {
  constexpr Seconds patience{20};
  Subprocess graphviz("dot -Tsvg");
  graphviz.send(dot);
  graphviz.finish_input();
  constexpr Seconds after_an_interrupt{0.3};
  for (const Stopwatch clock; clock.elapsed() < (interrupted() ? after_an_interrupt : patience) &&
                              graphviz.output().size() < limits::printed_bytes && graphviz.exchange();) {
  }
  graphviz.stop();
  const std::string& svg = graphviz.output();
  const std::size_t content = svg.find('>', svg.find("<svg"));
  if (content == std::string::npos || !trim(svg).ends_with("</svg>")) return {};
  // Inside HTML it needs neither its prologue nor its namespaces.
  const std::size_t start = svg.find("<svg");
  return svg.substr(start, std::min(svg.find(" xmlns", start), content) - start) + svg.substr(content);
}

}  // namespace

std::string document(std::string_view title, Result::Status status, std::string_view verdict,
                     std::string_view body) {
  return fmt::format(
      "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
      "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{0}: "
      "{1}</title>\n<style>\n{2}</style>\n</head>\n"
      "<body>\n<header><h1>{0} "
      "{3}</h1><p>{4}</p></header>\n<main>\n{5}</main>\n<script>\n{6}</script>\n</body>\n</html>\n",
      escaped(title), to_string(status),
      std::string(style).append(definitions::typesetting::html_formula_style()), badge(status),
      with_code(verdict), body, script);
}

std::string badge(Result::Status status) {
  return fmt::format("<span class=\"badge {0}\">{0}</span>", to_string(status));
}

std::string note(std::string_view text) { return fmt::format("<p class=\"note\">{}</p>\n", escaped(text)); }

std::string cause(std::string_view text) { return fmt::format("<p class=\"cause\">{}</p>\n", with_code(text)); }

std::string listing(std::string_view label, std::string_view code) {
  constexpr std::size_t most = 20'000;
  return fmt::format("<h3>{}</h3><pre>{}</pre>\n", escaped(label), escaped(abridged(code, most)));
}

std::string side_by_side(const Sides& sides) {
  if (sides.rows.empty()) return {};
  const bool has_two = !sides.right_title.empty();
  std::string markup =
      fmt::format("<h3>{}</h3><table class=\"sides\"><tr><th>{}{}\n", has_two ? "Traces" : "Trace",
                  escaped(sides.left_title), has_two ? "<th>" + escaped(sides.right_title) + "<th>" : "");
  for (const Sides::Row& row : sides.rows) {
    markup += fmt::format("<tr{}><td>{}", row.marked ? " class=\"differs\"" : "", escaped(row.left));
    markup += has_two ? fmt::format("<td>{}<td>{}\n", escaped(row.right), row.marked ? "first difference" : "")
                      : "\n";
  }
  return markup + "</table>\n";
}

std::string stepper(const Language& language, const Program& program, const RuleBook& rules) {
  const std::vector<Moment> moments = timeline(language, program, 300, 100);
  if (moments.empty()) return {};
  std::string markup = fmt::format(
      "<h3>Steps of the machine</h3><div class=\"stepper\" tabindex=\"0\"><div class=\"controls\">"
      "<button data-key=\"Home\">first</button><button data-key=\"ArrowLeft\">← back</button>"
      "<button data-key=\"ArrowRight\">next →</button><button data-key=\"End\">last</button>"
      "<input type=\"range\" aria-label=\"step\" min=\"0\" max=\"{}\" value=\"0\"></div>\n",
      moments.size() - 1);
  for (std::uint64_t expected = 0; const Moment& moment : moments) {
    markup += moment_markup(language, rules, moment, moments.back().step, moment.step - expected);
    expected = moment.step + 1;
  }
  return markup +
         "<p class=\"note\">Keys: ← → Home End. The redex is marked, and around it is its evaluation "
         "context.</p></div>\n";
}

std::string drawing(const Exploration& graph, const Behaviours& behaviours) {
  const std::optional<std::string> svg = laid_out(to_dot(graph, behaviours, drawn_states));
  const std::string part =
      svg && graph.states > drawn_states ? fmt::format(" The first {} are drawn.", drawn_states) : "";
  return fmt::format("<h3>State graph</h3><p class=\"note\">{}.{}</p>\n{}\n", escaped(extent(graph)), part,
                     svg ? "<div class=\"graph\">" + *svg + "</div>"
                         : "<p class=\"note\">There is no drawing, because Graphviz (dot) is not installed, "
                           "failed, or took too long.</p>");
}

std::string folding(std::string_view label, const std::vector<Derived>& derivation) {
  constexpr std::size_t most_lines = 2'000;
  constexpr std::size_t deepest = 200;  // browsers stop nesting at some hundreds
  if (derivation.empty()) return {};
  std::string markup = fmt::format("<h3>{}</h3><div class=\"derivation\">", escaped(label));
  std::size_t open = 0;
  const std::size_t count = std::min(derivation.size(), most_lines);
  const auto depth_of = [&](std::size_t i) { return i < count ? std::min(derivation[i].depth, deepest) : 0; };
  for (std::size_t i = 0; i < count; ++i) {
    const std::string line = fmt::format("<code>{}</code> <small>{}</small>", escaped(derivation[i].judgment),
                                         escaped(derivation[i].rule));
    const bool has_premises = depth_of(i + 1) > depth_of(i);
    markup += has_premises ? fmt::format("<details{}><summary>{}</summary>\n", open < 3 ? " open" : "", line)
                           : "<p>" + line + "</p>\n";
    for (open += has_premises ? 1 : 0; open > depth_of(i + 1); --open) markup += "</details>";
  }
  return markup + "</div>\n" + (count < derivation.size() ? note("The rest is left out.") : "");
}

std::string each_semantics(const Language& language, const Program& program) {
  std::string markup;
  for (const Semantics& own : language.semantics) {
    const Beside beside(language, own, program);
    if (beside.results.empty()) continue;
    std::vector<Derived> derivation;
    if (beside.results[0].outcome.finished()) own.run(language, program, &derivation);
    const Trace first =
        language.has_machine() ? run_machine(language, program) : run_reference(language, program);
    markup += fmt::format("<h3>The {} semantics</h3>", escaped(own.name)) +
              side_by_side(beside.verdict.failed()
                               ? beside.verdict.sides
                               : lockstep::side_by_side(language.has_machine() ? "machine" : "reference", first,
                                                        own.name, beside.results[0], Strictness::events)) +
              folding("Its derivation", derivation);
  }
  return markup;
}

}  // namespace lockstep::cli::html
