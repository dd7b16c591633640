#include "lockstep/properties/theorems/comparison.hpp"

#include <algorithm>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// Without a type, the tree's value is read by its shape, which tells only numbers and functions.
bool needs_a_type(const Outcome& of_machine) {
  return of_machine.text != "<fun>" && of_machine.text.find_first_not_of("0123456789") != std::string::npos;
}

}  // namespace

Strictness strictness_of(const Language& language) {
  return language.agreement == Language::Agreement::tick_for_tick ? Strictness::ticks : Strictness::events;
}

bool same_event(const Event& a, const Event& b, Strictness strictness) {
  return strictness == Strictness::ticks ? a == b : a.same_as(b);
}

std::size_t common_events(const Trace& left, const Trace& right, Strictness strictness) {
  const auto same = [&](const Event& a, const Event& b) { return same_event(a, b, strictness); };
  return static_cast<std::size_t>(std::ranges::mismatch(left.events, right.events, same).in1 -
                                  left.events.begin());
}

bool agree(const Trace& left, const Trace& right, Strictness strictness) {
  if (left.outcome != right.outcome || (strictness == Strictness::ticks && left.ticks != right.ticks))
    return false;
  const auto [fewer, more] = std::minmax({left.events.size(), right.events.size()});
  const bool prefix_will_do = strictness == Strictness::events && left.outcome.kind == Outcome::Kind::timeout;
  return common_events(left, right, strictness) == (prefix_will_do ? fewer : more);
}

std::uint64_t far_more_fuel(std::uint64_t ticks) { return (100 * ticks) + 10'000; }

std::uint64_t seed_of(const Program& program) {
  std::uint64_t seed = program.budget.fuel;
  const auto mix = [&](std::uint64_t word) { seed = Random(seed ^ word).word(); };
  for_each_subterm(program.term, [&](const Term& node) {
    mix(node.number().low_word() + (std::uint64_t{31} * node.size()) + node.reach());
  });
  for (const Nat& n : program.input.rest()) mix(n.low_word());
  return seed;
}

Trace run_reference(const Language& language, const Program& program) {
  if (language.is_instance(program.term)) return {{}, {Outcome::Kind::value, "holds"}};  // all that one can say
  if (language.has_tree()) return run_tree(language, program);
  if (language.has_machine()) return run_machine(language, program);
  if (language.semantics.empty() || !language.semantics[0].takes(language, program))
    return {{}, {Outcome::Kind::limit, "the language has no semantics for this program"}};
  return language.semantics[0].run(language, program, nullptr)[0];
}

Comparison::Comparison(const Language& language, const Program& program)
    : strictness_(strictness_of(language)) {
  if (!language.has_machine() || !language.has_tree() || language.is_instance(program.term)) {
    only_ = language.has_tree() ? "tree" : "machine";
    if (!language.has_machine() && !language.has_tree() && !language.semantics.empty())
      only_ = language.semantics[0].name;
    machine_ = tree_ = run_reference(language, program);
    return;
  }
  machine_ = run_machine(language, program);
  tree_ = run_tree(language, program);
  if (strictness_ == Strictness::events) refuel(language, program);
  const bool both_values =
      machine_.outcome.kind == Outcome::Kind::value && tree_.outcome.kind == Outcome::Kind::value;
  if (!both_values || program.type || !needs_a_type(machine_.outcome)) return;
  // The events and the ticks can still differ.
  Trace but_for_value{tree_, machine_.outcome};
  if (!agree(machine_, but_for_value, strictness_)) return;
  but_for_value.outcome = unreadable(machine_.outcome);
  reported_ = std::move(but_for_value);
}

void Comparison::refuel(const Language& language, const Program& program) {
  const auto refuelled = [&](const Trace& finished) {
    Program longer = program;
    longer.budget.fuel = std::max(far_more_fuel(finished.ticks), program.budget.fuel);
    return longer;
  };
  if (machine_.outcome.kind == Outcome::Kind::timeout && tree_.outcome.finished()) {
    machine_ = run_machine(language, refuelled(tree_));
  } else if (tree_.outcome.kind == Outcome::Kind::timeout && machine_.outcome.finished()) {
    reported_ = std::exchange(tree_, run_tree(language, refuelled(machine_)));
  }
}

const Trace& Comparison::result() const {
  if (machine_.outcome.kind == Outcome::Kind::limit) return machine_;
  return reported_ && tree_.outcome.kind != Outcome::Kind::limit ? *reported_ : tree_;
}

Sides Comparison::sides() const {
  if (only_.empty()) return side_by_side("machine", machine_, "tree", tree_, strictness_);
  Sides sides = side_by_side(std::string(only_), machine_, "", machine_, strictness_);
  for (Sides::Row& row : sides.rows) row.right.clear();
  return sides;
}

Verdict Comparison::verdict() const {
  if (!differs()) return Verdict::after(reached_limit() ? result().outcome : tree_.outcome, tree_.ticks);
  Verdict verdict = mismatch(sides());
  verdict.ticks = tree_.ticks;
  if (machine_.outcome.kind == Outcome::Kind::stalled) verdict.kind = "stall";
  return verdict;
}

}  // namespace lockstep
