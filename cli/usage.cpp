#include "lockstep/cli/usage.hpp"

#include "lockstep/cli/commands.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using Value = const std::string&;

template <auto Member>
void text(Options& options, Value value) {
  if (trim(value).empty()) throw std::invalid_argument("expected a value, found nothing");
  options.*Member = value;
}

template <auto Member>
void on(Options& options, Value /*value*/) {
  options.*Member = true;
}

template <auto Member, std::uint64_t Least = 0, std::uint64_t Most = UINT64_MAX>
void number(Options& options, Value value) {
  options.*Member = parse_count(value, Least, Most);
}

template <auto Member>
void duration(Options& options, Value value) {
  options.*Member = parse_duration(value);
}

template <auto Member>
void bound(Options& options, Value value) {
  options.bounds.*Member = parse_count(value, 1, INT32_MAX);
}

template <auto Member>
void operators(Options& options, Value value) {
  if (split_words(value).empty()) throw std::invalid_argument("expected operators such as var,lam,app");
  for (const std::string_view name : split_words(value)) (options.restriction.*Member).emplace_back(name);
}

void definition_file(Options& options, Value value) {
  if (trim(value).empty()) throw std::invalid_argument("expected a file, found nothing");
  options.define.push_back(value);
}

// clang-format off
const Flag define     {"--define", "FILE", "Load the language that this file defines; repeatable", definition_file, true};
const Flag strict     {"--strict", "", "Take a warning about a definition for an error", on<&Options::strict>};
const Flag fault      {"--fault", "NAME", "Plant this fault first: see `faults`", text<&Options::fault>};
const Flag lang       {"--lang", "LANG", "The language or its FILE.lang, if the extension does not name it", text<&Options::language>};
const Flag lang_for_operand{"--lang", "LANG", "In place of the operand, as for the other commands", text<&Options::language>};
const Flag unchecked  {"--unchecked", "", "Skip type checking; in an affine language, only the check of single use", on<&Options::unchecked>};
const Flag input      {"--input", "1,2", "The tape, in place of @input", [](Options& o, Value v) { o.input = parse_tape(v); }};
const Flag schedule   {"--schedule", "0,1", "Which thread moves at each choice, in place of @schedule", [](Options& o, Value v) { o.schedule = parse_schedule(v); }};
const Flag fuel       {"--fuel", "N", "The most ticks, in place of @fuel (default 10000000)", number<&Options::fuel>};
const Flag memory     {"--max-memory", "MIB", "The most memory that a run may hold (default 512)",
                       [](Options& o, Value v) { o.memory = parse_count(v, 1, 1U << 24U) * limits::mebibyte; }};
