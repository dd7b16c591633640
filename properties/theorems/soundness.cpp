// If c → c', then ⟦c⟧ reduces to ⟦c'⟧.
//
// These equations chain, so one tree is reduced beside the machine from the start. At every step it must take
// the rule's ticks and make its events, and it must be what each sampled state denotes.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/abort.hpp"
#include "lockstep/properties/theorems/denoted.hpp"
#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::theorems {
namespace {

using namespace gitree;

/// A frame that has been entered is on the effect's stack. So the tree of the term is reduced, to enter it.
Tree denoted_thread(const Language& language, const Machine::Running& thread, State& state) {
  const Denotation& denote = language.denotation;
  const bool wrapped = language.machine.wrapper() ? thread.wrapped : thread.number == 0;
  Tree tree = wrapped ? denote.state(thread.term) : denote(thread.term);
  if (thread.entered == 0) return tree;
  Configuration entering(denote.reifiers, std::move(tree), std::move(state));
  for (std::size_t tick = 0; tick < thread.entered; ++tick) entering.step();
  state = std::move(entering.state());
  return entering.tree();
}

Configuration denoted_configuration(const Step& step) {
  State state = denoted_state(step, step.machine.tape());
  Tree own = denoted_thread(step.language, step.threads[0], state);
  Configuration pool(step.language.denotation.reifiers, std::move(own), std::move(state));
  for (const Machine::Running& thread : std::span(step.threads).subspan(1))
    pool.spawn(denoted_thread(step.language, thread, pool.state()));
  return pool;
}

/// Takes the tree through the step.
Complaint follow_step(Configuration& tree, const Step& step) {
  tree.log().events.clear();
  for (std::uint32_t tick = 0; tick < step.rule->ticks; ++tick) {
    if (!tree.step())
      return fmt::format("the tree ends in {} after {}", tree.head().to_string(), plural(tick, "tick"));
  }
  const Tape& tape = tree.state().read<io::Tapes>().input;
  if (!std::ranges::equal(tree.log().events, step.machine.log().events, &Event::same_as))
    return "the tree makes other events";
  if (tape.rest().size() != step.machine.tape().rest().size()) return "the tree leaves other tapes";
  return {};
}

Complaint compare_with_state(Configuration& tree, const Step& step, Observations& seen) {
  // The outputs so far have been compared as events, and are no part of the machine's state.
  if (!tree.state().read<io::Tapes>().output.empty()) tree.state().get<io::Tapes>().output.clear();
  const Complaint difference = seen.difference(tree, denoted_configuration(step), step.look);
  return difference ? Complaint("their trees then differ: " + *difference) : Complaint();
}

Verdict steps_are_sound(const Language& language, const Program& program) {
  Observations seen(language, program);
  std::optional<Configuration> tree;
  Verdict verdict = check_steps(language, program, [&](const Step& step) -> Complaint {
    if (step.rule == nullptr) {
      tree = denoted_configuration(step);
      return {};
    }
    if (step.machine.state().size() > 0 && !language.denote_state) {
      throw Abort(
          fmt::format("soundness is for machines that keep no state but the tape, or say what theirs denotes, "
                      "and the rule {} keeps some: set `Language::denote_state`, or claim agreement alone",
                      step.rule->name));
    }
    Complaint cause = follow_step(tree.value(), step);
    if (!cause && step.look != Look::none) cause = compare_with_state(tree.value(), step, seen);
    if (!cause) return {};
    return fmt::format("{} in {}, but {}", step.to_string(), plural(step.rule->ticks, "tick"), *cause);
  });
  return seen.qualified(std::move(verdict));
}

}  // namespace

Property soundness() {
  return {
      "soundness",
      "If e → e', then ⟦e⟧ reduces to ⟦e'⟧ in exactly that rule's ticks, with the same state. Ticks and events "
      "are compared at every step, and the trees at a sample.",
      steps_are_sound, 3'000};
}

}  // namespace lockstep::theorems
