// Edits that may make a program simpler. They keep it closed, but may spoil its type: check each result.
#pragma once

#include "lockstep/generators/random/generator.hpp"

namespace lockstep {

/// A node of a term, found by its position in prefix order.
struct Site {
  Site(const Signature& signature, Term root, std::size_t position);
  /// The root, with `replacement` here.
  Term with(Term replacement) const;

  Term term;
  const Signature* language;
  std::uint32_t depth = 0;  // how many variables are in scope
  std::vector<std::pair<Term, std::size_t>> path;
};

/// The value of a closed term as a term, or none.
using Evaluate = std::function<Term(const Term&, const Tape&)>;

class Edits {
 public:
  /// Returns true to stop.
  using Visit = std::function<bool(const Term&)>;

  Edits(const Signature& signature, Evaluate evaluate);

  /// Visits what might stand for the whole program or replace the site, boldest first. True if stopped.
  bool simplify(const Program& program, const Site& site, const Visit& visit) const;
  /// One change that need not simplify, to get out of a local minimum. None if it came to nothing.
  Term perturb(const Program& program, Random& random) const;

  /// `term` applied to a small argument, which may have one of the numbers of `program`. None if it cannot be.
  Term applied(const Term& term, const Program& program, Random& random) const;

  static std::vector<Nat> smaller_numbers(const Nat& n);
  static std::vector<Tape> simpler_tapes(const Tape& tape);

 private:
  static std::vector<Vector<Nat>> simpler_lists(std::span<const Nat> numbers);
  bool hoist(const Term& term, const Signature& language, std::uint32_t binders, const Visit& visit) const;
  bool descendants(const Term& term, const Signature& language, const Signature& wanted, std::uint32_t binders,
                   int levels, const Visit& visit) const;
  bool narrow_annotation(const Term& term, const Signature& language, const Visit& visit) const;
  bool replacements(const Program& program, const Site& site, const Visit& visit) const;
  Term leaf(const Program& program, const Site& site, Random& random) const;
  Term fragment(const Program& program, const Site& site, Random& random) const;

  const Signature& signature_;
  Evaluate evaluate_;
  std::map<const Signature*, std::vector<Term>> fillers_;  // the smallest closed terms, smallest first
};

}  // namespace lockstep
