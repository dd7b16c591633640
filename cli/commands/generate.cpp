// lockstep generate: programs, at random or all of them.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::cli {
namespace {

void require_operators(const Signature& signature, const std::vector<std::string>& names) {
  std::vector<std::string> known;
  for (const Row* row : signature.all_rows()) {
    if (row->op->role() != Role::run_time) known.emplace_back(row->op->name());
  }
  for (const std::string& name : names) {
    if (std::ranges::count(known, name) > 0) continue;
    const std::string hint = suggestion(name, known);
    throw Abort(fmt::format("{} has no operator `{}`{}", signature.name(), abridged(name, 40),
                            hint.empty() ? "; see `list`" : hint));
  }
}

void print_counts(const Population& population, std::size_t largest) {
  Enumerator all(population, largest);
  bool more = all.next();
  for (std::size_t size = 1; size <= largest; ++size) {
    std::uint64_t count = 0;
    for (; more && all.size() == size; more = all.next()) ++count;
    print(fmt::format("{} {}\n", size, count));
    flush();
  }
}

}  // namespace

Exit commands::generate(const Call& call) {
  const Options& options = call.options;
  const Language& language = call.catalogue.language(options.operands[0]);
  require_operators(language.signature, options.only);
  const Population population{&language.signature, Domain::well_typed, options.only};
  const auto show = [&](std::uint64_t index, const Program& program) {
    print(options.json ? request_line(index + 1, request_fields(language, program))
                       : lockstep::print(program.term) + "\n");
  };

  if (options.count) {
    if (options.exhaustive == 0) throw Abort("--count needs --exhaustive SIZE");
    print_counts(population, options.exhaustive);
  } else if (options.exhaustive > 0) {
    Enumerator all(population, options.exhaustive);
    for (std::uint64_t index = 0; index < options.tests.value_or(UINT64_MAX) && all.next(); ++index)
      show(index, all.program());
  } else {
    constexpr std::uint64_t a_screenful = 20;
    const std::uint64_t seed = seed_of(options);
    if (!options.seed) tell(fmt::format("seed {}\n", seed));
    const Generator generator(population, language.idioms);
    for (std::uint64_t index = 0; index < options.tests.value_or(a_screenful); ++index) {
      show(index, generator(Random::for_case(seed, language.name() + "/agreement", index), options.size));
    }
  }
  return Exit::held;
}

}  // namespace lockstep::cli
