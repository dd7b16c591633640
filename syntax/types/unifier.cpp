#include "lockstep/syntax/types/unifier.hpp"

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

/// The former of a variable of a given type, which unifies only with itself and is read back as a variable.
constexpr TypeFormer rigid_former{"rigid"};

}  // namespace

void Unifier::spend() {
  if (work_left_-- == 0) throw LimitExceeded("the types exceed the limit on their size");
}

Unifier::Node Unifier::atom(Name name) {
  const std::uint32_t first = claim(2);
  cells_[first] = name.id();
  cells_[first + 1] = none;
  return add(&types::named, first);
}

Unifier::Node Unifier::make(const TypeFormer& former, std::span<const Node> arguments) {
  const std::uint32_t first = claim(arguments.size());
  std::ranges::copy(arguments, &cells_[first]);
  return add(&former, first, static_cast<std::uint32_t>(arguments.size()));
}

Unifier::Node Unifier::first_meeting(std::uint32_t variable, Instance instance) {
  const Sort sort = variable < instance.sorts->size() ? (*instance.sorts)[variable] : Sort{0};
  const Node node = sort == type_variable_sort ? atom({}) : fresh(sort);
  return slot(instance, variable) = node;
}

Unifier::Node Unifier::instantiate_former(const Type& pattern, Instance instance) {
  const auto arity = static_cast<std::uint32_t>(pattern.arity());
  const std::uint32_t first = claim(arity);
  for (std::uint32_t i = 0; i < arity; ++i) {
    const Node argument = instantiate(pattern[i], instance);
    cells_[first + i] = argument;
  }
  return add(pattern.former(), first, arity);
}

Unifier::Node Unifier::rigid(const Type& type, std::span<const Node> atoms, Name* unbound) {
  Vector<Node> scope(atoms.begin(), atoms.end());
  constexpr std::uint32_t small = 64;
  if (type.size() < small) return rigid(type, scope, unbound, nullptr);
  std::unordered_map<const void*, Node> seen;
  return rigid(type, scope, unbound, &seen);
}

Unifier::Node Unifier::rigid_variable(const Type& type) {
  const auto known = std::ranges::find_if(free_, [&](const auto& entry) { return entry.first == type; });
  if (known != free_.end() && known->second < node_count_) return known->second;
  if (known != free_.end()) free_.erase(known);
  return free_.emplace_back(type, type.is_variable() ? add(&rigid_former, 0) : atom(type.name())).second;
}

// `seen` keeps shared parts shared. It is given up under a binder, where one part may mean two types.
Unifier::Node Unifier::rigid(const Type& type, Vector<Node>& atoms, Name* unbound,
                             std::unordered_map<const void*, Node>* seen) {
  if (type.is(types::named)) {
    for (std::size_t i = atoms.size(); i-- > 0;) {
      if (name_of_atom(atoms[i]) == type.name()) return atoms[i];
    }
    if (unbound != nullptr) *unbound = type.name();
  }
  if (type.is_variable() || type.is(types::named)) return rigid_variable(type);
  if (seen != nullptr && seen->contains(type.identity())) return seen->at(type.identity());

  spend();
  const bool binds = type.former()->binds();
  const auto arity = static_cast<std::uint32_t>(type.arity());
  const std::uint32_t first = claim(arity);
  for (std::uint32_t i = 0; i < arity; ++i) {
    const bool is_body = binds && i + 1 == arity;
    if (is_body) atoms.push_back(cells_[first]);
    const Node argument = binds && i == 0
                              ? atom(type[0].name())
                              : deep([&] { return rigid(type[i], atoms, unbound, is_body ? nullptr : seen); });
    cells_[first + i] = argument;
    if (is_body) atoms.pop_back();
  }
  const Node node = add(type.former(), first, arity);
  if (seen != nullptr) seen->emplace(type.identity(), node);
  return node;
}

// Union by rank keeps paths short without compression, so `find` writes nothing to undo.
void Unifier::link(Node from, Node to) {
  trail_.push_back(from);
  nodes_[from].parent = to;
  nodes_[to].rank = std::max(nodes_[to].rank, nodes_[from].rank + 1);
}

bool Unifier::bind(Node variable, Node type) {
  // A variable of sort 0 may also stand for what has no known sort, so one of another sort says more.
  const TypeFormer* former = nodes_[type].former;
  const std::uint32_t sort = nodes_[variable].first;
  const std::uint32_t other = former != nullptr ? former->sort : nodes_[type].first;
  if (sort != other && sort != 0 && (former != nullptr ? former != &rigid_former : other != 0)) return false;
  if (former == nullptr && (sort == other ? nodes_[type].rank < nodes_[variable].rank : sort != 0))
    std::swap(variable, type);
  if (checks_occurs_ && nodes_[type].arity > 0 && occurs(variable, type)) {
    met_cycle_ = true;
    return false;
  }
  link(variable, type);
  return true;
}

