// The computational rules of the paper's operations (section 3), each side built by the library.
#include "lockstep/properties/laws/specimens.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using Unary = Model::Unary;

Tree wrong() { return Err(errors::runtime); }
Nat minus(const Nat& m, const Nat& n) { return m - n; }

Tree asking(const Unary& k) {
  return Vis(io::input, Unit(), [k](const Nat& n) { return k(Ret(n)); });
}

/// The three equations that make f a homomorphism.
void homomorphic(Specimens& s, const std::string& name, const Unary& f) {
  const Error e = s.error("e");
  const Tree gamma = s.tree("γ");
  const Unary k = s.function("k");
  s.equation(name + " on Err e = Err e", f(Err(e)), Err(e));
  s.equation(name + " on Tick γ = Tick(… on γ)", f(Tick(gamma)), Tick(f(gamma)));
  s.equation(name + " on Vis x k = Vis x (… ∘ k)", f(asking(k)),
             asking([=](const Tree& y) { return f(k(y)); }));
}

void get_val_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Unary f = s.function("f");
  s.equation("get_val(v, f) = f(v)", m.get_val(v, f), f(v));
  homomorphic(s, "get_val(-, f)", [=, &m](const Tree& alpha) { return m.get_val(alpha, f); });
}

void get_fun_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Unary f = s.function("f");
  s.equation("get_fun(v, f) = f(v) for a Fun, else Err", m.get_fun(v, f),
             v.kind() == Kind::fun ? f(v) : wrong());
  homomorphic(s, "get_fun(-, f)", [=, &m](const Tree& alpha) { return m.get_fun(alpha, f); });
}

void get_ret_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Unary f = s.function("f");
  const auto on_ground = [f](const auto& a) { return f(Ret(a)); };
  s.equation("get_nat(v, f) = f(v) for a number, else Err", m.get_nat(v, on_ground),
             v.ground<Nat>() ? f(v) : wrong());
  s.equation("get_ret(v, f) = f(v) for a location, else Err", m.get_location(v, on_ground),
             v.ground<Location>() ? f(v) : wrong());
  homomorphic(s, "get_nat(-, f)", [=, &m](const Tree& alpha) { return m.get_nat(alpha, on_ground); });
}

void lazy_application_rules(const Model& m, Specimens& s) {
  const Unary g = s.function("g");
  const Tree beta = s.tree("β");
  s.equation("APP_lazy(Fun g, β) = Tick(g β)", m.app_lazy(Fun(g), beta), Tick(g(beta)));
  s.equation("APP_lazy(Ret a, β) = Err", m.app_lazy(Ret(0), beta), wrong());
  homomorphic(s, "APP_lazy(-, β)", [=, &m](const Tree& alpha) { return m.app_lazy(alpha, beta); });
}

void application_rules(const Model& m, Specimens& s) {
  const Unary g = s.function("g");
  const Tree v = s.value("v");
  const Tree alpha = s.tree("α");
  s.equation("APP(Fun g, v) = Tick(g v)", m.app(Fun(g), v), Tick(g(v)));
  s.equation("APP(Ret a, v) = Err", m.app(Ret(0), v), wrong());
  homomorphic(s, "APP(α, -)", [=, &m](const Tree& beta) { return m.app(alpha, beta); });
  homomorphic(s, "APP(-, v)", [=, &m](const Tree& function) { return m.app(function, v); });
}

void if_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Tree yes = s.tree("α1");
  const Tree no = s.tree("α2");
  const std::optional<Nat> n = v.ground<Nat>();
  const Tree& taken = n == Nat(0) ? no : yes;
  s.equation("IF(v, α1, α2) = α1 above 0, α2 at 0, else Err", m.branch(v, yes, no), n ? taken : wrong());
  homomorphic(s, "IF(-, α1, α2)", [=, &m](const Tree& alpha) { return m.branch(alpha, yes, no); });
}

