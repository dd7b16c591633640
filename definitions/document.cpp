#include "lockstep/definitions/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

constexpr auto section_names = std::to_array<std::string_view>(
    {"syntax",    "sugar",      "state",  "judgment",  "program",    "typing",   "helpers",
     "reduction", "denotation", "effect", "equations", "relation",   "relation", "theorems",
     "semantics", "print",      "claim",  "agree",     "conversion", "send"});

/// The words that begin a block may have capitals, and a colon after them.
std::string plain_word(std::string_view word) {
  std::string plain(word.substr(0, word.size() - (word.ends_with(':') ? 1 : 0)));
  for (char& c : plain) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return plain;
}

std::optional<Section> section_named(std::string_view written) {
  const std::string word = plain_word(written);
  if (word == "judgement") return Section::judgment;
  const auto* found = std::ranges::find(section_names, word);
  return found == section_names.end() ? std::nullopt
                                      : std::optional(static_cast<Section>(found - section_names.begin()));
}

/// One of these has a single entry, however many lines that takes.
bool is_one_line(Section section) {
  return section == Section::judgment || section == Section::program || section >= Section::claim;
}

/// The characters up to a space or a comment, and what follows them.
std::pair<std::string_view, Span> first_word(const Span& span) {
  const std::string_view text = trim(span.text());
  std::size_t length = 0;
  while (length < text.size() && text[length] != '#' && !is_space(first_character(text.substr(length)).code))
    length += first_character(text.substr(length)).bytes;
  const auto begin = static_cast<std::size_t>(text.data() - span.source->text.data());
  return {text.substr(0, length), {span.source, std::min(begin + length, span.end), span.end}};
}

/// A line with text, and those after it that are indented further or start with `|`.
struct Block {
  Span whole;
  std::size_t first_line_end;

  Span rest() const { return {whole.source, first_line_end, whole.end}; }
};

/// Whether a line goes on from the text before it, going by their words alone.
bool reads_as_continuing(std::string_view before, std::string_view line) {
  const auto count = [&](std::string_view brackets) {
    return std::ranges::count_if(before, [&](char c) { return brackets.find(c) != std::string_view::npos; });
  };
  const std::string_view last = trim(before.substr(0, before.find('#', before.rfind('\n') + 1)));
  const std::string_view word = line.substr(0, line.find_first_of(" \t"));
  return count("([{") > count(")]}") || word == "and" || word == "when" || word == "where" || word == "IN" ||
         !(is_name_start(first_character(line).code) || line.starts_with("[[") || line.starts_with("⟦")) ||
         std::ranges::any_of(std::array{" and", "==>", "⟹", "-->", "⟶", "=", ",", "|", " IN", " in", "=>", ";"},
                             [&](const char* end) { return last.ends_with(end); });
}

std::vector<Block> blocks_of(const Span& span) {
  constexpr std::size_t tab = 8;
  std::vector<Block> blocks;
  std::string_view margin;
  const std::string_view text = span.so_far();
  for (std::size_t start = span.begin; start < span.end;) {
    const std::size_t end = std::min(text.find('\n', start), span.end);
    const std::string_view content = trim(text.substr(start, end - start));
    if (!content.empty() && content[0] != '#') {
      const auto begin = static_cast<std::size_t>(content.data() - text.data());
      const std::string_view before = text.substr(start, begin - start);
      const auto width = [](std::string_view blanks) {
        return count_characters(blanks) +
               ((tab - 1) * static_cast<std::size_t>(std::ranges::count(blanks, '\t')));
      };
      // No one knows how wide a tab is, beside spaces.
      const bool is_mixed = !margin.empty() && !before.empty() && (margin[0] == '\t') != (before[0] == '\t');
      const bool continues =
          !blocks.empty() && ((is_mixed ? reads_as_continuing(blocks.back().whole.text(), content)
                                        : width(before) > width(margin)) ||
                              std::ranges::any_of(std::array{"| ", "|\t", "==>", "-->", "⟹", "⟶", "→"},
                                                  [&](const char* sign) { return content.starts_with(sign); }));
      if (!continues) margin = before;
      (continues ? blocks.back() : blocks.emplace_back(Block{{span.source, begin, end}, end})).whole.end = end;
    }
    start = end + 1;
  }
  return blocks;
}

