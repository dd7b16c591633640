// First-order unification by union-find, which can be undone.
// There is no occurs check, which would be quadratic: ask `has_cycle` afterwards.
#pragma once

#include <unordered_map>

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

class Unifier {
 public:
  using Node = std::uint32_t;
  static constexpr Node none = UINT32_MAX;

  /// The nodes that the variables of one use of a typing rule stand for.
  struct Instance : std::array<Node, TypingRule::most_variables> {
    Instance() : array() { fill(none); }
  };

  struct Mark {
    std::size_t nodes;
    std::size_t trail;
  };

  Node fresh() { return add(nullptr, none, none); }
  /// A rule's pattern. Variables that `instance` lacks become fresh.
  Node instantiate(const Type& pattern, Instance& instance);
  /// A type whose variables unify only with themselves.
  Node rigid(const Type& type);

  /// After a failure some parts may be unified: `undo` it.
  bool unify(Node a, Node b);
  bool has_cycle() const;
  Mark mark() const { return {nodes_.size(), trail_.size()}; }
  void undo(Mark mark);

  /// Reads nodes back as types, sharing their parts, and numbers variables as it meets them.
  /// Where a type contains itself, it has "…".
  class Reader {
   public:
    explicit Reader(const Unifier& unifier) : unifier_(unifier), types_(unifier.nodes_.size()) {}
    Type operator()(Node node);

   private:
    const Unifier& unifier_;
    Vector<Type> types_;
    std::uint32_t variables_ = 0;
  };

 private:
  struct Entry {
    const TypeFormer* former;  // null for a variable
    std::array<Node, 2> arguments;
    Node parent;
    std::uint32_t weight;
  };

  Node add(const TypeFormer* former, Node first, Node second);
  Node rigid(const Type& type, std::unordered_map<const void*, Node>& seen);
  Node find(Node node) const;
  void merge(Node a, Node b);

  Vector<Entry> nodes_;
  Vector<std::pair<Node, Entry>> trail_;
  Vector<std::pair<Node, Node>> work_;
  std::unordered_map<std::uint32_t, Node> rigid_variables_;
};

}  // namespace lockstep
