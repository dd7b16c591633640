#include "lockstep/definitions/mutants/mutant.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/mutants/grammar_edits.hpp"
#include "lockstep/definitions/mutants/line_edits.hpp"
#include "lockstep/definitions/reading/schema.hpp"

namespace lockstep::definitions {
namespace {

Patch patch_from(std::string text) {
  return Document::read_patch(std::make_shared<const Source>(Source{"<mutant>", std::move(text)}));
}

/// The line with that body. Two spaces follow its name, and the right side of a reduction.
std::string with_body(const Dialect& dialect, const Line& line, const std::string& body) {
  if (line.name().empty() || body.empty()) return body;
  if (line.section != Section::reduction) return line.name() + "  " + body;
  const ReductionParts parts(dialect, dialect.phrase(Span::of("<mutant>", body)));
  return fmt::format("{}  {} --> {}{}{}", line.name(), parts.left.text(), parts.right.text(),
                     parts.tail.empty() ? "" : "  ", parts.tail.text());
}

std::string on_one_line(const Dialect& dialect, const Line& line) {
  return with_body(dialect, line, Phrase(line.body()).text());
}

/// The rule's name, the function that it is a case of, or the form that it is the clause of.
std::string label_of(const Dialect& dialect, const Line& line) {
  if (!line.name().empty()) return line.name();
  const Phrase phrase(line.span);
  if (!phrase.has(0, "[ [")) return std::string(phrase[0].text);
  Schema schema(dialect);
  const Term written = schema.term(dialect.phrase(phrase.between(2, phrase.closing(1)).span()));
  const Term form = schema::without_payload(written);
  return std::string(
      (form.is(schema::hole) ? *dialect.signature->with_role(Role::variable) : form.op()).name());
}

/// A patch replaces every line with its key. So it repeats the other cases that have the key of this one.
std::string patch_of(const Dialect& dialect, const std::vector<Line>& lines, const Line& line,
                     const std::string& after) {
  const std::string_view section = name_of(line.section);
  std::string patch;
  for (const Line& other : lines) {
    const std::string text = &other == &line ? after : on_one_line(dialect, other);
    if (!text.empty() && other.key() == line.key()) patch += fmt::format("{}  {}\n", section, text);
  }
  if (!patch.empty()) return patch;
  return fmt::format("remove {} {}\n", section, line.name().empty() ? on_one_line(dialect, line) : line.name());
}

/// With another key, the line would be added beside the old one.
bool keeps_key(const Line& line, const std::string& patch) try {
  return std::ranges::all_of(patch_from(patch), [&](const Line& own) { return own.key() == line.key(); });
} catch (const Mistake&) {
  return false;
}

void add_line_mutants(const Dialect& dialect, Section section, bool ticks_count, std::vector<Mutant>& all) {
  const std::vector<Line> lines = dialect.lines(section);
  const bool is_typing = section == Section::typing || section == Section::program;
  for (const Line& line : lines) {
    const std::string place = section == Section::program
                                  ? "program"
                                  : fmt::format("{}/{}", name_of(section), label_of(dialect, line));
    for (const Edit& edit : edits_of(dialect, line, ticks_count)) {
      const std::string after = with_body(dialect, line, edit.text);
      Mutant mutant{section,
                    place,
                    std::string(edit.kind),
                    on_one_line(dialect, line),
                    after,
                    patch_of(dialect, lines, line, after),
                    is_typing || section == Section::helpers,
                    !is_typing};
      if (keeps_key(line, mutant.patch)) all.push_back(std::move(mutant));
    }
  }
}

}  // namespace

std::string Mutant::change() const { return after.empty() ? "remove " + before : before + "  ~>  " + after; }

std::vector<Mutant> mutants_of(const Document& document, const Language& language) {
  // No result records ticks, so they count only where two engines must agree on them.
  const bool ticks_count =
      language.has_machine() && language.has_tree() && language.agreement == Language::Agreement::tick_for_tick;
  const Dialect dialect(document);
  std::vector<Mutant> all = grammar_mutants(dialect, ticks_count);
  if (language.signature.is_affine()) {
    all.push_back({Section::use, "typing", "drop-condition", "typing affine", "typing unrestricted",
                   "typing unrestricted\n", true});
  }
  for (const Section section : {Section::program, Section::helpers, Section::typing, Section::reduction,
                                Section::denotation, Section::effect})
    add_line_mutants(dialect, section, ticks_count, all);
  return all;
}

std::optional<Language> load(const Document& document, const Mutant& mutant) try {
  return language_of_patched(document.patched(patch_from(mutant.patch)));
} catch (const std::invalid_argument&) {
  return {};
} catch (const LimitExceeded&) {
  return {};
}

}  // namespace lockstep::definitions