std::string language_name(const Span& span) {
  const std::string name(trim(Phrase(span).span().text()));
  const auto is_plain = [](char c) {
    return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '-' || c == '_';
  };
  if (name.empty() || !std::ranges::all_of(name, is_plain)) {
    Phrase(span).fail("a name is needed here, of ASCII letters, digits, `-` and `_`");
  }
  return name;
}

/// `remove …`, where the section is named after that word, or is the one that the line stands in.
Line removal(const Span& span, std::optional<Section> around) {
  const auto [word, rest] = first_word(span);
  const Phrase phrase(span);
  if (phrase.empty())
    phrase.fail("`remove` needs a rule's section and name, or an alternative such as `K ::= K e`");
  if (phrase.find("::=") != Phrase::npos) return {Section::syntax, word == "syntax" ? rest : span, true};
  if (const auto named = section_named(word); named && named != Section::print &&
                                              (named != Section::send || !around) &&
                                              (phrase.size() > 1 || is_one_line(*named)))
    return {*named, rest, true};
  if (!around) phrase.fail(fmt::format("say which section this is in, as in `remove reduction {}`", word));
  return {*around, span, true};
}

/// The entries under a section's name. One that is written over the line reaches from a blank line to the next.
void read_entries(Section section, const Span& span, const Span& header, Patch& patch) {
  const auto add_plain = [&](std::size_t begin, std::size_t end) {
    for (const Block& entry : blocks_of({span.source, begin, end})) {
      const auto [word, rest] = first_word(entry.whole);
      patch.push_back(word == "remove" ? removal(rest, section) : Line{section, entry.whole, false, header});
      if (section == Section::print) patch.back().header = header;
    }
  };
  const std::string_view text = span.so_far();
  std::size_t plain = span.begin;
  std::size_t paragraph = span.begin;
  Span bar;
  for (std::size_t start = span.begin; start <= span.end + 1;) {
    const std::size_t end = std::min(text.find('\n', start), std::max(span.end, start));
    const std::string_view line = start < span.end ? trim(text.substr(start, end - start)) : "";
    if (has_names(section) && (line.starts_with("---") || line.starts_with("───"))) {
      const Span own{span.source, static_cast<std::size_t>(line.data() - text.data()), end};
      if (bar.source) own.fail("a blank line must part this rule from the one above it");
      bar = own;
    } else if (line.empty() && bar.source) {
      add_plain(plain, paragraph);
      plain = std::min(start, span.end);
      const Line rule{section,
                      Phrase(Span{span.source, paragraph, plain}).span(),
                      false,
                      header,
                      0,
                      "",
                      std::exchange(bar, {})};
      if (rule.name().empty()) rule.bar.fail("a rule's name follows its dashes");
      patch.push_back(rule);
    }
    if (line.empty()) paragraph = std::min(start, span.end);
    start = end + 1;
  }
  add_plain(plain, span.end);
}

/// What follows the word `relation` is a declaration, or in a patch one rule.
bool declares(const Span& head, const Block& block) {
  const Phrase first(head);
  const std::vector<Block> below = blocks_of(block.rest());
  if (first.find("gives") != Phrase::npos || first.ends_with("as written")) return true;
  // A rule starts with its name, and a notation mostly with a metavariable.
  if (!first.empty() && first.find("==>") == Phrase::npos &&
      (count_characters(stem_of(first_word(head).first)) == 1 || first.starts_as_call()))
    return true;
  return !first.empty() && !below.empty() && first.find("==>") == Phrase::npos &&
         !reads_as_continuing(head.text(), below[0].whole.text());
}

