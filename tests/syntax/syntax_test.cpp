#include <gtest/gtest.h>
#include <nlohmann/json.hpp>
#include <rapidcheck/gtest.h>

#include "lockstep/rapidcheck.hpp"
#include "lockstep/syntax/interop.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"
#include "lockstep/syntax/notation/wire.hpp"

namespace lockstep {
namespace {

void require_round_trip(const Language& language) {
  const Program program = *programs_of(language);
  const Term parsed = parse(language.signature, print(program.term)).term;
  RC_ASSERT(parsed == program.term);
  RC_ASSERT(to_wire(parsed) == to_wire(program.term));  // so the names are the same too
  RC_ASSERT(from_wire(language.signature, nlohmann::json::parse(to_wire(program.term))) == program.term);
}

RC_GTEST_PROP(PrintingThenParsing, GivesTheSameIolangTerm, ()) { require_round_trip(iolang::language()); }
RC_GTEST_PROP(PrintingThenParsing, GivesTheSameAfflangTerm, ()) { require_round_trip(afflang::language()); }
RC_GTEST_PROP(PrintingThenParsing, GivesTheSameInteropTerm, ()) { require_round_trip(interop::language()); }

RC_GTEST_PROP(Naturals, ObeyTheLawsOfArithmeticAcrossTheWordBoundary, (std::uint64_t seed)) {
  Random random(seed);
  const Nat a = random.natural(80);
  const Nat b = random.natural(80);
  const Nat c = random.natural(80);
  RC_ASSERT(a * (b + c) == (a * b) + (a * c));
  RC_ASSERT((a + b) - b == a);
  RC_ASSERT((a - b == 0) == (a <= b));
  RC_ASSERT(Nat::parse((a * b).to_string()).value_or(1) == a * b);
}

TEST(Naturals, AreReadInDecimal) {
  EXPECT_EQ(Nat::parse("010"), Nat(10));
  EXPECT_EQ(Nat::parse("018446744073709551616"), Nat::power_of_two(64));
  EXPECT_FALSE(Nat::parse("-1"));
}

TEST(Sizes, CountNodesAfterSugarIsExpanded) {
  EXPECT_EQ(parse(iolang::signature(), "fun x -> x").term.size(), 2U);
  EXPECT_EQ(parse(iolang::signature(), "let x = 1 in x; 2").term.size(), 7U);
  EXPECT_EQ(parse(interop::signature(), "embed[nat -o nat](fun _ -> 0)").term.size(), 3U);
}

TEST(Inference, GivesPrincipalTypes) {
  const auto type = [](const Signature& signature, const char* source) {
    return print(read_program(signature, source).type);
  };
  EXPECT_EQ(type(iolang::signature(), "fun f x -> f (f x)"), "(a -> a) -> a -> a");
  EXPECT_EQ(type(iolang::signature(), "rec f x = f x"), "a -> b");
  EXPECT_EQ(type(afflang::signature(), "fun r v -> replace(r, v)"), "ref a -o b -o a * ref b");
}

/// Calls `visit` on each lambda term with `size` abstractions and applications, under `depth` binders.
void each_lambda_term(int size, std::uint32_t depth, const std::function<void(const Term&)>& visit) {
  for (std::uint32_t index = 0; size == 0 && index < depth; ++index) visit(Term::variable(afflang::var, index));
  if (size == 0) return;
  each_lambda_term(size - 1, depth + 1, [&](const Term& body) { visit(Term(afflang::lam, {body})); });
  for (int left = 0; left < size; ++left) {
    each_lambda_term(left, depth, [&](const Term& f) {
      each_lambda_term(size - 1 - left, depth, [&](const Term& a) { visit(Term(afflang::app, {f, a})); });
    });
  }
}

TEST(Inference, AcceptsA220471OfTheA220894ClosedLambdaTerms) {
  const Signature signature = afflang::signature();
  std::vector<int> closed;
  std::vector<int> typable;
  for (int size = 1; size <= 8; ++size) {
    closed.push_back(0);
    typable.push_back(0);
    each_lambda_term(size, 0, [&](const Term& term) {
      ++closed.back();
      typable.back() += type_of(signature, term, {.affine = false}) ? 1 : 0;
    });
  }
  EXPECT_EQ(closed, (std::vector{1, 3, 14, 82, 579, 4741, 43977, 454283}));
  EXPECT_EQ(typable, (std::vector{1, 2, 9, 40, 238, 1564, 11807, 98529}));
}

TEST(Notation, MayJoinAWordToItsPayload) {
  EXPECT_EQ(print(Term::literal(afflang::location, 3)), "ℓ3");
  EXPECT_EQ(print(Term::literal(afflang::once, 2)), "once g2");
}

TEST(Sketches, EndBetweenCharacters) {
  const Term freed(afflang::dealloc, {Term::literal(afflang::location, 3)});
  EXPECT_EQ(sketch(freed, 9), "dealloc …");
  EXPECT_EQ(sketch(freed, 11), "dealloc ℓ…");
}

TEST(Operators, RefuseARuleThatDoesNotFitTheirNotation) {
  EXPECT_THROW(Operator("test/succ", "succ _", Level::application, ": nat"), std::invalid_argument);
}

}  // namespace
}  // namespace lockstep
