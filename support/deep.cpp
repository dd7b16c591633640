#include "lockstep/support/deep.hpp"

#include <pthread.h>
#include <ucontext.h>

#include <exception>
#include <memory>

#include "lockstep/support/limits.hpp"

// Null unless AddressSanitizer is linked in, which must be told when the stack changes.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" [[gnu::weak]] void __sanitizer_start_switch_fiber(void**, const void*, std::size_t);
extern "C" [[gnu::weak]] void __sanitizer_finish_switch_fiber(void*, const void**, std::size_t*);
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

namespace lockstep::detail {
namespace {

constexpr std::size_t segment_bytes = 4 * limits::mebibyte;
constexpr std::size_t most_segments = 256;
constexpr std::size_t headroom = limits::mebibyte / 2;  // for the callees that never ask, GMP above all

struct Call {
  void (*function)(void*);
  void* argument;
  std::exception_ptr thrown;
};
thread_local Call* starting = nullptr;
thread_local std::size_t segments = 0;

std::uintptr_t bottom_of_thread_stack() {
  pthread_attr_t attributes;
  void* bottom = nullptr;
  std::size_t bytes = 0;
  if (pthread_getattr_np(pthread_self(), &attributes) != 0) {  // without /proc: assume little
    return reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) - limits::mebibyte;
  }
  pthread_attr_getstack(&attributes, &bottom, &bytes);
  pthread_attr_destroy(&attributes);
  return reinterpret_cast<std::uintptr_t>(bottom);
}

void enter_segment() {
  Call& call = *starting;
  const void* caller_stack = nullptr;
  std::size_t caller_bytes = 0;
  const bool sanitized = __sanitizer_finish_switch_fiber != nullptr;
  if (sanitized) __sanitizer_finish_switch_fiber(nullptr, &caller_stack, &caller_bytes);
  try {
    call.function(call.argument);
  } catch (...) {
    call.thrown = std::current_exception();
  }
  if (sanitized) __sanitizer_start_switch_fiber(nullptr, caller_stack, caller_bytes);
}

}  // namespace

void call_with_room(void (*function)(void*), void* argument) {
  if (stack_floor == UINTPTR_MAX) {
    stack_floor = bottom_of_thread_stack() + headroom;
    return function(argument);
  }
  if (segments == most_segments) throw LimitExceeded("the nesting exceeds the stack limit of 1024 MiB");

  const auto segment = std::make_unique_for_overwrite<std::byte[]>(segment_bytes);  // NOLINT(*-c-arrays)
  Call call{function, argument, nullptr};
  ucontext_t caller;
  ucontext_t callee;
  getcontext(&callee);
  callee.uc_stack = {.ss_sp = segment.get(), .ss_flags = 0, .ss_size = segment_bytes};
  callee.uc_link = &caller;
  makecontext(&callee, enter_segment, 0);

  const auto outer_floor =
      std::exchange(stack_floor, reinterpret_cast<std::uintptr_t>(segment.get()) + headroom);
  starting = &call;
  ++segments;
  void* saved = nullptr;
  const bool sanitized = __sanitizer_finish_switch_fiber != nullptr;
  if (sanitized) __sanitizer_start_switch_fiber(&saved, segment.get(), segment_bytes);
  swapcontext(&caller, &callee);
  if (sanitized) __sanitizer_finish_switch_fiber(saved, nullptr, nullptr);
  --segments;
  starting = nullptr;
  stack_floor = outer_floor;
  if (call.thrown) std::rethrow_exception(call.thrown);
}

}  // namespace lockstep::detail
