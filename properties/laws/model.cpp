// The two models that the laws compare: the real library, and the paper's equations taken literally.
#include "lockstep/properties/laws/laws.hpp"
#include "lockstep/semantics/programs.hpp"

namespace lockstep {

using namespace gitree;

namespace {

using Unary = Model::Unary;

// get_val(Tau t, f) = Tau(▷get_val(t, f))        get_val(Vis op x k, f) = Vis op x (▷get_val(-, f) ∘ k)
Tree literal_get_val(const Tree& alpha, const Unary& f) {
  return match(
      alpha, f, [&](const auto& /*g*/) { return f(alpha); }, Err,
      [&](const auto& later) { return Tau([=] { return literal_get_val(later(), f); }); },
      [&](const OperationName& op, const Tree& x, const auto& k) {
        return AnyVis(op, x, [=](const Tree& y) { return literal_get_val(k(y), f); });
      });
}

template <class T, class F>
Tree literal_get_ret(const Tree& alpha, const F& f) {
  return literal_get_val(alpha, [f](const Tree& v) {
    const std::optional<T> ground = v.ground<T>();
    return ground ? f(*ground) : Err(errors::runtime);
  });
}

Tree literal_get_fun(const Tree& alpha, const Unary& f) {
  return literal_get_val(alpha,
                         [f](const Tree& v) { return v.kind() == Kind::fun ? f(v) : Err(errors::runtime); });
}

Tree literal_app_lazy(const Tree& alpha, const Tree& beta) {
  return literal_get_fun(alpha, [beta](const Tree& g) { return Tau([=] { return g.call(beta); }); });
}

Tree literal_app(const Tree& alpha, const Tree& beta) {
  return literal_get_val(beta, [alpha](const Tree& v) { return literal_app_lazy(alpha, v); });
}

/// Runs β, then α, and gives f both values.
Tree both(const Tree& alpha, const Tree& beta, const Model::Binary& f) {
  return literal_get_val(
      beta, [=](const Tree& y) { return literal_get_val(alpha, [=](const Tree& x) { return f(x, y); }); });
}

}  // namespace

Model::Model()
    : tick(Tick),
      get_val(gitree::get_val<Unary>),
      get_fun(gitree::get_fun<Unary>),
      get_nat([](const Tree& alpha, const auto& f) { return gitree::get_nat(alpha, f); }),
      get_location([](const Tree& alpha, const auto& f) { return get_ret<Location>(alpha, f); }),
      app_lazy(APP_lazy),
      app(APP<Tree>),
      branch(IF<Tree, Tree>),
      natop(NATOP<Arithmetic, Tree>),
      seq(SEQ<Tree>),
      loop(WHILE),
      pair(PAIR<Tree>),
      first(FIRST),
      second(SECOND),
      rec(Rec<Binary>),
      fact(gitree::fact),
      iter(Iter),
      wp(logic::wp),
      io(io::reifiers()),
      store(store::reifiers()) {}

Model Model::literal() {
  Model model;
  model.get_val = literal_get_val;
  model.get_fun = literal_get_fun;
  model.get_nat = [](const Tree& alpha, const auto& f) { return literal_get_ret<Nat>(alpha, f); };
  model.get_location = [](const Tree& alpha, const auto& f) { return literal_get_ret<Location>(alpha, f); };
  model.app_lazy = literal_app_lazy;
  model.app = literal_app;
  model.branch = [](const Tree& alpha, const Tree& yes, const Tree& no) {
    return literal_get_ret<Nat>(alpha, [=](const Nat& n) { return n > 0 ? yes : no; });
  };
  model.natop = [](Arithmetic op, const Tree& alpha, const Tree& beta) {
    return both(alpha, beta, [op](const Tree& x, const Tree& y) {
      return literal_get_ret<Nat>(x, [=](const Nat& m) {
        return literal_get_ret<Nat>(y, [=](const Nat& n) { return Ret(op(m, n)); });
      });
    });
  };
  model.seq = [](const Tree& alpha, const Tree& beta) {
    return literal_get_val(alpha, [beta](const Tree& /*v*/) { return beta; });
  };
  model.pair = [](const Tree& alpha, const Tree& beta) {
    return both(alpha, beta, [](const Tree& x, const Tree& y) {
      return Fun([=](const Tree& f) { return literal_app(literal_app(f, x), y); });
    });
  };
  model.first = [](const Tree& p) {
    return literal_app(p, Fun([](const Tree& a) { return Fun([a](const Tree& /*b*/) { return a; }); }));
  };
  return model;
}

}  // namespace lockstep
