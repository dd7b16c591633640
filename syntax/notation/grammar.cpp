#include "lockstep/syntax/notation/grammar.hpp"

#include "lockstep/support/text.hpp"

namespace lockstep {

using Kind = Operator::Piece::Kind;

Grammar::Grammar(const Signature& language)
    : signature(&language),
      function(language.with_role(Role::function)),
      application(language.with_role(Role::application)) {
  std::vector<const Operator*> notations{&sugar::group};
  if (application == nullptr) function = nullptr;
  if (function != nullptr) {
    keywords.insert("fun");
    symbols.emplace_back("->");
    notations.push_back(&sugar::let);
    if (function->binders() == 2) notations.push_back(&sugar::let_rec);
  }
  for (const Row& row : language.rows()) {
    if (row.op->role() != Role::run_time) notations.push_back(row.op);
  }
  for (const Operator* op : notations) {
    const auto& pieces = op->notation();
    if (pieces[0].kind != Kind::operand) {
      prefix.push_back(op);
    } else if (pieces.size() > 1 && pieces[1].kind == Kind::literal) {
      infix.push_back(op);
    }
    if (op->payload() == Payload::boolean) keywords.insert({"true", "false"});
    for (const auto& piece : pieces) {
      if (piece.kind != Kind::literal) continue;
      if (is_name_start(first_character(piece.text).code)) {
        keywords.insert(piece.text);
      } else {
        symbols.emplace_back(piece.text);
      }
    }
  }
}

bool Grammar::is_name(const Token& token) const {
  return token.kind == Token::Kind::word && !keywords.contains(token.text);
}

bool Grammar::fits(const Operator& op, const Operator::Piece& piece, const Token& token) const {
  if (piece.kind == Kind::literal) return token.text == piece.text;
  if (piece.kind == Kind::binder) return is_name(token);
  if (piece.kind == Kind::operand) return true;
  switch (op.payload()) {
    case Payload::variable: return is_name(token);
    case Payload::natural: return token.kind == Token::Kind::number;
    case Payload::boolean: return token.text == "true" || token.text == "false";
    default: return true;
  }
}

}  // namespace lockstep
