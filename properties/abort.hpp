// The one exception that no check turns into a counterexample.
#pragma once

#include <stdexcept>

namespace lockstep {

/// Ends the whole command, with its message and status 2.
class Abort : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace lockstep
