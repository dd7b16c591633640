// Reification and reduction (sections 4 and 8 of the paper), and the fast representation of trees.
#include "lockstep/properties/laws/specimens.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using logic::Resources;
using Unary = Model::Unary;

void same_configuration(Specimens& s, std::string_view law, const Configuration& got, const Tree& tree,
                        const State& state) {
  s.equation(law, got, {s.reifiers(), tree, state});
}

/// (α, σ) ⇝ (β, σ') in one tick, if `next` is there; or else α becomes Err(runtime) in none.
void reifies(Specimens& s, std::string_view law, const Tree& alpha, const std::optional<Tree>& next,
             const Resources& after) {
  Configuration run(s.reifiers(), alpha, s.state());
  const bool stepped = run.step();
  s.require(law, stepped == next.has_value() && run.log().ticks == (stepped ? 1 : 0),
            stepped ? "it steps" : "it is refused");
  same_configuration(s, law, run, next.value_or(Err(errors::runtime)), next ? after.state() : s.state());
}

void io_reifier(const Model& /*model*/, Specimens& s) {
  const Unary k = s.function("k");
  const Nat n = s.number("n");
  reifies(s, "(Tick α, σ) ⇝ (α, σ)", Tick(k(Ret(n))), k(Ret(n)), s.resources());

  Resources after = s.resources();
  const std::optional<Nat> head = after.tapes->input.take();
  reifies(s, "input takes the tape's head", LET(INPUT(), k), head ? std::optional(k(Ret(*head))) : std::nullopt,
          after);

  const Resources written{s.resources().cells, {{s.resources().tapes->input, {n}}}};
  reifies(s, "output extends its tape", LET(OUTPUT(n), k), k(Ret(0)), written);
}

void store_reifier(const Model& /*model*/, Specimens& s) {
  const Tree alpha = s.tree("α");
  const Location l = s.location("ℓ");
  const auto& cells = s.resources().cells;
  const auto if_there = [&](const Tree& next) {
    return cells.contains(l) ? std::optional(next) : std::nullopt;
  };
  const Tree allocation = ALLOC(alpha, [](Location fresh) { return Ret(fresh); });

  Resources after = s.resources();
  reifies(s, "read gives the content", READ(l), if_there(cells.contains(l) ? cells.at(l) : Tree()), after);
  after.cells[l] = alpha;
  reifies(s, "write replaces the content", WRITE(l, alpha), if_there(Ret(Unit())), after);

  Configuration freed(s.reifiers(), SEQ(DEALLOC(l), allocation), s.state());
  if (freed.step() && freed.step())
    same_configuration(s, "alloc takes the smallest free location", freed, Ret(l), after.state());

  after.cells.erase(l);
  reifies(s, "dealloc removes the cell", DEALLOC(l), if_there(Ret(Unit())), after);
  after = s.resources();
  after.cells[{cells.size()}] = alpha;
  reifies(s, "alloc makes a new cell", allocation, Ret(Location{cells.size()}), after);
}

/// A tree that more often than not is no value.
Tree computation(Specimens& s) {
  const Tree before = s.tree("α0");
  return SEQ(before, s.tree("α"));
}

void homomorphisms_preserve_steps(const Model& /*model*/, Specimens& s) {
  const Unary f = s.homomorphism("f");
  const Tree alpha = computation(s);
  Configuration inner(s.reifiers(), alpha, s.state());
  if (!s.premise(inner.step())) return;
  Configuration outer(s.reifiers(), f(alpha), s.state());
  const std::string_view law = "(α0; α, σ) ⇝ (β, σ') implies (f(α0; α), σ) ⇝ (f β, σ')";
  s.require(law, outer.step(), "it takes no step");
  same_configuration(s, law, outer, f(inner.tree()), inner.state());
}

