// Testing a property from C++, in this process. With GoogleTest: see <lockstep/gtest.hpp>.
#pragma once

#include "lockstep/properties/logic/logic.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

class Machine;
struct Language;
struct Property;

struct TestOptions {
  std::uint64_t tests = 1'000;
  std::uint64_t seed = 1;
};

struct TestResult {
  bool passed;  // false also when it was inconclusive
  bool failed;
  std::string report;          // for people
  std::string counterexample;  // the shrunk program, or the description of a case that is none
};

/// A property of your own, over the language's generated programs.
TestResult test(const Language& language, const Property& property, const TestOptions& options = {});
/// One of `language.properties`, by its name. Throws `std::invalid_argument` if there is none.
TestResult test(const Language& language, std::string_view property, const TestOptions& options = {});
/// A law of your own, whose cases are drawn from `Choices`.
TestResult test(const std::function<Verdict(Choices&)>& law, const TestOptions& options = {});
/// A specification, whose quantified variables are drawn from `Choices`.
TestResult test(const std::function<logic::Triple(Choices&)>& specification, const TestOptions& options = {});

/// Parses and checks a program. Throws `std::invalid_argument` with the place and the cause.
Program program_from(const Language& language, std::string_view source, Tape input = {});
/// A term as source text.
std::string source_of(const Term& term);

/// The most general type of a closed term. It tests false if there is none.
Type type_of(const Language& language, const Term& term);
/// A type as source text.
std::string source_of_type(const Type& type);

/// A program on the machine, one step at a time. The language must outlive it. A copy runs on its own.
class Stepper {
 public:
  Stepper(const Language& language, const Program& program);

  /// Takes a step, and gives the name of its rule; or nothing, if the run has ended. Throws `LimitExceeded`.
  std::optional<std::string> step();
  /// The program as it is now.
  Term term() const;
  /// That, and then the other live threads, oldest first.
  std::vector<Term> threads() const;
  /// The type of `term()`, under some typing of the cells that the threads point to.
  /// It tests false if there is none.
  Type type() const;
  /// The events and the ticks so far.
  const Log& log() const;
  /// Once `step` has given nothing.
  Outcome outcome() const;

 private:
  const Language* language_;
  Budget budget_;
  std::shared_ptr<Machine> machine_;  // copies share it until one steps
};

}  // namespace lockstep
