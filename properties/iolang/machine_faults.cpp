// Faults in iolang's machine rules and in substitution.
#include <algorithm>

#include "lockstep/properties/faults.hpp"
#include "lockstep/syntax/iolang.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::iolang {
namespace {

using Part = Fault::Part;

void keep_redex(Language& language) {
  for (const char* name : {"beta", "add", "sub", "mul", "if-true", "if-false", "input", "output"}) {
    rule_fault(name, [](Redex& r, const Rule& right) {
      Expr contractum = right.reduce(r);
      if (!contractum || r.depth() == 0) return contractum;
      if (r.expr().is(cond)) return Expr::value(cond, {r[0], r.expr()[1], r.expr()[2]});
      const Operator& op = r.expr().term().op();
      if (op.arity() == 0) return r.expr();
      return op.arity() == 1 ? Expr::value(op, {r[0]}) : Expr::value(op, {r[0], r[1]});
    })(language);
  }
}

/// An eager substitution. `choose(variable's index, names of the binders around it, in an else branch)`
/// gives the index of the value to put there; an index that is not one of theirs leaves the variable.
template <class Choose>
auto substitution_fault(Choose choose) {
  const auto substitute = [choose](const Term& body, std::span<const Name> binders,
                                   std::span<const Expr> values) {
    constexpr std::uint32_t affordable = 20'000;
    if (body.size() > affordable) throw LimitExceeded("an eager substitution exceeds the limit of 20000 nodes");
    std::vector<Term> forced;
    for (const Expr& value : values) forced.push_back(value.force());
    std::vector<Name> names(binders.begin(), binders.end());
    const auto walk = [&](const auto& self, const Term& term, bool in_else) -> Term {
      if (term.is_variable()) {
        const std::size_t level =
            term.index() < names.size() ? choose(names.size() - 1 - term.index(), names, in_else) : SIZE_MAX;
        return level < forced.size() ? forced[level] : term;
      }
      return map_operands(term, [&](const Term& operand, std::size_t i) {
        for (const std::size_t binder : term.op().scope(i)) names.push_back(term.binders()[binder]);
        Term result = self(self, operand, in_else || (term.is(cond) && i == 2));
        names.resize(names.size() - term.op().bound_in(i));
        return result;
      });
    };
    return Expr(walk(walk, body, false));
  };
  return [substitute](Language& language) { language.machine.substitute_with(substitute); };
}

// Each of these is given a variable's level, counted from the outermost of `names`.

std::size_t skipping_else(std::size_t level, const std::vector<Name>& /*names*/, bool in_else) {
  return in_else ? SIZE_MAX : level;
}

std::size_t ignoring_shadowing(std::size_t level, const std::vector<Name>& names, bool /*in_else*/) {
  return static_cast<std::size_t>(std::ranges::find(names, names[level]) - names.begin());
}

std::size_t giving_up_when_deep(std::size_t level, const std::vector<Name>& names, bool /*in_else*/) {
  constexpr std::size_t five_functions = 10;
  return names.size() > five_functions ? SIZE_MAX : level;
}

Expr stuck_below_zero(Redex& r, const Rule& right) {
  return r[0].is(nat) && r[1].is(nat) && r[0].number() < r[1].number() ? no_step : right.reduce(r);
}

Expr wrapping_sum(Redex& r, const Rule& right) {
  Expr sum = right.reduce(r);
  if (!sum || !r[0].number().is_small() || !r[1].number().is_small()) return sum;
  return Term::literal(nat, (sum.number().low_word() << 1U) >> 1U);
}

Expr losing_deep_operand(Redex& r, const Rule& right) {
  constexpr std::size_t segment = 32;
  return r.depth() >= segment ? r[1] : right.reduce(r);
}

}  // namespace

std::vector<Fault> machine_faults() {
  return {
      {"context-step-keeps-redex", Part::machine,
       "A step inside a context leaves the redex there, as in the paper.", 2, keep_redex},
      {"if-accepts-functions", Part::machine, "A function counts as true.", 5,
       rule_fault("if-true",
                  [](Redex& r, const Rule& right) { return r[0].is(rec) ? r.expr()[1] : right.reduce(r); }),
       "untyped"},
      {"sub-is-stuck-below-zero", Part::machine, "a - b has no rule when b is larger.", 3,
       rule_fault("sub", stuck_below_zero)},
      {"add-wraps-63", Part::machine, "The fast path for small numbers misses its overflow at 2^63.", 3,
       rule_fault("add", wrapping_sum)},
      {"deep-stack-loses-operand", Part::machine, "Under 32 frames or more, a sum loses its left operand.", 10,
       rule_fault("add", losing_deep_operand)},
      {"subst-skips-else", Part::substitution, "Substitution does not enter an else branch.", 7,
       substitution_fault(skipping_else)},
      {"subst-ignores-shadowing", Part::substitution, "Substitution goes on under a binder of the same name.",
       4, substitution_fault(ignoring_shadowing)},
      {"subst-stops-when-deep", Part::substitution, "Substitution gives up under five nested functions.", 19,
       substitution_fault(giving_up_when_deep)},
  };
}

}  // namespace lockstep::iolang