const Flag seed       {"--seed", "N", "Decides every case (default: a new one; 0 under --shard)", number<&Options::seed>};
const Flag size       {"--size", "N", "The size that random programs aim at, in nodes (default 30; 60 for statements in sequence)",
                       [](Options& o, Value v) { o.size = static_cast<int>(parse_count(v, 1, 100'000)); o.is_sized = true; }};
const Flag exhaustive {"--exhaustive", "SIZE", "Every program up to this size, and no random ones", number<&Options::exhaustive, 1, 100>};
const Flag jobs       {"--jobs", "N", "Worker processes (default: all cores, or the CPU quota)", number<&Options::jobs, 1, 512>};
const Flag against    {"--against", "COMMAND", "Test the engine that this shell command starts", text<&Options::against>};
const Flag exec       {"--exec", "'COMMAND {}'", "Test a tool that takes a source file, and prints the outputs and the value", text<&Options::exec>};
const Flag as         {"--as", "NAME", "Write programs as the section `print NAME` says", text<&Options::target>};
const Flag without    {"--without", "OP,OP", "Use no such operator", operators<&Restriction::without>, true};
const Flag focus      {"--focus", "NAME,NAME", "Only programs that use these rules or forms, and run them", operators<&Restriction::focus>, true};
const Flag max_number {"--max-number", "N", "No number above this in a program, on its tape or in its run",
                       [](Options& o, Value v) { o.restriction.max_number = parse_natural(v); }};
const Flag coverage   {"--coverage", "", "Print how often each rule, frame and clause was used", on<&Options::coverage>};
const Flag timeout    {"--timeout", "TIME", "When a case is suspected of hanging (default 2s for an outside engine, else 10s)", duration<&Options::timeout>};
const Flag shrink_time{"--shrink-time", "TIME", "When to stop shrinking, at the latest (default 30s)", duration<&Options::shrink_time>};
const Flag json       {"--json", "", "Print JSON in place of text", on<&Options::json>};
const Flag junit      {"--junit", "FILE", "Also write a JUnit report", text<&Options::junit>};
const Flag page       {"--html", "FILE", "Also write a self-contained page", text<&Options::html>};
// clang-format on

constexpr std::string_view case_file = "A case file, or - for standard input";
constexpr std::string_view a_language = "A language's name, or its FILE.lang: see `list`";

std::vector<Command> command_table() {
  using enum Command::Operands;
  // clang-format off
  return {
    {"check", commands::check, "Test properties on generated programs, and shrink what fails",
     any, Naming::selectors, "SELECTOR", "A group such as iolang or mine.lang, or a property such as iolang/soundness (default: all)",
     {seed,
      {"--tests", "N", "Cases for each property", number<&Options::tests>},
      {"--time", "TIME", "Time for each property, such as 30s; it may take 10s more to report a failure", duration<&Options::time>},
      size, exhaustive, jobs,
      {"--shard", "I/N", "Test only the I-th of N parts: see `merge`", [](Options& o, Value v) { o.shard = parse_shard(v); }},
      fault, against, exec, as, without, focus, max_number, timeout, shrink_time,
      {"--keep-going", "", "Go on after a failure, and report each distinct bug once", on<&Options::keep_going>},
      {"--save", "DIR", "Replay the cases in DIR first, and save counterexamples there", text<&Options::save>},
      {"--watch", "", "Run again whenever a definition is saved, with the last counterexample first", on<&Options::watch>},
      coverage, json, junit, page},
     {"check", "check mine.lang", "check iolang/soundness --time 30s", "check iolang --fault mul-is-add --html report.html",
      "check iolang --exec 'python3 examples/iolang.py {}' --tests 100",
      "check iolang --against 'python3 examples/iolang.py' --keep-going", "check examples/js/js.lang --as js --exec 'node {}' --tests 100"}},

    {"run", commands::run, "Run a program on every engine, and compare", one, Naming::case_file, "FILE", case_file,
     {lang, input, schedule, fuel, memory, {"--engine", "NAME", "Where to run it: machine, tree, both, or a semantics (default: each that the language has)", text<&Options::engine>}, unchecked, fault,
      {"--trace", "", "Show each step with its rule and redex, beside the tree's ticks", on<&Options::trace>},
      {"--trace-steps", "N", "The most steps to show (default 1000)", number<&Options::trace_steps>},
      json, page},
     {"run corpus/paper/factorial.iolang --input 3 --trace", "run - --lang afflang --json"}},

    {"type", commands::type, "Print a program's type, or why it has none", one, Naming::case_file, "FILE", case_file,
     {lang, unchecked, fault, {"--derivation", "", "Print the derivation, with each rule above its premises", on<&Options::derivation>}},
     {"type corpus/paper/factorial.iolang --derivation"}},

    {"query", commands::query, "Solve a judgment or a relation, and print each result", two, Naming::first_language, "LANG JUDGMENT",
     "A language, and an instance with metavariables for its outputs",
     {input, {"--fuel", "N", "A tenth of the most steps (default 100000)", number<&Options::fuel>}, memory, fault,
      {"--results", "N", "Stop after so many (default 1000)", number<&Options::tests, 1>},
      {"--derivation", "", "Print how each is derived", on<&Options::derivation>}, json},
     {"query iolang 'fun x -> x + 1 : a'", "query examples/textbook/arith.lang 'pred (succ 0) => v' --derivation"}},

    {"generate", commands::generate, "Print well-typed programs, one a line", at_most_one, Naming::language, "LANG", a_language,
     {{"--tests", "N", "How many (default 20)", number<&Options::tests>}, seed, size, exhaustive,
      {"--only", "var,lam,app", "Use only these operators", operators<&Restriction::only>}, without, focus, max_number, as,
      {"--count", "", "With --exhaustive, print how many there are of each size", on<&Options::count>},
      fault, {"--json", "", "Print requests of the engine protocol", on<&Options::json>}},
     {"generate interop --tests 5 --seed 1", "generate afflang --exhaustive 11 --only var,lam,app --count"}},

    {"shrink", commands::shrink, "Shrink a failing program, and print it as a case file", one, Naming::case_file, "FILE", case_file,
     {lang, input, schedule, fuel, memory, unchecked,
      {"--property", "NAME", "What it fails (default: @property, or else the first that it does)", text<&Options::property>},
      fault, against, exec, as, without, max_number, timeout, shrink_time},
     {"shrink corpus/paper/factorial.iolang --fault mul-is-add"}},

    {"regress", commands::regress, "Replay case files, and show what changed",
     some, Naming::cases, "PATH", "Case files, or folders that hold them",
     {{"--bless", "", "Rewrite expectations to what both engines give now", on<&Options::bless>},
      {"--bless-rejections", "", "Bless, and also where the result is a syntax or type error",
       [](Options& o, Value /*value*/) { o.bless = o.bless_rejections = true; }},
      lang, memory, fault, against, exec, as, timeout, json, junit},
     {"regress corpus", "regress corpus --bless", "regress corpus --against 'python3 examples/iolang.py'"}},

    {"faults", commands::faults, "List the faults that can be planted, or score the harness against them",
     any, Naming::faults, "NAME", "Faults, or groups such as iolang (default: all)",
     {{"--hunt", "", "Look for each fault on several seeds; status 1 if one is missed", on<&Options::hunt>},
      {"--seeds", "N", "How many seeds (default 20)", number<&Options::seeds, 1>},
      {"--seed", "N", "The first seed (default 1)", number<&Options::seed>},
      {"--tests", "N", "The most cases for each seed", number<&Options::tests>},
      {"--time", "TIME", "The most time for each seed (default 1s, unless --tests is given)", duration<&Options::time>},
      size, jobs, json},
     {"faults", "faults --hunt export-unguarded mul-wraps-64"}},

    {"explore", commands::explore, "Follow every input and schedule, and find outcomes and loops", one, Naming::case_file, "FILE", case_file,
     {{"--inputs", "0..2", "The answers: ranges and numbers (default 0..2)", [](Options& o, Value v) { o.bounds.inputs = parse_answers(v); }},
      {"--max-states", "N", "The most states (default 500000)", bound<&Bounds::states>},
      {"--max-depth", "N", "The most steps on a path (default 500000)", bound<&Bounds::depth>},
      {"--max-state-size", "N", "The most nodes in a state (default 10000)", bound<&Bounds::state_size>},
      lang, memory, unchecked, fault,
      {"--save", "DIR", "Save the path to a mismatch there, as a case file", text<&Options::save>},
      {"--dot", "FILE", "Also write the graph for Graphviz", text<&Options::dot>}, page, json},
     {"explore corpus/rules/wait-for-zero.iolang --inputs 0..2 --html graph.html"}},

    {"mutate", commands::mutate, "Make mutants of a definition, and test each", at_most_one, Naming::language, "LANG", a_language,
     {seed, {"--tests", "N", "The most programs for each mutant (default 6000)", number<&Options::tests>}, jobs,
      {"--save", "DIR", "Save there a regression suite: a few cases that notice the mutants", text<&Options::save>},
      {"--suite", "DIR", "Run only the cases in DIR, and generate none", text<&Options::suite>},
      {"--fail-under", "PERCENT", "Status 1 if fewer of the mutants are noticed", [](Options& o, Value v) { o.fail_under = parse_percentage(v); }},
      json, page},
     {"mutate refs", "mutate mine.lang --save cases", "mutate mine.lang --suite cases --fail-under 90"}},

    {"diff", commands::diff, "Show what a change to a language did", two, Naming::nothing, "LANG", "The old definition, and then the new",
     {seed, {"--tests", "N", "How many programs of each, and cases for each claim (default 3000)", number<&Options::tests>}, jobs,
      {"--save", "DIR", "Save there what differs, as cases of the new language", text<&Options::save>}, json, page},
     {"diff languages/iolang.lang mine/iolang.lang"}},

    {"equal", commands::equal, "Test an equation in generated contexts", two, Naming::nothing, "TERM", "The left side, and then the right",
     {{"--lang", "LANG", a_language, text<&Options::language>}, seed,
      {"--tests", "N", "How many programs (default 20000)", number<&Options::tests>}, jobs, json},
     {"equal --lang iolang 'e1 + e2' 'e2 + e1'"}},

    {"typeset", commands::typeset, "Print the grammar and the rules as a document", at_most_one, Naming::language, "LANG", a_language,
     {{"--latex", "", "As LaTeX", on<&Options::as_latex>}, {"--html", "", "As a self-contained page", on<&Options::as_html>}},
     {"typeset refs --latex", "typeset mine.lang --html"}},

    {"serve", commands::serve, "Answer the engine protocol on standard input and output", none, Naming::nothing, "", "",
     {{"--engine", "NAME", "machine, tree, or a semantics (default: the machine, or the one that has the fault)", text<&Options::engine>}, fault},
     {"serve --engine tree"}},

    {"merge", commands::merge, "Join the JSON reports of shards into one",
     some, Naming::nothing, "REPORT", "What `check --shard I/N --json` printed, for every I",
     {coverage, json, junit, page},
     {"merge shard-1.json shard-2.json --junit report.xml"}},

    {"list", commands::list, "List the languages and the properties, with their statements",
     any, Naming::selectors, "SELECTOR", "A group or a property (default: all)", {},
     {"list", "list logic"}},
  };
  // clang-format on
}

}  // namespace

const std::vector<Command>& all_commands() {
  static const std::vector<Command> all = [] {
    std::vector<Command> table = command_table();
    for (Command& command : table) {
      if (command.naming == Naming::language) command.flags.push_back(lang_for_operand);
      command.flags.push_back(define);
      command.flags.push_back(strict);
    }
    return table;
  }();
  return all;
}

}  // namespace lockstep::cli
