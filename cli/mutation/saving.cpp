#include "lockstep/cli/mutation/saving.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>
#include <set>

#include "lockstep/cli/cases/keeping.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/mutation/isolation.hpp"
#include "lockstep/cli/mutation/suite.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/definitions/mutants/cover.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

namespace fs = std::filesystem;

std::string suite_text(std::string_view comment, const std::string& claim, const Counterexample::Source& source,
                       const Expectation& expected) {
  return case_text(comment, claim.empty() ? "" : source.language + "/" + claim, source, expected);
}

/// The case that expects of the program what the original makes of it. Nothing if there is none.
std::optional<SuiteCase> case_of(const Language& original, const Counterexample::Source& source,
                                 const std::string& claim) {
  CaseFile file("", suite_text("", claim, source, {}));
  try {
    Program program = file.program(original);
    program.budget = case_budget(program.budget.fuel);
    const Trace trace = definitions::Behaviour::of_run(original, program).trace;
    file.expected = Expectation::of(trace);
    // Any change of ticks would move the point where the events of an endless run are cut off.
    if (!trace.outcome.finished()) file.expected.events.reset();
  } catch (const Rejection&) {
    file.expected.ending = "rejected";  // with no message, so that only being accepted is a change
  }
  std::optional<SuiteCase> own = SuiteCase::of(original, std::move(file));
  if (own) {
    own->source = source;
    own->file.budget = case_budget(source.fuel);
  }
  return own;
}

std::vector<SuiteCase> candidates_of(definitions::Pool& pool, const Score& score) {
  constexpr std::uint64_t from_pool = 600;
  constexpr std::size_t largest = 16;
  std::vector<SuiteCase> cases;
  std::set<std::string> seen;
  const auto add = [&](const Counterexample::Source& source, const std::string& claim) {
    std::optional<SuiteCase> own = case_of(pool.original(), source, claim);
    if (own && seen.insert(suite_text("", own->claim, source, {})).second) cases.push_back(*std::move(own));
  };
  for (const Score::Entry& entry : score.mutants) {
    if (entry.notice.witness && entry.notice.witness->program)
      add(*entry.notice.witness->program, entry.notice.claim);
  }
  for (std::uint64_t index = 0; index < from_pool; ++index) {
    const definitions::Behaviour& own = pool.at(index);
    if (own.trace.outcome.finished() && own.program.term.size() <= largest)
      add(Counterexample::Source::of(pool.original(), own.program, false), {});
  }
  return cases;
}

/// The indices of the cases that notice the mutant. A crash or a hang ends the list.
Json noticing_cases(const std::vector<SuiteCase>& cases, const Language& mutated,
                    const definitions::Watch& watch) {
  Json indices = Json::array();
  for (std::size_t i = 0; i < cases.size() && !watch.stop(); ++i) {
    const bool is_fatal = watch.step() != nullptr;
    if (is_fatal || cases[i].notice(mutated).witness) indices.push_back(i);
    if (is_fatal) break;
  }
  return indices;
}

/// It is named after the first mutant that it is there for.
std::string write_case(const std::string& folder, const SuiteCase& own,
                       const std::vector<const Score::Entry*>& mutants) {
  constexpr std::size_t most_listed = 5;
  const Counterexample::Source& source = own.source.value();
  std::string comment = fmt::format("This notices {} of {}{}", counted(mutants.size(), "mutant"),
                                    source.language, mutants.size() > most_listed ? ", such as:" : ":");
  for (const Score::Entry* entry : std::span(mutants).first(std::min(mutants.size(), most_listed))) {
    comment += fmt::format("\n{}\n  - {}", entry->name, entry->mutant.before);
    if (!entry->mutant.after.empty()) comment += "\n  + " + entry->mutant.after;
  }
  std::string name = mutants[0]->mutant.place;
  std::ranges::replace_if(name, [](unsigned char c) { return std::isalnum(c) == 0; }, '-');
  const std::uint64_t hash = Random::for_case(0, suite_text("", own.claim, source, {}), 0).word() >> 32U;
  const fs::path path = fs::path(folder) / fmt::format("{}-{:08x}.{}", name, hash, source.language);
  write_file(path, suite_text(comment, own.claim, source, own.file.expected));
  return path;
}

}  // namespace

void prepare_suite(const Call& call, const std::string& language) {
  require_folder(call.options.save);
  if (const std::optional<fs::path> other = other_definition(call, language)) {
    throw Abort(fmt::format("cases in {} would find {}, and not this {}: mutate that file, or save elsewhere",
                            call.options.save, other->string(), language));
  }
}

void save_suite(const Call& call, const definitions::Document& document, definitions::Pool& pool,
                Score& score) {
  constexpr std::size_t cost_of_a_file = 20;  // in nodes
  const std::vector<SuiteCase> cases = candidates_of(pool, score);
  std::vector<definitions::Mutant> mutants;
  mutants.reserve(score.mutants.size());
  for (const Score::Entry& entry : score.mutants) mutants.push_back(entry.mutant);
  const std::vector<Json> rows =
      on_each_mutant(call.options, "choosing cases", document, mutants,
                     [&](std::size_t /*index*/, const Language& mutated, const auto& watch) {
                       return noticing_cases(cases, mutated, watch);
                     });
  if (interrupted()) return;

  std::vector<definitions::Candidate> candidates;
  candidates.reserve(cases.size());
  for (const SuiteCase& own : cases) candidates.push_back({cost_of_a_file + own.size(), {}});
  for (std::size_t mutant = 0; mutant < rows.size(); ++mutant) {
    if (rows[mutant].is_string()) {
      score.warnings.push_back(fmt::format("no case is saved for {}: {}", score.mutants[mutant].name,
                                           rows[mutant].get<std::string>()));
      continue;
    }
    for (const Json& index : rows[mutant]) candidates[index.get<std::size_t>()].notices.push_back(mutant);
    if (rows[mutant].empty() && score.mutants[mutant].notice.witness) {
      score.warnings.push_back(fmt::format("no saved case notices {}, because a case file cannot say that {}",
                                           score.mutants[mutant].name,
                                           score.mutants[mutant].notice.witness.value().description));
    }
  }
  const std::vector<std::size_t> chosen = definitions::cover(candidates);
  std::map<std::size_t, std::size_t> noticers;
  for (const std::size_t index : chosen) {
    for (const std::size_t mutant : candidates[index].notices) ++noticers[mutant];
  }
  const fs::path folder = folder_for_cases(call, document.name);
  for (const std::size_t index : chosen) {
    // First come the mutants that fewest other cases notice.
    std::vector<std::size_t> own = candidates[index].notices;
    std::ranges::sort(own, {}, [&](std::size_t mutant) { return std::pair(noticers[mutant], mutant); });
    std::vector<const Score::Entry*> entries;
    entries.reserve(own.size());
    for (const std::size_t mutant : own) entries.push_back(&score.mutants[mutant]);
    score.saved.push_back(write_case(folder, cases[index], entries));
  }
}

}  // namespace lockstep::cli