void homomorphisms_reflect_steps(const Model& /*model*/, Specimens& s) {
  const Unary f = s.homomorphism("f");
  const Tree alpha = computation(s);
  Configuration outer(s.reifiers(), f(alpha), s.state());
  if (!s.premise(!alpha.is_value() && outer.step())) return;
  Configuration inner(s.reifiers(), alpha, s.state());
  const std::string_view law = "a step of f(α0; α) is a step of α0; α, unless that is a value,";
  s.require(law, inner.step(), "it takes no step");
  same_configuration(s, law, outer, f(inner.tree()), inner.state());
}

// Walks the two trees by case analysis, and at each input resumes one continuation with several answers.
void walk_twins(Specimens& s, const Tree& fast, const Tree& literal, int branchings) {
  const std::string_view law = "the fast tree = the literal tree";
  s.equation(law, fast, literal);
  if (s.verdict().failed() || branchings == 0) return;
  if (fast.kind() == Kind::tau) return walk_twins(s, fast.next(), literal.next(), branchings - 1);
  if (fast.kind() != Kind::vis) return;
  if (&fast.operation() == &io::output)
    return walk_twins(s, fast.resume(Ret(Unit())), literal.resume(Ret(Unit())), branchings - 1);
  if (&fast.operation() != &io::input) return;
  for (const unsigned answer : {1U, 0U, 1U}) {
    // Under one more homomorphism, which the fast tree has to join to those that wait already.
    const Unary successor = [](const Tree& v) { return NATOP(std::plus(), v, Ret(1)); };
    static const Model slow = Model::literal();
    walk_twins(s, get_val(fast.resume(Ret(answer)), successor),
               slow.get_val(literal.resume(Ret(answer)), successor), branchings / 2);
  }
}

void literal_model(const Model& /*model*/, Specimens& s) {
  static const Model slow = Model::literal();
  const auto [fast, literal] = s.twins("α", slow);
  walk_twins(s, fast, literal, 4);
}

void locality(const Model& /*model*/, Specimens& s) {
  Configuration run(s.reifiers(), computation(s), s.state());
  bool any = false;
  for (constexpr std::uint64_t fuel = 40; run.log().ticks < fuel;) {
    const Tree head = run.head();
    const State before = run.state();
    if (!run.step()) break;
    if (head.kind() != Kind::vis) continue;
    any = true;
    // The state before, with the part that the operation may change taken from after.
    State expected = before;
    if (&head.operation() == &io::input || &head.operation() == &io::output) {
      expected.get<io::Tapes>() = run.state().read<io::Tapes>();
    } else {
      expected.get<store::Heap>() = run.state().read<store::Heap>();
    }
    same_configuration(s, head.to_string() + " changes only its own state", {s.reifiers(), Tree(), run.state()},
                       Tree(), expected);
  }
  s.premise(any);
}

void reifier_order(const Model& model, Specimens& s) {
  const Tree alpha = computation(s);
  const Reifiers reversed = model.store + model.io;
  s.equation("io + store = store + io", {s.reifiers(), alpha, s.state()}, {reversed, alpha, s.state()});
}

}  // namespace

std::vector<Law> reduction_laws() {
  return {
      law("gitree/reify-io",
          "Ticks, input and output reduce as the paper says; a refusal is an error and no tick.", io_reifier),
      law("gitree/reify-store", "alloc takes the smallest free location, and the others refuse a missing cell.",
          store_reifier),
      law("gitree/hom-preserves-steps", "If α steps to β, then f(α) steps to f(β), for a homomorphism f.",
          homomorphisms_preserve_steps),
      law("gitree/hom-reflects-steps", "If f(α) steps, then α is a value or takes that step itself.",
          homomorphisms_reflect_steps),
      law("gitree/literal-model",
          "The fast trees equal the literal ones, however often a continuation is resumed.", literal_model),
      law("gitree/locality", "An operation changes only the state of its own reifier.", locality),
      law("gitree/reifier-order", "The order of reifiers does not matter.", reifier_order),
  };
}

}  // namespace lockstep
