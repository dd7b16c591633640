// Internal: a place in a notation. A list is a loop in it, so several places may come next.
#pragma once

#include "lockstep/support/memory.hpp"
#include "lockstep/syntax/terms/operator.hpp"

namespace lockstep {

struct NotationCursor {
  using Piece = Operator::Piece;
  static constexpr std::size_t most_lists = 3;
  static constexpr std::uint16_t outside = UINT16_MAX;

  const Operator* op;
  std::uint16_t position = 0;
  std::uint16_t inner = outside;  // the position in an item, if it is in a list
  std::uint8_t lists = 0;         // how many it has passed

  bool has_dots = false;                            // in this list, which may then have any length
  std::array<std::uint32_t, most_lists> lengths{};  // the items that it has passed, by list

  bool is_at_end() const { return position == op->notation().size(); }
  bool is_in_list() const { return inner != outside; }
  /// The operand that is the list.
  std::size_t list() const { return op->notation()[position].index; }
  /// The form, or the item of it that has the piece.
  const Operator& owner() const { return is_in_list() ? *op->list(list()) : *op; }
  const Piece& piece() const { return owner().notation()[is_in_list() ? inner : position]; }

  bool ends_item() const { return is_in_list() && inner + 1U == owner().item()->pieces; }

  /// Adds the places that this one stands for: a list may be entered, or be empty.
  void enter(Vector<NotationCursor>& places) const;
  /// Adds those that follow its piece. `dots` tells whether dots do.
  void advance(Vector<NotationCursor>& places, bool dots) const;
};

}  // namespace lockstep
