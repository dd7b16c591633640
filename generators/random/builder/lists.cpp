// Lists: how long they are, which labels they have, and a term for each item.
#include "lockstep/syntax/terms/lists.hpp"

#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {

std::size_t TermBuilder::any_length(std::size_t least, int size) {
  // With no types to tie them, lengths would seldom agree.
  if (signature().untyped && last_length_ <= static_cast<std::size_t>(std::max(size, 2)) && random_.percent(60))
    return std::max(least, last_length_);
  const bool is_long = size > 4 && effort_ > 0 && random_.percent(chance::long_list);
  const int length =
      is_long ? random_.between(12, 60) : random_.pick(std::array{0, 1, 1, 2, 2, 2, 2, 3, 3, 4, 5});
  if (is_long) effort_ += 6 * length;
  return last_length_ = std::max(
             least, static_cast<std::size_t>(is_long ? length : std::min(length, std::max(size + 1, 0))));
}

bool TermBuilder::close(std::span<const Node> lists, std::size_t least, int size,
                        std::span<Vector<Node>> elements) {
  std::optional<std::size_t> length;
  for (std::size_t i = 0; i < lists.size(); ++i) {
    if (unifier_.former(unifier_.walk(lists[i], elements[i])) != nullptr) length = elements[i].size();
    least = std::max(least, elements[i].size());
  }
  if (!length) length = any_length(least, size);
  for (std::size_t i = 0; i < lists.size(); ++i) {
    if (*length < least || !unifier_.extend(lists[i], *length, elements[i])) return false;
  }
  return true;
}

// Those that are open get labels that the others do not have.
void TermBuilder::choose_labels(std::span<const Node> labels) {
  Vector<const TypeFormer*> taken;
  for (const Node label : labels) taken.push_back(unifier_.former(label));
  for (const Node label : labels) {
    if (unifier_.former(label) != nullptr) continue;
    std::size_t index = random_.below(random_.percent(chance::usual_label) ? 3 : labels.size() + 2);
    while (std::ranges::count(taken, &usual_label(index)) > 0) ++index;
    unifier_.unify(label, unifier_.make(*taken.emplace_back(&usual_label(index)), {}));
  }
}

void TermBuilder::make_up_list(const TypeNotation::List& notation, Node list, int size,
                               const std::function<Node(Sort)>& part) {
  Vector<Node> elements;
  if (!close(std::span(&list, 1), notation.least, size, std::span(&elements, 1))) throw DeadEnd();
  const std::vector<Sort> sorts = notation.sorts();
  Vector<Node> labels;
  for (const Node element : elements) {
    Vector<Node> parts{element};
    if (sorts.size() > 1) {
      parts.clear();
      for (const Sort sort : sorts) parts.push_back(unifier_.fresh(sort));
      unifier_.unify(element, unifier_.make(types::entry, parts));
    }
    for (std::size_t i = 0; i < sorts.size(); ++i) {
      if (sorts[i] == label_sort) labels.push_back(parts[i]);
      if (sorts[i] != label_sort && unifier_.former(parts[i]) == nullptr)
        unifier_.unify(parts[i], part(sorts[i]));
    }
  }
  choose_labels(labels);
}

// x1 : a1, ..., xn : an. Of many, only a few need be used.
bool TermBuilder::assume_each(const Opened& opened, std::size_t index, const Aim& aim) {
  const TypingRule::Premise& premise = opened.way.rule->premises[index];
  const Operator& op = *opened.way.row->op;
  const Node list = unifier_.instantiate(premise.assumptions[*premise.spread], opened.instance);
  Vector<Node> types;
  if (!close(std::span(&list, 1), op.list(*op.spread())->item()->least, aim.size / 2, std::span(&types, 1)) ||
      types.size() > limits::list_binders || !solver_.propagate(opened.start.goals))
    return false;
  for (const Node type : types) {
    decide(type, aim);
    const bool is_asked = op.spread() != index && aim.size >= 0 && random_.below(types.size()) < 3;
    push_variable({.scheme = {type}, .type = type}, is_asked ? -1 : 0);
  }
  return true;
}

