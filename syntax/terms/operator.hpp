// An operator is one row of a signature: its name, its notation and its typing rule.
//
//   const Operator rec{"iolang/rec", "rec f x = _", Level::binding, "(f: a -> b, x: a ⊢ b) : a -> b"};
//
// In the notation, `_` is an operand; a name that the typing rule assumes is a binder; `<name>`, `<nat>`,
// `<bool>` and `<type>` are the payload; all else is literal. The rule has one premise for each operand.
// Single letters are type variables, and three have a fixed meaning: `t` is a `<type>` payload, `inner` is
// its translation at a `Boundary`, and `answer` is the type of the whole program. A second `<type>` is `t2`,
// and so on. In the rule of a variable, `a` is the type that it has in scope.
#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace lockstep {

/// How tightly a notation binds, from loosest to tightest. Infix operators associate to the left, unless
/// their level says otherwise.
enum class Level : std::uint8_t {
  binding,     // the last operand reaches as far right as it can
  sequence,    // `a; b`
  branching,   // operands after the first reach over operators, but not over `;`
  assignment,  // to the right
  disjunction,
  conjunction,
  comparison,
  cons,  // to the right
  sum,
  product,
  power,        // to the right
  application,  // operands after a keyword are atoms
  atom,
};

/// What the generic tools need to know of an operator beyond its row.
enum class Role : std::uint8_t {
  plain,
  variable,
  function,     // what `fun` and `let` expand to; its last binder is the parameter
  application,  // what `let` and `;` expand to
  input,        // reads the tape
  run_time,     // made by the machine: never parsed or generated
  let,          // the language's own `let x = _ in _`, which `let f x = …` and `;` expand to
};

/// A `name` is one of a few, and a `word` is any. A word, an integer and a string are kept as naturals: see
/// literals.hpp.
enum class Payload : std::uint8_t { none, variable, natural, boolean, type, name, word, integer, string };

/// Compared by address: declare each operator once, as an `inline const`.
class Operator {
 public:
  /// The sizes of the arrays `Operands` and `Binders`. An operator may have more.
  static constexpr std::size_t most_operands = 4;
  static constexpr std::size_t most_binders = 4;
  /// The limit on its operands, and on its binders.
  static constexpr std::size_t most_parts = 250;
  static constexpr std::size_t most_operators = 65'535;  // at one time

  struct Piece {
    enum class Kind : std::uint8_t { literal, operand, binder, payload };
    Kind kind;
    std::string text;
    std::size_t index;  // of the operand, binder or type
    bool spaced;        // a space comes before it

    bool is_type() const { return kind == Kind::payload && text == "<type>"; }
  };

  /// Which of the usual abbreviations stand for a function, or for a language's own `let`.
  struct Sugar {
    bool fun = false;       // fun x y -> e, and λx. e
    bool let = false;       // let x = a in b
    bool sequence = false;  // a; b
  };

  /// Internal: of the operator for one item of a list. See lists.hpp.
  struct Item {
    std::size_t pieces = 0;  // of its notation; a separator may follow those, and then the rest of the list
    std::size_t least = 0;
    Level level = Level::binding;         // of an operand at its end
    std::optional<std::size_t> spread{};  // its binder whose scope is more than the item
  };

  /// An operator part by part, for one whose typing rules are given to `Signature::add`.
  struct Parts {
    std::string full_name;
    std::vector<Piece> notation{};
    Level level = Level::atom;
    Role role = Role::plain;
    Payload payload = Payload::none;                 // other than its types
    std::vector<std::string> names{};                // that a `Payload::name` chooses from
    std::size_t hidden_binders = 0;                  // after those of the notation, such as a context's hole
    std::vector<std::vector<std::size_t>> scopes{};  // by operand, the binders of terms
    std::vector<std::vector<std::size_t>> type_scopes{};  // by operand, the binders of types
    Sugar sugar{};
    std::vector<std::shared_ptr<const Operator>> lists{};  // Internal: by operand, its items if it is a list
    std::optional<Item> item{};
    bool is_label = false;  // its word differs from the others of its list, and types may mention it
  };

