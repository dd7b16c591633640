// Clauses as data: the language in which a definition file writes its denotation.
//
// All of its values are trees. A number is `Ret n`, a function is a `Fun`, and types, locations and constructed
// values are ground. Applying a function takes no tick; the paper's `APP` takes one.
#pragma once

#include "lockstep/semantics/denotation/denotation.hpp"

namespace lockstep::formulas {

/// One of a `data` line, or of the lists and tuples that formulas have.
struct Constructor {
  std::string name;
  std::size_t arity = 0;
  const Operator* shown_as = nullptr;  // if given, its values read back in this notation
  Nat number{};                        // the payload of that
};

/// Each variable that it binds becomes the innermost local, from left to right.
struct Pattern {
  enum class Kind : std::uint8_t {
    any,
    variable,
    same,         // as the local `index`
    constant,     // a number, a name or ()
    constructed,  // with `parts`
    type,         // of the former, with `parts`
    each,         // a list whose items match the one part; each of its `index` variables becomes a list
  };
  Kind kind = Kind::any;
  std::uint32_t index = 0;
  gitree::Tree constant{};
  const Constructor* constructor = nullptr;
  const TypeFormer* former = nullptr;
  std::vector<Pattern> parts{};
};

/// The paper's combinators and effects.
enum class Builtin : std::uint8_t {
  Tick,
  get_val,
  get_fun,
  get_nat,
  get_ret,
  APP,
  APP_lazy,
  IF,
  NATOP,
  SEQ,
  WHILE,
  PAIR,
  FIRST,
  SECOND,
  INPUT,
  OUTPUT,
  ALLOC,
  ALLOC_hidden,
  READ,
  WRITE,
  DEALLOC,
  FORK,
  ATOMIC,
  ALL,
  REVERSE,
  length,
};

/// On naturals, integers and strings, whose sum is `++`. The last two also compare other ground values.
enum class Arithmetic : std::uint8_t {
  sum,
  difference,
  product,
  quotient,
  remainder,
  less,
  at_most,
  equal,
  unequal
};

struct Function;
struct Effect;

struct Formula {
  enum class Kind : std::uint8_t {
    constant,
    local,     // counted from the innermost
    delayed,   // the same for the variable of a `fix`, which is worked out at each use
    variable,  // ρ(x), in the clause of a variable
    number,    // that of the term
    operand,   // ⟦e⟧, with `parts` for the variables that it binds; `index` is the operand
    closed,    // the same in the empty environment
    lambda,    // parts: the body
    rec,       // parts: the body, under the function and its argument
    fix,       // parts: the body
    let,       // parts: a tree, which is not run, and the body
    apply,     // parts: a function and an argument
    builtin,
    arithmetic,  // `index` is 1 in a language with integers or strings
    construct,
    cases,      // parts: the subject, and then a branch for each of `patterns`
    call,       // of `function`
    type_call,  // of `helper`
    perform,    // an operation of `effect`
    /// [F1, ..., Fn]. The first part is F, and the others are lists, whose items it has as locals. If `index`
    /// is an operand, it goes through that list too: F is then a clause for the item, with its payload and
    /// types as locals.
    each,
    spread,  // among the parts of an `operand`, for a list of binders; parts: a list of trees, and its length
  };
  Kind kind = Kind::constant;
  Builtin builtin{};
  Arithmetic arithmetic{};
  std::uint32_t index = 0;
  gitree::Tree constant{};
  std::vector<Formula> parts{};
  std::vector<Pattern> patterns{};
  const Constructor* constructor = nullptr;
  const Function* function = nullptr;
  const TypeHelper* helper = nullptr;
  const Effect* effect = nullptr;
};

/// What functions, reifiers and clauses have in common.
struct Case {
  /// `when formula = pattern`; or, without a pattern, when it is a number above 0.
  struct Guard {
    Formula formula;
    std::optional<Pattern> pattern{};
  };
  std::vector<Pattern> patterns{};
  std::vector<Guard> guards{};
  Formula result{};
};

/// The first case that fits counts. With none, a call gives Err(runtime).
struct Function {
  std::string name;
  std::size_t arity = 0;
  std::vector<Case> cases{};
};

/// Its patterns are for the arguments, the continuation, and the state if its effect has one.
struct Reifier : Case {
  std::optional<Formula> state{};
  std::vector<std::pair<const EventKind*, Formula>> events{};
  std::vector<Formula> spawned{};
};

/// One operation. It is refused where none of its reifiers fits.
struct Effect {
  const gitree::Operation<gitree::Tree, gitree::Tree>* operation = nullptr;
  std::size_t arity = 0;
  std::optional<std::size_t> state{};  // among the system's
  std::vector<Reifier> reifiers{};
};

/// Its patterns are for the term's number, if that is no variable's, for its types, and for the lengths of its
/// lists.
struct Clause : Case {
  const Operator* op = nullptr;
  bool binds_number = false;
  std::vector<Type> names{};  // the operator's, as types
};

/// `show(type, value) = "text" show(type, tree) …`
struct Showing : Case {
  struct Piece {
    std::string text;
    std::vector<Formula> shown{};  // a type and a tree, or nothing
  };
  std::vector<Piece> pieces{};
};

/// A whole denotational semantics.
struct System {
  std::vector<Clause> clauses;
  std::vector<std::unique_ptr<Function>> functions;
  std::vector<std::unique_ptr<Effect>> effects;
  std::vector<std::unique_ptr<Constructor>> constructors;
  std::vector<Formula> initial_states;
  std::vector<Showing> showings;
  std::optional<Formula> wrapper;  // of one local: the tree of the program
  bool uses_store = false;
  bool uses_threads = false;
  bool spawns = false;
  bool observes_cells = false;  // it uses ALLOC, and not only ALLOC_hidden
};

/// Those of `[]`, `::` and tuples.
const Constructor& nil();
const Constructor& cons();
const Constructor& tuple();

/// Among a denotation's `parts`: what its values may be built from, each with its number of fields.
struct Constructors {
  std::vector<std::pair<const Constructor*, std::size_t>> all;
};

/// What the number of a form is, as a value. `names` are the operator's.
gitree::Tree payload_of(const Operator& op, std::span<const Type> names, const Nat& number);

Denotation denotation_of(const std::shared_ptr<const System>& system);

/// Sets one of the system's states, for a configuration that stands for one of the machine.
void set_state(const System& system, gitree::State& state, std::size_t index, gitree::Tree value);

}  // namespace lockstep::formulas
