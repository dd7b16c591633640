#include "lockstep/definitions/dots.hpp"

#include <fmt/format.h>

#include <array>
#include <span>
#include <utility>

#include "lockstep/definitions/phrase.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// A capital is the cursor of a member that is reversed.
constexpr auto subscripts = std::to_array<std::pair<char, std::string_view>>({{'x', "ₓ"},
                                                                              {'y', "ₐ"},
                                                                              {'X', "ₕ"},
                                                                              {'Y', "ₑ"},
                                                                              {'i', "ᵢ"},
                                                                              {'j', "ⱼ"},
                                                                              {'k', "ₖ"},
                                                                              {'1', "₁"},
                                                                              {'n', "ₙ"},
                                                                              {'m', "ₘ"}});

bool is_last_index(char index) { return index == 'n' || index == 'm'; }
bool is_pick(char index) { return index == 'i' || index == 'j' || index == 'k'; }

/// `e1'` is the family `e'`, with the index 1.
std::optional<Member> with_index(const Token& token) {
  if (token.kind != Token::Kind::word) return {};
  const std::string_view word = token.text.substr(0, token.text.find_last_not_of('\'') + 1);
  for (const auto& [index, subscript] : subscripts) {
    const std::size_t length =
        word.ends_with(subscript) ? subscript.size() : static_cast<std::size_t>(word.ends_with(index));
    if (length > 0 && length < word.size() && (index == '1' || is_last_index(index) || is_pick(index)))
      return Member{fmt::format("{}{}", word.substr(0, word.size() - length), token.text.substr(word.size())),
                    index};
  }
  return {};
}

std::string with_index(const std::string& family, std::string_view index) {
  return std::string(family).insert(family.find_last_not_of('\'') + 1, index);
}

bool is_plain_dots(const Token& token) {
  return token.kind == Token::Kind::symbol && (token.text == "..." || token.text == "…" || token.text == "⋯");
}

int nesting_of(const Token& token) {
  if (token.text.size() != 1) return 0;
  return static_cast<int>(std::string_view("([{").find(token.text[0]) != SIZE_MAX) -
         static_cast<int>(std::string_view(")]}").find(token.text[0]) != SIZE_MAX);
}

class Indexer {
 public:
  Indexer(const Span& entry, bool is_grammar, const Lexer::Symbols& symbols)
      : entry_(entry),
        is_grammar_(is_grammar),
        tokens_(Phrase::as_written(entry, symbols).tokens()),
        indexing_{entry.end} {}

  void run() && {
    // Inner dots come first, as no others can be matched around them.
    for (std::size_t at = 0; at < tokens_.size(); ++at) {
      if (is_plain_dots(tokens_[at]) && take_dots(at)) at = 0;
    }
    for (std::size_t at = 0; at + 3 < tokens_.size() && !is_grammar_; ++at) take_for_each(at);
    if (indexing_.dots.empty() && indexing_.universal.empty()) return;
    find_picks();
    for (Token& token : tokens_) respell_outside_dots(token);
    for (const Token& token : tokens_) {
      if (respelled_.contains(token.offset)) entry_.source->respellings[token.offset] = token;
    }
    entry_.source->indexings[entry_.begin] = std::move(indexing_);
  }

 private:
  void respell(Token& token, const std::string& text) {
    token.text = interned(text);
    respelled_.insert(token.offset);
  }

  /// Makes those tokens one.
  Token& join(std::size_t first, std::size_t last, Token::Kind kind, const std::string& text) {
    const auto begin = tokens_.begin() + static_cast<std::ptrdiff_t>(first);
    begin->kind = kind;
    begin->end = tokens_[last - 1].end;
    respell(*begin, text);
    tokens_.erase(begin + 1, tokens_.begin() + static_cast<std::ptrdiff_t>(last));
    return tokens_[first];
  }

  /// Whether they are the first and the last of a family; of any two families, if `may_differ`.
  static bool vary(const Token& left, const Token& right, bool may_differ) {
    const std::optional<Member> one = with_index(left);
    const std::optional<Member> other = with_index(right);
    return one && other && (may_differ || one->family == other->family) &&
           ((one->cursor == '1' && is_last_index(other->cursor)) ||
            (is_last_index(one->cursor) && other->cursor == '1' && !may_differ));
  }

