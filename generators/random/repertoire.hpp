// A signature's rules, sorted by what the generator can do with each.
#pragma once

#include <map>
#include <memory>

#include "lockstep/generators/random/idiom.hpp"

namespace lockstep {

struct Repertoire {
  /// What is worked out once for each rule.
  struct Traits {
    struct Premise {
      bool is_bare;                    // it asks only for a type
      const Traits* items = nullptr;   // of a list, those of the rule for each item
      std::vector<bool> names_itself;  // by assumption: it is the term itself, as in `rec f x` or `let rec f`
    };
    std::vector<Premise> premises;
    bool is_lookup;  // of a variable: it gives the type that is in scope
  };
  /// One typing rule.
  struct Way {
    const Row* row = nullptr;
    const TypingRule* rule = nullptr;
    const Traits* traits = nullptr;
    std::size_t feature = 0;  // what has the same feature is switched on and off together
    std::size_t operand = 0;  // of an elimination, the one that it takes apart

    explicit operator bool() const { return row != nullptr; }
  };
  /// Besides one rule, the shapes that span several. Each is derived from the rules there are: see tactics.cpp.
  enum class Tactic : std::uint8_t {
    rule,
    idiom,
    binding,
    sequence,
    chain,
    loop,
    shared,
    by_rule,
    alias,
    meeting,
    observation,
    redex,
    statement,
    counting
  };
  /// A way to make a term.
  struct Move {
    Tactic tactic;
    unsigned weight;
    int least_size;
    Way way;
    const Idiom* idiom = nullptr;
    Sorts sorts = sorts::any;  // of what it makes
    int most_size = INT32_MAX;
  };
  /// All for the types of one former.
  struct Rules {
    const TypeFormer* former;
    std::vector<Way> leaves{};
    std::vector<Way> introductions{};  // whose operands have smaller types
    std::vector<Way> constants{};      // that give it once they have been applied
    std::vector<Move> moves{};
    std::vector<Way> eliminations{};
    std::vector<Way> providers{};  // where nothing else gives it: their terms do, once they are taken apart
    bool is_of_places = false;     // its terms are variables, or parts of other things, as `e.k` is

    bool has_closed_terms() const {
      return !leaves.empty() || !introductions.empty() || !constants.empty() || !providers.empty();
    }
  };

  /// Both must outlive it. Only operators named in `allowed` are used, unless that is empty. It has the
  /// rules that a derivation of the `root` judgment may use, by default the usual one.
  Repertoire(const Signature& language, const std::vector<Idiom>& idioms, std::vector<std::string> allowed,
             std::optional<std::size_t> root = {});

  /// For null, those for a type that is still open.
  const Rules& of(const TypeFormer* former) const {
    for (const Rules& own : by_former) {
      if (own.former == former) return own;
    }
    return none;
  }
  /// Whether a term of that sort and such a type can be more than a leaf.
  bool can_grow(const TypeFormer* former, TermSort sort) const {
    return std::ranges::any_of(of(former).moves,
                               [&](const Move& move) { return move.way && move.way.row->is_of(sort); });
  }
  /// Its first rule; none if it may not be used.
  Way way_of(const Operator* op) const;
  /// The type in a judgment, without the other indices.
  const Type& type_in(const Type& judgment) const {
    return signature->judgment != nullptr && judgment.is(*signature->judgment) ? judgment[0] : judgment;
  }
  bool has_let() const { return !lets.empty() || (function && application); }

  const Signature* signature;
  std::vector<std::string> only;
  std::vector<Way> ways;
  std::vector<Way> variables;
  std::vector<Way> awaiting;  // each needs a term of a type that has no closed ones, and so is no move
  std::vector<Way>
      situated;  // each applies only in some places, as `yield` does in a generator, and `break` in a loop
  std::vector<Way> compound_constants;  // such as `cons`, which are there to be applied
  std::vector<Way> lets;                // the language's own
  Way function;
  Way application;
  Way literal;
  Way recursion;                // `function` if that names itself; or else `fix` or `let rec`
  bool shares_indices = false;  // the further indices of a judgment are those of its premises, as effects are
  std::vector<Rules> by_former;
  Rules none{};
  std::vector<const TypeFormer*> ground;      // the atoms that have closed terms
  std::vector<const TypeFormer*> compound;    // the other formers that do
  std::vector<const TypeFormer*> parameters;  // atoms with none, which only a variable can have
  std::vector<std::vector<Way>> descents;     // by sort of terms, the rules whose operands are all of others
  std::vector<Way> delimiters;  // each gives its first operand other indices and keeps its type, as `try` does
  Sorts statements = 0;    // the sorts whose terms are put in sequence, unless `Abilities::loops` knows them
  Sort program_types = 0;  // the sort of the types of programs
  std::size_t features = 0;
  std::uint32_t judgments = 0;  // a bit for each that its rules conclude
  /// How many bridges lead from a goal of the one judgment to a premise of the other; `far` if none do.
  std::vector<std::vector<int>> distances;
  static constexpr int far = 99;
  std::vector<Way> adapters;  // forms such as `(e : a)`, which give their operand's type in another judgment
  std::vector<const TypingRule*> declarative;  // the rules for any term that no judgment needs to be reached
  bool counts_uses = false;                    // a variable must be used, or branches share theirs
  bool is_exact = false;                       // what the rules give backwards is typed, with no check

  std::map<const Operator*, Repertoire> inner;  // by boundary

 private:
  const Traits* traits_of(const Row& row, const TypingRule& rule);
  void sort(const Way& way);
  void add_eliminations(const Way& way);
  void find_types();
  void find_inhabitants();
  void find_providers();
  void find_descents();
  void find_statements();
  void find_binders();
  void find_bridges();
  bool follows_exactly() const;
  void add_tactics(const std::vector<Idiom>& idioms);

  std::vector<std::shared_ptr<const Traits>> traits_;  // shared, so that a copy's ways stay valid
};

/// Whether the rule for any term only passes from one judgment to another.
bool is_passage(const TypingRule& bridge);

/// Whether `only`, a list of wire names that is empty for "all", has this operator and lets it be generated.
bool is_allowed(const Operator& op, const std::vector<std::string>& only);

}  // namespace lockstep
