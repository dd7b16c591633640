// Unification by union-find, which can be undone.
//
// A type variable such as the X of `forall X. X -> X` is a node of its own, an *atom*, which unifies only with
// itself. Types that bind are unified up to the choice of their atoms.
#pragma once

#include <unordered_map>

#include "lockstep/support/limits.hpp"
#include "lockstep/syntax/types/typing_rule.hpp"

namespace lockstep {

class Unifier {
 public:
  using Node = std::uint32_t;
  static constexpr Node none = UINT32_MAX;
  /// Pairs of a node and what stands for it.
  using Renaming = Vector<std::pair<Node, Node>>;

  /// An occurs check is quadratic. Without it a type may contain itself, and then only `unify`, `instantiate`
  /// and a `Reader` are safe: ask `has_cycle` afterwards.
  enum class Occurs : std::uint8_t { unchecked, checked };
  explicit Unifier(Occurs occurs = Occurs::unchecked) : checks_occurs_(occurs == Occurs::checked) {}

  /// The nodes that the variables of one use of a rule stand for.
  struct Instance {
    std::uint32_t first;
    const std::vector<Sort>* sorts;
  };
  Instance open(std::size_t variables, const std::vector<Sort>& sorts) {
    // Most rules have few, and a fixed number of stores is quicker than a loop. The spare cells are given back.
    constexpr std::uint32_t few = TypingRule::most_variables;
    const std::uint32_t first = claim(variables + few);
    cell_count_ -= few;
    std::fill_n(&cells_[first], few, none);
    if (variables > few) std::fill_n(&cells_[first], variables, none);
    return {first, &sorts};
  }
  Instance open(const TypingRule& rule) { return open(rule.variables, rule.sorts); }
  /// `none` until the variable is first met. The reference lasts until the next node is made.
  Node& slot(Instance instance, std::size_t variable) { return cells_[instance.first + variable]; }

  Node fresh(Sort sort = 0) { return add(nullptr, sort); }
  Node atom(Name name);
  Node make(const TypeFormer& former, std::span<const Node> arguments);
  /// A rule's pattern. Variables that `instance` lacks become fresh.
  Node instantiate(const Type& pattern, Instance instance) {
    if (!pattern.is_variable()) return instantiate_former(pattern, instance);
    const Node known = slot(instance, pattern.number());
    return known != none ? known : first_meeting(pattern.number(), instance);
  }
  /// A type whose variables unify only with themselves. Its named ones are the innermost of `atoms` with that
  /// name. Of one that is not there it makes an atom, and tells `unbound`.
  Node rigid(const Type& type, std::span<const Node> atoms = {}, Name* unbound = nullptr);

  /// After a failure some parts may be unified: `undo` it.
  bool unify(Node a, Node b);
  /// The same as unifying with the instantiated pattern, which it builds only where it must.
  bool match(const Type& pattern, Node node, Instance instance);
  /// Whether the latest failure came from the occurs check.
  bool met_cycle() const { return met_cycle_; }
  bool has_cycle() const;

  Node find(Node node) const {
    while (nodes_[node].parent != node) node = nodes_[node].parent;
    return node;
  }
  /// Null for a variable, and `types::named` for an atom.
  const TypeFormer* former(Node node) const { return nodes_[find(node)].former; }
  std::size_t arity(Node node) const { return nodes_[find(node)].arity; }
  Node argument(Node node, std::size_t index) const { return cells_[nodes_[find(node)].first + index]; }
  Sort sort_of_variable(Node node) const { return static_cast<Sort>(nodes_[find(node)].first); }
  Name name_of_atom(Node node) const { return Name::with_id(argument(node, 0)); }
  void name_atom(Node node, Name name) { cells_[nodes_[find(node)].first] = name.id(); }
  /// `none` for an atom without one.
  Node bound_of_atom(Node node) const { return argument(node, 1); }
  void bound_atom(Node node, Node bound) { cells_[nodes_[find(node)].first + 1] = bound; }

  // Internal: lists, as list_types.hpp has them.
  /// Adds the elements that are known, and returns what follows them: the end, or a variable.
  Node walk(Node list, Vector<Node>& elements) const;
  /// Makes it a list of that length, or one at least that long if it `may_go_on`, and gives those elements.
  bool extend(Node list, std::size_t length, Vector<Node>& elements, bool may_go_on = false);

