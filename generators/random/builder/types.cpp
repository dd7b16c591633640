// Making up the types that the rules leave open.
#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {

namespace {

/// Whether that argument says what a term is, and is no index such as an effect.
bool is_structure(const TypeFormer& former, std::size_t argument) {
  return former.sort_of(argument) == 0 || is_of_lists(former.sort_of(argument));
}

}  // namespace

TermBuilder::Node TermBuilder::judgment_of(Node type, Node like) {
  const TypeFormer* judgment = signature().judgment;
  if (judgment == nullptr) return type;
  Vector<Node> parts{type};
  for (std::size_t i = 1; i < judgment->arity(); ++i) {
    parts.push_back(repertoire_->shares_indices && like != Unifier::none
                        ? unifier_.argument(like, i)
                        : unifier_.fresh(judgment->sort_of(i)));
  }
  return unifier_.make(*judgment, parts);
}

// Types share their parts, and so may be exponentially large. Both comparisons give up on such a one.
bool TermBuilder::same(Node a, Node b) const {
  int effort = 200;
  const auto equal = [&](const auto& self, Node one, Node other) -> bool {
    if (unifier_.find(one) == unifier_.find(other)) return true;
    const TypeFormer* former = unifier_.former(one);
    if (former == nullptr || former == &types::named || former != unifier_.former(other) || --effort < 0)
      return false;
    for (std::size_t i = 0; i < unifier_.arity(one); ++i) {
      if (is_structure(*former, i) && !self(self, unifier_.argument(one, i), unifier_.argument(other, i)))
        return false;
    }
    return true;
  };
  return equal(equal, a, b);
}

// A quick look, which errs on the side of yes.
bool TermBuilder::may_be(Node a, Node b) const {
  const TypeFormer* head = unifier_.former(a);
  if (head != unifier_.former(b)) return head == nullptr || unifier_.former(b) == nullptr;
  if (head != &types::named && unifier_.arity(a) == 0) return true;
  int effort = 200;
  const auto alike = [&](const auto& self, Node one, Node other) -> bool {
    const TypeFormer* former = unifier_.former(one);
    if (former == nullptr || unifier_.former(other) == nullptr || --effort < 0) return true;
    if (former != unifier_.former(other)) return false;
    if (former == &types::named) return unifier_.find(one) == unifier_.find(other);
    for (std::size_t i = 0; i < unifier_.arity(one) && !former->binds(); ++i) {
      if (is_structure(*former, i) && !self(self, unifier_.argument(one, i), unifier_.argument(other, i)))
        return false;
    }
    return true;
  };
  return alike(alike, a, b);
}

// It errs on the side of yes.
bool TermBuilder::yields(Node type, Node wanted, int effort) const {
  const TypeFormer* former = unifier_.former(type);
  if (former == nullptr || effort == 0) return true;
  if (former == &types::named) {
    const Node bound = unifier_.bound_of_atom(type);
    return unifier_.find(type) == unifier_.find(wanted) ||
           std::ranges::none_of(atoms_,
                                [&](Node each) { return unifier_.find(each) == unifier_.find(type); }) ||
           (bound != Unifier::none && yields(bound, wanted, effort - 1));
  }
  if (former->is_application()) return unifier_.former(wanted) == former && may_be(type, wanted);
  const bool gives_last =
      former->binds() || (former->form == TypeFormer::Form::arrow && unifier_.arity(type) == 2);
  for (std::size_t i = gives_last ? unifier_.arity(type) - 1 : 0; i < unifier_.arity(type); ++i) {
    if (is_structure(*former, i) && yields(unifier_.argument(type, i), wanted, effort - 1)) return true;
  }
  return false;
}

