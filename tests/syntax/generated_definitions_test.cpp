// What must hold of every definition, on definitions that are drawn at random and are as awkward as can be.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include "../defined.hpp"
#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"
#include "lockstep/syntax/notation/wire.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

/// A form, and perhaps a type, with a keyword for each blank; and its typing rule.
struct Feature {
  std::string_view form;
  std::string_view rule;
  std::string_view type{};
};
constexpr auto features = std::to_array<Feature>({
    {R"("{0}")", "{0} : nat"},
    {R"("{0}"(e))", "e : a ==> {0}(e) : a"},
    {R"("{0}"e)", "e : nat ==> {0} e : nat"},
    {R"(e "{0}" e)", "e1 : a and e2 : b ==> e1 {0} e2 : b"},
    {R"("{0}" x = e in e also e)",
     "e1 : a and x : a |- e2 : b and x : a |- e3 : c ==> {0} x = e1 in e2 also e3 : c"},
    {R"("{0}" x y . e also e)", "x : a, y : nat |- e1 : b and y : nat |- e2 : c ==> {0} x y . e1 also e2 : c"},
    {R"("{0}" [L] e)", "e : a ==> {0} [L] e : {{L : a}}", "{L : a}"},
    {R"("{0}" (e : a))", "e : a ==> {0} (e : a) : a"},
    {R"("{0}" [S] e)", "e : a ==> {0} [S] e : tagged(S, a)", "tagged(S, a)"},
    {R"("{0}" {{e}})", "e : a ==> {0} {{e}} : [a -> a]", "[a -> a]"},
});
constexpr auto awkward_words =
    std::to_array<std::string_view>({"z", "f", "g", "h", "u", "k", "p", "x1", "y1", "q", "@", "$", "ok", "Z"});

std::string random_definition(Random& random) {
  std::string types = "nat | a -> b";
  std::string forms = "x | n | e e | fun x -> e";
  std::string rules;
  std::vector<std::string_view> words(awkward_words.begin(), awkward_words.end());
  for (const Feature& feature : features) {
    if (!random.percent(35)) continue;
    const std::size_t pick = random.below(words.size());
    forms += " | " + fmt::format(fmt::runtime(feature.form), words[pick]);
    rules += fmt::format("  r{}  {}\n", words.size(), fmt::format(fmt::runtime(feature.rule), words[pick]));
    if (!feature.type.empty()) types += fmt::format(" | {}", feature.type);
    words.erase(words.begin() + static_cast<std::ptrdiff_t>(pick));
  }
  return fmt::format(R"(language drawn
syntax
  a, b, c ::= {}
  names L ::= A | B | w
  types S ::= low | A | S & S
  e ::= {}
  v ::= n | fun x -> e
typing
  var  x : a in scope ==> x : a
  nat  n : nat
  app  e1 : a -> b and e2 : a ==> e1 e2 : b
  lam  x : a |- e : b ==> fun x -> e : a -> b
{}reduction
  beta  (fun x -> e) v --> e[v / x]
)",
                     types, forms, rules);
}

bool is_well_sorted(const Type& type, Sort sort) {
  if (type.is_variable()) return true;
  for (std::size_t i = 0; i < type.arity(); ++i) {
    if (!is_well_sorted(type[i], type.former()->sort_of(i))) return false;
  }
  return type.former()->sort == sort;
}

void expect_sound(const Signature& signature, const Program& program) {
  const std::string source = print(program.term);
  SCOPED_TRACE(source);
  ASSERT_FALSE(source.starts_with('@')) << "a case file would take it for a directive";
  ASSERT_NO_THROW(EXPECT_TRUE(read_program(signature, source).term == program.term));
  ASSERT_NO_THROW(
      EXPECT_TRUE(from_wire(signature, nlohmann::json::parse(to_wire(program.term))) == program.term));
  EXPECT_TRUE(is_well_sorted(program.type, 0)) << print(program.type);
  EXPECT_TRUE(type_of(signature, program.term, {.expected = program.type})) << print(program.type);
  for_each_subterm(program.term, [&](const Term& node) {
    for (std::size_t i = 0; i < node.op().annotations(); ++i)
      EXPECT_TRUE(is_well_sorted(node.annotation(i), signature.row(node.op())->annotation_sort(i)));
  });
}

TEST(GeneratedDefinitions, ProgramsAreWellTypedWellSortedAndReadBack) {
  int loaded = 0;
  for (std::uint64_t seed = 0; seed < 60 && !HasFailure(); ++seed) {
    Random random(seed);
    const std::string text = random_definition(random);
    SCOPED_TRACE(text);
    std::optional<Language> language;
    try {
      language = defined(text);
    } catch (const definitions::Mistake&) {
      continue;
    }
    ++loaded;
    const Generator generator({&language->signature}, {});
    for (int i = 0; i < 40 && !HasFailure(); ++i)
      expect_sound(language->signature, generator(Random(random.word())));
    Enumerator small(generator.population(), 4);
    for (int i = 0; i < 100 && small.next() && !HasFailure(); ++i)
      expect_sound(language->signature, small.program());
    const auto is_large = [&](const Program& candidate) {
      expect_sound(language->signature, candidate);
      return Judgement{candidate.term.size() > 5 && !HasFailure()};
    };
    shrink(generator, generator(Random(seed)), {.judge = is_large, .budget = 100});
  }
  EXPECT_GE(loaded, 45);
}

}  // namespace
}  // namespace lockstep
