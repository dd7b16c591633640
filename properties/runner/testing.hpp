// Testing a property from C++, in this process. With GoogleTest: see <lockstep/gtest.hpp>.
#pragma once

#include "lockstep/properties/logic/logic.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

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

}  // namespace lockstep
