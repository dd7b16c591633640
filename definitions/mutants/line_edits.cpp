#include "lockstep/definitions/mutants/line_edits.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/tree/layout.hpp"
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

Entry reread(const Dialect& dialect, Line line, const std::string& text) {
  line.span = Span::of("<mutant>", text);
  line.bar = {};
  index_entry(line.span);
  return {dialect, line};
}

}  // namespace

LineEditor::LineEditor(const Dialect& dialect, const Entry& line)
    : dialect_(dialect),
      entry_(reread(dialect, line, tree::print(line))),
      whole_(line.section == Section::denotation || line.section == Section::effect
                 ? Phrase(entry_.span)
                 : dialect.phrase(entry_.body())) {
  seen_.insert(normal_form(entry_));
  tree::print(entry_, [&](const Phrase& leaf) {
    for (const Token& token : leaf.tokens()) in_leaves_.insert(token.offset);
    return "";
  });
}

std::optional<Metavariable> LineEditor::sort_at(const Phrase& part, std::size_t index) const {
  const bool is_word = part[index].kind == Token::Kind::word && in_leaves_.contains(part[index].offset);
  return is_word ? dialect_.metavariable(part[index].text) : std::nullopt;
}

std::string LineEditor::fresh(std::string_view stem) const {
  for (int number = 0;; ++number) {
    std::string word = fmt::format("{}{}", stem_of(stem), number);
    if (std::ranges::count(whole_.tokens(), word, &Token::text) == 0 &&
        (number != 1 || entry_.span.indexing() == nullptr))
      return word;
  }
}

// Metavariables are numbered as they occur: in the conclusion, and then in the premises, by their shapes. A
// formula keeps its names, because its binders capture those of the operands.
std::string LineEditor::normal_form(const Entry& entry) const {
  if (entry.section == Section::denotation || entry.section == Section::effect) return tree::print(entry);
  std::map<std::string_view, std::size_t> numbers;
  const auto plain_metavariable = [&](const Token& token) {
    const bool is_indexed = entry.span.indexing() != nullptr && entry.span.indexing()->member(token.text);
    return is_indexed ? std::nullopt : dialect_.metavariable(token.text);
  };
  const auto written = [&](const tree::Layout& layout, bool numbering) {
    return layout.text([&](const Phrase& leaf) {
      std::string words;
      for (const Token& token : leaf.tokens()) {
        const std::optional<Metavariable> sort = plain_metavariable(token);
        if (token.kind == Token::Kind::dots) words += leaf.span().indexing()->dots.at(token.offset).last;
        if (sort && numbering) numbers.try_emplace(token.text, numbers.size() + 1);
        words += sort ? fmt::format("<{} {} {}> ", static_cast<int>(sort->kind), sort->index,
                                    numbers.contains(token.text) ? numbers[token.text] : 0)
                      : fmt::format("{} ", token.text);
      }
      return words;
    });
  };
  const auto* rule = entry.as<tree::Rule>();
  if (rule == nullptr) return written(tree::Layout(entry), true);
  std::string form = written(tree::Layout(entry.section) << rule->conclusion, true);
  std::multimap<std::string, tree::Layout> premises;
  for (const tree::Premise& premise : rule->premises) {
    const tree::Layout layout = tree::Layout(entry.section) << premise;
    premises.emplace(written(layout, false), layout);
  }
  for (const auto& [shape, premise] : premises) form += "\n" + written(premise, true);
  return form;
}

void LineEditor::offer_text(std::string_view kind, const std::string& text) try {
  const Entry edited = reread(dialect_, entry_, text);
  if (seen_.insert(normal_form(edited)).second) edits_.push_back({kind, tree::print(edited)});
} catch (const Mistake&) {  // NOLINT(bugprone-empty-catch): what does not even parse is no mutant
}

void LineEditor::offer_node(std::string_view kind, tree::Node node) {
  Entry edited = entry_;
  edited.node = std::move(node);
  offer_text(kind, tree::print(edited));
}

void LineEditor::offer(std::string_view kind, const std::vector<Splice>& splices) {
  const std::vector<Splice> all = on_both_sides(entry_.span, splices);
  offer_text(kind, tree::print(entry_, [&](const Phrase& leaf) { return spliced(leaf.span(), all); }));
}

void LineEditor::slip_in_lists() {
  const Indexing* indexing = entry_.span.indexing();
  for (std::size_t at = 0; indexing != nullptr && at < whole_.size(); ++at) {
    const std::optional<Member> own = indexing->member(whole_[at].text);
    if (own && indexing->picks.contains(own->cursor)) {
      for (const char end : {'1', indexing->families.at(own->family)})
        offer("other-item", {{whole_[at], Member{own->family, end}.name()}});
    }
    if (whole_[at].kind != Token::Kind::dots || whole_.dots(at).pick != 0) continue;
    const Dots& dots = whole_.dots(at);
    std::vector<Splice> reversed;
    std::vector<Splice> untied;
    for (const Token& token : whole_.tokens()) {
      const std::optional<Member> varying = indexing->member(token.text);
      if (token.offset < dots.item || token.offset >= whole_[at].offset || !varying ||
          varying->cursor != dots.cursor)
        continue;
      // What a list has beside its labels or its binders is the likeliest to be put the wrong way round.
      if (sort_at(whole_, static_cast<std::size_t>(&token - whole_.tokens().data()))
              .value_or(Metavariable{Metavariable::Kind::term})
              .kind <= Metavariable::Kind::type)
        reversed.emplace_back(token, Member{varying->family, dots.cursor, !varying->is_reversed}.name());
      untied.emplace_back(token, varying->family + "''1");
      untied.emplace_back(indexing->twins.at(token.offset),
                          varying->family + (dots.last == 'n' ? "''m" : "''n"));
    }
    offer("reverse-list", reversed);
    std::ranges::sort(untied, {}, &Splice::begin);
    offer_text("untie-length",
               tree::print(entry_, [&](const Phrase& leaf) { return spliced(leaf.span(), untied); }));
  }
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

std::vector<Edit> edits_of(const Dialect& dialect, const Entry& line, bool ticks_count) {
  // Neither says anything of a run: they declare constructors, and how a value is printed.
  if (line.as<tree::Data>() != nullptr || line.as<tree::Showing>() != nullptr) return {};
  LineEditor editor(dialect, line);
  const auto* function = line.as<tree::Case>();
  const bool is_on_terms =
      function != nullptr &&
      (line.section == Section::reduction ||
       (line.section == Section::helpers && dialect.term_functions.contains(function->head.name.text())));
  if (is_on_terms || line.section == Section::relation ||
      (line.section == Section::reduction && line.as<tree::Rule>() != nullptr)) {
    edit_relation(editor);
  } else if (line.section == Section::reduction) {
    edit_reduction(editor, ticks_count);
  } else if (line.section == Section::denotation || line.section == Section::effect) {
    edit_formula(editor, ticks_count);
  } else {
    edit_typing(editor);
  }
  editor.slip_in_lists();
  return std::move(editor).edits();
}

}  // namespace lockstep::definitions
