#include "lockstep/properties/runner/trigger.hpp"

#include <algorithm>

#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep {
namespace {

void add_whole(const Term& term, std::size_t operand, std::vector<Trigger::Node>& nodes) {
  if (is_list(term.op())) {
    for (const Term& part : term.operands()) add_whole(part, operand, nodes);
    return;
  }
  const std::size_t own = nodes.size();
  nodes.push_back({{std::string(term.op().name())}, operand});
  for (std::size_t i = 0; i < term.operands().size(); ++i) add_whole(term[i], i, nodes);
  nodes[own].size = nodes.size() - own;
}

/// Most of them, since which forms do as well is found by a few trials.
bool has_most_of(const std::set<std::string>& some, const std::set<std::string>& others) {
  return 2 * std::ranges::count_if(others, [&](const std::string& form) { return some.contains(form); }) >=
         std::ssize(others);
}

std::vector<std::size_t> children_of(const std::vector<Trigger::Node>& nodes, std::size_t parent) {
  std::vector<std::size_t> children;
  for (std::size_t at = parent + 1; at < std::min(parent + nodes[parent].size, nodes.size());
       at += nodes[at].size)
    children.push_back(at);
  return children;
}

}  // namespace

Trigger Trigger::of(const Term& term) {
  constexpr std::size_t largest = 1'000;
  Trigger trigger;
  if (term.size() <= largest) add_whole(term, 0, trigger.nodes);
  return trigger;
}

bool Trigger::is_in(const Trigger& other) const {
  if (nodes.empty() || other.nodes.empty()) return false;
  // By node of this one and of the other: whether the first fits the second, or something below that.
  std::vector<std::vector<bool>> fits(nodes.size(), std::vector<bool>(other.nodes.size()));
  for (std::size_t j = other.nodes.size(); j-- > 0;) {
    const std::vector<std::size_t> places = children_of(other.nodes, j);
    for (std::size_t i = 0; i < nodes.size(); ++i) {
      const auto is_placed = [&](std::size_t part) {
        return std::ranges::any_of(places, [&](std::size_t place) {
          return other.nodes[place].operand == nodes[part].operand && fits[part][place];
        });
      };
      fits[i][j] = std::ranges::any_of(places, [&](std::size_t place) { return fits[i][place]; }) ||
                   has_most_of(nodes[i].instead, other.nodes[j].forms) ||
                   (has_most_of(nodes[i].forms, other.nodes[j].forms) &&
                    std::ranges::all_of(children_of(nodes, i), is_placed));
    }
  }
  return fits[0][0];
}

}  // namespace lockstep
