// afflang's machine. A variable is replaced by a one-shot guard, so a second use is an error.
#include "lockstep/syntax/afflang.hpp"

#include "lockstep/opsem/languages.hpp"

namespace lockstep::afflang {

Expr* Heap::find(const Expr& pointer) {
  if (!pointer.is(location)) return nullptr;
  Expr& cell = cells.at(pointer.number().low_word());
  return cell ? &cell : nullptr;
}

Term guard(Redex& redex, Expr value) {
  Vector<Expr>& held = redex.state<Guards>().held;
  held.push_back(std::move(value));
  return Term::literal(once, held.size() - 1);
}

namespace {

// (fun x -> e) v → e[once g / x]
Expr beta(Redex& r) { return r[0].is(lam) ? r.substitute(r[0], 0, guard(r, r[1])) : no_step; }

// let (x, y) = (v, w) in e → e[once g / x, once h / y]
Expr split(Redex& r) {
  if (!r[0].is(pair)) return no_step;
  const Term g = guard(r, r[0][0]);
  const Term h = guard(r, r[0][1]);
  return r.substitute(r.expr(), 1, g, h);
}

// once g → its value, and g is spent
Expr spend(Redex& r) {
  Expr& held = r.state<Guards>().held.at(r.expr().number().low_word());
  return held ? std::exchange(held, {}) : r.fail(errors::linearity);
}

// alloc v → l
Expr allocate(Redex& r) {
  Vector<Expr>& cells = r.state<Heap>().cells;
  const Nat l = cells.size();
  cells.push_back(r[0]);
  r.record(events::alloc, l);
  return Term::literal(location, l);
}

// dealloc l → ()
Expr deallocate(Redex& r) {
  Expr* cell = r.state<Heap>().find(r[0]);
  if (cell == nullptr) return no_step;
  *cell = {};
  r.record(events::dealloc, r[0].number());
  return Term(unit);
}

// replace(l, v) → (the old content, l)
Expr exchange(Redex& r) {
  Expr* cell = r.state<Heap>().find(r[0]);
  if (cell == nullptr) return no_step;
  r.record(events::read, r[0].number());
  r.record(events::write, r[0].number());
  return Expr::value(pair, {std::exchange(*cell, r[1]), r[0]});
}

void show_location(ValueWriter& out, const Expr& l) {
  const Expr& content = out.state().read<Heap>().cells.at(l.number().low_word());
  if (content) {
    out << "ref(" << content << ")";
  } else {
    out << "<dangling>";
  }
}

}  // namespace

void add_rules(Rules& rules) {
  // v ::= n | true | false | () | fun x -> e | (v, v) | l        and the frames (e, K) and (K, v)
  rules.variable(var);
  rules.value(nat, [](ValueWriter& out, const Expr& n) { out << n.number().to_string(); });
  rules.value(boolean, [](ValueWriter& out, const Expr& b) { out << (b.number() == 0 ? "false" : "true"); });
  rules.value(unit, "()");
  rules.value(lam, "<fun>");
  rules.value(pair, [](ValueWriter& out, const Expr& p) { out << "(" << p[0] << ", " << p[1] << ")"; }, {1, 0});
  rules.value(location, show_location);

  // K ::= e K | K v | replace(e, K) | replace(K, v) | let (x, y) = K in e | alloc K | dealloc K
  for (const Operator* binary : {&app, &replace}) rules.evaluate(*binary, {1, 0});
  for (const Operator* unary : {&letpair, &alloc, &dealloc}) rules.evaluate(*unary, {0});

  // No rule costs more than the tree's ticks for it, so fuel that does for the tree does for the machine.
  rules.rule(app, "affine-beta", 1, beta);
  rules.rule(letpair, "letpair", 1, split);
  rules.rule(once, "once", 0, spend);
  rules.rule(alloc, "alloc", 1, allocate);
  rules.rule(dealloc, "dealloc", 1, deallocate);
  rules.rule(replace, "replace", 1, exchange);

  rules.table("heap", location, &Heap::cells);
  rules.table("guards", once, &Guards::held);
}

}  // namespace lockstep::afflang
