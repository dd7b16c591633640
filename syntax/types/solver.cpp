#include "lockstep/syntax/types/solver.hpp"

#include <ranges>

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/types/transitivity.hpp"

namespace lockstep {
namespace {

using ConditionKind = Condition::Kind;

const std::vector<Sort>& no_sorts() {
  static const std::vector<Sort> sorts;
  return sorts;
}

/// For the conditions that the solver posts itself, which come with their arguments.
const Condition& own_condition(ConditionKind kind, bool is_renaming = false) {
  static const auto* const all =
      new std::array<Condition, 3>{{{ConditionKind::absent, std::vector<Type>(2)},
                                    {ConditionKind::substitution, std::vector<Type>(4)},
                                    {ConditionKind::substitution, std::vector<Type>(4)}}};
  return (*all)[kind == ConditionKind::absent ? 0 : 1 + static_cast<std::size_t>(is_renaming)];
}

bool is_renaming(const Condition& condition) {
  return &condition == &own_condition(ConditionKind::substitution, true);
}

/// A test binds nothing, so it is settled last.
bool is_test(const Condition& condition) {
  return condition.kind == ConditionKind::unequal || condition.kind == ConditionKind::absent ||
         condition.kind > ConditionKind::item;
}

/// A look at whether types match a case's head, which unifies nothing and so is much quicker than trying.
class Glance {
 public:
  Glance(const Unifier& unifier, const TypeHelper::Case& own)
      : unifier_(unifier), sorts_(own.sorts), is_sorted_(own.is_sorted) {}

  bool clashes(const Type& pattern, Unifier::Node type) {
    const TypeFormer* former = unifier_.former(type);
    if (pattern.is_variable()) {
      const std::uint64_t bit = Solver::bit_of(pattern.number());
      is_sure_ = is_sure_ && (seen_ & bit) == 0;
      seen_ |= bit;
      const bool wants_atom =
          pattern.number() < sorts_.size() && sorts_[pattern.number()] == type_variable_sort;
      if (wants_atom) return former != nullptr && former != &types::named;
      const Sort sort = former != nullptr ? former->sort : unifier_.sort_of_variable(type);
      const bool is_known = sort != 0 || (former != nullptr && former->name != "rigid");
      return is_known && pattern.number() < is_sorted_.size() && sort != sorts_[pattern.number()] &&
             is_sorted_[pattern.number()];
    }
    if (former != nullptr && former != pattern.former()) return true;
    if (former == nullptr || former->binds() || former == &types::named) {
      is_sure_ = is_sure_ && former == nullptr && seen_ == 0;
      if (former == nullptr && unifier_.sort_of_variable(type) != 0)
        return unifier_.sort_of_variable(type) != pattern.former()->sort;
      return false;
    }
    for (std::size_t i = 0; i < pattern.arity(); ++i) {
      if (clashes(pattern[i], unifier_.argument(type, i))) return true;
    }
    return false;
  }
  /// Whether it has met nothing that only unification can tell, such as one metavariable twice.
  bool is_sure() const { return is_sure_; }

