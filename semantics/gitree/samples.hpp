// Values of any ground type, made up to call functions on. Two functions can be compared only by such calls.
#pragma once

#include <cstdint>

#include "lockstep/semantics/gitree/ground.hpp"
#include "lockstep/support/nat.hpp"

namespace lockstep::gitree::node {

/// Thrown for a type of which no valid value can be made up: a pointer, say, or a class with an invariant.
struct NoSample : std::exception {};

/// The value with the number `n`, where 0 is the simplest. A type may give its own, as `static T sample(n)`.
template <class T>
T sample(std::uint64_t n);

/// Ret n. It is a template only because `Tree` is not complete yet.
template <std::same_as<Tree> T>
T numbered(std::uint64_t n);

/// The number of a value's part. It never grows, so that a sample of a recursive type is finite.
constexpr std::uint64_t part_of(std::uint64_t n, std::size_t index) { return n - (index % (n + 1)); }

/// Initialises a field of any type.
struct AnyField {
  std::uint64_t n;
  template <class T>
  operator T() const {  // NOLINT(*-explicit-*): that is its purpose
    return sample<T>(n);
  }
};

// GCC warns of each field, such as an optional, whose own constructor takes an `AnyField`. Either way will do.
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wconversion"
/// An aggregate, with as many fields as it takes.
template <class T, std::size_t... I>
T sample_fields(std::uint64_t n, std::index_sequence<I...> /*fields*/) {
  constexpr std::size_t most_fields = 12;
  if constexpr (sizeof...(I) > most_fields) {
    throw NoSample();
  } else if constexpr (requires { T{AnyField{I}..., AnyField{}}; } || !requires { T{AnyField{I}...}; }) {
    return sample_fields<T>(n, std::make_index_sequence<sizeof...(I) + 1>());
  } else {
    return T{AnyField{part_of(n, I)}...};
  }
}
#pragma GCC diagnostic pop

template <class T>
T sample(std::uint64_t n) {
  if constexpr (requires { requires std::same_as<decltype(T::sample(n)), T>; }) {
    return T::sample(n);
  } else if constexpr (std::same_as<T, Tree>) {
    return numbered<T>(n);
  } else if constexpr (std::same_as<T, bool> || (std::is_enum_v<T> && !std::is_convertible_v<T, int>)) {
    return static_cast<T>(n % 2);
  } else if constexpr (std::same_as<T, char>) {
    return static_cast<char>('a' + (n % 26));
  } else if constexpr (std::is_arithmetic_v<T> || std::same_as<T, Nat>) {
    return static_cast<T>(n);
  } else if constexpr (std::is_enum_v<T> || (std::is_empty_v<T> && std::is_default_constructible_v<T>)) {
    return T();
  } else if constexpr (is_a<T, std::optional>) {
    return n == 0 ? T() : T(sample<typename T::value_type>(n - 1));
  } else if constexpr (is_a<T, std::pair> || is_a<T, std::tuple>) {
    return [n]<std::size_t... I>(std::index_sequence<I...>) {
      return T(sample<std::remove_const_t<std::tuple_element_t<I, T>>>(part_of(n, I))...);
    }(std::make_index_sequence<std::tuple_size_v<T>>());
  } else if constexpr (is_a<T, std::variant>) {
    return [n]<std::size_t... I>(std::index_sequence<I...>) {
      std::optional<T> one;
      ((n % sizeof...(I) == I
            ? void(one.emplace(std::in_place_index<I>, sample<std::variant_alternative_t<I, T>>(n / 2)))
            : void()),
       ...);
      return *std::move(one);
    }(std::make_index_sequence<std::variant_size_v<T>>());
  } else if constexpr (is_a<T, std::vector> || is_a<T, std::basic_string>) {
    T elements;
    for (std::uint64_t i = 0; i < std::min<std::uint64_t>(n, 3); ++i)
      elements.push_back(sample<typename T::value_type>((n - 1 - i) / 2));
    return elements;
  } else if constexpr (std::is_aggregate_v<T> && !std::is_union_v<T>) {
    return sample_fields<T>(n, std::index_sequence<>());
  } else {
    throw NoSample();
  }
}

}  // namespace lockstep::gitree::node