  /// Throws `std::invalid_argument` when notation and rule do not fit. Only a run-time form may lack a rule.
  Operator(std::string_view full_name, std::string_view notation, Level level, std::string_view typing,
           Role role = Role::plain);
  explicit Operator(Parts parts);
  /// Its `id` is free again. Its terms may still be destroyed, but not looked at.
  ~Operator();
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  /// Small and dense, for tables.
  std::size_t id() const { return id_; }
  /// "iolang/rec".
  const std::string& full_name() const { return parts_.full_name; }
  /// "rec", as on the wire.
  std::string_view name() const { return std::string_view(full_name()).substr(full_name().find('/') + 1); }
  Level level() const { return parts_.level; }
  Role role() const { return role_; }
  /// `Payload::type` only if it carries nothing but types.
  Payload payload() const { return payload_; }
  /// Whether a term's `number` means anything: a variable, a natural, a boolean or a name.
  bool carries_number() const { return payload_ != Payload::none && payload_ != Payload::type; }
  /// What the number of a `Payload::name` is an index into.
  const std::vector<std::string>& names() const { return parts_.names; }
  /// How many types its notation has.
  std::size_t annotations() const { return annotations_; }
  std::size_t arity() const { return arity_; }
  std::size_t binders() const { return binders_; }
  /// The binders in scope in an operand, outermost first.
  const std::vector<std::size_t>& scope(std::size_t operand) const { return parts_.scopes[operand]; }
  /// How many those are.
  std::uint32_t bound_in(std::size_t operand) const { return bound_[operand]; }
  /// The binders of type variables in scope in an operand. Those go by name, and have no index.
  const std::vector<std::size_t>& type_scope(std::size_t operand) const { return parts_.type_scopes[operand]; }
  bool binds_types() const { return binds_types_; }
  bool binds_type(std::size_t binder) const;
  const std::vector<Piece>& notation() const { return parts_.notation; }
  const Sugar& sugar() const { return parts_.sugar; }
  const std::string& typing() const { return typing_; }

  // Internal: lists.
  /// The operator for the items of that operand, or null.
  const Operator* list(std::size_t operand) const {
    return operand < parts_.lists.size() ? parts_.lists[operand].get() : nullptr;
  }
  bool has_lists() const { return !parts_.lists.empty(); }
  /// Null unless it is for the items of a list.
  const Item* item() const { return parts_.item ? &*parts_.item : nullptr; }
  bool is_label() const { return parts_.is_label; }
  /// The operand whose items each give the form a binder, as in `fun (x1, ..., xn) -> e`. Those binders come
  /// last, from `first_spread` on.
  std::optional<std::size_t> spread() const { return spread_; }
  std::size_t first_spread() const { return first_spread_; }
  /// The form with that many of those; as it is declared, it has one. All lengths have one `id`, and so one
  /// row, one set of rules and one clause. Throws `LimitExceeded`.
  const Operator& at_length(std::size_t length) const;

 private:
  friend class Term;
  Operator(Parts parts, const Operator* declared);
  void forget_literals() const;

  std::uint16_t id_;
  Role role_;
  Payload payload_;
  std::uint8_t arity_ = 0;
  std::uint8_t binders_ = 0;
  std::uint8_t annotations_ = 0;
  bool binds_types_ = false;
  std::array<std::uint8_t, most_parts> bound_{};
  mutable std::array<const void*, 64> literals_{};  // most numbers are small, and each of those is made once
  Parts parts_;
  std::string typing_;
  std::optional<std::size_t> spread_;
  std::size_t first_spread_ = 0;
  const Operator* declared_;  // null if it is that itself
  mutable std::vector<std::unique_ptr<const Operator>> lengths_;
};

/// The hole of an evaluation context. Every machine and every denotation takes it for a variable.
inline const Operator context_hole{"context/hole", "<name>", Level::atom, ": a", Role::variable};

}  // namespace lockstep
