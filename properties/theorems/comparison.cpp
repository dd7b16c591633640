#include "lockstep/properties/theorems/comparison.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

std::size_t common_events(const Trace& left, const Trace& right, Strictness strictness) {
  const auto same = [&](const Event& a, const Event& b) { return same_event(a, b, strictness); };
  return static_cast<std::size_t>(std::ranges::mismatch(left.events, right.events, same).in1 -
                                  left.events.begin());
}

/// The event with that index, or after the last one the outcome.
std::string line(const Trace& trace, std::size_t index, Strictness strictness) {
  constexpr std::size_t width = 120;
  if (index > trace.events.size()) return {};
  const bool last = index == trace.events.size();
  std::string what = abridged(last ? trace.outcome.to_string() : trace.events[index].to_string(), width);
  if (strictness == Strictness::events) return what;
  if (!last) return fmt::format("{} at tick {}", what, trace.events[index].tick + 1);
  return fmt::format("{} after {} tick{}", what, trace.ticks, trace.ticks == 1 ? "" : "s");
}

}  // namespace

Strictness strictness_of(const Language& language) {
  return language.agreement == Language::Agreement::tick_for_tick ? Strictness::ticks : Strictness::events;
}

bool same_event(const Event& a, const Event& b, Strictness strictness) {
  return strictness == Strictness::ticks ? a == b : a.same_as(b);
}

bool agree(const Trace& left, const Trace& right, Strictness strictness) {
  if (left.outcome != right.outcome || (strictness == Strictness::ticks && left.ticks != right.ticks))
    return false;
  const auto [fewer, more] = std::minmax({left.events.size(), right.events.size()});
  const bool prefix_will_do = strictness == Strictness::events && left.outcome.kind == Outcome::Kind::timeout;
  return common_events(left, right, strictness) == (prefix_will_do ? fewer : more);
}

Sides side_by_side(std::string left_title, const Trace& left, std::string right_title, const Trace& right,
                   Strictness strictness) {
  constexpr std::size_t context = 6;
  Sides sides{std::move(left_title), std::move(right_title), {}};
  const std::size_t split = common_events(left, right, strictness);
  const bool differ = !agree(left, right, strictness);
  const std::size_t first = split > context + 1 ? split - context : 0;
  const std::size_t end = std::min(split + context, std::max(left.events.size(), right.events.size())) + 1;
  const auto skipped = [](std::size_t events) { return fmt::format("… {} events", events); };
  if (first > 0) sides.rows.push_back({skipped(first), skipped(first)});
  for (std::size_t i = first; i < end; ++i) {
    sides.rows.push_back({line(left, i, strictness), line(right, i, strictness), differ && i == split});
  }
  const auto rest = [&](const Trace& trace) {
    if (trace.events.size() < end) return std::string();
    const std::string ending = line(trace, trace.events.size(), strictness);
    return trace.events.size() == end ? ending : skipped(trace.events.size() - end) + ", " + ending;
  };
  if (std::max(left.events.size(), right.events.size()) >= end) sides.rows.push_back({rest(left), rest(right)});
  return sides;
}

std::string first_difference(const Sides& sides) {
  const auto row = std::ranges::find_if(sides.rows, &Sides::Row::marked);
  if (row == sides.rows.end()) return {};
  return fmt::format("the {} has `{}` where the {} has `{}`", sides.left_title, row->left, sides.right_title,
                     row->right);
}

Verdict mismatch(Sides sides) {
  Verdict verdict = Verdict::failure(first_difference(sides));
  verdict.sides = std::move(sides);
  return verdict;
}

std::uint64_t far_more_fuel(std::uint64_t ticks) { return (100 * ticks) + 10'000; }

Comparison::Comparison(const Language& language, const Program& program)
    : strictness_(strictness_of(language)),
      machine_(run_machine(language, program)),
      tree_(run_tree(language, program)) {
  // Without a type, the tree's value is read by its shape, which tells only numbers and functions.
  const bool both_values =
      machine_.outcome.kind == Outcome::Kind::value && tree_.outcome.kind == Outcome::Kind::value;
  if (both_values && !program.type && machine_.outcome.text != "<fun>" &&
      !Nat::parse(machine_.outcome.text.substr(0, 1)))
    tree_.outcome = machine_.outcome;

  if (strictness_ == Strictness::ticks) return;
  const auto refuelled = [&](const Trace& finished) {
    Program longer = program;
    longer.budget.fuel = std::max(far_more_fuel(finished.ticks), program.budget.fuel);
    return longer;
  };
  if (machine_.outcome.kind == Outcome::Kind::timeout && tree_.outcome.finished()) {
    machine_ = run_machine(language, refuelled(tree_));
  } else if (tree_.outcome.kind == Outcome::Kind::timeout && machine_.outcome.finished()) {
    tree_within_fuel_ = std::exchange(tree_, run_tree(language, refuelled(machine_)));
  }
}

const Trace& Comparison::result() const {
  if (machine_.outcome.kind == Outcome::Kind::limit) return machine_;
  return tree_within_fuel_ && tree_.outcome.kind != Outcome::Kind::limit ? *tree_within_fuel_ : tree_;
}

Verdict Comparison::verdict() const {
  if (!differs()) return Verdict::after(reached_limit() ? result().outcome : tree_.outcome, tree_.ticks);
  Verdict verdict = mismatch(sides());
  verdict.ticks = tree_.ticks;
  if (machine_.outcome.kind == Outcome::Kind::stalled) verdict.kind = "stall";
  return verdict;
}

}  // namespace lockstep
