// lockstep mutate: the mutants of a definition, and which of them its claims or a suite notice.
#include <fmt/format.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/mutation/isolation.hpp"
#include "lockstep/cli/mutation/saving.hpp"
#include "lockstep/cli/mutation/suite.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// Those that are definitions, each with a name of its own.
void add_entries(Score& score, const std::vector<definitions::Mutant>& mutants,
                 const std::vector<Json>& notices) {
  std::map<std::string, std::size_t> counts;
  for (std::size_t i = 0; i < mutants.size(); ++i) {
    if (notices[i].is_null()) continue;
    std::string name = mutants[i].place + "/" + mutants[i].kind;
    if (const std::size_t count = ++counts[name]; count > 1) name += fmt::format("-{}", count);
    if (notices[i].is_string()) {
      score.untested.push_back(name);
      score.warnings.push_back(
          fmt::format("{} is untested, and counts as not noticed: {}", name, notices[i].get<std::string>()));
    } else {
      score.mutants.push_back({name, mutants[i], notice_from(notices[i])});
    }
  }
}

/// A claim that fails without any mutant would catch them all, so it goes, with a warning.
void drop_false_claims(Language& original, definitions::Pool& pool, Score& score) {
  constexpr std::uint64_t programs = 200;
  std::erase_if(original.properties, [&](const Property& claim) {
    for (std::uint64_t index = 0; definitions::takes_any_program(claim) && index < programs && !interrupted();
         ++index) {
      const Program& program = pool.at(index).program;
      if (!program.type || !definitions::judge_claim(original, claim, program).failed()) continue;
      score.warnings.push_back(
          fmt::format("{0}/{1} fails without any mutant, so it catches none: see `check {0}/{1}`",
                      original.name(), claim.name));
      return true;
    }
    return false;
  });
}

void test_by_search(const Call& call, const definitions::Document& document, Language original,
                    const std::vector<definitions::Mutant>& mutants, Score& score) {
  const Options& options = call.options;
  const std::uint64_t tests = options.tests.value_or(definitions::default_mutant_tests);
  score.seed = seed_of(options);
  definitions::Pool pool(original, *score.seed);
  drop_false_claims(original, pool, score);
  // What is made now is shared by all the processes. Each makes the rest for itself, if it gets that far.
  for (std::uint64_t index = 0; index < std::min(tests, definitions::default_mutant_tests) && !interrupted();
       ++index)
    pool.at(index);
  const auto search = [&](std::size_t index, const Language& mutated, const definitions::Watch& watch) {
    return json_of_notice(find_witness(pool, mutants[index], mutated, tests, watch));
  };
  add_entries(score, mutants,
              on_each_mutant(options, "mutants of " + original.name(), document, mutants, search));
  if (!options.save.empty() && !interrupted()) save_suite(call, document, pool, score);
}

void test_by_suite(const Call& call, const definitions::Document& document, const Language& original,
                   const std::vector<definitions::Mutant>& mutants, Score& score) {
  const std::vector<SuiteCase> cases = read_suite(call, original, score);
  score.suite = call.options.suite;
  score.cases = cases.size();
  const auto replay_all = [&](std::size_t /*index*/, const Language& mutated, const definitions::Watch& watch) {
    return json_of_notice(first_notice(cases, mutated, watch));
  };
  add_entries(score, mutants,
              on_each_mutant(call.options, "mutants of " + original.name(), document, mutants, replay_all));
}

}  // namespace

Exit commands::mutate(const Call& call) {
  const Options& options = call.options;
  if (!options.save.empty() && !options.suite.empty())
    throw Abort("--save writes a suite and --suite scores one: give one of them");
  const definitions::Document document = document_of(call, options.operands[0]);
  const Language original = definitions::language_of_patched(document);
  std::vector<std::string> texts;
  texts.reserve(document.sources.size());
  for (const auto& source : document.sources) texts.push_back(source->name);
  if (!options.save.empty()) prepare_suite(call, document.name);
  require_writable({options.html}, texts);
  defer_interrupts();

  const std::vector<definitions::Mutant> mutants = mutants_of(document, original);
  Score score{.language = original.name(), .fail_under = options.fail_under};
  if (options.suite.empty()) {
    test_by_search(call, document, original, mutants, score);
  } else {
    test_by_suite(call, document, original, mutants, score);
  }
  score.interrupted = interrupted();

  print(options.json ? score_json(score) : score_text(score));
  if (!options.json && !score.saved.empty())
    print(printable(fmt::format("saved {} in {}\n", counted(score.saved.size(), "case"), options.save)));
  for (const std::string& warning : score.warnings) tell(printable("lockstep: warning: " + warning + "\n"));
  if (!options.html.empty()) write_file(options.html, score_page(score));
  if (score.interrupted) return Exit::interrupted;
  return score.is_too_low() ? Exit::counterexample : Exit::held;
}

}  // namespace lockstep::cli
