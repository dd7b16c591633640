#include "lockstep/generators/random/random.hpp"

#include <rapidcheck/Random.h>

#include <array>
#include <utility>

namespace lockstep {

Random Random::for_case(std::uint64_t seed, std::string_view property, std::uint64_t index) {
  std::uint64_t name = 0xCBF29CE484222325U;  // FNV-1a, because std::hash differs between libraries
  for (const char c : property) name = (name ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return Random(rc::Random({seed, index, name, 0}).next());
}

Nat Random::natural(int large) {
  // A tape needs many of these, so a small one takes a single word, in three parts of 16 bits.
  const std::uint64_t bits = word();
  const auto part = [&](unsigned which, std::uint64_t bound) {
    return (((bits >> (16 * which)) & 0xFFFFU) * bound) >> 16U;
  };
  if (std::cmp_greater_equal(part(0, 100), large)) {
    static constexpr std::array<std::uint64_t, 10> bounds{2, 3, 3, 3, 5, 10, 10, 20, 100, 1100};
    return part(2, bounds[part(1, bounds.size())]);
  }
  if (percent(25)) return word() >> below(48);
  constexpr std::array<std::size_t, 14> widths{7, 8, 15, 16, 31, 32, 32, 53, 62, 63, 63, 64, 64, 128};
  const Nat boundary = Nat::power_of_two(pick(widths));
  return boundary + below(3) - 1;
}

}  // namespace lockstep
