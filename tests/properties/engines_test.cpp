#include <gtest/gtest.h>

#include "lockstep/gtest.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep {
namespace {

TEST(Machine, ShowsItsContextAndRedexAtEveryStep) {
  const Language language = iolang::language();
  Machine machine(language.machine, program_from(language, "1 + (fun x -> x * 2) input").term, {4}, 10);
  std::vector<std::string> steps;
  while (!machine.is_finished()) {
    const std::string state = source_of(machine.context()) + " | " + source_of(machine.snapshot().redex);
    steps.push_back(state + " | " + machine.step()->name);
  }
  EXPECT_EQ(steps, (std::vector<std::string>{"1 + (let x = [] in x * 2) | input | input",
                                             "1 + [] | let x = 4 in x * 2 | beta", "1 + [] | 4 * 2 | mul",
                                             "[] | 1 + 8 | add"}));
}

TEST(Engines, PutAnErrorThatNeedsNoTickBeforeATimeout) {
  const Language language = iolang::language();
  Program program = program_from(language, "input");
  program.budget.fuel = 0;
  const Comparison empty(language, program);
  EXPECT_FALSE(empty.differs());
  EXPECT_TRUE(empty.result().outcome.is(errors::runtime));
  program.input = {1};
  const Comparison fed(language, program);
  EXPECT_FALSE(fed.differs());
  EXPECT_EQ(fed.result().outcome.to_string(), "timeout");
  EXPECT_TRUE(fed.result().events.empty());
}

TEST(Engines, RecurseAMillionDeep) {
  const Language language = iolang::language();
  const Comparison both(language, program_from(language, "(rec f n = if n then n + f (n - 1) else 0) 1000000"));
  EXPECT_FALSE(both.differs());
  EXPECT_EQ(both.result().outcome.text, "500000500000");
}

// Either would miss an exported function without a thunk: the first on both counts, the second for safety.
TEST(Glue, AnUnguardedExportShowsOnlyWhereNothingIsCaptured) {
  const Language faulty = interop::language().with_fault("export-unguarded");
  const auto on_twice_called = [&](const std::string& type, const std::string& function) {
    return Comparison(
        faulty,
        program_from(faulty, "embed[" + type + "](fun t -> let f = t 0 in f (fun _ -> 0) + f (fun _ -> 0)) (" +
                                 function + ")"));
  };
  const Comparison hidden =
      on_twice_called("(unit -o nat) -o nat", "(fun l -> fun _ -> (fun _ -> 7) (dealloc l)) (alloc 42)");
  EXPECT_FALSE(hidden.differs());
  const Comparison shown = on_twice_called("(nat -o nat) -o nat", "fun x -> x");
  EXPECT_TRUE(shown.machine().outcome.is(errors::linearity));
  EXPECT_EQ(shown.tree().outcome.to_string(), "value 0");
}

TEST(Languages, AreRefusedByNameWhenAnEngineLacksARule) {
  static const Operator twice{"test/twice", "twice _", Level::application, "(nat) : nat"};
  Language language = iolang::language().extended("test");
  language.signature.add(twice);
  const auto refusal = [&]() -> std::string {
    try {
      language.validate();
    } catch (const std::invalid_argument& refused) {
      return refused.what();
    }
    return "none";
  };
  EXPECT_EQ(refusal(), "the language test has no machine rule for test/twice");
  language.machine.evaluate(twice, {0});
  language.machine.rule(twice, "twice", 0,
                        [](Redex& r) -> Expr { return Term::literal(iolang::nat, r[0].number() * 2); });
  EXPECT_EQ(refusal(), "the language test has no denotation clause for test/twice");

  // With all three edits it is generated and shrunk, and so a wrong clause is found.
  language.denotation.define(twice, [](const Meaning& e) {
    return gitree::get_nat(e[0], [](const Nat& n) { return gitree::Ret(n * n); });
  });
  EXPECT_EQ(test(language, theorems::agreement()).counterexample, "twice 1");
}

}  // namespace
}  // namespace lockstep
