#include "lockstep/definitions/reading/relations.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {
namespace {

void split(const Notation& notation, const Phrase& phrase, std::size_t piece, std::size_t at,
           Notation::Reading sofar, std::vector<Notation::Reading>& all) {
  constexpr std::size_t most_readings = 100;
  for (; piece < notation.pieces.size() && !notation.pieces[piece].is_parameter; ++piece) {
    if (!phrase.has(at++, notation.pieces[piece].text)) return;
    if (!phrase.has(at, "*") || !phrase.touches(at) || at + 1 == phrase.size()) continue;
    sofar.is_closure = true;
    ++at;
  }
  if (piece == notation.pieces.size()) return at == phrase.size() ? all.push_back(sofar) : void();
  const bool is_last = piece + 1 == notation.pieces.size();
  for (std::size_t end = at; end < phrase.size() && all.size() < most_readings && !phrase.has(end, ")") &&
                             !phrase.has(end, "]") && !phrase.has(end, "}");) {
    end = phrase.after(end);
    if (is_last ? end < phrase.size() : !phrase.has(end, notation.pieces[piece + 1].text)) continue;
    sofar.arguments.push_back(phrase.between(at, end));
    split(notation, phrase, piece + 1, end, sofar, all);
    sofar.arguments.pop_back();
  }
}

Notation notation_of(Dialect& dialect, const tree::Declaration& declared) {
  const Phrase& phrase = declared.notation;
  Notation notation{{}, declared.is_as_written, phrase.span()};
  for (std::size_t i = 0; i < phrase.size(); ++i) {
    const std::optional<Metavariable> sort = dialect.metavariable(phrase[i].text);
    const std::string text = Phrase::unquoted(phrase[i]).value_or(std::string(phrase[i].text));
    if (sort && sort->kind == Metavariable::Kind::state)
      phrase.fail_at(i, "the state is the machine's: a relation takes a map, as in `maps M ::= X -> n`");
    if (sort && std::ranges::count(notation.pieces, text, &Notation::Piece::text) > 0)
      phrase.fail_at(i, fmt::format("two parts are called `{0}`: tell them apart, as `{0}` and `{0}'`", text));
    if (sort && i > 0 && notation.pieces.back().is_parameter)
      phrase.fail_at(i, "the notation is ambiguous: a word or a sign must stand between two of its parts");
    if (!sort && phrase[i].kind == Token::Kind::symbol) dialect.symbols.push_back(interned(text));
    notation.pieces.push_back({text, sort.has_value(), false, i > 0 && !phrase.touches(i)});
  }
  if (notation.pieces.size() < 2 || std::ranges::none_of(notation.pieces, &Notation::Piece::is_parameter))
    phrase.fail("a relation is declared by example, as in `relation e => v  gives v`");
  for (const Phrase& output : declared.outputs) {
    const auto piece = std::ranges::find(notation.pieces, output.text(), &Notation::Piece::text);
    if (piece == notation.pieces.end() || !piece->is_parameter)
      output.fail(fmt::format("`{}` is no metavariable of the notation", output.text()));
    piece->is_output = true;
  }
  return notation;
}

}  // namespace

std::vector<Notation::Reading> Notation::readings(const Phrase& phrase) const {
  std::vector<Reading> all;
  split(*this, phrase, 0, 0, {}, all);
  return all;
}

// The star goes on the longest of its words, which is its arrow.
std::string Notation::text(std::span<const std::string> inputs, std::span<const std::string> outputs,
                           bool is_closure) const {
  const auto arrow = std::ranges::max_element(
      pieces, {}, [](const Piece& piece) { return piece.is_parameter ? 0 : piece.text.size(); });
  std::string made;
  for (const Piece& piece : pieces) {
    std::span<const std::string>& given = piece.is_output ? outputs : inputs;
    const bool is_given = piece.is_parameter && !given.empty();
    made += (piece.spaced ? " " : "") + (is_given ? given[0] : piece.text) +
            (is_closure && &piece == &*arrow ? "*" : "");
    if (is_given) given = given.subspan(1);
  }
  return made;
}

void read_declarations(Dialect& dialect) {
  std::vector<Line> lines = dialect.document.in_force(Section::declaration);
  for (const Line& line : lines) {
    Notation notation = notation_of(dialect, *Entry(dialect, line).as<tree::Declaration>());
    const auto is_kept = [&](const Line& older) {
      return older.section == line.section && older.key() == line.key() &&
             Phrase(older.span).ends_with("as written");
    };
    notation.is_as_written = std::ranges::any_of(dialect.document.lines, is_kept);
    dialect.relations.push_back(std::move(notation));
  }
  const std::string letter = dialect.signature->sort_names[0];
  dialect.relations.push_back(
      {{{letter, true, false, false}, {"-->", false, false, true}, {letter + "'", true, true, true}}});
}

}  // namespace lockstep::definitions
