// The binary relation between trees and iolang terms that proves adequacy (section 7 of the paper).
#include <fmt/format.h>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/relations.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/iolang.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

using namespace gitree;

struct Related {
  Tree tree;
  Term term;
};

struct Unrelated : std::runtime_error {
  using std::runtime_error::runtime_error;
};

class Relation {
 public:
  Relation(const Language& language, const Program& program)
      : language_(language),
        program_(program),
        samples_({&language.signature}, language.idioms),
        random_(seed_of(program)) {}

  // Γ ⊨ ⟦e⟧ ≲ e : t, for the program, and for the body of each closed function in it, where Γ is f and x.
  Verdict fundamental_property() {
    expression(grounded(program_.type), {denote(program_.term), program_.term}, calls);
    for_each_subterm(program_.term, [&](const Term& function) {
      if (!function.is(iolang::rec) || !function.is_closed()) return;
      const Type type = grounded(type_of(language_.signature, function));
      const auto f = sample(type);
      const auto x = sample(type[0]);
      if (!f || !x) return;
      const Tree body = language_.denotation(function[0], Environment().push(f->tree).push(x->tree));
      expression(type[1], {body, unbind(function[0], std::array{f->term, x->term})}, calls - 1);
    });
    return {.status = cut_short_ ? Verdict::Status::timeout : Verdict::Status::held, .ticks = ticks_};
  }

 private:
  static constexpr int calls = 3;

  Tree denote(const Term& term) const { return language_.denotation(term); }

  // E[t](α, e): α is safe, and if it gives a value, e steps to a related one with the same tapes.
  std::optional<Related> expression(const Type& type, const Related& pair, int depth) {
    const auto refuse = [&](const std::string& cause) {
      throw Unrelated(
          fmt::format("`{}` is not related to its tree at {}: {}", sketch(pair.term), sketch(type), cause));
    };
    Configuration tree(language_.denotation.reifiers, pair.tree, io::reading(program_.input));
    const bool ends = tree.run(program_.budget.fuel);
    ticks_ += tree.log().ticks;
    cut_short_ = cut_short_ || !ends;
    if (!ends) return {};
    if (!tree.head().is_value()) refuse("the tree ends in " + tree.head().to_string());
    Machine machine(language_.machine, pair.term, program_.input, far_more_fuel(tree.log().ticks));
    machine.run_to_end();
    if (!machine.is_finished())
      refuse("the tree gives a value, and the machine ends in " + machine.outcome().to_string());
    if (!std::ranges::equal(machine.log().events, tree.log().events, &Event::same_as))
      refuse("they leave different tapes");
    Related values{tree.head(), machine.focus().force()};
    if (!value(type, values, depth))
      refuse(fmt::format("they give {} and `{}`", values.tree.to_string(), sketch(values.term)));
    return values;
  }

  // V[nat]: the same number.    V[a -> b]: functions that take related values to related expressions.
  bool value(const Type& type, const Related& pair, int depth) {
    if (!type.is(iolang::arrow))
      return pair.term.is(iolang::nat) && pair.tree.ground<Nat>() == pair.term.number();
    if (pair.tree.kind() != Kind::fun || !pair.term.is(iolang::rec)) return false;
    for (int tried = 0; depth > 0 && tried < 2; ++tried) {
      if (const auto argument = sample(type[0])) {
        expression(type[1], {APP(pair.tree, argument->tree), Term(iolang::app, {pair.term, argument->term})},
                   depth - 1);
      }
    }
    return true;
  }

  std::optional<Related> sample(const Type& type) {
    constexpr std::uint32_t modest = 30;
    const Term term = type.size() <= modest ? samples_.of_type(type, Random(random_.word())) : Term();
    // A sample that does not end is no sample, and no gap in what was checked of the program.
    const bool before = cut_short_;
    std::optional<Related> drawn = term ? expression(type, {denote(term), term}, 0) : std::nullopt;
    cut_short_ = before;
    return drawn;
  }

  const Language& language_;
  const Program& program_;
  Generator samples_;
  Random random_;
  bool cut_short_ = false;
  std::uint64_t ticks_ = 0;
};

Verdict related(const Language& language, const Program& program) {
  const BudgetScope scope(program.budget);
  try {
    return Relation(language, program).fundamental_property();
  } catch (const Unrelated& unrelated) {
    return Verdict::failure(unrelated.what());
  }
}

}  // namespace

Type grounded(const Type& type) {
  if (type.size() > 100'000) throw LimitExceeded("the type exceeds the limit of 100000 nodes for a relation");
  return type.is_variable() ? Type(types::nat) : deep([&] { return type.map(grounded); });
}

Property iolang::relation() {
  return {.name = "relation",
          .statement = "The fundamental property: every term, open ones too, is logically related to its tree.",
          .check = related,
          .default_tests = 3'000,
          .endless_tape = true};
}

}  // namespace lockstep
