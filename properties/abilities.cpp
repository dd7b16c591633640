#include "lockstep/properties/abilities.hpp"

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

void discover(const Language& language, Signature& signature) {
  const auto is_literal = [](const Row& row) {
    return row.op->payload() == Payload::natural && row.op->arity() == 0 && row.op->role() == Role::plain;
  };
  const auto literal = std::ranges::find_if(signature.rows(), is_literal);
  if (literal == signature.rows().end() || literal->op->annotations() > 0) return;

  // What the operator does with those numbers, if it takes them.
  const auto tried = [&](const Operator& op, std::initializer_list<Nat> numbers) -> Trace {
    if (op.arity() != numbers.size() || op.binders() > 0 || op.payload() != Payload::none ||
        op.role() != Role::plain)
      return {};
    Vector<Term> operands;
    for (const Nat& n : numbers) operands.push_back(Term::literal(*literal->op, n));
    const Term term(op, operands, {});
    const Program program{term, type_of(signature, term), {}, case_budget(20)};
    if (!program.type) return {};
    return language.has_machine() ? run_machine(language, program) : run_tree(language, program);
  };
  const auto gives = [&](const Operator& op, std::initializer_list<Nat> numbers, std::string_view value) {
    return tried(op, numbers).outcome == Outcome{Outcome::Kind::value, std::string(value)};
  };

  Abilities& found = signature.abilities;
  for (const Row& row : signature.rows()) {
    const Operator& op = *row.op;
    if (found.less == nullptr && (gives(op, {7, 1}, "6") || gives(op, {7}, "6"))) found.less = &op;
    if (found.show == nullptr && std::ranges::any_of(tried(op, {7}).events, &Event::is_io)) found.show = &op;
    for (const std::size_t branch : {std::size_t{1}, std::size_t{2}}) {
      if (found.test != nullptr || !gives(op, {0, 1, 2}, std::to_string(branch)) ||
          !gives(op, {7, 1, 2}, std::to_string(3 - branch)))
        continue;
      found.test = &op;
      found.on_zero = branch;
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
