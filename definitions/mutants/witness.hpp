// The search for a program that tells a mutant from its original. It counts programs, and never time.
#pragma once

#include <deque>

#include "lockstep/definitions/mutants/behaviour.hpp"
#include "lockstep/definitions/mutants/mutant.hpp"
#include "lockstep/properties/runner/cases.hpp"
#include "lockstep/properties/runner/result.hpp"

namespace lockstep::definitions {

inline constexpr std::uint64_t default_mutant_tests = 6'000;

/// The numbered programs of a language: the smallest, and then random ones of two sizes in turn.
class Programs {
 public:
  /// The language must outlive it. They are those that the claim is tested on, by default the well-typed ones.
  Programs(const Language& language, std::uint64_t seed, const Property& claim = {});
  /// Throws `std::invalid_argument` if there seems to be no program.
  Program at(std::uint64_t index);

 private:
  Cases small_;
  Cases usual_;
};

/// The original's programs with their behaviours. All mutants are tried on the same, so each is made once.
class Pool {
 public:
  Pool(const Language& original, std::uint64_t seed)
      : original_(original), seed_(seed), programs_(original, seed) {}

  /// It keeps as many as are tested by default. A later one lasts until the next call.
  const Behaviour& at(std::uint64_t index);
  const Language& original() const { return original_; }
  std::uint64_t seed() const { return seed_; }

 private:
  const Language& original_;
  std::uint64_t seed_;
  Programs programs_;
  std::deque<Behaviour> known_;
  std::optional<Behaviour> latest_;
};

struct Notice {
  enum class Status : std::uint8_t {
    caught,   // a claim fails
    changed,  // no claim fails, but some program has another type or result
    survived,
  };
  Status status = Status::survived;
  std::string claim{};  // that fails, if that is known
  std::optional<Counterexample> witness{};
};
std::string_view to_string(Notice::Status status);

/// For work that may take its process with it, and is then done again in another.
struct Watch {
  /// Is called before each step. Gives the crash or the hang in which that step ended before, or null.
  std::function<const Verdict*()> step = [] { return nullptr; };
  /// Is called often. Whether to stop now.
  std::function<bool()> stop = [] { return false; };
};

/// Tries up to `tests` programs of the pool, and as many of the mutant's own if it may type others. A claim
/// counts only where the original has it, and satisfies it on the same program.
Notice find_witness(Pool& pool, const Mutant& mutant, const Language& mutated, std::uint64_t tests,
                    const Watch& watch = {});

/// Whether the claim is about well-typed programs, and asks for no others than the generator's.
bool takes_any_program(const Property& claim);
/// The verdict of a claim, which is vacuous where the claim does not apply to the language.
Verdict judge_claim(const Language& language, const Property& claim, const Program& program);

}  // namespace lockstep::definitions
