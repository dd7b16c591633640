// A signature's rows, sorted by what the generator can do with each.
#pragma once

#include <map>

#include "lockstep/generators/random/idiom.hpp"

namespace lockstep {

/// What the variables of a typing rule stand for.
using Assignment = std::array<Type, TypingRule::most_variables>;

struct Repertoire {
  /// A way to make a term: a row or an idiom.
  struct Move {
    const Row* row;
    const Idiom* idiom;
    unsigned weight;
    std::size_t feature;  // moves with the same feature are switched on and off together
  };
  /// A row with an operand that must have a certain former.
  struct Elimination {
    const Row* row;
    std::size_t operand;
    std::size_t feature;
  };
  /// All for one type former.
  struct Shelf {
    const TypeFormer* former;
    std::vector<const Row*> leaves;
    std::vector<const Row*> introductions;  // rows whose operands have smaller types
    std::vector<Move> moves;
    std::vector<Elimination> eliminations;

    bool has_closed_terms() const { return !leaves.empty() || !introductions.empty(); }
  };

  /// Both must outlive it. Only operators named in `allowed` are used, unless that is empty.
  Repertoire(const Signature& language, const std::vector<Idiom>& idioms, std::vector<std::string> allowed);
  const Shelf& shelf(const Type& type) const;

  const Signature* signature;
  std::vector<std::string> only;
  const Operator* variable;
  bool has_let;
  std::vector<Shelf> shelves;
  std::vector<Type> ground;                 // the simplest types that have closed terms
  std::vector<const TypeFormer*> compound;  // the other formers that do
  std::size_t features = 0;
  std::map<const Operator*, Repertoire> inner;  // by boundary

 private:
  void shelve(const Row& row, std::size_t feature);
};

/// Whether `only`, a list of wire names that is empty for "all", has this operator and lets it be generated.
bool is_allowed(const Operator& op, const std::vector<std::string>& only);

}  // namespace lockstep
