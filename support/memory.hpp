// Pooled, reference-counted storage for terms, types and trees.
// Nothing here is thread-safe: lockstep runs in parallel as processes.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace lockstep::detail {

struct Pool {
  struct Block {
    Block* next;
  };
#ifdef LOCKSTEP_NO_POOL  // so that a sanitizer sees every block
  static constexpr std::size_t largest = 0;
#else
  static constexpr std::size_t largest = 256;
#endif
  static constexpr std::size_t granule = 8;
  static constexpr std::size_t list_for(std::size_t bytes) { return (bytes + granule - 1) / granule; }

  std::array<Block*, (largest / granule) + 1> free{};
  std::ptrdiff_t available = std::numeric_limits<std::ptrdiff_t>::max() / 2;  // under the current budget
};
inline constinit Pool pool;

void* allocate_slowly(std::size_t bytes);

/// Throws `LimitExceeded` past the memory budget.
inline void* allocate(std::size_t bytes) {
  if (bytes <= Pool::largest && pool.available >= 0) {
    Pool::Block*& list = pool.free[Pool::list_for(bytes)];
    if (list != nullptr) {
      pool.available -= static_cast<std::ptrdiff_t>(bytes);
      return std::exchange(list, list->next);
    }
  }
  return allocate_slowly(bytes);
}

inline void deallocate(void* block, std::size_t bytes) noexcept {
  pool.available += static_cast<std::ptrdiff_t>(bytes);
  if (bytes > Pool::largest) return ::operator delete(block);
  Pool::Block*& list = pool.free[Pool::list_for(bytes)];
  list = new (block) Pool::Block{list};
}

/// The base of whatever a `Ref` points to.
struct Counted {
  mutable std::uint32_t references = 1;

  // NOLINTNEXTLINE(misc-new-delete-overloads): the sized delete below is its pair
  static void* operator new(std::size_t bytes) { return allocate(bytes); }
  static void operator delete(void* block, std::size_t bytes) noexcept { deallocate(block, bytes); }
};

/// Destructors nest only so deep. Deeper ones wait, so a list of any length is freed on a small stack.
struct Disposal {
  static constexpr unsigned deepest = 128;
  unsigned depth = 0;
  bool waiting = false;
};
inline constinit Disposal disposal;
void postpone(const void* object, void (*destroy)(const void*)) noexcept;
void destroy_postponed() noexcept;

template <class T>
[[gnu::noinline]] void dispose(const T* object) noexcept {
  constexpr auto destroy = [](const void* erased) {
    if constexpr (requires { T::destroy(nullptr); }) {
      T::destroy(static_cast<const T*>(erased));
    } else {
      delete static_cast<const T*>(erased);
    }
  };
  const unsigned depth = disposal.depth;
  if (depth == Disposal::deepest) return postpone(object, destroy);
  disposal.depth = depth + 1;
  destroy(object);
  disposal.depth = depth;
  if (disposal.waiting && depth == 0) destroy_postponed();
}

/// A shared pointer to a `Counted`.
template <class T>
class Ref {
 public:
  Ref() = default;
  /// Takes over the reference that a new object starts with.
  explicit Ref(T* fresh) : object_(fresh) {}
  Ref(const Ref& other) : object_(other.object_) {
    if (object_ != nullptr) ++object_->references;
  }
  Ref(Ref&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  Ref& operator=(Ref other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Ref() {
    if (object_ != nullptr && --object_->references == 0) dispose(object_);
  }

  T* get() const { return object_; }
  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }
  explicit operator bool() const { return object_ != nullptr; }

 private:
  T* object_ = nullptr;
};

template <class T>
struct PoolAllocator {
  using value_type = T;
  PoolAllocator() = default;
  template <class U>
  explicit PoolAllocator(const PoolAllocator<U>& /*other*/) {}
  // NOLINTBEGIN(bugprone-sizeof-expression): T may well be a pointer
  T* allocate(std::size_t count) { return static_cast<T*>(detail::allocate(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept {
    detail::deallocate(static_cast<void*>(block), count * sizeof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)
  bool operator==(const PoolAllocator&) const = default;
};

}  // namespace lockstep::detail

namespace lockstep {

/// A vector that counts towards the memory budget of a run.
template <class T>
using Vector = std::vector<T, detail::PoolAllocator<T>>;

}  // namespace lockstep
