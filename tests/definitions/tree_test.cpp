// The parsed tree of an entry, and its printing.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "../defined.hpp"
#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/definitions/tree/layout.hpp"

namespace lockstep::definitions {
namespace {

Entry entry_like(const Dialect& dialect, Line line, const std::string& text) {
  line.span = Span::of("<entry>", text);
  return {dialect, line};
}

Entry entry_in(std::string_view language, Section section, const std::string& text) {
  return entry_like(Dialect(shipped(language).value()), {section, {}}, text);
}

const std::vector<Dialect>& shipped_dialects() {
  static const auto* const all = [] {
    auto* made = new std::vector<Dialect>;
    for (const std::string& name : shipped_names()) made->emplace_back(shipped(name).value());
    return made;
  }();
  return *all;
}

TEST(Tree, EveryShippedEntryIsParsedBackFromItsPrinting) {
  std::set<std::size_t> kinds;
  for (const Dialect& dialect : shipped_dialects()) {
    for (const Line& line : dialect.document.lines) {
      const Entry entry(dialect, line);
      kinds.insert(entry.node.index());
      EXPECT_TRUE(entry_like(dialect, line, tree::print(entry)).node == entry.node) << tree::print(entry);
    }
  }
  EXPECT_GE(kinds.size(), 14U);
}

// The entries are shipped ones, with a stretch of their words replaced by a stretch of another's.
RC_GTEST_PROP(Tree, WhateverIsParsedIsParsedBackFromItsPrinting, ()) {
  const auto pick = [](std::size_t count) {
    return *rc::gen::resize(100, rc::gen::inRange<std::size_t>(0, count));
  };
  const Dialect& dialect = shipped_dialects()[pick(shipped_dialects().size())];
  const std::vector<Line>& lines = dialect.document.lines;
  int parsed = 0;
  for (int attempt = 0; attempt < 60; ++attempt) {
    const Line& line = lines[pick(lines.size())];
    const Phrase own(line.body());
    const Phrase other(lines[pick(lines.size())].body());
    const std::size_t cut = pick(own.size() + 1);
    const std::size_t first = pick(other.size() + 1);
    const std::string text = line.name() + " " + own.until(cut).text() + " " +
                             other.between(first, first + pick(6)).text() + " " +
                             own.from(cut + pick(3)).text();
    std::optional<Entry> entry;
    try {
      entry = entry_like(dialect, line, text);
    } catch (const Mistake&) {
      continue;
    }
    ++parsed;
    if (entry_like(dialect, line, tree::print(*entry)).node != entry->node)
      RC_FAIL(text + "\n" + tree::print(*entry));
  }
  RC_PRE(parsed > 0);
}

TEST(Tree, TreesThatSayOtherThingsDiffer) {
  const auto rule = [](const std::string& text) { return entry_in("iolang", Section::typing, text).node; };
  EXPECT_TRUE(rule("r  e:a ⟹ output e : a") == rule("r  e : a  ==>  output e : a"));
  EXPECT_FALSE(rule("r  e is a value ==> output e : a") == rule("r  e is not a value ==> output e : a"));
  EXPECT_FALSE(rule("r  |- e : a ==> output e : a") == rule("r  e : a ==> output e : a"));
}

TEST(Tree, EachPremiseHasItsKind) {
  const Entry entry = entry_in("fsub", Section::typing,
                               "r  X <: a, x : b |- e : c and X not in c and expose(c) = a and a <: b and "
                               "X <: a in scope and e is v and flat(a) and x : a in scope ==> x : a");
  std::vector<std::size_t> kinds;
  for (const tree::Premise& premise : entry.as<tree::Rule>()->premises) kinds.push_back(premise.says.index());
  EXPECT_EQ(kinds, (std::vector<std::size_t>{0, 4, 5, 7, 2, 3, 6, 1}));
  const tree::Premise& first = entry.as<tree::Rule>()->premises[0];
  EXPECT_EQ(std::get<tree::TypeVariable>(first.context.value()[0]).bound.value().text(), "a");
  EXPECT_EQ(first.as<tree::Typing>()->subject.span().begin, 20U);
}

TEST(Tree, TheTailOfAReductionIsItems) {
  const Entry entry =
      entry_in("refs", Section::reduction,
               "r l := v ⟶ 0 2 ticks when l in H and not v is a value, H(l) := v, event write l");
  EXPECT_EQ(entry.as<tree::Reduction>()->items.size(), 5U);
  EXPECT_EQ(tree::print(entry),
            "r  l := v --> 0  2 ticks, when l in H and not v is a value, H(l) := v, event write l");
}

}  // namespace
}  // namespace lockstep::definitions
