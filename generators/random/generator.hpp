// Random closed programs, with their tapes and their fuel.
#pragma once

#include "lockstep/generators/random/domain.hpp"
#include "lockstep/generators/random/habits.hpp"
#include "lockstep/syntax/types/unifier.hpp"

namespace lockstep {

struct Change;

/// A language's programs of one domain.
struct Population {
  const Signature* signature;
  Domain domain = Domain::well_typed;
  std::vector<std::string> only{};  // if not empty, the wire names of the only operators to use
  Type usual_type{};                // see `Property`

  /// Whether the closed term belongs, and then its type, which for an ill-typed one is none. If the
  /// checker gives up, it has the type that is `known`.
  std::optional<Type> admit(const Term& term, const Type& known = {}) const;
  /// Internal: it is hit for each candidate that is dropped because a limit was met before its type was known.
  static const Probe& dropped();
};

/// What a generated case may spend: far less than a user's program.
Budget case_budget(std::uint64_t fuel);
/// How many operators of the term read the tape.
std::size_t count_inputs(const Term& term);

class Generator {
 public:
  static constexpr int default_size = 30;

  /// The signature and the idioms must outlive it. Where its rules are not plain, it makes programs that nearly
  /// follow them, and lets the checker choose.
  Generator(Population population, const std::vector<Idiom>& idioms);

  /// Programs have about `size` nodes on average, and a few have many times that.
  /// Throws `std::invalid_argument` if the population seems to be empty.
  Program operator()(Random random, int size = default_size) const { return draw(random, size).program; }
  struct Drawn {
    Program program;
    std::uint64_t weights;  // the seed of those that its rules and tactics had
  };
  /// The same. With the `weights` of an earlier program, it makes another that is rich in the same things.
  Drawn draw(Random random, int size, std::optional<std::uint64_t> weights = {}) const;
  /// Internal: a program that uses that one of the `repertoire`'s ways, if a few attempts give one.
  std::optional<Program> draw_with(const Repertoire::Way& way, Random random, int size) const;
  const Repertoire& repertoire() const { return repertoire_; }
  /// A small closed term of a type without variables. None if it has none.
  Term of_type(const Type& type, Random random) const;
  /// Internal: a term of about that size and of that sort, which may use variables of the types in `scope`,
  /// outermost first. It has the `type`, unless that is none. None if a few attempts give none.
  Term part(const Type& type, TermSort sort, std::span<const Type> scope, Random random, int size,
            std::optional<std::size_t> judgment = {}) const;
  /// Internal: none if one attempt gives none.
  Term changed(const Change& change, Random& random) const;
  /// Internal: a tape, and perhaps a schedule, for that program.
  Tape input_for(const Term& term, Random& random) const;
  const Population& population() const { return population_; }

 private:
  /// Without a term, if it has failed.
  Program attempt(Random& random, Habits habits, int size) const;

  Population population_;
  std::shared_ptr<const Signature> followed_;  // without the affine flag, for non-affine programs
  Repertoire repertoire_;
  mutable std::map<std::size_t, Repertoire> others_;   // by judgment, for those that programs do not need
  mutable Unifier unifier_{Unifier::Occurs::checked};  // kept between cases, only for its storage
};

}  // namespace lockstep
