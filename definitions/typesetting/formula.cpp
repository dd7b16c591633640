#include "lockstep/definitions/typesetting/formula.hpp"

#include <algorithm>
#include <ranges>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions::typesetting {
namespace {

constexpr auto printed_signs = std::to_array<std::pair<std::string_view, std::string_view>>(
    {{"->", "→"},     {"-->", "⟶"},  {"==>", "⟹"}, {"=>", "⇒"},     {"|->", "↦"},    {"<-", "←"}, {"-o", "⊸"},
     {"|-", "⊢"},     {"*", "×"},    {"-", "−"},   {"!=", "≠"},     {"<=", "≤"},     {">=", "≥"}, {"in", "∈"},
     {"not in", "∉"}, {"[[", "⟦"},   {"]]", "⟧"},  {"forall", "∀"}, {"exists", "∃"}, {"mu", "μ"}, {"~>", "⇝"},
     {">>", "≫"},     {"<==>", "⟺"}, {"->>", "↠"}, {"...", "…"}});

std::string printed_sign(std::string_view text) {
  const auto* found = std::ranges::find(printed_signs, text, [](const auto& entry) { return entry.first; });
  return std::string(found == printed_signs.end() ? text : found->second);
}

Atom metavariable_atom(std::string_view word) {
  const std::string_view stem = stem_of(word);
  Atom atom{Atom::Kind::metavariable, std::string(stem)};
  for (std::string_view rest = word.substr(stem.size()); !rest.empty();) {
    const auto [code, bytes] = first_character(rest);
    if (code == '\'' || code == U'′' || code == U'’') {
      ++atom.primes;
    } else {
      append_character(atom.subscript, code >= U'₀' && code <= U'₉' ? '0' + (code - U'₀') : code);
    }
    rest.remove_prefix(bytes);
  }
  return atom;
}

class Transcriber {
 public:
  Transcriber(const Dialect& dialect, const Phrase& phrase, Voice voice)
      : dialect_(dialect), phrase_(phrase), voice_(voice) {}

  Formula run() && {
    for (std::size_t at = 0; at < phrase_.size();) {
      const std::size_t first = formula_.size();
      const bool follows_binder =
          first > 0 && (formula_.back().text == "∀" || formula_.back().text == "∃" ||
                        (formula_.back().text == "μ" && formula_.back().kind == Atom::Kind::symbol));
      const bool spaced = !phrase_.touches(at) && !follows_binder && !substitutes(at) && !substitutes(at - 1);
      at += read(at);
      formula_[first].spaced = spaced;
    }
    return std::move(formula_);
  }

 private:
  /// Returns the number of tokens that it stands for.
  std::size_t add(const Formula& atoms, std::size_t tokens) {
    formula_.insert(formula_.end(), atoms.begin(), atoms.end());
    return tokens;
  }
  std::size_t sign(const std::string& text, std::size_t tokens = 1) {
    return add({{Atom::Kind::symbol, text}}, tokens);
  }
  /// Whether that is the slash of `e[v / x]`.
  bool substitutes(std::size_t at) const {
    return phrase_.has(at, "/") && (phrase_.has(at + 2, "]") || phrase_.has(at + 2, ",")) &&
           (dialect_.is(phrase_[at + 1], Metavariable::Kind::variable) || member(at + 1) ||
            dialect_.is(phrase_[at + 1], Metavariable::Kind::type_variable));
  }
  /// As in `<c, M>`, and not as in `n < m` or `n<m`.
  bool opens_angle(std::size_t at) const {
    const bool follows_term = at > 0 && phrase_.touches(at) && phrase_[at - 1].kind != Token::Kind::symbol;
    const auto later = std::views::iota(at + 1, phrase_.size());
    return phrase_.has(at, "<") && !follows_term &&
           std::ranges::any_of(later, [&](std::size_t each) { return closes_angle(each); }) &&
           phrase_.touches(at + 1);
  }
  bool closes_angle(std::size_t at) const { return phrase_.has(at, ">") && phrase_.touches(at); }
  bool is_in_language() const { return voice_ != Voice::formula || meaning_end_.has_value(); }

  std::size_t read(std::size_t at) {
    if (at == meaning_end_) {
      meaning_end_.reset();
      return sign("⟧", 2);
    }
    if (!is_in_language() && phrase_.has(at, "[ [") && phrase_.touches(at + 1) &&
        phrase_.closing(at) == phrase_.closing(at + 1) + 1) {
      meaning_end_ = phrase_.closing(at + 1);
      return sign("⟦", 2);
    }

    const Token token = phrase_[at];
    if (const std::optional<std::string> quoted = Phrase::unquoted(token)) {
      if (voice_ == Voice::plain || !is_in_language() ||
          (!dialect_.keywords.contains(*quoted) && !dialect_.type_keywords.contains(*quoted)))
        return add({{Atom::Kind::quoted, *quoted}}, 1);
      const bool is_word = is_name_start(first_character(*quoted).code);
      return is_word ? add({{Atom::Kind::keyword, *quoted}}, 1) : sign(printed_sign(*quoted));
    }
    if (token.kind == Token::Kind::number) return add({{Atom::Kind::number, std::string(token.text)}}, 1);
    return token.kind == Token::Kind::word && token.text != "_" ? add({word(at)}, 1) : symbol(at);
  }

