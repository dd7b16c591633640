#include "callcc.hpp"

using namespace lockstep;
using namespace lockstep::gitree;

namespace {

// The signature. `cont(x. K)` is the context K with x as its hole, and `answer` is the program's type.

constexpr TypeFormer cont_type{"cont", TypeFormer::Form::prefix};

// clang-format off
const Operator callcc {"callcc/callcc", "callcc k -> _", Level::binding, "(k: cont a ⊢ a) : a"};
const Operator throw_to{"callcc/throw", "throw(_, _)",   Level::atom,    "(a), (cont a) : b"};
const Operator cont   {"callcc/cont",   "cont(x. _)",    Level::atom,    "(x: a ⊢ answer) : cont a", Role::run_time};
// clang-format on

void add_rows(Signature& signature) {
  signature.add(cont_type);
  for (const Operator* op : {&callcc, &throw_to, &cont}) signature.add(*op);
}

// The machine.

// K[callcc k -> e] → K[e[cont K / k]]
Expr capture(Redex& r) { return r.substitute(r.expr(), 0, Term(cont, {r.context()}, {Name("x")})); }

// K[throw(v, cont K')] → K'[v]
Expr jump(Redex& r) { return r[1].is(cont) ? r.abort(r.substitute(r[1], 0, r[0])) : no_step; }

void add_rules(Rules& rules) {
  rules.value(cont, "<cont>");
  rules.evaluate(throw_to, {0, 1});  // K ::= throw(K, e) | throw(v, K)
  rules.rule(callcc, "callcc", 1, capture);
  rules.rule(throw_to, "throw", 2, jump);
}

// The effect. Its reifiers are handed the continuation κ, and give the whole next tree.

struct Jump {
  Tree value;
  Tree target;
};
const Operation<Tree, Tree> callcc_op{"callcc"};
const Operation<Jump, Tree> throw_op{"throw"};

Tree itself(Tree alpha) { return alpha; }
Tree CALLCC(Tree body) { return Vis(callcc_op, std::move(body), itself); }
Tree THROW(Tree v, Tree f) { return Vis(throw_op, {std::move(v), std::move(f)}, itself); }

/// Fun(λx. Tick(κ x))
template <class Kappa>
Tree reified(const Kappa& kappa) {
  return Fun([kappa](const Tree& x) { return Tau([=] { return kappa(x); }); });
}

void add_reifiers(Reifiers& reifiers) {
  reifiers.handle_with_continuation<Stateless>(
      callcc_op, [](const Tree& body, const Continuation<Tree>& kappa, auto&... /*state*/) {
        return kappa(body.call(reified(kappa)));
      });
  reifiers.handle_with_continuation<Stateless>(
      throw_op, [](const Jump& x, const auto&... /*dropped*/) { return x.target.call(x.value); });
}

// The denotation.

// ⟦throw(e1, e2)⟧ = LET x = ⟦e1⟧ IN get_fun(⟦e2⟧, λf. THROW(x, f))
Tree throwing(const Meaning& e) {
  return LET(e[0], [e](const Tree& x) { return get_fun(e[1], [x](const Tree& f) { return THROW(x, f); }); });
}

void add_clauses(Denotation& d) {
  d.define(callcc, [](const Meaning& e) { return CALLCC(Fun([e](const Tree& k) { return e[0].with(k); })); });
  d.define(throw_to, throwing);
  d.define(cont, [](const Meaning& e) { return reified([e](const Tree& x) -> Tree { return e[0].with(x); }); });
  d.read_back(cont_type, "<cont>");
  add_reifiers(d.reifiers);
}

// Mistakes that the properties must catch, each with the size of its smallest witness.

std::vector<Fault> faults() {
  const auto keep_context = [](Redex& r) { return r[1].is(cont) ? r.substitute(r[1], 0, r[0]) : no_step; };
  return {
      {"throw-right-to-left", Fault::Part::machine, "throw evaluates its continuation first.", 5,
       [](Language& l) { l.machine.evaluate(throw_to, {1, 0}); }},
      {"throw-keeps-context", Fault::Part::machine, "throw returns to where it was called.", 5,
       [=](Language& l) { l.machine["throw"].reduce = keep_context; }},
      {"throw-takes-one-tick", Fault::Part::machine, "throw costs one tick, and not two.", 4,
       [](Language& l) { l.machine["throw"].ticks = 1; }},
      {"throw-takes-any-value", Fault::Part::typing, "The thrown value need not fit the continuation.", 5,
       [](Language& l) { l.signature.retype(throw_to, "(c), (cont a) : b"); }, "progress"},
  };
}

}  // namespace

Language callcc_language() {
  using namespace theorems;
  Language language = iolang::language().extended("callcc");
  add_rows(language.signature);
  add_rules(language.machine);
  add_clauses(language.denotation);
  language.properties = {agreement(),    soundness(),    adequacy(), progress(),
                         preservation(), substitution(), contexts(), branching()};
  language.faults = faults();
  return language;
}
