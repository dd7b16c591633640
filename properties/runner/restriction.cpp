#include "lockstep/properties/runner/restriction.hpp"

#include <algorithm>
#include <unordered_set>

#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// A number under a binder is a literal of the program, or was an operand of the redex that put it there.
/// `seen` is for values that share their parts.
void raise_to_largest(Nat& largest, const Term& term, std::unordered_set<const void*>& seen) {
  constexpr std::size_t quickly_walked = 32;
  if (is_numeral(term)) largest = std::max(largest, term.number());
  if (term.size() > quickly_walked && !seen.insert(term.identity()).second) return;
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    if (term.op().bound_in(i) == 0) deep([&] { raise_to_largest(largest, term[i], seen); });
  }
}

/// A tree has no states to look into, so this sees only its events and its value.
Nat largest_shown(const Language& language, const Program& program) try {
  const Trace trace = run_tree(language, program);
  Nat largest = 0;
  for (const Event& event : trace.events) largest = std::max(largest, event.is_io() ? event.value : Nat(0));
  if (trace.outcome.kind != Outcome::Kind::value) return largest;
  return std::max(largest, Nat::parse(trace.outcome.text).value_or(0));
} catch (const std::exception&) {  // the check reports a clause that throws
  return 0;
}

bool leaves_in(const Restriction& restriction, const Operator& op) {
  return (restriction.only.empty() || std::ranges::count(restriction.only, op.name()) > 0) &&
         std::ranges::count(restriction.without, op.name()) == 0;
}

}  // namespace

std::vector<std::string> Restriction::operators(const Signature& signature) const {
  if (without.empty()) return only;
  std::vector<std::string> left;
  bool lacks_some = false;
  for (const Row* row : signature.all_rows()) {
    if (row->op->role() == Role::run_time) continue;
    if (leaves_in(*this, *row->op)) {
      left.emplace_back(row->op->name());
    } else {
      lacks_some = true;
    }
  }
  if (left.empty()) throw std::invalid_argument("--without leaves " + signature.name() + " no operator");
  return lacks_some ? left : std::vector<std::string>();
}

Restriction Restriction::for_sending(const Language& language) const {
  Restriction made = *this;
  made.only_values = only_values || language.sends_only_values;
  if (language.largest_sent && (!max_number || *language.largest_sent < *max_number))
    made.max_number = language.largest_sent;
  return made;
}

Program Restriction::fitted(Program program) const {
  if (!max_number) return program;
  Random random(0);
  program.input = capped(program, random, *max_number).input.scheduled(program.input.schedule());
  return program;
}

bool Restriction::admits(const Language& language, const Program& program) const {
  bool allowed = true;
  if (!only.empty() || !without.empty())
    for_each_subterm(program.term, [&](const Term& node) {
      allowed = allowed && (is_list(node.op()) || leaves_in(*this, node.op()));
    });
  if (!allowed || !looks_at_runs()) return allowed;
  const Probe::Hits hits = Probe::hits;  // these runs test nothing
  allowed = (!only_values || run_reference(language, program).outcome.kind == Outcome::Kind::value) &&
            (!max_number || largest_number(language, program) <= *max_number);
  Probe::hits = hits;
  return allowed;
}

void for_each_redex(const Language& language, const Program& program,
                    const std::function<bool(const Operator&)>& wanted,
                    const std::function<void(const Term&)>& visit) {
  if (!language.has_machine() || language.is_instance(program.term)) return;
  try {
    within(program.budget, [&] {
      Machine machine(language.machine, program.term, program.input, program.budget.fuel);
      do {
        if (wanted(machine.focus().term().op())) visit(machine.snapshot(0).redex);
      } while (machine.step() != nullptr);
      visit(machine.snapshot().program);
      return Outcome();
    });
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the check reports a rule that throws
  }
}

// Every number that a step makes is an operand of a later redex, or is still there at the end.
Nat largest_number(const Language& language, const Program& program) {
  Nat largest = largest_written(program);
  if (language.is_instance(program.term)) return largest;
  if (!language.has_machine()) return std::max(largest, largest_shown(language, program));
  const auto has_operands = [](const Operator& op) { return op.arity() > 0; };
  for_each_redex(language, program, has_operands, [&](const Term& term) {
    std::unordered_set<const void*> seen;
    raise_to_largest(largest, term, seen);
  });
  return largest;
}

}  // namespace lockstep