// semantics NAME for e gives v when …, over any number of lines, and then its lines of `show`
void read_semantics(const Span& after, const Block& block, Patch& patch) {
  const std::vector<Block> below = blocks_of(block.rest());
  const auto shows =
      std::ranges::find_if(below, [](const Block& each) { return each.whole.text().starts_with("show("); });
  const Span own{after.source, after.begin, shows == below.end() ? after.end : shows->whole.begin};
  patch.push_back({Section::semantics, own});
  for (auto each = shows; each != below.end(); ++each)
    patch.push_back({Section::semantics, each->whole, false, own});
}

// print NAME, with its lines below it; in a patch, one may follow the name
void read_print(const Span& after, const Block& block, Patch& patch) {
  const Span rest = first_word(after).second;
  const Span name{after.source, after.begin, std::min(rest.begin, block.first_line_end)};
  language_name(name);
  if (first_word({rest.source, rest.begin, block.first_line_end}).first.empty())
    return read_entries(Section::print, block.rest(), name, patch);
  patch.push_back({Section::print, rest, false, name});
}

void read_section(Section section, const Block& block, Patch& patch) {
  const Span after = first_word(block.whole).second;
  const Span head{after.source, after.begin, block.first_line_end};
  const auto [opening, remark] = first_word(head);
  const bool is_one_word = !opening.empty() && first_word(remark).first.empty();
  Span header;
  if (section == Section::semantics) return read_semantics(after, block, patch);
  if (section == Section::print) return read_print(after, block, patch);
  const bool is_use = opening == "affine" || opening == "linear" || opening == "unrestricted";
  if (section == Section::typing && is_one_word && !is_use &&
      !suggestion(opening, {"affine", "unrestricted", "linear"}).empty())
    Phrase(head).fail(
        fmt::format("`typing` may be `linear`, `affine` or `unrestricted`, and not `{}`", opening));
  if (section == Section::typing && is_one_word && is_use) {
    patch.push_back({Section::use, head});
  } else if (section == Section::denotation && opening == "with") {
    patch.push_back({Section::store, remark});
  } else if (section == Section::effect && opening == "with") {
    header = remark;
  } else if (section == Section::helpers && opening == "as" && Phrase(head).is("as written")) {
    header = head;
  } else if (section == Section::relation && declares(head, block)) {
    patch.push_back({Section::declaration, header = head});
  } else if (section == Section::state && !opening.empty()) {
    patch.push_back({section, head});
  } else if (is_one_line(section) || !opening.empty()) {
    return patch.push_back({section, after});
  }
  read_entries(section, block.rest(), header, patch);
}

/// A relation's notation, with the stems of its metavariables.
std::string notation_key(const Span& declaration) {
  std::string key;
  const Phrase whole = declaration.source ? Phrase(declaration) : Phrase(Span::of("", ""));
  const std::size_t end = std::min({whole.find("gives"), whole.find(", as written"), whole.find("as written")});
  for (const Phrase notation = whole.until(end); const Token& token : notation.tokens())
    key += fmt::format("{} ", stem_of(token.text));
  return key;
}

/// Rules of two relations may have one name.
bool may_be_one_rule(const Line& one, const Line& other) {
  return one.section != Section::relation || !one.header.source || !other.header.source ||
         notation_key(one.header) == notation_key(other.header);
}

/// False if the block is no section, removal or production.
bool read_block(const Block& block, Patch& patch) {
  const auto [word, rest] = first_word(block.whole);
  const std::string_view next = first_word(rest).first;
  const bool is_production =
      (word != plain_word(word) || word == "conversion" || word == "print" || word == "send") &&
      (next.starts_with("::=") || next.starts_with("+="));
  if (const auto section = section_named(word); section && !is_production) {
    read_section(*section, block, patch);
  } else if (word == "remove") {
    patch.push_back(removal(rest, {}));
  } else if (const Phrase phrase(block.whole);
             phrase.find("::=") != Phrase::npos || phrase.find("+=") != Phrase::npos) {
    patch.push_back({Section::syntax, block.whole});
  } else {
    return false;
  }
  return true;
}

