// A pattern on terms: the language's forms, with metavariables. Every section that mentions terms is read into
// these. The machine and the generator compile them further, each to a quick form of its own.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

struct Pattern;
struct Relation;

/// A metavariable of one rule, other than one for a type.
struct Unknown {
  std::string name;
  Metavariable sort;
  Span place{};                           // of its first occurrence
  bool is_binder = false;                 // a variable that the rule binds where it first has it
  const Operator* op = nullptr;           // that carries a number
  std::vector<patterns::Frame> frames{};  // of a context
  std::size_t narrowing = Shape::any;     // see `Dialect::narrowings`
  Sorts sorts = sorts::any;               // of what it matches
  /// If given, it is no metavariable, but a number that is worked out: the `f(e)` of `{f(e) + 1}`, or the sum
  /// in `lit {n + 1}`.
  std::shared_ptr<const Pattern> computed{};

  bool is(Metavariable::Kind kind) const { return sort.kind == kind; }
  std::size_t subset() const { return is(Metavariable::Kind::subset) ? sort.index : narrowing; }
};

/// One way in which a rule goes through its lists: see dots.hpp. A family is a metavariable too, for all its
/// items.
struct Cursor {
  enum class Kind : std::uint8_t { each, some, first, last };
  struct Member {
    std::size_t own;
    std::size_t family;
    bool is_reversed = false;
  };

  std::string name;
  Kind kind;
  std::size_t length;    // the metavariable for that
  std::size_t position;  // likewise, counting from 1
  std::vector<Member> terms{};
  std::vector<Member> types{};
};

/// The metavariables of one rule. Its patterns refer to them by their numbers here.
struct Unknowns {
  static constexpr std::size_t none = SIZE_MAX;

  std::vector<Unknown> terms{};
  std::vector<std::string> type_names{};
  std::vector<Sort> type_sorts{};
  std::vector<Cursor> cursors{};
  /// A label, a list of labels or a position that both terms and types mention: its number among each.
  std::vector<std::pair<std::size_t, std::uint32_t>> twins{};

  std::size_t add(Unknown unknown);
  /// The variable of that name, or a new one for an empty name.
  Type type(std::string_view name, Sort sort);
  /// The cursor that the metavariable is a member of, and its family; or null.
  std::pair<const Cursor*, std::size_t> family_of(std::size_t member, bool is_type) const;
  /// The variable for a binder of types.
  Type type_named(Name binder) const;
};

struct Pattern {
  struct Binder {
    Name name;
    std::size_t unknown = Unknowns::none;  // none for `_`, and for a binder of types
  };
  /// Its `parts` are the operands.
  struct Form {
    const Operator* op;
    Nat number{};
    std::size_t payload = Unknowns::none;  // the metavariable that stands for its number
    std::vector<Binder> binders{};
    std::vector<Type> types{};
    std::size_t cursor = Unknowns::none;  // of an item that dots repeat
    /// In `v1, ..., K, ..., en`, the first item has the cursor for the place of the second. The third is
    /// repeated too.
    std::size_t pick = Unknowns::none;
  };
  // clang-format off
  struct Variable         { std::size_t unknown; std::optional<std::uint32_t> index{}; };  // x; its index, if a form binds it
  struct Any              { std::size_t unknown; bool takes_all = false; };   // e, v, a bare K, a register; all that its place has
  struct Plugged          { std::size_t unknown; };                           // K[e]
  struct Substitution     { std::size_t unknown; std::size_t cursor = Unknowns::none; };  // e[v / x], with the parts e and v
  struct TypeSubstitution { Name variable; Type type; };                      // e[a / X], with the part e
  struct Call             { std::string name; const Relation* function = nullptr; std::size_t state = 0; };  // f(…) or H(l)
  struct Lookup           { const MapSort* map; };                            // M(X), with the parts M and X
  struct Update           { const MapSort* map; };                            // M[X := n], with the parts M, X and n
  struct Computed         { const Operator* op; patterns::Arithmetic sum; };  // {n1 + n2}; its slots are unknowns
  struct Hole             {};                                                 // []
  // clang-format on

  std::variant<Form, Variable, Any, Plugged, Substitution, TypeSubstitution, Call, Lookup, Update, Computed,
               Hole>
      node;
  std::vector<Pattern> parts{};
  Span place{};  // none for what is not written, such as the hole that `cont K` has in its K

  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&node);
  }
  /// Null unless it is a form.
  const Operator* op() const { return as<Form>() != nullptr ? as<Form>()->op : nullptr; }
  /// Whether it is an item of a list, with dots.
  bool is_repeated() const { return as<Form>() != nullptr && as<Form>()->cursor != Unknowns::none; }
  /// Whether it is one metavariable for an operand: `e`, or the `K` of `cont K`.
  bool is_metavariable() const;
  /// The metavariable at its root: itself, its context, its variable, or its form's number. Perhaps none.
  std::size_t unknown() const;
  /// Whether its root is worked out from its parts, so that it cannot be taken apart.
  bool is_computed() const { return node.index() > 3; }
  /// The variables that it binds in a part, outermost first.
  std::vector<std::size_t> bound_in(std::size_t part) const;
  /// Visits this and all that is inside it, parents first.
  void for_each(const std::function<void(const Pattern&)>& visit) const;
  [[noreturn]] void fail(const std::string& cause) const { place.fail(cause); }
};

/// To the letter, for two of one rule. What `is_computed` is never the same.
bool is_same(const Pattern& one, const Pattern& other);

/// The name of the binder that a form with a context, such as `cont K`, has for its hole.
inline constexpr std::string_view hole_name = "[]";

}  // namespace lockstep::definitions
