// The theorems that a language can claim. Each works from the language's tables alone.
// Those that speak of every state take a sample where a run repeats itself: see docs/paper.md.
#pragma once

#include "lockstep/properties/language.hpp"

namespace lockstep::theorems {

/// The engines have the same events and the same outcome; tick for tick, if the language says so.
Property agreement();
/// The same along every path, on every schedule, when `input` may give 0, 1 or 2.
Property branching();
/// When the tree reaches a number, the machine reaches it with the same tapes.
Property adequacy();
/// The machine is never stuck, on a tape that does not run out. A rule may end the run by `Redex::fail`.
Property progress();
/// Every state has the program's type, under some typing of the machine's tables, and every other thread has a
/// type. Each run-time form needs a typing rule.
Property preservation();
/// Each thread splits into a context and a redex in one way, and one rule applies to that.
Property determinism();
/// On a tape that does not run out, the tree never ends in the error `runtime`.
Property safety();
/// The engines agree on closed programs that have no type.
Property untyped();

// For languages that agree tick for tick.

/// If c → c', then ⟦c⟧ reduces to ⟦c'⟧ in that rule's ticks, where a configuration has the threads and the
/// state. A machine that keeps more state than the tape needs `Language::denote_state`.
Property soundness();
/// ⟦e[e'/x]⟧ρ = ⟦e⟧ρ[x ↦ ⟦e'⟧]
Property substitution();
/// ⟦K[e]⟧ = ⟦K⟧(⟦e⟧), and ⟦K⟧ is a homomorphism if K has no delimiter.
Property contexts();

/// For `Language::denote_state`: a heap whose cells are never freed denotes the store, cell by cell. Cells that
/// are not `observed` make no events.
void denote_heap(const Denotation& denotation, std::span<const Expr> cells, gitree::State& state,
                 bool observed = true);

}  // namespace lockstep::theorems