  std::size_t symbol(std::size_t at) {
    const Token token = phrase_[at];
    if (opens_angle(at)) return ++open_angles_, sign("⟨");
    if (open_angles_ > 0 && closes_angle(at)) return --open_angles_, sign("⟩");
    const std::string written(phrase_.between(at, at + 1).span().text());

    if (written != token.text && written.size() == first_character(written).bytes && token.text != "[" &&
        token.text != "]")
      return sign(written);
    if (token.text == "*" && phrase_.touches(at) && phrase_[at - 1].kind == Token::Kind::symbol &&
        phrase_[at - 1].text.size() > 1)
      return sign("∗");
    const bool is_lambda =
        token.text == "\\" && (!is_in_language() || (phrase_.touches(at + 1) && phrase_.has(at + 2, ".")));
    return sign(is_lambda ? "λ" : printed_sign(token.text));
  }

  std::optional<Member> member(std::size_t at) const {
    const Indexing* indexing = phrase_.span().indexing();
    return indexing != nullptr ? indexing->written_member(phrase_[at].text) : std::nullopt;
  }

  Atom word(std::size_t at) const {
    const std::string text(phrase_[at].text);
    if (const std::optional<Member> own = member(at)) {
      Atom atom = metavariable_atom(own->family);
      atom.subscript += own->cursor;
      return atom;
    }
    if (voice_ == Voice::plain) return {Atom::Kind::word, text};
    const auto is_keyword = [&](const Dialect& dialect) {
      return dialect.type_keywords.contains(text) || (is_in_language() && dialect.keywords.contains(text));
    };
    if (is_keyword(dialect_) || (dialect_.embedded && is_keyword(*dialect_.embedded))) {
      const std::string printed =
          dialect_.type_keywords.contains(text) && text != "in" ? printed_sign(text) : text;
      return {printed == text ? Atom::Kind::keyword : Atom::Kind::symbol, printed};
    }

    if (dialect_.metavariable(text) || count_characters(stem_of(text)) == 1) return metavariable_atom(text);
    return {Atom::Kind::word, text};
  }

  const Dialect& dialect_;
  const Phrase& phrase_;
  Voice voice_;
  Formula formula_;
  std::optional<std::size_t> meaning_end_;  // of the ⟦ ⟧ that is open
  std::size_t open_angles_ = 0;
};

/// One or more words of the format itself, or one of its signs.
Formula own_words(const std::string& text) {
  if (text == "in scope") return {{Atom::Kind::symbol, "∈"}, metavariable_atom("Γ")};
  if (printed_sign(text) != text || (!text.empty() && !is_name_part(first_character(text).code)))
    return {{Atom::Kind::symbol, printed_sign(text)}};
  Formula formula = atoms_of(text);
  if (!text.empty() && std::isdigit(static_cast<unsigned char>(text[0])) != 0)
    formula[0].kind = Atom::Kind::number;
  return formula;
}

}  // namespace

Formula formula_of(const Dialect& dialect, const Phrase& leaf, Voice voice) {
  const Phrase tokens = leaf.span().indexing() != nullptr ? Phrase::as_written(leaf.span(), dialect.symbols)
                                                          : dialect.phrase(leaf.span());
  return Transcriber(dialect, tokens, voice).run();
}

Formula formula_of(const Dialect& dialect, const tree::Layout& layout) {
  Formula whole;
  for (const tree::Layout::Piece& piece : layout.pieces()) {
    Formula own = match(
        piece.what, [](const std::string& text) { return own_words(text); },
        [&](const Phrase* leaf) { return formula_of(dialect, *leaf, piece.voice); });
    // As the sign of a judgment, it is the mirror of `=>`.
    if (const auto* sign = std::get_if<std::string>(&piece.what); sign != nullptr && *sign == "<=")
      own[0].text = "⇐";
    if (!own.empty()) own[0].spaced = piece.spaced;
    whole.insert(whole.end(), own.begin(), own.end());
  }
  return whole;
}

Formula atoms_of(std::string_view text, Atom::Kind kind) {
  Formula formula;
  for (const std::string_view word : split_words(text))
    formula.push_back(kind == Atom::Kind::metavariable ? metavariable_atom(word)
                                                       : Atom{kind, std::string(word)});
  return formula;
}

Formula operator+(Formula first, const Formula& second) {
  const std::size_t joint = first.size();
  first.insert(first.end(), second.begin(), second.end());
  if (joint < first.size()) first[joint].spaced = first[joint].text != ",";
  return first;
}

}  // namespace lockstep::definitions::typesetting