  /// Whether they are the first and the last index, by themselves: `π 1 e1, ..., π n en`.
  bool counts(const Token& left, const Token& right) const {
    return !is_grammar_ && left.text == "1" && (right.text == "n" || right.text == "m");
  }

  /// The length of the longest phrase that ends before `left` and starts at `right`, but for its indices.
  std::size_t longest_item(std::size_t left, std::size_t right, bool may_differ) const {
    const auto is_item = [&](std::size_t length) {
      bool varies = false;
      int depth = 0;
      for (std::size_t i = 0; i < length; ++i) {
        const Token& own = tokens_[left - length + i];
        const bool is_varying = vary(own, tokens_[right + i], may_differ);
        depth += nesting_of(own);
        if (depth < 0 || is_plain_dots(own) ||
            (!is_varying && own.text != tokens_[right + i].text &&
             (may_differ || !counts(own, tokens_[right + i]))))
          return false;
        varies = varies || is_varying;
      }
      return varies && depth == 0;
    };
    std::size_t length = std::min(left, tokens_.size() - right);
    while (length > 0 && !is_item(length)) --length;
    return length;
  }

  /// The tokens that stand on both sides of the dots, if that many do.
  std::optional<std::string> separator_at(std::size_t dots, std::size_t length) const {
    if (dots < length || dots + length >= tokens_.size()) return {};
    std::string text;
    for (std::size_t i = dots - length; i < dots; ++i) {
      if (tokens_[i].text != tokens_[i + length + 1].text ||
          (i > dots - length && tokens_[i - 1].end < tokens_[i].offset))
        return {};
      text += tokens_[i].text;
    }
    return text;
  }

  std::size_t next_dots(std::size_t at) const {
    for (int depth = 0; ++at < tokens_.size() && depth >= 0; depth += nesting_of(tokens_[at])) {
      if (depth == 0 && is_plain_dots(tokens_[at])) return at;
    }
    return SIZE_MAX;
  }

  bool take_dots(std::size_t at) {
    constexpr std::size_t longest_separator = 3;
    for (const std::size_t second : {at, next_dots(at)}) {
      for (std::size_t width = longest_separator + 1; second != SIZE_MAX && width-- > 0;) {
        const std::optional<std::string> separator = separator_at(at, width);
        if (!separator || separator != separator_at(second, width)) continue;
        if (const std::size_t length = longest_item(at - width, second + width + 1, second != at); length > 0) {
          take_items(at, second, width, length, *separator);
          return true;
        }
      }
    }
    return false;
  }

  void add_family(const std::string& family, char last, const Token& place) {
    if (indexing_.families.try_emplace(family, last).first->second != last && !is_grammar_)
      entry_.fail_at(
          place.offset,
          fmt::format(
              "the list of `{0}` ends at `n` in one place and at `m` in another: call one of them `{0}'`",
              family));
  }

  /// The index of the one item that stands between two dots.
  char pick_between(std::size_t first, std::size_t second, std::size_t width, const std::string& separator) {
    char pick = 'j';
    int depth = 0;
    for (std::size_t at = first + width + 1; width > 0 && at < second - width;
         depth += nesting_of(tokens_[at++])) {
      if (depth == 0 && tokens_[at].text == separator)
        entry_.fail_at(tokens_[at].offset, "one item stands between the two dots of a list");
    }
    for (const Token& token : std::span(tokens_).subspan(first, second - first)) {
      if (const auto own = with_index(token);
          own && is_pick(own->cursor) && indexing_.families.contains(own->family))
        pick = own->cursor;
    }
    return pick;
  }

