// Properties as GoogleTest cases:
//
//   TEST(Iolang, IsSound) { EXPECT_TRUE(lockstep::holds(lockstep::iolang::language(), "soundness")); }
#pragma once

#include <gtest/gtest.h>

#include "lockstep/lockstep.hpp"

namespace lockstep {

/// Takes what `test` takes. A failure shows the seed and the shrunk counterexample. Inconclusive is a failure.
template <class Subject>
testing::AssertionResult holds(const Language& language, const Subject& property,
                               const TestOptions& options = {}) {
  const TestResult result = test(language, property, options);
  return testing::AssertionResult(result.passed) << "\n" << result.report;
}

/// The same for a law or a specification.
template <std::invocable<Choices&> Law>
testing::AssertionResult holds(const Law& law, const TestOptions& options = {}) {
  const TestResult result = test(std::function<std::invoke_result_t<Law, Choices&>(Choices&)>(law), options);
  return testing::AssertionResult(result.passed) << "\n" << result.report;
}

}  // namespace lockstep
