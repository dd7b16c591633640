#include "lockstep/properties/logic/logic.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "lockstep/properties/logic/observation.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::logic {
namespace {

using namespace gitree;
using Then = Assertion::Then;
using Produce = decltype(Assertion::produce);

constexpr std::size_t small_numbers = 16;
constexpr std::size_t few_locations = 8;

/// Notes that an assertion could not be decided. Returns whether it may be assumed: only if someone will know.
bool assume(const Resources& world, std::string cause) {
  if (world.inquiry) world.inquiry->undecided = std::move(cause);
  return world.inquiry != nullptr;
}

/// The world of `all`, with nothing owned.
Resources nothing_of(const Resources& all) {
  return {{}, {}, all.others, all.reifiers, all.result, all.inquiry};
}

bool same(const Resources& world, const Tree& a, const Tree& b) {
  if (a.is_identical_to(b)) return true;
  if (const std::optional<Nat> n = a.ground<Nat>()) return n == b.ground<Nat>();
  // Where nobody will hear that a type cannot be compared, `Incomparable` says so.
  if (HeldTrees held; !world.inquiry && a.kind() == Kind::ret && !a.same_ground(b, held)) return false;
  // With the cells that are owned, since a closure may use them.
  const Depth depth{.ticks = Triple::fuel, .seed = world.inquiry ? world.inquiry->seed : 0};
  Observation seen = observe(world.reifiers, a, b, world.state(), depth);
  return seen.is_cut_short() ? assume(world, std::move(seen.cause)) : !seen.differs();
}

bool same(const io::Tapes& a, const io::Tapes& b) {
  HeldTrees none;
  return node::alike(a, b, none);
}

/// Cells, and tapes if they are not owned, that the program has no right to.
Resources random_frame(const Resources& owned, Choices& choices) {
  Resources frame;
  for (std::size_t cells = choices.below(4); cells > 0; --cells) {
    const Location l{choices.below(few_locations)};
    if (!owned.cells.contains(l)) frame.cells[l] = Ret(1000 + l.index);
  }
  if (!owned.tapes) frame.tapes = {{choices.below(small_numbers), 1}, {}};
  return frame;
}

Verdict check_beside(const Triple& triple, const Resources& owned, const Resources& frame) {
  Resources whole = owned;
  whole.cells.insert(frame.cells.begin(), frame.cells.end());
  if (frame.tapes) whole.tapes = frame.tapes;
  Configuration run(triple.reifiers, triple.program, whole.state());
  const bool finished = run.run(Triple::fuel);
  const auto failure = [&](const std::string& cause) {
    const std::string beside = frame.cells.empty() ? "" : " beside the frame " + frame.to_string();
    return Verdict::failure(fmt::format("{}, from {}{}, {}", triple.name, owned.to_string(), beside, cause));
  };

  Resources after = owned.after(run);
  for (const auto& [l, content] : frame.cells) {
    const auto cell = after.cells.find(l);
    if (cell == after.cells.end() || !same(after, cell->second, content))
      return failure("changes " + l.to_string() + ", which it does not own");
    after.cells.erase(cell);
  }
  if (!owned.tapes && !same(run.state().read<io::Tapes>(), whole.tapes.value_or(io::Tapes()))) {
    return failure("uses the tapes, which it does not own");
  }
  if (!finished) return {.status = Verdict::Status::timeout, .ticks = Triple::fuel};
  if (run.head().kind() == Kind::err) {
    if (!triple.allowed || !triple.allowed(run.head().error())) {
      return failure(fmt::format("is unsafe: it ends in {} after {}", run.head().to_string(),
                                 plural(run.log().ticks, "tick")));
    }
  } else if (const Assertion post = triple.post(run.head()); !post.holds(after)) {
    return failure(fmt::format("gives {} with {}, which does not satisfy {}", run.head().to_string(),
                               after.to_string(), post.text));
  }
  return {.ticks = run.log().ticks};
}

}  // namespace

void Inquiry::qualify(Verdict& verdict) const {
  if (!undecided.empty()) Observation{Observation::Kind::cut_short, undecided}.qualify(verdict);
}

Resources Resources::after(const Configuration& run) const {
  Resources left{{}, {}, run.state(), reifiers, run.head().ground<Nat>().value_or(0), inquiry};
  const store::Heap heap = std::exchange(left.others.get<store::Heap>(), {});
  for (const Location l : heap.locations()) left.cells[l] = heap.find(l)->content;
  io::Tapes used = std::exchange(left.others.get<io::Tapes>(), {});
  if (tapes) left.tapes = std::move(used);
  return left;
}

State Resources::state() const {
  State state = others;
  for (const auto& [l, content] : cells) state.get<store::Heap>().put(l, content);
  if (tapes) state.get<io::Tapes>() = *tapes;
  return state;
}

std::string Resources::to_string() const {
  std::vector<std::string> parts;
  parts.reserve(cells.size() + 1);
  for (const auto& [l, content] : cells) parts.push_back(l.to_string() + " ↦ " + content.to_string());
  if (tapes) parts.push_back(tapes->to_string());
  return parts.empty() ? "emp" : fmt::to_string(fmt::join(parts, " ∗ "));
}

bool Assertion::holds(const Resources& resources) const {
  return consume(resources, [](const Resources& /*left_over*/) { return true; });
}

Assertion pure(bool fact, std::string text) {
  return {"⌜" + std::move(text) + "⌝",
          [fact](const Resources& all, const Then& then) { return fact && then(all); },
          [fact](Choices& /*choices*/, Resources& /*all*/) { return fact; }};
}

