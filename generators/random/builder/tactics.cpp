// Shapes that span several rules, and that single rules would seldom give. None names an operator: each is put
// together from whatever the language has for binding, calling, testing and counting.
#include "lockstep/generators/random/builder/term_builder.hpp"

namespace lockstep {

// `let x = a in b`: the language's own, or else `(fun x -> b) a`. The maker's operand 0 is a, and 1 is b.
Term TermBuilder::let(const Aim& aim, const Maker& maker) {
  // A call that has a side condition may give the variable another type, as by subtyping.
  const Way& call = repertoire_->application;
  const bool prefers_call = repertoire_->function && call && !call.rule->conditions.empty() &&
                            !repertoire_->lets.empty() && random_.percent(40);
  const std::span<const Way> lets = prefers_call ? std::span<const Way>() : repertoire_->lets;
  const auto is_restricted = [](const Way& way) { return way.rule->premises[0].restriction.has_value(); };
  if (!lets.empty() && std::ranges::none_of(lets, is_restricted))
    return by_rule(lets.size() == 1 ? lets[0] : lets[random_.below(lets.size())], aim, {maker, 1});
  if (!lets.empty()) {
    // Which rule applies may depend on a, so that is made before the rule is chosen.
    const Solver::Mark start = solver_.mark();
    Head bound{{}, judgment_of(unifier_.fresh(), aim.judgment)};
    bound.term = maker(0, aim.part(bound.judgment, aim.size / 3));
    const auto admits = [&](const Way& way) {
      const auto& restriction = way.rule->premises[0].restriction;
      return bound.term &&
             (!restriction || signature().is_in(restriction->subset, bound.term) == restriction->holds);
    };
    const auto way = std::ranges::find_if(lets, admits);
    std::optional<Opened> opened = way == lets.end() ? std::nullopt : open(*way);
    if (!opened || !fits(bound.judgment, unifier_.instantiate(way->rule->premises[0].type, opened->instance)) ||
        !conclude(*opened, aim.judgment))
      return {};
    opened->start.types = start.types;
    return complete(*opened, aim, {maker, 1}, bound);
  }

  Node bound = Unifier::none;
  const auto body = [&](std::size_t /*operand*/, const Aim& part) {
    if (bound != Unifier::none && !repertoire_->application.rule->conditions.empty())
      variables_.at(0).was = former_of(bound);
    return maker(1, part);
  };
  const auto redex = [&](std::size_t operand, const Aim& part) {
    if (operand == 1) bound = part.judgment;
    return operand == 1 ? maker(0, part) : by_rule(repertoire_->function, part, body);
  };
  return by_rule(repertoire_->application, aim, {redex, 0});
}

// The same with `bound(aim)` for a, and any b that uses x that often. -1 leaves it to chance.
template <class Bound>
Term TermBuilder::bind(const Aim& aim, int bound_size, int must_use, const Bound& bound) {
  return let(aim, [&](std::size_t operand, const Aim& part) {
    if (operand == 0) return bound(part.part(part.judgment, bound_size));
    variables_.at(0).ask_for_uses(must_use);
    return make(part.sized(aim.size - bound_size - 2));
  });
}

Term TermBuilder::by_tactic(Repertoire::Tactic tactic, const Aim& aim) {
  using enum Repertoire::Tactic;
  const auto any = [&](const Aim& part) {
    decide(type_in(part.judgment), aim);
    const Aim roomier = part.sized(part.size + static_cast<int>(unifier_.arity(type_in(part.judgment))));
    return repertoire_->lets.size() > 1 && random_.percent(40) ? value(roomier) : make(roomier);
  };
  const auto of_shape = [&](const Aim& part) { return shaped(random_.pick(signature().redexes), part, false); };
  switch (tactic) {
    case binding: return bind(aim, lesser_share(aim), -1, any);
    case sequence: return bind(aim, 1 + lesser_share(aim), 0, any);
    case chain: return this->chain(aim, random_.between(2, std::min(aim.size / 4, 300)));
    case loop: return this->loop(aim);
    case shared: return this->shared(aim);
    case alias: return this->alias(aim);
    case meeting: return this->meeting(aim);
    case statement: return this->statement(aim);
    case counting: return counting_loop(aim);
    case observation:
      return bind(aim, 1 + lesser_share(aim), 0, [&](const Aim& part) {
        return this->by_rule(repertoire_->way_of(signature().abilities.show), part);
      });
    case redex:
      return random_.percent(50) || !repertoire_->has_let() ? of_shape(aim)
                                                            : bind(aim, 3 + lesser_share(aim), -1, of_shape);
    default: {
      if (!repertoire_->inner.empty() && random_.percent(70)) return crossing(aim);
      const Way way = random_.pick(repertoire_->ways);
      return bind(aim, 2 + lesser_share(aim), 1, [&](const Aim& part) { return this->by_rule(way, part); });
    }
  }
}

// let f = the other language's code in …, where f mostly gives the aim's type, so that its result is not
// dropped
Term TermBuilder::crossing(const Aim& aim) {
  const Way way = repertoire_->way_of(repertoire_->inner.begin()->first);
  const Boundary& boundary = *way.row->boundary;
  const Node goal = type_in(aim.judgment);
  const bool gives_goal =
      unifier_.arity(goal) == 0 && std::ranges::count(boundary.convertible, unifier_.former(goal)) > 0;
  return bind(aim, random_.between(2, aim.size * 2 / 3), 1, [&](const Aim& part) {
    if (gives_goal && random_.percent(chance::finish))
      unifier_.unify(type_in(part.judgment), convertible_type(boundary, any_order(), goal));
    return by_rule(way, part);
  });
}

// let x1 = a1 in … let xn = an in b, with each a small: a deep scope
Term TermBuilder::chain(const Aim& aim, int count) {
  if (count == 0) return make(aim);
  return let(aim, [&](std::size_t operand, const Aim& part) {
    if (operand == 1) return deep([&] { return chain(part.sized(aim.size - 4), count - 1); });
    if (random_.percent(70) && repertoire_->of(former_of(aim.judgment)).has_closed_terms())
      unifier_.unify(type_in(part.judgment), type_in(aim.judgment));
    return make(part.part(part.judgment, random_.between(1, 3)));
  });
}

unsigned TermBuilder::rounds_within(unsigned repeats) {
  const auto most = static_cast<int>(std::max(habits_.rounds / repeats, 2U));
  return static_cast<unsigned>(random_.between(most / 4, most));
}

Term TermBuilder::literal(const Nat& number, const Aim& aim) {
  const Way& way = repertoire_->literal;
  const std::optional<Opened> opened = open(way);
  return opened && conclude(*opened, aim.judgment) && solver_.settle(opened->start.goals)
             ? Term::literal(*way.row->op, number)
             : Term();
}

// n - 1
Term TermBuilder::predecessor(std::uint32_t index, const Aim& aim) {
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? variable(index, part.judgment).term : literal(1, part);
  };
  return by_rule(repertoire_->way_of(signature().abilities.less), aim, parts);
}

