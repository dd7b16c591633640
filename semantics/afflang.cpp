// afflang's denotation (section 9.1 of the paper). A variable denotes a thunk that can be forced once.
#include "lockstep/syntax/afflang.hpp"

#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"

namespace lockstep::afflang {

using namespace gitree;

// Thunk(α) = ALLOC(Ret 0, λl. Fun(λ_. IF(READ l, Err Lin, WRITE(l, Ret 1); α)))
Tree one_shot(Tree alpha) {
  const auto guarded = [alpha = std::move(alpha)](Location l) {
    return Fun([=](const Tree& /*dummy*/) {
      return IF(READ(l), Err(errors::linearity), SEQ(WRITE(l, Ret(1)), alpha));
    });
  };
  return ALLOC(Ret(0), guarded, store::Visibility::hidden);
}

// Force(α) = APP(α, Ret 0)
Tree Force(Tree alpha) { return APP(std::move(alpha), Ret(0)); }

namespace {

// ⟦e1 e2⟧ = LET x = ⟦e2⟧ IN APP(⟦e1⟧, Thunk x)
Tree application(const Meaning& e) {
  return LET(e[1], [e](const Tree& x) { return APP(e[0], Thunk(e.denotation(), x)); });
}

// ⟦let (x, y) = e1 in e2⟧ = LET p = ⟦e1⟧ IN LET x = Thunk(π1 p) IN LET y = Thunk(π2 p) IN ⟦e2⟧
Tree split(const Meaning& e) {
  return LET(e[0], [e](const Tree& p) {
    return LET(Thunk(e.denotation(), FIRST(p)), [=](const Tree& x) {
      return LET(Thunk(e.denotation(), SECOND(p)), [e, x](const Tree& y) { return e[1].with(x, y); });
    });
  });
}

// ⟦alloc e⟧ = LET x = ⟦e⟧ IN ALLOC(x, Ret)
Tree allocation(const Meaning& e) {
  return LET(e[0], [](const Tree& x) { return ALLOC(x, [](Location l) { return Ret(l); }); });
}

// ⟦replace(e1, e2)⟧ = LET y = ⟦e2⟧ IN get_ret(⟦e1⟧, λl. LET x = READ l IN WRITE(l, y); (x, Ret l))
Tree replacement(const Meaning& e) {
  return LET(e[1], [e](const Tree& y) {
    return get_ret<Location>(e[0], [y](Location l) {
      return LET(READ(l), [=](const Tree& x) { return SEQ(WRITE(l, y), PAIR(x, Ret(l))); });
    });
  });
}

bool read_bool(ValueReader& out, const Type& /*type*/, const Tree& v) {
  const std::optional<Nat> n = v.ground<Nat>();
  if (!n || *n > 1) return false;
  out.write(*n == 0 ? "false" : "true");
  return true;
}

bool read_unit(ValueReader& out, const Type& /*type*/, const Tree& v) {
  if (!v.ground<Unit>()) return false;
  out.write("()");
  return true;
}

bool read_pair(ValueReader& out, const Type& type, const Tree& v) {
  if (v.kind() != Kind::fun) return false;
  out.write("(");
  out.read(type[0], FIRST(v));
  out.write(", ");
  out.read(type[1], SECOND(v));
  out.write(")");
  return true;
}

bool read_ref(ValueReader& out, const Type& type, const Tree& v) {
  const std::optional<Location> l = v.ground<Location>();
  const store::Heap::Cell* cell = l ? out.state().read<store::Heap>().find(*l) : nullptr;
  if (cell == nullptr) return false;
  out.write("ref(");
  out.read(type[0], cell->content);
  out.write(")");
  return true;
}

}  // namespace

void add_clauses(Denotation& denotation) {
  Denotation& d = denotation;
  d.define(var, [](const Meaning& e) { return Force(e.lookup()); });
  d.define(nat, [](const Meaning& e) { return Ret(e.term().number()); });
  d.define(boolean, [](const Meaning& e) { return Ret(e.term().number()); });
  d.define(unit, [](const Meaning& /*e*/) { return Ret(Unit()); });
  d.define(lam, [](const Meaning& e) { return Fun([body = e[0]](const Tree& x) { return body.with(x); }); });
  d.define(app, application);
  d.define(pair, [](const Meaning& e) { return PAIR(e[0], e[1]); });
  d.define(letpair, split);
  d.define(alloc, allocation);
  d.define(dealloc, [](const Meaning& e) { return get_ret<Location>(e[0], DEALLOC); });
  d.define(replace, replacement);

  d.reifiers = d.reifiers + store::reifiers();
  d.read_back(bool_type, read_bool);
  d.read_back(unit_type, read_unit);
  d.read_back(tensor, read_pair);
  d.read_back(ref, read_ref);
}

}  // namespace lockstep::afflang
