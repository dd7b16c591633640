#include "lockstep/properties/abilities.hpp"

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

/// Runs tiny programs, to see what an operator does with numbers.
class Experiments {
 public:
  Experiments(const Language& language, const Signature& signature, const Operator& literal)
      : language_(language), signature_(signature), literal_(literal) {}

  Term number(const Nat& n) const { return Term::literal(literal_, n); }
  /// None if the operator has another shape.
  static Term applied(const Operator& op, std::initializer_list<Term> operands) {
    const bool fits = op.arity() == operands.size() && op.binders() == 0 && op.payload() == Payload::none &&
                      op.role() == Role::plain &&
                      std::ranges::all_of(operands, [](const Term& each) { return static_cast<bool>(each); });
    return fits ? Term(op, std::span(operands), {}) : Term();
  }
  /// op(n), or op(n, second)
  Term on(const Operator& op, const Nat& n, const Nat& second) const {
    return op.arity() == 1 ? applied(op, {number(n)}) : applied(op, {number(n), number(second)});
  }
  Trace run(const Term& term) const {
    const Program program{term, term ? type_of(signature_, term) : Type(), {}, case_budget(20)};
    if (!program.type) return {};
    return language_.has_machine() ? run_machine(language_, program) : run_tree(language_, program);
  }
  bool gives(const Term& term, std::size_t n) const {
    return run(term).outcome == Outcome{Outcome::Kind::value, std::to_string(n)};
  }
  /// The branch that `test` takes at 0, if it takes the other one elsewhere. Otherwise 0.
  std::size_t branch_at_zero(const Operator& test, const Operator* compare) const {
    const auto at = [&](const Nat& n) {
      return applied(test, {compare != nullptr ? on(*compare, n, 0) : number(n), number(1), number(2)});
    };
    if (gives(at(0), 1) && gives(at(7), 2)) return 1;
    return gives(at(0), 2) && gives(at(7), 1) ? 2 : 0;
  }

 private:
  const Language& language_;
  const Signature& signature_;
  const Operator& literal_;
};

void discover(const Language& language, Signature& signature) {
  const auto is_literal = [](const Row& row) {
    return row.op->payload() == Payload::natural && row.op->arity() == 0 && row.op->role() == Role::plain;
  };
  const auto literal = std::ranges::find_if(signature.rows(), is_literal);
  if (literal == signature.rows().end() || literal->op->annotations() > 0) return;
  const Experiments lab(language, signature, *literal->op);

  Abilities& found = signature.abilities;
  std::vector<const Operator*> comparisons{nullptr};
  for (const Row& row : signature.rows()) {
    const Operator& op = *row.op;
    if (found.less == nullptr && lab.gives(lab.on(op, 7, 1), 6)) found.less = &op;
    if (found.show == nullptr && op.arity() == 1 &&
        std::ranges::any_of(lab.run(lab.on(op, 7, 0)).events, &Event::is_io))
      found.show = &op;
    if (lab.on(op, 7, 0)) comparisons.push_back(&op);
  }
  for (const Operator* compare : comparisons) {
    for (const Row& row : signature.rows()) {
      if (found.test != nullptr) return;
      found.on_zero = row.op->arity() == 3 ? lab.branch_at_zero(*row.op, compare) : 0;
      if (found.on_zero == 0) continue;
      found.test = row.op;
      found.compare = compare;
    }
  }
}

}  // namespace

void discover_abilities(Language& language) {
  discover(language, language.signature);
  for (const Row& row : language.signature.rows()) {
    if (row.boundary) discover(language, language.signature.own_inside(*row.op));
  }
}

}  // namespace lockstep
