// The rules of the weakest precondition, and the specifications of the paper's programs (sections 6 and 8).
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/laws/specimens.hpp"
#include "lockstep/semantics/programs.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using namespace logic;
using Unary = Model::Unary;

Assertion truth() { return pure(true, "true"); }

/// One instance of a rule: a state, a postcondition Φ and a stuckness predicate.
class Instance {
 public:
  Instance(const Model& model, Specimens& s) : model_(model), s_(s), phi_(draw_postcondition("Φ")) {
    const std::size_t stuckness = std::min<std::size_t>(s.choices().below(4), 2);
    s.note("allowed errors", std::array{"none", "linearity", "all"}.at(stuckness));
    allowed_ = [stuckness](Error e) { return stuckness == 2 || (stuckness == 1 && e == errors::linearity); };
  }

  Assertion phi(const Tree& value) const { return phi_(value); }
  Assertion wp(const Tree& alpha) const { return wp(alpha, phi_); }
  Assertion wp(const Tree& alpha, const Postcondition& post) const { return model_.wp(alpha, post, allowed_); }

  /// Wherever the premise holds, the conclusion must.
  void rule(std::string_view name, const Assertion& premise, const Assertion& conclusion) const {
    if (s_.premise(premise.holds(s_.resources())))
      s_.require(name, conclusion.holds(s_.resources()), "its premise holds, and its conclusion does not");
  }

  /// One of a family that is true often enough, and looks at the value, the store and the tapes.
  Postcondition draw_postcondition(std::string_view name) const {
    const Nat n = s_.choices().below(5);
    const auto noted = [&](const std::string& text, Postcondition post) {
      s_.note(name, text);
      return post;
    };
    switch (s_.choices().below(6)) {
      case 1:
        return noted("λv. v ≠ " + n.to_string(),
                     [n](const Tree& v) { return pure(v.ground<Nat>() != n, "v ≠ n"); });
      case 2:
        return noted("λv. v is no function",
                     [](const Tree& v) { return pure(v.kind() != Kind::fun, "v is no function"); });
      case 3:
        return noted("λ_. ∃ℓ n. ℓ ↦ Ret n", [](const Tree& /*v*/) {
          return exists_location(
              [](Location l) { return exists_nat([l](const Nat& m) { return points_to(l, Ret(m)); }); });
        });
      case 4:
        return noted("λ_. no cell holds " + n.to_string(), [n](const Tree& /*v*/) {
          const Assertion some = exists_location([n](Location l) { return points_to(l, Ret(n)); });
          return Assertion{"¬" + some.text, [some](const Resources& all, const auto& then) {
                             return !some.holds(all) && then(all);
                           }};
        });
      default: return noted("λ_. true", [](const Tree& /*v*/) { return truth(); });
    }
  }

 private:
  const Model& model_;
  Specimens& s_;
  Postcondition phi_;
  Stuckness allowed_;
};

/// A cell of the state with its content, if the state has any.
std::optional<std::pair<Location, Tree>> some_cell(Specimens& s) {
  const Location l = s.location("ℓ");
  if (!s.premise(s.resources().cells.contains(l))) return {};
  return std::pair(l, s.resources().cells.at(l));
}

void wp_val(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Tree v = s.value("v");
  at.rule("wp-val", at.phi(v), at.wp(v));
}

void wp_tick(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Tree alpha = s.tree("α");
  at.rule("wp-tick", at.wp(alpha), at.wp(m.tick(alpha)));
}

void wp_hom(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Unary f = s.homomorphism("f");
  const Tree alpha = s.tree("α");
  at.rule("wp-hom", at.wp(alpha, [&](const Tree& v) { return at.wp(f(v)); }), at.wp(f(alpha)));
}

void wp_reify(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Unary k = s.function("k");
  const std::span<const Nat> rest = s.resources().tapes->input.rest();
  const std::vector<Nat> tape(rest.begin(), rest.end());
  const Assertion before = has_tapes(tape, {});
  if (tape.empty() || s.choices().flip()) {
    const Nat n = s.number("n");
    return at.rule("wp-reify for output", before * wand(has_tapes(tape, {n}), at.wp(k(Ret(0)))),
                   at.wp(LET(OUTPUT(n), k)));
  }
  const Assertion after = has_tapes({tape.begin() + 1, tape.end()}, {});
  at.rule("wp-reify for input", before * wand(after, at.wp(k(Ret(tape[0])))), at.wp(LET(INPUT(), k)));
}

