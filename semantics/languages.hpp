// The denotations of the paper's three languages, and the helpers that their clauses share.
#pragma once

#include "lockstep/semantics/denotation/denotation.hpp"

namespace lockstep {

namespace iolang {
void add_clauses(Denotation& denotation);
}  // namespace iolang

namespace afflang {

/// A function that gives α when it is first called, and Err(linearity) from then on.
gitree::Tree one_shot(gitree::Tree alpha);

struct Thunks {
  std::function<gitree::Tree(gitree::Tree)> make = one_shot;
};

inline gitree::Tree Thunk(const Denotation& denotation, gitree::Tree alpha) {
  return denotation.parts.read<Thunks>().make(std::move(alpha));
}
gitree::Tree Force(gitree::Tree alpha);

void add_clauses(Denotation& denotation);

}  // namespace afflang

namespace interop {

using Conversion = std::function<gitree::Tree(const Denotation&, const Type&, gitree::Tree)>;

/// One level of glue: at an arrow, each goes on through `Glue`.
gitree::Tree to_affine(const Denotation& denotation, const Type& type, gitree::Tree alpha);
gitree::Tree from_affine(const Denotation& denotation, const Type& type, gitree::Tree alpha);

struct Glue {
  Conversion to = to_affine;
  Conversion from = from_affine;
};

inline gitree::Tree to(const Denotation& denotation, const Type& type, gitree::Tree alpha) {
  return denotation.parts.read<Glue>().to(denotation, type, std::move(alpha));
}
inline gitree::Tree from(const Denotation& denotation, const Type& type, gitree::Tree alpha) {
  return denotation.parts.read<Glue>().from(denotation, type, std::move(alpha));
}

/// The boundary only: add the clauses of both languages too.
void add_clauses(Denotation& denotation);

}  // namespace interop
}  // namespace lockstep
