// Tells states of the machine apart, up to the names of term variables, cells and guards.
#pragma once

#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep {

/// A 128-bit hash of the threads with the frames that they have entered, of the registers, and of all that
/// these point to. What they cannot reach does not count.
struct StateKey {
  StateKey(const Rules& rules, const Slots& state, std::span<const Machine::Running> threads);

  std::array<std::uint64_t, 2> hash{};
  std::size_t nodes = 0;  // the size of the state, with shared parts counted once

  struct Hash {
    std::size_t operator()(const StateKey& key) const { return key.hash[0]; }
  };
  bool operator==(const StateKey& other) const { return hash == other.hash; }
};

}  // namespace lockstep