[[noreturn]] void unknown_section(const Block& block, std::vector<std::string> known) {
  known.insert(known.end(), section_names.begin(), section_names.end());
  const std::string_view word = first_word(block.whole).first;
  const std::string hint = suggestion(plain_word(word), known);
  block.whole.fail(
      fmt::format("`{}` is no section{}", abridged(word, 40),
                  hint.empty() ? "; a rule is indented under `typing`, `reduction` or `denotation`" : hint));
}

// caught by progress, smallest 5
void read_fault_note(const Phrase& note, FaultText& fault) {
  for (const Phrase& part : note.split(",")) {
    const std::string_view digits = part[1].text;
    if (part.has(0, "caught by") && part.size() > 2) {
      fault.property = part.from(2).text();
    } else if (!part.has(0, "smallest") || part.size() != 2 ||
               std::from_chars(digits.begin(), digits.end(), fault.smallest).ec != std::errc()) {
      part.fail("expected `caught by PROPERTY` or `smallest SIZE`");
    }
  }
}

Patch indexed(Patch patch) {
  for (const Line& line : patch)
    index_entry(line.span, line.section == Section::syntax, symbols_of(line.section));
  return patch;
}

FaultText read_fault(const Block& block) {
  const Phrase head(Span{block.whole.source, first_word(block.whole).second.begin, block.first_line_end});
  const std::optional<std::string> description = Phrase::unquoted(head[head.size() - 1]);
  FaultText fault{head.span(), language_name(head.until(head.size() - (description ? 1 : 0)).span()),
                  description.value_or("")};
  for (const Block& entry : blocks_of(block.rest())) {
    const Phrase phrase(entry.whole);
    if (phrase.size() == 1 && Phrase::unquoted(phrase[0])) {
      fault.description = *Phrase::unquoted(phrase[0]);
    } else if (phrase.has(0, "caught") || phrase.has(0, "smallest")) {
      read_fault_note(phrase, fault);
    } else if (!read_block(entry, fault.patch)) {
      unknown_section(entry, {"remove", "caught", "smallest"});
    }
  }
  if (fault.patch.empty())
    head.fail(fmt::format("the fault {} changes nothing: indent a line such as `reduction beta …` under it",
                          fault.name));
  fault.patch = indexed(std::move(fault.patch));
  return fault;
}

// language NAME extends OTHER, ANOTHER
void read_head(const Block& block, const Document::Finder& find, Document& document) {
  const Phrase head(first_word(block.whole).second);
  const std::size_t extends = head.find("extends");
  document.place = head.span();
  document.name = language_name(head.until(extends).span());
  if (extends == head.size() - 1) head.expected(head.size(), "the name of a language");
  for (const Phrase& name :
       extends == Phrase::npos ? std::vector<Phrase>() : head.from(extends + 1).split(",")) {
    const Document parent = find(language_name(name.span()), name.span());
    const std::vector<Line> inherited = document.lines;
    for (Line line : parent.lines) {
      const auto is_same = [&](const Line& known) {
        return known.home == line.home && known.span.begin == line.span.begin &&
               known.span.text() == line.span.text();
      };
      line.layer += document.layers;
      // A new effect may break an old equation, or an old claim.
      if (line.section != Section::equations && line.section != Section::claim &&
          line.section != Section::theorems && std::ranges::none_of(inherited, is_same))
        document.lines.push_back(line);
    }
    document.layers += parent.layers;
    if (parent.embedded) document.embedded = parent.embedded;
    document.sources.insert(document.sources.end(), parent.sources.begin(), parent.sources.end());
  }
}

}  // namespace

std::string_view name_of(Section section) {
  if (section == Section::use) return "typing";
  return section == Section::store ? "denotation" : section_names.at(static_cast<std::size_t>(section));
}

std::size_t reifier_arrow(const Phrase& line) { return std::min(line.find("=>"), line.find("|->")); }

Lexer::Symbols symbols_of(Section section) {
  return section == Section::print ? Lexer::Symbols{Lexer::strings} : Lexer::Symbols();
}

Span section_around(const std::shared_ptr<const Source>& source, std::size_t offset) {
  Span found{source, 0, 0};
  for (const Block& block : blocks_of({source, 0, source->text.size()}))
    found = block.whole.begin <= offset ? block.whole : found;
  return found;
}

