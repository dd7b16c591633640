// How ground values of any type are compared and shown.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <ranges>
#include <string>
#include <tuple>
#include <typeinfo>
#include <utility>
#include <variant>
#include <vector>

namespace lockstep::gitree {

class Tree;

/// The trees that two ground values hold in the same places. Only observation can compare those.
using HeldTrees = std::vector<std::pair<Tree, Tree>>;

namespace node {

/// A C++ integer stands for a natural, so that `Ret(0)` reads as in the paper.
template <class T>
concept Integer = std::integral<T> && !std::same_as<T, bool> && !std::same_as<T, char>;

[[noreturn]] void incomparable(const std::type_info& type);
void hold(const Tree& a, const Tree& b, HeldTrees& held);

/// Whether the two are equal but for the trees in them, which are added to `held`.
template <class T>
bool alike(const T& a, const T& b, HeldTrees& held) {
  const auto parts_alike = [&](const auto& x, const auto& y) { return alike(x, y, held); };
  if constexpr (std::same_as<T, Tree>) {
    hold(a, b, held);
    return true;
  } else if constexpr (requires { a.parts(); }) {
    return alike(a.parts(), b.parts(), held);
  } else if constexpr (requires { std::tuple_size<T>::value; }) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return (alike(std::get<I>(a), std::get<I>(b), held) && ...);
    }(std::make_index_sequence<std::tuple_size_v<T>>());
  } else if constexpr (requires { std::variant_size<T>::value; }) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return ((a.index() == I && b.index() == I && alike(std::get<I>(a), std::get<I>(b), held)) || ...);
    }(std::make_index_sequence<std::variant_size_v<T>>());
  } else if constexpr (requires { requires std::same_as<T, std::optional<typename T::value_type>>; }) {
    return a && b ? alike(*a, *b, held) : !a && !b;
  } else if constexpr (std::ranges::range<const T> && !requires { typename T::hasher; }) {
    return std::equal(a.begin(), a.end(), b.begin(), b.end(), parts_alike);
  } else if constexpr (std::equality_comparable<T>) {
    return a == b;
  } else if constexpr (std::is_empty_v<T>) {
    return true;
  } else {
    incomparable(typeid(T));
  }
}

template <class T>
std::string shown(const T& value) {
  if constexpr (requires { value.to_string(); }) {
    return value.to_string();
  } else if constexpr (std::same_as<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::floating_point<T>) {
    return std::to_string(value);
  } else if constexpr (std::same_as<T, char> || std::convertible_to<const T&, std::string_view>) {
    return (std::string("\"") += value) + '"';
  } else {
    return "<ground>";
  }
}

}  // namespace node
}  // namespace lockstep::gitree