// What the language's conditional needs, to test that number.
Term TermBuilder::condition(const Aim& aim, const Maker& number) {
  const Operator* compare = signature().abilities.compare;
  if (compare == nullptr) return number(0, aim);
  const Way way = repertoire_->way_of(compare);
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? number(0, part) : literal(0, part);
  };
  return way ? by_rule(way, aim, parts) : Term();
}

// A function whose body has the function and its parameter for its innermost variables.
Term TermBuilder::recursive_function(const Aim& aim, const Maker& body) {
  const auto with_parameters = [&](const auto& self, const Aim& part, std::uint32_t bound) -> Term {
    if (bound >= 2) return body(0, part);
    return by_rule(repertoire_->function, part,
                   [&](std::size_t /*operand*/, const Aim& inside) { return self(self, inside, bound + 1); });
  };
  const auto parts = [&](std::size_t operand, const Aim& part) {
    if (operand == 1) return variable(0, part.judgment).term;
    return with_parameters(with_parameters, part.sized(aim.size - 1),
                           repertoire_->recursion.row->op->bound_in(0));
  };
  return by_rule(repertoire_->recursion, aim, {parts, 0});
}

// rec f n = if n then … f (n - 1) … else …
Term TermBuilder::countdown(const Aim& aim, unsigned rounds) {
  const Abilities& abilities = signature().abilities;
  const int calls = rounds <= 4 && random_.percent(25) ? 2 : 1;
  const int base_size = random_.between(1, aim.size / 4);
  const unsigned repeats = aim.repeats * (calls == 2 ? 1U << rounds : std::max(rounds, 1U));
  const std::uint32_t outside = std::min(aim.must_use_from, depth());

  const auto branches = [&](std::size_t operand, const Aim& part) {
    if (operand == 0)
      return condition(part,
                       [&](std::size_t /*operand*/, const Aim& n) { return variable(0, n.judgment).term; });
    const bool is_base = operand == abilities.on_zero;
    Variables::Entry& f = variables_.at(1);
    f.must_use = f.may_use = is_base ? 0 : calls;
    return make(is_base ? part.part(part.judgment, base_size)
                        : Aim{part.judgment, aim.size - base_size - 7, repeats, outside, part.sort});
  };
  return recursive_function(aim, [&](std::size_t /*operand*/, const Aim& body) {
    const Variables::Entry f = variables_.at(1);
    const Variables::Entry n = variables_.at(0);
    for (int i = 0; i < 2; ++i) variables_.pop(random_);
    variables_.push({.scheme = f.scheme,
                     .type = type_in(body.judgment),
                     .may_use = 0,
                     .use = Variables::Use::on_predecessor},
                    true, random_);
    variables_.push({.scheme = n.scheme, .type = n.scheme.type, .must_use = random_.percent(60) ? 3 : 1}, false,
                    random_);
    return by_rule(repertoire_->way_of(abilities.test), body, {branches, 2});
  });
}

