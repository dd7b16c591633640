// The theorems that compare whole runs of the engines.
#include <fmt/format.h>

#include "lockstep/properties/exploration/exploration.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/theorems.hpp"

namespace lockstep::theorems {
namespace {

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

}  // namespace

Property agreement() {
  return {"agreement", "The machine and the tree have the same events and outcome, up to their fuel.",
          engines_agree, 150'000};
}

Property branching() {
  return {"branching",
          "The machine and the tree match along every path: on every schedule, with each input 0, 1 or 2.",
          paths_agree, 5'000};
}

Property adequacy() {
  return {.name = "adequacy",
          .statement = "When the tree reaches a number, the machine reaches it with the same tapes.",
          .check = machine_follows_tree,
          .smallest_first = false,
          .usual_type = Type(types::nat)};
}

Property untyped() {
  return {"untyped", "On an ill-typed closed term, the machine is stuck exactly when the tree is an error.",
          engines_agree, 10'000, Domain::ill_typed};
}

}  // namespace lockstep::theorems

namespace lockstep {

namespace {

/// What a further semantics is compared with.
struct First {
  explicit First(const Language& of) : language(of) {}

  bool is_further() const { return !language.has_machine() && !language.has_tree(); }
  bool is_search() const { return is_further() && language.semantics[0].is_search; }
  std::string title() const {
    if (is_further()) return language.semantics[0].name + " semantics";
    return language.has_machine() ? "machine" : "tree";
  }
  void run(const Program& program) {
    trace = language.has_machine() ? run_machine(language, program) : run_reference(language, program);
  }

  const Language& language;
  Trace trace{};
};

Verdict compared(const First& first, const Semantics& semantics, const Trace& own) {
  Verdict verdict = Verdict::after(first.trace.outcome, first.trace.ticks);
  // A program that diverges has no derivation either.
  const bool is_underived = semantics.is_search && own.outcome.is(errors::runtime);
  if (verdict.status == Verdict::Status::limit ||
      (!first.trace.outcome.finished() && (is_underived || !own.outcome.finished() || first.is_search())))
    return verdict;
  if (own.outcome.kind == Outcome::Kind::limit ||
      (semantics.is_search && own.outcome.kind == Outcome::Kind::timeout))
    return {.status = Verdict::Status::limit,
            .is_outlasted = first.trace.outcome.finished() && own.outcome.kind == Outcome::Kind::timeout};
  const bool has_no_events = is_underived || (first.is_search() && first.trace.outcome.is(errors::runtime));
  if (has_no_events ? first.trace.outcome == own.outcome : agree(first.trace, own, Strictness::events))
    return verdict;
  verdict = mismatch(side_by_side(first.title(), is_underived ? Trace{{}, first.trace.outcome} : first.trace,
                                  semantics.name + " semantics", own, Strictness::events));
  if (is_underived) verdict.explanation += ", since it has no derivation";
  verdict.ticks = first.trace.ticks;
  return verdict;
}

}  // namespace

Beside::Beside(const Language& language, const Semantics& semantics, Program program)
    : verdict(Verdict::vacuous()) {
  if (language.is_instance(program.term) || !semantics.takes(language, program)) return;
  First first(language);
  first.run(program);
  // After a timeout, all that is left to see is whether this one ends at once.
  const std::uint64_t fuel = program.budget.fuel;
  program.budget.fuel =
      first.trace.outcome.finished() ? std::max(fuel, far_more_fuel(first.trace.ticks)) : (fuel / 8) + 1;
  results = semantics.run(language, program, nullptr);
  for (const Trace& own : results) {
    if (first.trace.outcome.kind == Outcome::Kind::timeout && own.outcome.finished() &&
        !(semantics.is_search && own.outcome.is(errors::runtime))) {
      program.budget.fuel = std::max(fuel, far_more_fuel(own.ticks));
      first.run(program);
    }
    verdict = compared(first, semantics, own);
    if (verdict.failed()) return;
  }
}

Property agreement_with(const std::string& semantics) {
  const auto check = [semantics](const Language& language, const Program& program) {
    const auto own = std::ranges::find(language.semantics, semantics, &Semantics::name);
    return own == language.semantics.end() ? Verdict::vacuous() : Beside(language, *own, program).verdict;
  };
  return {.name = "agreement-" + semantics,
          .statement = fmt::format(
              "Each result of the {} semantics has the events and the outcome of the first engine.", semantics),
          .check = check};
}

}  // namespace lockstep
