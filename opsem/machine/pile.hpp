// The machine's stacks. Unlike a vector, one does not destroy what has been moved out of it, which the machine
// would otherwise pay for at every step: with vectors, `fib` in bench/run takes 7% longer.
#pragma once

#include <algorithm>
#include <memory>

#include "lockstep/support/memory.hpp"

namespace lockstep {

/// A `T` that has been moved from must own nothing.
template <class T>
class Pile {
 public:
  Pile() = default;
  Pile(const Pile& other) {
    if (other.empty()) return;
    reserve(other.size());
    top_ = std::uninitialized_copy(other.bottom_, other.top_, bottom_);
  }
  Pile(Pile&& other) noexcept { swap(other); }
  Pile& operator=(Pile other) noexcept {
    swap(other);
    return *this;
  }
  ~Pile() {
    std::destroy(bottom_, top_);
    release();
  }

  bool empty() const { return top_ == bottom_; }
  std::size_t size() const { return static_cast<std::size_t>(top_ - bottom_); }
  const T& operator[](std::size_t index) const { return bottom_[index]; }
  const T* data() const { return bottom_; }
  /// The first of the topmost `count`.
  const T* top(std::size_t count) const { return top_ - count; }

  template <class... Parts>
  void push(Parts&&... parts) {
    if (top_ == end_) [[unlikely]]
      reserve(2 * size());
    new (top_++) T{std::forward<Parts>(parts)...};
  }
  T take() { return std::move(*--top_); }
  void drop(std::size_t count) {
    T* const old = std::exchange(top_, top_ - count);
    for (T* item = top_; item != old; ++item) item->~T();
  }

 private:
  void swap(Pile& other) noexcept {
    std::swap(bottom_, other.bottom_);
    std::swap(top_, other.top_);
    std::swap(end_, other.end_);
  }

  [[gnu::noinline]] void reserve(std::size_t wanted) {
    constexpr std::size_t usual = 10;
    const std::size_t capacity = std::max(wanted, usual);
    T* const larger = detail::PoolAllocator<T>().allocate(capacity);
    top_ = std::uninitialized_move(bottom_, top_, larger);
    release();
    bottom_ = larger;
    end_ = larger + capacity;
  }

  void release() noexcept {
    if (bottom_ != nullptr)
      detail::PoolAllocator<T>().deallocate(bottom_, static_cast<std::size_t>(end_ - bottom_));
  }

  T* bottom_ = nullptr;
  T* top_ = nullptr;
  T* end_ = nullptr;
};

}  // namespace lockstep