// A countdown, called at once.
Term TermBuilder::counted_loop(const Aim& aim, unsigned rounds) {
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return operand == 1 ? literal(rounds, part) : countdown(part.sized(aim.size - 2), rounds);
  };
  return by_rule(repertoire_->application, aim, {parts, 0});
}

// (rec f x = if input then f a else b) c, where a and b use x
Term TermBuilder::loop_on_input(const Aim& aim) {
  const Abilities& abilities = signature().abilities;
  const Way input = repertoire_->way_of(signature().with_role(Role::input));
  const auto again = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? variable(1, part.judgment).term : make(part.sized(std::max(aim.size / 3, 4)));
  };
  const auto branches = [&](std::size_t operand, const Aim& part) {
    if (operand == 0)
      return condition(part, [&](std::size_t /*operand*/, const Aim& n) { return by_rule(input, n); });
    variables_.at(0).ask_for_uses(1);
    const Aim own{part.judgment, aim.size / 3, 4 * aim.repeats, depth() - 1, part.sort};
    if (operand == abilities.on_zero) return make(own);
    variables_.at(1).may_use = 1;
    return by_rule(repertoire_->application, own, {again, 1});
  };
  const auto body = [&](std::size_t /*operand*/, const Aim& part) {
    // The function may have been left without a name, as one that is not to be called.
    const Scheme f = variables_.at(1).scheme;
    const Scheme x = variables_.at(0).scheme;
    for (int i = 0; i < 2; ++i) variables_.pop(random_);
    variables_.push({.scheme = f, .type = f.type, .may_use = 0}, true, random_);
    variables_.push({.scheme = x, .type = x.type}, false, random_);
    return by_rule(repertoire_->way_of(abilities.test), part, branches);
  };
  const auto call = [&](std::size_t operand, const Aim& part) {
    if (operand == 0) return recursive_function(part, body);
    if (random_.percent(60)) unifier_.unify(type_in(part.judgment), any_type(100, 1));
    return make(part.sized(3));
  };
  return input ? by_rule(repertoire_->application, aim, {call, 0}) : Term();
}

// A countdown, perhaps with an accumulator, or named and called often; or a loop on the input.
Term TermBuilder::loop(const Aim& aim) {
  if (Term made = random_.percent(chance::loop_on_input) ? attempt([&] { return loop_on_input(aim); }) : Term())
    return made;
  if (random_.percent(20)) {
    Node result = Unifier::none;
    return let(aim, [&](std::size_t operand, const Aim& part) {
      if (operand == 1) {
        Variables::Entry& f = variables_.at(0);
        f = {.scheme = f.scheme,
             .type = result,
             .must_use = 2,
             .use = Variables::Use::on_small_number,
             .name = f.name,
             .serial = f.serial};
        return make(part.sized(aim.size / 3));
      }
      // The function's type is that of one in a call on a number.
      result = type_near(aim);
      const auto called = [&](std::size_t own, const Aim& piece) {
        return own == 1 || unifier_.unify(type_in(piece.judgment), type_in(part.judgment))
                   ? literal(0, own == 1 ? piece : Aim{judgment_of(unifier_.fresh()), 1})
                   : Term();
      };
      return by_rule(repertoire_->application, {judgment_of(result), 3}, {called, 0})
                 ? countdown(part.part(part.judgment, aim.size / 2), 4)
                 : Term();
    });
  }
  const unsigned rounds = rounds_within(aim.repeats);
  if (random_.percent(70)) return counted_loop(aim, rounds);
  const auto parts = [&](std::size_t operand, const Aim& part) {
    if (operand == 0) return counted_loop(part.sized(aim.size - 3), rounds);
    decide(type_in(part.judgment), aim);
    return make(part.part(part.judgment, random_.between(1, 3)));
  };
  return by_rule(repertoire_->application, aim, {parts, 0});
}

