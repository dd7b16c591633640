// The chances that each case draws, and the main fixed ones, in percent. Others stand where they are used.
#pragma once

#include "lockstep/generators/random/repertoire.hpp"

namespace lockstep {

/// Swarm testing (Groce and others, 2012): each case draws its own habits, so that some cases are dense in what
/// an even mixture would make rare.
struct Habits {
  Habits(Random& random, const Repertoire& repertoire);

  std::uint64_t
      features;          // a seed, from which each rule and plan draws a factor for its weight, which may be 0
  unsigned rounds = 16;  // how often loops go round, nested ones together
  int compound_types;    // that a type is no atom
  int open_types;  // that a type is left for its term to decide, which is how a term gets to be polymorphic
  int large_numbers;
  int copies;           // that a term repeats a recent one, as an optimiser's patterns need
  int calls;            // that a term starts from a variable or a constant, and takes that apart
  int ventures;         // that a side condition holds for a less plain reason, as by a proper subtype
  bool free_recursion;  // which mostly diverges
  bool wide;            // hundreds of constants, variables or branches, as overflow a compiler's tables
  int wrong_types = 0;
  const Repertoire::Way* focus =
      nullptr;  // a rule that the program is to use, if need be with an operand that never ends

  /// For a program of that many nodes. One that recurses freely shows early whatever it will show.
  std::uint64_t fuel(std::uint64_t nodes) const {
    return free_recursion ? 200 + (2 * nodes) : 400 + (std::uint64_t{16} * rounds) + (8 * nodes);
  }
};

/// The most nodes of a statement that has only expressions in it.
inline constexpr int short_statement = 16;

/// How likely each way to make a term is, beside the others that fit its type.
namespace weight {
inline constexpr unsigned introduction =
    24;  // a term of a compound type is mostly written out, so that it is small
inline constexpr unsigned of_one_type = 4;  // such as a sum
inline constexpr unsigned of_any_type = 3;  // such as a conditional; less, since there is one for every type
inline constexpr unsigned binding = 4;   // a bug in substitution shows only when a variable is bound and used
inline constexpr unsigned sequence = 1;  // an effect whose value is dropped
inline constexpr unsigned chain = 1;     // a deep scope
inline constexpr unsigned loop = 5;      // most ticks come from these
inline constexpr unsigned shared = 3;    // one function or cell, used several times
inline constexpr unsigned by_rule = 4;   // a term of each rule, whatever its type, bound and then used
inline constexpr unsigned alias = 3;     // one thing under two names
inline constexpr unsigned meeting = 1;   // two variables in one operator
inline constexpr unsigned observation = 2;  // what is computed reaches the output
inline constexpr unsigned sequencing =
    20;  // `M to x. N`: where operands are values, nothing else nests computations
inline constexpr unsigned call =
    12;  // of a function on a list: only there can an expression have statements in it
inline constexpr unsigned statement = 14;  // a short command, and then the rest
inline constexpr unsigned sequence_of_statements = 30;
inline constexpr unsigned reading = 8;   // of a place, beside 1 for each other use
inline constexpr unsigned counting = 8;  // a loop on a variable that is assigned
inline constexpr unsigned redex = 4;     // the left side of a reduction, so that each one fires
}  // namespace weight

namespace chance {
inline constexpr int variable_for_leaf = 65;  // more than constants, which say nothing of the environment
inline constexpr int nearby_type = 30;        // a type from the goal or the scope, so that variables have uses
inline constexpr int type_variable = 45;      // where one is in scope
inline constexpr int keep_partial = 25;       // a partial application is named
inline constexpr int use_twice = 60;  // then: what it remembers from its first use shows only in the second
inline constexpr int finish = 80;     // a variable is taken apart straight to the goal's type
inline constexpr int detour = 6;      // a variable is computed, so that the frame around it is entered
inline constexpr int self_reference = 30;  // what goes into a thing mentions that thing, which ties knots
inline constexpr int owed_rule = 25;       // a rule is tried again where its side condition may now hold
inline constexpr int situated_rule = 45;   // a rule is used where it may be, if that is only in some places
inline constexpr int delimited_use =
    25;  // a function or the like is used under a rule that changes the indices
inline constexpr int loop_on_input = 12;  // the tape decides when a loop ends, so its parameter may be anything
inline constexpr int made_up_place = 2;   // a thing is made just to assign to a part of it
inline constexpr int shown_result = 60;   // of an expression that is a statement
inline constexpr int long_expression = 15;  // a long statement is one expression, which has room for functions
inline constexpr int early_declaration =
    65;  // a long statement starts with one, while few variables are in scope
inline constexpr int late_provider =
    10;  // where there is no room, a whole function is made and called for its type
inline constexpr int assigned_name = 90;     // a name that is read has been assigned
inline constexpr int declarative_rule = 12;  // a rule for any term, besides subsumption
inline constexpr int subsumed_use = 25;      // a variable is used at a supertype
inline constexpr int wrong_use = 15;         // a variable is used as its type allows, and not as its value does
inline constexpr int long_list = 2;          // dozens of items, where there is room
inline constexpr int usual_label = 70;       // one of the first few, so that labels meet again
inline constexpr int same_number = 15;       // equal numbers, for comparisons
}  // namespace chance

}  // namespace lockstep
