#include "lockstep/syntax/notation/cursor.hpp"

namespace lockstep {
namespace {

void leave_list(NotationCursor place, Vector<NotationCursor>& places) {
  ++place.position;
  ++place.lists;
  place.inner = NotationCursor::outside;
  place.has_dots = false;
  place.enter(places);
}

}  // namespace

void NotationCursor::enter(Vector<NotationCursor>& places) const {
  places.push_back(*this);
  if (is_at_end() || piece().kind != Piece::Kind::operand || op->list(list()) == nullptr) return;
  places.back().inner = 0;
  if (op->list(list())->item()->least == 0) leave_list(*this, places);
}

void NotationCursor::advance(Vector<NotationCursor>& places, bool dots) const {
  NotationCursor next = *this;

  if (dots && !ends_item()) return;
  if (!is_in_list()) {
    ++next.position;
    return next.enter(places);
  }
  if (++next.inner + 1U == owner().notation().size()) next.inner = 0;
  next.lengths[lists] += ends_item() ? 1 : 0;
  next.has_dots = has_dots || dots;
  places.push_back(next);
  if (ends_item() && (next.has_dots || next.lengths[lists] >= owner().item()->least)) leave_list(next, places);
}

}  // namespace lockstep