  void take_items(std::size_t first, std::size_t second, std::size_t width, std::size_t length,
                  const std::string& separator) {
    const std::span<Token> left = std::span(tokens_).subspan(first - width - length, length);
    const std::span<Token> right = std::span(tokens_).subspan(second + width + 1, length);
    const bool is_split = first != second;
    const bool is_outer = std::ranges::count(left, Token::Kind::dots, &Token::kind) > 0;
    Dots dots{left[0].offset, right[0].offset,
              Phrase::unquoted({Token::Kind::symbol, separator}).value_or(separator), is_outer ? 'y' : 'x', 0};
    for (std::size_t i = 0; i < length; ++i) {
      if (!is_split) indexing_.twins[left[i].offset] = right[i];
      if (counts(left[i], right[i])) {
        left[i].kind = Token::Kind::word;
        respell(left[i], fmt::format("#{}{}", dots.cursor, right[i].text));
      }
      if (!vary(left[i], right[i], is_split)) continue;
      const Member one = *with_index(left[i]);
      const Member other = *with_index(right[i]);
      const char last = one.cursor == '1' ? other.cursor : one.cursor;
      if (std::exchange(dots.last, last) == (last == 'n' ? 'm' : 'n'))
        entry_.fail_at(right[i].offset, "these dots end at both `n` and `m`: an item has one index");
      add_family(one.family, last, left[i]);
      add_family(other.family, last, right[i]);
      respell(left[i], Member{one.family, dots.cursor, one.cursor != '1'}.name());
      if (is_split) respell(right[i], Member{other.family, dots.cursor}.name());
    }
    if (is_split) {
      dots.pick = pick_between(first, second, width, separator);
      indexing_.picks.try_emplace(dots.pick, dots.last);
      const Token kept = tokens_[width > 0 ? second - width : second + 1];
      join(second - width, second + std::max<std::size_t>(width, 1) + 1, kept.kind,
           width > 0 ? separator : std::string(kept.text));
    }
    const Token& made =
        join(first - width, is_split ? first + 1 : first + width + 1 + length, Token::Kind::dots, "…");
    indexing_.dots[made.offset] = dots;
  }

  void take_for_each(std::size_t at) {
    const std::string_view index = tokens_[at + 2].text;
    if (tokens_[at].text != "for" || tokens_[at + 1].text != "each" || tokens_[at + 3].text != ",") return;
    if (index.size() != 1 || !is_pick(index[0]))
      entry_.fail_at(tokens_[at + 2].offset, "the index of `for each` is `i`, `j` or `k`");
    indexing_.universal.insert(index[0]);
    join(at, at + 4, Token::Kind::each, fmt::format("∀{}", index));
  }

  // Under `for each`, an index may also make a new list.
  void find_picks() {
    for (const Token& token : tokens_) {
      const std::optional<Member> own = respelled_.contains(token.offset) ? std::nullopt : with_index(token);
      if (own && is_pick(own->cursor) && indexing_.families.contains(own->family))
        indexing_.picks.try_emplace(own->cursor, indexing_.families.at(own->family));
    }
    for (const Token& token : tokens_) {
      if (token.kind == Token::Kind::each && !indexing_.picks.contains(token.text.back()))
        entry_.fail_at(
            token.offset,
            fmt::format("`{0}` indexes no list: one is written as `e1, ..., en`, and its item as `e{0}`",
                        token.text.back()));
      const std::optional<Member> own = respelled_.contains(token.offset) ? std::nullopt : with_index(token);
      if (own && indexing_.universal.contains(own->cursor) && indexing_.picks.contains(own->cursor) &&
          count_characters(stem_of(own->family)) == 1)
        indexing_.families.try_emplace(own->family, indexing_.picks.at(own->cursor));
    }
    // In `e.j`, nothing but the number tells which item is meant.
    for (const Token& token : tokens_) {
      if (token.text == "j" && !indexing_.families.empty())
        indexing_.picks.try_emplace('j', indexing_.families.begin()->second);
    }
  }

  void respell_outside_dots(Token& token) {
    if (respelled_.contains(token.offset) || token.kind != Token::Kind::word) return;
    const char index = token.text.size() == 1 ? token.text[0] : '\0';
    const bool is_length =
        std::ranges::count(indexing_.families, index, [](const auto& each) { return each.second; }) > 0;
    if (!is_grammar_ && (is_length || indexing_.picks.contains(index)))
      return respell(token, fmt::format("#{}", index));
    const std::optional<Member> own = indexing_.written_member(token.text);
    if (own && (!is_grammar_ || is_pick(own->cursor))) return respell(token, own->name());
    // Beside `ej`, `ej'` is a metavariable of its own.
    const std::optional<Member> primed = with_index(token);
    if (primed && indexing_.picks.contains(primed->cursor) &&
        indexing_.families.contains(primed->family.substr(0, primed->family.find('\''))))
      respell(token, primed->name());
  }

