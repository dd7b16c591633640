// Going under a binder. Its variable becomes an *atom*: a free variable that has an identity and no index. So a
// body can be moved under other binders as it is. This is the locally nameless representation.
#pragma once

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep::definitions {

/// One that no term has yet. It prints as `name`.
Term fresh_atom(Name name);
/// The one that the name is, as it is written.
Term named_atom(Name name);
bool is_atom(const Term& term);
bool mentions(const Term& term, const Term& atom);

/// The term as the body of binders for those atoms, outermost first: the inverse of `unbind`. An atom that is
/// none binds nothing. `variable` is the form of variables.
Term abstract(const Term& term, std::span<const Term> atoms, const Operator& variable);
/// `term[replacement / part]`, which captures nothing. `part` is mostly an atom.
Term replace(const Term& term, const Term& part, const Term& replacement);

/// A form with the atoms of its binders' own names in its operands. A binder gets a fresh one only where that
/// would mix up two variables, which is never in a term as it was parsed.
struct Opened {
  explicit Opened(Term term);

  Term form;
  Vector<Term> atoms;  // by binder
  Vector<Term> operands;
};
/// The inverse, for operands that may have changed. It captures by name.
Term closed(const Term& form, std::span<const Term> atoms, std::span<const Term> operands,
            const Operator& variable);

/// A type, where a relation has it among terms.
Term wrapped(Type type);
const Operator& type_operator();

/// The same term, where no binder has the name of a variable that is free below it.
Term without_capture(const Term& term);
/// That for people. A long one is cut short.
std::string shown(const Term& term, std::size_t most = 400);

/// The hole of a context. No engine has a rule for it, so a run that comes to it stops there.
const Term& hole();

}  // namespace lockstep::definitions
