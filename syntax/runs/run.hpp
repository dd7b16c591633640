// The vocabulary of a run, which is all that the two engines have in common: tapes, events, outcomes.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "lockstep/support/limits.hpp"
#include "lockstep/support/memory.hpp"
#include "lockstep/support/nat.hpp"

namespace lockstep {

namespace detail {
struct Numbers : Counted {
  Vector<Nat> numbers;
};
}  // namespace detail

/// Which thread moves. Where n ≥ 2 threads are live, the i-th such choice picks thread k mod n, where k is
/// entry i, or i itself past the end. A copy chooses on its own.
class Schedule {
 public:
  Schedule() = default;
  explicit Schedule(Vector<Nat> entries);

  /// Makes the next choice, among `live` threads.
  std::size_t pick(std::size_t live);
  /// All of them, whether or not they have been used.
  std::span<const Nat> entries() const;
  /// How many choices it has made.
  std::size_t position() const { return position_; }
  bool operator==(const Schedule& other) const;

  /// The run goes on after the program's own thread is a value, until all are.
  bool waits_for_all = false;

 private:
  detail::Ref<const detail::Numbers> entries_;
  std::size_t position_ = 0;
};

/// What the world gives to a run: the numbers that `input` has yet to read, and the schedule of its threads.
/// A copy reads on its own.
class Tape {
 public:
  Tape() = default;
  Tape(std::initializer_list<Nat> numbers) : Tape(Vector<Nat>(numbers)) {}
  explicit Tape(Vector<Nat> numbers) : cells_(new detail::Numbers{{}, std::move(numbers)}) {}

  /// This tape, followed by zeros for ever.
  Tape endless() const;
  /// Removes the head; nothing at the end.
  std::optional<Nat> take();
  std::span<const Nat> rest() const;

  const Schedule& schedule() const { return schedule_; }
  Schedule& schedule() { return schedule_; }
  /// The same numbers, with another schedule.
  Tape scheduled(Schedule schedule) const;

 private:
  detail::Ref<const detail::Numbers> cells_;
  std::size_t position_ = 0;
  bool endless_ = false;
  Schedule schedule_;
};

/// Compared by address: declare each kind once, as an `inline constexpr`.
struct EventKind {
  std::string_view name;
};

namespace events {
inline constexpr EventKind input{"input"};
inline constexpr EventKind output{"output"};
inline constexpr EventKind alloc{"alloc"};
inline constexpr EventKind read{"read"};
inline constexpr EventKind write{"write"};
inline constexpr EventKind dealloc{"dealloc"};

/// By name, since that is all that an outside engine gives of a kind.
constexpr bool is_of_the_store(std::string_view name) {
  return name == alloc.name || name == read.name || name == write.name || name == dealloc.name;
}
}  // namespace events

struct Event {
  const EventKind* kind;
  Nat value;
  std::uint64_t tick;  // how many ticks came before it

  /// Whether the two are the same event, whenever each happened.
  bool same_as(const Event& other) const { return kind == other.kind && value == other.value; }
  bool is_io() const { return kind == &events::input || kind == &events::output; }
  bool operator==(const Event&) const = default;
  std::string to_string() const;
};

/// What a run has done so far.
struct Log {
  Vector<Event> events;
  std::uint64_t ticks = 0;

  void record(const EventKind& kind, Nat value) { events.push_back({&kind, std::move(value), ticks}); }
};

/// Compared by name, which must outlive it.
struct Error {
  std::string_view name;
  bool operator==(const Error&) const = default;
};

namespace errors {
inline constexpr Error runtime{"runtime"};
inline constexpr Error linearity{"linearity"};
}  // namespace errors

struct Outcome {
  enum class Kind : std::uint8_t {
    value,
    error,
    timeout,  // it needs a tick beyond its fuel
    limit,    // never a pass, never a counterexample
    stalled,  // the machine has come back to a state without a tick, so it will never take one
  };
  Kind kind = Kind::timeout;
  std::string text;  // the value as read back, the name of the error, or the limit

  static Outcome of(Error error) { return {Kind::error, std::string(error.name)}; }
  bool is(Error error) const { return kind == Kind::error && text == error.name; }
  bool finished() const { return kind == Kind::value || kind == Kind::error; }
  bool operator==(const Outcome&) const = default;
  std::string_view kind_name() const;
  /// "value 7", "error runtime", "timeout".
  std::string to_string() const;
};

struct Trace : Log {
  Outcome outcome;

  /// A `limit` without events, if their large numbers are too long to print.
  static Trace of(Log log, Outcome outcome);
};

/// Returns `run()`, or the outcome `limit` when that exceeds `budget`.
template <class F>
Outcome within(const Budget& budget, F run) {
  try {
    const BudgetScope scope(budget);
    return run();
  } catch (const LimitExceeded& exceeded) {
    return {Outcome::Kind::limit, exceeded.what()};
  } catch (const std::bad_alloc&) {
    return {Outcome::Kind::limit, "the run exceeds the memory limit of this process"};
  }
}

}  // namespace lockstep
