// Languages from definitions, for the tests that need one.
#pragma once

#include <gtest/gtest.h>

#include "lockstep/definitions/definition.hpp"

namespace lockstep {

inline Language shipped_language(std::string_view name) {
  return definitions::language_of(definitions::shipped(name).value());
}

inline Language defined(std::string_view text) {
  return definitions::language_of(definitions::read_text("test.lang", text));
}

inline testing::AssertionResult says(const std::string& text, std::string_view part) {
  return testing::AssertionResult(text.find(part) != std::string::npos) << text;
}

}  // namespace lockstep
