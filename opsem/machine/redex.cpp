// What a rule may ask of the machine.
#include <fmt/format.h>

#include "lockstep/opsem/machine/forcing.hpp"
#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep {

Slots& Redex::slots() { return machine_.state_; }
const Slots& Redex::states() const { return machine_.state_; }
Tape& Redex::tape() { return machine_.tape_; }
void Redex::record(const EventKind& kind, Nat value, std::uint32_t delay) {
  machine_.log_.events.push_back({&kind, std::move(value), machine_.log_.ticks + delay});
}
Term Redex::context() const { return machine_.context(); }
Term Redex::context(std::size_t frames) const { return machine_.context(frames); }
Evaluated Redex::frame(std::size_t inside) const { return machine_.frame(inside); }
std::size_t Redex::depth() const { return machine_.depth(); }

Expr Redex::fail(Error error) {
  error_ = error;
  return no_step;
}

Expr Redex::abort(Expr program) { return unwind(depth(), std::move(program)); }

Expr Redex::unwind(std::size_t frames, Expr contractum) {
  moves_ = true;
  unwound_ = std::min(frames, depth());
  return contractum;
}

Expr Redex::entered(Expr contractum) {
  moves_ = entered_ = true;
  return contractum;
}

void Redex::spawn(Expr thread) {
  moves_ = true;
  machine_.spawned_.push_back(std::move(thread));
}

void Redex::not_evaluated(std::size_t operand) {
  throw std::logic_error(
      fmt::format("r[{0}] is no value: name that operand in `evaluate`, or use r.expr()[{0}]", operand));
}

void Redex::wrong_count(const Expr& binder, std::size_t body) {
  const Operator& op = binder.term().op();
  throw std::logic_error(
      fmt::format("`substitute` needs one value for each of the {} variables that {} binds in operand {}",
                  op.bound_in(body), op.full_name(), body));
}

Expr Redex::substitute_eagerly(const Expr& binder, std::size_t body, std::span<const Expr> values) const {
  const Term& term = binder.term();
  std::vector<Name> names;
  for (const std::size_t index : term.op().scope(body)) names.push_back(term.binders()[index]);
  const Term open = Forcing().force(term[body], binder.substitution(), term.op().bound_in(body));
  return rules_.substitute()(open, names, values);
}

}  // namespace lockstep
