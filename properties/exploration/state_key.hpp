// Tells states of the machine apart, up to the names of variables, cells and guards.
#pragma once

#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep {

/// A 128-bit hash of the program and of all that it points to. What it cannot reach does not count.
struct StateKey {
  StateKey(const Rules& rules, const Machine& machine, const Term& program);

  std::array<std::uint64_t, 2> hash{};
  std::size_t nodes = 0;  // the size of the state, with shared parts counted once

  struct Hash {
    std::size_t operator()(const StateKey& key) const { return key.hash[0]; }
  };
  bool operator==(const StateKey& other) const { return hash == other.hash; }
};

}  // namespace lockstep
