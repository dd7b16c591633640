// Going under a binder. Its variable becomes an *atom*: a free variable that has an identity and no index. So a
// body can be moved under other binders as it is. This is the locally nameless representation.
#pragma once

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep::definitions {

/// One that no term has yet. It prints as `name`.
Term fresh_atom(Name name);
bool is_atom(const Term& term);
bool mentions(const Term& term, const Term& atom);

/// The term as the body of binders for those atoms, outermost first: the inverse of `unbind`. An atom that is
/// none binds nothing. `variable` is the form of variables.
Term abstract(const Term& term, std::span<const Term> atoms, const Operator& variable);
/// `term[replacement / part]`, which captures nothing. `part` is mostly an atom.
Term replace(const Term& term, const Term& part, const Term& replacement);

/// The hole of a context. No engine has a rule for it, so a run that comes to it stops there.
const Term& hole();

}  // namespace lockstep::definitions
