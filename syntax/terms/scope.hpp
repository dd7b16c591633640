// The names in scope at a point of a term, for turning names into indices in constant time.
#pragma once

#include <optional>
#include <unordered_map>

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

class Scope {
 public:
  std::uint32_t depth() const { return static_cast<std::uint32_t>(entries_.size()); }

  void push(Name name) { entries_.push_back({name, std::exchange(innermost_[name.id()], depth() + 1)}); }
  /// Enters the binders that are in scope in an operand of `op`.
  void enter(const Operator& op, std::size_t operand, std::span<const Name> binders) {
    for (const std::size_t binder : op.scope(operand)) push(binders[binder]);
  }
  void pop(std::size_t count) {
    for (; count > 0; --count, entries_.pop_back())
      innermost_[entries_.back().name.id()] = entries_.back().shadowed;
  }

  Name name_of(std::uint32_t index) const { return entries_[entries_.size() - 1 - index].name; }
  /// The de Bruijn index that `name` has here.
  std::optional<std::uint32_t> index_of(Name name) const {
    const auto found = innermost_.find(name.id());
    if (name.is_blank() || found == innermost_.end() || found->second == 0) return {};
    return depth() - found->second;
  }

 private:
  struct Entry {
    Name name;
    std::uint32_t shadowed;
  };
  std::vector<Entry> entries_;
  std::unordered_map<std::uint32_t, std::uint32_t> innermost_;  // by name: the depth just inside its binder
};

}  // namespace lockstep
