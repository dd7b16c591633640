// Makes one random well-typed term, goal first, by reading typing rules backwards.
#pragma once

#include "lockstep/generators/random/repertoire.hpp"
#include "lockstep/generators/random/variables.hpp"

namespace lockstep {

/// Swarm testing (Groce and others, 2012): each case draws its own habits, so that some cases are dense
/// in what an even mixture would make rare. Chances are in percent.
struct Habits {
  explicit Habits(Random& random);

  std::uint64_t features;  // a seed, from which each row and idiom draws its weight, which may be 0
  unsigned rounds = 16;    // how often loops go round, nested ones together
  int compound_types;
  int large_numbers;
  int copies;
  int calls;
  bool free_recursion;  // which mostly diverges
  int wrong_types = 0;

  std::uint64_t fuel() const;
};

/// A goal turned out to have no term. Begin again.
struct DeadEnd : std::exception {};

class TermBuilder final : public Builder {
 public:
  TermBuilder(const Repertoire& repertoire, const Habits& habits, Random& random, Type answer);

  Term term(const Goal& goal) override;
  Term instance(const Operator& op, const Goal& goal) override;
  void assume(const Assumption& assumption) override;
  Name discharge() override { return variables_.pop(random_); }
  Term mention(std::uint32_t index) override;
  void retire(std::uint32_t index) override { variables_.at(index).most = 0; }
  std::uint32_t depth() const override { return variables_.depth(); }
  Type type_for(const Goal& goal) override;
  unsigned rounds(const Goal& goal) override;
  Random& random() override { return random_; }
  const Signature& signature() const override { return *repertoire_.signature; }

  /// About how many operators that read the tape it has made.
  std::size_t inputs() const { return inputs_; }

  /// A type that has closed terms.
  static Type any_type(const Repertoire& repertoire, Random& random, int compound, int height = 3);

 private:
  /// An operand that is made already.
  struct Given {
    std::size_t operand = SIZE_MAX;
    Term term{};
  };
  struct Memory {
    Term term;
    Type type;
    std::uint32_t depth;
    std::uint32_t scope;
  };

  Term fresh_term(const Goal& goal);
  Term smallest(const Goal& goal);
  Term by_move(const Goal& goal);
  Term by_row(const Row& row, const Goal& goal);
  Term build(const Row& row, Assignment& assignment, const Goal& goal, const Given& given);
  Term build_operand(const Row& row, std::size_t index, Assignment& assignment, Goal goal, Binders& binders);
  Type instantiate(const Type& pattern, Assignment& assignment, const Goal& goal);
  Term use(std::uint32_t index, const Goal& goal);
  Term consume(Term head, const Type& type, const Goal& goal, int steps);
  const Repertoire::Elimination* elimination_of(const Type& type, const Goal& goal, bool finishing);
  Term recall(const Goal& goal);
  Term near_copy(const Term& term, const Signature& language);
  Nat number();
  unsigned weight_of(std::size_t feature) const { return weights_[feature % weights_.size()]; }

  const Repertoire& repertoire_;
  const Habits& habits_;
  Random& random_;
  Type answer_;
  Variables variables_;
  std::array<std::uint8_t, 32> weights_{};
  std::array<Memory, 4> memories_{};
  std::size_t remembered_ = 0;
  Nat last_number_;
  std::size_t inputs_ = 0;
};

}  // namespace lockstep
