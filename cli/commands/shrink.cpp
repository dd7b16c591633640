// lockstep shrink: a user's own failing program, made small. It prints a case file.
#include <fmt/format.h>

#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// The properties that the program might fail, the likeliest first.
std::vector<Subject> candidates(const Call& call, Supervisor& supervisor, const CaseFile& file,
                                const Language& language) {
  if (Against* against = supervisor.against()) {
    if (!against->engine().speaks(language)) return {};
    return {against->subject(language)};
  }
  if (!call.options.property.empty()) return {call.catalogue.subject(language, call.options.property)};
  std::vector<Subject> subjects;
  if (const std::optional<Subject> named = file.subject(call.catalogue, language)) subjects.push_back(*named);
  for (const Property& property : language.properties) subjects.push_back(Subject::of(language, property));
  return subjects;
}

/// Many candidates will diverge, and each spends all its fuel. So it gets little more than the failure needs.
Program with_less_fuel(Supervisor& supervisor, const Subject& subject, Program program,
                       const Verdict& failure) {
  const std::uint64_t given = program.budget.fuel;
  for (std::uint64_t fuel = 1'000; fuel < given / 4 && failure.kind != "hang"; fuel *= 4) {
    program.budget.fuel = fuel;
    if (supervisor.judge(subject, program).fails_like(failure)) return program;
  }
  program.budget.fuel = given;
  return program;
}

}  // namespace

Exit commands::shrink(const Call& call) {
  const CaseFile file = CaseFile::load(call.options.operands[0], call.options);
  const Language& language = language_of(call.catalogue, call.options.operands[0], call.options);
  const Program program = file.require_program(language);
  const Restriction& restriction = call.options.restriction;
  require_operators(restriction, {&language});
  require_target(call.options, language);
  if (!restriction.admits(language, program))
    throw Abort(fmt::format("{} is itself ruled out by --without or --max-number", file.name));
  defer_interrupts();
  Supervisor supervisor(call.options);
  bool conclusive = false;
  for (const Subject& subject : candidates(call, supervisor, file, language)) {
    if (!subject.property->admits(language, program.term)) continue;
    const Verdict verdict = supervisor.judge(subject, program);
    conclusive = conclusive || verdict.status == Verdict::Status::held;
    if (!verdict.failed()) continue;

    const Counterexample found = supervisor.shrink(
        subject, with_less_fuel(supervisor, subject, program, verdict), verdict, {restriction});
    const Counterexample::Source source =
        found.program.value_or(Counterexample::Source::of(language, program, file.unchecked));
    Counterexample account = found;
    account.program.reset();
    const std::string comment =
        fmt::format("{} fails on this program of {}, shrunk from {}.\n{}{}", subject.name,
                    counted(source.size, "node"), grouped(program.term.size()),
                    source.in_target.empty() ? "" : "\n" + indented(trim(source.in_target), "    ") + "\n",
                    describe(account));
    print(case_text(comment, subject.name, source, right_result(call, source)));
    for (Counterexample other : found.others) {
      other.original.reset();
      tell("\nshrinking came across a different failure too:\n" + describe(other));
    }
    return interrupted() ? Exit::interrupted : Exit::counterexample;
  }
  if (interrupted()) return Exit::interrupted;
  tell(fmt::format("{}: there is nothing to shrink, because {}\n", printable(file.name),
                   conclusive ? "the program does not fail" : "no check of the program came to a result"));
  return conclusive ? Exit::held : Exit::inconclusive;
}

}  // namespace lockstep::cli
