#include "lockstep/properties/afflang/theorems.hpp"

#include <fmt/format.h>

#include <set>

#include "lockstep/opsem/languages.hpp"
#include "lockstep/properties/exploration/digraph.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/preservation.hpp"
#include "lockstep/syntax/afflang.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

/// No engine ends in an outcome that is `unsafe`.
Verdict check_safety(const Language& language, const Program& program, bool (*unsafe)(const Outcome&)) {
  const Trace machine = run_machine(language, program);
  const Trace tree = run_tree(language, program);
  if (unsafe(machine.outcome)) return Verdict::failure("the machine ends in " + machine.outcome.to_string());
  if (unsafe(tree.outcome)) return Verdict::failure("the tree ends in " + tree.outcome.to_string());
  return Verdict::after(machine.outcome.finished() ? tree.outcome : machine.outcome, tree.ticks);
}

/// The cells and the guards, numbered together: 0 is the term, then come the cells, then the guards.
class Owners {
 public:
  explicit Owners(const Machine& machine)
      : cells_(machine.state().read<afflang::Heap>().cells),
        guards_(machine.state().read<afflang::Guards>().held) {}

  std::size_t count() const { return 1 + cells_.size() + guards_.size(); }
  /// What the node points to, or 0.
  std::size_t target(const Term& node) const {
    if (node.is(afflang::location)) return 1 + node.number().low_word();
    return node.is(afflang::once) ? 1 + cells_.size() + node.number().low_word() : 0;
  }
  const Expr& content(std::size_t owner) const {
    return owner <= cells_.size() ? cells_[owner - 1] : guards_[owner - 1 - cells_.size()];
  }

 private:
  std::span<const Expr> cells_;
  std::span<const Expr> guards_;
};

// The typing of the heap is read off the state: a location has the type `ref a` when its cell holds an `a`
// now, which follows strong updates, and a guard has the type of its value. The heap is affine too.
Term with_heap_inlined(const Owners& owners, const Term& term, std::set<std::size_t>& used) {
  const std::size_t target = owners.target(term);
  if (target == 0) {
    return map_operands(
        term, [&](const Term& operand, std::size_t /*i*/) { return with_heap_inlined(owners, operand, used); });
  }
  if (!owners.content(target) || !used.insert(target).second) return {};
  Term content = deep([&] { return with_heap_inlined(owners, owners.content(target).force(), used); });
  return content && term.is(afflang::location) ? Term(afflang::alloc, {content}) : content;
}

Complaint ownership_is_unique(const Step& step) {
  const Owners owners(step.machine);
  const Term& program = step.threads[0].term;
  Digraph graph(owners.count());
  std::vector<bool> owned(owners.count());
  Complaint complaint;
  for (std::size_t owner = 0; owner < owners.count(); ++owner) {
    if (owner > 0 && !owners.content(owner)) continue;
    for_each_subterm(owner == 0 ? program : owners.content(owner).force(), [&](const Term& node) {
      const std::size_t target = owners.target(node);
      if (target == 0) return;
      if (!owners.content(target)) complaint = fmt::format("`{}` dangles", print(node));
      if (owned[target]) complaint = fmt::format("`{}` has two owners", print(node));
      owned[target] = true;
      graph.add_edge(owner, target);
    });
  }
  if (!complaint && graph.has_cycle()) complaint = "the heap has a cycle";
  return complaint ? Complaint(fmt::format("in the state `{}`, {}", sketch(program), *complaint)) : Complaint();
}

}  // namespace

Property afflang::safety() {
  const auto check = [](const Language& language, Program program) {
    program.budget.fuel = far_more_fuel(program.term.size());  // a run takes a few ticks for each node
    return check_safety(language, program, [](const Outcome& end) {
      return end.kind != Outcome::Kind::value && end.kind != Outcome::Kind::limit;
    });
  };
  return {"safety", "Every program ends in a value, on both engines.", check};
}

Property interop::safety() {
  const auto check = [](const Language& language, const Program& program) {
    return check_safety(language, program, [](const Outcome& end) {
      return end.kind == Outcome::Kind::error && !end.is(errors::linearity);
    });
  };
  return {.name = "safety",
          .statement = "On a tape that does not run out, the only error on either engine is linearity.",
          .check = check,
          .endless_tape = true};
}

Property afflang::preservation() {
  const auto check = [](const Language& language, const Program& program) {
    return check_preservation(language, program, [](const Step& step) {
      std::set<std::size_t> used;
      return with_heap_inlined(Owners(step.machine), step.threads[0].term, used);
    });
  };
  return {.name = "preservation",
          .statement =
              "Every state has the type of the program, under a heap typing that follows strong updates. A run "
              "that repeats itself is sampled.",
          .check = check,
          .default_tests = 5'000,
          .looks_at_types = true};
}

Property afflang::ownership() {
  const auto check = [](const Language& language, const Program& program) {
    return check_steps(language, program, ownership_is_unique, Look::glance);
  };
  return {"ownership",
          "In every state, term, guards and cells form no cycle, and no cell has two owners or dangles.", check,
          5'000};
}

Property afflang::guards() {
  const auto check = [](const Language& language, const Program& program) {
    if (type_of(language.signature, program.term))
      return Verdict::failure("the checker accepts a variable that is used twice");
    return Comparison(language, program).verdict();
  };
  return {"guards",
          "A program that uses a variable twice is refused, and unchecked it ends alike on both engines.",
          check, 5'000, Domain::non_affine};
}

}  // namespace lockstep
