// iolang's machine: call by value, right to left.
#include "lockstep/syntax/iolang.hpp"

#include "lockstep/opsem/languages.hpp"

namespace lockstep::iolang {
namespace {

Term number(Nat n) { return Term::literal(nat, std::move(n)); }

// (rec f x = e) v → e[v/x][rec f x = e / f]
Expr beta(Redex& r) { return r[0].is(rec) ? r.substitute(r[0], 0, r[0], r[1]) : no_step; }

// n op m → the result
template <class Op>
Expr arithmetic(Redex& r) {
  if (!r[0].is(nat) || !r[1].is(nat)) return no_step;
  return number(Op()(r[0].number(), r[1].number()));
}

// if n then a else b → a when n > 0, else b
Expr if_true(Redex& r) { return r[0].is(nat) && r[0].number() > 0 ? r.expr()[1] : no_step; }
Expr if_false(Redex& r) { return r[0].is(nat) && r[0].number() == 0 ? r.expr()[2] : no_step; }

// input → the tape's head
Expr read(Redex& r) {
  const std::optional<Nat> head = r.tape().take();
  if (!head) return no_step;
  r.record(events::input, *head);
  return number(*head);
}

// output n → 0
Expr write(Redex& r) {
  if (!r[0].is(nat)) return no_step;
  r.record(events::output, r[0].number());
  return number(0);
}

}  // namespace

void add_rules(Rules& rules) {
  // v ::= n | rec f x = e
  rules.variable(var);
  rules.value(nat, [](ValueWriter& out, const Expr& n) { out << n.number().to_string(); });
  rules.value(rec, "<fun>");

  // K ::= [] | e K | K v | e op K | K op v | if K then e else e | output K
  for (const Operator* binary : {&app, &add, &sub, &mul}) rules.evaluate(*binary, {1, 0});
  rules.evaluate(cond, {0});
  rules.evaluate(output, {0});

  // Each rule with its operator, its name and its ticks.
  rules.rule(app, "beta", 1, beta);
  rules.rule(add, "add", 0, arithmetic<std::plus<>>);
  rules.rule(sub, "sub", 0, arithmetic<std::minus<>>);
  rules.rule(mul, "mul", 0, arithmetic<std::multiplies<>>);
  rules.rule(cond, "if-true", 0, if_true);
  rules.rule(cond, "if-false", 0, if_false);
  rules.rule(input, "input", 1, read);
  rules.rule(output, "output", 1, write);
}

}  // namespace lockstep::iolang