Assertion equal(const Tree& value, const Tree& expected) {
  return {"⌜" + value.to_string() + " = " + expected.to_string() + "⌝",
          [=](const Resources& all, const Then& then) { return same(all, value, expected) && then(all); },
          [=](Choices& /*choices*/, Resources& all) { return same(all, value, expected); }};
}

Assertion points_to(Location l, const Tree& content) {
  const auto consume = [=](Resources rest, const Then& then) {
    const auto cell = rest.cells.extract(l);
    return cell && same(rest, cell.mapped(), content) && then(rest);
  };
  const auto produce = [=](Choices& /*choices*/, Resources& all) {
    return all.cells.emplace(l, content).second;
  };
  return {l.to_string() + " ↦ " + content.to_string(), consume, produce};
}

Assertion has_tapes(const std::vector<Nat>& input, const std::vector<Nat>& output) {
  const io::Tapes tapes{Tape(Vector<Nat>(input.begin(), input.end())), {output.begin(), output.end()}};
  const auto consume = [=](Resources rest, const Then& then) {
    const auto owned = std::exchange(rest.tapes, std::nullopt);
    return owned && same(*owned, tapes) && then(rest);
  };
  const auto produce = [=](Choices& /*choices*/, Resources& all) { return !std::exchange(all.tapes, tapes); };
  return {tapes.to_string(), consume, produce};
}

Assertion operator*(const Assertion& left, const Assertion& right) {
  const auto consume = [=](const Resources& all, const Then& then) {
    return left.consume(all, [&](const Resources& rest) { return right.consume(rest, then); });
  };
  const auto produce = [=](Choices& choices, Resources& all) {
    return left.produce(choices, all) && right.produce(choices, all);
  };
  return {left.text + " ∗ " + right.text, consume, left.produce && right.produce ? Produce(produce) : nullptr};
}

Assertion wand(const Assertion& premise, const Assertion& conclusion) {
  const auto consume = [=](const Resources& all, const Then& then) {
    if (!premise.produce) {
      if (conclusion.consume(all, then)) return true;
      Resources nothing = nothing_of(all);
      nothing.inquiry = std::make_shared<Inquiry>();
      if (premise.holds(nothing) && nothing.inquiry->undecided.empty()) return false;
      return assume(all, "no resources can be drawn for the premise " + premise.text) && then(all);
    }
    Resources more = all;
    Choices choices(Random(all.inquiry ? all.inquiry->seed : 0));
    return premise.produce(choices, more) ? conclusion.consume(more, then) : then(all);
  };
  return {"(" + premise.text + " -∗ " + conclusion.text + ")", consume};
}

Assertion exists_nat(const std::function<Assertion(const Nat&)>& body) {
  const auto consume = [=](const Resources& all, const Then& then) {
    std::set<Nat> witnesses{all.result};
    for (std::size_t n = 0; n < small_numbers; ++n) witnesses.insert(n);
    for (const auto& [l, content] : all.cells) witnesses.insert(content.ground<Nat>().value_or(0));
    if (all.tapes) {
      for (const auto numbers : {all.tapes->input.rest(), std::span<const Nat>(all.tapes->output)})
        witnesses.insert(numbers.begin(), numbers.end());
    }
    return std::ranges::any_of(witnesses, [&](const Nat& n) { return body(n).consume(all, then); });
  };
  const auto produce = [=](Choices& choices, Resources& all) {
    const Assertion instance = body(choices.below(small_numbers));
    return instance.produce && instance.produce(choices, all);
  };
  const Assertion example = body(0);
  return {"(∃n. such as " + example.text + ")", consume, example.produce ? Produce(produce) : nullptr};
}

Assertion exists_location(const std::function<Assertion(Location)>& body) {
  const auto consume = [=](const Resources& all, const Then& then) {
    return std::ranges::any_of(all.cells,
                               [&](const auto& cell) { return body(cell.first).consume(all, then); });
  };
  const auto produce = [=](Choices& choices, Resources& all) {
    const Assertion instance = body({choices.below(few_locations)});
    return instance.produce && instance.produce(choices, all);
  };
  const Assertion example = body({0});
  return {"(∃ℓ. such as " + example.text + ")", consume, example.produce ? Produce(produce) : nullptr};
}

const Reifiers& standard_reifiers() {
  static const Reifiers both = io::reifiers() + store::reifiers();
  return both;
}

Assertion wp(const Tree& alpha, const Postcondition& post, const Stuckness& allowed) {
  return {"wp …", [=](const Resources& all, const Then& then) {
            Configuration run(all.reifiers, alpha, all.state());
            const bool finished = run.run(Triple::fuel);
            if (!all.tapes && !run.state().read<io::Tapes>().output.empty()) return false;
            if (!finished) {
              assume(all, "a tree under wp is still running when the fuel is spent");
              return then(nothing_of(all));
            }
            if (run.head().kind() == Kind::err)
              return allowed && allowed(run.head().error()) && then(nothing_of(all));
            return post(run.head()).holds(all.after(run)) && then(nothing_of(all));
          }};
}

Verdict check(const Triple& triple, Choices& choices) {
  Resources owned;
  owned.reifiers = triple.reifiers;
  owned.inquiry = std::make_shared<Inquiry>(Inquiry{choices.below(std::size_t{1} << 30U)});
  if (!triple.pre.produce || !triple.pre.produce(choices, owned)) return Verdict::vacuous();
  // The frame shows what the program writes outside its footprint, and its absence what it reads there.
  Verdict framed = check_beside(triple, owned, random_frame(owned, choices));
  if (framed.failed()) return framed;
  Verdict alone = check_beside(triple, owned, {});
  if (alone.status == Verdict::Status::held) alone.status = framed.status;
  owned.inquiry->qualify(alone);
  return alone;
}

}  // namespace lockstep::logic