void wp_mono(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Tree alpha = s.tree("α");
  const Postcondition more = at.draw_postcondition("Ψ");
  at.rule("wp-mono, from Φ ∗ Ψ to Φ,", at.wp(alpha, [&](const Tree& v) { return at.phi(v) * more(v); }),
          at.wp(alpha));
}

void wp_lam(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Unary f = s.function("f");
  const Tree beta = s.tree("β");
  at.rule("wp-lam", at.wp(beta, [&](const Tree& v) { return at.wp(f(v)); }), at.wp(m.app(Fun(f), beta)));
}

void wp_alloc(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Tree alpha = s.tree("α");
  const Unary rest = s.function("k");
  const auto k = [rest](Location l) { return LET(READ(l), rest); };
  // "For all ℓ" is tried on the next few free locations.
  const auto for_all = [&](const Resources& all, const Assertion::Then& then) {
    const std::array fresh{Location{all.cells.size()}, Location{all.cells.size() + 1}};
    return std::ranges::all_of(
        fresh, [&](Location l) { return wand(points_to(l, alpha), at.wp(k(l))).consume(all, then); });
  };
  at.rule("wp-alloc", {"∀ℓ", for_all}, at.wp(ALLOC(alpha, k)));
}

void wp_read(const Model& m, Specimens& s) {
  const Instance at(m, s);
  if (const auto cell = some_cell(s)) {
    const Assertion owned = points_to(cell->first, cell->second);
    at.rule("wp-read", owned * wand(owned, at.wp(cell->second)), at.wp(READ(cell->first)));
  }
}

void wp_write(const Model& m, Specimens& s) {
  const Instance at(m, s);
  const Tree beta = s.tree("β");
  if (const auto cell = some_cell(s)) {
    const auto& [l, alpha] = *cell;
    at.rule("wp-write", points_to(l, alpha) * wand(points_to(l, beta), at.phi(Ret(Unit()))),
            at.wp(WRITE(l, beta)));
  }
}

void wp_dealloc(const Model& m, Specimens& s) {
  const Instance at(m, s);
  if (const auto cell = some_cell(s)) {
    at.rule("wp-dealloc", points_to(cell->first, cell->second) * at.phi(Ret(Unit())),
            at.wp(DEALLOC(cell->first)));
  }
}

Nat factorial(const Nat& n) { return n == 0 ? 1 : n * factorial(n - 1); }
Nat plus(const Nat& m, const Nat& n) { return m + n; }

std::vector<Nat> some_numbers(Choices& choices) {
  std::vector<Nat> numbers(choices.below(3));
  for (Nat& n : numbers) n = choices.below(10);
  return numbers;
}

std::vector<Nat> joined(std::vector<Nat> front, const std::vector<Nat>& back) {
  front.insert(front.end(), back.begin(), back.end());
  return front;
}

Triple input_plus_one(const Model& m, Choices& choices) {
  const Nat n = choices.below(100);
  const std::vector<Nat> input = some_numbers(choices);
  const std::vector<Nat> output = some_numbers(choices);
  return {"input + 1", has_tapes(joined({n}, input), output), m.natop(plus, INPUT(), Ret(1)),
          [=](const Tree& v) { return equal(v, Ret(n + 1)) * has_tapes(input, output); }};
}

Triple factorial_body(const Model& /*model*/, Choices& choices) {
  const Nat m = choices.below(10);
  const Nat n = choices.below(25);
  const Location acc{choices.below(6)};
  const Location l{(acc.index + 1 + choices.below(5)) % 6};
  return {"fact_body", points_to(acc, Ret(m)) * points_to(l, Ret(n)), fact_body(acc, l),
          [=](const Tree& /*v*/) { return points_to(acc, Ret(m * factorial(n))); }};
}

Triple factorial_result(const Model& m, Choices& choices) {
  const Nat n = choices.below(25);
  return {"fact(" + n.to_string() + ")", truth(), m.fact(n),
          [=](const Tree& v) { return equal(v, Ret(factorial(n))); }};
}

