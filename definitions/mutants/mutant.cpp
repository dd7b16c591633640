#include "lockstep/definitions/mutants/mutant.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/definitions/mutants/grammar_edits.hpp"
#include "lockstep/definitions/mutants/line_edits.hpp"
#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/tree/layout.hpp"

namespace lockstep::definitions {
namespace {

Patch patch_from(std::string text) {
  return Document::read_patch(std::make_shared<const Source>(Source{"<mutant>", std::move(text)}));
}

/// The rule's name, the function that it is a case of, or the form that it is the clause of.
std::string label_of(const Dialect& dialect, const Entry& line) {
  if (!line.name().empty()) return line.name();
  const auto* clause = line.as<tree::Clause>();
  if (clause == nullptr) return std::string(Phrase(line.span)[0].text);
  const Operator* op = Schema(dialect).term(clause->form).op();
  return std::string((op != nullptr ? op : dialect.signature->with_role(Role::variable))->name());
}

/// A patch replaces every line with its key. So it repeats the other cases that have the key of this one.
std::string patch_of(const std::vector<Entry>& lines, const Entry& line, const std::string& after) {
  // Two relations may have a rule of one name.
  const auto is_twin = [&](const Entry& other) { return &other != &line && other.name() == line.name(); };
  if (line.section == Section::relation && line.header.source && std::ranges::any_of(lines, is_twin))
    return fmt::format("relation  {}\n  {}\n", Phrase(line.header).text(),
                       after.empty() ? "remove " + line.name() : after);
  const std::string_view section = name_of(line.section);
  const std::string key = line.key();
  std::string patch;
  for (const Entry& other : lines) {
    if (other.key() == key && (&other != &line || !after.empty()))
      patch += fmt::format("{}  {}\n", section, &other == &line ? after : tree::print(other));
  }
  if (!patch.empty()) return patch;
  return fmt::format("remove {} {}\n", section, line.name().empty() ? tree::print(line) : line.name());
}

/// With another key, the line would be added beside the old one.
bool keeps_key(const Line& line, const std::string& patch) try {
  return std::ranges::all_of(patch_from(patch), [&](const Line& own) {
    return own.section == Section::declaration || own.key() == line.key();
  });
} catch (const Mistake&) {
  return false;
}

/// How many of the rule's premises are about an operand that has one already. A mutant with more of those has
/// only dropped a premise, as another does.
std::size_t repeats_in(const Dialect& dialect, Line line, const std::string& text) try {
  if (line.section != Section::typing || text.empty()) return 0;
  line.span = Span::of("<mutant>", text);
  line.bar = {};
  index_entry(line.span);
  const Entry entry(dialect, line);
  std::set<std::string> subjects;
  std::size_t repeats = 0;
  for (const tree::Premise& premise :
       entry.as<tree::Rule>() != nullptr ? entry.as<tree::Rule>()->premises : std::vector<tree::Premise>()) {
    if (const auto* typing = premise.as<tree::Typing>())
      repeats += subjects.insert(typing->subject.text()).second ? 0U : 1U;
  }
  return repeats;
} catch (const Mistake&) {
  return 0;
}

void add_line_mutants(const Dialect& dialect, Section section, bool ticks_count, std::vector<Mutant>& all) {
  const std::vector<Entry>& lines = dialect.entries(section);
  const bool is_typing = section == Section::typing || section == Section::program;
  for (const Entry& line : lines) {
    const bool is_on_terms = line.as<tree::Case>() != nullptr &&
                             dialect.term_functions.contains(line.as<tree::Case>()->head.name.text());
    const std::string place = section == Section::program
                                  ? "program"
                                  : fmt::format("{}/{}", name_of(section), label_of(dialect, line));
    for (const Edit& edit : edits_of(dialect, line, ticks_count)) {
      Mutant mutant{section,
                    place,
                    std::string(edit.kind),
                    tree::print(line),
                    edit.text,
                    patch_of(lines, line, edit.text),
                    is_typing || (section == Section::helpers && !is_on_terms),
                    !is_typing};
      if (keeps_key(line, mutant.patch) &&
          repeats_in(dialect, line, edit.text) <= repeats_in(dialect, line, mutant.before))
        all.push_back(std::move(mutant));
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
    all.push_back({Section::use, "typing", "drop-condition",
                   language.signature.is_linear() ? "typing linear" : "typing affine", "typing unrestricted",
                   "typing unrestricted\n", true});
  }
  if (language.signature.is_linear())
    all.push_back(
        {Section::use, "typing", "drop-condition", "typing linear", "typing affine", "typing affine\n", true});
  for (const Section section : {Section::program, Section::helpers, Section::typing, Section::reduction,
                                Section::denotation, Section::effect, Section::relation})
    add_line_mutants(dialect, section, ticks_count, all);
  return all;
}

std::optional<Language> load(const Document& document, const Mutant& mutant) try {
  return language_of_patched(document.patched(patch_from(mutant.patch)));
} catch (const std::invalid_argument&) {
  return {};
}

}  // namespace lockstep::definitions