// A term of some compound type, which is near that of `whole`.
Term TermBuilder::of_any_former(const Aim& aim, const Aim& whole, bool may_be_function) {
  const TypeFormer* former = random_.pick(repertoire_->compound);
  for (int again = 0; again < 4 && !may_be_function && former->form == TypeFormer::Form::arrow; ++again)
    former = random_.pick(repertoire_->compound);
  if (const Node both = intersection(*former, habits_.compound_types, 2); both != Unifier::none)
    return unifier_.unify(type_in(aim.judgment), both) ? make(aim) : Term();
  Vector<Node> arguments;
  for (std::size_t i = 0; i < former->arity(); ++i) {
    const bool gives_goal = i == 1 && former->sort_of(i) == 0 && random_.percent(50);
    arguments.push_back(gives_goal ? type_in(whole.judgment) : unifier_.fresh(former->sort_of(i)));
    if (former->arity() == 1 && former->sort_of(0) == 0 && random_.percent(30)) arguments[0] = any_type(100, 1);
    if (former->sort_of(i) == 0) decide(arguments.back(), whole);
  }
  const Node type =
      former->binds() ? type_of_former(*former, habits_.compound_types, 2) : unifier_.make(*former, arguments);
  return unifier_.unify(type_in(aim.judgment), type) ? make(aim) : Term();
}

// let x = a in …, where a is a function, a cell or the like, and x is used several times
Term TermBuilder::shared(const Aim& aim) {
  const int uses = random_.between(2, repertoire_->compound.size() > 1 ? 4 : 3);
  return bind(aim, random_.between(2, aim.size / 2), uses,
              [&](const Aim& part) { return of_any_former(part, aim, true); });
}

// let y = x in …, which uses both
Term TermBuilder::alias(const Aim& aim) {
  const auto index = variables_.choose(random_, [&](const Variables::Entry& entry) {
    return unifier_.arity(entry.type) > 0 && entry.use == Variables::Use::bare &&
           unifier_.former(entry.type)->form != TypeFormer::Form::arrow;
  });
  // With no such variable yet, it makes one first.
  if (!index && aim.size < 10) return {};
  if (!index) {
    return let(aim, [&](std::size_t operand, const Aim& part) {
      if (operand == 1) return alias(part.sized(aim.size - 5));
      return of_any_former(part.part(part.judgment, random_.between(2, 4)), aim, false);
    });
  }
  variables_.at(*index).must_use = std::max(variables_.at(*index).must_use, 1) + 1;
  const Aim both{aim.judgment, aim.size, aim.repeats, std::min(aim.must_use_from, depth() - 1 - *index),
                 aim.sort};
  return bind(both, 1, random_.between(1, 2),
              [&](const Aim& part) { return variable(*index, part.judgment).term; });
}

// let x = a in let y = b in …, where x and y meet in one operator, whose result is then used or tested
Term TermBuilder::meeting(const Aim& aim) {
  const Way test = repertoire_->way_of(signature().abilities.test);
  const std::vector<Way>& ways =
      repertoire_->of(repertoire_->type_in(repertoire_->literal.rule->conclusion).former()).eliminations;
  if (ways.empty()) return {};
  const Way less = repertoire_->way_of(signature().abilities.less);
  const Way way = less && random_.percent(40) ? less : random_.pick(ways);
  if (way.row->op->arity() != 2 || way.row->op->binders() > 0 || way.row->op->has_lists()) return {};

  std::array<std::uint32_t, 2> levels{};
  const std::size_t first = random_.below(2);
  const auto both = [&](std::size_t operand, const Aim& part) {
    return variable(depth() - levels[(operand + first) % 2], part.judgment).term;
  };
  const auto met = [&](const Aim& part) { return by_rule(way, part, both); };
  const auto tested = [&](std::size_t operand, const Aim& part) {
    return operand == 0 ? condition(part, [&](std::size_t /*operand*/, const Aim& n) { return met(n); })
                        : make(part);
  };
  const auto numbers = [&](const auto& self, const Aim& rest, std::size_t count) -> Term {
    if (count == levels.size())
      return test && random_.percent(50) ? by_rule(test, rest.sized(aim.size - 10), tested)
                                         : bind(rest.sized(aim.size - 6), 3, 1, met);
    return let(rest, [&](std::size_t operand, const Aim& part) {
      if (operand == 0) {
        const Node number = unifier_.rigid(repertoire_->type_in(repertoire_->literal.rule->conclusion));
        return unifier_.unify(type_in(part.judgment), number)
                   ? make(part.part(part.judgment, random_.between(1, 3)))
                   : Term();
      }
      variables_.at(0).must_use = 0;
      levels[count] = depth();
      return self(self, part, count + 1);
    });
  };
  return numbers(numbers, aim, 0);
}

