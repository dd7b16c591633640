// Types that compute. Each is brought to its normal form where it enters a rule, so all others are normal.
//
// A generator runs that backwards: it works with normal types, and now and then writes one with a redex.
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {

// The first, or none.
Solver::Node Solver::find_application(Node type, const TypeHelper& conversion) {
  if (conversion.application != nullptr && unifier_.former(type) == conversion.application) return type;
  for (std::size_t i = 0; i < unifier_.arity(type); ++i) {
    const Node found = deep([&] { return find_application(unifier_.argument(type, i), conversion); });
    if (found != Unifier::none) return found;
  }
  return Unifier::none;
}

bool Solver::is_result_of_substitution(Node type) {
  return std::ranges::any_of(goals_, [&](const Goal& goal) {
    return !goal.done && goal.condition->kind == Condition::Kind::substitution &&
           unifier_.find(argument(goal, 3)) == unifier_.find(type);
  });
}

Solver::Progress Solver::attempt_conversion(const Goal& goal) {
  const TypeHelper& conversion = *(conversion_ = goal.condition->helper);
  const Node written = argument(goal, 0);
  if (unifier_.former(written) == nullptr) return Progress::waiting;
  if (guide_ != nullptr && conversion.application != nullptr &&
      find_application(written, conversion) == Unifier::none)
    return unifier_.unify(written, argument(goal, 1)) ? Progress::solved : Progress::failed;
  return unifier_.is_ground(written) ? attempt_function(goal) : Progress::waiting;
}

// (lam X. a) b, for some part of the type that is a with b for X.
Solver::Node Solver::expanded(Node type, const TypeHelper& conversion) {
  const Node part = some_part(type);
  const Node argument = some_part(part);
  Vector<Node> function{unifier_.atom({})};
  while (function.size() + 1 < conversion.abstraction->arity())
    function.push_back(unifier_.fresh(conversion.abstraction->sort_of(function.size())));
  function.push_back(abstracted(part, argument, function[0]));
  const Node redex = unifier_.make(*conversion.application,
                                   std::array{unifier_.make(*conversion.abstraction, function), argument});
  return abstracted(type, part, redex, true);
}

// What is still open is taken to be normal.
bool Solver::force_conversion(const Goal& goal) {
  const TypeHelper& conversion = *goal.condition->helper;
  const Node written = argument(goal, 0);
  const Node normal = argument(goal, 1);
  if (guide_ == nullptr || unifier_.former(written) != nullptr) return unifier_.unify(written, normal);
  const bool is_substituted = is_result_of_substitution(written);
  const bool expands = conversion.application != nullptr && unifier_.former(normal) != nullptr &&
                       guide_->below(is_substituted ? 2 : 6) == 0 &&
                       find_application(normal, conversion) == Unifier::none;
  if (expands || !is_substituted) guide_->make_up(normal);
  if (!expands) return unifier_.unify(written, normal);
  return unifier_.unify(written, expanded(normal, conversion));
}

}  // namespace lockstep
