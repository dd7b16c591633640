// Every program of a population, smallest first, each once up to renaming, in constant memory.
// It fills holes left to right and unifies as it goes, so with plain rules it never builds an ill-typed term.
// Of other rules it follows what unification can, and lets the checker choose.
#pragma once

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/syntax/types/unifier.hpp"

namespace lockstep {

class Enumerator {
 public:
  /// The sizes from 1 to `largest`. An annotation is an atom, or an arrow of the forms in `annotations`.
  Enumerator(Population population, std::size_t largest, const std::vector<Nat>& literals = {0, 1, 2});

  /// Makes `next` false once the checker has refused that many candidates in all.
  void give_up_after(std::uint64_t candidates) { patience_ = candidates; }
  /// Moves to the next program. False when there is none.
  bool next();
  std::size_t size() const { return size_; }
  /// With the first of `tapes`.
  Program program() const;

  /// What a program that reads is tried on.
  static const std::vector<Tape>& tapes();
  /// Each atom a; a -> nat and nat -> a; (nat -> nat) -> nat; and nat -> nat -> nat. If a `letter` is given,
  /// the type variable of that name too, and each other former on the simplest arguments.
  static std::vector<Type> annotations(const std::vector<const TypeFormer*>& formers,
                                       const std::string* letter = nullptr);

 private:
  static constexpr std::size_t nobody = SIZE_MAX;
  struct Option {
    const Row* row;
    const Operator* op;  // the row's, at some length
    Nat number;
    Type annotation;
  };
  struct Table {
    const Signature* signature;
    const Row* variable;
    bool affine;
    std::vector<Option> options;  // after these come the variables in scope
  };
  struct Hole {
    Unifier::Node type;
    std::size_t scope;  // its innermost binder
    const Table* table;
    TermSort sort = 0;
    const Operator* items = nullptr;  // if it is for a list
    std::size_t length = nobody;      // of that, if its form has decided it
  };
  struct Binder {
    Unifier::Node type;  // none if each use may have another
    std::size_t outer;
    std::size_t uses;
  };
  /// A node of the term so far, and what to restore to choose it again.
  struct Choice {
    Hole hole;
    Unifier::Mark mark;
    std::size_t holes;
    std::size_t binders;
    std::size_t option = nobody;
    std::size_t used = nobody;  // the binder, for a variable
  };

  void add_table(const Signature& signature, const std::vector<Nat>& literals);
  static void add_options(Table& table, const Row& row, const std::vector<Nat>& literals);
  void open_next_hole();
  bool choose_next(Choice& choice);
  void retract(Choice& choice);
  bool place(const Option& option, const Hole& hole);
  void open_operands(const Row& row, const Hole& hole, Unifier::Instance instance, bool is_followed);
  bool place_list(const Option& option, const Hole& hole);
  bool place_variable(std::size_t binder, const Hole& hole);
  Unifier::Node instantiate(const Type& pattern, Unifier::Instance instance, bool is_followed);
  bool fits(std::size_t operands) const;
  bool unify(Unifier::Node a, Unifier::Node b) {
    return population_.domain == Domain::ill_typed || unifier_.unify(a, b);
  }
  bool next_candidate();
  Term build(std::size_t& position, std::size_t nesting) const;

  Population population_;
  std::size_t largest_;
  std::size_t size_ = 0;
  std::uint64_t patience_ = UINT64_MAX;
  Type checked_;  // the type that the checker gave, if it was asked
  std::map<const Signature*, Table> tables_;
  Unifier unifier_;
  Unifier::Node answer_;
  std::vector<Hole> holes_;
  std::vector<Binder> binders_;
  std::vector<Choice> choices_;
};

}  // namespace lockstep