// A term of that shape. A metavariable for a value is one only `as_value`: elsewhere any term will get there.
Term TermBuilder::shaped(const Shape& shape, const Aim& aim, bool as_value) {
  if (shape.op == nullptr) {
    const bool is_of_values =
        shape.subset == 0 ||
        (shape.subset != Shape::any && signature().subsets[shape.subset].back().op->item() != nullptr);
    return as_value && is_of_values ? value(aim) : make(aim);
  }
  const Way way = repertoire_->way_of(shape.op);
  if (!way || !way.row->is_of(aim.sort)) return {};
  const auto parts = [&](std::size_t operand, const Aim& part) {
    return shaped(shape.operands[operand], part, as_value);
  };
  const auto itself = [&](const Aim& part) {
    const std::optional<Opened> opened = open(way);
    for (std::size_t i = 0; opened && i < std::min(shape.annotations.size(), way.rule->annotations.size());
         ++i) {
      if (!unifier_.match(way.rule->annotations[i], outline_of(shape.annotations[i], 0), opened->instance))
        return Term();
    }
    const Term made = opened && conclude(*opened, part.judgment) ? complete(*opened, part, parts) : Term();
    return made && shape.number && !way.rule->payload
               ? Term(made.op(), made.operands(), made.binders(), *shape.number, made.annotation())
               : made;
  };
  return shape.somewhere && repertoire_->has_let() && random_.percent(70)
             ? bind(aim, std::max(aim.size * 2 / 3, 3), -1, itself)
             : itself(aim);
}

Term TermBuilder::value(const Aim& aim) {
  const std::vector<Shape>& shapes = signature().subsets[0];
  const std::size_t first = random_.below(shapes.size());
  // A constant is a value of any size, so where there is room the other shapes get the first try.
  for (const bool is_leaf : {aim.size < 2, aim.size >= 2}) {
    for (std::size_t i = 0; i < shapes.size() && aim.size > -4; ++i) {
      const Shape& shape = shapes[(first + i) % shapes.size()];
      if (shape.operands.empty() != is_leaf || --effort_ < 0) continue;
      if (Term made = attempt([&] { return shaped(shape, aim, true); })) return made;
    }
  }
  return variable_for(aim);
}

// The rule again and again in that operand, with small terms for the others.
Term TermBuilder::repeated(const Way& way, std::size_t operand, const Aim& aim, int count) {
  if (count == 0) return make(aim);
  const auto parts = [&](std::size_t own, const Aim& part) {
    if (own == operand) return deep([&] { return repeated(way, operand, part.sized(aim.size), count - 1); });
    Term distinct = repertoire_->literal && way.row->op->arity() == 2
                        ? attempt([&] { return literal(static_cast<std::uint64_t>(count), part); })
                        : Term();
    return distinct ? distinct : make(part.part(part.judgment, 1));
  };
  return by_rule(way, aim, {parts, operand});
}

// Hundreds of variables, all in use; or of constants, or of branches.
Term TermBuilder::wide(const Aim& aim) {
  const int count = random_.between(260, 330);
  Vector<std::pair<Way, std::size_t>> nesting;
  for (const Way& way : repertoire_->ways) {
    const std::size_t last = way.row->op->arity() - 1;
    if (way.row->op->arity() > 1 && way.row->op->binders() == 0 && !way.row->op->has_lists() &&
        way.rule->premises[last].type &&
        repertoire_->type_in(way.rule->premises[last].type) == repertoire_->type_in(way.rule->conclusion)) {
      nesting.emplace_back(way, last - random_.below(way.row->op->arity() == 2 ? 2 : 1));
    }
  }
  if (repertoire_->has_let() && (nesting.empty() || random_.percent(35)))
    return chain(aim.sized(7 * count), count);
  if (nesting.empty()) return make(aim);
  const auto& [way, operand] = random_.pick(nesting);
  return repeated(way, operand, aim, count);
}

}  // namespace lockstep
