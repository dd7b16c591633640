// Equality of trees cannot be decided, so they are compared by what can be seen of them, to a depth.
#pragma once

#include "lockstep/semantics/gitree/reifier.hpp"

namespace lockstep {

struct Depth {
  unsigned ticks = 24;  // for each run
  unsigned calls = 2;   // of a function, of its result, and so on
};

/// Reduces both side by side. They must take the same kind of step, with the same events, and end alike,
/// in the same state. Functions are called on sample arguments. Returns what differs, or nothing.
std::optional<std::string> observe(const gitree::Reifiers& reifiers, gitree::Configuration left,
                                   gitree::Configuration right, Depth depth = {});

/// The same from `state`; and again, if they read, with sample answers in place of its tape.
std::optional<std::string> observe(const gitree::Reifiers& reifiers, const gitree::Tree& left,
                                   const gitree::Tree& right, const gitree::State& state = {},
                                   Depth depth = {});

}  // namespace lockstep
