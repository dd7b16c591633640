// The theorems hold where there is state, control and threads, and each fails for a fault of its own kind.
#include "../defined.hpp"
#include "lockstep/gtest.hpp"
#include "lockstep/properties/runner/trial.hpp"

namespace lockstep::theorems_test {
namespace {

using namespace gitree;

Verdict verdict_of(const Language& language, const Property& property, std::string_view source,
                   Tape input = {}) {
  Program program = program_from(language, source, std::move(input));
  program.budget.fuel = 20'000;
  return property.check(language, program);
}

bool is_held(const Verdict& verdict) { return verdict.status == Verdict::Status::held; }

class Sequel : public testing::TestWithParam<const char*> {};

TEST_P(Sequel, HasEveryTheorem) {
  const Language language = shipped_language(GetParam());
  for (const char* name : {"soundness", "adequacy", "progress", "preservation", "determinism", "substitution",
                           "contexts", "branching"})
    EXPECT_TRUE(holds(language, name, {.tests = 300}));
}

INSTANTIATE_TEST_SUITE_P(Theorems, Sequel,
                         testing::Values("callcc", "refs", "delim", "exc", "threads", "ml", "systemf"),
                         [](const auto& each) { return std::string(each.param); });

TEST(Soundness, SeesAWrongHeapThatIsNeverRead) {
  const Language refs = shipped_language("refs");
  const Language lossy = refs.with_fault("store-is-lost");
  EXPECT_TRUE(is_held(verdict_of(refs, theorems::soundness(), "ref 1 := 2")));
  EXPECT_TRUE(is_held(verdict_of(lossy, theorems::agreement(), "ref 1 := 2")));
  EXPECT_TRUE(says(verdict_of(lossy, theorems::soundness(), "ref 1 := 2").explanation, "the rule store takes"));
}

TEST(Soundness, SeesAWrongClauseForAFormThatOnlyTheMachineMakes) {
  const Language wrong =
      defined("language wrong extends delim\ndenotation\n  [[cont F]] = Fun(\\x. Tick(P(x)))\n");
  const char* const source = "1 + reset (3 + shift k -> (k @ 5) + (k @ 6))";
  EXPECT_TRUE(is_held(verdict_of(shipped_language("delim"), theorems::soundness(), source)));
  EXPECT_TRUE(is_held(verdict_of(wrong, theorems::agreement(), source)));
  EXPECT_TRUE(says(verdict_of(wrong, theorems::soundness(), source).explanation, "the rule shift takes"));
}

TEST(Soundness, CatchesTheFaultsOfEitherEngine) {
  for (const char* name : {"callcc", "refs", "delim", "exc", "threads"}) {
    const Language language = shipped_language(name);
    for (const Fault& fault : language.faults) {
      if (fault.part == Fault::Part::typing || fault.property == "progress") continue;
      const Language faulty = language.with_fault(fault.name);
      const Property soundness = theorems::soundness();
      Tally tally;
      const Verdict verdict =
          Trial(Subject::of(faulty, soundness), {.seed = 1}).run({0, 5'000}, tally, [] { return false; });
      EXPECT_EQ(verdict.kind, "mismatch") << fault.name;
    }
  }
}

TEST(Soundness, BlamesTheFirstWrongStepEvenIfItWasPassedOver) {
  Language language = iolang::language();
  language.machine["sub"].reduce = [](Redex& r) {
    return Term::literal(iolang::nat, r[0].number() == 30 ? 3 : r[0].number() - r[1].number());
  };
  const std::string cause =
      verdict_of(language, theorems::soundness(), "(rec f n = if n then f (n - 1) else 0) 100").explanation;
  EXPECT_TRUE(says(cause, "the rule sub takes"));
  EXPECT_TRUE(says(cause, "(30 - 1)"));
}

TEST(Soundness, CallsFunctionsOnConstructedValues) {
  const char* const source = "(fun n -> fun p -> case snd p of inl x -> fst p + x + n | inr y -> y) 1";
  EXPECT_TRUE(is_held(verdict_of(shipped_language("ml"), theorems::soundness(), source)));
  const Language wrong = defined("language wrong extends ml\nreduction\n  let  let x = v in e --> e[0 / x]\n");
  EXPECT_TRUE(verdict_of(wrong, theorems::soundness(),
                         "let n = 1 in fun p -> case snd p of inl x -> if fst p + x then n else 0 | inr y -> y")
                  .failed());
}

// clang-format off
const Operator box    {"boxes/box",   "box _",   Level::application, "(a) : ref a"};
const Operator unbox  {"boxes/unbox", "unbox _", Level::application, "(ref a) : a"};
const Operator address{"boxes/address", "ℓ<nat>", Level::atom, "", Role::run_time};
// clang-format on

struct Boxes {
  std::vector<Expr> cells;
};

Language boxes() {
  Language l = iolang::language().extended("boxes");
  l.signature.add(afflang::ref);
  for (const Operator* op : {&box, &unbox, &address}) l.signature.add(*op);
  l.machine.value(address, "<ref>");
  l.machine.table("heap", address, &Boxes::cells);
  for (const Operator* op : {&box, &unbox}) l.machine.evaluate(*op, {0});
  l.machine.rule(box, "box", 1, [](Redex& r) {
    std::vector<Expr>& cells = r.state<Boxes>().cells;
    r.record(events::alloc, cells.size());
    cells.push_back(r[0]);
    return Term::literal(address, cells.size() - 1);
  });
  l.machine.rule(unbox, "unbox", 1, [](Redex& r) {
    r.record(events::read, r[0].number());
    return r.state<Boxes>().cells.at(r[0].number().low_word());
  });

  l.denotation.reifiers = l.denotation.reifiers + store::reifiers();
  l.denotation.define(box, [](const Meaning& e) {
    return LET(e[0], [](const Tree& v) { return ALLOC(v, [](Location at) { return Ret(at); }); });
  });
  l.denotation.define(unbox, [](const Meaning& e) { return get_ret<Location>(e[0], READ); });
  l.denotation.define(address, [](const Meaning& e) { return Ret(Location{e.term().number().low_word()}); });
  l.denote_state = [](const Language& own, const Slots& machine, State& tree) {
    theorems::denote_heap(own.denotation, machine.read<Boxes>().cells, tree);
  };
  return l;
}

TEST(Soundness, HoldsOfAHeapInCpp) {
  for (const Property& property : {theorems::soundness(), theorems::contexts(), theorems::substitution()})
    EXPECT_TRUE(holds(boxes(), property, {.tests = 400}));

  Language forgetful = boxes();
  forgetful.machine["box"].reduce = [right = forgetful.machine["box"].reduce](Redex& r) {
    Expr location = right(r);
    r.state<Boxes>().cells.back() = Term::literal(iolang::nat, 0);
    return location;
  };
  EXPECT_TRUE(says(verdict_of(forgetful, theorems::soundness(), "box 1").explanation, "ℓ0 ↦ Ret 1"));
}

TEST(Preservation, HasOneTypingForAliasesCyclesAndThreads) {
  const Language threads = shipped_language("threads");
  EXPECT_TRUE(
      is_held(verdict_of(threads, theorems::preservation(),
                         "let r = ref (fun n -> n) in r := (fun n -> (!r) n); fork (!r); (fun _ -> 0) r")));
  const Language loose = defined("language loose extends threads\ntyping\n  fork  fork e : nat\n");
  EXPECT_TRUE(verdict_of(loose, theorems::preservation(), "fork (0 0)").failed());
  const Language any = shipped_language("refs").with_fault("store-any-type");
  EXPECT_TRUE(verdict_of(any, theorems::preservation(), "let r = ref 0 in r := (fun x -> x); !r + 1").failed());
}

TEST(Preservation, AlwaysLooksAtTheLastState) {
  Language language = iolang::language();
  language.machine["add"].reduce = [](Redex& r) {
    return r[1].number() == 99 ? Expr(program_from(iolang::language(), "fun x -> x").term)
                               : Expr(Term::literal(iolang::nat, r[0].number() + r[1].number()));
  };
  const char* const source = "(rec f n = if n then 1 + f (n - 1) else 0) 100";
  EXPECT_TRUE(says(verdict_of(language, theorems::preservation(), source).explanation, "the rule add gives"));
}

TEST(Determinism, FailsForTwoFramesOrTwoRules) {
  const Language frames = defined("language frames extends iolang\nsyntax\n  K += K + e\n");
  EXPECT_TRUE(says(test(frames, "determinism").report, "can go on in two ways"));

  Language rules = iolang::language();
  EXPECT_TRUE(holds(rules, theorems::determinism()));
  rules.machine.rule(iolang::add, "add-zero", 0, [](Redex& r) { return r[0].number() == 0 ? r[1] : no_step; });
  EXPECT_TRUE(says(test(rules, theorems::determinism()).report, "add, and add-zero"));
}

TEST(Determinism, CoversAThreadThatNeverMoves) {
  Language language = defined("language twice extends threads\nreduction\n  mute  output 7 --> 0  1 tick\n");
  EXPECT_TRUE(
      says(verdict_of(language, theorems::determinism(), "output (fork (output 7))").explanation, "thread 1"));
  language.machine.ways = {};  // as for rules in C++
  EXPECT_TRUE(
      says(verdict_of(language, theorems::determinism(), "output (fork (output 7))").explanation, "thread 1"));
}

TEST(Safety, FailsForAClauseThatGoesWrong) {
  EXPECT_TRUE(holds(iolang::language(), theorems::safety()));
  EXPECT_TRUE(says(test(iolang::language().with_fault("output-returns-unit"), theorems::safety()).report,
                   "the tree ends in error runtime"));
}

TEST(Contexts, FailInsideADelimiterForAFrameThatIsNoHomomorphism) {
  const Language wrong =
      defined("language wrong extends delim\ndenotation\n  [[output e]] = Tick(get_nat([[e]], OUTPUT))\n");
  const char* const source = "1 + reset (output (2 + 3))";
  EXPECT_TRUE(is_held(verdict_of(shipped_language("delim"), theorems::contexts(), source)));
  EXPECT_TRUE(says(verdict_of(wrong, theorems::contexts(), source).explanation, "for K = `output []`"));
}

TEST(Substitution, FailsForAnAnnotatedFunctionAndForALet) {
  Language language = shipped_language("systemf");
  const std::array sources{"(fun (x : nat) -> x + 1) 2", "let x = 2 in x + 1"};
  for (const char* source : sources)
    EXPECT_TRUE(is_held(verdict_of(language, theorems::substitution(), source)));
  language.denotation.define(*language.signature.with_role(Role::variable),
                             [](const Meaning& e) { return Tick(e.lookup()); });
  for (const char* source : sources)
    EXPECT_TRUE(verdict_of(language, theorems::substitution(), source).failed());
}

TEST(Stepper, GivesEachStateWithItsType) {
  const Language refs = shipped_language("refs");
  const Program program = program_from(refs, "ref (1 + input)", {4});
  EXPECT_EQ(source_of_type(type_of(refs, program.term)), "ref nat");

  Stepper run(refs, program);
  const Stepper start = run;
  std::vector<std::string> steps;
  while (const std::optional<std::string> rule = run.step()) {
    steps.push_back(*rule + ": " + source_of(run.term()));
    EXPECT_EQ(source_of_type(run.type()), "ref nat");
  }
  EXPECT_EQ(steps, (std::vector<std::string>{"input: ref (1 + 4)", "add: ref 5", "ref: ℓ0"}));
  EXPECT_EQ(run.outcome().to_string(), "value <ref>");
  EXPECT_EQ(run.log().ticks, 2U);
  EXPECT_FALSE(type_of(refs, run.term()));
  EXPECT_EQ(start.term(), program.term);
}

}  // namespace
}  // namespace lockstep::theorems_test
