// From a failing program to the counterexample that is reported.
#include <algorithm>

#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

constexpr std::size_t cost_of_a_process = 8;

/// In candidates. A hang costs a timeout, and a crash a new process.
std::size_t cost_of(const Property& property, const Verdict& verdict, const Program& program) {
  if (verdict.kind == "hang") return 600;
  if (verdict.kind == "crash") return 300;
  const bool is_slow = property.default_tests <= 3'000;  // as are those that look at every step
  return 1 + (program.term.size() / 100) + (verdict.ticks / (is_slow ? 4 : 200));
}

/// The value of a closed term, if that can be written in a program.
Term value_of(const Language& language, const Term& term, const Tape& tape) {
  constexpr std::uint64_t fuel = 5'000;
  Term value;
  within(case_budget(fuel), [&] {
    Machine machine(language.machine, term, tape, fuel);
    machine.run_to_end();
    if (machine.is_finished()) value = machine.focus().force();
    return Outcome();
  });
  if (!value || value.size() > term.size() || !value.is_closed()) return {};
  bool writable = true;
  for_each_subterm(value, [&](const Term& node) { writable = writable && node.op().role() != Role::run_time; });
  return writable ? value : Term();
}

/// The tape, with the zeros that a run reads after its end written out.
Tape written_out(const Language& language, Program program) {
  const std::span<const Nat> given = program.input.rest();
  Vector<Nat> numbers(given.begin(), given.end());
  program.input = program.input.endless();
  for (const Trace& trace : {run_machine(language, program), run_tree(language, program)}) {
    const auto reads = static_cast<std::size_t>(std::ranges::count(trace.events, &events::input, &Event::kind));
    numbers.resize(std::max(numbers.size(), reads));
  }
  return Tape(std::move(numbers));
}

}  // namespace

Counterexample minimise(const Subject& subject, const Program& failing, const Verdict& first,
                        const Supervision& supervision) {
  const Language& language = *subject.language;
  const auto attempt = [&](const Program& program) {
    return supervision.run([&] { return judge(subject, program); });
  };
  Counterexample found;
  Program program = failing;
  Verdict verdict = attempt(failing);
  const auto safe = [&] { return supervision.engines_are_safe && !verdict.is_violent(); };
  if (verdict.failed()) {
    Shrinking shrinking;

    shrinking.judge = [&](const Program& candidate) {
      const Verdict other = attempt(candidate);
      return Judgement{other.failed() && other.kind == verdict.kind,
                       cost_of(*subject.property, other, candidate) +
                           (supervision.engines_are_safe ? 0 : cost_of_a_process)};
    };
    shrinking.interrupted = [&] { return supervision.stop() != nullptr; };
    if (safe())
      shrinking.evaluate = [&](const Term& term, const Tape& tape) { return value_of(language, term, tape); };
    program =
        shrink(Generator({&language.signature, subject.property->domain}, language.idioms), failing, shrinking);
    if (const char* reason = supervision.stop()) found.shrink_note = reason;
    Verdict last = attempt(program);
    found.flaky = !last.failed() && found.shrink_note.empty();
    if (last.failed()) verdict = std::move(last);
  } else {
    found.flaky = supervision.stop() == nullptr;
    verdict = first;
  }
  if (safe() && subject.property->endless_tape) program.input = written_out(language, program);
  if (safe() && verdict.sides.rows.empty()) verdict.sides = Comparison(language, program).sides();
  found.kind = verdict.kind;
  found.description = verdict.explanation;
  found.program =
      Counterexample::Source::of(*subject.language, program, subject.property->domain != Domain::well_typed);
  found.program->original_size = failing.term.size();
  found.sides = verdict.sides;
  return found;
}

}  // namespace lockstep
