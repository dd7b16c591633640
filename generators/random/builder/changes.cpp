// New terms for one place of a program that exists.
#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {

// With an open type for each of its variables.
TermBuilder::Node TermBuilder::loosened(const Type& type, Sort sort, std::map<std::uint32_t, Node>& variables) {
  constexpr std::uint32_t largest = 200;
  if (type.size() > largest) throw DeadEnd();
  if (type.is_variable()) return variables.try_emplace(type.number(), unifier_.fresh(sort)).first->second;
  if (type.is(types::named) || type.former()->binds()) return unifier_.rigid(type);
  Vector<Node> arguments;
  for (const Type& part : type.arguments()) {
    const bool has_sorts = type.former()->notation != nullptr;
    arguments.push_back(
        loosened(part, has_sorts ? type.former()->sort_of(arguments.size()) : Sort{0}, variables));
  }
  return unifier_.make(*type.former(), arguments);
}

Term TermBuilder::around(const Change& change, const Aim& aim, const std::function<Term(const Aim&)>& old) {
  if (change.kind == Change::Kind::inside) {
    const Way& way = random_.pick(repertoire_->ways);
    const std::size_t place = random_.below(way.row->op->arity());
    const auto parts = [&](std::size_t operand, const Aim& part) {
      return operand == place ? old(part) : make(part);
    };
    return way.row->op->arity() > 0 ? by_rule(way, aim, parts) : Term();
  }
  // Now and then under another name, which may have another type.
  const auto use_of_any = [&](const Aim& whole) {
    const Variables::Pending due = pending(whole);
    if (due.uses == 0 || random_.percent(70)) return make(whole);
    return let(whole, [&](std::size_t operand, const Aim& part) {
      if (operand == 0) return variable(due.index, part.judgment).term;
      variables_.at(0).ask_for_uses(1);
      return make(part.sized(whole.size));
    });
  };
  if (!repertoire_->has_let()) return {};
  return let(aim, [&](std::size_t operand, const Aim& part) {
    if (change.kind == Change::Kind::after)
      return operand == 0 ? use_of_any({part.judgment, aim.size, 1, 0, part.sort}) : old(part);
    if (operand == 0) return old(part);
    const bool goes_on = pending({part.judgment, 1, 1, 0}).uses > variables_.at(0).must_use;
    variables_.at(0).ask_for_uses(goes_on ? 0 : random_.between(1, 3));
    return make({part.judgment, aim.size, 1, 0, part.sort});
  });
}

Term TermBuilder::changed(const Change& change) {
  effort_ = 60 + (8 * change.size);
  std::map<std::uint32_t, Node> open;
  // Whether a variable is polymorphic is for the checker to say.
  for (const Type& type : change.scope) {
    // Nothing else may have the variables of a scheme, or they could come to be bound.
    const bool is_generic = random_.percent(70);
    std::map<std::uint32_t, Node> generic;
    Scheme scheme{loosened(type, 0, is_generic ? generic : open)};
    if (is_generic) unifier_.collect_variables(scheme.type, scheme.generic);
    push_variable({.scheme = scheme, .type = scheme.type}, 0, true);
    variables_.at(0).must_use = 0;
  }
  const bool is_use = change.kind == Change::Kind::after;
  if (depth() > 0 && (is_use || (change.kind == Change::Kind::anew && random_.percent(70)) ||
                      (change.kind == Change::Kind::named && random_.percent(50)))) {
    auto index = variables_.choose(
        random_, [&](const Variables::Entry& entry) { return unifier_.arity(entry.type) > 0; });
    if (!index || random_.percent(20)) index = random_.below(depth());
    variables_.at(*index).must_use = random_.percent(20) ? 2 : 1;
  }

  const std::uint32_t outside = depth();
  const auto old = [&](const Aim& part) {
    std::map<std::uint32_t, Node> own;
    const bool fits =
        is_of(change.old, part.sort) && unifier_.unify(type_in(part.judgment), loosened(change.type, 0, own));
    return fits ? lift(change.old, depth() - outside) : Term();
  };
  const bool keeps_type =
      change.kind == Change::Kind::anew ? random_.percent(90) : is_use || random_.percent(60);
  const Aim aim{judgment_of(keeps_type ? loosened(change.type, 0, open) : unifier_.fresh()), change.size, 1,
                change.kind == Change::Kind::anew ? 0 : nothing, change.sort};
  if (change.kind == Change::Kind::anew) return make(aim);
  if (change.kind != Change::Kind::taken) return around(change, aim, old);
  const Aim head = aim.part(judgment_of(unifier_.fresh(), aim.judgment), 1);
  const Term term = old(head);
  return term ? consume({term, head.judgment}, aim, 0) : Term();
}

}  // namespace lockstep
