#include "lockstep/semantics/effects/threads.hpp"

namespace lockstep::gitree {

Tree FORK(Tree alpha) {
  return Vis(threads::fork, std::move(alpha), [](Unit unit) { return Ret(unit); });
}

Tree ATOMIC(Tree alpha) {
  return Vis(threads::atomic, std::move(alpha), [](Tree value) { return value; });
}

Reifiers threads::reifiers(Reifiers inside) {
  Reifiers reifiers;
  reifiers.handle<Stateless>(fork, [](Tree alpha, Stateless /*none*/, Log& /*log*/, Spawned& spawned) {
    spawned.push_back(std::move(alpha));
    return Unit();
  });
  reifiers.handle<State>(
      atomic, [inside = std::move(inside)](Tree alpha, State& state, Log& log) -> std::optional<Tree> {
        constexpr std::uint64_t most_ticks = 100'000;
        Configuration run(inside, std::move(alpha), state);
        if (!run.run(most_ticks)) throw LimitExceeded("an atomic tree exceeds the limit of 100000 ticks");
        if (!run.head().is_value()) return {};
        state = std::move(run.state());
        for (const Event& event : run.log().events) log.record(*event.kind, event.value);
        return run.head();
      });
  return reifiers;
}

}  // namespace lockstep::gitree
