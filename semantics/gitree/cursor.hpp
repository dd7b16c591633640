// A tree that is being reduced: its head, and the homomorphisms that wait for the head's value.
//
// Taken literally, get_val rebuilds every tick once for each pending homomorphism, which is quadratic in
// stack depth. Here they wait on a persistent stack instead, so a tick costs constant amortised time.
#pragma once

#include "lockstep/semantics/gitree/tree.hpp"

namespace lockstep::gitree::node {

class Cursor {
 public:
  explicit Cursor(Tree tree) : head_(std::move(tree)) { settle(); }

  /// A plain node. When it is a value or an error, nothing is pending.
  const Tree& head() const { return head_; }
  /// Moves past a Tau, or past a Vis with its answer.
  void advance(Tree answer = {}) {
    head_ = Base::of(head_)->apply(std::move(answer));
    settle();
  }
  Tree tree() const;

 private:
  void settle();
  void unwrap();

  Tree head_;
  Tree pending_;  // `Pending` cells, innermost first, down to a tree that is no node
};

}  // namespace lockstep::gitree::node
