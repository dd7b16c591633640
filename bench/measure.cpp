// Our side of the benchmark. It takes the peers' arguments and answers in their words, with the CPU time of
// the work alone, as they do:
//
//   lockstep-measure throughput SECONDS SEED [PROPERTY [FILE.lang]]
//   lockstep-measure apart CASES SEED
//   lockstep-measure eval fib|loop|sum[-N] machine|tree
//   lockstep-measure load FILE.lang
//   lockstep-measure generate FILE.lang SEED
//   lockstep-measure hunt FILE.lang FAULT SEEDS
//   lockstep-measure depth FILE.lang CASES
#include <fmt/format.h>

#include <ctime>
#include <list>
#include <map>

#include "depth.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/runner/testing.hpp"
#include "lockstep/properties/runner/trial.hpp"

namespace lockstep {
namespace {

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

Language load(const std::string& path) { return definitions::language_of(definitions::read_file(path)); }

void throughput(double seconds, std::uint64_t seed, const std::string& name, const Language& language) {
  const Property& property = language.properties.at(static_cast<std::size_t>(
      std::ranges::find(language.properties, name, &Property::name) - language.properties.begin()));
  const double start = cpu_seconds();
  Trial trial(Subject::of(language, property), {.seed = seed});
  Tally tally;
  const Statistics& cases = tally.statistics;
  while (!tally.failed && cpu_seconds() - start < seconds)
    trial.run({cases.tests, 200}, tally, [] { return false; });
  fmt::print(R"({{"agree": {}, "programs_per_s": {}, "mean_size": {}, "mean_ticks": {}, "terminating": {}}})"
             "\n",
             !tally.failed, static_cast<double>(cases.tests) / (cpu_seconds() - start),
             cases.mean(cases.total_size), cases.mean(cases.total_ticks), 1 - cases.mean(cases.timeouts));
}

/// The random cases of one run of `iolang/agreement`, and the learner's.
void time_apart(std::uint64_t cases, std::uint64_t seed) {
  const Language language = iolang::language();
  const Property& property = *std::ranges::find(language.properties, "agreement", &Property::name);
  Trial trial(Subject::of(language, property), {.seed = seed});
  std::map<std::string, std::pair<Tally, double>> parts;
  for (std::uint64_t first = 0; first < cases;) {
    const auto [end, is_linked] = trial.boundary_after(first);
    const bool is_enumerated = is_linked && !parts.contains("enumerated");
    auto& [tally, seconds] =
        parts[is_enumerated ? "enumerated" : std::array{"plain", "learner"}[is_linked ? 1 : 0]];
    const double start = cpu_seconds();
    trial.run({first, std::min(end, cases) - first}, tally, [] { return false; });
    seconds += cpu_seconds() - start;
    first = end;
  }
  std::string fields;
  for (const auto& [name, part] : parts) {
    const Statistics& own = part.first.statistics;
    fields += fmt::format(R"({0}"{1} programs": {2}, "{1} ticks": {3}, "{1} size": {4})",
                          fields.empty() ? "" : ", ", name, static_cast<double>(own.tests) / part.second,
                          static_cast<double>(own.total_ticks) / part.second, own.mean(own.total_size));
  }
  fmt::print("{{{}}}\n", fields);
}

void time_generation(const Language& language, std::uint64_t seed) {
  const Generator generator({&language.signature}, language.idioms);
  const double start = cpu_seconds();
  double programs = 0;
  double nodes = 0;
  for (Random random(seed); cpu_seconds() - start < 0.5; programs += 100) {
    for (int i = 0; i < 100; ++i) nodes += generator(Random(random.word())).term.size();
  }
  fmt::print("{{\"programs_per_s\": {}, \"mean_size\": {}}}\n", programs / (cpu_seconds() - start),
             nodes / programs);
}

void time_loading(const std::string& path) {
  const double start = cpu_seconds();
  load(path);
  fmt::print("{{\"seconds\": {}}}\n", cpu_seconds() - start);
}

struct Catch {
  double seconds;
  std::size_t size;
};

/// All of the language's properties take turns, each within the cases that a plain `check` gives it, so nothing
/// is known of which one will fail. The time is that to the first failure. The size is the least that `check`
/// would report, since a program that breaks preservation may be too small to get stuck.
std::optional<Catch> hunt_once(const Language& language, std::uint64_t seed) {
  constexpr std::uint64_t turn = 20;
  constexpr std::uint64_t cases_after_the_first = 1'000;
  const double start = cpu_seconds();
  std::list<Trial> trials;
  for (const Property& property : language.properties)
    trials.emplace_back(Subject::of(language, property), Plan{.seed = seed});
  std::optional<Catch> found;
  for (std::uint64_t first = 0, last = UINT64_MAX; first < last && !trials.empty(); first += turn) {
    trials.remove_if([&](Trial& trial) {
      if (first >= trial.subject().default_tests) return true;
      Tally tally;
      const Verdict verdict = trial.run({first, turn}, tally, [] { return false; });
      if (!verdict.failed()) return false;
      if (!found) found = {cpu_seconds() - start, SIZE_MAX};
      last = std::min(last, first + cases_after_the_first);
      found->size = std::min(found->size, trial.counterexample(tally.current, verdict, {}).program->size);
      return true;
    });
  }
  return found;
}

void hunt(const Language& language, std::uint64_t seeds) {
  std::uint64_t found = 0;
  std::size_t largest = 0;
  double seconds = 0;
  for (std::uint64_t seed = 1; seed <= seeds; ++seed) {
    if (const std::optional<Catch> one = hunt_once(language, seed)) {
      ++found;
      seconds += one->seconds;
      largest = std::max(largest, one->size);
    }
  }
  fmt::print("{{\"found\": {}, \"seconds\": {}, \"largest\": {}}}\n", found,
             seconds / static_cast<double>(std::max<std::uint64_t>(found, 1)), largest);
}

void evaluate(const std::string& benchmark, const std::string& engine) {
  const std::map<std::string, std::pair<const char*, const char*>> bodies{
      {"fib", {"if n then (if n - 1 then f (n - 1) + f (n - 2) else 1) else 0", "27"}},
      {"loop", {"if n then f (n - 1) else 0", "3000000"}},
      {"sum", {"if n then n + f (n - 1) else 0", "1000"}}};
  const std::size_t dash = benchmark.find('-');
  const auto& [body, usual] = bodies.at(benchmark.substr(0, dash));
  const Language language = iolang::language();
  Program program = program_from(
      language,
      fmt::format("(rec f n = {}) {}", body, dash == std::string::npos ? usual : benchmark.substr(dash + 1)));
  program.budget.fuel = UINT64_MAX;
  const double start = cpu_seconds();
  const Trace trace = engine == "machine" ? run_machine(language, program) : run_tree(language, program);
  fmt::print(R"({{"value": {}, "ticks": {}, "seconds": {}}})"
             "\n",
             trace.outcome.text, trace.ticks, cpu_seconds() - start);
}

}  // namespace
}  // namespace lockstep

int main(int argc, char** argv) try {
  const std::vector<std::string> words(argv + 1, argv + argc);
  using namespace lockstep;
  const std::string& mode = words.at(0);
  if (mode == "throughput") {
    throughput(std::stod(words.at(1)), std::stoull(words.at(2)), words.size() > 3 ? words[3] : "agreement",
               words.size() > 4 ? load(words[4]) : iolang::language());
  } else if (mode == "apart") {
    time_apart(std::stoull(words.at(1)), std::stoull(words.at(2)));
  } else if (mode == "load") {
    time_loading(words.at(1));
  } else if (mode == "generate") {
    time_generation(load(words.at(1)), std::stoull(words.at(2)));
  } else if (mode == "hunt") {
    hunt(load(words.at(1)).with_fault(words.at(2)), std::stoull(words.at(3)));
  } else if (mode == "depth") {
    print_depth(load(words.at(1)), std::stoull(words.at(2)));
  } else {
    evaluate(words.at(1), words.at(2));
  }
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  std::fputs("\nSee the head of bench/measure.cpp for the arguments.\n", stderr);
  return 2;
}
