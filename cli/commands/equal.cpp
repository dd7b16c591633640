// lockstep equal: an equation, tested in generated contexts.
#include <fmt/format.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/cli/workers/supervisor.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/equations/property.hpp"

namespace lockstep::cli {
namespace {

std::string language_of_equation(const Call& call) {
  if (!call.options.language.empty()) return call.options.language;
  if (call.definitions.size() == 1) return call.definitions[0].name();
  throw Abort("equal needs a language, as in `equal --lang iolang 'e1 + e2' 'e2 + e1'`");
}

std::string replay_of_equation(const Call& call, const std::string& language, std::uint64_t seed,
                               std::uint64_t index) {
  std::string text = fmt::format("{} equal --lang {}", shell_word(call.program), shell_word(language));
  text += define_flags(call);
  const std::vector<std::string>& sides = call.options.operands;
  return text + fmt::format(" --seed {} --tests {} {}{} {}", seed, index + 1,
                            sides[0].starts_with('-') || sides[1].starts_with('-') ? "-- " : "",
                            shell_word(sides[0]), shell_word(sides[1]));
}

}  // namespace

Exit commands::equal(const Call& call) {
  constexpr std::uint64_t usual_tests = 20'000;
  const Options& options = call.options;
  const definitions::Document document = document_of(call, language_of_equation(call));
  const Language language = definitions::language_of_patched(document);
  const definitions::Dialect dialect(document);
  const definitions::Phrase left = dialect.phrase(definitions::Span::of("<left>", options.operands[0]));
  const definitions::Phrase right = dialect.phrase(definitions::Span::of("<right>", options.operands[1]));
  definitions::equations::require_common_type(dialect, left, right);
  const Property property = definitions::equations::property_of(dialect, "equation", left, right);
  const Subject subject = Subject::of(language, property);

  Report report{
      .version = LOCKSTEP_VERSION, .seed = seed_of(options), .settings = {}, .shard = {}, .properties = {}};
  report.settings.selectors = {subject.name};
  report.settings.tests = options.tests;
  report.add_definitions(call);
  if (!options.json) print(table_head(report));
  flush();
  defer_interrupts();
  Result& result =
      report.properties.emplace_back(Supervisor(options).test(subject, {report.seed},
                                                              {.tests = options.tests.value_or(usual_tests),
                                                               .time = {},
                                                               .jobs = jobs_of(options),
                                                               .show_progress = true}));
  if (result.counterexample)
    result.counterexample->replay =
        replay_of_equation(call, language.name(), report.seed, result.counterexample->index);
  result.coverage.clear();  // a rule that one equation never fires is no gap
  report.interrupted = interrupted();
  if (!options.json) print(table_row(result));
  return publish(call, report);
}

}  // namespace lockstep::cli
