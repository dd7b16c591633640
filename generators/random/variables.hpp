// The variables in scope while a term is generated: what each is still owed, and what it is called.
#pragma once

#include "lockstep/generators/random/idiom.hpp"

namespace lockstep {

/// Names are drawn from a few, so they repeat and shadow. A binder is renamed only when a variable
/// that it hides is used after all.
class Variables {
 public:
  struct Entry : Assumption {
    Name name;
    std::uint32_t serial;  // tells this variable from a later one at the same depth
    bool used;
    bool available() const { return most > 0; }
  };

  std::uint32_t depth() const { return static_cast<std::uint32_t>(entries_.size()); }
  Entry& at(std::uint32_t index) { return entries_[entries_.size() - 1 - index]; }
  const Entry& at(std::uint32_t index) const { return entries_[entries_.size() - 1 - index]; }
  /// Identifies the `outermost` variables: equal while those are the same.
  std::uint32_t serial(std::uint32_t outermost) const {
    return outermost == 0 ? 0 : entries_[outermost - 1].serial;
  }

  void push(const Assumption& assumption, Random& random);
  Name pop(Random& random);
  void note_use(std::uint32_t index);

  struct Debt {
    int uses = 0;
    std::uint32_t index = 0;  // of a variable to pay first: one not of the goal's type, if there is one
  };
  Debt owed_by(const Goal& goal) const;

  /// A variable for which `weight(entry)` is not 0, more likely as that is higher.
  template <class F>
  std::optional<std::uint32_t> choose(Random& random, F weight) const {
    std::optional<std::uint32_t> chosen;
    std::size_t total = 0;
    for (std::uint32_t index = 0; index < depth(); ++index) {
      const Entry& entry = at(index);
      const std::size_t own = entry.available() ? weight(entry) * (entry.owed > 0 ? 4U : 1U) : 0;
      total += own;
      if (own != 0 && (own == total || random.below(total) < own)) chosen = index;
    }
    return chosen;
  }

 private:
  Vector<Entry> entries_;
  std::uint32_t serials_ = 0;
};

}  // namespace lockstep
