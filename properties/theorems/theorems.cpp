#include "lockstep/properties/theorems/theorems.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/properties/exploration/exploration.hpp"
#include "lockstep/properties/logic/observation.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::theorems {
namespace {

using namespace gitree;

Verdict engines_agree(const Language& language, const Program& program) {
  return Comparison(language, program).verdict();
}

Verdict paths_agree(const Language& language, const Program& program) {
  const Exploration explored = explore(language, program, {.states = 600, .depth = 600, .state_size = 600});
  if (explored.mismatch) {
    Verdict verdict = Verdict::failure(explored.mismatch->to_string());
    verdict.sides = explored.mismatch->sides;
    return verdict;
  }
  return {explored.cut.empty() ? Verdict::Status::held : Verdict::Status::limit};
}

Verdict machine_follows_tree(const Language& language, const Program& program) {
  const Trace tree = run_tree(language, program);
  if (!tree.outcome.finished()) return Verdict::after(tree.outcome, tree.ticks);
  if (tree.outcome.kind != Outcome::Kind::value || !Nat::parse(tree.outcome.text)) return Verdict::vacuous();
  Program longer = program;
  longer.budget.fuel = far_more_fuel(tree.ticks);
  const Trace machine = run_machine(language, longer);
  if (machine.outcome.kind == Outcome::Kind::limit || agree(machine, tree, Strictness::events)) {
    return Verdict::after(machine.outcome, tree.ticks);
  }
  return Verdict::failure(first_difference(side_by_side("machine", machine, "tree", tree, Strictness::events)));
}

Verdict never_stuck(const Language& language, const Program& program) {
  Machine machine(language.machine, program.term, program.input, program.budget.fuel);
  Outcome outcome = within(program.budget, [&] {
    machine.run_to_end();
    return machine.outcome();
  });
  if (outcome.kind != Outcome::Kind::error || machine.failed_rule() != nullptr)
    return Verdict::after(std::move(outcome), machine.log().ticks);
  return Verdict::failure(fmt::format("the machine is stuck at `{}`", sketch(machine.snapshot().redex)));
}

/// The comparisons of trees that one case makes.
class Observations {
 public:
  Observations(const Language& language, const Program& program)
      : reifiers_(language.denotation.reifiers),
        depth_{.ticks = program.budget.fuel, .seed = seed_of(program)} {}

  /// Once a case is cut short it can only fail, and for that a glance at its other steps will do.
  Complaint difference(const Tree& left, const Tree& right, const State& state) {
    constexpr std::uint64_t most_ticks = 100'000;
    if (spent_ > most_ticks && !cut_short_.is_cut_short())
      cut_short_ = {Observation::Kind::cut_short, "the comparisons exceed the limit of 100000 ticks"};
    if (cut_short_.is_cut_short()) return glance(left, right, state);
    ++depth_.seed;
    Observation seen = observe(reifiers_, left, right, state, depth_);
    spent_ += seen.ticks;
    if (seen.differs()) return std::move(seen.cause);
    cut_short_ = std::move(seen);
    return {};
  }

  /// It may find a difference, and shows nothing if it does not.
  Complaint glance(const Tree& left, const Tree& right, const State& state) {
    Observation seen = observe(reifiers_, left, right, state, {.ticks = 8, .calls = 1, .seed = ++depth_.seed});
    return seen.differs() ? Complaint(std::move(seen.cause)) : Complaint();
  }

  Verdict qualified(Verdict verdict) const {
    cut_short_.qualify(verdict);
    return verdict;
  }

