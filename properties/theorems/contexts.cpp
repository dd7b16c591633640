// ⟦K[e]⟧ = ⟦K⟧(⟦e⟧), and ⟦K⟧ is a homomorphism, for the contexts of a run.
#include <fmt/format.h>

#include "lockstep/properties/theorems/denoted.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::theorems {
namespace {

using namespace gitree;

/// How many frames lie inside the nearest delimiter.
/// A delimiter acts before its hole does, so it is no homomorphism.
std::size_t undelimited_frames(const Machine& machine) {
  for (std::size_t inside = 0; inside < machine.depth(); ++inside) {
    const Evaluated frame = machine.frame(inside);
    if (frame.form->delimits || (frame.form->irregular && frame.form->turns[frame.turns].ticks > 0))
      return inside;
  }
  return machine.depth();
}

Complaint context_is_homomorphism(const Step& step, Observations& seen) {
  const Denotation& denote = step.language.denotation;
  const Machine::Snapshot whole = step.machine.snapshot();
  const Tree e = denote(whole.redex);
  const State state = denoted_state(step, step.machine.tape().endless());
  const Look look = seen.look_at_instance(step);

  Term context = step.machine.context();
  const auto k = [&](const Tree& alpha) { return denote(context, Environment().push(alpha)); };
  Complaint complaint;
  const auto holds = [&](const char* equation, const Tree& left, const Tree& right) {
    if (const Complaint difference = seen.difference(left, right, state, look)) {
      complaint = fmt::format("{} fails for K = `{}` and e = `{}`: {}", equation, sketch(context),
                              sketch(whole.redex), *difference);
    }
    return !complaint;
  };
  const std::size_t frames = undelimited_frames(step.machine);
  if (!holds("⟦K[e]⟧ = ⟦K⟧(⟦e⟧)", denote(whole.program), k(e)) || frames == 0) return complaint;

  if (frames < step.machine.depth()) context = step.machine.context(frames);
  // The redex's own operation, if it has one, since a frame may catch just that.
  const Tree vis = e.kind() == Kind::vis ? e : SEQ(INPUT(), e);
  const Tree moved_out = AnyVis(vis.operation(), vis.input(), [&](const Tree& y) { return k(vis.resume(y)); });
  const bool is_homomorphism = holds("⟦K⟧(Err) = Err", k(Err(errors::linearity)), Err(errors::linearity)) &&
                               holds("⟦K⟧(Tick α) = Tick(⟦K⟧ α)", k(Tick(e)), Tick(k(e))) &&
                               holds("⟦K⟧(Vis x k) = Vis x (⟦K⟧ ∘ k)", k(vis), moved_out);
  return is_homomorphism ? Complaint() : complaint;
}

Verdict context_lemma(const Language& language, const Program& program) {
  Observations seen(language, program);
  Verdict verdict = check_steps(language, program, [&](const Step& step) -> Complaint {
    if (step.look == Look::none || step.machine.depth() == 0) return {};
    return context_is_homomorphism(step, seen);
  });
  return seen.has_compared() ? seen.qualified(std::move(verdict)) : Verdict::vacuous();
}

}  // namespace

Property contexts() {
  return {.name = "contexts",
          .statement =
              "⟦K[e]⟧ = ⟦K⟧(⟦e⟧), and ⟦K⟧ is a homomorphism up to its nearest delimiter, for a sample of "
              "the contexts of a run.",
          .check = context_lemma,
          .default_tests = 3'000,
          .smallest_first = false};
}

}  // namespace lockstep::theorems