  const Span& entry_;
  bool is_grammar_;
  std::vector<Token> tokens_;
  Indexing indexing_;
  std::set<std::size_t> respelled_;
};

/// The text with its members as they are written on that side of dots with that last index.
std::string as_written(std::string_view text, char last, bool is_right) {
  std::string made;
  while (!text.empty()) {
    std::size_t length = text.starts_with('#') ? 1 : 0;
    while (length < text.size() && is_name_part(first_character(text.substr(length)).code))
      length += first_character(text.substr(length)).bytes;
    std::string_view word = text.substr(0, length == 0 ? first_character(text).bytes : length);
    text.remove_prefix(word.size());
    const auto* own =
        std::ranges::find_if(subscripts, [&](const auto& each) { return word.ends_with(each.second); });
    if (word.size() == 3 && word[0] == '#') {
      made += is_right ? last : '1';
      continue;
    }
    if (own == subscripts.end()) {
      made += word.substr(word.starts_with('#') ? 1 : 0);
      continue;
    }
    const bool varies = std::tolower(own->first) == 'x' || std::tolower(own->first) == 'y';
    const char end = is_right != (std::isupper(own->first) != 0) ? last : '1';
    word.remove_suffix(own->second.size());
    made += with_index(std::string(word), std::string(1, varies ? end : own->first));
  }
  return made;
}

class Unroller {
 public:
  Unroller(const Phrase& phrase, const std::map<char, std::size_t>& lengths)
      : phrase_(phrase), indexing_(*phrase.span().indexing()), lengths_(lengths) {}

  std::string text(std::size_t first, std::size_t last) {
    std::string made;
    for (std::size_t at = first; at < last; ++at) {
      const std::size_t end = dots_from(at, last);
      const std::string space = phrase_.touches(at) ? "" : " ";
      if (end == last) {
        made += space + word(at);
        continue;
      }
      const Dots& dots = phrase_.dots(end);
      const std::string separator = Phrase::as_written(phrase_.between(end, end + 1).span()).until(1).text();
      const std::size_t length = lengths_.at(dots.last);
      for (std::size_t i = 1; i <= length; ++i) {
        positions_[dots.cursor] = i;
        made += i == 1 ? space
                       : " " +
                             (dots.separator.empty() || !Phrase::unquoted({Token::Kind::symbol, separator})
                                  ? dots.separator
                                  : separator) +
                             " ";
        made += trim(text(at, end));
      }
      at = end;
      // An empty list takes one separator with it.
      if (length > 0 || dots.separator.empty()) continue;
      if (at + 1 < last && phrase_.has(at + 1, dots.separator)) {
        ++at;
      } else if (made.ends_with(dots.separator)) {
        made.resize(made.size() - dots.separator.size());
      }
    }
    return made;
  }

 private:
  /// The outermost dots before `last` whose item starts there, or else `last`.
  std::size_t dots_from(std::size_t at, std::size_t last) const {
    for (std::size_t end = last; end-- > at;) {
      if (phrase_[end].kind == Token::Kind::dots && phrase_.dots(end).item == phrase_[at].offset) return end;
    }
    return last;
  }

  std::string word(std::size_t at) const {
    const std::string_view text = phrase_[at].text;
    if (text.starts_with('#') && text.size() == 3) return std::to_string(positions_.at(text[1]));
    if (text.starts_with('#') && lengths_.contains(text.back()))
      return std::to_string(lengths_.at(text.back()));
    const std::optional<Member> own = indexing_.member(text);
    if (!own) return phrase_.between(at, at + 1).text();
    const std::size_t length = lengths_.at(indexing_.families.find(own->family)->second);
    std::size_t position = own->cursor == '1' ? 1 : length;
    if (positions_.contains(own->cursor))
      position = own->is_reversed ? length + 1 - positions_.at(own->cursor) : positions_.at(own->cursor);
    return with_index(own->family, std::to_string(position));
  }

