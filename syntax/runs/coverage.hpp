// Which rules, frames and clauses the runs have used.
#pragma once

#include <array>
#include <cstdint>
#include <string>

namespace lockstep {

/// Internal: one entry of the coverage table: a rule, a frame or a clause. Equal names count together.
class Probe {
 public:
  static constexpr std::size_t capacity = 2048;
  using Hits = std::array<std::uint64_t, capacity>;
  static inline constinit Hits hits{};

  Probe() = default;
  explicit Probe(const std::string& name);
  void hit() const { ++hits[index_]; }
  std::size_t index() const { return index_; }
  const std::string& name() const;

 private:
  std::uint32_t index_ = 0;
};

}  // namespace lockstep
