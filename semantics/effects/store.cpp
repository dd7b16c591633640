#include "lockstep/semantics/effects/store.hpp"

#include <algorithm>

namespace lockstep::gitree {
namespace {

Tree done(Unit unit) { return Ret(unit); }

}  // namespace

Tree READ(Location l) {
  return Vis(store::read, l, [](Tree content) { return content; });
}
Tree WRITE(Location l, Tree alpha) { return Vis(store::write, {l, std::move(alpha)}, done); }
Tree DEALLOC(Location l) { return Vis(store::dealloc, l, done); }

namespace store {

Location Heap::allocate(Tree content, Visibility visibility) {
  std::size_t index = cells_.size();
  while (index == cells_.size() && !holes_.empty()) {
    std::ranges::pop_heap(holes_, std::greater());
    if (!cells_[holes_.back()]) index = holes_.back();
    holes_.pop_back();
  }
  if (index == cells_.size()) cells_.emplace_back();
  cells_[index] = {std::move(content),
                   visibility == Visibility::observed ? std::optional(observed_++) : std::nullopt};
  return {index};
}

void Heap::put(Location location, Tree content) {
  while (cells_.size() <= location.index) {
    cells_.emplace_back();
    erase({cells_.size() - 1});
  }
  cells_[location.index] = {std::move(content), {}};
}

void Heap::erase(Location location) {
  cells_.at(location.index).reset();
  holes_.push_back(location.index);
  std::ranges::push_heap(holes_, std::greater());
}

const Heap::Cell* Heap::find(Location location) const {
  if (location.index >= cells_.size()) return nullptr;
  const std::optional<Cell>& cell = cells_[location.index];
  return cell ? &*cell : nullptr;
}

Heap::Cell* Heap::find(Location location) { return const_cast<Cell*>(std::as_const(*this).find(location)); }

std::vector<Location> Heap::locations() const {
  std::vector<Location> live;
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    if (cells_[index]) live.push_back({index});
  }
  return live;
}

Vector<std::pair<Location, Tree>> Heap::parts() const {
  Vector<std::pair<Location, Tree>> live;
  for (std::size_t index = 0; index < cells_.size(); ++index) {
    if (cells_[index]) live.emplace_back(Location{index}, cells_[index]->content);
  }
  return live;
}

std::string Heap::to_string() const {
  std::string text;
  for (const auto& [l, content] : parts()) text += (text.empty() ? "" : " ∗ ") + Update{l, content}.to_string();
  return text.empty() ? "emp" : text;
}

namespace {

/// The cell, if it is there, after recording what happens to it.
Heap::Cell* touch(Heap& heap, Location l, Log& log, const EventKind& kind) {
  Heap::Cell* cell = heap.find(l);
  if (cell != nullptr && cell->ordinal) log.record(kind, *cell->ordinal);
  return cell;
}

}  // namespace

Reifiers reifiers() {
  Reifiers reifiers;
  reifiers.handle<Heap>(alloc, [](Allocation request, Heap& heap, Log& log) {
    const Location l = heap.allocate(std::move(request.content), request.visibility);
    touch(heap, l, log, events::alloc);
    return l;
  });
  reifiers.handle<Heap>(read, [](Location l, Heap& heap, Log& log) -> std::optional<Tree> {
    const Heap::Cell* cell = touch(heap, l, log, events::read);
    if (cell == nullptr) return {};
    return cell->content;
  });
  reifiers.handle<Heap>(write, [](Update update, Heap& heap, Log& log) -> std::optional<Unit> {
    Heap::Cell* cell = touch(heap, update.location, log, events::write);
    if (cell == nullptr) return {};
    cell->content = std::move(update.content);
    return Unit();
  });
  reifiers.handle<Heap>(dealloc, [](Location l, Heap& heap, Log& log) -> std::optional<Unit> {
    if (touch(heap, l, log, events::dealloc) == nullptr) return {};
    heap.erase(l);
    return Unit();
  });
  return reifiers;
}

}  // namespace store
}  // namespace lockstep::gitree