bool Unifier::unify(Node a, Node b) {
  a = find(a);
  b = find(b);
  if (a == b) return true;
  const Entry left = nodes_[a];
  const Entry right = nodes_[b];
  if (left.former == nullptr) return bind(a, b);
  if (right.former == nullptr) return bind(b, a);
  met_cycle_ = false;
  if (left.former != right.former || left.former == &types::named || left.former == &rigid_former) return false;
  if (left.arity == 0) return true;

  if (checks_occurs_) {
    spend();
  } else if (left.rank < right.rank) {  // merged first, so that shared parts and cycles are met once
    link(a, b);
  } else {
    link(b, a);
  }
  const std::uint32_t binders = left.former->binds() ? 1 : 0;
  for (std::uint32_t i = binders; i + binders < left.arity; ++i) {
    if (!deep([&] { return unify(cells_[left.first + i], cells_[right.first + i]); })) return false;
  }
  return binders == 0 || deep([&] { return unify_bodies(a, b); });
}

// One body is renamed to the other's atom. A variable in it might yet come to mention its own, so that should
// be the body which has none.
bool Unifier::unify_bodies(Node a, Node b) {
  const std::size_t last = arity(a) - 1;
  if (former(argument(b, last)) == nullptr || (!is_ground(argument(b, last)) && is_ground(argument(a, last))))
    std::swap(a, b);
  const Node kept = find(argument(a, 0));
  const Node replaced = find(argument(b, 0));
  if (kept == replaced) return unify(argument(a, last), argument(b, last));
  Renaming renaming{{replaced, kept}};
  Vector<Node> open;
  if (suspends) collect_variables(argument(b, last), open);
  for (const Node variable : open) {
    renaming.emplace_back(variable, fresh(sort_of_variable(variable)));
    suspensions.push_back({variable, kept, replaced, renaming.back().second});
  }
  return !occurs(kept, argument(b, last)) && unify(argument(a, last), renamed(argument(b, last), renaming));
}

bool Unifier::match(const Type& pattern, Node node, Instance instance) {
  if (pattern.is_variable()) {
    const std::uint32_t variable = pattern.number();
    if (slot(instance, variable) != none) return unify(slot(instance, variable), node);
    slot(instance, variable) = node;
    const bool wants_atom =
        variable < instance.sorts->size() && (*instance.sorts)[variable] == type_variable_sort;
    return !wants_atom || former(node) == nullptr || former(node) == &types::named;
  }
  node = find(node);
  const Entry entry = nodes_[node];
  if (entry.former != nullptr && entry.former != pattern.former()) return false;
  if (entry.former == nullptr) return unify(instantiate_former(pattern, instance), node);
  // A body that is not all known yet may come to mention its own atom, so that cannot be renamed.
  const bool renames = entry.former->binds() && (slot(instance, pattern[0].number()) != none ||
                                                 is_ground(cells_[entry.first + entry.arity - 1]));
  if (renames) return unify(instantiate_former(pattern, instance), node);
  for (std::uint32_t i = 0; i < entry.arity; ++i) {
    if (!match(pattern[i], cells_[entry.first + i], instance)) return false;
  }
  return true;
}

Unifier::Node Unifier::walk(Node list, Vector<Node>& elements) const {
  for (; former(list) == &types::cell; list = argument(list, 1)) elements.push_back(argument(list, 0));
  return list;
}

bool Unifier::extend(Node list, std::size_t length, Vector<Node>& elements, bool may_go_on) {
  elements.clear();
  for (; elements.size() < length; list = argument(list, 1)) {
    if (former(list) != &types::cell && !unify(list, make(types::cell, std::array{fresh(), fresh(list_sort)})))
      return false;
    elements.push_back(argument(list, 0));
  }
  return may_go_on || unify(list, make(types::no_cells, {}));
}

bool Unifier::occurs(Node part, Node type) {
  type = find(type);
  const Entry entry = nodes_[type];
  if (entry.arity == 0) return type == find(part);
  spend();
  const bool binds = entry.former->binds();
  const bool hidden = binds && find(cells_[entry.first]) == find(part);
  for (std::uint32_t i = binds ? 1 : 0; i + (hidden ? 1 : 0) < entry.arity; ++i) {
    if (deep([&] { return occurs(part, cells_[entry.first + i]); })) return true;
  }
  return false;
}

