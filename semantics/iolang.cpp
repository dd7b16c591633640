// iolang's denotation (section 5 of the paper). `e[i]` is the meaning of an operand.
#include "lockstep/syntax/iolang.hpp"

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"

namespace lockstep::iolang {

using namespace gitree;

void add_clauses(Denotation& denotation) {
  Denotation& d = denotation;
  d.define(var, [](const Meaning& e) { return e.lookup(); });
  d.define(nat, [](const Meaning& e) { return Ret(e.term().number()); });
  d.define(rec, [](const Meaning& e) {
    return Rec([body = e[0]](Tree f, Tree x) { return body.with(std::move(f), std::move(x)); });
  });
  d.define(app, [](const Meaning& e) { return APP(e[0], e[1]); });
  d.define(add, [](const Meaning& e) { return NATOP(std::plus(), e[0], e[1]); });
  d.define(sub, [](const Meaning& e) { return NATOP(std::minus(), e[0], e[1]); });
  d.define(mul, [](const Meaning& e) { return NATOP(std::multiplies(), e[0], e[1]); });
  d.define(cond, [](const Meaning& e) { return IF(e[0], e[1], e[2]); });
  d.define(input, [](const Meaning& /*e*/) { return INPUT(); });
  d.define(output, [](const Meaning& e) { return get_nat(e[0], OUTPUT); });
}

}  // namespace lockstep::iolang
