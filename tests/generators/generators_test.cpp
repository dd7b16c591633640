#include <gtest/gtest.h>

#include <set>

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/properties/languages.hpp"
#include "lockstep/properties/runner/testing.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/syntax/iolang.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

TEST(Enumerator, CountsTheAffineTermsOfA281270) {
  const Language language = afflang::language();
  std::vector<int> counts(11);
  for (Enumerator all({&language.signature, Domain::well_typed, {"var", "lam", "app"}}, 11); all.next();)
    ++counts[all.size() - 1];
  EXPECT_EQ(counts, (std::vector{0, 1, 2, 3, 9, 30, 81, 242, 838, 2799, 9365}));
}

TEST(Enumerator, SplitsAllClosedTermsIntoTheWellTypedAndTheIllTyped) {
  const Language language = iolang::language();
  std::set<std::string> seen;
  for (const Domain domain : {Domain::well_typed, Domain::ill_typed}) {
    for (Enumerator all({&language.signature, domain}, 3); all.next();) {
      const Term term = all.program().term;
      EXPECT_EQ(static_cast<bool>(type_of(language.signature, term)), domain == Domain::well_typed);
      EXPECT_TRUE(seen.insert(source_of(term)).second);
    }
  }
  // With k variables there are 4 + k leaves; `rec` adds two variables; four operators are binary.
  EXPECT_EQ(seen.size(), 4 + (4 + 6) + ((4 + 6) + (6 + 8) + (4 * 4 * 4)));
}

TEST(Generator, FollowsAnIdiom) {
  const Language language = iolang::language();
  const auto thrice = [](Builder& builder, const Goal& goal) {
    const Term bound = Term::literal(iolang::nat, 123'456);
    return builder.let(bound, {Type(types::nat), 3}, goal.rest(goal.type, goal.size - 3));
  };
  const std::vector<Idiom> idioms{{&iolang::nat, 4, thrice}};
  const Generator generator({&language.signature}, idioms);
  int followed = 0;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    const Term term = generator(Random(seed)).term;
    ASSERT_TRUE(type_of(language.signature, term)) << source_of(term);
    for_each_subterm(term, [&](const Term& node) {
      if (node.is(iolang::app) && node[1].is(iolang::nat) && node[1].number() == 123'456)
        followed += count_uses(node[0][0], 0) >= 3 ? 1 : 0;
    });
  }
  EXPECT_GT(followed, 50);
}

TEST(Generator, GivesAnIdiomAnInstanceOfAnOperator) {
  const Language language = iolang::language();
  int made = 0;
  const auto product = [&](Builder& builder, const Goal& goal) {
    Term term = builder.instance(iolang::mul, goal);
    EXPECT_EQ(term && term.is(iolang::mul), static_cast<bool>(term));
    EXPECT_TRUE(!term || goal.type.is(types::nat));
    made += term ? 1 : 0;
    return term;
  };
  const std::vector<Idiom> idioms{{&iolang::mul, 4, product}};
  const Generator generator({&language.signature}, idioms);
  for (std::uint64_t seed = 0; seed < 200; ++seed)
    ASSERT_TRUE(generator.population().admit(generator(Random(seed)).term));
  EXPECT_GT(made, 20);
}

TEST(Generator, GivesProgramsOfTheTypeThatItClaims) {
  const Catalogue catalogue;
  for (const Language& language : catalogue.languages()) {
    const Generator generator({&language.signature}, language.idioms);
    for (std::uint64_t seed = 0; seed < 5'000; ++seed) {
      const Program program = generator(Random(seed));
      ASSERT_TRUE(type_of(language.signature, program.term, {.expected = program.type}))
          << source_of(program.term);
    }
  }
}

TEST(Generator, MakesProgramsWorthRunning) {
  const Catalogue catalogue;
  for (const Language& language : catalogue.languages()) {
    Statistics cases;  // of short runs, in which all but the smallest programs are random
    for (std::uint64_t seed = 1; seed <= 10; ++seed)
      cases += test_here(catalogue.subject(language.name() + "/agreement"), {.seed = seed}, 2'000).statistics;
    EXPECT_GE(cases.mean(cases.total_size), 30);
    EXPECT_GE(100 * cases.parameters_used, 80 * cases.parameters);
    EXPECT_GE(cases.mean(cases.values), 0.5);
    EXPECT_LE(cases.mean(cases.inconclusive()), 0.02);
    // Only embedded code, which the affine types do not check, can use a thing twice.
    if (language.name() == "interop") {
      EXPECT_GE(cases.mean(cases.linearity_errors), 0.05);
    } else {
      EXPECT_EQ(cases.linearity_errors, 0U) << language.name();
    }
    const Result result = test_here(catalogue.subject(language.name() + "/agreement"), {.seed = 1}, 20'000);
    for (const auto& [probe, hits] : result.coverage) EXPECT_GT(hits, 0U) << probe;
  }
}

TEST(Shrinker, KeepsTypesAndNames) {
  const Language language = iolang::language();
  const Generator generator({&language.signature}, language.idioms);
  const auto uses_total = [&](const Program& program) {
    EXPECT_TRUE(type_of(language.signature, program.term));
    bool found = false;
    for_each_subterm(program.term, [&](const Term& node) {
      found =
          found || (node.is(iolang::rec) && node.binders()[1] == Name("total") && count_uses(node[0], 0) > 0);
    });
    return Judgement{found};
  };
  const Program large = program_from(
      language, "let twice = fun f x -> f (f x) in 3 * twice (fun total -> 1 + output total) input", {9});
  const Program small = shrink(generator, large, {uses_total});
  EXPECT_EQ(source_of(small.term), "fun total -> total");
  EXPECT_TRUE(small.input.rest().empty());
}

}  // namespace
}  // namespace lockstep
