#include "lockstep/opsem/patterns/pattern.hpp"

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/literals.hpp"

namespace lockstep::patterns {
namespace {

template <class T>
Nat compared(Arithmetic::Kind kind, const T& left, const T& right) {
  if (kind == Arithmetic::Kind::less) return left < right ? 1 : 0;
  if (kind == Arithmetic::Kind::at_most) return right < left ? 0 : 1;
  return (left == right) == (kind == Arithmetic::Kind::equal) ? 1 : 0;
}

}  // namespace

std::optional<Nat> Arithmetic::on_codes(const Nat& left, const Nat& right) const {
  if (kind == Kind::integer) return Int(left).code();
  if (domain == Payload::string) {
    const Text s = Text::of_code(left);
    const Text t = Text::of_code(right);
    BudgetScope::spend_arithmetic(s.bytes.size() + t.bytes.size());
    if (kind == Kind::length) return count_characters(s.bytes);
    return kind == Kind::sum ? Text{s.bytes + t.bytes}.code() : compared(kind, s, t);
  }
  const Int i = Int::of_code(left);
  const Int j = Int::of_code(right);
  switch (kind) {
    case Kind::sum: return (i + j).code();
    case Kind::difference: return (i - j).code();
    case Kind::product: return (i * j).code();
    case Kind::quotient: return right == 0 ? std::nullopt : std::optional((i / j).code());
    case Kind::remainder: return right == 0 ? std::nullopt : std::optional((i % j).code());
    default: return compared(kind, i, j);
  }
}

}  // namespace lockstep::patterns
