// What counts as an instance of an equation, and what it is rewritten to.
#include <gtest/gtest.h>

#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/equations/occurrences.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::definitions::equations {
namespace {

using Rewritings = std::set<std::string>;

Rewritings rewritings(std::string_view language, const std::string& left, const std::string& right,
                      const std::string& text) {
  const Dialect dialect(shipped(language).value());
  const auto phrase = [&](const std::string& side) {
    return dialect.phrase({std::make_shared<const Source>(Source{"side", side}), 0, side.size()});
  };
  const Signature& signature = *dialect.signature;
  const Term term = parse(signature, text).term;
  Rewritings all;
  Finder(Equation(dialect, phrase(left), phrase(right)))
      .any_of(signature, {term, type_of(signature, term), {}, {}}, [&](const Occurrence& occurrence) {
        all.insert(print(rename_captured(occurrence.rewritten)));
        return false;
      });
  return all;
}

TEST(Equations, AMetavariableMentionsOnlyWhatBindsEachOccurrence) {
  EXPECT_EQ(rewritings("iolang", "let x = v in e", "e", "let y = 1 in 2"), Rewritings{"2"});
  EXPECT_EQ(rewritings("iolang", "let x = v in e", "e", "let y = 1 in y"), Rewritings{});
  EXPECT_EQ(rewritings("iolang", "let x = v in e", "e[v / x]", "let y = 1 in y + y"), Rewritings{"1 + 1"});
}

TEST(Equations, AValueMayBeAVariableAndIsNotCaptured) {
  EXPECT_EQ(rewritings("iolang", "let x = v in e", "e[v / x]", "fun z -> let y = z in fun z -> y"),
            Rewritings{"fun x -> fun z -> x"});
  EXPECT_EQ(rewritings("iolang", "let x = v in e", "e[v / x]", "let y = input in y"), Rewritings{});
}

TEST(Equations, ARepeatedMetavariableIsOneTerm) {
  EXPECT_EQ(rewritings("iolang", "e - e", "e * (e - e)", "(1 - 1) + (1 - 2)"),
            Rewritings{"1 * (1 - 1) + (1 - 2)"});
}

TEST(Equations, AContextHasOnlyTheFramesOfItsGrammar) {
  const auto shifted = [](const std::string& text) {
    return rewritings("delim", "reset F[shift k -> e]", "reset e[cont F / k]", text);
  };
  EXPECT_EQ(shifted("reset ((shift k -> k @ 1) + 2)"), Rewritings{"reset (cont ([] + 2) @ 1)"});
  EXPECT_EQ(shifted("reset ((shift k -> k @ 1) + input)"), Rewritings{});
  EXPECT_EQ(shifted("reset (reset (shift k -> 1) + 2)"), Rewritings{"reset (reset 1 + 2)"});
}

TEST(Equations, TypesAreSubstituted) {
  EXPECT_EQ(rewritings("systemf", "(fun [X] -> e) [a]", "e[a / X]", "(fun [X1] -> fun (x : X1) -> x) [nat]"),
            Rewritings{"fun (x : nat) -> x"});
}

TEST(Equations, ARewritingMustKeepTheType) {
  EXPECT_EQ(rewritings("afflang", "(e1, e2)", "(e2, e1)", "(1, 2)"), Rewritings{"(2, 1)"});
  EXPECT_EQ(rewritings("afflang", "(e1, e2)", "(e2, e1)", "(1, true)"), Rewritings{});
}

}  // namespace
}  // namespace lockstep::definitions::equations
