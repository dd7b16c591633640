// Reduction rules as data: a pattern, premises, a template and actions.
//
// Matching fills numbered *slots*, one for each metavariable, and the rest of the rule reads them. Types have
// slots of their own, which are the variables of the types in a pattern.
#pragma once

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep::patterns {

inline constexpr std::size_t no_slot = SIZE_MAX;

struct Pattern {
  const Operator* op = nullptr;  // null for a metavariable
  /// Where to keep what matched. An operand under a binder has none: it is reached through its parent's.
  std::size_t slot = no_slot;
  bool repeated = false;  // the slot is filled already, and the two must be equal
  std::size_t subset = Shape::any;

  std::optional<Nat> number{};
  std::size_t number_slot = no_slot;
  bool number_repeated = false;
  std::vector<Type> annotations{};
  std::vector<std::pair<std::size_t, std::size_t>> type_binders{};  // a binder, and the type slot for its name
  std::vector<std::size_t> unnamed{};  // the binders written `_`, which must be unused
  std::vector<Pattern> operands{};
  bool keeps_values = false;        // its slot gets the plain term, with the operands that have been evaluated
  std::vector<Type> type_shapes{};  // in a grammar, which has no slots, these stand in for `annotations`
};

/// On naturals, and on the codes of integers and strings. A comparison gives 1 or 0. Dividing by 0 gives
/// nothing, and then the rule does not apply.
struct Arithmetic {
  enum class Kind : std::uint8_t {
    constant,
    slot,
    sum,
    difference,
    product,
    quotient,
    remainder,
    less,
    at_most,
    equal,
    unequal,
    length,
    integer  // the natural, as one
  };
  Kind kind = Kind::constant;
  Nat constant{};
  std::size_t slot = no_slot;
  std::vector<Arithmetic> operands{};
  Payload domain =
      Payload::natural;          // of its operands, or of itself if it has none. The sum of strings is `++`
  std::size_t cursor = no_slot;  // in `n1 + ... + nm` it has one operand, for each item of this cursor

  /// What it gives.
  Payload range() const {
    if (kind == Kind::integer) return Payload::integer;
    return kind >= Kind::less ? Payload::natural : domain;
  }
  /// For one that is not on naturals. With one operand, that is both.
  std::optional<Nat> on_codes(const Nat& left, const Nat& right) const;
};

struct Function;

struct Template {
  enum class Kind : std::uint8_t {
    slot,      // what a metavariable matched
    variable,  // bound in the template itself: `shape`
    node,      // `shape` with `parts` for its operands
    body,      // e[v / x]: the `operand` of the term in `slot`, with `parts` for the variables that it binds
    plugged,   // K[e]: the context in `slot`, and one part
    cell,      // H(l): the entry of `table` at `number`
    call,      // of `function`, on `parts`
  };
  /// A binder that has the name of one that was matched.
  struct Renamed {
    std::size_t binder;
    std::size_t slot;
    std::size_t matched_binder;
  };

  Kind kind = Kind::slot;
  bool is_closed = true;  // it mentions no variable that the template binds around it
  std::size_t slot = no_slot;
  std::size_t operand = 0;
  std::size_t table = 0;
  Term shape{};
  std::optional<Arithmetic> number{};
  std::vector<Type> annotations{};
  std::vector<Renamed> renamed{};
  std::vector<std::pair<std::size_t, Type>> types{};  // e[a / X]: a binder of the term in `slot`, and a type
  const Function* function = nullptr;
  std::vector<Template> parts{};
};

/// What must hold for a rule to apply. None changes the state.
struct Premise {
  enum class Kind : std::uint8_t {
    test,     // `number` is not 0
    fresh,    // `slot` gets the next free index of `table`
    read,     // `slot` gets the next number of the tape
    matches,  // `subject` can be built, and matches `pattern`
    types,    // `conditions` hold
  };
  Kind kind;
  bool holds = true;  // of `matches` and `types`; false for the negation
  Arithmetic number{};
  std::size_t slot = no_slot;
  std::size_t table = 0;
  Template subject{};
  Pattern pattern{};
  std::vector<Condition> conditions{};
};

/// What a step does besides. Every term in one is built from the state before the step.
struct Action {
  enum class Kind : std::uint8_t { store, erase, event, spawn };
  Kind kind;
  std::size_t table = 0;
  Arithmetic number{};
  Template term{};
  const EventKind* event = nullptr;
  std::uint32_t delay = 0;  // of an event: how many of the rule's ticks come before its own
};

/// What rules and the lines of `show` have in common.
struct Clause {
  std::size_t slots = 0;
  std::vector<Sort> type_sorts{};  // by type slot
  std::vector<Pattern> patterns{};
  std::vector<Premise> premises{};
  Template result{};
};

/// The entry of a part of the state at an index or a name, if there is one.
using Cells = std::function<Term(std::size_t part, const Nat& key)>;

/// A function on terms, which is not the machine's to run. It gives none where it has no case.
struct Function {
  std::function<Term(std::span<const Term> arguments, const Cells& state)> call{};
};

/// `show(pattern) = "text" show(term) …`
struct Showing : Clause {
  struct Piece {
    std::string text;
    std::optional<Template> term;
  };
  std::vector<Piece> pieces{};
};

/// An alternative in the grammar of contexts, such as `K + v`.
struct Frame {
  const Operator* op;
  std::size_t hole;
  std::vector<std::size_t> values{};  // the operands that must be values
  std::uint32_t ticks = 0;            // to enter it
};

/// The context in a left side: `K[redex]`, or `reset F[redex]`, which is split at the nearest frame that fits.
struct Split {
  std::optional<std::vector<Frame>> frames;  // that the context may have; none for any
  std::optional<Pattern> outer{};
  std::size_t hole = 0;        // of `outer`
  std::size_t slot = no_slot;  // if the context is used
  bool kept = false;           // the right side is K[…] again, so only the redex is replaced
};

struct Reduction : Clause {
  std::string name{};
  std::uint32_t ticks = 0;
  std::optional<Split> split{};
  std::optional<Error> error{};  // in place of the result
  std::vector<Action> actions{};
  bool entered = false;  // the outermost frame of the result has been entered
};

/// A table such as a heap, or a register.
struct StatePart {
  std::string name;
  const Operator* pointer = nullptr;
  Term initial{};  // of a register; or the default of a table that is keyed by names
  bool is_keyed = false;
};

/// A whole operational semantics.
struct System {
  std::vector<const Operator*> operators;
  std::vector<std::vector<Pattern>> subsets{1};  // the first is that of the values
  std::vector<Frame> frames;
  std::vector<StatePart> state;
  std::vector<Reduction> reductions;
  std::vector<Showing> showings;
  std::vector<std::unique_ptr<Function>> functions;
  bool has_sorts =
      false;  // then a value may have parts of another sort, which read back though they are no values
};

}  // namespace lockstep::patterns
