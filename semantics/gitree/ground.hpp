// How ground values of any type are compared and shown.
#pragma once

#include <algorithm>
#include <concepts>
#include <optional>
#include <ranges>
#include <stdexcept>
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

/// Thrown on comparing two values of a type that has neither `==` nor `parts()`.
class Incomparable : public std::logic_error {
 public:
  explicit Incomparable(const std::type_info& type);
};

namespace node {

/// A C++ integer stands for a natural, so that `Ret(0)` reads as in the paper.
template <class T>
concept Integer = std::integral<T> && !std::same_as<T, bool> && !std::same_as<T, char>;

template <class T, template <class...> class Template>
inline constexpr bool is_a = false;
template <template <class...> class Template, class... Arguments>
inline constexpr bool is_a<Template<Arguments...>, Template> = true;

/// The type as it is written in C++.
std::string name_of(const std::type_info& type);
void hold(const Tree& a, const Tree& b, HeldTrees& held);

/// Whether the two are equal but for the trees in them, which are added to `held`.
template <class T>
bool alike(const T& a, const T& b, HeldTrees& held);

template <class T>
bool alike_in_order(const T& a, const T& b, HeldTrees& held) {
  auto x = std::ranges::begin(a);
  auto y = std::ranges::begin(b);
  for (; x != std::ranges::end(a) && y != std::ranges::end(b); ++x, ++y) {
    if (!alike<std::ranges::range_value_t<const T>>(*x, *y, held)) return false;
  }
  return x == std::ranges::end(a) && y == std::ranges::end(b);
}

/// For hashed sets and maps, whose order means nothing.
template <class T>
bool alike_by_key(const T& a, const T& b, HeldTrees& held) {
  return a.size() == b.size() && std::ranges::all_of(a, [&](const auto& entry) -> bool {
           if constexpr (requires { typename T::mapped_type; }) {
             if (a.count(entry.first) > 1) throw Incomparable(typeid(T));
             const auto counterpart = b.find(entry.first);
             return counterpart != b.end() && alike(entry.second, counterpart->second, held);
           } else {
             return a.count(entry) == b.count(entry);
           }
         });
}

/// What a `std::stack` or a queue holds, in the order in which it would give it.
template <class T>
auto drained(T adaptor) {
  std::vector<typename T::value_type> elements;
  for (; !adaptor.empty(); adaptor.pop()) {
    if constexpr (requires { adaptor.top(); }) {
      elements.push_back(adaptor.top());
    } else {
      elements.push_back(adaptor.front());
    }
  }
  return elements;
}

template <class T>
bool alike(const T& a, const T& b, HeldTrees& held) {
  if constexpr (std::same_as<T, Tree>) {
    hold(a, b, held);
    return true;
  } else if constexpr (requires { a.parts(); }) {
    return alike(a.parts(), b.parts(), held);
  } else if constexpr (is_a<T, std::tuple> || is_a<T, std::pair>) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return (alike(std::get<I>(a), std::get<I>(b), held) && ...);
    }(std::make_index_sequence<std::tuple_size_v<T>>());
  } else if constexpr (is_a<T, std::variant>) {
    return [&]<std::size_t... I>(std::index_sequence<I...>) {
      return ((a.index() == I && b.index() == I && alike(std::get<I>(a), std::get<I>(b), held)) || ...);
    }(std::make_index_sequence<std::variant_size_v<T>>());
  } else if constexpr (is_a<T, std::optional>) {
    return a && b ? alike(*a, *b, held) : !a && !b;
  } else if constexpr (requires {
                         typename T::hasher;
                         a.bucket_count();
                       }) {
    return alike_by_key(a, b, held);
  } else if constexpr (requires(T copy) {
                         typename T::container_type;
                         copy.pop();
                       }) {
    return alike(drained(a), drained(b), held);
  } else if constexpr (requires { requires !std::same_as<std::ranges::range_value_t<const T>, T>; }) {
    return alike_in_order(a, b, held);
  } else if constexpr (std::equality_comparable<T>) {
    return a == b;
  } else if constexpr (std::is_empty_v<T>) {
    return true;
  } else {
    throw Incomparable(typeid(T));
  }
}

template <class T>
std::string shown(const T& value) {
  if constexpr (requires { std::string(value.to_string()); }) {
    return std::string(value.to_string());
  } else if constexpr (std::same_as<T, bool>) {
    return value ? "true" : "false";
  } else if constexpr (std::floating_point<T> || Integer<T>) {
    return std::to_string(value);
  } else if constexpr (std::same_as<T, char> || std::convertible_to<const T&, std::string_view>) {
    return (std::string("\"") += value) + '"';
  } else {
    return "<ground>";
  }
}

}  // namespace node
}  // namespace lockstep::gitree
