#include "lockstep/semantics/gitree/tree.hpp"

#include <cxxabi.h>
#include <fmt/format.h>

#include <memory>

#include "lockstep/semantics/gitree/cursor.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep::gitree {
namespace node {
namespace {

/// A tree under a whole stack of homomorphisms.
struct Suspended final : Base {
  Tree head;
  Tree pending;
  Suspended(Tree inner, Tree stack)
      : Base(inner.kind(), Shape::under_many), head(std::move(inner)), pending(std::move(stack)) {}
};

struct Unknown final : AnyGround {
  mutable std::vector<Asked> asked;
  Unknown() : AnyGround(typeid(Unknown)) {}
  bool equals(const Tree& other, HeldTrees& /*held*/) const override { return of(other) == this; }
  std::string to_string() const override { return "<a value of a new type>"; }
};

const Unknown* as_unknown(const Base* node) {
  const bool is_one = node != nullptr && node->kind == Kind::ret &&
                      static_cast<const AnyGround*>(node)->type == &typeid(Unknown);
  return is_one ? static_cast<const Unknown*>(node) : nullptr;
}

Pending* as_cell(const Tree& stack) { return static_cast<Pending*>(Base::of(stack)); }

/// A stack as one cell of another. Its result may be unsettled, which only a cursor ever sees.
Tree nest(Tree stack, Tree below) {
  const auto apply_innermost = [stack = std::move(stack)](Tree value) {
    const Pending* first = as_cell(stack);
    Tree result = deep([&] { return first->apply(std::move(value)); });
    return Base::is_small(first->link) ? result : Base::own(new Suspended(std::move(result), first->link));
  };
  return make<Pending>(apply_innermost, std::move(below));
}

const Visible& visible_head(const Tree& tree) {
  if (tree.kind() != Kind::vis) wrong_kind(tree, "Vis");
  const Base* node = Base::of(tree);
  while (node->shape != Shape::plain) {
    node = Base::of(node->shape == Shape::under_one ? static_cast<const Pending*>(node)->link
                                                    : static_cast<const Suspended*>(node)->head);
  }
  return static_cast<const Visible&>(*node);
}

Tree advanced(const Tree& tree, Tree answer) {
  Cursor cursor(tree);
  cursor.advance(std::move(answer));
  return cursor.tree();
}

}  // namespace

void wrong_kind(const Tree& tree, std::string_view wanted) {
  if (wanted == "Fun") ask_for_function(tree);
  throw std::logic_error(fmt::format("the tree {} is no {}", tree.to_string(), wanted));
}

std::string name_of(const std::type_info& type) {
  const std::unique_ptr<char, void (*)(void*)> name(abi::__cxa_demangle(type.name(), nullptr, nullptr, nullptr),
                                                    std::free);
  return name ? name.get() : type.name();
}

Tree unknown() { return Base::own(new Unknown); }

std::span<const Asked> asked_of(const Tree& value) {
  const Unknown* unknown = as_unknown(Base::of(value));
  return unknown != nullptr ? unknown->asked : std::span<const Asked>();
}

void ask(const Base* value, const Asked& asked) {
  const Unknown* unknown = as_unknown(value);
  const auto is_it = [&](const Asked& before) { return *before.type == *asked.type; };
  if (unknown != nullptr && std::ranges::none_of(unknown->asked, is_it)) unknown->asked.push_back(asked);
}

void ask_for_function(const Tree& value) { ask(Base::of(value), {&typeid(Tree), nullptr, false}); }

void hold(const Tree& a, const Tree& b, HeldTrees& held) { held.emplace_back(a, b); }

// Moves the outermost homomorphisms of a head that others may share onto the stack.
void Cursor::unwrap() {
  const Tree outer = std::move(head_);
  if (Base::of(outer)->shape == Shape::under_one) {
    head_ = as_cell(outer)->link;
    pending_ = make<Pending>([outer](Tree value) { return as_cell(outer)->apply(std::move(value)); }, pending_);
    return;
  }
  const auto& suspended = static_cast<const Suspended&>(*Base::of(outer));
  head_ = suspended.head;
  pending_ = Base::is_small(pending_) ? suspended.pending : nest(suspended.pending, pending_);
}

void Cursor::settle() {
  for (;;) {
    const Base* node = Base::of(head_);
    if (node != nullptr && node->shape == Shape::under_one && node->references == 1) {
      // Nobody else can see this node, so it becomes the stack's cell itself.
      Tree inner = std::exchange(as_cell(head_)->link, std::move(pending_));
      pending_ = std::exchange(head_, std::move(inner));
    } else if (node != nullptr && node->shape != Shape::plain) {
      unwrap();
    } else if (head_.is_value() && !Base::is_small(pending_)) {
      const Tree cell = std::exchange(pending_, as_cell(pending_)->link);
      head_ = as_cell(cell)->apply(std::move(head_));
    } else {
      if (head_.kind() == Kind::err) pending_ = {};
      return;
    }
  }
}

Tree Cursor::tree() const {
  return Base::is_small(pending_) ? head_ : Base::own(new Suspended(head_, pending_));
}

}  // namespace node

Incomparable::Incomparable(const std::type_info& type)
    : std::logic_error(fmt::format(
          "to compare values of the type {}, give it == or, if it holds trees, parts()", node::name_of(type))) {
}

Error Tree::error() const {
  if (kind() != Kind::err) node::wrong_kind(*this, "Err");
  return static_cast<const node::Failure*>(node::Base::of(*this))->error;
}

Tree Tree::next() const {
  if (kind() != Kind::tau) node::wrong_kind(*this, "Tau");
  return node::advanced(*this, {});
}

const OperationName& Tree::operation() const { return *node::visible_head(*this).operation; }
const Tree& Tree::input() const { return node::visible_head(*this).input; }

Tree Tree::resume(Tree answer) const {
  if (kind() != Kind::vis) node::wrong_kind(*this, "Vis");
  return node::advanced(*this, std::move(answer));
}

bool Tree::same_ground(const Tree& other, HeldTrees& held) const {
  if (node::Base::is_small(*this)) return word_ == other.word_;
  return kind() == Kind::ret && static_cast<const node::AnyGround*>(node::Base::of(*this))->equals(other, held);
}

std::string Tree::to_string() const {
  if (const auto n = ground<Nat>()) return "Ret " + n->to_string();
  switch (kind()) {
    case Kind::ret: return "Ret " + static_cast<const node::AnyGround*>(node::Base::of(*this))->to_string();
    case Kind::fun: return "Fun";
    case Kind::err: return fmt::format("Err {}", error().name);
    case Kind::tau: return "Tau";
    default: return fmt::format("Vis {}", operation().name());
  }
}

}  // namespace lockstep::gitree