bool Unifier::is_ground(Node type) {
  const Entry entry = nodes_[find(type)];
  spend();
  for (std::uint32_t i = 0; i < entry.arity; ++i) {
    if (!deep([&] { return is_ground(cells_[entry.first + i]); })) return false;
  }
  return entry.former != nullptr;
}

void Unifier::collect_variables(Node type, Vector<Node>& variables) {
  type = find(type);
  const Entry entry = nodes_[type];
  spend();
  if (entry.former == nullptr && std::ranges::find(variables, type) == variables.end())
    variables.push_back(type);
  for (std::uint32_t i = 0; i < entry.arity; ++i)
    deep([&] { collect_variables(cells_[entry.first + i], variables); });
}

Unifier::Node Unifier::renamed(Node type, Renaming& renaming) {
  type = find(type);
  const Entry entry = nodes_[type];
  if (entry.arity == 0) {
    for (std::size_t i = renaming.size(); i-- > 0;) {
      if (find(renaming[i].first) == type) return renaming[i].second;
    }
    return type;
  }
  spend();
  Vector<Node> arguments(&cells_[entry.first], &cells_[entry.first] + entry.arity);
  const bool binds = entry.former->binds();
  const Node bound = arguments[0];
  const auto captures = [&](const auto& pair) {
    return find(pair.first) == find(bound) || occurs(bound, pair.second);
  };
  if (binds && std::ranges::any_of(renaming, captures)) arguments[0] = atom(name_of_atom(bound));

  bool changed = false;
  for (std::uint32_t i = binds ? 1 : 0; i < entry.arity; ++i) {
    const bool is_body = binds && i + 1 == entry.arity;
    if (is_body) renaming.emplace_back(bound, arguments[0]);
    const Node before = arguments[i];
    arguments[i] = deep([&] { return renamed(before, renaming); });
    changed = changed || find(arguments[i]) != find(before);
    if (is_body) renaming.pop_back();
  }
  return changed ? make(*entry.former, arguments) : type;
}

bool Unifier::has_cycle() const {
  if (checks_occurs_) return false;
  enum class State : std::uint8_t { unseen, open, closed };
  Vector<State> states(node_count_);
  const auto reaches_open = [&](const auto& self, Node start) -> bool {
    const Node node = find(start);
    if (nodes_[node].arity == 0) return false;
    if (states[node] != State::unseen) return states[node] == State::open;
    states[node] = State::open;
    for (std::uint32_t i = 0; i < nodes_[node].arity; ++i) {
      if (deep([&] { return self(self, cells_[nodes_[node].first + i]); })) return true;
    }
    states[node] = State::closed;
    return false;
  };
  for (Node node = 0; node < node_count_; ++node) {
    if (nodes_[node].arity > 0 && reaches_open(reaches_open, node)) return true;
  }
  return false;
}

Unifier::Reader::Reader(const Unifier& unifier, std::span<const Node> atoms, std::string_view letter)
    : unifier_(unifier), letter_(letter) {
  for (const Node atom : atoms)
    types_[unifier.find(atom)] = Type::named(names_.emplace_back(unifier.name_of_atom(atom)));
}

Type Unifier::Reader::named(Node atom) {
  const Name own = unifier_.name_of_atom(atom);
  const std::string stem(own.is_blank() ? letter_ : own.text());
  Name name(stem);
  for (int suffix = 1; std::ranges::count(names_, name) > 0; ++suffix)
    name = Name(stem + std::to_string(suffix));
  return Type::named(names_.emplace_back(name));
}

Type Unifier::Reader::operator()(Node node) {
  node = unifier_.find(node);
  const Entry& entry = unifier_.nodes_[node];
  const bool is_variable = entry.former == nullptr || entry.former == &rigid_former;
  if (entry.arity == 0 && !is_variable && entry.former != &types::named) return Type(*entry.former);
  Type& known = types_[node];
  if (known) return known;
  if (is_variable) return known = Type::variable(variables_++);
  if (entry.former == &types::named) return known = named(node);

  static constexpr TypeFormer itself{"…"};
  known = Type(itself);
  Vector<Type> arguments;
  for (std::uint32_t i = 0; i < entry.arity; ++i) {
    arguments.push_back(deep([&] { return (*this)(unifier_.cells_[entry.first + i]); }));
  }
  return known = Type(*entry.former, arguments);
}

}  // namespace lockstep
