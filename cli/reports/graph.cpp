#include "lockstep/cli/reports/graph.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/cli/console.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::cli {
namespace {

/// As a quoted label, in which Graphviz would read backslashes and entities. Long lines are broken, and each
/// thread starts a new one.
std::string label(std::string_view text) {
  constexpr std::size_t width = 30;
  constexpr std::string_view next_thread = " ∥ ";
  std::string quoted = "\"";
  std::size_t column = 0;
  const std::string shown = printable(text);
  for (std::size_t at = 0; at < shown.size(); ++at) {
    const char c = shown[at];
    if (c == '\n' ||
        (c == ' ' && (column > width || shown.compare(at, next_thread.size(), next_thread) == 0))) {
      quoted += "\\n";
      column = 0;
      continue;
    }
    if (c == '"' || c == '\\') quoted += '\\';
    quoted += c == '&' ? std::string_view("&amp;") : std::string_view(&c, 1);
    ++column;
  }
  return quoted + "\"";
}

std::string tape_text(const std::vector<Nat>& tape) {
  return tape.empty() ? "empty" : abridged(fmt::to_string(fmt::join(decimals(tape), ", ")), 200);
}

bool reads_input(const Exploration& graph) {
  return std::ranges::any_of(graph.edges,
                             [](const Exploration::Edge& edge) { return edge.answer() != nullptr; });
}

}  // namespace

std::string to_dot(const Exploration& graph, const Behaviours& behaviours, std::size_t most) {
  const std::size_t shown = std::min(most, graph.labels.size());
  std::vector<std::string> marks(shown);
  const auto mark = [&](std::size_t state, const char* attributes) {
    if (state < shown) marks[state] = attributes;
  };
  for (std::size_t state = 0; state < shown; ++state) {
    if (behaviours.on_cycle[state]) mark(state, R"(, class="cycle", color="darkorange")");
  }
  for (const auto& [state, outcome, pick] : graph.endings) {
    mark(state, outcome.kind == Outcome::Kind::value ? R"(, class="value", color="darkgreen", peripheries=2)"
                                                     : R"(, class="error", color="red", peripheries=2)");
  }
  for (const std::uint32_t state : graph.unexplored) mark(state, R"(, style="rounded,dashed")");

  std::string edges;
  for (const Exploration::Edge& edge : graph.edges) {
    if (edge.to >= shown) mark(edge.from, R"(, style="rounded,dashed")");
    if (edge.from >= shown || edge.to >= shown) continue;
    std::string text = graph.has_threads ? fmt::format(" thread {}: ", edge.thread) : " ";
    text += edge.rule->name;
    for (const Event& event : edge.events) text += "\n " + abridged(event.to_string(), 40);
    edges += fmt::format("  s{} -> s{} [label={}];\n", edge.from, edge.to, label(text));
  }
  std::string dot =
      "digraph states {\n  graph [bgcolor=transparent, ranksep=0.25];\n"
      "  node [shape=box, style=rounded, fontname=monospace, fontsize=10, height=0.3];\n"
      "  edge [fontname=\"sans-serif\", fontsize=9, arrowsize=0.7];\n";
  for (std::size_t state = 0; state < shown; ++state)
    dot += fmt::format("  s{} [label={}{}];\n", state, label(graph.labels[state]), marks[state]);
  return dot + edges + "}\n";
}

std::string extent(const Exploration& graph) {
  std::string ending = graph.cut.empty() ? "the graph is complete" : "the search was cut: " + graph.cut;
  if (graph.mismatch) ending = "the search stopped at a mismatch";
  return fmt::format("{}, {}; {}", counted(graph.states, "state"), counted(graph.edges.size(), "edge"), ending);
}

std::string path_heading(const Exploration& graph) {
  if (!graph.has_threads) return "shortest tape";
  return reads_input(graph) ? "shortest tape; schedule" : "shortest schedule";
}

std::vector<std::pair<std::string, std::string>> findings(const Exploration& graph,
                                                          const Behaviours& behaviours) {
  constexpr std::size_t most = 200;
  const auto path_text = [&, reads = reads_input(graph)](const Path& path) {
    if (!graph.has_threads) return tape_text(path.tape);
    return (reads ? tape_text(path.tape) + "; " : "") + tape_text(path.schedule);
  };
  std::vector<std::pair<std::string, std::string>> rows;
  std::size_t more = 0;
  for (const Behaviours::Reached& reached : behaviours.outcomes) {
    const Outcome& outcome = reached.outcome;
    if (rows.size() >= most && outcome.kind == Outcome::Kind::value) {
      ++more;
    } else {
      rows.emplace_back(abridged(outcome.to_string(), 60), path_text(reached));
    }
  }
  if (more > 0) rows.emplace_back("… " + counted(more, "more value"), "see --json");
  if (behaviours.silent_loop)
    rows.emplace_back("diverges in a silent loop", path_text(*behaviours.silent_loop) + " (to enter it)");
  if (behaviours.io_loop)
    rows.emplace_back("diverges in a loop that does I/O", path_text(*behaviours.io_loop) + " (to enter it)");
  return rows;
}

}  // namespace lockstep::cli
