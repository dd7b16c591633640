#include "lockstep/properties/logic/logic.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "lockstep/properties/logic/observation.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::logic {
namespace {

using namespace gitree;
using Then = Assertion::Then;

constexpr std::size_t small_numbers = 16;
constexpr std::size_t few_locations = 8;

std::string tapes_text(std::span<const Nat> input, std::span<const Nat> output) {
  return fmt::format("tapes([{}], [{}])", fmt::join(decimals(input), ", "), fmt::join(decimals(output), ", "));
}

bool same(const Resources& world, const Tree& a, const Tree& b) {
  HeldTrees held;
  return (a.same_ground(b, held) && held.empty()) || !observe(world.reifiers, a, b, world.others);
}

bool same(const io::Tapes& a, const io::Tapes& b) {
  return std::ranges::equal(a.input.rest(), b.input.rest()) && a.output == b.output;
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
      return failure(
          fmt::format("is unsafe: it ends in {} after {} ticks", run.head().to_string(), run.log().ticks));
    }
  } else if (const Assertion post = triple.post(run.head()); !post.holds(after)) {
    return failure(fmt::format("gives {} with {}, which does not satisfy {}", run.head().to_string(),
                               after.to_string(), post.text));
  }
  return {.ticks = run.log().ticks};
}

}  // namespace

Resources Resources::after(const Configuration& run) const {
  Resources left{{}, {}, run.state(), reifiers, run.head().ground<Nat>().value_or(0)};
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
  if (tapes) parts.push_back(tapes_text(tapes->input.rest(), tapes->output));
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
  return {tapes_text(input, output), consume, produce};
}

Assertion operator*(const Assertion& left, const Assertion& right) {
  const auto consume = [=](const Resources& all, const Then& then) {
    return left.consume(all, [&](const Resources& rest) { return right.consume(rest, then); });
  };
  const auto produce = [=](Choices& choices, Resources& all) {
    return left.produce && right.produce && left.produce(choices, all) && right.produce(choices, all);
  };
  return {left.text + " ∗ " + right.text, consume, produce};
}

Assertion wand(const Assertion& premise, const Assertion& conclusion) {
  return {"(" + premise.text + " -∗ " + conclusion.text + ")", [=](Resources all, const Then& then) {
            const Resources before = all;
            Choices none(std::vector<std::size_t>{});
            return premise.produce(none, all) ? conclusion.consume(all, then) : then(before);
          }};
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
  return {"(∃n. such as " + body(0).text + ")", consume, produce};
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
  return {"(∃ℓ. such as " + body({0}).text + ")", consume, produce};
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
            if (!finished) return then({});
            if (run.head().kind() == Kind::err) return allowed && allowed(run.head().error()) && then({});
            return post(run.head()).holds(all.after(run)) && then({});
          }};
}

Verdict check(const Triple& triple, Choices& choices) {
  Resources owned;
  owned.reifiers = triple.reifiers;
  if (!triple.pre.produce || !triple.pre.produce(choices, owned)) return Verdict::vacuous();
  // The frame shows what the program writes outside its footprint, and its absence what it reads there.
  Verdict framed = check_beside(triple, owned, random_frame(owned, choices));
  return framed.failed() ? framed : check_beside(triple, owned, {});
}

}  // namespace lockstep::logic
