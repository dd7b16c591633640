// The generators on languages that they have no hints for.
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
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

TEST_P(EveryShipped, FiresEveryRuleUnderEveryFrame) {
  const Result result =
      test_here(Subject::of(language, *std::ranges::find(language.properties, "progress", &Property::name)),
                {.seed = 1}, 3'000);
  EXPECT_EQ(result.status(), Result::Status::passed);
  EXPECT_GE(result.statistics.mean(result.statistics.total_size), 20);
  for (const auto& [probe, hits] : result.coverage) {
    const bool needs_ill_typed_program = probe == "rule once-again" && GetParam() == "afflang";
    EXPECT_TRUE(hits > 0 || probe.starts_with("clause ") || needs_ill_typed_program) << probe;
  }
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
