#include "lockstep/generators/random/habits.hpp"

namespace lockstep {

Habits::Habits(Random& random, const Repertoire& repertoire)
    : features(random.word()),
      compound_types(random.pick(std::array{5, 15, 25, 35, 45})),
      open_types(repertoire.signature->is_plain() && repertoire.signature->judgment == nullptr
                     ? 0
                     : random.pick(std::array{10, 50, 90})),
      large_numbers(random.pick(std::array{0, 0, 5, 15, 50})),
      copies(random.pick(std::array{0, 5, 10, 30})),
      calls(random.pick(std::array{10, 25, 50})),
      ventures(repertoire.signature->helpers.empty() ? 40 : random.pick(std::array{15, 40, 85})),
      free_recursion(random.percent(2)),
      wide(random.below(1'500) == 0) {
  // A heavy tail: about one case in 4^k goes 3^k times as far.
  for (constexpr unsigned most = 1500; rounds < most && random.percent(27);) rounds *= 3;
  // Where there are many formers, most values can only be passed on, so compound types matter more.
  if (repertoire.compound.size() > 1) compound_types += 15;
}

}  // namespace lockstep
