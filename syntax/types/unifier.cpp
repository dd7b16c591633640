#include "lockstep/syntax/types/unifier.hpp"

#include "lockstep/support/deep.hpp"

namespace lockstep {
namespace {
constexpr TypeFormer rigid_former{"rigid"};
}  // namespace

Unifier::Node Unifier::add(const TypeFormer* former, Node first, Node second) {
  const auto node = static_cast<Node>(nodes_.size());
  nodes_.push_back({former, {first, second}, node, 1});
  return node;
}

Unifier::Node Unifier::instantiate(const Type& pattern, Instance& instance) {
  if (pattern.is_variable()) {
    Node& node = instance[pattern.number()];
    if (node == none) node = fresh();
    return node;
  }
  const Node first = pattern.arity() > 0 ? instantiate(pattern[0], instance) : none;
  return add(pattern.former(), first, pattern.arity() > 1 ? instantiate(pattern[1], instance) : none);
}

Unifier::Node Unifier::rigid(const Type& type) {
  std::unordered_map<const void*, Node> seen;
  return rigid(type, seen);
}

Unifier::Node Unifier::rigid(const Type& type, std::unordered_map<const void*, Node>& seen) {
  if (type.is_variable()) {
    const auto [entry, is_new] = rigid_variables_.try_emplace(type.number());
    if (is_new) entry->second = add(&rigid_former, none, none);
    return entry->second;
  }
  if (type.arity() == 0) return add(type.former(), none, none);
  if (const auto known = seen.find(type.identity()); known != seen.end()) return known->second;
  return seen[type.identity()] = deep([&] {
           const Node first = rigid(type[0], seen);
           return add(type.former(), first, type.arity() > 1 ? rigid(type[1], seen) : none);
         });
}

// Union by weight keeps paths logarithmic without compression, so `find` writes nothing to undo.
Unifier::Node Unifier::find(Node node) const {
  while (nodes_[node].parent != node) node = nodes_[node].parent;
  return node;
}

void Unifier::merge(Node a, Node b) {
  if (nodes_[a].weight < nodes_[b].weight) std::swap(a, b);
  Entry& root = nodes_[a];
  Entry& child = nodes_[b];
  trail_.emplace_back(a, root);
  trail_.emplace_back(b, child);
  child.parent = a;
  root.weight += child.weight;
  if (root.former != nullptr) return;
  root.former = child.former;
  root.arguments = child.arguments;
}

bool Unifier::unify(Node a, Node b) {
  work_.assign(1, {a, b});
  while (!work_.empty()) {
    const Node left = find(work_.back().first);
    const Node right = find(work_.back().second);
    work_.pop_back();
    if (left == right) continue;
    const TypeFormer* former = nodes_[left].former;
    if (former != nullptr && nodes_[right].former != nullptr) {
      if (former != nodes_[right].former || former == &rigid_former) return false;
      for (std::size_t i = 0; i < former->arity(); ++i) {
        work_.emplace_back(nodes_[left].arguments[i], nodes_[right].arguments[i]);
      }
    }
    merge(left, right);
  }
  return true;
}

bool Unifier::has_cycle() const {
  enum class State : std::uint8_t { unseen, open, closed };
  Vector<State> states(nodes_.size());
  const auto reaches_open = [&](const auto& self, Node start) -> bool {
    if (start == none) return false;
    const Node node = find(start);
    if (states[node] != State::unseen) return states[node] == State::open;
    states[node] = State::open;
    const auto& arguments = nodes_[node].arguments;
    if (deep([&] { return self(self, arguments[0]) || self(self, arguments[1]); })) return true;
    states[node] = State::closed;
    return false;
  };
  for (Node node = 0; node < nodes_.size(); ++node) {
    if (nodes_[node].arguments[0] != none && reaches_open(reaches_open, node)) return true;
  }
  return false;
}

void Unifier::undo(Mark mark) {
  for (; trail_.size() > mark.trail; trail_.pop_back()) nodes_[trail_.back().first] = trail_.back().second;
  nodes_.resize(mark.nodes);
}

Type Unifier::Reader::operator()(Node node) {
  if (node == none) return {};
  node = unifier_.find(node);
  if (types_[node]) return types_[node];
  const Entry& entry = unifier_.nodes_[node];
  if (entry.former == nullptr || entry.former == &rigid_former)
    return types_[node] = Type::variable(variables_++);
  static constexpr TypeFormer itself{"…"};
  types_[node] = Type(itself);
  return types_[node] = deep([&] {
           Type first = (*this)(entry.arguments[0]);
           return Type(*entry.former, std::move(first), (*this)(entry.arguments[1]));
         });
}

}  // namespace lockstep