Span entry_around(const std::shared_ptr<const Source>& source, std::size_t offset) {
  const Span section = section_around(source, offset);
  const std::size_t head_end = std::min(section.so_far().find('\n', section.begin), section.end);
  Patch entries;
  try {
    const Section kind = section_named(first_word(section).first).value_or(Section::syntax);
    read_entries(kind, {source, head_end, section.end}, {}, entries);
  } catch (const Mistake&) {
    entries.clear();
  }
  Span found = section;
  for (const Line& entry : entries) {
    const std::size_t line = entry.span.so_far().rfind('\n', entry.span.begin);
    if (line < offset) found = {source, line + 1, std::max(entry.span.end, entry.bar.end)};
  }
  return found;
}

bool has_names(Section section) {
  return section == Section::typing || section == Section::helpers || section == Section::reduction ||
         section == Section::equations || section == Section::relation || section == Section::theorems ||
         section == Section::semantics;
}

std::string Line::name() const {
  if (bar.source) {
    std::string_view own = trim(bar.text().substr(0, bar.text().find('#')));
    while (own.starts_with('-') || own.starts_with("─")) own.remove_prefix(first_character(own).bytes);
    own = trim(own);
    return std::string(own.size() > 2 && (own[0] == '(' || own[0] == '[') ? own.substr(1, own.size() - 2)
                                                                          : own);
  }

  const std::string_view word = first_word(span).first;
  return has_names(section) && word.find('(') == std::string_view::npos ? std::string(word) : "";
}

Span Line::body() const {
  const std::string own = name();
  if (section == Section::helpers && (own.starts_with('[') || own.starts_with('{')) && own.ends_with(','))
    span.fail("a function is written `name(…) = …`, and a rule starts with its name");
  return own.empty() || bar.source ? span : first_word(span).second;
}

std::string Line::key() const {
  if (section == Section::judgment)
    return std::to_string(span.begin) + span.source->name;  // see `read_judgments`
  if (std::string own = name(); !own.empty() || is_one_line(section)) return own;
  if (section == Section::declaration) return notation_key(span);
  const Phrase phrase(span, symbols_of(section));
  std::size_t length = phrase.starts_as_call() ? phrase.after(1) : phrase.after(0);
  if (section == Section::effect) length = reifier_arrow(phrase);
  if (section == Section::sugar) length = 2;
  if (section == Section::print) length = phrase.find_last("=");
  if (section == Section::denotation && !phrase.has(0, "["))
    length = phrase.has(0, "data") ? phrase.size() : phrase.find("=");
  // `e1` and `e'` are one name to a patch, but `f(E, E)` is another case than `f(E, E')`.
  const bool is_under_a_name = (section == Section::semantics || section == Section::print) && header.source;
  std::string key(is_under_a_name ? first_word(header).first : "");
  std::vector<std::string_view> words;
  for (const Phrase head = phrase.until(length); const Token& token : head.tokens()) {
    const auto earlier = std::ranges::find(words, token.text) - words.begin();
    const bool repeats = earlier < std::ssize(words) && token.kind == Token::Kind::word && token.text != "_" &&
                         !head.has(0, "[");
    key +=
        repeats ? fmt::format("{}={} ", stem_of(token.text), earlier) : fmt::format("{} ", stem_of(token.text));
    words.push_back(token.text);
  }
  return key;
}

