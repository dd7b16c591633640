#include "lockstep/properties/runner/testing.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/properties/theorems/preservation.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep {
namespace {

TestResult test_subject(const Subject& subject, const TestOptions& options) {
  const Result result = test_here(subject, {.seed = options.seed}, options.tests);
  const std::string summary =
      fmt::format("seed {}\n{} {} after {}, {} of them inconclusive{}\n", options.seed, result.name,
                  to_string(result.status()), plural(result.statistics.tests, "case"),
                  result.statistics.inconclusive(), result.caveat().empty() ? "" : "; " + result.caveat());
  const auto& found = result.counterexample;
  if (!found) return {result.status() == Result::Status::passed, false, summary, {}};
  return {false, true, summary + describe(*found), found->program ? found->program->text : found->description};
}

}  // namespace

TestResult test(const Language& language, const Property& property, const TestOptions& options) {
  language.validate();
  return test_subject(Subject::of(language, property), options);
}

TestResult test(const Language& language, std::string_view property, const TestOptions& options) {
  const auto found = std::ranges::find(language.properties, property, &Property::name);
  if (found == language.properties.end())
    throw std::invalid_argument(fmt::format("{} has no property `{}`", language.name(), property));
  return test(language, *found, options);
}

TestResult test(const std::function<Verdict(Choices&)>& law, const TestOptions& options) {
  return test_subject(Subject::of("the law", {}, law), options);
}

TestResult test(const std::function<logic::Triple(Choices&)>& specification, const TestOptions& options) {
  const auto law = [&](Choices& choices) { return logic::check(specification(choices), choices); };
  return test_subject(Subject::of("the specification", {}, law), options);
}

Program program_from(const Language& language, std::string_view source, Tape input) {
  try {
    Program program = read_program(language.signature, source);
    program.input = std::move(input);
    return program;
  } catch (const Rejection& rejection) {
    throw std::invalid_argument(rejection.summary(source));
  }
}

std::string source_of(const Term& term) { return print(term); }

Type type_of(const Language& language, const Term& term) { return type_of(language.signature, term); }

std::string source_of_type(const Type& type) { return type ? print(type) : "no type"; }

Stepper::Stepper(const Language& language, const Program& program)
    : language_(&language),
      budget_(program.budget),
      machine_(std::make_shared<Machine>(language.machine, program.term, program.input, program.budget.fuel)) {}

std::optional<std::string> Stepper::step() {
  if (machine_.use_count() > 1) machine_ = std::make_shared<Machine>(*machine_);
  const BudgetScope scope(budget_);
  const Rule* rule = machine_->step();
  return rule != nullptr ? std::optional(rule->name) : std::nullopt;
}

Term Stepper::term() const { return machine_->threads()[0].term; }

std::vector<Term> Stepper::threads() const {
  std::vector<Term> terms;
  for (const Machine::Running& thread : machine_->threads()) terms.push_back(thread.term);
  return terms;
}

Type Stepper::type() const {
  const auto result = infer_state(*language_, *machine_, machine_->threads());
  return result.index() == 0 ? std::get<Type>(result) : Type();
}

const Log& Stepper::log() const { return machine_->log(); }

Outcome Stepper::outcome() const { return machine_->outcome(); }

}  // namespace lockstep
