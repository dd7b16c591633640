// Threads from C++, with the public header alone.
#include <gtest/gtest.h>

#include "lockstep/gitree.hpp"

namespace lockstep::threads_test {
namespace {

using namespace gitree;

Reifiers with_threads() {
  const Reifiers inside = io::reifiers() + store::reifiers();
  return inside + threads::reifiers(inside);
}

State scheduled(Vector<Nat> picks) { return io::reading(Tape().scheduled(Schedule(std::move(picks)))); }

Tree increment(Location l) {
  return LET(NATOP(std::plus(), READ(l), Ret(1)), [l](const Tree& n) { return WRITE(l, n); });
}

Nat raced(Tree (*add)(Location), Vector<Nat> picks) {
  const Tree race = ALLOC(Ret(0), [add](Location l) { return SEQ(FORK(add(l)), SEQ(add(l), READ(l))); });
  Configuration run(with_threads(), race, scheduled(std::move(picks)));
  EXPECT_TRUE(run.run(100));
  return run.head().ground<Nat>().value_or(0);
}

TEST(Threads, LoseAnUpdateUnlessItIsAtomic) {
  EXPECT_EQ(raced(increment, {1, 1}), 2);
  EXPECT_EQ(raced(increment, {0, 1, 1}), 1);
  EXPECT_EQ(raced([](Location l) { return ATOMIC(increment(l)); }, {0, 1, 1}), 2);
}

TEST(Threads, ComeFromAReifierOfOnesOwn) {
  static const Operation<Nat, Unit> chorus{"chorus"};
  Reifiers own = io::reifiers();
  own.handle<Stateless>(chorus, [](const Nat& n, Stateless /*none*/, Log& /*log*/, Spawned& spawned) {
    for (std::uint64_t i = 1; i <= n.low_word(); ++i) spawned.push_back(OUTPUT(i));
    return Unit();
  });
  Configuration run(own, Vis(chorus, 3, [](Unit /*done*/) { return OUTPUT(0); }), scheduled({3, 1, 1}));
  std::vector<std::size_t> moved;
  while (run.step()) moved.push_back(run.thread());
  EXPECT_EQ(moved, (std::vector<std::size_t>{0, 3, 1, 2, 0}));
  EXPECT_EQ(run.state().read<io::Tapes>().output, (Vector<Nat>{3, 1, 2, 0}));
}

}  // namespace
}  // namespace lockstep::threads_test
