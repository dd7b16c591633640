#include "lockstep/properties/logic/observation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using Difference = std::optional<std::string>;

/// The function shows what it is given and when, and so how often it is called.
const std::array<std::pair<const char*, Tree>, 3>& sample_arguments() {
  static const std::array<std::pair<const char*, Tree>, 3> samples{
      {{"0", Ret(0)}, {"2", Ret(2)}, {"a function", Fun([](const Tree& x) {
                                        return SEQ(get_nat(x, OUTPUT), Ret(3));
                                      })}}};
  return samples;
}

bool same_head(const Tree& left, const Tree& right, HeldTrees& held) {
  if (left.kind() != right.kind()) return false;
  if (left.kind() == Kind::ret) return left.same_ground(right, held);
  if (left.kind() == Kind::err) return left.error() == right.error();
  return left.kind() != Kind::vis || &left.operation() == &right.operation();
}

class Observer {
 public:
  explicit Observer(const Reifiers& reifiers) : reifiers_(reifiers) {}

  Difference runs(Configuration left, Configuration right, Depth depth) {
    for (unsigned tick = 0; tick <= depth.ticks; ++tick) {
      HeldTrees held;
      if (!same_head(left.head(), right.head(), held)) {
        return fmt::format("after {} ticks one is {} and the other {}", tick, left.head().to_string(),
                           right.head().to_string());
      }
      if (left.head().kind() == Kind::err) break;
      if (left.head().is_value()) return values(left, right, held, depth);
      has_read_ = has_read_ || (left.head().kind() == Kind::vis && &left.head().operation() == &io::input);
      for (Configuration* run : {&left, &right}) {
        run->log().events.clear();
        run->step();
      }
      if (!std::ranges::equal(left.log().events, right.log().events, &Event::same_as)) {
        const auto text = [](const Log& log) {
          return log.events.empty() ? "no event" : log.events[0].to_string();
        };
        return fmt::format("at tick {} one has {} and the other {}", tick + 1, text(left.log()),
                           text(right.log()));
      }
    }
    return states(left.state(), right.state(), depth);
  }

  bool has_read() const { return has_read_; }

 private:
  Difference values(const Configuration& left, const Configuration& right, const HeldTrees& held, Depth depth) {
    if (auto difference = states(left.state(), right.state(), depth)) return difference;
    for (const auto& pair : held) {
      if (++parts_seen_ > most_parts) break;
      const auto difference = deep([&] {
        return runs({reifiers_, pair.first, left.state()}, {reifiers_, pair.second, right.state()}, depth);
      });
      if (difference) return "in a part of their values, " + *difference;
    }
    if (left.head().kind() != Kind::fun || depth.calls == 0) return {};
    for (const auto& [name, argument] : sample_arguments()) {
      const auto difference =
          runs({reifiers_, APP(left.head(), argument), left.state()},
               {reifiers_, APP(right.head(), argument), right.state()}, {depth.ticks, depth.calls - 1});
      if (difference) return fmt::format("both give functions, and applied to {}, {}", name, *difference);
    }
    return {};
  }

  Difference states(const State& left, const State& right, Depth depth) {
    if (!std::ranges::equal(left.read<io::Tapes>().input.rest(), right.read<io::Tapes>().input.rest())) {
      return "they leave different input tapes";
    }
    const auto& one = left.read<store::Heap>();
    const auto& other = right.read<store::Heap>();
    if (one.locations() != other.locations()) return "they leave different cells allocated";
    for (const Location l : one.locations()) {
      const Tree& content = one.find(l)->content;
      const Tree& counterpart = other.find(l)->content;
      HeldTrees held;
      if (!same_head(content, counterpart, held)) {
        return fmt::format("they leave {} and {} in {}", content.to_string(), counterpart.to_string(),
                           l.to_string());
      }
      if ((content.kind() == Kind::ret && held.empty()) || depth.calls == 0) continue;
      // From an empty store, or every cell would be compared again for each other one.
      const auto difference = runs({reifiers_, content}, {reifiers_, counterpart}, {depth.ticks, 1});
      if (difference) return fmt::format("in what they leave in {}, {}", l.to_string(), *difference);
    }
    return {};
  }

  static constexpr std::size_t most_parts = 1'000;  // a value that shares its parts may have exponentially many

  const Reifiers& reifiers_;
  std::size_t parts_seen_ = 0;
  bool has_read_ = false;
};

}  // namespace

Difference observe(const Reifiers& reifiers, Configuration left, Configuration right, Depth depth) {
  return Observer(reifiers).runs(std::move(left), std::move(right), depth);
}

Difference observe(const Reifiers& reifiers, const Tree& left, const Tree& right, const State& state,
                   Depth depth) {
  static const std::array<std::pair<const char*, Tape>, 2> answers{
      {{"0, 3, 0, 1", Tape{0, 3, 0, 1}.endless()}, {"2, 0, 1, 5", Tape{2, 0, 1, 5}.endless()}}};
  Observer observer(reifiers);
  if (auto difference = observer.runs({reifiers, left, state}, {reifiers, right, state}, depth))
    return difference;
  for (const auto& [name, tape] : answers) {
    if (!observer.has_read()) break;
    State answering = state;
    answering.get<io::Tapes>().input = tape;
    if (const auto difference =
            observer.runs({reifiers, left, answering}, {reifiers, right, answering}, depth)) {
      return fmt::format("with the answers {}, {}", name, *difference);
    }
  }
  return {};
}

}  // namespace lockstep
