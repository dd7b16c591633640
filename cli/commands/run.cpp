// lockstep run and lockstep type: one program of the user's.
#include <fmt/format.h>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/reports/html/pages.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/properties/exploration/timeline.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

std::string trace_text(const Language& language, const Program& program, std::uint64_t most_steps) {
  const std::vector<Moment> moments = timeline(language, program, most_steps, 1);
  const auto tree_of = [](const Moment& moment) {
    return moment.tree.empty() ? "" : fmt::format("{:>4}  {}", moment.tree_ticks, moment.tree);
  };
  std::size_t tree_width = 10;
  std::size_t rule_width = 4;
  for (const Moment& moment : moments) {
    tree_width = std::max(tree_width, count_characters(tree_of(moment)));
    rule_width = std::max(rule_width, moment.rule.size());
  }
  std::string text =
      painted(Colour::faint, fmt::format("{}  step  {}  machine, with the redex in «»",
                                         padded("tick  tree", tree_width), padded("rule", rule_width))) +
      "\n";
  for (std::uint64_t expected = 0; const Moment& moment : moments) {
    if (moment.step > expected)
      text +=
          fmt::format("… {}, which --trace-steps would show\n", counted(moment.step - expected, "more step"));
    expected = moment.step + 1;
    const auto& [before, redex, after] = moment.program;
    const std::string outer =
        moment.outer_frames > 0 ? fmt::format("… {} … ", counted(moment.outer_frames, "frame")) : "";
    const bool is_final = moment.rule.empty() && before.empty() && after.empty();
    text += fmt::format(
        "{}  {:>4}  {}  {}{}{}{}{}\n", padded(tree_of(moment), tree_width),
        moment.rule.empty() ? "" : std::to_string(expected), padded(moment.rule, rule_width), outer, before,
        is_final ? redex : painted(Colour::bold, "«" + redex + "»"), after,
        moment.events.empty() ? "" : painted(Colour::yellow, "    # " + abridged(moment.events, 200)));
  }
  return text + "\n";
}

void print_trace(const Trace& trace, std::string_view who) {
  for (const Event& event : trace.events) print(event.to_string() + "\n");
  print(trace.outcome.to_string() + "\n" +
        painted(Colour::faint, fmt::format("{}, {}", counted(trace.ticks, "tick"), who)) + "\n");
}

Exit status_of(const Outcome& outcome) {
  if (outcome.kind == Outcome::Kind::stalled) return Exit::counterexample;
  return outcome.kind == Outcome::Kind::limit ? Exit::inconclusive : Exit::held;
}

Exit report_one(const Options& options, const Trace& trace) {
  if (options.json) {
    print("{" + reply_fields(trace) + "}\n");
  } else {
    print_trace(trace, "on the " + options.engine);
  }
  return status_of(trace.outcome);
}

Exit report_both(const Options& options, const Comparison& both) {
  if (options.json) {
    const std::string sides = both.differs()
                                  ? fmt::format(R"(,"machine":{{{}}},"tree":{{{}}})",
                                                reply_fields(both.machine()), reply_fields(both.tree()))
                                  : "";
    print(fmt::format("{{{},\"agree\":{}{}}}\n", reply_fields(both.result()), !both.differs(), sides));
  } else if (both.differs()) {
    print(fmt::format("{}\n\n{}\n{}", painted(Colour::red, "the engines disagree"), describe(both.sides()),
                      indented(first_difference(both.sides()), "  ")));
  } else {
    print_trace(both.result(),
                both.reached_limit() ? "and the engines were not compared" : "and the engines agree");
  }
  return both.differs() ? Exit::counterexample : status_of(both.result().outcome);
}

}  // namespace

Exit commands::run(const Call& call) {
  const Options& options = call.options;
  if (options.json && options.trace) throw Abort("--trace prints text, so it does not go with --json");
  require_writable({options.html}, options.operands);
  const CaseFile file = CaseFile::load(options.operands[0], options);
  const Language& language = language_of(call.catalogue, options.operands[0], options);
  Program program;
  try {
    program = file.program(language);
  } catch (const Rejection& rejection) {
    if (options.json) print("{" + rejection_fields(file.summary(rejection)) + "}\n");
    throw file.diagnostic(rejection);
  }
  if (options.trace) print(trace_text(language, program, options.trace_steps));

  const bool on_both = options.engine.empty() || options.engine == "both";
  std::optional<Comparison> both;
  if (on_both || !options.html.empty()) both.emplace(language, program);
  if (both && !options.html.empty()) write_file(options.html, run_page(file.name, language, program, *both));
  if (both && on_both) return report_both(options, *both);
  return report_one(options,
                    options.engine == "machine" ? run_machine(language, program) : run_tree(language, program));
}

Exit commands::type(const Call& call) {
  CaseFile file = CaseFile::load(call.options.operands[0], call.options);
  const Language& language = language_of(call.catalogue, call.options.operands[0], call.options);
  if (!language.signature.is_affine()) file.unchecked = false;  // or there would be nothing to say
  print(lockstep::print(file.require_program(language).type) + "\n");
  return Exit::held;
}

}  // namespace lockstep::cli
