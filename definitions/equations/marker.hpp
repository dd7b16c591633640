// An equation as one more operator of its language, so that the generator can make its instances.
#pragma once

#include "lockstep/definitions/equations/equation.hpp"
#include "lockstep/generators/random/random.hpp"

namespace lockstep::definitions::equations {

/// The operands are the equation's metavariables, each under the variables of its scope. The typing rule is
/// that of the sides' forms, put together. It only guides the generator: the checker has the last word.
class Marker {
 public:
  /// The equation must have no context. Nothing if the rules do not fit together, for the sought side or for
  /// `both`. Where a form has several rules, it takes one at random.
  static std::optional<Marker> of(const Signature& language, Equation equation, bool both, Random& random);

  const Row& row() const { return row_; }
  /// The sought side that a node of this operator stands for.
  Term expanded(const Term& node, Random& random) const;

 private:
  friend class Composer;
  explicit Marker(Equation equation) : equation_(std::move(equation)) {}

  Equation equation_;
  std::shared_ptr<const Operator> op_;
  Row row_{};
  std::vector<std::size_t> operands_;       // the unknown of each
  std::vector<std::uint32_t> annotations_;  // the variable of each
  std::vector<Name> binders_;               // the equation's name for each one of types
};

}  // namespace lockstep::definitions::equations
