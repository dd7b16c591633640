// lockstep generate: programs, at random or all of them.
#include <fmt/format.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::cli {
namespace {

/// Builds no program unless it must be run.
void print_counts(const Language& language, const Plan& plan) {
  const Restriction restriction = plan.restriction.for_sending(language);
  Enumerator all({&language.signature, Domain::well_typed, restriction.operators(language.signature)},
                 plan.exhaustive);
  bool more = all.next();
  for (std::size_t size = 1; size <= plan.exhaustive; ++size) {
    std::uint64_t count = 0;
    for (; more && all.size() == size; more = all.next()) {
      if (!restriction.looks_at_runs() || restriction.admits(language, restriction.fitted(all.program())))
        ++count;
    }
    print(fmt::format("{} {}\n", size, count));
    flush();
  }
}

/// A blank line follows one that takes several.
std::string text_of(const Language& language, const Program& program) {
  if (language.target() == nullptr) return lockstep::print(program.term) + "\n";
  const std::string text(trim(language.target()->text(program)));
  return text + (text.find('\n') == std::string::npos ? "\n" : "\n\n");
}

}  // namespace

Exit commands::generate(const Call& call) {
  const Options& options = call.options;
  const Language& language = call.catalogue.language(options.operands[0]);
  require_operators(options.restriction, {&language});
  require_target(options, language);
  if (options.count && options.exhaustive == 0) throw Abort("--count needs --exhaustive SIZE");
  const std::uint64_t seed = seed_of(options);
  const Plan plan{seed, options.size, options.exhaustive, options.restriction, true, false, options.is_sized};
  if (options.count) {
    print_counts(language, plan);
    return Exit::held;
  }
  const Property random_ones{.name = "agreement", .statement = {}, .check = {}, .smallest_first = false};
  Cases cases(Subject::of(language, random_ones), plan);
  if (!options.seed && options.exhaustive == 0) tell(fmt::format("seed {}\n", seed));
  constexpr std::uint64_t a_screenful = 20;
  const std::uint64_t most = options.tests.value_or(options.exhaustive > 0 ? UINT64_MAX : a_screenful);
  for (std::uint64_t index = 0; index < most; ++index) {
    const std::optional<Cases::Case> next = cases.at(index);
    if (!next) break;
    if (next->wasted && !options.restriction.focus.empty())
      throw Abort(
          fmt::format("no program of {} was found that uses and runs what --focus names", language.name()));
    if (next->wasted)
      throw Abort(fmt::format("no random program of {} keeps within --max-number and `send`", language.name()));
    print(options.json ? request_line(index + 1, request_fields(language, next->program))
                       : text_of(language, next->program));
  }
  return Exit::held;
}

}  // namespace lockstep::cli