  const Phrase& phrase_;
  const Indexing& indexing_;
  const std::map<char, std::size_t>& lengths_;
  std::map<char, std::size_t> positions_;
};

}  // namespace

std::string Member::name() const {
  const char key = is_reversed ? static_cast<char>(std::toupper(cursor)) : cursor;
  return family +
         std::string(std::ranges::find(subscripts, key, [](const auto& each) { return each.first; })->second);
}

std::optional<Member> Indexing::member(std::string_view word) const {
  for (const auto& [index, subscript] : subscripts) {
    if (!word.ends_with(subscript) || !families.contains(word.substr(0, word.size() - subscript.size())))
      continue;
    return Member{std::string(word.substr(0, word.size() - subscript.size())),
                  static_cast<char>(std::tolower(index)), std::isupper(index) != 0};
  }
  return {};
}

std::optional<Member> Indexing::written_member(std::string_view word) const {
  const std::optional<Member> own = with_index(Token{Token::Kind::word, word});
  const auto family = own ? families.find(own->family) : families.end();
  return family != families.end() &&
                 (own->cursor == '1' || own->cursor == family->second || picks.contains(own->cursor))
             ? own
             : std::nullopt;
}

void index_entry(const Span& entry, bool is_grammar, const Lexer::Symbols& symbols) {
  const auto has = [&](std::string_view sign) { return entry.text().find(sign) != std::string_view::npos; };
  if (entry.source->indexings.contains(entry.begin) || !(has("...") || has("…") || has("⋯") || has("for each")))
    return;
  Indexer(entry, is_grammar, symbols).run();
}

std::string spaced_separator(const Span& entry, const Token& dots) {
  const Dots& own = entry.indexing()->dots.at(dots.offset);
  const auto space_before = [&](std::size_t offset) {
    return std::isspace(static_cast<unsigned char>(entry.source->text[offset - 1])) != 0 ? " " : "";
  };
  return own.separator.empty() ? " " : space_before(dots.offset) + own.separator + space_before(own.again);
}

Splice::Splice(const Phrase& part, std::string_view with)
    : begin(part.span().begin), end(part.span().end), text(with) {}

std::vector<Splice> on_both_sides(const Span& entry, const std::vector<Splice>& splices) {
  const Indexing* indexing = entry.indexing();
  if (indexing == nullptr) return splices;
  std::vector<Splice> all;
  for (const Splice& splice : splices) {
    char last = 'n';
    bool is_after_pick = false;
    for (const auto& [offset, dots] : indexing->dots) {
      const bool is_after =
          dots.pick != 0 && splice.begin >= dots.again && splice.begin - dots.again < offset - dots.item;
      if (is_after || (splice.begin >= dots.item && splice.begin < offset)) last = dots.last;
      is_after_pick = is_after_pick || is_after;
    }
    all.emplace_back(splice).text = as_written(splice.text, last, is_after_pick);
    const auto first = indexing->twins.find(splice.begin);
    const auto after = indexing->twins.lower_bound(splice.end);
    if (first == indexing->twins.end() || std::prev(after)->second.offset < splice.end) continue;
    all.emplace_back(first->second, as_written(splice.text, last, true)).end = std::prev(after)->second.end;
  }
  std::ranges::sort(all, {}, &Splice::begin);
  return all;
}

std::string spliced(const Span& span, const std::vector<Splice>& splices) {
  std::string text;
  std::size_t done = span.begin;
  for (const Splice& splice : splices) {
    if (splice.begin < done || splice.end > span.end) continue;
    text += span.source->text.substr(done, splice.begin - done) + splice.text;
    done = splice.end;
  }
  return text + span.source->text.substr(done, span.end - done);
}

std::string with_written_members(std::string message) {
  for (const auto& [index, subscript] : subscripts) {
    const std::string written(1, is_pick(index) || is_last_index(index) ? index : '1');
    for (std::size_t at = message.find(subscript); at != std::string::npos; at = message.find(subscript, at))
      message.replace(at, subscript.size(), written);
  }
  return message;
}

std::string unrolled(const Phrase& phrase, const std::map<char, std::size_t>& lengths) {
  return Unroller(phrase, lengths).text(0, phrase.size());
}

}  // namespace lockstep::definitions
