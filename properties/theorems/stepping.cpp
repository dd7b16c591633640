#include "lockstep/properties/theorems/stepping.hpp"

#include <fmt/format.h>

#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {

Verdict check_steps(const Language& language, const Program& program,
                    const std::function<Complaint(const Step&)>& check) {
  constexpr std::uint64_t most_nodes = 300'000;
  Machine machine(language.machine, program.term, program.input, program.budget.fuel);
  Complaint complaint;
  Outcome outcome = within(program.budget, [&] {
    Step step{machine, nullptr, {}, machine.snapshot(), machine.tape(), {}};
    for (std::uint64_t nodes = 0; !(complaint = check(step));) {
      step.tape_before = machine.tape();
      machine.log().events.clear();
      step.rule = machine.step();
      if (step.rule == nullptr) return machine.outcome();
      step.events = machine.log().events;
      step.before = std::exchange(step.after, machine.snapshot());
      nodes += step.after.program.size();
      if (nodes > most_nodes) throw LimitExceeded("the states of the run exceed the limit of 300000 nodes");
    }
    return Outcome();
  });
  return complaint ? Verdict::failure(*complaint) : Verdict::after(std::move(outcome), machine.log().ticks);
}

Verdict check_preservation(const Language& language, const Program& program,
                           const std::function<Term(const Step&)>& close) {
  const Typing own_type{.expected = type_of(language.signature, program.term)};
  if (!own_type.expected) return Verdict::vacuous();
  return check_steps(language, program, [&](const Step& step) -> Complaint {
    if (step.rule == nullptr) return {};
    const Term state = close(step);
    if (state && type_of(language.signature, state, own_type)) return {};
    const std::string cause = state ? std::get<TypeError>(infer(language.signature, state, own_type)).cause
                                    : "it points to what is freed or spent, or to one thing twice";
    return fmt::format("the rule {} gives `{}`, which does not have the type {}: {}", step.rule->name,
                       sketch(state ? state : step.after.program), sketch(own_type.expected), cause);
  });
}

}  // namespace lockstep
