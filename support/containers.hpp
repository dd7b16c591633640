// Two containers that are cheap to copy, so that a state of either engine can be kept and resumed.
#pragma once

#include "lockstep/support/memory.hpp"

namespace lockstep {

/// A persistent stack: `push` in constant time, `find` by de Bruijn index in logarithmic time
/// (Myers, "An applicative random-access stack", 1983).
template <class T>
class Stack {
 public:
  [[nodiscard]] Stack push(T value) const& { return Stack(*this).push(std::move(value)); }
  [[nodiscard, gnu::always_inline]] Stack push(T value) && {
    const Cell* far = top_.get();
    std::uint32_t distance = 1;
    if (far != nullptr && far->far != nullptr && far->distance == far->far->distance) {
      distance += 2 * far->distance;
      far = far->far->far;
    }
    Stack longer;
    longer.top_ = detail::Ref<const Cell>(new Cell{{}, distance, far, std::move(top_), std::move(value)});
    return longer;
  }

  /// The entry `index` places below the top, or null.
  const T* find(std::uint32_t index) const {
    const Cell* cell = top_.get();
    if (index == 1 && cell != nullptr) {
      cell = cell->below.get();
      index = 0;
    }
    while (index != 0 && cell != nullptr) {
      const bool leap = cell->distance <= index;
      index -= leap ? cell->distance : 1;
      cell = leap ? cell->far : cell->below.get();
    }
    return cell == nullptr ? nullptr : &cell->value;
  }

  /// The entries from the top down, by which two stacks are compared.
  std::vector<T> parts() const {
    std::vector<T> entries;
    for (const Cell* cell = top_.get(); cell != nullptr; cell = cell->below.get())
      entries.push_back(cell->value);
    return entries;
  }

 private:
  struct Cell : detail::Counted {
    std::uint32_t distance;  // to `far`
    const Cell* far;
    detail::Ref<const Cell> below;
    T value;
  };
  detail::Ref<const Cell> top_;
};

/// At most one value of each type, made on first use: an open product. Copies share until one writes.
class Slots {
 public:
  template <class T>
  T& get() {
    const std::size_t index = index_of<T>();
    if (index >= slots_.size()) slots_.resize(types_seen);
    detail::Ref<Slot>& slot = slots_[index];
    if (!slot || slot->references > 1) {
      slot = detail::Ref<Slot>(slot ? new Holder<T>(static_cast<Holder<T>&>(*slot).value) : new Holder<T>({}));
    }
    return static_cast<Holder<T>&>(*slot).value;
  }

  template <class T>
  const T& read() const {
    static const T initial{};
    const std::size_t index = index_of<T>();
    return index < slots_.size() && slots_[index] ? static_cast<const Holder<T>&>(*slots_[index]).value
                                                  : initial;
  }

  /// Internal: each type has a small index. `is_made` tells whether `get` has made the slot at one.
  template <class T>
  static std::size_t index_of() {
    static const std::size_t index = types_seen++;
    return index;
  }
  std::size_t size() const { return slots_.size(); }
  bool is_made(std::size_t index) const { return static_cast<bool>(slots_[index]); }

 private:
  struct Slot : detail::Counted {
    virtual ~Slot() = default;
  };
  template <class T>
  struct Holder final : Slot {
    explicit Holder(T initial) : value(std::move(initial)) {}
    T value;
  };

  static inline constinit std::size_t types_seen = 0;
  Vector<detail::Ref<Slot>> slots_;
};

}  // namespace lockstep