  /// Whether the variable or atom occurs free in the type.
  bool occurs(Node part, Node type);
  bool is_ground(Node type);
  /// Adds the type's variables that are not there yet.
  void collect_variables(Node type, Vector<Node>& variables);
  /// The type with other types for some of its variables and free atoms. Nothing is captured.
  Node renamed(Node type, Renaming& renaming);

  struct Mark {
    std::uint32_t nodes;
    std::uint32_t cells;
    std::uint32_t trail;
  };
  Mark mark() const { return {node_count_, cell_count_, static_cast<std::uint32_t>(trail_.size())}; }
  /// An instance that was opened before the mark keeps its slots, so use none that were filled after it.
  void undo(Mark mark) {
    for (; trail_.size() > mark.trail; trail_.pop_back()) nodes_[trail_.back()].parent = trail_.back();
    while (!suspensions.empty() && suspensions.back()[3] >= mark.nodes) [[unlikely]]
      suspensions.pop_back();
    node_count_ = mark.nodes;
    cell_count_ = mark.cells;
  }
  /// The nodes that have been unified away since the mark, some of them older than it.
  std::span<const Node> changed_since(Mark mark) const { return std::span(trail_).subspan(mark.trail); }

  /// Internal. Two types that bind are unified by renaming one body, and a variable in that may yet come to
  /// mention the atom. If it `suspends`, the variable a gives way to a fresh c, and {a, X', X, c} says that
  /// a[X' / X] = c.
  bool suspends = false;
  Vector<std::array<Node, 4>> suspensions;

  /// Walks over types, which may be exponentially large, throw `LimitExceeded` past this many nodes in all.
  void allow_work(std::uint64_t nodes) { work_left_ = nodes; }

  /// Reads nodes back as types, sharing their parts, and numbers variables as it meets them.
  /// Where a type contains itself, it has "…".
  class Reader {
   public:
    /// The `atoms` keep their names. Others are told apart by numbers, and those with no name are called
    /// `letter`.
    explicit Reader(const Unifier& unifier, std::span<const Node> atoms = {}, std::string_view letter = "X");
    Type operator()(Node node);

   private:
    Type named(Node atom);

    const Unifier& unifier_;
    std::string_view letter_;
    std::unordered_map<Node, Type> types_;
    Vector<Name> names_;
    std::uint32_t variables_ = 0;
  };

 private:
  struct Entry {
    const TypeFormer* former;  // null for a variable
    Node parent;
    std::uint32_t first;  // its arguments in `cells_`; an atom's name and bound there; a variable's sort
    std::uint32_t arity;
    std::uint32_t rank;
  };

  Node add(const TypeFormer* former, std::uint32_t first, std::uint32_t arity = 0) {
    if (node_count_ == nodes_.size()) [[unlikely]]
      nodes_.resize((2 * nodes_.size()) + 64);
    nodes_[node_count_] = {former, node_count_, first, arity, 0};
    return node_count_++;
  }
  std::uint32_t claim(std::size_t cells) {
    if (cell_count_ + cells >= cells_.size()) [[unlikely]]
      cells_.resize((2 * cells_.size()) + cells + 64);
    return std::exchange(cell_count_, cell_count_ + static_cast<std::uint32_t>(cells));
  }
  Node first_meeting(std::uint32_t variable, Instance instance);
  Node instantiate_former(const Type& pattern, Instance instance);
  Node rigid(const Type& type, Vector<Node>& atoms, Name* unbound, std::unordered_map<const void*, Node>* seen);
  Node rigid_variable(const Type& type);
  void link(Node from, Node to);
  bool bind(Node variable, Node type);
  bool unify_bodies(Node a, Node b);
  void spend();

  // These two only grow, and the counts say how much of each is in use.
  Vector<Entry> nodes_;
  Vector<Node> cells_;
  std::uint32_t node_count_ = 0;
  std::uint32_t cell_count_ = 0;
  Vector<Node> trail_;
  Vector<std::pair<Type, Node>> free_;  // the variables of the types that `rigid` was given
  std::uint64_t work_left_ = UINT64_MAX;
  bool checks_occurs_;
  bool met_cycle_ = false;
};

}  // namespace lockstep
