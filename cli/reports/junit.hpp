// JUnit XML, which most CI services can show.
#pragma once

#include "lockstep/properties/runner/wording.hpp"

namespace lockstep::cli {

struct TestCase {
  std::string group;
  std::string name;
  Result::Status status;
  double seconds = 0;
  std::string message{};
  std::string detail{};
};

/// An inconclusive case is an `error`, so that it does not look like a pass.
std::string to_junit(std::string_view suite, const std::vector<TestCase>& cases);

}  // namespace lockstep::cli
