// Finding instances of an equation in a program, and rewriting them.
#pragma once

#include "lockstep/definitions/equations/equation.hpp"
#include "lockstep/generators/shrinking/edits.hpp"

namespace lockstep::definitions::equations {

/// A program as a context around the sought side of an equation.
struct Occurrence {
  Site site;
  Instance instance;
  Term rewritten{};  // the program with the other side there, which has the program's type too
};

/// Finds the occurrences of one equation.
class Finder {
 public:
  explicit Finder(Equation equation);

  const Equation& equation() const { return equation_; }
  /// Calls `visit` until that returns true, and returns whether it did. Of a program with very many
  /// occurrences, it visits a sample that depends only on the program.
  bool any_of(const Signature& language, const Program& program,
              const std::function<bool(const Occurrence&)>& visit) const;
  /// A line for each metavariable, and for the context and the two programs.
  std::string describe(const Occurrence& occurrence) const;

 private:
  bool complete(const Site& site, Instance& instance, Random& random) const;
  Term rewritten(const Signature& language, const Program& program, const Occurrence& occurrence) const;

  Equation equation_;
  std::vector<Term> fillers_;  // small closed terms, for a metavariable that the sought side lacks
};

}  // namespace lockstep::definitions::equations
