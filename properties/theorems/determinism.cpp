// Each state goes on in at most one way.
#include <fmt/format.h>

#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::theorems {
namespace {

/// The frames of a definition may overlap. Rules in C++ have one order of evaluation by construction, so all
/// that can go wrong there is that two rules take one redex.
std::vector<std::string> ways_on(const Rules& rules, const Machine& machine, const Machine::Running& thread) {
  if (rules.ways) {
    const Term whole = thread.wrapped ? unbind(rules.wrapper(), std::span(&thread.term, 1)) : thread.term;
    return rules.ways(whole, machine.state(), machine.tape());
  }
  if (machine.thread() == thread.number) return machine.applicable_rules();
  Machine turned = machine;
  turned.turn_to(thread.number);
  return turned.applicable_rules();
}

Complaint goes_on_in_one_way(const Step& step) {
  for (const Machine::Running& thread : step.threads) {
    const std::vector<std::string> ways = ways_on(step.language.machine, step.machine, thread);
    if (ways.size() < 2) continue;
    return fmt::format(
        "{} `{}` can go on in two ways: {}, and {}",
        step.threads.size() > 1 ? fmt::format("thread {} in the state", thread.number) : "the state",
        sketch(thread.term), ways[0], ways[1]);
  }
  return {};
}

}  // namespace

Property determinism() {
  const auto check = [](const Language& language, const Program& program) {
    return check_steps(language, program, goes_on_in_one_way);
  };
  return {.name = "determinism",
          .statement =
              "A thread splits into a context and a redex in one way, and one rule applies. A run that repeats "
              "itself is sampled.",
          .check = check,
          .default_tests = 3'000,
          .uses_tree = false};
}

}  // namespace lockstep::theorems
