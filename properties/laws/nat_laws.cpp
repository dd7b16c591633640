// Both engines compute with `Nat`, so no comparison of the two can show a fault in it. These laws hold it to
// Boost's cpp_int, which shares no code with it or with GMP.
#include <boost/multiprecision/cpp_int.hpp>
#include <fmt/format.h>

#include "lockstep/properties/laws/laws.hpp"

namespace lockstep {
namespace {

using Oracle =
    boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>, boost::multiprecision::et_off>;

Oracle oracle_power(std::size_t exponent) { return Oracle(1) << exponent; }

/// Within 2 of a boundary: 0, or 2^k where k is within 2 of a multiple of 32. Or any bits of such a length.
Oracle near_a_boundary(Choices& choices) {
  constexpr std::size_t half_word = 32;
  const std::size_t halves = choices.below(choices.below(8) < 7 ? 5 : 66);
  if (halves == 0) return choices.below(5);
  const std::size_t bits = (half_word * halves) + choices.below(5) - 2;
  if (choices.below(4) < 3) return oracle_power(bits) + choices.below(5) - 2;
  Oracle any = 0;
  for (std::size_t drawn = 0; drawn < bits; drawn += 16) any = (any << 16U) + choices.below(1U << 16U);
  return any % oracle_power(bits);
}

/// One instance of a law: two numbers, each in both forms.
class NatInstance {
 public:
  explicit NatInstance(Choices& choices)
      : x(near_a_boundary(choices)),
        y(choices.below(4) < 3 ? near_a_boundary(choices) : x + choices.below(2)),
        m(read(x)),
        n(read(y)) {}

  /// Equality too, since a number with the right digits may still be in the wrong one of `Nat`'s two forms.
  void expect(std::string_view what, const Nat& got, const Oracle& wanted) {
    expect_text(what, got.to_string(), wanted.str());
    expect_truth(fmt::format("{} = {}", what, wanted.str()), got == read(wanted), true);
  }
  void expect_truth(std::string_view what, bool got, bool wanted) {
    expect_text(what, fmt::to_string(got), fmt::to_string(wanted));
  }
  void expect_text(std::string_view what, const std::string& got, const std::string& wanted) {
    if (got == wanted || verdict.failed()) return;
    verdict = Verdict::failure(
        fmt::format("{} is {}, and should be {}\nm = {}\nn = {}", what, got, wanted, x.str(), y.str()));
  }

  Oracle x;
  Oracle y;
  Nat m;
  Nat n;
  Verdict verdict;

 private:
  static Nat read(const Oracle& number) { return Nat::parse(number.str()).value_or(0); }
};

Verdict nat_arithmetic(const Model& model, Choices& choices) {
  NatInstance at(choices);
  at.expect("m + n", at.m + at.n, at.x + at.y);
  at.expect("m - n", at.m - at.n, at.x > at.y ? at.x - at.y : Oracle(0));
  at.expect("m * n", model.product(at.m, at.n), at.x * at.y);
  at.expect("half of m", at.m.half(), at.x >> 1U);
  return at.verdict;
}

Verdict nat_order(const Model& model, Choices& choices) {
  NatInstance at(choices);
  at.expect_truth("m < n", model.less(at.m, at.n), at.x < at.y);
  at.expect_truth("m > n", at.m > at.n, at.x > at.y);
  at.expect_truth("m = n", at.m == at.n, at.x == at.y);
  return at.verdict;
}

Verdict nat_conversions(const Model& model, Choices& choices) {
  NatInstance at(choices);
  const Oracle low = at.x % oracle_power(64);
  const std::size_t bits = at.x == 0 ? 0 : msb(at.x) + 1;
  at.expect_text("m in decimal", model.decimal(at.m), at.x.str());
  at.expect("m with leading zeros", Nat::parse("00" + at.x.str()).value_or(0), at.x);
  at.expect("the low word of m", at.m.low_word(), low);
  at.expect("the number of bits of m", at.m.bits(), bits);
  at.expect("2 to the number of bits of m", Nat::power_of_two(bits), oracle_power(bits));
  at.expect("what Ret m holds", gitree::Ret(at.m).ground<Nat>().value_or(0), at.x);
  return at.verdict;
}

}  // namespace

std::vector<Law> nat_laws() {
  return {
      {"gitree/nat-arithmetic",
       "Nat adds, subtracts and multiplies as cpp_int does, around every word boundary.", nat_arithmetic},
      {"gitree/nat-order", "Nat compares as cpp_int does, around every word boundary.", nat_order},
      {"gitree/nat-conversions",
       "A Nat has the digits and the bits of its cpp_int, around every word boundary.", nat_conversions},
  };
}

}  // namespace lockstep
