// The boundary between the two machines: `embed` brings a value into afflang, `export` takes one out.
#include "lockstep/syntax/interop.hpp"

#include "lockstep/opsem/languages.hpp"

namespace lockstep::interop {
namespace {

const Type& type_of(const Redex& r) { return r.expr().term().annotation(); }

// embed[nat](n) → n
Expr embed_nat(Redex& r) {
  if (!type_of(r).is(types::nat) || !r[0].is(iolang::nat)) return no_step;
  return Term::literal(afflang::nat, r[0].number());
}

// embed[bool](n) → n > 0
Expr embed_bool(Redex& r) {
  if (!type_of(r).is(afflang::bool_type) || !r[0].is(iolang::nat)) return no_step;
  return Term::literal(afflang::boolean, r[0].number() > 0 ? 1 : 0);
}

// embed[unit](v) → ()
Expr embed_unit(Redex& r) { return type_of(r).is(afflang::unit_type) ? Term(afflang::unit) : no_step; }

// embed[a -o b](p) → fun x -> embed[b](p (protect(export[a](x))))
Expr embed_function(Redex& r) {
  const Type& type = type_of(r);
  if (!type.is(afflang::lolli)) return no_step;
  static const Name name("x");
  const Term x = Term::variable(afflang::var, 0);
  const Term p = Term::variable(iolang::var, 1);
  const Term call(iolang::app, {p, Term(protect, {Term::annotated(exported, type[0], {x})})});
  return {Term(afflang::lam, {Term::annotated(embed, type[1], {call})}, {name}),
          Expr::Substitution().push(r[0])};
}

// export[nat](n) → n
Expr export_nat(Redex& r) {
  if (!type_of(r).is(types::nat) || !r[0].is(afflang::nat)) return no_step;
  return Term::literal(iolang::nat, r[0].number());
}

// export[bool](b) → 1 or 0
Expr export_bool(Redex& r) {
  if (!type_of(r).is(afflang::bool_type) || !r[0].is(afflang::boolean)) return no_step;
  return Term::literal(iolang::nat, r[0].number());
}

// export[unit](v) → 0
Expr export_unit(Redex& r) {
  return type_of(r).is(afflang::unit_type) ? Term::literal(iolang::nat, 0) : no_step;
}

// export[a -o b](v) → rec _ t = export[b]((fun f -> f (embed[a](t 0))) (once g))
Expr export_function(Redex& r) {
  const Type& type = type_of(r);
  if (!type.is(afflang::lolli)) return no_step;
  static const std::array names{Name("f"), Name("t")};
  const Term f = Term::variable(afflang::var, 0);
  const Term t = Term::variable(iolang::var, 1);
  const Term argument =
      Term::annotated(embed, type[0], {Term(iolang::app, {t, Term::literal(iolang::nat, 0)})});
  const Term caller(afflang::lam, {Term(afflang::app, {f, argument})}, {names[0]});
  const Term call(afflang::app, {caller, afflang::guard(r, r[0])});
  return Term(iolang::rec, {Term::annotated(exported, type[1], {call})}, {Name(), names[1]});
}

// protect(v) → rec _ _ = once g
Expr protect_value(Redex& r) { return Term(iolang::rec, {afflang::guard(r, r[0])}); }

}  // namespace

void add_rules(Rules& rules) {
  // K ::= embed[t](K) | export[t](K) | protect(K)
  for (const Operator* boundary : {&embed, &exported, &protect}) rules.evaluate(*boundary, {0});

  rules.rule(embed, "embed-nat", 0, embed_nat);
  rules.rule(embed, "embed-bool", 0, embed_bool);
  rules.rule(embed, "embed-unit", 0, embed_unit);
  rules.rule(embed, "embed-function", 0, embed_function);
  rules.rule(exported, "export-nat", 0, export_nat);
  rules.rule(exported, "export-bool", 0, export_bool);
  rules.rule(exported, "export-unit", 0, export_unit);
  rules.rule(exported, "export-function", 0, export_function);
  rules.rule(protect, "protect", 0, protect_value);
}

}  // namespace lockstep::interop