 private:
  const Unifier& unifier_;
  const std::vector<Sort>& sorts_;
  const std::vector<bool>& is_sorted_;
  std::uint64_t seen_ = 0;
  bool is_sure_ = true;
};

/// The ways other than the first, from `start` on, and then the first.
std::size_t first_way_last(std::size_t turn, std::size_t start, std::size_t count) {
  return turn + 1 < count ? 1 + ((start + turn) % (count - 1)) : 0;
}

}  // namespace

bool Solver::post(const Condition& condition, Unifier::Instance instance, const void* rule, const void* place) {
  return post(condition, instance, Origin{&condition, rule, place}, 0);
}

bool Solver::post(const Condition& condition, Unifier::Instance instance, const Origin& origin,
                  std::uint32_t depth, Node atom) {
  const Unifier::Instance arguments = unifier_.open(condition.arguments.size(), no_sorts());
  for (std::size_t i = 0; i < condition.arguments.size(); ++i) {
    const Node node = unifier_.instantiate(condition.arguments[i], instance);
    unifier_.slot(arguments, i) = node;
  }
  goals_.push_back({&condition, arguments, origin, depth, 0, 0, false, atom});
  return take_up(goals_.size() - 1);
}

bool Solver::post(const Condition& condition, std::span<const Node> arguments, const Origin& origin) {
  const Unifier::Instance instance = unifier_.open(arguments.size(), no_sorts());
  for (std::size_t i = 0; i < arguments.size(); ++i) unifier_.slot(instance, i) = arguments[i];
  goals_.push_back({&condition, instance, origin, 0, 0, 0, false});
  return deep([&] { return take_up(goals_.size() - 1); });
}

bool Solver::keep_out(Node atom, Node type, const void* place) {
  const Condition& absent = own_condition(ConditionKind::absent);
  return post(absent, std::array{atom, type}, {&absent, nullptr, place});
}

bool Solver::take_suspensions(const Origin& origin) {
  if (unifier_.suspensions.empty()) return true;
  return std::ranges::all_of(std::exchange(unifier_.suspensions, {}), [&](const auto& arguments) {
    return post(own_condition(ConditionKind::substitution, true), arguments, origin);
  });
}

void Solver::cover() const {
  for (const Probe* probe : used_) probe->hit();
}

bool Solver::post_all(const std::vector<Condition>& conditions, Unifier::Instance instance,
                      const Goal& parent) {
  Node atom = parent.atom;
  return std::ranges::all_of(conditions, [&](const Condition& condition) {
    const std::uint32_t depth = parent.depth + (parent.condition->helper->is_pointwise ? 0 : 1);
    if (condition.kind == ConditionKind::assumption)
      atom = unifier_.instantiate(condition.arguments[0], instance);
    return deep([&] { return post(condition, instance, parent.origin, depth, atom); });
  });
}

// Cases seldom look deeper than this. One that does is taken up when the rest is settled.
std::uint32_t Solver::digest(Node type, int levels, std::uint64_t& variables) {
  std::uint32_t sum = unifier_.find(type);
  if (unifier_.former(type) == nullptr) variables |= bit_of(sum);
  for (std::size_t i = 0; levels > 0 && i < unifier_.arity(type); ++i)
    sum = (8'191 * sum) + digest(unifier_.argument(type, i), levels - 1, variables);
  return sum;
}

std::uint32_t Solver::digest(Goal& goal) {
  std::uint32_t sum = 0;
  for (std::size_t i = 0; i < goal.condition->arguments.size(); ++i)
    sum = (1'000'003 * sum) + digest(argument(goal, i), 2, goal.watched);
  return sum;
}

bool Solver::take_up(std::size_t index) {
  const Goal goal = goals_[index];
  goals_[index].done = true;
  Progress progress = attempt(goal);
  if (progress == Progress::solved && !take_suspensions(goal.origin)) progress = Progress::failed;
  if (progress == Progress::waiting) {
    goals_[index].done = false;
    goals_[index].seen = digest(goals_[index]);
    if (goal.condition->kind >= ConditionKind::item) watch_lists(goals_[index]);
  } else {
    trail_.push_back(static_cast<std::uint32_t>(index));
  }
  if (progress == Progress::failed) culprit_ = goal.origin;
  return progress != Progress::failed;
}

bool Solver::propagate(std::size_t first, std::optional<Unifier::Mark> quiet) {
  std::uint64_t changed = quiet ? 0 : UINT64_MAX;
  const auto note_changes = [&] {
    if (!quiet) return;
    for (const Node node : unifier_.changed_since(*quiet)) changed |= bit_of(node);
    quiet = unifier_.mark();
  };
  note_changes();
  for (bool again = true; again;) {
    const std::size_t before = trail_.size();
    for (std::size_t i = first; i < goals_.size(); ++i) {
      Goal& goal = goals_[i];
      if (goal.done || (goal.condition->kind >= ConditionKind::item && (goal.watched & changed) == 0)) continue;
      if (goal.condition->kind == ConditionKind::call &&
          ((goal.watched & changed) == 0 || goal.seen == digest(goal)))
        continue;
      if (!take_up(i)) return false;
      note_changes();
    }
    again = trail_.size() != before;
  }
  return true;
}

Solver::Progress Solver::attempt(const Goal& goal) {
  const auto decided = [](bool holds) { return holds ? Progress::solved : Progress::failed; };
  const Node first = argument(goal, 0);
  switch (goal.condition->kind) {
    case ConditionKind::call:
      return goal.condition->helper->is_function ? attempt_function(goal) : attempt_relation(goal);
    case ConditionKind::equal: return decided(unifier_.unify(first, argument(goal, 1)));
    case ConditionKind::unequal: {
      const Unifier::Mark before = unifier_.mark();
      const bool may_be_equal = unifier_.unify(first, argument(goal, 1));
      const bool is_open = may_be_equal && !unifier_.changed_since(before).empty();
      unifier_.undo(before);
      return is_open ? Progress::waiting : decided(!may_be_equal);
    }
    case ConditionKind::substitution:
      if (unifier_.is_ground(first)) return decided(substitute(goal));
      return guide_ == nullptr && unifier_.former(first) != nullptr ? decided(distribute(goal))
                                                                    : Progress::waiting;
    case ConditionKind::absent:
      if (unifier_.occurs(first, argument(goal, 1))) return Progress::failed;
      return unifier_.is_ground(argument(goal, 1)) ? Progress::solved : Progress::waiting;
    case ConditionKind::bound:
      if (unifier_.former(first) == nullptr) return Progress::waiting;
      return decided(unifier_.former(first) == &types::named &&
                     unifier_.bound_of_atom(first) != Unifier::none &&
                     unifier_.unify(unifier_.bound_of_atom(first), argument(goal, 1)));
    case ConditionKind::assumption:
      if (unifier_.former(first) == &types::named) unifier_.bound_atom(first, argument(goal, 1));
      break;
    case ConditionKind::converts: return attempt_conversion(goal);
    default: return attempt_on_lists(goal);
  }
  return Progress::solved;
}

bool Solver::match_head(const Goal& goal, const TypeHelper::Case& own, Unifier::Instance instance,
                        std::size_t count) {
  Glance glance(unifier_, own);
  for (std::size_t i = 0; i < count; ++i) {
    if ((own.head[i].is_variable() && glance.clashes(own.head[i], argument(goal, i))) ||
        !unifier_.match(own.head[i], argument(goal, i), instance))
      return false;
  }
  return true;
}

bool Solver::apply(const Goal& goal, const TypeHelper::Case& own) {
  ++steps_taken;
  // Dots walk lists that are there already, so their steps end.
  if (!goal.condition->helper->is_pointwise && steps_left_-- == 0)
    throw LimitExceeded("the helper `" + goal.condition->helper->name + "` exceeds the limit on its steps");
  // Where a type is still open, what comes next in the chain can do what transitivity would.
  const auto is_open = [&](std::size_t i) { return unifier_.former(argument(goal, i)) == nullptr; };
  const bool is_put_off = deepest_ <= without_transitivity && is_transitive(*goal.condition->helper, own) &&
                          (deepest_ == without_transitivity ||
                           std::ranges::any_of(std::views::iota(std::size_t{0}, own.head.size()), is_open));
  if ((goal.depth > deepest_ || is_put_off) && !goal.condition->helper->is_function &&
      !goal.condition->helper->is_pointwise) {
    ++cuts_;
    return false;
  }
  const Unifier::Instance instance = unifier_.open(own.sorts.size(), own.sorts);
  if (!match_head(goal, own, instance, own.head.size()) || !take_suspensions(goal.origin) ||
      !post_all(own.guards, instance, goal) || !post_all(own.body, instance, goal))
    return false;
  used_.push_back(&own.probe);
  return true;
}

bool Solver::may_fit(const Goal& goal, const TypeHelper::Case& own) {
  Glance glance(unifier_, own);
  for (std::size_t i = 0; i < own.head.size(); ++i) {
    if (glance.clashes(own.head[i], argument(goal, i))) return false;
  }
  if (glance.is_sure()) return true;
  const Unifier::Mark before = unifier_.mark();
  const bool fits = match_head(goal, own, unifier_.open(own.sorts.size(), own.sorts), own.head.size());
  unifier_.undo(before);
  return fits;
}

Solver::Progress Solver::attempt_relation(const Goal& goal) {
  const TypeHelper& relation = *goal.condition->helper;
  Vector<const TypeHelper::Case*> fitting;
  fitting.reserve(relation.cases.size());
  for (const TypeHelper::Case& own : relation.cases) {
    if (may_fit(goal, own)) fitting.push_back(&own);
  }
  // A generator takes such a rule only where it has a free hand.
  const auto is_known = [&](std::size_t i) { return unifier_.former(argument(goal, i)) != nullptr; };
  if (guide_ != nullptr && std::ranges::all_of(std::views::iota(std::size_t{0}, relation.arity), is_known))
    std::erase_if(fitting, [&](const TypeHelper::Case* own) { return is_transitive(relation, *own); });
  if (fitting.size() == 1) return apply(goal, *fitting[0]) ? Progress::solved : Progress::failed;
  for (std::size_t i = 0; i < relation.arity && !fitting.empty(); ++i) {
    if (!unifier_.is_ground(argument(goal, i))) return Progress::waiting;
  }
  // Nothing outside can tell one derivation from another, so the first will do.
  std::function<bool()> outer = std::exchange(accepts, {});  // which is about the whole problem
  const bool holds = std::ranges::any_of(fitting, [&](const TypeHelper::Case* own) {
    const Mark before = mark();
    if (apply(goal, *own) && search(before.goals, false, before.types)) return true;
    undo(before);
    return false;
  });
  accepts = std::move(outer);
  return holds ? Progress::solved : Progress::failed;
}

Solver::Progress Solver::attempt_function(const Goal& goal) {
  const TypeHelper& function = *goal.condition->helper;
  if (function.cases.size() == 1) return apply(goal, function.cases[0]) ? Progress::solved : Progress::failed;
  const TypeHelper::Case* possible = nullptr;  // it would fit, if more were known of the arguments
  for (const TypeHelper::Case& own : function.cases) {
    const Mark before = mark();
    const Unifier::Instance instance = unifier_.open(own.sorts.size(), own.sorts);
    const bool fits = match_head(goal, own, instance, function.arity - 1);
    const bool guesses = std::ranges::any_of(unifier_.changed_since(before.types),
                                             [&](Node node) { return node < before.types.nodes; });
    const std::uint64_t cuts = cuts_;
    const bool guarded = fits && post_all(own.guards, instance, goal) && propagate(before.goals);
    if (!guarded && cuts != cuts_)
      throw LimitExceeded("the helper `" + function.name + "` exceeds the limit on its depth");
    const bool certain = !guesses && std::ranges::all_of(std::span(goals_).subspan(before.goals), &Goal::done);
    undo(before);
    if (!guarded) continue;
    if (possible != nullptr) return Progress::waiting;
    possible = &own;
    if (certain) break;
  }
  return possible != nullptr && apply(goal, *possible) ? Progress::solved : Progress::failed;
}

bool Solver::substitute(const Goal& goal) {
  Unifier::Renaming renaming{{argument(goal, 2), argument(goal, 1)}};
  return unifier_.unify(unifier_.renamed(argument(goal, 0), renaming), argument(goal, 3));
}

// Substitutes in what is known of a type, and leaves a condition for each of its variables.
bool Solver::distribute(const Goal& goal) {
  Vector<Node> open;
  unifier_.collect_variables(argument(goal, 0), open);
  Unifier::Renaming renaming{{argument(goal, 2), argument(goal, 1)}};
  for (const Node variable : open)
    renaming.emplace_back(variable, unifier_.fresh(unifier_.sort_of_variable(variable)));
  const Condition& condition = own_condition(ConditionKind::substitution, is_renaming(*goal.condition));
  return unifier_.unify(unifier_.renamed(argument(goal, 0), renaming), argument(goal, 3)) &&
         take_suspensions(goal.origin) &&
         std::ranges::all_of(std::span(renaming).subspan(1), [&](const auto& pair) {
           return post(condition, std::array{pair.first, argument(goal, 1), argument(goal, 2), pair.second},
                       goal.origin);
         });
}

// a[b / X] = c, where nothing has told what a is. In way 0 it is c with X for a type variable b, and in way 1
// just c. What is still open in c must then stay clear of X.
bool Solver::close_substitution(const Goal& goal, std::size_t way) {
  const Node atom = argument(goal, 2);
  Unifier::Renaming renaming;
  if (way == 0 && unifier_.former(argument(goal, 1)) == &types::named)
    renaming.emplace_back(argument(goal, 1), atom);
  return unifier_.unify(argument(goal, 0), unifier_.renamed(argument(goal, 3), renaming)) &&
         take_suspensions(goal.origin) &&
         (unifier_.find(argument(goal, 1)) == unifier_.find(atom) ||
          post(own_condition(ConditionKind::absent), std::array{atom, argument(goal, 3)}, goal.origin));
}

// One substitution may work on the result of another, which must then be settled first.
std::size_t Solver::earliest_substitution(std::size_t index) {
  for (std::size_t i = 0, moves = 0; i < goals_.size() && moves < goals_.size(); ++i) {
    const Goal& other = goals_[i];
    if (other.done || i == index || other.condition->kind != ConditionKind::substitution ||
        !unifier_.occurs(argument(goals_[index], 0), argument(other, 3)))
      continue;
    index = std::exchange(i, SIZE_MAX);
    ++moves;
  }
  return index;
}

// The type with `atom` for most occurrences of `part`: substitution, backwards.
Solver::Node Solver::abstracted(Node type, Node part, Node atom, bool is_thorough) {
  const Unifier::Mark before = unifier_.mark();
  if (unifier_.former(type) != nullptr && (is_thorough || guide_->below(4) > 0) && unifier_.unify(type, part))
    return atom;
  unifier_.undo(before);
  if (unifier_.arity(type) == 0 || unifier_.former(type)->binds()) return type;
  Vector<Node> arguments;
  for (std::size_t i = 0; i < unifier_.arity(type); ++i)
    arguments.push_back(deep([&] { return abstracted(unifier_.argument(type, i), part, atom, is_thorough); }));
  return unifier_.make(*unifier_.former(type), arguments);
}

Solver::Node Solver::some_part(Node type) {
  while (unifier_.arity(type) > 0 && !unifier_.former(type)->binds() && guide_->below(4) > 0)
    type = unifier_.argument(type, guide_->below(unifier_.arity(type)));
  return type;
}

// What is put for the variable is some part of the result. A function that is applied there goes altogether, so
// that the rest is normal.
bool Solver::substitute_backwards(const Goal& goal) {
  const Node applied =
      conversion_ != nullptr ? find_application(argument(goal, 3), *conversion_) : Unifier::none;
  const bool is_function =
      applied != Unifier::none && unifier_.former(unifier_.argument(applied, 0)) == conversion_->abstraction;
  const Node part = is_function ? unifier_.argument(applied, 0) : some_part(argument(goal, 3));
  return (unifier_.former(argument(goal, 1)) != nullptr || unifier_.unify(argument(goal, 1), part)) &&
         unifier_.unify(argument(goal, 0),
                        abstracted(argument(goal, 3), argument(goal, 1), argument(goal, 2), is_function));
}

Vector<Solver::Node> Solver::atoms_for(const Goal& goal) const {
  if (guide_ == nullptr) return {};
  Vector<Node> atoms(guide_->atoms().begin(), guide_->atoms().end());
  if (goal.atom != Unifier::none && conversion_ != nullptr) atoms.insert(atoms.begin(), goal.atom);
  return atoms;
}

std::size_t Solver::ways(const Goal& goal) {
  if (goal.condition->kind == ConditionKind::call) return goal.condition->helper->cases.size();
  if (goal.condition->kind == ConditionKind::item) return positions(goal);
  if (goal.condition->kind == ConditionKind::bound) return atoms_for(goal).size();
  const bool may_abstract = goal.condition->kind == ConditionKind::substitution && guide_ == nullptr &&
                            !is_renaming(*goal.condition) &&
                            unifier_.former(argument(goal, 1)) == &types::named &&
                            unifier_.occurs(argument(goal, 1), argument(goal, 3));
  return may_abstract ? 2 : 1;
}

// Goes on with a condition that waits, in one of its `ways`.
bool Solver::force(const Goal& goal, std::size_t way) {
  switch (goal.condition->kind) {
    case ConditionKind::call:
      if (goal.condition->helper->is_pointwise) step_on_lists();
      return apply(goal, goal.condition->helper->cases[way]);
    case ConditionKind::bound:
      return unifier_.unify(argument(goal, 0), atoms_for(goal)[way]) && attempt(goal) == Progress::solved;
    case ConditionKind::substitution:
      if (unifier_.former(argument(goal, 0)) != nullptr) return substitute(goal);
      return guide_ == nullptr ? close_substitution(goal, way) : substitute_backwards(goal);
    case ConditionKind::converts: return force_conversion(goal);
    default:  // what is still unknown can be chosen so that a test holds
      return !goal.condition->is_on_lists() || force_on_lists(goal, way);
  }
}

// The lowest is settled first. Dots only end their lists, so they wait for what may need those longer. A
// generator chooses how a normal type is written before anything else looks at that.
int Solver::rank_of(const Goal& goal) {
  const Condition& condition = *goal.condition;
  if (is_test(condition)) return 2;
  if (condition.kind == ConditionKind::converts) {
    const bool is_written = guide_ != nullptr && unifier_.former(argument(goal, 0)) == nullptr;
    return is_written && unifier_.former(argument(goal, 1)) != nullptr ? -1 : 1;
  }
  return condition.helper != nullptr && condition.helper->is_pointwise ? 1 : 0;
}

bool Solver::is_informed(const Goal& goal) {
  const auto known = [&](std::size_t index) { return unifier_.former(argument(goal, index)) != nullptr; };
  if (rank_of(goal) > 0) return false;
  if (goal.condition->kind == ConditionKind::converts)
    return known(1) && is_result_of_substitution(argument(goal, 0));
  if (goal.condition->kind == ConditionKind::item) return known(0) || known(1);
  if (goal.condition->kind == ConditionKind::substitution) return known(0) || known(3);
  // One that is only about indices, such as effects, is better left for the term to decide.
  bool has_type = false;
  for (std::size_t i = 0; i < goal.condition->arguments.size(); ++i) {
    const Node own = argument(goal, i);
    const bool is_type = (known(i) ? unifier_.former(own)->sort : unifier_.sort_of_variable(own)) == 0;
    if (known(i) && is_type) return true;
    has_type = has_type || is_type;
  }
  return has_type && goal.depth > 0;
}

// `size()` if none waits. A generator takes items in any order, which is how it permutes a record.
std::size_t Solver::next_to_force(std::size_t first, bool informed_only) {
  std::size_t next = goals_.size();
  std::size_t items = 0;
  for (std::size_t i = first; i < goals_.size(); ++i) {
    if (goals_[i].done || (informed_only && !is_informed(goals_[i]))) continue;
    const Condition& own = *goals_[i].condition;
    if (guide_ != nullptr && own.kind == ConditionKind::item) {
      if (guide_->below(++items) == 0) next = i;
    } else if (items == 0 && (next == goals_.size() || rank_of(goals_[i]) < rank_of(goals_[next]))) {
      next = i;
      if (rank_of(goals_[i]) <= (conversion_ != nullptr ? -1 : 0)) break;
    }
  }
  return next;
}

// Of the calls of the same relation: a premise of the rule that was just chosen, or else one with the most that
// is known.
std::size_t Solver::best_known(std::size_t index) {
  const auto known = [&](const Goal& goal) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < goal.condition->arguments.size(); ++i)
      count += unifier_.former(argument(goal, i)) != nullptr ? 1U : 0U;
    return std::pair(goal.depth, count);
  };
  for (std::size_t i = index + 1; i < goals_.size(); ++i) {
    if (!goals_[i].done && goals_[i].condition->helper == goals_[index].condition->helper &&
        known(goals_[i]) > known(goals_[index]))
      index = i;
  }
  return index;
}

