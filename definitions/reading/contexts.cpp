// The grammars of evaluation contexts, as frames.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"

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
  return grammars;
}

}  // namespace lockstep::definitions
