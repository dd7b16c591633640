// The machines of the paper's three languages, and the state that afflang's keeps.
#pragma once

#include "lockstep/opsem/machine/rules.hpp"

namespace lockstep {

namespace iolang {
void add_rules(Rules& rules);
}  // namespace iolang

namespace afflang {

/// Cells by the ordinal of their `alloc`. A freed one is none.
struct Heap {
  Vector<Expr> cells;
  /// The live cell that a value points to, or null.
  Expr* find(const Expr& pointer);
};

/// One-shot guards by number. A spent one is none.
struct Guards {
  Vector<Expr> held;
};

/// `once g`, for a fresh g that holds `value`.
Term guard(Redex& redex, Expr value);

void add_rules(Rules& rules);

}  // namespace afflang

namespace interop {
/// The boundary only: add the rules of both languages too.
void add_rules(Rules& rules);
}  // namespace interop

}  // namespace lockstep
