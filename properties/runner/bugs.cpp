#include "lockstep/properties/runner/bugs.hpp"

#include <algorithm>

#include "lockstep/generators/random/names.hpp"
#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/properties/runner/restriction.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

std::set<std::string> trigger_operators(const Term& term) {
  std::set<std::string> names;
  for_each_subterm(term, [&](const Term& node) {
    if (!node.is_variable() && !is_numeral(node)) names.emplace(node.op().name());
  });
  return names;
}

bool has_unusual_names(const Term& term) { return !std::ranges::all_of(names_in(term), is_plain); }

/// A program that crashes or hangs an engine is not run again to see its numbers.
std::size_t width_in(const Bug& bug, const Language& language, const Program& program) {
  const bool violent = Verdict::failure("", bug.kind).is_violent();
  return (violent ? largest_written(program) : largest_number(language, program)).bits();
}

bool has_message(const Bug& bug) {
  return bug.kind != "mismatch" && bug.symptom.find(':') != std::string::npos;
}

/// One operation on large numbers: the fault is in how they are held, and other operators will show it too.
bool is_overflow(const Bug& bug) { return bug.width >= 16 && bug.is_tiny(); }

/// Nothing unless all of the operands are numbers. One number is compared with 0.
std::string step_of(const Term& redex) {
  const std::span<const Term> operands = redex.operands();
  if (operands.empty() || !std::ranges::all_of(operands, is_numeral)) return {};
  const Nat& left = operands[0].number();
  const Nat right = operands.size() > 1 ? operands[1].number() : 0;
  const std::string name(redex.op().name());
  if (left == right) return name + " =";
  return name + (left < right ? " <" : " >");
}

}  // namespace

Bug Bug::of(const Language& language, const Program& program, const Verdict& verdict) {
  constexpr std::size_t narrowest = 8;
  const Term& term = program.term;
  Bug bug{verdict.kind, verdict.symptom, trigger_operators(term), std::string(term.op().name()), term.size()};
  if (const std::size_t bits = width_in(bug, language, program); bits >= narrowest) bug.width = bits;
  bug.needs_names = has_unusual_names(term);
  if (bug.kind == "mismatch" && bug.width == 0) bug.step = step_of(term);
  bug.trigger = Trigger::of(term);
  return bug;
}

bool Bug::same_as(const Bug& other) const {
  if (kind != other.kind) return false;
  if (has_message(*this) || has_message(other)) return symptom == other.symptom;
  if (needs_names != other.needs_names || std::max(width, other.width) > std::min(width, other.width) + 1)
    return false;
  const bool is_alike = symptom_class(symptom) == symptom_class(other.symptom);
  if (is_alike && (operators == other.operators || (is_overflow(*this) && is_overflow(other)))) return true;
  // A wrong sum is in every program with a sum, and says nothing of those that fail with other numbers.
  if (!step.empty() || !other.step.empty())
    return is_alike && is_tiny() && other.is_tiny() && root == other.root;
  if (!is_alike && kind != "mismatch") return false;
  if (trigger.is_in(other.trigger) || other.trigger.is_in(trigger)) return true;
  // Two programs for one bug often differ in how they put its parts together, and in how they make it visible.
  return std::max(size, other.size) <= 2 * std::min(size, other.size) && !operators.empty() &&
         !other.operators.empty() &&
         (std::ranges::includes(operators, other.operators) ||
          std::ranges::includes(other.operators, operators));
}

bool Bug::may_show_in(const Term& term, std::size_t bits) const {
  return bits >= width && (!needs_names || has_unusual_names(term)) &&
         (is_overflow(*this) || trigger.is_in(Trigger::of(term)));
}

const Bug* KnownBugs::find(const Bug& bug) const {
  const auto found = std::ranges::find_if(bugs_, [&](const Bug& known) { return known.same_as(bug); });
  return found == bugs_.end() ? nullptr : &*found;
}

bool KnownBugs::taint(const Language& language, const Program& program) const {
  if (std::ranges::all_of(bugs_, [](const Bug& bug) { return bug.step.empty(); })) return false;
  bool tainted = false;
  const auto could_taint = [&](const Operator& op) {
    return !tainted && std::ranges::any_of(
                           bugs_, [&](const Bug& bug) { return !bug.step.empty() && bug.root == op.name(); });
  };
  for_each_redex(language, program, could_taint, [&](const Term& redex) {
    const std::string step = step_of(redex);
    tainted = tainted || (!step.empty() && std::ranges::count(bugs_, step, &Bug::step) > 0);
  });
  return tainted;
}

bool KnownBugs::steers_from(const Language& language, const Program& program, std::uint64_t index) const {
  const auto is_near = [&](const Bug& bug) {
    const std::uint64_t period = 2 + (index / (bug.kind == "crash" ? 32 : 2048));
    return bug.step.empty() && (bug.kind == "hang" || index % period != 0) &&
           bug.may_show_in(program.term, bug.width == 0 ? 0 : largest_written(program).bits());
  };
  return std::ranges::any_of(bugs_, is_near) || taint(language, program);
}

bool KnownBugs::explains(const Language& language, const Program& program, const Verdict& verdict,
                         std::uint64_t index) const {
  const auto accounts = [&](const Bug& bug) {
    if (has_message(bug)) return bug.kind == verdict.kind && bug.symptom == verdict.symptom;
    // Once the program has computed with it, a wrong answer can have any symptom, or lead to a hang.
    const bool astray = bug.kind == "mismatch" && verdict.kind == "hang";
    const bool alike = bug.kind == verdict.kind && (bug.kind == "mismatch" || bug.symptom == verdict.symptom);
    if (!bug.step.empty() || (!astray && (!alike || index >= trusted_until_))) return false;
    return bug.may_show_in(program.term, bug.width == 0 ? 0 : width_in(bug, language, program));
  };
  return std::ranges::any_of(bugs_, accounts) || taint(language, program);
}

}  // namespace lockstep
