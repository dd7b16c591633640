// How a value that is read back is written. Each engine takes its own values apart, and only this is shared.
#pragma once

#include <algorithm>
#include <string>

#include "lockstep/support/limits.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {

/// Held to the limit on printing.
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

/// "<fun>" or "<cont>", for a value that binds a variable. Empty for any other operator.
inline std::string_view opaque_text(const Operator& op) {
  if (op.spread()) return "<fun>";
  if (op.binders() == 0) return {};
  const bool holds_context =
      std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind) == 0;
  return holds_context ? "<cont>" : "<fun>";
}

/// A value in the notation of its operator, with `_` for each type. `text(part)` writes a part of the
/// notation, and `operand(i)` an operand. `is_loose(i)` tells whether that may need parentheses. An item is
/// written without the rest of its list.
template <class Text, class IsLoose, class Operand>
void write_constructed(const Operator& op, const Nat& number, const Text& text, const IsLoose& is_loose,
                       const Operand& operand) {
  const std::span<const Operator::Piece> pieces = op.notation();
  for (const Operator::Piece& piece : op.item() != nullptr ? pieces.first(op.item()->pieces) : pieces) {
    if (piece.spaced) text(" ");
    if (piece.is_type()) {
      text("_");
    } else if (piece.kind != Operator::Piece::Kind::operand) {
      text(piece.kind == Operator::Piece::Kind::payload ? payload_text(op, number) : piece.text);
    } else {
      const Level own = op.item() != nullptr ? Level::binding : op.level();
      const bool grouped =
          op.list(piece.index) == nullptr && operand_level(op, piece) > own && is_loose(piece.index);
      text(grouped ? "(" : "");
      operand(piece.index);
      text(grouped ? ")" : "");
    }
  }
}

}  // namespace lockstep