// Whether a generator tries another of the goal's ways before the first.
bool Solver::ventures_on(const Goal& goal, std::size_t ways) const {
  constexpr std::uint32_t deepest_choice = 2;  // below that, the first cases end a derivation soonest
  if (ways < 2) return false;
  return goal.condition->kind == ConditionKind::item ? guide_->below(ways) > 0
                                                     : goal.depth <= deepest_choice && guide_->ventures();
}

// The goal that a checker takes up in the place of that one.
std::size_t Solver::preferred(std::size_t index) {
  if (goals_[index].condition->kind == ConditionKind::substitution) index = earliest_substitution(index);
  return is_transitive(*goals_[index].condition) ? best_known(index) : index;
}

bool Solver::search(std::size_t first, bool informed_only, std::optional<Unifier::Mark> quiet) {
  if (!propagate(first, quiet)) return false;
  while (first < goals_.size() && goals_[first].done) ++first;
  std::size_t next = next_to_force(first, informed_only);
  if (next == goals_.size()) return !accepts || accepts();
  // Each choice looks through all that waits. Where that grows without end, the steps alone would take seconds.
  constexpr std::size_t goals_for_a_step = 64;
  steps_left_ -= std::min<std::uint64_t>(steps_left_, (goals_.size() - first) / goals_for_a_step);
  const bool generates = guide_ != nullptr;
  if (!generates) next = preferred(next);

  // A relation may have no end of solutions, and a later condition fail for them all. A generator need not find
  // out.
  constexpr std::uint32_t most_guesses = 160;
  constexpr std::uint32_t cost_of_a_failure = 5;
  if (!quiet) guesses_ = 0;
  if (generates && !is_test(*goals_[next].condition) && ++guesses_ > most_guesses) return false;

  const Goal goal = goals_[next];
  const std::size_t count = ways(goal);
  const bool ventures = generates && ventures_on(goal, count);
  // A generator stays with the first position that fits. Trying all, for dozens of items, would never end.
  const bool is_final = generates && goal.condition->kind == ConditionKind::item;
  const bool is_call = generates && goal.condition->kind == ConditionKind::call;
  const std::uint32_t cost = generates ? cost_of_a_failure : 0;
  const std::size_t start = ventures ? guide_->below(count - 1) : 0;
  for (std::size_t i = 0; i < count; ++i) {
    const Mark before = mark();
    goals_[next].done = true;
    trail_.push_back(static_cast<std::uint32_t>(next));
    const std::size_t way = ventures ? first_way_last(i, start, count) : i;
    const bool is_due = !is_call || (ventures && i == 0) ||
                        !is_transitive(*goal.condition->helper, goal.condition->helper->cases[way]);
    const bool fits = is_due && force(goal, way) && (!is_final || propagate(0, before.types));
    if (fits && deep([&] { return search(first, informed_only, before.types); })) return true;
    undo(before);
    if (fits) guesses_ += cost;
    if ((fits && is_final) || guesses_ > most_guesses) break;
  }
  culprit_ = goal.origin;
  return false;
}

