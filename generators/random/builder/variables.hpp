// The variables in scope while a term is generated: how often each must still be used, and what it is called.
#pragma once

#include "lockstep/generators/random/idiom.hpp"
#include "lockstep/syntax/types/scheme.hpp"

namespace lockstep {

/// Names are drawn from a few, so they repeat and shadow. A binder is renamed only when a variable
/// that it hides is used after all.
class Variables {
 public:
  /// What a use is, if it is more than the variable.
  enum class Use : std::uint8_t { bare, on_predecessor, on_small_number };

  struct Entry {
    Scheme scheme{};
    Unifier::Node type = Unifier::none;  // of a use
    int must_use = 0;
    int may_use = INT32_MAX;
    Use use = Use::bare;
    Term (*wrap)(Builder&, Term) = nullptr;  // an idiom's own
    Name name{};
    std::uint32_t serial = 0;  // tells this variable from a later one at the same depth
    bool used = false;
    bool is_linear = false;           // it must be used exactly once, whatever is asked
    const TypeFormer* was = nullptr;  // of the type of what it is bound to, which may be more precise

    /// It must be used that often, as far as it may be. With 0 it is never used, and with less, at will.
    void ask_for_uses(int uses) {
      if (is_linear) return;
      if (uses == 0) *this = {.scheme = scheme, .may_use = 0, .serial = serial};
      if (uses > 0) must_use = std::min(uses, may_use);
    }
  };

  std::uint32_t depth() const { return depth_; }
  Entry& at(std::uint32_t index) { return entries_[depth_ - 1 - index]; }
  const Entry& at(std::uint32_t index) const { return entries_[depth_ - 1 - index]; }
  /// Identifies the `outermost` variables: equal while those are the same.
  std::uint32_t serial(std::uint32_t outermost) const {
    return outermost == 0 ? 0 : entries_[outermost - 1].serial;
  }

  void push(Entry entry, bool is_function, Random& random);
  Name pop(Random& random);
  void note_use(std::uint32_t index);

  /// Where this is set, uses can be taken back.
  bool counts_uses = false;
  std::size_t mark() const { return trail_.size(); }
  /// The indices of the variables still in scope that have been used since.
  Vector<std::uint32_t> used_since(std::size_t mark) const;
  void undo(std::size_t mark) {
    if (mark < trail_.size()) take_back(mark);
  }

  struct Pending {
    int uses = 0;
    std::uint32_t index = 0;  // of the variable to use first
    bool has_linear = false;
  };
  /// The uses that the variables from that depth on must still get. One for which `is_easy` is false goes
  /// first.
  template <class F>
  Pending pending_from(std::uint32_t first, F is_easy) const {
    Pending pending;
    bool is_hard = false;
    int patience = 8;  // of hundreds, only the innermost are asked
    for (std::uint32_t index = 0; index + first < depth(); ++index) {
      const Entry& entry = at(index);
      if (entry.must_use <= 0 || entry.may_use <= 0) continue;
      pending.uses += entry.must_use;
      pending.has_linear = pending.has_linear || entry.is_linear;
      if (is_hard) continue;
      pending.index = index;
      is_hard = --patience >= 0 && !is_easy(entry);
    }
    return pending;
  }

  /// A variable for which `fits(entry)` holds, more likely one that must be used. Of hundreds in scope, it
  /// looks at a stretch.
  template <class F>
  std::optional<std::uint32_t> choose(Random& random, F fits) const {
    constexpr std::uint32_t stretch = 24;
    const auto first = static_cast<std::uint32_t>(depth() > stretch ? random.below(depth()) : 0);
    std::optional<std::uint32_t> chosen;
    std::size_t total = 0;
    for (std::uint32_t seen = 0, index = first; seen < depth() && (seen < stretch || !chosen);
         ++seen, ++index) {
      if (index == depth()) index = 0;
      const Entry& entry = at(index);
      if (entry.may_use <= 0 || !fits(entry)) continue;
      const std::size_t own = entry.must_use > 0 ? 4 : 1;
      total += own;
      if (own == total || random.below(total) < own) chosen = index;
    }
    return chosen;
  }

 private:
  void take_back(std::size_t mark);

  Vector<Entry> entries_;
  Vector<std::pair<std::uint32_t, std::uint32_t>> trail_;  // of uses: the level, and its serial
  std::uint32_t depth_ = 0;  // their number, which is asked too often to be divided out
  std::uint32_t serials_ = 0;
};

}  // namespace lockstep
