// The generators on languages that they have no hints for.
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <map>
#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/runner/testing.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/wire.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

class EveryShipped : public testing::TestWithParam<std::string> {
 protected:
  const Language language = definitions::language_of(*definitions::shipped(GetParam()));
};
INSTANTIATE_TEST_SUITE_P(Language, EveryShipped, testing::ValuesIn(definitions::shipped_names()),
                         [](const auto& each) { return each.param; });

TEST_P(EveryShipped, GeneratesTypedProgramsThatReadBack) {
  const Generator generator({&language.signature}, {});
  for (std::uint64_t seed = 0; seed < 1'000; ++seed) {
    const Term term = generator(Random(seed)).term;
    const std::string source = source_of(term);
    ASSERT_TRUE(type_of(language.signature, term)) << source;
    ASSERT_EQ(source_of(parse(language.signature, source).term), source);
    ASSERT_TRUE(parse(language.signature, source).term == term) << source;
    ASSERT_TRUE(from_wire(language.signature, nlohmann::json::parse(to_wire(term))) == term) << source;
  }
}

TEST_P(EveryShipped, UsesEveryRuleAndEveryFrame) {
  const Result result =
      test_here(Subject::of(language, *std::ranges::find(language.properties, "progress", &Property::name)),
                {.seed = 1}, 3'000);
  EXPECT_EQ(result.status(), Result::Status::passed);
  EXPECT_GE(result.statistics.mean(result.statistics.total_size), 20);
  for (const auto& [probe, hits] : result.coverage) {
    const bool needs_ill_typed_program = probe == "rule once-again" && GetParam() == "afflang";
    const bool is_covered_by_reflexivity = probe == "helper s-ref" && GetParam() == "fsub";
    EXPECT_TRUE(hits > 0 || probe.starts_with("clause ") || needs_ill_typed_program ||
                is_covered_by_reflexivity)
        << probe;
  }
}

/// By frame, the rules that fire right under it in some generated program.
std::map<std::string, std::set<std::string>> rules_under_frames(const Language& language) {
  const Generator generator({&language.signature}, {});
  std::map<std::string, std::set<std::string>> seen;
  for (std::uint64_t seed = 0; seed < 20'000; ++seed) {
    const Program program = generator(Random(seed));
    within(program.budget, [&] {
      Machine machine(language.machine, program.term, program.input, program.budget.fuel);
      for (int steps = 0; steps < 300 && machine.is_running(); ++steps) {
        const Probe* frame =
            machine.depth() > 0 ? &machine.frame(0).form->frames[machine.frame(0).turns] : nullptr;
        const Rule* rule = machine.step();
        if (frame != nullptr && rule != nullptr) seen[frame->name()].insert(rule->probe.name());
      }
      return Outcome();
    });
  }
  return seen;
}

// Types rule some pairs out: in iolang, the five rules that give a number never fire under `K v`. So each
// language has a number of pairs that may go unseen, and that is the number that do. The test above sees that
// no rule or frame is missing altogether.
TEST_P(EveryShipped, FiresEveryRuleUnderEveryFrame) {
  std::map<std::string, std::size_t> most_unseen{{"afflang", 9}, {"callcc", 11},   {"delim", 11}, {"exc", 5},
                                                 {"fsub", 18},   {"interop", 327}, {"iolang", 5}, {"ml", 62},
                                                 {"refs", 27},   {"systemf", 58},  {"threads", 0}};
  const auto seen = rules_under_frames(language);
  ASSERT_FALSE(seen.empty());
  std::set<std::string> rules;
  for (const auto& [frame, fired] : seen) rules.insert(fired.begin(), fired.end());
  std::size_t unseen = 0;
  std::string list;
  for (const auto& [frame, fired] : seen) {
    unseen += rules.size() - fired.size();
    for (const std::string& rule : rules) {
      if (!fired.contains(rule)) list.append(rule).append(" under ").append(frame).append("\n");
    }
  }
  EXPECT_LE(unseen, most_unseen[GetParam()]) << list;
}

TEST(Enumerator, FindsPolymorphicUses) {
  const Language ml = definitions::language_of(*definitions::shipped("ml"));
  std::set<std::string> found;
  for (Enumerator all({&ml.signature, Domain::well_typed, {"var", "rec", "app", "let"}}, 6); all.next();)
    found.insert(source_of(all.program().term));
  EXPECT_TRUE(found.contains("let x = fun x1 -> x1 in x x"));
  EXPECT_FALSE(found.contains("fun x -> x x"));
}

TEST(Shrinker, MendsAnnotationsAsItGoes) {
  const Language systemf = definitions::language_of(*definitions::shipped("systemf"));
  const Generator generator({&systemf.signature}, {});
  const auto applies_a_function = [](const Program& program) {
    bool found = false;
    for_each_subterm(program.term, [&](const Term& node) {
      found = found || (node.op().name() == "app" && node[0].op().name() == "lam");
    });
    return Judgement{found};
  };
  const Program large = program_from(
      systemf, "(fun (p : ref nat * (nat -> nat)) -> (snd p) !(fst p)) (ref 3, fun (n : nat) -> n + 1)");
  EXPECT_EQ(source_of(shrink(generator, large, {applies_a_function}).term), "(fun (_ : nat) -> 0) 0");
}

TEST(Generator, FindsHowToLoopWhateverTheOperatorsAreCalled) {
  const Language language = definitions::language_of(definitions::read_text("pcf.lang", R"(
language pcf
syntax
  t ::= num | t -> t
  M ::= x | n | M M | down M | ifz M then M else M | mu f x. M
  V ::= n | mu f x. M
  E ::= [] | E M | V E | down E | ifz E then M else M
typing
  var   x : t in scope ==> x : t
  num   n : num
  down  M : num ==> down M : num
  ifz   M : num and M1 : t and M2 : t ==> ifz M then M1 else M2 : t
  mu    f : t1 -> t2, x : t1 |- M : t2 ==> mu f x. M : t1 -> t2
  call  M1 : t1 -> t2 and M2 : t1 ==> M1 M2 : t2
reduction
  call  (mu f x. M) V --> M[V / x, mu f x. M / f]   1 tick
  down  down n --> {n - 1}
  zero  ifz 0 then M1 else M2 --> M1
  more  ifz n then M1 else M2 --> M2   when n > 0
)"));
  const Statistics cases =
      test_here(Subject::of(language, language.properties[0]), {.seed = 1}, 3'000).statistics;
  EXPECT_GE(cases.mean(cases.total_ticks), 20);
  EXPECT_LE(cases.mean(cases.inconclusive()), 0.02);
}

}  // namespace
}  // namespace lockstep
