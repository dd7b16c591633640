// What testing one property gives.
#pragma once

#include <map>

#include "lockstep/properties/runner/bugs.hpp"

namespace lockstep {

/// Plain counts, so that they can be added in any order, and copied between processes as bytes.
struct Statistics {
  /// Bucket k counts the values below 2^k that no earlier bucket does.
  using Histogram = std::array<std::uint64_t, 20>;

  std::uint64_t tests = 0;
  std::uint64_t vacuous = 0;
  std::uint64_t timeouts = 0;
  std::uint64_t limits = 0;
  std::uint64_t values = 0;
  std::uint64_t runtime_errors = 0;
  std::uint64_t linearity_errors = 0;
  std::uint64_t other_errors = 0;
  std::uint64_t total_size = 0;
  std::uint64_t total_ticks = 0;
  std::uint64_t parameters = 0;  // binders with a name
  std::uint64_t parameters_used = 0;
  std::uint64_t dropped = 0;  // candidates that met a limit before their type was known, and so are no tests
  Histogram sizes{};
  Histogram ticks{};
  std::uint64_t premises_met = 0;  // of a theorem; see `Verdict::premises`
  std::uint64_t premises_met_trivially = 0;
  std::uint64_t outlasted = 0;  // see `Verdict::is_outlasted`

  /// Every count above, with its name in reports.
  static const std::vector<std::pair<const char*, std::uint64_t Statistics::*>>& counts();

  void record(const Verdict& verdict, std::size_t size);
  Statistics& operator+=(const Statistics& more);
  std::uint64_t inconclusive() const { return vacuous + timeouts + limits; }
  /// Whether more cases like these would all but surely leave the property inconclusive.
  bool is_hopeless() const;
  double mean(std::uint64_t total) const {
    return tests == 0 ? 0 : static_cast<double>(total) / static_cast<double>(tests);
  }
};

struct Counterexample {
  /// As text, so that a stored report gives it back whole.
  struct Source {
    std::string language;
    std::string text;
    std::string wire;
    std::vector<std::string> input;
    std::uint64_t fuel = 0;
    std::size_t size = 0;
    std::size_t original_size = 0;
    bool unchecked = false;
    std::optional<std::vector<std::string>> schedule{};  // in a language with threads
    std::string in_target{};                             // its text under `--as`

    static Source of(const Language& language, const Program& program, bool unchecked);
  };

  std::uint64_t index = 0;  // of the case that failed
  std::string kind{};
  std::string description{};
  std::optional<Source> program{};  // none for a law
  Sides sides{};
  bool flaky = false;         // it did not fail again
  std::string shrink_note{};  // why shrinking stopped early, if it did
  std::string replay{};
  std::string saved{};               // its case file
  std::optional<Source> original{};  // before shrinking
  std::optional<Bug> bug{};
  std::string pattern{};  // which of its parts may be something else
  std::string ran{};      // see `Verdict::ran`
  // These are for the search, and are in no report.
  bool is_shown = false;                 // it was printed when it was found
  bool repeat = false;                   // of a known bug
  std::vector<Counterexample> others{};  // for different bugs that shrinking came across
};

struct Result {
  enum class Status : std::uint8_t { passed, failed, inconclusive, skipped };

  std::string name;
  std::string statement;
  std::uint64_t tests = 0;  // up to the first failure; merged shards have `statistics` of more
  Statistics statistics{};
  std::map<std::string, std::uint64_t> coverage{};  // hits, by rule, frame and clause
  double seconds = 0;
  std::optional<Counterexample> counterexample{};
  bool skipped = false;
  bool exhaustive = false;  // then a case whose premise fails is no gap in what was tested
  bool cut_short = false;   // by an interrupt, or by the clock in an exhaustive search
  std::string note{};
  bool kept_going = false;                // then `tests` counts the cases after a failure too
  std::vector<Counterexample> further{};  // after the first, one for each distinct bug
  std::uint64_t repeats = 0;              // failing cases that were put down to a bug already known

  /// A saved case that fails, and is accepted for now.
  struct Known {
    std::string path;
    std::string reason;
  };
  std::vector<Known> known{};
  std::vector<std::string> absent{};  // the forms that no case had, and for which no program could be found
  std::string unending{};             // a small program of those that `statistics.outlasted` counts

  /// The first and the further ones.
  std::vector<Counterexample> counterexamples() const;
  void add(Counterexample found);
  /// Why it is inconclusive, where the counts of its cases do not tell, and how much was dropped.
  std::string caveat() const;
  /// A property that tested nothing, gave up on most cases, or could not test a form, has not passed.
  Status status() const;
};

}  // namespace lockstep
