// Higher-order store (examples 3.2 and 4.2 of the paper).
#pragma once

#include "lockstep/semantics/gitree/reifier.hpp"

namespace lockstep::gitree {

struct Location {
  std::size_t index;
  auto operator<=>(const Location&) const = default;
  std::string to_string() const { return "ℓ" + std::to_string(index); }
};

namespace store {

/// A program's cells make events. Those that only implement something, such as a thunk, are hidden.
enum class Visibility : std::uint8_t { observed, hidden };

struct Allocation {
  Tree content;
  Visibility visibility;
  auto parts() const { return std::tie(content, visibility); }
  std::string to_string() const { return content.to_string(); }
};
struct Update {
  Location location;
  Tree content;
  auto parts() const { return std::tie(location, content); }
  std::string to_string() const { return location.to_string() + " ↦ " + content.to_string(); }
};

inline const Operation<Allocation, Location> alloc{"alloc"};
inline const Operation<Location, Tree> read{"read"};
inline const Operation<Update, Unit> write{"write"};
inline const Operation<Location, Unit> dealloc{"dealloc"};

/// A finite map from locations to trees.
class Heap {
 public:
  struct Cell {
    Tree content;
    std::optional<std::size_t> ordinal;  // among the observed allocations: its name in events
  };

  /// Takes the smallest free location, in logarithmic time.
  Location allocate(Tree content, Visibility visibility = Visibility::observed);
  /// Makes a hidden cell at a chosen location, or overwrites the one that is there.
  void put(Location location, Tree content);
  void erase(Location location);
  /// Null for a missing cell.
  Cell* find(Location location);
  const Cell* find(Location location) const;
  std::vector<Location> locations() const;
  /// The cells with their contents, by which two heaps are compared.
  Vector<std::pair<Location, Tree>> parts() const;
  /// "ℓ0 ↦ Ret 1 ∗ ℓ2 ↦ Fun", or "emp".
  std::string to_string() const;

 private:
  Vector<std::optional<Cell>> cells_;
  Vector<std::size_t> holes_;  // a min-heap of the free places in `cells_`, and perhaps of some since taken
  std::size_t observed_ = 0;
};

/// `read`, `write` and `dealloc` are refused on a missing cell.
Reifiers reifiers();

}  // namespace store

template <std::invocable<Location> K>
Tree ALLOC(Tree alpha, K k, store::Visibility visibility = store::Visibility::observed) {
  return Vis(store::alloc, {std::move(alpha), visibility}, std::move(k));
}
Tree READ(Location l);
Tree WRITE(Location l, Tree alpha);
Tree DEALLOC(Location l);

}  // namespace lockstep::gitree
