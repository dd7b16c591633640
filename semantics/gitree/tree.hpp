// Guarded interaction trees (section 3 of the paper):
//
//   IT ::= Ret a | Fun ▷(IT → IT) | Err e | Tau ▷IT | Vis op x (y → ▷IT)
//
// A later ▷ is a host closure that has not been called. Trees are immutable, and a closure may be called
// any number of times. Ground types and operations are open: any copyable type will do for either, except that
// an integer is a `Nat`. To be compared, a ground type needs `==`; or, if it holds trees, a member such as
// `auto parts() const { return std::tie(head, tail); }`. Standard tuples, variants and sequences need neither.
#pragma once

#include <bit>
#include <concepts>
#include <typeinfo>

#include "lockstep/semantics/gitree/samples.hpp"
#include "lockstep/syntax/runs/run.hpp"

namespace lockstep::gitree {

/// The ground value ().
struct Unit {
  bool operator==(const Unit&) const = default;
  static std::string to_string() { return "()"; }
};

/// The name of an operation. Compared by address: declare each `Operation` once, as an `inline const`.
class OperationName {
 public:
  explicit OperationName(std::string_view name) : name_(name), id_(made++) {}
  OperationName(const OperationName&) = delete;
  OperationName& operator=(const OperationName&) = delete;
  std::string_view name() const { return name_; }
  std::size_t id() const { return id_; }

 private:
  static inline constinit std::size_t made = 0;
  std::string_view name_;
  std::size_t id_;
};

/// An operation with the arities `In` and `Out`. Either may be `Tree`, or hold trees.
template <class In, class Out>
struct Operation : OperationName {
  using OperationName::OperationName;
};

enum class Kind : std::uint8_t { ret, fun, err, tau, vis };

namespace node {
struct Base;
}  // namespace node

class Tree {
 public:
  /// Ret 0.
  Tree() = default;
  Tree(const Tree& other);
  Tree(Tree&& other) noexcept : word_(std::exchange(other.word_, 1)) {}
  Tree& operator=(Tree other) noexcept {
    std::swap(word_, other.word_);
    return *this;
  }
  ~Tree();

  Kind kind() const;
  bool is_value() const { return kind() <= Kind::fun; }

  // Case analysis. Each of these but the first is for one kind of tree, and throws `std::logic_error` on
  // another.

  /// a, if this is Ret a and a is a `T`.
  template <class T>
  std::optional<T> ground() const;
  /// f(argument), for Fun f. It takes no tick, so use it only under a later, as `APP` does.
  Tree call(Tree argument) const;
  /// e, for Err e.
  Error error() const;
  /// α, for Tau α.
  Tree next() const;
  /// The parts of Vis op x k. `input` and `resume` carry a ground value as its `Ret`, and a tree as itself.
  const OperationName& operation() const;
  const Tree& input() const;
  Tree resume(Tree answer) const;

  /// Whether both are `Ret` of one value, but for the trees in it, which are added to `held`.
  /// Throws `Incomparable` for a type that cannot be compared.
  bool same_ground(const Tree& other, HeldTrees& held) const;
  /// Whether one is a copy of the other. Trees that are not may still be equal.
  bool is_identical_to(const Tree& other) const { return word_ == other.word_; }
  /// The head: "Ret 7", "Fun", "Err runtime", "Tau" or "Vis input".
  std::string to_string() const;

 private:
  friend node::Base;
  std::uintptr_t word_ = 1;  // 2n + 1 for Ret of a small natural n, or else the address of a node
};

/// The representation, which is no part of the interface.
namespace node {

/// A Tau or Vis under homomorphisms is not rebuilt at each tick. They wait beside it: see cursor.hpp.
enum class Shape : std::uint8_t { plain, under_one, under_many };

struct Base : detail::Counted {
  Kind kind;
  Shape shape;

  explicit Base(Kind head, Shape form = Shape::plain) : kind(head), shape(form) {}
  virtual ~Base() = default;
  /// The closure: a function, a later, a continuation, or what a homomorphism does to a value.
  virtual Tree apply(Tree argument) const { return argument; }

