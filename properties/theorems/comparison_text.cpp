// The wording of a comparison: two runs side by side, and a sentence on where they part.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

/// The event with that index, or after the last one the outcome.
std::string line(const Trace& trace, std::size_t index, Strictness strictness) {
  constexpr std::size_t width = 120;
  if (index > trace.events.size()) return {};
  const bool last = index == trace.events.size();
  std::string what = abridged(last ? trace.outcome.to_string() : trace.events[index].to_string(), width);
  if (strictness == Strictness::events) return what;
  if (!last) return fmt::format("{} at tick {}", what, trace.events[index].tick + 1);
  return fmt::format("{} after {}", what, plural(trace.ticks, "tick"));
}

}  // namespace

Sides side_by_side(std::string left_title, const Trace& left, std::string right_title, const Trace& right,
                   Strictness strictness) {
  constexpr std::size_t context = 6;
  Sides sides{std::move(left_title), std::move(right_title), {}};
  const std::size_t split = common_events(left, right, strictness);
  const bool differ = !agree(left, right, strictness);
  const std::size_t first = split > context + 1 ? split - context : 0;
  const std::size_t end = std::min(split + context, std::max(left.events.size(), right.events.size())) + 1;
  const auto skipped = [](std::size_t events) { return "… " + plural(events, "event"); };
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

Outcome unreadable(const Outcome& of_machine) {
  constexpr std::size_t width = 60;
  return {Outcome::Kind::limit,
          fmt::format("the machine gives `{}`, and without a type the tree's value cannot be read",
                      abridged(of_machine.text, width))};
}

}  // namespace lockstep
