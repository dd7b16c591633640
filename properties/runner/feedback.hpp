// What the first cases of a run teach the later ones.
#pragma once

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep {

/// Runs the first random cases on the machine, and counts which rule fires under which frame. Cases that did
/// what few others did lend their weights to later ones. Each worker learns for itself, from the same cases, so
/// the result does not depend on jobs or shards.
class Feedback {
 public:
  /// A run that ends before this case would not get back what the learning costs.
  static constexpr std::uint64_t first_case = 2'000;

  Feedback(const Language& language, const Generator& generator, std::uint64_t seed, std::string_view property,
           int size);
  /// The seed of the weights that a case should have, if it is not to draw its own.
  std::optional<std::uint64_t> weights(Random& random) const;

 private:
  std::vector<std::uint64_t> favoured_;
};

}  // namespace lockstep
