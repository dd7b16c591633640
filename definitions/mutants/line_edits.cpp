#include "lockstep/definitions/mutants/line_edits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// A value may stand where a term does.
bool is_same_sort(const Metavariable& one, const Metavariable& other) {
  if (one.kind <= Metavariable::Kind::subset) return other.kind <= Metavariable::Kind::subset;
  return one.kind == other.kind && one.index == other.index;
}

/// The distinct metavariables of the part, in order.
std::vector<std::pair<std::string_view, Metavariable>> metavariables_in(const LineEditor& editor,
                                                                        const Phrase& part) {
  std::vector<std::pair<std::string_view, Metavariable>> found;
  for (std::size_t i = 0; i < part.size(); ++i) {
    const std::optional<Metavariable> sort = editor.sort_at(part, i);
    if (sort && std::ranges::none_of(found, [&](const auto& known) { return known.first == part[i].text; }))
      found.emplace_back(part[i].text, *sort);
  }
  return found;
}

/// The types without arguments, or the names, of the sort that has that one; none if it is no such word.
std::vector<std::string_view> constants_like(const Dialect& dialect, std::string_view word) {
  std::map<Sort, std::vector<std::string_view>> by_sort;
  for (const auto& [former, alternative] : dialect.formers) {
    if (former->arity() == 0) by_sort[former->sort].push_back(former->symbol);
  }
  for (const auto& [sort, words] : by_sort) {
    if (std::ranges::count(words, word) > 0) return words;
  }
  return {};
}

}  // namespace

LineEditor::LineEditor(const Dialect& dialect, const Line& line)
    : dialect_(dialect), section_(line.section), whole_(read(Phrase(line.body()).text())) {
  seen_.insert(normal_form(whole_.text()));
}

Phrase LineEditor::read(const std::string& text) const {
  const Span span = Span::of("<mutant>", text);
  return section_ == Section::denotation || section_ == Section::effect ? Phrase(span) : dialect_.phrase(span);
}

std::optional<Metavariable> LineEditor::sort_at(const Phrase& part, std::size_t index) const {
  if (part[index].kind != Token::Kind::word || part.has(index, "a value")) return {};
  return dialect_.metavariable(part[index].text);
}

std::string LineEditor::fresh(std::string_view stem) const {
  for (int number = 0;; ++number) {
    std::string word = fmt::format("{}{}", stem_of(stem), number);
    if (std::ranges::count(whole_.tokens(), word, &Token::text) == 0) return word;
  }
}

// Metavariables are numbered as they occur: in the conclusion, and then in the premises, by their shapes. A
// formula keeps its names, because its binders capture those of the operands.
std::string LineEditor::normal_form(const std::string& text) const {
  if (section_ == Section::denotation || section_ == Section::effect) return text;
  const Phrase phrase = read(text);
  std::map<std::string_view, std::size_t> numbers;
  const auto written = [&](const Phrase& part, bool numbering) {
    std::string words;
    for (std::size_t i = 0; i < part.size(); ++i) {
      const std::optional<Metavariable> sort = sort_at(part, i);
      if (!sort) {
        words += fmt::format("{} ", part[i].text);
        continue;
      }
      if (numbering) numbers.try_emplace(part[i].text, numbers.size() + 1);
      words += fmt::format("<{} {} {}> ", static_cast<int>(sort->kind), sort->index,
                           numbers.contains(part[i].text) ? numbers[part[i].text] : 0);
    }
    return words;
  };
  const std::size_t arrow = phrase.find("==>");
  std::string form = written(phrase.from(arrow + 1), true);
  std::multimap<std::string, Phrase> premises;
  for (const Phrase& premise : phrase.until(arrow == Phrase::npos ? 0 : arrow).split("and"))
    premises.emplace(written(premise, false), premise);
  for (const auto& [shape, premise] : premises) form += "\n" + written(premise, true);
  return form;
}

void LineEditor::offer(std::string_view kind, std::string text) {
  text = std::string(trim(text));
  try {
    if (seen_.insert(normal_form(text)).second) edits_.push_back({kind, std::move(text)});
  } catch (const Mistake&) {  // NOLINT(bugprone-empty-catch): the edit has split a pair of brackets
  }
}