  static Base* of(const Tree& tree) { return is_small(tree) ? nullptr : std::bit_cast<Base*>(tree.word_); }
  static bool is_small(const Tree& tree) { return (tree.word_ & 1U) != 0; }
  static std::uint64_t small(const Tree& tree) { return tree.word_ >> 1U; }
  static Tree of_small(std::uint64_t n) { return with_word((n << 1U) | 1U); }
  static Tree own(Base* fresh) { return with_word(std::bit_cast<std::uintptr_t>(fresh)); }
  Tree share() const {
    ++references;
    return own(const_cast<Base*>(this));
  }

 private:
  static Tree with_word(std::uintptr_t word) {
    Tree tree;
    tree.word_ = word;
    return tree;
  }
};

struct AnyGround : Base {
  const std::type_info* type;
  explicit AnyGround(const std::type_info& held) : Base(Kind::ret), type(&held) {}
  virtual bool equals(const Tree& other, HeldTrees& held) const = 0;
  virtual std::string to_string() const = 0;
};

template <class T>
struct Ground final : AnyGround {
  T value;
  explicit Ground(T held) : AnyGround(typeid(T)), value(std::move(held)) {}
  bool equals(const Tree& other, HeldTrees& held) const override {
    const std::optional<T> counterpart = other.ground<T>();
    return counterpart && alike(value, *counterpart, held);
  }
  std::string to_string() const override { return shown(value); }
};

struct Failure final : Base {
  Error error;
  explicit Failure(Error which) : Base(Kind::err), error(which) {}
};

struct Visible : Base {
  const OperationName* operation;
  Tree input;
  Visible(const OperationName& op, Tree x) : Base(Kind::vis), operation(&op), input(std::move(x)) {}
};

/// A homomorphism around the tree `link`. As a cell of a `Cursor`'s stack, `link` is the next cell.
struct Pending : Base {
  Tree link;
  explicit Pending(Tree inner) : Base(inner.kind(), Shape::under_one), link(std::move(inner)) {}
};

/// A `Node` whose closure is `F`, which may ask for the node itself.
template <class Node, class F>
struct Closure final : Node {
  F closure;
  template <class... Parts>
  explicit Closure(F body, Parts&&... parts) : Node(std::forward<Parts>(parts)...), closure(std::move(body)) {}
  Tree apply(Tree argument) const override {
    if constexpr (std::invocable<const F&>) {
      return closure();
    } else if constexpr (std::invocable<const F&, Tree, Tree>) {
      return closure(this->share(), std::move(argument));
    } else {
      return closure(std::move(argument));
    }
  }
};

template <class Node, class F, class... Parts>
Tree make(F closure, Parts&&... parts) {
  return Base::own(new Closure<Node, F>(std::move(closure), std::forward<Parts>(parts)...));
}

[[noreturn]] void wrong_kind(const Tree& tree, std::string_view wanted);

// A tree has no type that says what its function takes. So an observer calls the function on a value of no
// type, which notes each type that it is asked to be.

struct Asked {
  const std::type_info* type;
  Tree (*sample)(std::uint64_t);  // null when a function was asked for
  bool is_record;                 // its samples are made up field by field
};
Tree unknown();
std::span<const Asked> asked_of(const Tree& value);
/// These do nothing to any other value.
[[gnu::cold]] void ask(const Base* value, const Asked& asked);
[[gnu::cold]] void ask_for_function(const Tree& value);

template <class T>
Tree sample_tree(std::uint64_t n);
template <class T>
concept SamplesItself = requires { T::sample(0); };
template <class T>
inline constexpr Asked asked_for{&typeid(T), sample_tree<T>,
                                 std::is_aggregate_v<T> && !std::is_empty_v<T> && !SamplesItself<T>};

/// `Tree::ground` for a node. It is apart, so that the case of a small number is always inlined.
template <class T>
std::optional<T> boxed(const Base* base) {
  if (base->kind != Kind::ret) return {};
  if (*static_cast<const AnyGround*>(base)->type != typeid(T)) {
    ask(base, asked_for<T>);
    return {};
  }
  return static_cast<const Ground<T>*>(base)->value;
}

}  // namespace node

inline Tree::Tree(const Tree& other) : word_(other.word_) {
  if (!node::Base::is_small(*this)) ++std::bit_cast<node::Base*>(word_)->references;
}

inline Tree::~Tree() {
  if (node::Base::is_small(*this)) return;
  const auto* base = std::bit_cast<node::Base*>(word_);
  if (--base->references == 0) detail::dispose(base);
}

inline Kind Tree::kind() const {
  return node::Base::is_small(*this) ? Kind::ret : std::bit_cast<node::Base*>(word_)->kind;
}

inline Tree Tree::call(Tree argument) const {
  if (kind() != Kind::fun) node::wrong_kind(*this, "Fun");
  return std::bit_cast<node::Base*>(word_)->apply(std::move(argument));
}

template <class T>
[[gnu::always_inline]] inline std::optional<T> Tree::ground() const {
  static_assert(!node::Integer<T>, "a ground number is a Nat: wrap any other kind in a struct");
  if (node::Base::is_small(*this)) {
    if constexpr (std::same_as<T, Nat>) return Nat(node::Base::small(*this));
    return {};
  }
  return node::boxed<T>(std::bit_cast<node::Base*>(word_));
}

// The constructors. A closure returns a tree, or anything that converts to one.

inline Tree Ret(Nat n) {
  return n.is_small() ? node::Base::of_small(n.low_word())
                      : node::Base::own(new node::Ground<Nat>(std::move(n)));
}

/// Throws `std::invalid_argument` below 0.
template <node::Integer T>
Tree Ret(T n) {
  if (std::cmp_less(n, 0)) throw std::invalid_argument("Ret of a negative number, which is no natural");
  return Ret(Nat(static_cast<std::uint64_t>(n)));
}

template <class T>
  requires(!node::Integer<T> && !std::same_as<T, Nat> && !std::convertible_to<T, Tree>)
Tree Ret(T value) {
  return node::Base::own(new node::Ground<T>(std::move(value)));
}

template <std::invocable<Tree> F>
Tree Fun(F function) {
  return node::make<node::Base>(std::move(function), Kind::fun);
}

inline Tree Err(Error error) { return node::Base::own(new node::Failure(error)); }

template <std::invocable F>
Tree Tau(F later) {
  return node::make<node::Base>(std::move(later), Kind::tau);
}

inline Tree Tick(Tree tree) {
  return Tau([tree = std::move(tree)] { return tree; });
}

/// An input or an answer of an operation, carried as a tree.
template <class T>
Tree pack(T value) {
  if constexpr (std::same_as<T, Tree>) {
    return value;
  } else {
    return Ret(std::move(value));
  }
}

template <std::same_as<Tree> T>
T node::numbered(std::uint64_t n) {
  return Ret(n);
}

template <class T>
Tree node::sample_tree(std::uint64_t n) {
  return pack(sample<T>(n));
}

template <class T>
T unpack(const Tree& carrier) {
  if constexpr (std::same_as<T, Tree>) {
    return carrier;
  } else {
    std::optional<T> value = carrier.ground<T>();
    if (!value) node::wrong_kind(carrier, "value of the operation's arity");
    return *std::move(value);
  }
}

template <class In, class Out, std::invocable<Out> K>
Tree Vis(const Operation<In, Out>& op, std::type_identity_t<In> input, K continuation) {
  auto resume = [k = std::move(continuation)](const Tree& answer) { return k(unpack<Out>(answer)); };
  return node::make<node::Visible>(std::move(resume), op, pack<In>(std::move(input)));
}

/// The same for any operation, with the input and the answer carried as trees, as `match` gives them.
template <std::invocable<Tree> K>
Tree AnyVis(const OperationName& op, Tree input, K continuation) {
  return node::make<node::Visible>(std::move(continuation), op, std::move(input));
}

/// Case analysis: on_ret(tree), on_fun(f), on_err(e), on_tau(later) or on_vis(op, x, k).
template <class OnRet, class OnFun, class OnErr, class OnTau, class OnVis>
auto match(const Tree& tree, const OnRet& on_ret, const OnFun& on_fun, const OnErr& on_err, const OnTau& on_tau,
           const OnVis& on_vis) {
  switch (tree.kind()) {
    case Kind::ret: return on_ret(tree);
    case Kind::fun: return on_fun([tree](Tree argument) { return tree.call(std::move(argument)); });
    case Kind::err: return on_err(tree.error());
    case Kind::tau: return on_tau([tree] { return tree.next(); });
    default:
      return on_vis(tree.operation(), tree.input(), [tree](Tree y) { return tree.resume(std::move(y)); });
  }
}

}  // namespace lockstep::gitree
