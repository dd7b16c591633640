// The signatures of the paper's three languages.
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/interop.hpp"

namespace lockstep {

Signature iolang::signature() {
  Signature table("iolang");
  for (const TypeFormer* former : {&types::nat, &arrow}) table.add(*former);
  for (const Operator* op : {&var, &nat, &rec, &app, &add, &sub, &mul, &cond, &input, &output}) table.add(*op);
  return table;
}

Signature afflang::signature() {
  Signature table("afflang", Signature::Use::affine);
  for (const TypeFormer* former : {&types::nat, &bool_type, &unit_type, &ref, &tensor, &lolli})
    table.add(*former);
  for (const Operator* op : {&var, &nat, &boolean, &unit, &lam, &app, &pair, &letpair, &alloc, &dealloc,
                             &replace, &location, &once}) {
    table.add(*op);
  }
  return table;
}

// io(bool) = io(nat) = io(unit) = nat        io(a -o b) = (nat -> io(a)) -> io(b)
Type interop::io_type(const Type& type) {
  static const Type nat(types::nat);
  if (!type.is(afflang::lolli)) return nat;
  return deep(
      [&] { return Type(iolang::arrow, Type(iolang::arrow, nat, io_type(type[0])), io_type(type[1])); });
}

Signature interop::signature() {
  Signature table = afflang::signature();
  table.rename("interop");
  table.add(embed,
            Boundary{.inner = std::make_shared<Signature>(iolang::signature()),
                     .convertible = {&types::nat, &afflang::bool_type, &afflang::unit_type, &afflang::lolli},
                     .translate = io_type});
  table.add(exported);
  table.add(protect);
  return table;
}

}  // namespace lockstep
