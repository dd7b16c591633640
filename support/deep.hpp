// Recursion as deep as a term. Wrap the recursive call in `deep`, and it moves to a new segment of
// stack when this one runs low, so recursive definitions stay recursive and cannot overflow.
#pragma once

#include <cstdint>
#include <optional>
#include <type_traits>
#include <utility>

namespace lockstep {
namespace detail {

/// Below this address the stack is nearly spent. It starts at the top, so that the first call measures it.
/// In position-independent code, any other model of thread-local storage makes a call to read it.
[[gnu::tls_model("initial-exec")]] inline constinit thread_local std::uintptr_t stack_floor = UINTPTR_MAX;
void call_with_room(void (*function)(void*), void* argument);

template <class F>
[[gnu::noinline, gnu::cold]] auto call_with_room(F body) {
  if constexpr (std::is_void_v<std::invoke_result_t<F&>>) {
    call_with_room([](void* erased) { (*static_cast<F*>(erased))(); }, &body);
  } else {
    std::optional<std::invoke_result_t<F&>> result;
    auto keep_result = [&] { result.emplace(body()); };
    call_with_room([](void* erased) { (*static_cast<decltype(keep_result)*>(erased))(); }, &keep_result);
    return std::move(*result);
  }
}

}  // namespace detail

/// Returns `body()`. Throws `LimitExceeded` when all segments together pass 1 GiB.
template <class F>
[[gnu::always_inline]] inline auto deep(F body) {
  if (reinterpret_cast<std::uintptr_t>(__builtin_frame_address(0)) < detail::stack_floor) [[unlikely]] {
    return detail::call_with_room(body);
  }
  return body();
}

}  // namespace lockstep
