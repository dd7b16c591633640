// The paper's operations on trees (sections 3.2 and 8.1), under its names.
// Every one passes an error on unchanged, and is a homomorphism in what it runs first.
#pragma once

#include <functional>

#include "lockstep/semantics/gitree/tree.hpp"

namespace lockstep::gitree {

/// A tree, or something that converts to one and is converted only when it is needed, such as a denotation.
template <class T>
concept Delayed = std::convertible_to<const T&, Tree>;

/// Delays `build()`, at no cost in ticks.
template <std::invocable F>
struct Lazy {
  F build;
  operator Tree() const { return build(); }  // NOLINT(*-explicit-*): that is its purpose
};
template <class F>
Lazy(F) -> Lazy<F>;

/// Runs α to a value v, and goes on with f(v).
template <std::invocable<Tree> F>
Tree get_val(Tree alpha, F f) {
  if (alpha.is_value()) return f(std::move(alpha));
  if (alpha.kind() == Kind::err) return alpha;
  return node::make<node::Pending>(std::move(f), std::move(alpha));
}

/// LET x = α IN body(x)
template <std::invocable<Tree> F>
Tree LET(Tree alpha, F body) {
  return get_val(std::move(alpha), std::move(body));
}

/// f is given the value `Fun g` itself.
template <std::invocable<Tree> F>
Tree get_fun(Tree alpha, F f) {
  return get_val(std::move(alpha), [f = std::move(f)](Tree&& v) -> Tree {
    if (v.kind() == Kind::fun) return f(std::move(v));
    node::ask_for_function(v);
    return Err(errors::runtime);
  });
}

template <class T, std::invocable<T> F>
Tree get_ret(Tree alpha, F f) {
  return get_val(std::move(alpha), [f = std::move(f)](const Tree& v) -> Tree {
    std::optional<T> ground = v.ground<T>();
    if (!ground) return Err(errors::runtime);
    return f(*std::move(ground));
  });
}

template <std::invocable<Nat> F>
Tree get_nat(Tree alpha, F f) {
  return get_ret<Nat>(std::move(alpha), std::move(f));
}

/// APP_lazy(Fun g, β) = Tick(g β): call by name.
inline Tree APP_lazy(Tree alpha, Tree beta) {
  return get_fun(std::move(alpha), [beta = std::move(beta)](Tree g) {
    return Tau([g = std::move(g), beta] { return g.call(beta); });
  });
}

/// Call by value: β runs first, then α.
template <Delayed A>
Tree APP(A alpha, Tree beta) {
  return get_val(std::move(beta), [alpha = std::move(alpha)](Tree v) { return APP_lazy(alpha, std::move(v)); });
}

/// `yes` when α gives a number above 0, `no` when it gives 0.
template <Delayed Yes, Delayed No>
Tree IF(Tree alpha, Yes yes, No no) {
  return get_nat(std::move(alpha), [yes = std::move(yes), no = std::move(no)](const Nat& n) -> Tree {
    if (n > 0) return yes;
    return no;
  });
}

/// β runs to a value, then α, and only then are the two looked at.
template <std::invocable<Nat, Nat> Op, Delayed A>
Tree NATOP(Op op, A alpha, Tree beta) {
  return get_val(std::move(beta), [op, alpha = std::move(alpha)](Tree right) {
    return get_val(alpha, [op, right = std::move(right)](const Tree& left) {
      const std::optional<Nat> m = left.ground<Nat>();
      const std::optional<Nat> n = right.ground<Nat>();
      return m && n ? Ret(Nat(op(*m, *n))) : Err(errors::runtime);
    });
  });
}

/// α; β
template <Delayed B>
Tree SEQ(Tree alpha, B beta) {
  return get_val(std::move(alpha), [beta = std::move(beta)](const Tree& /*value*/) -> Tree { return beta; });
}

/// ▷IT. Call it only under a `Tau`, a `Fun` or the continuation of a `Vis`.
using Later = std::function<Tree()>;

/// The guarded fixed point: fix(f) = f(Next(fix(f))).
template <std::invocable<Later> F>
Tree fix(const F& f) {
  return f(Later([f] { return fix(f); }));
}

/// Rec(f) = fix(λself. Fun(λx. f(self, x))), without building the function anew at each call.
template <std::invocable<Tree, Tree> F>
Tree Rec(F f) {
  return node::make<node::Base>(std::move(f), Kind::fun);
}

/// WHILE α DO β = IF(α, β; Tick(WHILE α DO β), Ret ())
inline Tree WHILE(const Tree& alpha, const Tree& beta) {
  return fix([=](Later loop) { return IF(alpha, SEQ(beta, Tau(std::move(loop))), Ret(Unit())); });
}

/// (α, β) = LET y = β IN LET x = α IN Fun(λf. f x y)
template <Delayed A>
Tree PAIR(A alpha, Tree beta) {
  return LET(std::move(beta), [alpha = std::move(alpha)](const Tree& y) {
    return LET(alpha,
               [y](const Tree& x) { return Fun([x, y](Tree f) { return APP(APP(std::move(f), x), y); }); });
  });
}

/// π1(α) = α (λa. λb. a)
inline Tree FIRST(Tree alpha) {
  return APP(std::move(alpha), Fun([](const Tree& a) { return Fun([a](const Tree& /*b*/) { return a; }); }));
}

/// π2(α) = α (λa. λb. b)
inline Tree SECOND(Tree alpha) {
  return APP(std::move(alpha), Fun([](const Tree& /*a*/) { return Fun([](Tree b) { return b; }); }));
}

}  // namespace lockstep::gitree