bool TermBuilder::is_hopeless(Node type, Vector<Node> assumed) const {
  constexpr int effort = 6;
  const TypeFormer* former = unifier_.former(type);
  if (former == nullptr || assumed.size() > effort) return false;
  if (former == &types::named || former->is_application()) {
    const auto gives_it = [&](Node own) { return own != Unifier::none && yields(own, type, effort); };
    for (std::uint32_t index = 0; index < depth(); ++index) {
      if (variables_.at(index).may_use > 0 && gives_it(variables_.at(index).type)) return false;
    }
    return repertoire_->of(former).leaves.empty() && std::ranges::none_of(assumed, gives_it);
  }
  const std::size_t arity = unifier_.arity(type);
  if (former->form == TypeFormer::Form::arrow && arity == 2) assumed.push_back(unifier_.argument(type, 0));
  if (former->form == TypeFormer::Form::product && arity == 2 &&
      is_hopeless(unifier_.argument(type, 0), assumed))
    return true;
  const bool needs_last =
      (arity == 2 && (former->form == TypeFormer::Form::arrow || former->form == TypeFormer::Form::product)) ||
      (former->binds() && repertoire_->of(former).introductions.size() == 1 &&
       repertoire_->of(former).introductions[0].row->op->binds_types());
  return needs_last && is_hopeless(unifier_.argument(type, arity - 1), assumed);
}

void TermBuilder::decide(Node type, const Aim& aim) {
  if (unifier_.former(type) != nullptr || unifier_.sort_of_variable(type) != 0) return;
  // A type that is older than a type variable must not come to mention it.
  const bool is_inside = !atoms_.empty() && unifier_.find(type) > unifier_.find(atoms_.back());
  if (is_inside && random_.percent(chance::type_variable) && aim.must_use_from != nothing &&
      type != type_in(aim.judgment)) {
    unifier_.unify(type, type_variable());
  } else if (!repertoire_->ground.empty() &&
             (habits_.open_types == 0 || !random_.percent(habits_.open_types))) {
    const Vector<Node> atoms = is_inside ? atoms_ : std::exchange(atoms_, {});
    attempt([&] { return unifier_.unify(type, type_near(aim)); });
    atoms_ = atoms;
  }
}

// One that has terms here, and is often a part of the aim's, or of a variable's.
TermBuilder::Node TermBuilder::type_near(const Aim& aim) {
  if (aim.size > 3 && random_.percent(chance::nearby_type)) {
    const auto index =
        variables_.choose(random_, [](const Variables::Entry& entry) { return entry.scheme.generic.empty(); });
    Node near = index && random_.percent(50) ? variables_.at(*index).type : type_in(aim.judgment);
    while (unifier_.arity(near) > 0 && !unifier_.former(near)->binds() &&
           (is_of_lists(unifier_.former(near)->sort) || random_.percent(50)))
      near = unifier_.argument(near, random_.below(unifier_.arity(near)));
    const auto is_modest = [&](const auto& self, Node type, int height) -> bool {
      for (std::size_t i = 0; i < unifier_.arity(type); ++i) {
        const int lower = height - (is_of_lists(unifier_.former(type)->sort) ? 0 : 1);
        if (lower < 0 || !self(self, unifier_.argument(type, i), lower)) return false;
      }
      return true;
    };
    const TypeFormer* former = unifier_.former(near);
    if (former != nullptr && former->sort == 0 && (former != &types::named || !atoms_.empty()) &&
        is_modest(is_modest, near, 3) && (signature().type_variable.empty() || !is_hopeless(near)))
      return near;
  }
  Node made = any_type(habits_.compound_types, std::clamp(aim.size / 3, 0, 3));
  if (!signature().type_variable.empty() && is_hopeless(made)) made = any_type(habits_.compound_types, 1);
  return made;
}

TermBuilder::Node TermBuilder::type_variable() {
  Node type = random_.pick(atoms_);
  const TypeFormer* application =
      signature().conversion != nullptr ? signature().conversion->application : nullptr;
  for (Node kind = unifier_.bound_of_atom(type);
       application != nullptr && kind != Unifier::none && unifier_.arity(kind) == 2;
       kind = unifier_.argument(kind, 1)) {
    // The argument may apply a type variable in turn, and so on without end.
    effort_ -= 5;
    if (effort_ < -300) throw DeadEnd();
    type = unifier_.make(*application, std::array{type, any_type(habits_.compound_types, 1)});
  }
  return type;
}

