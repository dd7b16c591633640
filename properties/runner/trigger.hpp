// What a program must have to show one bug: a few forms, nested in one way, with anything between them.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

struct Trigger {
  struct Node {
    std::set<std::string> forms;      // one of these
    std::size_t operand = 0;          // somewhere in this operand of its parent; a list is one
    std::size_t size = 1;             // of its subtree
    std::set<std::string> instead{};  // or one of these, whatever its operands are
  };
  std::vector<Node> nodes;  // parents first; none if the trigger is not known

  /// The whole of a program, unless that is very large.
  static Trigger of(const Term& term);
  /// Whether some part of the other has all that this one has.
  bool is_in(const Trigger& other) const;
};

}  // namespace lockstep
