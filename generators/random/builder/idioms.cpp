// The builder as an `Idiom` sees it: with whole types, and an exception where there is no term.
#include "lockstep/generators/random/builder/term_builder.hpp"

namespace lockstep {
namespace {

Term or_dead_end(Term term) {
  if (!term) throw DeadEnd();
  return term;
}

}  // namespace

Term Builder::let(Term bound, const Assumption& x, Goal goal) {
  const std::size_t unnamed =
      signature().with_role(Role::let) != nullptr ? 0 : signature().with_role(Role::function)->binders() - 1;
  goal.duty = std::min(goal.duty, depth());
  for (std::size_t i = 0; i < unnamed; ++i) assume({});
  assume(x);
  Term body = term(goal);
  const Name name = discharge();
  for (std::size_t i = 0; i < unnamed; ++i) discharge();
  return signature().let(name, std::move(bound), std::move(body));
}

TermBuilder::Aim TermBuilder::aim_of(const Goal& goal) {
  return {judgment_of(unifier_.rigid(goal.type, atoms_)), goal.size, goal.repeats, goal.duty};
}

Term TermBuilder::by_idiom(const Idiom& idiom, const Aim& aim) {
  ground(type_in(aim.judgment));
  return idiom.build(*this, {read(type_in(aim.judgment)), aim.size, aim.repeats, aim.must_use_from});
}

Term TermBuilder::term(const Goal& goal) { return or_dead_end(make(aim_of(goal))); }

Term TermBuilder::instance(const Operator& op, const Goal& goal) {
  const Way way = repertoire_->way_of(&op);
  return way ? attempt([&] { return by_rule(way, aim_of(goal)); }) : Term();
}

void TermBuilder::assume(const Assumption& assumption) {
  const Node type = assumption.type ? unifier_.rigid(assumption.type, atoms_) : Unifier::none;
  push_variable({.scheme = {assumption.type ? type : unifier_.fresh()},
                 .type = type,
                 .may_use = assumption.most,
                 .wrap = assumption.use},
                assumption.owed);
}

Term TermBuilder::mention(std::uint32_t index) {
  if (repertoire_->variables.empty()) throw DeadEnd();
  variables_.note_use(index);
  Term bare = Term::variable(*repertoire_->variables[0].row->op, index);
  const auto wrap = variables_.at(index).wrap;
  return wrap != nullptr ? wrap(*this, std::move(bare)) : bare;
}

Type TermBuilder::type_for(const Goal& goal) {
  const Node type = type_near(aim_of(goal));
  ground(type);
  return read(type);
}

}  // namespace lockstep
