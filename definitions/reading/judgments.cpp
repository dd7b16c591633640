// The lines `judgment`.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {
namespace {

Sort sort_of_index(const Dialect& dialect, const Phrase& letter) {
  if (letter.size() != 1 || !dialect.is(letter[0], Metavariable::Kind::type))
    letter.expected(0, "a metavariable for a type, as in `judgment a |- e : t ; b`");
  return static_cast<Sort>(dialect.metavariable(letter[0].text)->index);
}

bool is_part(std::string_view piece) {
  return piece == tree::Typing::the_subject || piece == tree::Typing::the_type ||
         piece == tree::Typing::the_output;
}

void add_piece(Judgment& own, std::string_view piece, const Phrase& word) {
  const bool follows_a_part = !own.notation.empty() && is_part(own.notation.back());
  if (is_part(piece) && (follows_a_part || std::ranges::count(own.notation, piece) > 0))
    word.fail(
        "a judgment has one term, perhaps another that it `gives`, and its types together, with signs between "
        "them all");
  own.notation.push_back(piece);
}

// judgment  a |- e : t ; b        judgment  e ~> t : a   gives t
Judgment judgment_of(Dialect& dialect, const tree::Declaration& declared) {
  const std::size_t turnstile = declared.notation.find("|-");
  const Phrase said = declared.notation.from(turnstile + 1);
  Judgment own{{}, {}, {}, 1, 0, declared.notation};
  for (const Phrase& index : declared.notation.until(turnstile == Phrase::npos ? 0 : turnstile).split(",")) {
    if (!index.is("Γ") && !index.is("Δ")) own.left.push_back(sort_of_index(dialect, index));
  }
  for (std::size_t at = 0; at < said.size(); ++at) {
    const Phrase word = said.between(at, at + 1);
    const bool is_output = !declared.outputs.empty() && declared.outputs[0] == word;
    std::string_view piece = interned(Phrase::unquoted(said[at]).value_or(word.text()));
    if (dialect.is(said[at], Metavariable::Kind::term)) {
      piece = is_output ? tree::Typing::the_output : tree::Typing::the_subject;
      if (is_output) own.gives = dialect.sorts_of(*dialect.metavariable(said[at].text));
    } else if (dialect.metavariable(said[at].text) ||
               (said[at].kind == Token::Kind::word && dialect.type_keywords.contains(piece))) {
      const Sort sort = sort_of_index(dialect, word);
      piece = tree::Typing::the_type;
      if (own.notation.size() > 1 && own.notation.end()[-2] == piece && !is_part(own.notation.back())) {
        own.right.emplace_back(own.notation.back(), sort);
        own.notation.pop_back();
        continue;
      }
    } else if (said[at].kind == Token::Kind::symbol) {
      dialect.symbols.push_back(piece);
    }
    add_piece(own, piece, word);
  }
  if (declared.outputs.size() > (own.gives != 0 ? 1 : 0))
    declared.outputs.back().fail("a judgment `gives` one term of its notation");
  if (own.notation.size() + own.right.size() < 2)
    said.fail("a judgment is declared by example, as in `judgment e => a`");
  return own;
}

/// The former that holds the type, the indices of all judgments, and then the tag that tells those apart.
void add_former(Dialect& dialect) {
  using Piece = TypeNotation::Piece;
  constexpr Sort of_judgments = type_variable_sort - 1;
  constexpr Sort of_tags = type_variable_sort - 3;
  Signature& signature = *dialect.signature;
  std::vector<Piece> pieces{{Piece::Kind::argument, "_", false}};
  const auto add = [&](std::string_view word, Sort sort) {
    pieces.insert(pieces.end(),
                  {{Piece::Kind::literal, std::string(word), true}, {Piece::Kind::argument, "_", true, sort}});
  };
  for (Judgment& own : dialect.judgments) {
    own.first = (pieces.size() + 1) / 2;
    for (const auto& [sign, sort] : own.right) add(sign, sort);
    for (const Sort sort : own.left) add("under", sort);
    if (dialect.judgments.size() == 1) continue;
    std::string notation;
    for (const std::string_view piece : own.notation) {
      notation += notation.empty() ? "" : " ";
      for (const char c : piece) notation.append((c == '{' || c == '}') && !is_part(piece) ? 2 : 1, c);
    }
    const std::string_view sign = *std::ranges::find_if_not(own.notation, is_part);
    const auto tag =
        std::make_shared<TypeFormer>(TypeFormer{sign, TypeFormer::Form::atom, sign, nullptr, of_tags});
    signature.owned.push_back(tag);
    signature.judgments.push_back({tag.get(), notation});
  }
  if (dialect.judgments.size() > 1) add("by", of_tags);
  if (pieces.size() == 1) return;
  const auto notation = std::make_shared<TypeNotation>(pieces);
  const auto former = std::make_shared<TypeFormer>(
      TypeFormer{"judgment", TypeFormer::Form::binding, "judgment", notation.get(), of_judgments});
  signature.owned.insert(signature.owned.end(), {notation, former});
  signature.judgment = former.get();
}

}  // namespace

// A later one takes the place of one with the same signs.
void read_judgments(Dialect& dialect) {
  constexpr std::size_t most = 16;
  dialect.judgments = {{{tree::Typing::the_subject, ":", tree::Typing::the_type}}};
  for (const Entry& entry : dialect.entries(Section::judgment)) {
    Judgment own = judgment_of(dialect, *entry.as<tree::Declaration>());
    // One with no term is a relation on types, which its rules declare.
    if (std::ranges::count(own.notation, tree::Typing::the_subject) == 0) {
      if (own.right.size() != 1) entry.fail("a judgment is about a term, or else it relates two types");
      dialect.type_signs.push_back(interned(own.right[0].first));
      continue;
    }
    const auto same = std::ranges::find(dialect.judgments, own.notation, &Judgment::notation);
    if (same == dialect.judgments.end() && dialect.judgments.size() == most)
      entry.fail(fmt::format("the judgments exceed the limit of {}", most));
    (same != dialect.judgments.end() ? *same : dialect.judgments.emplace_back()) = std::move(own);
  }
  add_former(dialect);
}

}  // namespace lockstep::definitions
