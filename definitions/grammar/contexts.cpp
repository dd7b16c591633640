// The grammars of evaluation contexts, as frames.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/tree/premises.hpp"
#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Frame;

/// What an operand of a frame is.
enum class Filler : std::uint8_t { term, value, hole };
using Placer = std::function<Filler(const Pattern& form, std::size_t operand)>;

/// The frame that the form or the item is, if it has the hole. A list that has it adds frames for its items.
Frame frame_of(const Pattern& form, const Placer& place_of, std::vector<Frame>& items);

/// `v1, ..., K, ..., en` is two frames for an item: the hole is in it, or in the rest of its list.
Filler place_of_list(const Pattern& list, const Placer& place_of, std::vector<Frame>& items) {
  std::vector<Frame> written;
  std::string repeats;
  for (const Pattern* rest = &list; rest->op() != &end_of_list; rest = &rest->parts.back()) {
    written.push_back(frame_of(*rest, place_of, items));
    repeats += written.back().hole != SIZE_MAX
                   ? 'K'
                   : (rest->is_repeated() ? '.' : 'e');  // NOLINT(*-nested-conditional-*)
  }
  if (repeats == ".") return written[0].values.empty() ? Filler::term : Filler::value;
  if (repeats != ".K." || list.parts.back().is_repeated())
    list.fail(
        "in a frame, a list is `e1, ..., en`, or `v1, ..., vn`, or has the hole as in `v1, ..., K, ..., en`");
  written[0].hole = list.parts.size() - 1;
  if (!written[2].values.empty()) written[1].values.push_back(written[0].hole);
  items.insert(items.end(), {written[1], written[0]});
  return Filler::hole;
}

Frame frame_of(const Pattern& form, const Placer& place_of, std::vector<Frame>& items) {
  Frame frame{form.op(), SIZE_MAX};
  for (std::size_t i = 0; i + (frame.op->item() != nullptr ? 1 : 0) < form.parts.size(); ++i) {
    const Pattern& operand = form.parts[i];
    const Filler place =
        frame.op->list(i) != nullptr ? place_of_list(operand, place_of, items) : place_of(form, i);
    if (place == Filler::term) continue;
    if (frame.op->bound_in(i) > 0 || !frame.op->type_scope(i).empty())
      operand.fail("the machine does not reduce under a binder");
    if (place == Filler::hole && frame.hole != SIZE_MAX) operand.fail("a frame has one hole");
    place == Filler::hole ? static_cast<void>(frame.hole = i) : frame.values.push_back(i);
  }
  return frame;
}

void add_frames(std::vector<Frame>& all, const std::vector<Frame>& more) {
  for (const Frame& frame : more) {
    const auto is_it = [&](const Frame& known) {
      return known.op == frame.op && known.hole == frame.hole && known.values == frame.values;
    };
    if (frame.op->item() == nullptr || std::ranges::none_of(all, is_it)) all.push_back(frame);
  }
}

std::vector<Frame> read_frame(const Dialect& dialect, const Alternative& alternative) {
  Schema schema(dialect);
  const Pattern pattern = schema.term(dialect.phrase(alternative.phrase.span()));
  if (pattern.op() == nullptr)
    pattern.fail("a frame is a form of the language with a context for one operand, such as `K + v`");
  const auto place_of = [&](const Pattern& form, std::size_t index) {
    const Pattern& operand = form.parts[index];
    const bool is_literal =
        operand.op() != nullptr && operand.parts.empty() && operand.unknown() != Unknowns::none;
    if (!operand.is_metavariable() && !is_literal)
      operand.fail("each operand of a frame is `e`, `v` or the context: write a nested frame as two");
    if (schema[operand].is(Metavariable::Kind::term)) return Filler::term;
    return schema[operand].is(Metavariable::Kind::context) ? Filler::hole : Filler::value;
  };
  std::vector<Frame> frames;
  Frame frame = frame_of(pattern, place_of, frames);
  if (frame.hole == SIZE_MAX)
    alternative.phrase.fail("this frame has no hole: one operand must be the context");
  frame.ticks = alternative.ticks;
  frames.push_back(frame);
  return frames;
}

/// Whether they are one form, whose operands are the same metavariables but for those that step, which it
/// counts.
bool is_frame(const Pattern& before, const Pattern& after, std::pair<std::size_t, std::size_t> stepping,
              std::size_t& holes) {
  const auto is_operand = [&](const Pattern& one, const Pattern& other) {
    if (one.op() != nullptr && is_list(*one.op())) return is_frame(one, other, stepping, holes);
    const bool steps = one.unknown() == stepping.first;
    holes += steps ? 1U : 0U;
    return one.unknown() != Unknowns::none && one.parts.empty() &&
           other.unknown() == (steps ? stepping.second : one.unknown());
  };
  return before.op() != nullptr && before.op() == after.op() && before.unknown() == after.unknown() &&
         std::ranges::equal(before.parts, after.parts, is_operand);
}

// e1 --> e1'  ==>  e1 e2 --> e1' e2
std::vector<Frame> read_congruence(const Dialect& dialect, const tree::Rule& rule) {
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
  std::size_t holes = 0;
  if (!is_frame(left, right, stepping, holes) || holes == 0)
    rule.conclusion.place.fail(
        "this is no frame: both sides are one form, with `e` or `v` for each operand, and only the one that "
        "steps changes" +
        advice);
  const auto place_of = [&](const Pattern& form, std::size_t index) {
    const Pattern& own = form.parts[index];
    if (own.unknown() == stepping.first &&
        (form.op()->bound_in(index) > 0 || !form.op()->type_scope(index).empty()))
      own.fail("the machine does not reduce under a binder" + advice);
    if (own.unknown() == stepping.first) return Filler::hole;
    return values.contains(own.unknown()) || !schema[own].is(Metavariable::Kind::term) ? Filler::value
                                                                                       : Filler::term;
  };
  std::vector<Frame> frames;
  const Frame frame = frame_of(left, place_of, frames);
  frames.push_back(frame);
  return frames;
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
        add_frames(frames, read_frame(dialect, alternative));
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
    if (const auto* rule = entry.as<tree::Rule>()) add_frames(grammars[0], read_congruence(dialect, *rule));
  }

  return grammars;
}

}  // namespace lockstep::definitions
