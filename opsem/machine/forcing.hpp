// Carrying out delayed substitutions, and building values out of evaluated operands.
#pragma once

#include <unordered_map>

#include "lockstep/opsem/machine/expr.hpp"

namespace lockstep {

struct Evaluated;

/// Forces each entry of a substitution once, however often it is used. The expressions must outlive it.
class Forcing {
 public:
  /// The variables of the `binders` innermost binders stay as they are.
  Term force(const Term& term, const Expr::Substitution& substitution, std::uint32_t binders = 0);
  Term force(const Expr& expr) { return force(expr.term(), expr.substitution()); }
  /// With `filling` in its hole, if it has one.
  Term force(const Evaluated& node, const Term& filling = {});

 private:
  std::unordered_map<const Expr*, Term> forced_;
};

/// A variable that stands for an evaluated operand. So a value such as a pair is never evaluated again.
inline const Operator evaluated{"machine/evaluated", "<name>", Level::atom, ": a", Role::variable};

/// The node `shape` with other operands. Each that is under no binder stays as it is, behind a variable of the
/// operator `place`: `evaluated` for a value, and `context_hole` for anything else.
Expr with_operands(const Term& shape, std::span<const Expr> operands, const Operator& place);

}  // namespace lockstep
