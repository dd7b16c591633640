#include "lockstep/syntax/notation/grammar.hpp"

#include <algorithm>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/metasyntax.hpp"

namespace lockstep {
namespace {

using Piece = Operator::Piece;

}  // namespace

Grammar::Grammar(const Signature& language, const Metasyntax* patterns)
    : signature(&language),
      metasyntax(patterns),
      function(language.with_role(Role::function)),
      application(language.with_role(Role::application)),
      own_let(language.with_role(Role::let)) {
  if (function != nullptr && application != nullptr) sugar = function->sugar();
  if (own_let != nullptr) sugar = {sugar.fun, true, own_let->sugar().sequence};

  std::vector<const Operator*> notations{&sugar::group};
  if (sugar.fun) {
    keywords.insert("fun");
    symbols.emplace_back("->");
  }
  if (sugar.let && own_let == nullptr) notations.push_back(&sugar::let);
  for (const Row& row : language.rows()) {
    if (row.op->role() != Role::run_time && !row.is_apart && patterns == nullptr) notations.push_back(row.op);
  }
  if (patterns != nullptr) {
    std::ranges::copy(patterns->notations(language), std::back_inserter(notations));
  }
  for (const Abbreviation& abbreviation : language.abbreviations) notations.push_back(abbreviation.op);

  const auto is_let_rec = [](const Operator* op) {
    return op->notation().size() > 1 && op->notation()[0].text == "let" && op->notation()[1].text == "rec";
  };
  has_let_rec = sugar.let && function != nullptr && function->binders() == 2 && function->annotations() == 0 &&
                std::ranges::none_of(notations, is_let_rec);
  if (has_let_rec) keywords.insert("rec");

  for (const Operator* op : notations) add(op);
  // It is quoted in a grammar, where a bare `|` parts the alternatives.
  if (patterns != nullptr && std::ranges::count(symbols, "|") > 0) symbols.emplace_back("\"|\"");
}

std::string_view Grammar::infix_token(const Operator& op) {
  const auto& pieces = op.notation();
  if (pieces[0].kind != Piece::Kind::operand) return {};
  const auto& own = op.list(0) != nullptr ? op.list(0)->notation() : pieces;
  return own.size() > 1 && own[1].kind == Piece::Kind::literal ? std::string_view(own[1].text)
                                                               : std::string_view();
}

void Grammar::add(const Operator* op) {
  if (op->notation()[0].kind != Piece::Kind::operand) {
    prefix.push_back(op);
  } else if (!infix_token(*op).empty()) {
    infix.push_back(op);
  } else if (application == nullptr && op->notation().size() == 2) {
    application = op;
  }
  add_tokens(*op);
}

void Grammar::add_tokens(const Operator& op) {
  has_integers = has_integers || op.payload() == Payload::integer;
  if (op.payload() == Payload::string) symbols.push_back(Lexer::strings);
  if (op.payload() == Payload::boolean) keywords.insert({"true", "false"});
  keywords.insert(op.names().begin(), op.names().end());
  for (const auto& piece : op.notation()) {
    if (piece.kind == Piece::Kind::operand && op.list(piece.index) != nullptr)
      add_tokens(*op.list(piece.index));
    if (piece.kind != Piece::Kind::literal) continue;
    if (is_name_start(first_character(piece.text).code) && piece.text != "Λ") {
      keywords.insert(piece.text);
    } else {
      symbols.emplace_back(piece.text);
    }
  }
}

bool Grammar::is_name(const Token& token) const {
  return token.kind == Token::Kind::word && !keywords.contains(token.text);
}

bool Grammar::fits(const Operator& op, const Piece& piece, const Token& token) const {
  if (piece.kind == Piece::Kind::literal) return token.text == piece.text;
  if (piece.kind == Piece::Kind::binder) return is_name(token);
  if (piece.kind == Piece::Kind::operand || piece.is_type()) return true;
  if (metasyntax != nullptr && metasyntax->stands_for_payload(op, token)) return true;
  switch (op.payload()) {
    case Payload::variable: return is_name(token);
    case Payload::word: return is_name(token) && (metasyntax == nullptr || metasyntax->is_word(op, token));
    case Payload::natural: return token.kind == Token::Kind::number && std::isdigit(token.text[0] & 0x7F) != 0;
    case Payload::integer: return token.kind == Token::Kind::number;
    case Payload::string: return token.kind == Token::Kind::string;
    case Payload::boolean: return token.text == "true" || token.text == "false";
    default: return std::ranges::count(op.names(), token.text) > 0;
  }
}

}  // namespace lockstep
