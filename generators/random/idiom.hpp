// The generator follows a signature's typing rules, and derives from them how to bind, loop and observe.
// An idiom adds a shape that it would still seldom give. None of the shipped languages needs one.
#pragma once

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

class Builder;

/// A term to be made.
struct Goal {
  Type type;
  int size;                         // in nodes, roughly
  unsigned repeats = 1;             // how often the loops around it will run it
  std::uint32_t duty = UINT32_MAX;  // it must use the variables from this depth on that have uses left to make

  /// A part of this term that need use no variable.
  Goal part(Type of, int nodes) const { return {std::move(of), nodes, repeats}; }
  /// The part that must use those variables. Make it last.
  Goal rest(Type of, int nodes) const { return {std::move(of), nodes, repeats, duty}; }
};

/// A variable that an idiom brings into scope.
struct Assumption {
  Type type{};    // of each use; none if it must not be used
  int owed = -1;  // the least number of uses; -1 leaves it to chance
  int most = INT32_MAX;
  Term (*use)(Builder&, Term variable) = nullptr;  // what a use is, if not the bare variable
};

class Builder {
 public:
  virtual ~Builder() = default;

  virtual Term term(const Goal& goal) = 0;
  /// A term whose root is `op`; none if its rule cannot give that type.
  virtual Term instance(const Operator& op, const Goal& goal) = 0;
  /// Brings a variable into scope. The next goal's `duty` should be at most the `depth` before this.
  virtual void assume(const Assumption& assumption) = 0;
  /// Takes the innermost variable out of scope, and gives the name for its binder.
  virtual Name discharge() = 0;
  /// A use of the variable with that index.
  virtual Term mention(std::uint32_t index) = 0;
  /// The variable with that index must not be used from now on.
  virtual void retire(std::uint32_t index) = 0;
  virtual std::uint32_t depth() const = 0;

  /// A type that has terms here, and is often one that helps towards `goal`.
  virtual Type type_for(const Goal& goal) = 0;
  /// How many times a loop here may go round, within the fuel of this case.
  virtual unsigned rounds(const Goal& goal) = 0;
  virtual Random& random() = 0;
  virtual const Signature& signature() const = 0;

  /// `let x = bound in …`, where the body is made for `goal`.
  Term let(Term bound, const Assumption& x, Goal goal);
};

struct Idiom {
  const Operator* anchor;                            // the idiom is for languages that have this operator
  unsigned weight;                                   // a row has about 4
  std::function<Term(Builder&, const Goal&)> build;  // none when it does not fit the goal
};

}  // namespace lockstep