 private:
  const Reifiers& reifiers_;
  Depth depth_;
  Observation cut_short_;
  std::uint64_t spent_ = 0;
};

Complaint step_is_sound(const Denotation& denote, const Step& step, Observations& seen) {
  if (step.rule == nullptr) return {};
  if (step.machine.state().size() > 0) {
    throw Abort(
        fmt::format("soundness is for machines that keep no state but the tape, and the rule {} keeps some: "
                    "claim agreement alone",
                    step.rule->name));
  }
  const auto complaint = [&](const std::string& cause) {
    return fmt::format("the rule {} takes `{}` to `{}` in {} ticks, but {}", step.rule->name,
                       sketch(step.before.program), sketch(step.after.program), step.rule->ticks, cause);
  };
  Configuration reduced(denote.reifiers, denote(step.before.program), io::reading(step.tape_before));
  for (std::uint32_t tick = 0; tick < step.rule->ticks; ++tick) {
    if (!reduced.step())
      return complaint(fmt::format("the first's tree is {} after {}", reduced.head().to_string(), tick));
  }
  const Tape& tape = reduced.state().read<io::Tapes>().input;
  if (!std::ranges::equal(reduced.log().events, step.events, &Event::same_as) ||
      !std::ranges::equal(tape.rest(), step.machine.tape().rest())) {
    return complaint("the tree leaves other tapes");
  }
  const auto difference = seen.difference(reduced.tree(), denote(step.after.program), reduced.state());
  return difference ? Complaint(complaint("their trees then differ: " + *difference)) : Complaint();
}

/// The body of `function` with `values` for its binders, by the machine's own substitution.
Term substituted(const Rules& rules, const Term& function, std::span<const Term> values) {
  const std::vector<Expr> exprs(values.begin(), values.end());
  if (rules.substitute()) return rules.substitute()(function[0], function.binders(), exprs).force();
  Expr::Substitution substitution;
  for (const Expr& value : exprs) substitution = substitution.push(value);
  return Expr(function[0], substitution).force();
}

Complaint substitution_commutes(const Language& language, const Term& function, const Term& argument,
                                const Tape& tape, Observations& seen) {
  const Denotation& denote = language.denotation;
  std::vector<Term> values(function.op().binders(), function);
  values.back() = argument;
  Environment rho;
  for (const Term& value : values) rho = rho.push(denote(value));
  const Term result = substituted(language.machine, function, values);
  const auto difference = seen.difference(denote(result), denote(function[0], rho), io::reading(tape));
  if (!difference) return {};
  return fmt::format("substituting `{}` in the body of `{}` gives `{}`, whose tree differs from the body's: {}",
                     sketch(argument), sketch(function), sketch(result), *difference);
}

// At each call, for its argument, and for an argument that is no value, so that every use of it shows.
// The lemma needs no types, so a function that is the result is given itself.
Verdict substitution_lemma(const Language& language, const Program& program) {
  bool called = false;
  Observations seen(language, program);
  const Verdict verdict = check_steps(language, program, [&](const Step& step) -> Complaint {
    const Term& redex = step.after.redex;
    const bool is_call = redex.op().role() == Role::application;
    const Term& function = is_call ? redex[0] : redex;
    if (function.op().role() != Role::function) return {};
    called = true;
    const Term& argument = is_call ? redex[1] : function;
    if (auto complaint = substitution_commutes(language, function, argument, step.machine.tape(), seen))
      return complaint;
    return substitution_commutes(language, function, language.signature.let(Name(), argument, argument),
                                 step.machine.tape(), seen);
  });
  return called ? seen.qualified(verdict) : Verdict::vacuous();
}

Complaint context_is_homomorphism(const Language& language, const Step& step, Observations& seen,
                                  bool in_full) {
  const Denotation& denote = language.denotation;
  const Term context = step.machine.context();
  const auto k = [&](const Tree& alpha) { return denote(context, Environment().push(alpha)); };
  const Tree e = denote(step.after.redex);
  // The redex's own operation, if it has one, since a frame may catch just that.
  const Tree vis = e.kind() == Kind::vis ? e : SEQ(INPUT(), e);
  const Tree moved_out = AnyVis(vis.operation(), vis.input(), [&](const Tree& y) { return k(vis.resume(y)); });
  const std::array<std::tuple<const char*, Tree, Tree>, 4> equations{{
      {"⟦K[e]⟧ = ⟦K⟧(⟦e⟧)", denote(step.after.program), k(e)},
      {"⟦K⟧(Err) = Err", k(Err(errors::linearity)), Err(errors::linearity)},
      {"⟦K⟧(Tick α) = Tick(⟦K⟧ α)", k(Tick(e)), Tick(k(e))},
      {"⟦K⟧(Vis x k) = Vis x (⟦K⟧ ∘ k)", k(vis), moved_out},
  }};
  const State state = io::reading(step.machine.tape().endless());
  for (const auto& [equation, left, right] : equations) {
    if (const auto difference =
            in_full ? seen.difference(left, right, state) : seen.glance(left, right, state)) {
      return fmt::format("{} fails for K = `{}` and e = `{}`: {}", equation, sketch(context),
                         sketch(step.after.redex), *difference);
    }
  }
  return {};
}

Verdict context_lemma(const Language& language, const Program& program) {
  std::size_t contexts = 0;
  Random random(seed_of(program));
  Observations seen(language, program);
  const Verdict verdict = check_steps(language, program, [&](const Step& step) -> Complaint {
    if (step.machine.depth() == 0) return {};
    // The case is about the first context and, by chance, about log n of the others. The rest get a glance.
    return context_is_homomorphism(language, step, seen, random.below(++contexts) == 0);
  });
  return contexts > 0 ? seen.qualified(verdict) : Verdict::vacuous();
}

}  // namespace

Property agreement() {
  return {"agreement", "The machine and the tree have the same events and outcome, up to their fuel.",
          engines_agree, 150'000};
}

Property branching() {
  return {"branching", "The machine and the tree match along every path, when each input may be 0, 1 or 2.",
          paths_agree, 5'000};
}

Property adequacy() {
  return {.name = "adequacy",
          .statement = "When the tree reaches a number, the machine reaches it with the same tapes.",
          .check = machine_follows_tree,
          .smallest_first = false,
          .usual_type = Type(types::nat)};
}

Property progress() {
  return {.name = "progress",
          .statement = "On a tape that does not run out, every state is a value or takes a step.",
          .check = never_stuck,
          .endless_tape = true};
}

Property preservation() {
  const auto check = [](const Language& language, const Program& program) {
    return check_preservation(language, program, [](const Step& step) { return step.after.program; });
  };
  return {"preservation", "Every state of the machine has the type of the program.", check, 3'000};
}

Property untyped() {
  return {"untyped", "On an ill-typed closed term, the machine is stuck exactly when the tree is an error.",
          engines_agree, 10'000, Domain::ill_typed};
}

Property soundness() {
  const auto check = [](const Language& language, const Program& program) {
    Observations seen(language, program);
    return seen.qualified(check_steps(
        language, program, [&](const Step& step) { return step_is_sound(language.denotation, step, seen); }));
  };
  return {"soundness", "If e → e', then ⟦e⟧ reduces to ⟦e'⟧ in exactly that rule's ticks, with the same state.",
          check, 3'000};
}

Property substitution() {
  return {.name = "substitution",
          .statement = "⟦e[e'/x]⟧ρ = ⟦e⟧ρ[x ↦ ⟦e'⟧].",
          .check = substitution_lemma,
          .default_tests = 3'000,
          .smallest_first = false};
}

Property contexts() {
  return {.name = "contexts",
          .statement = "⟦K[e]⟧ = ⟦K⟧(⟦e⟧), and ⟦K⟧ is a homomorphism.",
          .check = context_lemma,
          .default_tests = 3'000,
          .smallest_first = false};
}

}  // namespace lockstep::theorems