TermBuilder::Node TermBuilder::any_type(int compound, int height, Position position) {
  const Repertoire& own = *repertoire_;
  if (height > 0 && !own.compound.empty() && random_.percent(compound))
    return type_of_former(*random_.pick(own.compound), compound, height);
  // These have no closed terms, but a parameter needs none.
  if (position == Position::parameter && !atoms_.empty() && random_.percent(chance::type_variable))
    return type_variable();
  if (position == Position::parameter && !own.parameters.empty() && (own.ground.empty() || random_.percent(20)))
    return unifier_.make(*random_.pick(own.parameters), {});
  if (!grounding_ &&
      (own.ground.empty() || (habits_.open_types > 0 && random_.percent(habits_.open_types / 2))))
    return unifier_.fresh();
  if (own.ground.empty()) throw DeadEnd();
  return unifier_.make(*random_.pick(own.ground), {});
}

TermBuilder::Node TermBuilder::argument_of(const TypeFormer& former, std::size_t index, int compound,
                                           int height) {
  const bool is_body = former.binds() && index + 1 == former.arity();
  const bool is_parameter = grounding_ || (index == 0 && former.form == TypeFormer::Form::arrow) ||
                            (index == 1 && former.form == TypeFormer::Form::sum) ||
                            (former.binds() && !is_body);
  const Position position = is_parameter ? Position::parameter : Position::result;
  if (is_body) return any_type(90, std::max(height - 1, 1) - (atoms_.size() > 2 ? 1 : 0), position);
  return any_type(compound, height - (index == 0 ? 1 : random_.between(0, 1)), position);
}

// Few pairs of types have a term in common, so one half is the other, or is above it.
TermBuilder::Node TermBuilder::intersection(const TypeFormer& former, int compound, int height) {
  const auto intersects = [](const Way& way) { return !way.rule->further.empty(); };
  if (former.arity() != 2 || std::ranges::none_of(repertoire_->of(&former).introductions, intersects))
    return Unifier::none;
  const Node lower = height > 1 && random_.percent(50) ? intersection(former, compound, height - 1)
                                                       : any_type(compound, height - 1);
  const Node upper =
      signature().subsumption ? pass(*signature().subsumption, judgment_of(lower), false) : Unifier::none;
  std::array halves{lower, upper != Unifier::none && random_.percent(50) ? type_in(upper) : lower};
  if (random_.percent(50)) std::swap(halves[0], halves[1]);
  return unifier_.make(former, halves);
}

TermBuilder::Node TermBuilder::type_of_former(const TypeFormer& former, int compound, int height) {
  if (const Node both = intersection(former, compound, height); both != Unifier::none) return both;
  Vector<Node> arguments;
  for (std::size_t i = 0; i < former.arity(); ++i) {
    const bool is_body = former.binds() && i + 1 == former.arity();
    if (former.binds() && i == 0) {
      arguments.push_back(unifier_.atom({}));
    } else if (const TypeNotation::List* list = list_in(former, i); list != nullptr && random_.percent(70)) {
      make_up_list(*list, arguments.emplace_back(unifier_.fresh(list_sort)), 2 * height, [&](Sort sort) {
        return sort == 0
                   ? any_type(compound / 2, height - 1, grounding_ ? Position::parameter : Position::result)
                   : unifier_.fresh(sort);
      });
    } else if (former.sort_of(i) != 0 || (i % 2 == 1 && former.arity() > 3) ||
               (is_body && !grounding_ && random_.percent(60))) {
      arguments.push_back(
          unifier_.fresh(former.sort_of(i)));  // an index, or a body that its term can decide better
    } else {
      if (is_body) atoms_.push_back(arguments[0]);
      arguments.push_back(argument_of(former, i, compound, height));
      if (is_body) atoms_.pop_back();
    }
  }
  return unifier_.make(former, arguments);
}