Document Document::read(const std::shared_ptr<const Source>& source, const Finder& find) {
  const std::vector<Block> blocks = blocks_of({source, 0, source->text.size()});
  if (blocks.empty() || plain_word(first_word(blocks[0].whole).first) != "language") {
    Span{source, blocks.empty() ? 0 : blocks[0].whole.begin, 0}.fail(
        "a definition starts with `language NAME`");
  }
  Document document;
  read_head(blocks[0], find, document);
  document.sources.push_back(source);

  Patch own;
  std::vector<FaultText> faults;
  for (const Block& block : std::span(blocks).subspan(1)) {
    const auto [written, rest] = first_word(block.whole);
    const std::string word = trim(rest.text()).starts_with("::=") ? "" : plain_word(written);
    if (word == "fault") {
      const FaultText fault = read_fault(block);
      const auto twin = std::ranges::find(faults, fault.name, &FaultText::name);
      if (twin != faults.end())
        fault.place.fail("there are two faults named " + fault.name, twin->place, "the other is here");
      faults.push_back(fault);
    } else if (word == "embeds") {
      document.embedded = std::make_shared<Document>(find(language_name(rest), Phrase(rest).span()));
      if (document.embedded->embedded) Phrase(rest).fail("an embedded language cannot embed another");
      document.sources.insert(document.sources.end(), document.embedded->sources.begin(),
                              document.embedded->sources.end());
    } else if (word == "language") {
      block.whole.fail("a file defines one language: put this one in a file of its own");
    } else if (!read_block(block, own)) {
      unknown_section(block, {"fault", "embeds", "remove"});
    }
  }
  document = document.patched(indexed(own));
  document.faults = std::move(faults);
  return document;
}

Patch Document::read_patch(const std::shared_ptr<const Source>& source) {
  Patch patch;
  for (const Block& block : blocks_of({source, 0, source->text.size()})) {
    if (!read_block(block, patch)) unknown_section(block, {"remove"});
  }
  return indexed(patch);
}

Document Document::patched(const Patch& patch) const {
  Document changed = *this;
  changed.faults.clear();
  for (Line line : patch) {
    line.layer = layers;
    line.home = name;
    changed.lines.push_back(std::move(line));
  }
  ++changed.layers;
  return changed;
}

std::vector<Line> Document::in_force(Section section) const {
  std::vector<std::pair<std::string, Line>> kept;
  for (const Line& line : lines) {
    if (line.section != section) continue;
    const std::string key = section == Section::syntax ? std::to_string(kept.size()) : line.key();
    const auto is_older = [&](const auto& entry) { return entry.second.layer < line.layer; };
    const auto is_replaced = [&](const auto& entry) {
      return entry.first == key && is_older(entry) && may_be_one_rule(line, entry.second);
    };
    const auto twin = std::ranges::find_if(kept, [&](const auto& entry) {
      return entry.first == key && !is_older(entry) && may_be_one_rule(line, entry.second);
    });
    const bool is_named = !line.name().empty() || is_one_line(section) || section == Section::state ||
                          section == Section::declaration;
    if (twin != kept.end() && is_named && !line.removes) {
      Phrase(line.span).fail(
          fmt::format("`{}` has a line like this already: give each a name of its own", name_of(section)),
          Phrase(twin->second.span).span(), "the other is here");
    }

    auto position = std::ranges::find_if(kept, is_replaced);
    if (section == Section::relation && std::ranges::count_if(kept, is_replaced) > 1)
      Phrase(line.span).fail(fmt::format(
          "several relations have a rule `{}`: put this line under the declaration of the one that is meant",
          key));

    if (line.removes && section != Section::syntax && position == kept.end()) {
      std::vector<std::string> keys;
      keys.reserve(kept.size());
      for (const auto& entry : kept) keys.push_back(entry.first);
      Phrase(line.span).fail(
          fmt::format("`{}` has no such line to remove{}", name_of(section), suggestion(key, keys)));
    }
    const bool comes_first = !is_named && section != Section::syntax && section != Section::sugar;
    if (twin != kept.end()) {
      position = std::ranges::find_if(kept.rbegin(), kept.rend(), [&](const auto& entry) {
                   return entry.first == key;
                 }).base();
      position = std::find_if(position, kept.end(), is_older);
    } else if (position == kept.end() && comes_first) {
      position = std::ranges::find_if(kept, is_older);
    }
    if (!line.removes || section == Section::syntax) kept.emplace(position, key, line);
    std::erase_if(kept, is_replaced);
  }
  std::vector<Line> result;
  result.reserve(kept.size());
  for (auto& entry : kept) result.push_back(std::move(entry.second));
  return result;
}

}  // namespace lockstep::definitions
