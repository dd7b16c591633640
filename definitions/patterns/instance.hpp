// What the metavariables of a rule stand for: the one matcher of open terms finds that, and `build` uses it.
#pragma once

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/definitions/patterns/pattern.hpp"

namespace lockstep::definitions {

/// A context may fit a term in several ways, and so may a substitution. One match takes one way, and these are
/// its choices. To find all ways, match anew for as long as there is a `next`.
class Branches {
 public:
  /// From 0 to `count` - 1.
  std::size_t among(std::size_t count);
  bool next();

 private:
  Vector<std::pair<std::size_t, std::size_t>> made_;  // each with its count
  std::size_t position_ = 0;
};

class Instance {
 public:
  /// Both must outlive it.
  Instance(const Signature& language, const Unknowns& unknowns)
      : terms(unknowns.terms.size()),
        types(unknowns.type_names.size()),
        language_(&language),
        unknowns_(&unknowns) {}

  /// Extends the instance so that the pattern is the term. After a failure it may be partly extended.
  bool match(const Pattern& pattern, const Term& term, Branches& branches);
  /// Every metavariable for a term must be known. An unknown binder is fresh, and any type will stand for an
  /// unknown one. None if the pattern divides by 0.
  Term build(const Pattern& pattern);

  /// Whether the metavariable may stand for the term.
  bool admits(std::size_t unknown, const Term& term) const;
  /// The atom of a variable, which is fresh if it has none yet.
  const Term& atom(std::size_t unknown);

  /// By unknown, or none: a variable is an atom, a context has a `hole`, and a number is a literal.
  Vector<Term> terms;
  Vector<Type> types;

 private:
  bool assign(std::size_t unknown, const Term& term);
  bool match_form(const Pattern::Form& form, const Pattern& pattern, const Term& term, Branches& branches);
  bool match_body(const Pattern& pattern, const Term& term, std::size_t operand, Branches& branches);
  bool match_plugged(const Pattern& pattern, const Term& term, Branches& branches);
  bool match_substitution(const Pattern& pattern, const Term& term, Branches& branches);
  Term build_form(const Pattern::Form& form, const Pattern& pattern);
  Type build(const Type& pattern);
  std::optional<Nat> compute(const patterns::Arithmetic& own) const;

  const Signature* language_;
  const Unknowns* unknowns_;
  Vector<Term> unnamed_;  // the atoms of the binders that are written `_`, which no metavariable may mention
};

}  // namespace lockstep::definitions
