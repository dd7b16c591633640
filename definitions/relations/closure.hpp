// The reflexive and transitive closure of a relation, breadth first.
#pragma once

#include <unordered_map>

#include "lockstep/definitions/relations/search.hpp"
#include "lockstep/opsem/machine/machine.hpp"

namespace lockstep::definitions {

class Closure {
 public:
  Closure(Search& search, const Relation& relation, Vector<Term> start, World world);

  /// Null after the last. It lasts until the next call.
  const Answer* next();
  /// Those of the latest. The machine keeps its state from one to the next.
  Answers successors();

 private:
  bool is_new(const Answer& answer);

  Search& search_;
  const Relation& relation_;
  Vector<Term> start_;
  Answer current_;
  bool has_begun_ = false;
  std::optional<Machine> machine_;

  // While each has one successor, a cycle is found as Brent does, by one that is kept for twice as long each
  // time.
  Answer landmark_;
  std::uint64_t length_ = 0;

  // From the first branch on.
  std::deque<Answer> frontier_;
  std::unordered_multimap<std::uint64_t, Answer> seen_;
};

}  // namespace lockstep::definitions
