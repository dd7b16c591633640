// The text of a value that is being read back, held to the limit on printing.
#pragma once

#include <algorithm>
#include <string>

#include "lockstep/support/limits.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {

class ValueText {
 public:
  void append(std::string_view part) {
    // Reading back recurses once for every few bytes, so a small memory budget allows less text.
    constexpr std::size_t stack_for_each_byte = 32;
    const std::size_t most =
        std::min(limits::printed_bytes, BudgetScope::current().memory / stack_for_each_byte);
    if (text_.size() + part.size() > most) {
      throw LimitExceeded("the printed value exceeds the limit of " + std::to_string(most) + " bytes");
    }
    text_ += part;
  }
  std::string take() && { return std::move(text_); }

 private:
  std::string text_;
};

/// How a value reads that binds a variable, and so shows nothing of itself. Empty for any other operator.
inline std::string_view opaque_text(const Operator& op) {
  if (op.binders() == 0) return {};
  const bool holds_context =
      std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind) == 0;
  return holds_context ? "<cont>" : "<fun>";
}

/// A value in the notation of its operator, with `_` for each type. `is_loose(i)` tells whether an operand is
/// no atom.
template <class Text, class IsLoose, class Operand>
void write_constructed(const Operator& op, const Nat& number, const Text& text, const IsLoose& is_loose,
                       const Operand& operand) {
  for (const Operator::Piece& piece : op.notation()) {
    if (piece.spaced) text(" ");
    if (piece.is_type()) {
      text("_");
    } else if (piece.kind != Operator::Piece::Kind::operand) {
      text(piece.kind == Operator::Piece::Kind::payload ? payload_text(op, number) : piece.text);
    } else {
      const bool grouped = operand_level(op, piece) > op.level() && is_loose(piece.index);
      text(grouped ? "(" : "");
      operand(piece.index);
      text(grouped ? ")" : "");
    }
  }
}

}  // namespace lockstep