void Solver::collect_variables(std::size_t first, Vector<Node>& variables) {
  for (const Goal& goal : std::span(goals_).subspan(first)) {
    // An instance of a scheme is made outside the scope of the atom, so it cannot break such a test.
    if (goal.done || goal.condition == &own_condition(ConditionKind::absent)) continue;
    for (std::size_t i = 0; i < goal.condition->arguments.size(); ++i)
      unifier_.collect_variables(argument(goal, i), variables);
  }
}

void for_each_solution(const std::vector<Condition>& conditions, const std::vector<Sort>& sorts,
                       std::span<const Type> assignment, const std::function<bool(std::vector<Type>)>& found) {
  constexpr std::uint64_t most_steps = 100'000;
  Unifier unifier(Unifier::Occurs::checked);
  unifier.allow_work(100 * most_steps);
  Solver solver(unifier);
  solver.allow_steps(most_steps);
  const Unifier::Instance instance = unifier.open(assignment.size(), sorts);
  for (std::size_t i = 0; i < assignment.size(); ++i) {
    const Unifier::Node node = assignment[i] ? unifier.rigid(assignment[i]) : Unifier::none;
    unifier.slot(instance, i) = node;
  }
  const auto posted = [&](const Condition& condition) { return solver.post(condition, instance); };
  if (!std::ranges::all_of(conditions, posted)) return;
  const auto report = [&] {
    solver.cover();
    Unifier::Reader read(unifier);
    std::vector<Type> types(assignment.begin(), assignment.end());
    for (std::size_t i = 0; i < types.size(); ++i) {
      if (!types[i] && unifier.slot(instance, i) != Unifier::none) types[i] = read(unifier.slot(instance, i));
    }
    return found(std::move(types));
  };
  solver.accepts = report;
  solver.size() == 0 ? report() : solver.settle(0);
}

bool satisfy(const std::vector<Condition>& conditions, const std::vector<Sort>& sorts,
             std::span<Type> assignment) {
  bool holds = false;
  for_each_solution(conditions, sorts, assignment, [&](const std::vector<Type>& types) {
    std::ranges::copy(types, assignment.begin());
    return holds = true;
  });
  return holds;
}

Type call(const TypeHelper& helper, std::span<const Type> arguments) {
  Condition condition{ConditionKind::call, {}, &helper};
  std::vector<Type> assignment(arguments.begin(), arguments.end());
  assignment.resize(helper.arity);
  for (std::uint32_t i = 0; i < helper.arity; ++i) condition.arguments.push_back(Type::variable(i));
  if (!satisfy({condition}, no_sorts(), assignment)) return {};
  return helper.is_function ? assignment.back() : assignment.front();
}

}  // namespace lockstep