void natop_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Tree w = s.value("w");
  const Tree alpha = s.tree("α");
  const std::optional<Nat> left = v.ground<Nat>();
  const std::optional<Nat> right = w.ground<Nat>();
  s.equation("NATOP(minus, v, w) = Ret(v - w) for numbers, else Err", m.natop(minus, v, w),
             left && right ? Ret(*left - *right) : wrong());
  homomorphic(s, "NATOP(minus, α, -)", [=, &m](const Tree& beta) { return m.natop(minus, alpha, beta); });
  homomorphic(s, "NATOP(minus, -, w)", [=, &m](const Tree& beta) { return m.natop(minus, beta, w); });
}

void sequence_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Tree beta = s.tree("β");
  s.equation("v; β = β", m.seq(v, beta), beta);
  homomorphic(s, "-; β", [=, &m](const Tree& alpha) { return m.seq(alpha, beta); });
}

void while_rule(const Model& m, Specimens& s) {
  const Tree alpha = s.tree("α");
  const Tree beta = s.tree("β");
  s.equation("WHILE α DO β = IF(α, β; Tick(WHILE α DO β), Ret ())", m.loop(alpha, beta),
             IF(alpha, SEQ(beta, Tick(m.loop(alpha, beta))), Ret(Unit())));
}

void pair_rules(const Model& m, Specimens& s) {
  const Tree v = s.value("v");
  const Tree w = s.value("w");
  const Tree alpha = s.tree("α");
  s.require("(v, w) is a value", m.pair(v, w).is_value());
  s.equation("π1(v, w) = Tick³(v)", m.first(m.pair(v, w)), Tick(Tick(Tick(v))));
  s.equation("π2(v, w) = Tick³(w)", m.second(m.pair(v, w)), Tick(Tick(Tick(w))));
  homomorphic(s, "(α, -)", [=, &m](const Tree& beta) { return m.pair(alpha, beta); });
  homomorphic(s, "(-, w)", [=, &m](const Tree& beta) { return m.pair(beta, w); });
}

void fixed_point_rules(const Model& m, Specimens& s) {
  const Unary step = s.function("step");
  const Tree base = s.tree("base");
  const Model::Binary f = [=](const Tree& self, const Tree& n) {
    return IF(n, LET(APP(self, NATOP(minus, n, Ret(1))), step), base);
  };
  const auto unfolding = [f](const Later& self) { return Fun([=](const Tree& n) { return f(self(), n); }); };
  s.equation("fix(F) = F(Next(fix F))", fix(unfolding), unfolding([=] { return fix(unfolding); }));
  s.equation("Rec(f) = fix(λself. Fun(λx. f(self, x)))", m.rec(f), fix(unfolding));
}

void homomorphism_equations(const Model& /*model*/, Specimens& s) { homomorphic(s, "f", s.homomorphism("f")); }

}  // namespace

std::vector<Law> tree_laws() {
  return {
      law("gitree/get-val", "get_val(v, f) = f(v), and get_val(-, f) is a homomorphism.", get_val_rules),
      law("gitree/get-fun", "get_fun gives f a function, and refuses any other value.", get_fun_rules),
      law("gitree/get-ret", "get_ret and get_nat give f a ground value of their type, and refuse any other.",
          get_ret_rules),
      law("gitree/app-lazy", "APP_lazy(Fun g, β) = Tick(g β), whatever β is.", lazy_application_rules),
      law("gitree/app", "APP(Fun g, v) = Tick(g v), and APP runs its argument first.", application_rules),
      law("gitree/if", "IF takes its first branch above 0, and its second at 0.", if_rules),
      law("gitree/natop", "NATOP runs its right operand, then its left, and needs two numbers.", natop_rules),
      law("gitree/seq", "v; β = β, and -; β is a homomorphism.", sequence_rules),
      law("gitree/while", "WHILE α DO β = IF(α, β; Tick(WHILE α DO β), Ret ()).", while_rule),
      law("gitree/pairs", "π1(v, w) = Tick³(v) and π2(v, w) = Tick³(w).", pair_rules),
      law("gitree/fix", "The guarded fixed point equals its unfolding.", fixed_point_rules),
      law("gitree/homomorphisms", "Compositions of homomorphisms preserve errors, ticks and effects.",
          homomorphism_equations),
  };
}

}  // namespace lockstep
