#include "lockstep/support/deep.hpp"

#include <boost/context/fiber.hpp>
#include <boost/context/protected_fixedsize_stack.hpp>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <exception>

#include "lockstep/support/limits.hpp"

// Null unless AddressSanitizer is linked in, which must be told when the stack changes.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::weak]] void __sanitizer_start_switch_fiber(void**, const void*, std::size_t);
extern "C" [[gnu::weak]] void __sanitizer_finish_switch_fiber(void*, const void**, std::size_t*);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace lockstep::detail {
namespace {

constexpr std::size_t segment_bytes = 4 * limits::mebibyte;

constexpr std::size_t headroom = limits::mebibyte / 2;  // for the callees that never ask, GMP above all
constexpr std::size_t most_bytes = 1024 * limits::mebibyte;
constexpr std::size_t most_segments = most_bytes / (segment_bytes - headroom);

constexpr std::size_t most_spare_segments = 4;

namespace context = boost::context;

thread_local std::size_t segments = 0;  // in use

/// Segments that are kept for the next call, since a recursion may cross one boundary many times.
class Spares {
 public:
  Spares() = default;
  Spares(const Spares&) = delete;
  Spares& operator=(const Spares&) = delete;
  ~Spares() {
    while (count_ > 0) context::protected_fixedsize_stack().deallocate(kept_[--count_]);
  }

  /// It has a guard page, so a callee that outgrows the headroom faults, and overwrites nothing.
  context::stack_context take() {
    try {
      return count_ > 0 ? kept_[--count_] : context::protected_fixedsize_stack(segment_bytes).allocate();
    } catch (const std::bad_alloc&) {
      throw LimitExceeded("the nesting exceeds the memory limit of this process");
    }
  }
  void give(context::stack_context& segment) noexcept {
    if (count_ == kept_.size()) return context::protected_fixedsize_stack().deallocate(segment);
    kept_[count_++] = segment;
  }

 private:
  std::array<context::stack_context, most_spare_segments> kept_;
  std::size_t count_ = 0;
};
thread_local Spares spares;

/// What Boost.Context calls a stack allocator, for a segment that is there already.
struct GiveBack {
  static void deallocate(context::stack_context& segment) noexcept { spares.give(segment); }
};

/// No more than a segment's worth is trusted. A limit on the stack's size does not promise that there is memory
/// for it to grow into, and only a segment can be refused without a crash.
std::uintptr_t bottom_of_thread_stack() {
  const auto here = reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0));
  pthread_attr_t attributes;
  void* bottom = nullptr;
  std::size_t bytes = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) {  // without /proc: assume little
    return here - limits::mebibyte;
  }
  pthread_attr_getstack(&attributes, &bottom, &bytes);
  pthread_attr_destroy(&attributes);
  return std::max(reinterpret_cast<std::uintptr_t>(bottom), here - segment_bytes);
}

}  // namespace

void call_with_room(void (*function)(void*), void* argument) {
  if (stack_floor == UINTPTR_MAX) {
    stack_floor = bottom_of_thread_stack() + headroom;
    return function(argument);
  }
  if (segments == most_segments) throw LimitExceeded("the nesting exceeds the stack limit of 1024 MiB");

  const context::stack_context segment = spares.take();
  const char* bottom = static_cast<const char*>(segment.sp) - segment.size;
  const bool sanitized = __sanitizer_finish_switch_fiber != nullptr;
  std::exception_ptr thrown;
  const auto on_segment = [&](context::fiber&& caller) {
    const void* caller_stack = nullptr;
    std::size_t caller_bytes = 0;
    if (sanitized) __sanitizer_finish_switch_fiber(nullptr, &caller_stack, &caller_bytes);
    try {
      function(argument);
    } catch (...) {
      thrown = std::current_exception();
    }
    if (sanitized) __sanitizer_start_switch_fiber(nullptr, caller_stack, caller_bytes);
    return std::move(caller);
  };
  context::fiber callee(std::allocator_arg, context::preallocated(segment.sp, segment.size, segment),
                        GiveBack(), on_segment);

  const auto outer_floor = std::exchange(stack_floor, reinterpret_cast<std::uintptr_t>(bottom) + headroom);
  ++segments;
  void* saved = nullptr;
  if (sanitized) __sanitizer_start_switch_fiber(&saved, bottom, segment.size);
  std::move(callee).resume();
  if (sanitized) __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
  --segments;
  stack_floor = outer_floor;
  if (thrown) std::rethrow_exception(thrown);
}

}  // namespace lockstep::detail
