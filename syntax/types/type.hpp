// Types: a former applied to types, a variable of a rule or of inference, or a type variable with a name.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "lockstep/support/memory.hpp"
#include "lockstep/syntax/terms/name.hpp"

namespace lockstep {

/// A language may have several grammars of types, such as one of effects. 0 is that of the types of terms.
using Sort = std::uint8_t;

/// The notation of a type former that is more than one symbol.
struct TypeNotation {
  struct List;
  struct Piece {
    enum class Kind : std::uint8_t { literal, argument, binder };
    Kind kind;
    std::string text;
    bool spaced;  // a space comes before it
    Sort sort = 0;
    std::shared_ptr<const List> list{};  // Internal: of an argument that is a list
  };

  /// Such as "cont(_, _)". `<name>` binds a type variable in the last argument: "forall <name>. _".
  explicit TypeNotation(std::string_view text);
  explicit TypeNotation(std::vector<Piece> parts);

  std::vector<Piece> pieces;
  std::vector<Sort> sorts;  // by argument; a binder is an argument too, and comes before the others
  bool binds = false;
};

/// Compared by address: declare each former once, as an `inline constexpr`.
struct TypeFormer {
  /// From tightest to loosest. The three infix forms associate to the right.
  enum class Form : std::uint8_t { atom, prefix, product, sum, arrow, binding };

  std::string_view name;  // on the wire
  Form form = Form::atom;
  std::string_view symbol = name;          // in source
  const TypeNotation* notation = nullptr;  // if given, it stands for the symbol, and decides the arity
  Sort sort = 0;

  constexpr std::size_t arity() const {
    return notation != nullptr ? notation->sorts.size()
                               : std::min<std::size_t>(static_cast<std::size_t>(form), 2);
  }
  /// Whether its first argument is a type variable that it binds in its last.
  constexpr bool binds() const { return notation != nullptr && notation->binds; }
  /// Whether it is written as its two arguments side by side, which associates to the left.
  bool is_application() const {
    return notation != nullptr && notation->pieces.size() == 2 && notation->sorts.size() == 2;
  }
  constexpr Sort sort_of(std::size_t argument) const {
    return notation != nullptr ? notation->sorts[argument] : Sort{0};
  }
  /// Its notation, or else its symbol among its arguments.
  std::vector<TypeNotation::Piece> pieces() const;
  /// How tightly the argument at that one of its `pieces` must bind, to need no parentheses.
  Form form_at(std::span<const TypeNotation::Piece> pieces, std::size_t position) const;
};

class Type {
 public:
  /// No type at all, which tests false.
  Type() = default;
  explicit Type(const TypeFormer& former, Type first = {}, Type second = {});
  Type(const TypeFormer& former, std::span<const Type> arguments);
  static Type variable(std::uint32_t number);
  /// The X of `forall X. X -> X`. Its former is `types::named`.
  static Type named(Name name);

  explicit operator bool() const { return static_cast<bool>(node_); }
  bool is_variable() const { return former() == nullptr; }
  bool is(const TypeFormer& wanted) const { return former() == &wanted; }
  const TypeFormer* former() const;
  std::size_t arity() const;
  const Type& operator[](std::size_t index) const;
  std::span<const Type> arguments() const { return {&(*this)[0], arity()}; }
  std::uint32_t number() const;
  Name name() const { return Name::with_id(number()); }
  /// The number of formers and variables, which saturates.
  std::uint32_t size() const;
  const void* identity() const { return node_.get(); }

  /// The same former with `change(argument)` for each argument.
  template <class F>
  Type map(F&& change) const {
    if (arity() == 0) return *this;
    Vector<Type> changed;
    changed.reserve(arity());
    for (const Type& argument : arguments()) changed.push_back(change(argument));
    return {*former(), changed};
  }

  /// Equality to the letter: the names of bound variables count.
  friend bool operator==(const Type& a, const Type& b);

 private:
  struct Node;
  Type(const TypeFormer* former, std::span<const Type> arguments, std::uint32_t number);
  static bool same_structure(const Type& a, const Type& b);

  detail::Ref<const Node> node_;
};

// The arguments follow the node in memory. There is room for two at least, so a missing one reads as none.
struct Type::Node {
  mutable std::uint32_t references;
  std::uint32_t size;
  const TypeFormer* former;
  std::uint32_t hash;  // for a variable, its number; for a named one, its name
  std::uint32_t arity;

  std::size_t room() const { return std::max<std::size_t>(arity, 2); }
  const Type* arguments() const { return reinterpret_cast<const Type*>(this + 1); }
  static void destroy(const Node* node) noexcept {
    for (const Type& argument : std::span(node->arguments(), node->arity)) argument.~Type();
    detail::deallocate(const_cast<Node*>(node), sizeof(Node) + (node->room() * sizeof(Type)));
  }
};

inline const TypeFormer* Type::former() const { return node_->former; }
inline std::size_t Type::arity() const { return node_->arity; }
inline const Type& Type::operator[](std::size_t index) const { return node_->arguments()[index]; }
inline std::uint32_t Type::number() const { return node_->hash; }
inline std::uint32_t Type::size() const { return node_->size; }
inline bool operator==(const Type& a, const Type& b) {
  return a.identity() == b.identity() ||
         (a && b && a.node_->hash == b.node_->hash && Type::same_structure(a, b));
}

namespace types {
inline constexpr TypeFormer nat{"nat"};
/// See `Type::named`.
inline constexpr TypeFormer named{"var"};
/// The annotations of a term that has more than one. It takes any number of arguments.
inline constexpr TypeFormer several{"several"};
}  // namespace types

/// Extends `assignment`, which is indexed by the numbers of the pattern's variables and has none where one is
/// open, so that `pattern` becomes `type`. After a failure it may be partly extended.
template <class Types>
bool match(const Type& pattern, const Type& type, Types& assignment) {
  if (pattern.is_variable()) {
    Type& assigned = assignment[pattern.number()];
    if (assigned) return assigned == type;
    assigned = type;
    return true;
  }
  if (pattern.former() != type.former() || pattern.arity() != type.arity()) return false;
  for (std::size_t i = 0; i < pattern.arity(); ++i) {
    if (!match(pattern[i], type[i], assignment)) return false;
  }
  return true;
}

/// The pattern under `assignment`, which takes `fill(number)` for each open variable, from left to right.
template <class Types, class F>
Type filled(const Type& pattern, Types& assignment, const F& fill) {
  if (!pattern.is_variable())
    return pattern.map([&](const Type& part) { return filled(part, assignment, fill); });
  Type& assigned = assignment[pattern.number()];
  if (!assigned) assigned = fill(pattern.number());
  return assigned;
}

}  // namespace lockstep
