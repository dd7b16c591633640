// The grammars of evaluation contexts, as frames.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/tree/premises.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Frame;

Frame read_frame(const Dialect& dialect, const Alternative& alternative) {
  Schema schema(dialect);
  const Pattern pattern = schema.term(dialect.phrase(alternative.phrase.span()));
  if (pattern.op() == nullptr)
    pattern.fail("a frame is a form of the language with a context for one operand, such as `K + v`");
  Frame frame{pattern.op(), SIZE_MAX, {}, alternative.ticks};
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    const Pattern& operand = pattern.parts[i];
    const bool is_literal =
        operand.op() != nullptr && operand.parts.empty() && operand.unknown() != Unknowns::none;
    if (!operand.is_metavariable() && !is_literal)
      operand.fail("each operand of a frame is `e`, `v` or the context: write a nested frame as two");
    if (schema[operand].is(Metavariable::Kind::term)) continue;
    if (frame.op->bound_in(i) > 0 || !frame.op->type_scope(i).empty())
      operand.fail("the machine does not reduce under a binder");
    const bool is_hole = schema[operand].is(Metavariable::Kind::context);
    if (is_hole && frame.hole != SIZE_MAX) operand.fail("a frame has one hole");
    is_hole ? static_cast<void>(frame.hole = i) : frame.values.push_back(i);
  }
  if (frame.hole == SIZE_MAX)
    alternative.phrase.fail("this frame has no hole: one operand must be the context");
  return frame;
}

// e1 --> e1'  ==>  e1 e2 --> e1' e2
Frame read_congruence(const Dialect& dialect, const tree::Rule& rule) {
  const std::string advice = "; a rule of any other kind goes under a `relation`";
  Schema schema(dialect);
  const auto sides = [&](const Phrase& step) {
    const std::size_t arrow = std::min(step.find("-->"), step.find_last("->"));
    if (arrow == Phrase::npos) step.fail("a congruence rule concludes with a step" + advice);
    const std::size_t end = tree::next_item(dialect, step, arrow + 1);
    if (end < step.size())
      step.fail_at(end, "a congruence rule has no ticks, conditions or actions of its own" + advice);
    return std::pair(schema.term(step.until(arrow)), schema.term(step.from(arrow + 1)));
  };
  const auto [left, right] = sides(rule.conclusion.place);
  Frame frame{left.op(), SIZE_MAX};
  std::set<std::size_t> values;
  std::pair<std::size_t, std::size_t> stepping{Unknowns::none, Unknowns::none};
  for (const tree::Premise& premise : rule.premises) {
    if (const auto* of = premise.as<tree::OfGrammar>();
        of != nullptr && of->holds && dialect.subset_of(*of) == 0) {
      values.insert(schema.term(of->term).unknown());
      continue;
    }
    if (tree::step_in(premise.place) == Phrase::npos || stepping.first != Unknowns::none)
      premise.place.fail("a congruence rule has one step among its premises, and else only `e is a value`" +
                         advice);
    const auto [from, to] = sides(premise.place);
    if (!from.is_metavariable() || !to.is_metavariable())
      premise.place.fail("in a congruence rule, one metavariable steps to another" + advice);
    stepping = {from.unknown(), to.unknown()};
  }
  const auto is_plain = [](const Pattern& part) {
    return part.unknown() != Unknowns::none && part.parts.empty();
  };
  bool is_frame = left.op() != nullptr && left.op() == right.op() && left.unknown() == right.unknown() &&
                  std::ranges::all_of(left.parts, is_plain);
  for (std::size_t i = 0; is_frame && i < left.parts.size(); ++i) {
    const std::size_t own = left.parts[i].unknown();
    is_frame = right.parts[i].unknown() == (own == stepping.first ? stepping.second : own);
    if (own == stepping.first) frame.hole = i;
    if (own != stepping.first && (values.contains(own) || !schema[left.parts[i]].is(Metavariable::Kind::term)))
      frame.values.push_back(i);
  }
  if (!is_frame || frame.hole == SIZE_MAX)
    rule.conclusion.place.fail(
        "this is no frame: both sides are one form, with `e` or `v` for each operand, and only the one that "
        "steps changes" +
        advice);
  if (frame.op->bound_in(frame.hole) > 0 || !frame.op->type_scope(frame.hole).empty())
    left.parts[frame.hole].fail("the machine does not reduce under a binder" + advice);
  return frame;
}

}  // namespace

std::vector<std::vector<Frame>> read_contexts(const Dialect& dialect) {
  std::vector<std::vector<Frame>> grammars;
  for (const Production& production : dialect.productions) {
    if (production.sort.kind != Metavariable::Kind::context) continue;
    std::vector<Frame> frames;
    for (const Alternative& alternative : production.alternatives) {
      const Phrase& phrase = alternative.phrase;
      if (phrase.is("[ ]")) continue;
      if (!dialect.is(phrase[0], Metavariable::Kind::context) ||
          (phrase.size() > 1 && !phrase.has(1, "without"))) {
        frames.push_back(read_frame(dialect, alternative));
        continue;
      }
      // K without reset, try
      if (dialect.metavariable(phrase[0].text)->index >= grammars.size())
        phrase.fail("this must be an earlier grammar of contexts");
      std::vector<Frame> kept = grammars[dialect.metavariable(phrase[0].text)->index];
      for (const Phrase& word : phrase.from(2).split(",")) {
        const auto is_named = [&](const Frame& frame) {
          return frame.op->name() == word.text() || frame.op->notation()[0].text == word.text();
        };
        if (std::erase_if(kept, is_named) == 0)
          word.fail(fmt::format("`{}` has no frame of a form `{}`: name its typing rule, or its first word",
                                phrase[0].text, word.text()));
      }
      frames.insert(frames.end(), kept.begin(), kept.end());
    }
    grammars.push_back(std::move(frames));
  }
  if (grammars.empty()) grammars.emplace_back();
  for (const Entry& entry : dialect.entries(Section::reduction)) {
    if (const auto* rule = entry.as<tree::Rule>()) grammars[0].push_back(read_congruence(dialect, *rule));
  }

  return grammars;
}

}  // namespace lockstep::definitions
