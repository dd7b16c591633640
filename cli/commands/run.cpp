// lockstep run and lockstep type: one program of the user's.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/reports/html/pages.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/definitions/theorems/theorems.hpp"
#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/exploration/timeline.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::cli {
namespace {

/// A tree has no states to print, so without a machine this shows what it does at which tick.
std::string ticks_text(const Trace& trace, std::uint64_t most) {
  std::string text = painted(Colour::faint, "tick  tree") + "\n";
  const std::size_t shown = std::min<std::size_t>(trace.events.size(), most);
  for (const Event& event : std::span(trace.events).first(shown))
    text += fmt::format("{:>4}  {}\n", event.tick + 1, abridged(event.to_string(), 200));
  if (shown < trace.events.size())
    text += fmt::format("… {}, which --trace-steps would show\n",
                        counted(trace.events.size() - shown, "more event"));
  return text + fmt::format("{:>4}  {}\n\n", trace.ticks, abridged(trace.outcome.to_string(), 200));
}

/// What stands before the step: the tree's ticks, or without a tree those of the machine.
std::string ticks_of(const Language& language, const Moment& moment) {
  if (!language.has_tree()) return fmt::format("{:>4}", moment.tree_ticks);
  return moment.tree.empty() ? "" : fmt::format("{:>4}  {}", moment.tree_ticks, moment.tree);
}

std::string rule_of(const Moment& moment) {
  return moment.thread && !moment.rule.empty() ? fmt::format("thread {}: {}", *moment.thread, moment.rule)
                                               : moment.rule;
}

std::string trace_text(const Language& language, const Program& program, std::uint64_t most_steps) {
  if (!language.has_machine()) return ticks_text(run_tree(language, program), most_steps);
  const std::vector<Moment> moments = timeline(language, program, most_steps, 1);
  const std::string heading = language.has_tree() ? "tick  tree" : "tick";
  std::size_t tree_width = heading.size();
  std::size_t rule_width = 4;
  for (const Moment& moment : moments) {
    tree_width = std::max(tree_width, count_characters(ticks_of(language, moment)));
    rule_width = std::max(rule_width, count_characters(rule_of(moment)));
  }
  std::string text =
      painted(Colour::faint, fmt::format("{}  step  {}  machine, with the redex in «»",
                                         padded(heading, tree_width), padded("rule", rule_width))) +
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
        "{}  {:>4}  {}  {}{}{}{}{}\n", padded(ticks_of(language, moment), tree_width),
        moment.rule.empty() ? "" : std::to_string(expected), padded(rule_of(moment), rule_width), outer, before,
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

/// Reading past the end of the tape looks the same as being stuck.
bool may_lack_input(const Program& program, const Trace& trace) {
  if (!trace.outcome.is(errors::runtime) || count_inputs(program.term) == 0) return false;
  Tape tape = program.input;
  for (const Event& event : trace.events) {
    if (event.kind == &events::input) tape.take();
  }
  return !tape.take();
}

Exit status_of(const Outcome& outcome) {
  if (outcome.kind == Outcome::Kind::stalled) return Exit::counterexample;
  return outcome.kind == Outcome::Kind::limit ? Exit::inconclusive : Exit::held;
}

/// The further semantics of a run.
struct Others {
  std::string json;  // fields, each after a comma
  std::string text;
  bool differ = false;
  bool reached_limit = false;
};

Others others_of(const Options& options, const Language& language, const Program& program) {
  Others others;
  std::vector<std::string> fields;
  for (const Semantics& own : language.semantics) {
    const Beside beside(language, own, program);
    const Verdict& verdict = beside.verdict;
    std::vector<std::string> results;
    results.reserve(beside.results.size());

    for (const Trace& each : beside.results) results.push_back("{" + reply_fields(each) + "}");
    const bool is_compared = verdict.failed() || verdict.status == Verdict::Status::held;
    fields.push_back(fmt::format(R"({}:{{"results":[{}],"agree":{}}})", json_text(own.name),
                                 fmt::join(results, ","),
                                 json_text(is_compared ? Json(!verdict.failed()) : Json())));
    others.reached_limit = others.reached_limit || verdict.status == Verdict::Status::limit;
    others.differ = others.differ || verdict.failed();
    if (verdict.failed()) {
      others.text += fmt::format("\n{}\n\n{}\n{}",
                                 painted(Colour::red, fmt::format("the {} semantics disagrees", own.name)),
                                 describe(verdict.sides), indented(verdict.explanation, "  "));
    } else if (&own != language.semantics.data() || language.has_machine() || language.has_tree()) {
      const std::string said =
          beside.results.empty()
              ? "does not take this program"
              : "was not compared: " + (beside.verdict.status == Verdict::Status::limit &&
                                                beside.results.back().outcome.kind == Outcome::Kind::timeout
                                            ? "its search met a limit"
                                            : beside.results.back().outcome.to_string());
      others.text +=
          painted(Colour::faint, fmt::format("the {} semantics {}", own.name, is_compared ? "agrees" : said)) +
          "\n";
    }
  }
  if (!fields.empty() && options.json)
    others.json = fmt::format(R"(,"semantics":{{{}}})", fmt::join(fields, ","));
  return others;
}

void print_derivation(const Options& options, const Language& language, const Semantics& own,
                      const Program& program) {
  std::vector<Derived> derivation;
  if (own.takes(language, program)) own.run(language, program, &derivation);
  const std::size_t shown = std::min<std::size_t>(derivation.size(), options.trace_steps);
  const std::string rest = shown < derivation.size() ? "… more, which --trace-steps would show\n" : "";
  derivation.resize(shown);
  if (shown > 0)
    print(painted(Colour::faint, fmt::format("the {} semantics", own.name)) + "\n" +
          definitions::text_of(derivation) + rest + "\n");
}

void print_derivations(const Options& options, const Language& language, const Program& program) {
  for (const Semantics& own : language.semantics) {
    if (options.engine.empty() || options.engine == own.name) print_derivation(options, language, own, program);
  }
}

Exit report_semantics(const Options& options, const Language& language, const Semantics& own,
                      const Program& program, const Others& others) {
  if (!own.takes(language, program))
    throw Abort(fmt::format("the {} semantics does not take this program: see its `for`", own.name));
  const std::vector<Trace> results = own.run(language, program, nullptr);
  if (options.json) print("{" + reply_fields(results[0]) + others.json + "}\n");
  for (const Trace& trace : options.json ? std::vector<Trace>() : results) {
    for (const Event& event : trace.events) print(event.to_string() + "\n");
    print(fmt::format(
        "{}\n{}\n", trace.outcome.to_string(),
        painted(Colour::faint, fmt::format("{}, in the {} semantics",
                                           counted(trace.ticks, own.is_search ? "rule" : "tick"), own.name))));
  }
  return status_of(results.back().outcome);
}

Exit report_one(const Options& options, const std::string& engine, const Trace& trace, const Others& others) {
  if (options.json) {
    print("{" + reply_fields(trace) +
          (others.json.empty() ? "" : ",\"agree\":" + json_text(!others.differ) + others.json) + "}\n");
  } else {
    print_trace(trace, "on the " + engine);
  }
  return status_of(trace.outcome);
}

Exit report_both(const Options& options, const Comparison& both, const Others& others) {
  if (options.json) {
    const std::string sides = both.differs()
                                  ? fmt::format(R"(,"machine":{{{}}},"tree":{{{}}})",
                                                reply_fields(both.machine()), reply_fields(both.tree()))
                                  : "";
    print(fmt::format("{{{},\"agree\":{}{}}}\n", reply_fields(both.result()),
                      json_text(both.reached_limit() ? Json() : Json(!both.differs() && !others.differ)),
                      sides + others.json));
  } else if (both.differs()) {
    print(fmt::format("{}\n\n{}\n{}", painted(Colour::red, "the engines disagree"), describe(both.sides()),
                      indented(first_difference(both.sides()), "  ")));
  } else {
    print_trace(both.result(),
                both.reached_limit() ? "and the engines were not compared" : "and the engines agree");
  }
  return both.differs() ? Exit::counterexample : status_of(both.result().outcome);
}

std::string engine_of(const Options& options, const Language& language) {
  if (!language.has_tree()) return "machine";
  if (!language.has_machine()) return "tree";
  return options.engine.empty() ? "both" : options.engine;
}

Program program_to_run(const Options& options, const CaseFile& file, const Language& language) {
  Program program;
  try {
    program = file.program(language);
  } catch (const Rejection& rejection) {
    if (options.json) print("{" + rejection_fields(file.summary(rejection)) + "}\n");
    throw file.diagnostic(rejection);
  }
  if (language.is_instance(program.term))
    throw Abort(
        fmt::format("{} is an instance of a theorem, and no program: replay it with `regress`", file.name));
  return program;
}

}  // namespace

Exit commands::run(const Call& call) {
  const Options& options = call.options;
  if (options.json && options.trace) throw Abort("--trace prints text, so it does not go with --json");
  require_writable({options.html}, options.operands);
  const CaseFile file = CaseFile::load(options.operands[0], options);
  const Language& language = language_of(call.catalogue, options.operands[0], options);
  require_engine(language, options.engine);
  const Program program = program_to_run(options, file, language);
  auto chosen = std::ranges::find(language.semantics, options.engine, &Semantics::name);
  if (options.engine.empty() && !language.has_machine() && !language.has_tree())
    chosen = language.semantics.begin();
  const bool is_further = chosen != language.semantics.end();
  if (options.trace && !is_further) print(trace_text(language, program, options.trace_steps));
  if (options.trace) print_derivations(options, language, program);

  const Others others = options.engine.empty() ? others_of(options, language, program) : Others();

  const std::string engine = engine_of(options, language);

  const bool on_both = engine == "both" && !is_further;
  std::optional<Comparison> both;
  if (on_both || !options.html.empty()) both.emplace(language, program);
  if (both && !options.html.empty())
    write_file(options.html, run_page(file.name, language, program, *both,
                                      html::rules_of(call, language.name(), options.fault)));
  const auto with_others = [&](Exit status) {
    if (!options.json) print(others.text);
    if (others.differ) return Exit::counterexample;
    return status == Exit::held && others.reached_limit ? Exit::inconclusive : status;
  };
  if (is_further) return with_others(report_semantics(options, language, *chosen, program, others));
  std::optional<Trace> alone;
  if (!on_both) alone = engine == "machine" ? run_machine(language, program) : run_tree(language, program);
  const Exit status =
      with_others(alone ? report_one(options, engine, *alone, others) : report_both(options, *both, others));
  if (!options.json && may_lack_input(program, alone ? *alone : both->result())) {
    flush();
    tell("lockstep: note: no input was left; if the program reads more, give it with --input\n");
  }
  return status;
}

Exit commands::type(const Call& call) {
  CaseFile file = CaseFile::load(call.options.operands[0], call.options);
  const Language& language = language_of(call.catalogue, call.options.operands[0], call.options);
  if (language.signature.untyped) throw Abort(fmt::format("{} has no types", language.name()));
  if (!language.signature.is_affine()) file.unchecked = false;  // or there would be nothing to say
  const Program program = file.require_program(language);
  if (!program.type) throw Abort(fmt::format("{} is an instance of a theorem, and no program", file.name));
  if (call.options.derivation)
    print(definitions::text_of(derivation_of(language.signature, program.term, {.affine = !file.unchecked})) +
          "\n");
  print(lockstep::print(program.type) + "\n");
  return Exit::held;
}

}  // namespace lockstep::cli
