// Draws what the metavariables of some premises stand for, so that the premises are likely to hold.
//
// A term that must have a type comes from the typed generator. The input of a relation is made by running its
// rules backwards. Anything else is drawn from its grammar, with a few free variables.
#pragma once

#include "lockstep/definitions/relations/search.hpp"
#include "lockstep/generators/random/generator.hpp"

namespace lockstep::definitions {

/// What is worked out once for a dialect's grammars.
class Grammars {
 public:
  explicit Grammars(const Dialect& language);

  /// The rows of those sorts that a drawn term may have.
  const std::vector<const Row*>& rows_of(Sorts sorts) const;
  /// The size of the smallest term with that root.
  int least_size(const Row& row) const;

  const Dialect& dialect;
  std::vector<Name> variables;  // the few that terms use

 private:
  std::vector<int> least_;  // by sort
  mutable std::map<Sorts, std::vector<const Row*>> rows_;
};

class Sampler {
 public:
  /// `typed` may be null.
  Sampler(const Grammars& grammars, const Generator* typed, Search& search, Random& random)
      : grammars_(grammars),
        language_(*grammars.dialect.signature),
        typed_(typed),
        search_(search),
        random_(random),
        features_(random.word()) {}

  /// Gives each of `drawn` a term, of about that size between them. False if the premises then do not hold.
  bool satisfy(std::span<const Goal> premises, const Metavariables& drawn, Instance& instance, int size);
  /// The same for those that have none yet, with no regard to any premise. False if there is no such term.
  bool fill(const Metavariables& drawn, Instance& instance, int size);

 private:
  void draw_typed(const Goal& premise, const Metavariables& drawn, Instance& instance, int size);
  bool draw_inputs(const Goal& premise, const Metavariables& drawn, Instance& instance, int size);
  /// Inputs for which the premise's relation holds. They are those that are `known`, and give the outputs that
  /// are `wanted`.
  Vector<Term> backwards(const Goal& premise, std::span<const Term> known, std::span<const Term> wanted,
                         int size);
  bool fill_lists(const Inference& rule, Instance& instance, int size);
  Vector<Term> by_rule(const Inference& rule, Instance& instance, std::span<const Term> wanted, int size);
  Vector<Term> wanted_of(const Goal& premise, Instance& instance);
  Term context(const Unknown& unknown, int size);
  Term of(const Metavariable& sort, int size);
  Term of_sorts(Sorts sorts, int size);
  Term of_shape(const Shape& shape, Sorts sorts, int size);
  Term of_row(const Row& row, int size, const Shape* shape = nullptr);
  Vector<Name> names_for(const Operator& op);
  Term of_list(const Row& item, std::size_t length, int size, const Shape* shape);
  Term of_map(const MapSort& map, int size);
  Term variable();
  Type type(Sort sort, int size);
  unsigned weight(std::size_t feature) const {
    return 1 + (2 * static_cast<unsigned>(Random(features_ + feature).below(4)));
  }

  const Grammars& grammars_;
  const Signature& language_;
  const Generator* typed_;
  Search& search_;
  Random& random_;
  std::uint64_t features_;
  Vector<Term> scope_;
  int retries_ = 20;  // of rules whose premises did not hold; at every depth, they would multiply
};

}  // namespace lockstep::definitions
