// What a program does, as far as the rules of any language let one tell. A program is worth keeping if it has a
// *sight* that none before it had.
#pragma once

#include "lockstep/properties/language.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {

struct Sight {
  /// How near it is to what makes a type system unsound.
  enum class Rank : std::uint8_t {
    shape,    // which rule meets which
    history,  // what happens to one thing in turn, and how a variable is used
    clash,    // one thing is seen at types that do not unify, or may be; or by two threads
  };
  std::uint64_t hash;
  Rank rank;
};

/// A well-typed program, with how it is typed and how it runs.
struct Survey {
  /// Nothing unless it is of the population.
  static std::optional<Survey> of(const Language& language, Program program);

  Program program;  // with its type
  std::vector<Derived> derivation{};
  std::vector<const Probe*> probes{};  // the cases of helpers, and the rules that were a choice
  std::vector<Sight> sights{};         // in the order in which they were met
  std::vector<std::pair<const Rule*, const Operator*>> steps{};  // each with the form of its redex
  bool ends = true;                                              // within the few steps that are watched
  bool spoils_a_cell = false;  // in the end, one holds what its type forbids, though nothing may point to it
  std::size_t weight = 0;      // its nodes, and some for its types
};

/// Whether the language has a machine, and typing rules for all that its states may have.
bool has_typed_states(const Language& language);
/// It fails at the first step that loses the program's type.
Verdict keeps_its_type(const Language& language, const Program& program);

}  // namespace lockstep