// The formers of a pattern, with an open type for each of its metavariables and binders.
TermBuilder::Node TermBuilder::outline_of(const Type& pattern, Sort sort) {
  if (pattern.is_variable() || pattern.former()->binds() || pattern.is(types::named))
    return unifier_.fresh(sort);
  Vector<Node> arguments;
  for (std::size_t i = 0; i < pattern.arity(); ++i)
    arguments.push_back(outline_of(pattern[i], pattern.former()->sort_of(i)));
  return unifier_.make(*pattern.former(), arguments);
}

// Glue is hardest at functions of functions, so the order is drawn first.
TermBuilder::Node TermBuilder::convertible_type(const Boundary& boundary, int order, Node result) {
  if (order == 0 && result != Unifier::none) return result;
  Vector<const TypeFormer*> fitting;
  for (const TypeFormer* former : boundary.convertible) {
    if ((former->arity() > 0) == (order > 0) && former->sort == 0 && !former->binds())
      fitting.push_back(former);
  }
  if (fitting.empty() && order == 0) throw DeadEnd();
  if (fitting.empty()) return convertible_type(boundary, 0, result);
  const TypeFormer& former = *random_.pick(fitting);
  Vector<Node> arguments;
  for (std::size_t i = 0; i < former.arity(); ++i) {
    const int other = random_.percent(20) ? random_.between(std::min(order - 1, 1), std::min(order, 2)) : 0;
    const int first = random_.percent(90) ? order - 1 : 0;
    arguments.push_back(convertible_type(boundary, i == 0 ? first : other, i == 0 ? Unifier::none : result));
  }
  return unifier_.make(former, arguments);
}

void TermBuilder::make_up(Node variable, const Boundary* boundary) {
  if (--effort_ < -1'000) throw DeadEnd();
  const Sort sort = unifier_.sort_of_variable(variable);
  const bool is_any = signature().conversion == nullptr || random_.percent(40);  // few kinds are high
  Vector<const TypeFormer*> of_sort;
  std::ranges::copy_if(signature().formers(), std::back_inserter(of_sort), [&](const TypeFormer* each) {
    return each->sort == sort && (each->arity() == 0 || is_any);
  });
  const bool was_grounding = std::exchange(grounding_, true);
  // Only the type variables that are older than this type are in scope wherever it is.
  const Vector<Node> atoms = atoms_;
  std::erase_if(atoms_, [&](Node atom) { return unifier_.find(atom) > unifier_.find(variable); });
  if (boundary != nullptr) {
    unifier_.unify(variable, convertible_type(*boundary, any_order()));
  } else {
    unifier_.unify(variable, sort == 0 || of_sort.empty()
                                 ? any_type(habits_.compound_types, 2, Position::parameter)
                                 : type_of_former(*random_.pick(of_sort), 0, 0));
  }
  atoms_ = atoms;
  grounding_ = was_grounding;
}

void TermBuilder::ground(Node type, const Boundary* boundary) {
  if (unifier_.is_ground(type)) return;  // which also gives up on a type that is too large
  if (unifier_.former(type) == nullptr && unifier_.sort_of_variable(type) == label_sort)
    choose_labels(std::span(&type, 1));
  if (unifier_.former(type) == nullptr) make_up(type, boundary);
  const TypeFormer* former = unifier_.former(type);
  if (former == nullptr) throw DeadEnd();  // what was made up is of another sort
  for (std::size_t i = former->binds() ? 1 : 0; i < unifier_.arity(type); ++i) {
    const bool is_body = former->binds() && i + 1 == unifier_.arity(type);
    if (is_body) atoms_.push_back(unifier_.argument(type, 0));
    if (const TypeNotation::List* list = list_in(*former, i))
      make_up_list(*list, unifier_.argument(type, i), effort_ > 0 ? 2 : -1,
                   [&](Sort sort) { return unifier_.fresh(sort); });
    ground(unifier_.argument(type, i), boundary);
    if (is_body) atoms_.pop_back();
  }
}

}  // namespace lockstep
