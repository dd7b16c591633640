// Types: a former applied to at most two types, or a variable.
#pragma once

#include <string>
#include <string_view>

#include "lockstep/support/memory.hpp"

namespace lockstep {

/// Compared by address: declare each former once, as an `inline constexpr`.
struct TypeFormer {
  /// From tightest to loosest. The three infix forms associate to the right.
  enum class Form : std::uint8_t { atom, prefix, product, sum, arrow };

  std::string_view name;  // on the wire
  Form form = Form::atom;
  std::string_view symbol = name;  // in source

  constexpr std::size_t arity() const { return std::min<std::size_t>(static_cast<std::size_t>(form), 2); }
};

class Type {
 public:
  /// No type at all, which tests false.
  Type() = default;
  explicit Type(const TypeFormer& former, Type first = {}, Type second = {});
  static Type variable(std::uint32_t number);

  explicit operator bool() const { return static_cast<bool>(node_); }
  bool is_variable() const { return former() == nullptr; }
  bool is(const TypeFormer& wanted) const { return former() == &wanted; }
  const TypeFormer* former() const;
  std::size_t arity() const { return is_variable() ? 0 : former()->arity(); }
  const Type& operator[](std::size_t index) const;
  std::uint32_t number() const;
  /// The number of formers and variables, which saturates.
  std::uint32_t size() const;
  const void* identity() const { return node_.get(); }

  friend bool operator==(const Type& a, const Type& b);

 private:
  struct Node;
  static bool same_structure(const Type& a, const Type& b);
  detail::Ref<const Node> node_;
};

struct Type::Node : detail::Counted {
  std::uint32_t size;
  const TypeFormer* former;
  std::uint64_t hash;  // for a variable, its number
  std::array<Type, 2> arguments;
};

inline const TypeFormer* Type::former() const { return node_->former; }
inline const Type& Type::operator[](std::size_t index) const { return node_->arguments[index]; }
inline std::uint32_t Type::number() const { return static_cast<std::uint32_t>(node_->hash); }
inline std::uint32_t Type::size() const { return node_->size; }

inline bool operator==(const Type& a, const Type& b) {
  return a.identity() == b.identity() ||
         (a && b && a.node_->hash == b.node_->hash && Type::same_structure(a, b));
}

namespace types {
inline constexpr TypeFormer nat{"nat"};
}  // namespace types

}  // namespace lockstep