void LineEditor::offer(std::string_view kind, const std::vector<Splice>& splices) {
  const std::string& old = whole_.span().source->text;
  std::string text;
  std::size_t done = 0;
  for (const Splice& splice : splices) {
    text += old.substr(done, splice.begin - done) + splice.text;
    done = splice.end;
    if (splice.text.empty() && text.ends_with(' ') && old[done] == ' ') ++done;
  }
  offer(kind, text + old.substr(done));
}

void LineEditor::swap_words(const Phrase& part, std::string_view one, std::string_view other,
                            bool is_arithmetic) {
  std::vector<Splice> splices;
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < part.size(); ++i) {
    if (part[i].text != one && part[i].text != other) continue;
    splices.emplace_back(part[i], part[i].text == one ? other : one);
    places.push_back(i);
  }
  if (places.size() == 2 && places[1] == places[0] + 2) {
    const std::string_view sign = part[places[0] + 1].text;
    const bool is_sum = (sign == "+" || sign == "*") && (is_arithmetic || part.has(places[0] - 1, "{"));
    if (is_sum || sign == "==" || sign == "!=" || (sign == "=" && (is_arithmetic || part.size() == 3))) return;
  }
  offer("swap-metavariables", splices);
}

void LineEditor::swap_metavariables(const Phrase& part, bool is_arithmetic) {
  const auto found = metavariables_in(*this, part);
  for (auto one = found.begin(); one != found.end(); ++one) {
    const auto other = std::find_if(one + 1, found.end(),
                                    [&](const auto& next) { return is_same_sort(one->second, next.second); });
    if (other != found.end()) swap_words(part, one->first, other->first, is_arithmetic);
  }
}

void LineEditor::replace_metavariables(const Phrase& part, const Phrase& source) {
  for (std::size_t i = 0; i < part.size(); ++i) {
    const std::optional<Metavariable> sort = sort_at(part, i);
    if (!sort) continue;
    auto others = metavariables_in(*this, source);
    std::erase_if(others, [&](const auto& other) { return !is_same_sort(*sort, other.second); });
    const auto own = std::ranges::find(others, part[i].text, [](const auto& other) { return other.first; });
    if (own == others.end() || others.size() == 1) continue;
    offer("replace-metavariable", {{part[i], (own + 1 == others.end() ? others[0] : own[1]).first}});
  }
}

void LineEditor::change_constants(const Phrase& part) {
  for (const Token& token : part.tokens()) {
    if (const auto number = token.kind == Token::Kind::number ? Nat::parse(token.text) : std::nullopt) {
      offer("change-constant", {{token, *number == 1 ? "0" : (*number + 1).to_string()}});
    }
    const std::vector<std::string_view> words = constants_like(dialect_, token.text);
    if (words.size() < 2) continue;
    const auto next = std::ranges::find(words, token.text) + 1;
    offer("change-constant", {{token, next == words.end() ? words[0] : *next}});
  }
}

void LineEditor::change_signs(const Phrase& part) {
  static const std::map<std::string_view, std::string_view> others{
      {"+", "*"},  {"-", "+"},  {"*", "+"},  {"/", "%"},   {"%", "/"},  {"<", "<="},
      {"<=", "<"}, {">", ">="}, {">=", ">"}, {"==", "<="}, {"=", "!="}, {"!=", "="}};
  for (const Token& token : part.tokens()) {
    if (const auto other = others.find(token.text); other != others.end())
      offer("change-operator", {{token, other->second}});
  }
}

void LineEditor::drop_guards(const Phrase& part) {
  const std::size_t when = part.find("when");
  if (when == Phrase::npos) return;
  const std::vector<Phrase> guards = part.from(when + 1).split("and");
  for (const Phrase& dropped : guards) {
    std::string kept;
    for (const Phrase& guard : guards) {
      if (&guard != &dropped) kept += (kept.empty() ? "when " : " and ") + guard.text();
    }
    offer("drop-condition", {{part.from(when), kept}});
  }
}

std::vector<Edit> edits_of(const Dialect& dialect, const Line& line, bool ticks_count) {
  LineEditor editor(dialect, line);
  // Neither says anything of a run: they declare constructors, and how a value is printed.
  if (line.name().empty() && (editor.whole().has(0, "data") || editor.whole().has(0, "show"))) return {};
  if (line.section == Section::reduction) {
    edit_reduction(editor, line, ticks_count);
  } else if (line.section == Section::denotation || line.section == Section::effect) {
    edit_formula(editor, line, ticks_count);
  } else {
    edit_typing(editor, line);
  }
  return std::move(editor).edits();
}

}  // namespace lockstep::definitions
