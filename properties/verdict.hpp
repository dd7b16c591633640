// What one case says of a property.
#pragma once

#include <string>
#include <vector>

#include "lockstep/syntax/runs/run.hpp"

namespace lockstep {

/// Two runs side by side, around their first difference.
struct Sides {
  struct Row {
    std::string left;
    std::string right;
    bool marked = false;  // the first difference
  };
  std::string left_title;
  std::string right_title;
  std::vector<Row> rows;
};

struct Verdict {
  enum class Status : std::uint8_t {
    held,
    failed,
    // These three are inconclusive.
    vacuous,  // the premise did not hold
    timeout,  // nothing went wrong within the fuel
    limit,
  };
  Status status = Status::held;
  std::string explanation{};  // of a failure
  std::string kind{};         // "mismatch", "stall", "crash"…; a failure keeps it as it shrinks
  Sides sides{};              // if empty, a report shows the two engines
  std::uint64_t ticks = 0;
  std::optional<Outcome> outcome{};  // for the statistics
  /// What else a failure keeps as it shrinks, as "CLASS" or "CLASS: DETAIL": the status of a crash and the gist
  /// of its message, or the character of a wrong answer.
  std::string symptom{};
  bool presumed = false;  // the check was cut off early, and is only taken to fail
  /// Of a theorem that has premises: whether they were met. That is `trivial` if their derivation has one rule,
  /// or gives back just what it was given.
  enum class Premises : std::uint8_t { none, trivial, met } premises = Premises::none;
  std::string ran{};          // what an outside engine says that it really ran
  bool is_outlasted = false;  // the first engine ended, and a further semantics did not

  static Verdict holds_if(bool condition, std::string otherwise) {
    return condition ? Verdict() : failure(std::move(otherwise));
  }
  static Verdict failure(std::string explanation, std::string kind = "mismatch") {
    return {Status::failed, std::move(explanation), std::move(kind)};
  }
  static Verdict vacuous() { return {Status::vacuous}; }
  /// For a run in which nothing went wrong: held, unless it was cut short.
  static Verdict after(Outcome outcome, std::uint64_t ticks) {
    Verdict verdict{.ticks = ticks};
    if (!outcome.finished())
      verdict.status = outcome.kind == Outcome::Kind::limit ? Status::limit : Status::timeout;
    verdict.outcome = std::move(outcome);
    return verdict;
  }

  bool failed() const { return status == Status::failed; }
  bool fails_like(const Verdict& other) const {
    return failed() && kind == other.kind && symptom == other.symptom;
  }
  /// Whether the failure left no result to compare.
  bool is_violent() const { return kind == "crash" || kind == "hang" || kind == "exception"; }
};

}  // namespace lockstep
