// All the mistakes of a definition. The readers stop at the first, so its entry is blanked, which keeps every
// place as it is, and the rest is read again.
#include <set>

#include "lockstep/definitions/definition.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// The runs of letters and the runs of signs, without comments and brackets.
std::vector<std::string_view> rough_words(std::string_view text) {
  const auto kind_of = [](unsigned char c) {
    if (std::isspace(c) != 0 ||
        std::string_view("()[]{},").find(static_cast<char>(c)) != std::string_view::npos)
      return 0;
    return std::isalnum(c) != 0 || c == '_' || c == '\'' || c >= 0x80 ? 1 : 2;
  };
  std::vector<std::string_view> words;
  while (!text.empty()) {
    std::size_t length = text[0] == '#' ? std::min(text.find('\n'), text.size()) : 1;
    const int kind = text[0] == '#' ? 0 : kind_of(static_cast<unsigned char>(text[0]));
    while (kind != 0 && length < text.size() && kind_of(static_cast<unsigned char>(text[length])) == kind)
      ++length;
    if (kind != 0) words.push_back(text.substr(0, length));
    text.remove_prefix(length);
  }
  return words;
}

std::string_view opening_of(const Span& span) {
  const std::vector<std::string_view> words = rough_words(span.text());
  return words.empty() ? "" : words[0];
}

class Recovery {
 public:
  Recovery(const std::string& path, std::span<const Document> known) : path_(path), known_(known) {}

  /// By file and offset.
  std::map<std::pair<std::string, std::size_t>, std::string> run() && {
    constexpr std::size_t most = 20;
    constexpr int most_readings = 80;
    for (int readings = 0; readings < most_readings && found_.size() < most; ++readings) {
      try {
        const Document document = read_with(texts_, path_, known_);
        const Language rest = readings == 0 ? language_of(document) : language_of_patched(document);
        for (const Language::Target& target : rest.targets) target.lacks();
        break;
      } catch (const Mistake& mistake) {
        if (!texts_.contains(mistake.file) || !get_past(mistake)) break;
      } catch (const std::exception&) {
        break;
      }
    }
    return std::move(found_);
  }

 private:
  /// False if nothing can be said of the rest.
  bool get_past(const Mistake& mistake) {
    const std::shared_ptr<Source> source = texts_.at(mistake.file);
    const Span section = section_around(source, mistake.offset);
    const Span entry = entry_around(source, mistake.offset);
    const std::string kind(opening_of(section));
    const bool is_in_head = entry.begin == section.begin;
    const bool is_of_syntax = kind == "syntax" || kind == "language";
    const bool mentions_lost = std::ranges::any_of(
        rough_words(entry.text()), [&](std::string_view word) { return lost_.contains(stem_of(word)); });
    // What is checked of the grammar once the rules are read, such as that each form has a clause.
    if (is_of_syntax && last_section_.source) return blank(std::exchange(last_section_, {}));
    const bool needs_types = has_lost_typing_ && (kind == "sugar" || kind == "equations" || kind == "theorems");
    if (found_.empty() || (!mentions_lost && !needs_types && !(is_of_syntax && has_lost_rules_) &&
                           kind != "claim" && kind != "fault"))
      found_.try_emplace({mistake.file, mistake.offset}, mistake.what());
    if (kind == "language" ||
        (is_in_head && kind != "claim" && kind != "agree" && kind != "send" && kind != "fault"))
      return false;
    if (kind == "syntax") return !has_lost_rules_ && blank_alternative(entry, mistake.offset);
    has_lost_rules_ = true;
    has_lost_typing_ = has_lost_typing_ || kind == "typing";
    if (!is_in_head) last_section_ = section;
    // Its name may be that of a function, a constructor or a part of the state; or it may be a notation.
    const std::vector<std::string_view> words = rough_words(entry.text());
    const bool is_call = trim(entry.text()).substr(words.empty() ? 0 : words[0].size()).starts_with('(');
    if (!words.empty() && (is_call || kind == "state")) lost_.emplace(stem_of(words[0]));
    if (kind == "sugar" || kind == "helpers" || opening_of(entry) == "data") lose_own_words(entry);
    return blank(kind == "fault" ? section : entry);
  }

  /// Those that the syntax does not have.
  void lose_own_words(const Span& entry) {
    const std::string_view before = entry.source->text;
    const std::vector<std::string_view> known =
        rough_words(section_around(entry.source, before.find("::=")).text());
    for (const std::string_view word : rough_words(entry.text())) {
      const bool is_of_the_format =
          word == "=" || word == "==>" || word == "and" || word == "when" || word == "|";
      if (count_characters(stem_of(word)) + (is_name_start(first_character(word).code) ? 0 : 1) > 1 &&
          !is_of_the_format && std::ranges::count(known, word) == 0)
        lost_.emplace(stem_of(word));
    }
  }

  /// With a `|` beside it. A grammar that has no other is needed by too much.
  bool blank_alternative(const Span& entry, std::size_t offset) {
    const std::string_view text = entry.so_far();
    const std::size_t sign = text.find('=', entry.begin);
    const std::size_t bar = text.rfind("| ", offset);
    const std::size_t next = text.find("| ", offset + 1);
    const bool is_first = bar == std::string_view::npos || bar < entry.begin;
    if (sign >= offset || (is_first && next == std::string_view::npos)) return false;
    const Span gone =
        is_first ? Span{entry.source, sign + 1, next + 1} : Span{entry.source, bar, std::min(next, entry.end)};
    const std::size_t before = lost_.size();
    for (const std::string_view word : rough_words(gone.text())) {
      if (word != "|" &&
          count_characters(stem_of(word)) + (is_name_start(first_character(word).code) ? 0 : 1) > 1)
        lost_.emplace(stem_of(word));
    }
    return lost_.size() > before && blank(gone);
  }

  bool blank(const Span& span) {
    std::shared_ptr<Source>& source = texts_.at(span.source->name);
    std::string text = source->text;
    for (char& c : std::span(text).subspan(span.begin, span.end - span.begin)) c = c == '\n' ? c : ' ';
    const bool has_changed = text != source->text;
    source = std::make_shared<Source>(Source{source->name, std::move(text), true});
    return has_changed;
  }

  const std::string& path_;
  std::span<const Document> known_;
  Texts texts_;
  std::set<std::string, std::less<>> lost_;  // the words that blanked lines gave a meaning
  Span last_section_;                        // that a line was blanked in
  bool has_lost_rules_ = false;
  bool has_lost_typing_ = false;
  std::map<std::pair<std::string, std::size_t>, std::string> found_;
};

}  // namespace

std::string all_mistakes(const std::string& path, std::span<const Document> known, const Mistake& first) {
  auto found = Recovery(path, known).run();
  found[{first.file, first.offset}] = first.what();
  std::string all;
  for (const auto& [place, text] : found) all += text;
  return all;
}

}  // namespace lockstep::definitions