Term TermBuilder::item(const Opened& opened, std::size_t index, std::span<const Node> elements, const Aim& aim,
                       const Maker& maker) {
  const auto& [rule, lists, shared] = *opened.way.rule->premises[index].items;
  const Row& row = opened.way.row->items[index];
  const Way way{&row, &rule, opened.way.traits->premises[index].items, opened.way.feature, row.op->arity() - 1};
  for (const std::uint32_t variable : shared) unifier_.instantiate(Type::variable(variable), opened.instance);
  const Opened own(way, solver_.mark(), unifier_.open(rule));
  for (const std::uint32_t variable : shared)
    unifier_.slot(own.instance, variable) = unifier_.slot(opened.instance, variable);
  for (std::size_t k = 0; k < lists.size(); ++k) unifier_.slot(own.instance, lists[k].second) = elements[k];
  const auto for_the_list = [&](std::size_t /*operand*/, const Aim& part) { return maker(index, part); };
  return conclude(own, Unifier::none) ? complete(own, aim, maker ? Maker(for_the_list) : Maker(), {list_of({})})
                                      : Term();
}

// Of `length` functions, which are bound outside `inner` other variables, the one at `from` may call one side.
void TermBuilder::allow_calls(std::size_t inner, std::size_t length, std::size_t from, bool calls_earlier) {
  for (std::size_t k = 0; k < length; ++k) {
    Variables::Entry& callee = variables_.at(static_cast<std::uint32_t>(inner + length - 1 - k));
    callee.may_use = k != from && (k < from) == calls_earlier && callee.type != Unifier::none ? INT32_MAX : 0;
    callee.must_use = callee.may_use > 0 && random_.below(length) == 0 ? 1 : 0;
  }
}

Term TermBuilder::list(const Opened& opened, std::size_t index, const Aim& aim, const Maker& maker) {
  const TypingRule::Premise& premise = opened.way.rule->premises[index];
  const auto& [rule, lists, shared] = *premise.items;
  Vector<Node> families;
  for (const auto& [family, member] : lists)
    families.push_back(unifier_.instantiate(Type::variable(family), opened.instance));
  Vector<Vector<Node>> elements(lists.size());
  if (!close(families, opened.way.row->op->list(index)->item()->least, aim.size, elements) ||
      !solver_.propagate(opened.start.goals))
    return {};
  for (std::size_t k = 0; k < lists.size(); ++k) {
    if (rule.payload == Type::variable(lists[k].second)) choose_labels(elements[k]);
  }

  const std::size_t length = elements[0].size();
  const std::size_t heir = random_.below(length);  // of the pending uses
  // Functions that are defined together mostly call only those on one side of them, so that they end.
  const bool is_ordered = premise.spread && !habits_.free_recursion;
  const bool calls_earlier = is_ordered && random_.percent(50);
  const std::size_t inner = is_ordered ? premise.assumptions.size() - 1 - *premise.spread : 0;
  const std::uint32_t first_callee =
      is_ordered ? depth() - static_cast<std::uint32_t>(inner + length) : nothing;
  const int size = aim.size < 1 ? aim.size : 1 + std::max(aim.size / std::max(static_cast<int>(length), 1), 1);
  Vector<Term> items;
  for (std::size_t i = 0; i < length; ++i) {
    Vector<Node> own;
    for (const Vector<Node>& family : elements) own.push_back(family[i]);
    if (is_ordered) allow_calls(inner, length, i, calls_earlier);
    const std::uint32_t duty = i == heir ? aim.must_use_from : nothing;
    const Aim part{aim.judgment, size, aim.repeats, std::min(duty, first_callee)};
    if (!items.emplace_back(item(opened, index, own, part, maker))) return {};
  }
  return repeated_label(items) ? Term() : list_of(items);
}

}  // namespace lockstep
