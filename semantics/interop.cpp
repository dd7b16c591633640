// The glue between the two denotations (section 9.2 of the paper).
#include "lockstep/syntax/interop.hpp"

#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"

namespace lockstep::interop {

using namespace gitree;
using afflang::Force;
using afflang::Thunk;

Tree to_affine(const Denotation& denotation, const Type& type, Tree alpha) {
  if (type.is(types::nat)) return alpha;
  if (type.is(afflang::bool_type)) return IF(std::move(alpha), Ret(1), Ret(0));
  if (type.is(afflang::unit_type)) return SEQ(std::move(alpha), Ret(Unit()));
  // to_{a -o b}(α) = LET p = α IN Fun(λx. LET y = from_a(Force x) IN to_b(APP(p, Thunk y)))
  return LET(std::move(alpha), [&d = denotation, type](const Tree& p) {
    return Fun([=, &d](const Tree& x) {
      return LET(from(d, type[0], Force(x)),
                 [=, &d](const Tree& y) { return to(d, type[1], APP(p, Thunk(d, y))); });
    });
  });
}

Tree from_affine(const Denotation& denotation, const Type& type, Tree alpha) {
  if (type.is(types::nat) || type.is(afflang::bool_type)) return alpha;
  if (type.is(afflang::unit_type)) return SEQ(std::move(alpha), Ret(0));
  // from_{a -o b}(α) = LET p = α IN LET q = Thunk p IN
  //                    Fun(λx. LET f = Force q IN LET y = to_a(Force x) IN from_b(APP(f, Thunk y)))
  return LET(std::move(alpha), [&d = denotation, type](const Tree& p) {
    return LET(Thunk(d, p), [=, &d](const Tree& q) {
      return Fun([=, &d](const Tree& x) {
        return LET(Force(q), [=, &d](const Tree& f) {
          return LET(to(d, type[0], Force(x)),
                     [=, &d](const Tree& y) { return from(d, type[1], APP(f, Thunk(d, y))); });
        });
      });
    });
  });
}

// ⟦embed[t](e)⟧ = to_t(⟦e⟧)
void add_clauses(Denotation& denotation) {
  denotation.define(embed, [](const Meaning& e) { return to(e.denotation(), e.term().annotation(), e[0]); });
}

}  // namespace lockstep::interop
