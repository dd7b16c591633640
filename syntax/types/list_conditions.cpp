// The side conditions that indices stand for: `aj` is an item of `a1, ..., an`.
#include "lockstep/syntax/types/list_types.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {
namespace {

template <class T>
bool has_repeats(Vector<T>& some) {
  std::ranges::sort(some);
  return std::ranges::adjacent_find(some) != some.end();
}

}  // namespace

// None if it has no label, or it is not known where that is.
Solver::Node Solver::label_of(Node element) {
  const bool is_entry = unifier_.former(element) == &types::entry;
  for (std::size_t i = 0; i < (is_entry ? unifier_.arity(element) : 1); ++i) {
    const Node part = unifier_.find(is_entry ? unifier_.argument(element, i) : element);
    const TypeFormer* former = unifier_.former(part);
    if ((former != nullptr ? former->sort : unifier_.sort_of_variable(part)) == label_sort) return part;
  }
  return Unifier::none;
}

// The element is the one at that index of the list, which may have to grow for that.
bool Solver::take_item(const Goal& goal, std::size_t index) {
  Vector<Node> elements;
  return unifier_.extend(argument(goal, 0), index + 1, elements, true) &&
         unifier_.unify(elements.back(), argument(goal, 1)) &&
         (unifier_.former(argument(goal, 2)) == &types::last_position ||
          unifier_.unify(argument(goal, 2), unifier_.make(position_former(index + 1), {})));
}

Solver::Progress Solver::attempt_item(const Goal& goal) {
  const auto taken = [&](std::size_t index) {
    return take_item(goal, index) ? Progress::solved : Progress::failed;
  };
  const TypeFormer* position = unifier_.former(argument(goal, 2));
  if (position != nullptr && position != &types::last_position) {
    const Nat& number = number_of(*position);
    return number == 0 || number > limits::list_items ? Progress::failed : taken(number.low_word() - 1);
  }
  Vector<Node> elements;
  bool is_known = unifier_.former(unifier_.walk(argument(goal, 0), elements)) != nullptr;
  if (is_known && elements.empty()) return Progress::failed;
  if (is_known && (position != nullptr || elements.size() == 1)) return taken(elements.size() - 1);

  // Labels differ, so one that is in the list tells its position.
  const Node wanted = position == nullptr ? label_of(argument(goal, 1)) : Unifier::none;
  if (wanted == Unifier::none) return Progress::waiting;
  const TypeFormer* label = unifier_.former(wanted);
  is_known = is_known && label != nullptr;
  for (std::size_t i = 0; i < elements.size(); ++i) {
    const Node own = label_of(elements[i]);
    const TypeFormer* former = own != Unifier::none ? unifier_.former(own) : nullptr;
    if (label != nullptr ? former == label : own == wanted) return taken(i);
    is_known = is_known && former != nullptr;
  }
  return is_known ? Progress::failed : Progress::waiting;
}

bool Solver::replace_item(const Goal& goal) {
  Node before = argument(goal, 0);
  Node after = argument(goal, 3);
  Vector<Node> old;
  Vector<Node> changed;
  for (std::uint64_t left = number_of(*unifier_.former(argument(goal, 1))).low_word(); left > 0; --left) {
    if (!unifier_.extend(before, 1, old, true) || !unifier_.extend(after, 1, changed, true) ||
        !unifier_.unify(changed[0], left == 1 ? argument(goal, 2) : old[0]))
      return false;
    before = unifier_.argument(before, 1);
    after = unifier_.argument(after, 1);
  }
  return unifier_.unify(before, after);
}

Solver::Progress Solver::attempt_on_lists(const Goal& goal) {
  const auto decided = [](bool holds) { return holds ? Progress::solved : Progress::failed; };
  if (goal.condition->kind == Condition::Kind::item) return attempt_item(goal);
  if (goal.condition->kind == Condition::Kind::replaced)
    return unifier_.former(argument(goal, 1)) == nullptr ? Progress::waiting : decided(replace_item(goal));
  Vector<Node> elements;
  const bool is_whole = unifier_.former(unifier_.walk(argument(goal, 0), elements)) != nullptr;
  if (goal.condition->kind == Condition::Kind::reversed) {
    Node reverse = unifier_.make(types::no_cells, {});
    for (const Node element : elements) reverse = unifier_.make(types::cell, std::array{element, reverse});
    return is_whole ? decided(unifier_.unify(reverse, argument(goal, 1))) : Progress::waiting;
  }
  // A list that is as long as its own rest has no end. A generator need not find that out.
  if (guide_ != nullptr && !is_whole && elements.size() > limits::list_binders / 2) return Progress::failed;
  Vector<const TypeFormer*> labels;
  Vector<Node> open;
  for (const Node element : elements) {
    const Node label = label_of(element);
    if (label != Unifier::none)
      unifier_.former(label) != nullptr ? labels.push_back(unifier_.former(label)) : open.push_back(label);
  }
  if (has_repeats(labels) || has_repeats(open)) return Progress::failed;
  return is_whole && labels.size() == elements.size() ? Progress::solved : Progress::waiting;
}

// Besides what its digest covers, a condition on a list may be decided by any of the items, or by the end.
void Solver::watch_lists(Goal& goal) {
  const auto watch = [&](Node node) {
    if (unifier_.former(node) == nullptr) goal.watched |= bit_of(unifier_.find(node));
  };
  Vector<Node> elements;
  watch(unifier_.walk(argument(goal, 0), elements));
  for (const Node element : elements) {
    const Node label = label_of(element);
    watch(label != Unifier::none ? label : element);
  }
}

// An item is one of those that are known, or else the next.
std::size_t Solver::positions(const Goal& goal) {
  Vector<Node> elements;
  const bool is_open = unifier_.former(unifier_.walk(argument(goal, 0), elements)) == nullptr;
  return elements.size() + (is_open ? 1 : 0);
}

void Solver::step_on_lists() {
  ++steps_taken;
  if (steps_left_-- == 0) throw LimitExceeded("the choices among the items of lists exceed their limit");
}

bool Solver::force_on_lists(const Goal& goal, std::size_t way) {
  if (goal.condition->kind == Condition::Kind::distinct) return true;
  step_on_lists();
  Vector<Node> elements;
  unifier_.walk(argument(goal, 0), elements);
  // A generator leaves room, so that an item is not always the first that it can be.
  while (guide_ != nullptr && way >= elements.size() && goal.depth <= 2 && way < 6 && guide_->below(5) < 2)
    ++way;
  if (goal.condition->kind == Condition::Kind::reversed)
    return unifier_.extend(argument(goal, 0), elements.size(), elements) && attempt(goal) == Progress::solved;
  return goal.condition->kind == Condition::Kind::item && take_item(goal, way) &&
         (unifier_.former(argument(goal, 2)) != &types::last_position ||
          unifier_.extend(argument(goal, 0), way + 1, elements));
}

}  // namespace lockstep
