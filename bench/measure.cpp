// Our side of the benchmark. It takes the peers' arguments and answers in their words, with the CPU time of
// the work alone, as they do:
//
//   lockstep-measure throughput SECONDS SEED
//   lockstep-measure eval fib|loop|sum[-N] machine|tree
#include <fmt/format.h>

#include <ctime>
#include <map>

#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/runner/testing.hpp"
#include "lockstep/properties/runner/trial.hpp"

namespace lockstep {
namespace {

double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

void throughput(double seconds, std::uint64_t seed) {
  const Catalogue catalogue;
  const double start = cpu_seconds();
  Trial trial(catalogue.subject("iolang/agreement"), {.seed = seed});
  Tally tally;
  const Statistics& cases = tally.statistics;
  while (!tally.failed && cpu_seconds() - start < seconds)
    trial.run({cases.tests, 1'000}, tally, [] { return false; });
  fmt::print(R"({{"agree": {}, "programs_per_s": {}, "mean_size": {}, "mean_ticks": {}, "terminating": {}}})"
             "\n",
             !tally.failed, static_cast<double>(cases.tests) / (cpu_seconds() - start),
             cases.mean(cases.total_size), cases.mean(cases.total_ticks), 1 - cases.mean(cases.timeouts));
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
  if (words.at(0) == "throughput") {
    lockstep::throughput(std::stod(words.at(1)), std::stoull(words.at(2)));
  } else {
    lockstep::evaluate(words.at(1), words.at(2));
  }
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: lockstep-measure throughput SECONDS SEED | eval fib|loop|sum[-N] machine|tree\n", stderr);
  return 2;
}