Triple factorial_on_tapes(const Model& /*model*/, Choices& choices) {
  const Nat k = choices.below(25);
  const std::vector<Nat> input = some_numbers(choices);
  const std::vector<Nat> output = some_numbers(choices);
  return {"fact_io", has_tapes(joined({k}, input), output), fact_io(),
          [=](const Tree& /*v*/) { return has_tapes(input, joined(output, {factorial(k)})); }};
}

// If β gives Ψ and f preserves Ψ, then Iter f n β gives Ψ. Here f adds `step`, and keeps a copy in a cell:
// Ψ(v) = ℓ ↦ v ∗ v is at least `start`. The result also shows that f ran exactly n times.
Triple iteration(const Model& m, Choices& choices) {
  const Nat n = choices.below(8);
  const Nat start = choices.below(10);
  const Nat step = 1 + choices.below(3);
  const Location l{choices.below(6)};
  const auto kept = [l](const Tree& v) { return SEQ(WRITE(l, v), v); };
  const Tree f = Fun([=](const Tree& v) { return LET(NATOP(plus, v, Ret(step)), kept); });
  return {fmt::format("Iter (add {}) {} {}", step.to_string(), n.to_string(), start.to_string()),
          exists_nat([l](const Nat& old) { return points_to(l, Ret(old)); }),
          APP(APP(APP(m.iter(), f), Ret(n)), kept(Ret(start))),
          [=](const Tree& v) { return points_to(l, v) * equal(v, Ret(start + (n * step))); }};
}

Law specification(std::string name, std::string statement, Triple (*instance)(const Model&, Choices&)) {
  return {std::move(name), std::move(statement), [instance](const Model& model, Choices& choices) {
            Triple triple = instance(model, choices);
            triple.reifiers = model.io + model.store;
            return check(triple, choices);
          }};
}

}  // namespace

std::vector<Law> logic_laws() {
  return {
      law("logic/wp-val", "Φ(v) ⊢ wp v {Φ}.", wp_val),
      law("logic/wp-tick", "wp α {Φ} ⊢ wp Tick(α) {Φ}.", wp_tick),
      law("logic/wp-hom", "wp α {v. wp f(v) {Φ}} ⊢ wp f(α) {Φ}, for a homomorphism f.", wp_hom),
      law("logic/wp-reify",
          "tapes(σ) ∗ (tapes(σ') -∗ wp β {Φ}) ⊢ wp Vis(x, k) {Φ}, when that reifies to (β, σ').", wp_reify),
      law("logic/wp-mono", "wp α {Ψ} ⊢ wp α {Φ}, when Ψ entails Φ.", wp_mono),
      law("logic/wp-lam", "wp β {v. wp f(v) {Φ}} ⊢ wp APP(Fun f, β) {Φ}.", wp_lam),
      law("logic/wp-alloc", "(∀ℓ. ℓ ↦ α -∗ wp k(ℓ) {Φ}) ⊢ wp ALLOC(α, k) {Φ}.", wp_alloc),
      law("logic/wp-read", "ℓ ↦ α ∗ (ℓ ↦ α -∗ wp α {Φ}) ⊢ wp READ(ℓ) {Φ}.", wp_read),
      law("logic/wp-write", "ℓ ↦ α ∗ (ℓ ↦ β -∗ Φ(())) ⊢ wp WRITE(ℓ, β) {Φ}.", wp_write),
      law("logic/wp-dealloc", "ℓ ↦ α ∗ Φ(()) ⊢ wp DEALLOC(ℓ) {Φ}.", wp_dealloc),
      specification("logic/input-plus-one", "tapes(n :: i, o) ⊢ wp input + 1 {v. v = n + 1 ∗ tapes(i, o)}.",
                    input_plus_one),
      specification("logic/fact-body", "acc ↦ m ∗ ℓ ↦ n ⊢ wp fact_body(acc, ℓ) {acc ↦ m × n!}.",
                    factorial_body),
      specification("logic/fact", "⊢ wp fact(n) {v. v = n!}.", factorial_result),
      specification("logic/fact-io", "tapes(k :: i, o) ⊢ wp fact_io {tapes(i, o followed by k!)}.",
                    factorial_on_tapes),
      specification("logic/iter", "If β gives Ψ and f preserves it, Iter f n β gives Ψ, after n calls of f.",
                    iteration),
  };
}

}  // namespace lockstep
