// The grammars of evaluation contexts, as frames.
#include <fmt/format.h>

#include "lockstep/definitions/reading/schema.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Frame;

Frame read_frame(const Dialect& dialect, const Alternative& alternative) {
  Schema schema(dialect);
  const Term written = schema.term(dialect.phrase(alternative.phrase.span()));
  const Term term = schema::without_payload(written);
  if (schema::owns(term))
    schema.fail(written, "a frame is a form of the language with a context for one operand, such as `K + v`");
  Frame frame{&term.op(), SIZE_MAX, {}, alternative.ticks};
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    const std::optional<Metavariable> sort = schema.sort_of(term[i]);
    const bool is_literal =
        term[i].is(schema::payload) && term[i][0].operands().empty() && !term[i][0].is(schema::hole);
    if (!term[i].is(schema::metavariable) && !is_literal)
      schema.fail(term[i], "each operand of a frame is `e`, `v` or the context: write a nested frame as two");
    if (sort->kind == Metavariable::Kind::term) continue;
    if (term.op().bound_in(i) > 0 || !term.op().type_scope(i).empty())
      schema.fail(term[i], "the machine does not reduce under a binder");
    if (sort->kind == Metavariable::Kind::context && frame.hole != SIZE_MAX)
      schema.fail(term[i], "a frame has one hole");
    sort->kind == Metavariable::Kind::context ? static_cast<void>(frame.hole = i) : frame.values.push_back(i);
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
