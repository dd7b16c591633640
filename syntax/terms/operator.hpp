// An operator is one row of a signature: its name, its notation and its typing rule.
//
//   const Operator rec{"iolang/rec", "rec f x = _", Level::binding, "(f: a -> b, x: a ⊢ b) : a -> b"};
//
// In the notation, `_` is an operand; a name that the typing rule assumes is a binder; `<name>`, `<nat>`,
// `<bool>` and `<type>` are the payload; all else is literal. The rule has one premise for each operand.
// Single letters are type variables, and three have a fixed meaning: `t` is a `<type>` payload, `inner` is
// its translation at a `Boundary`, and `answer` is the type of the whole program.
#pragma once

#include <array>
#include <cstdint>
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
};

enum class Payload : std::uint8_t { none, variable, natural, boolean, type };

/// Compared by address: declare each operator once, as an `inline const`.
class Operator {
 public:
  static constexpr std::size_t most_operands = 4;
  static constexpr std::size_t most_binders = 4;
  static constexpr std::size_t most_operators = 256;  // in one program

  struct Piece {
    enum class Kind : std::uint8_t { literal, operand, binder, payload };
    Kind kind;
    std::string text;
    std::size_t index;  // of the operand or binder
    bool spaced;        // a space comes before it
  };

  /// Throws `std::invalid_argument` when notation and rule do not fit. Only a run-time form may lack a rule.
  Operator(std::string_view full_name, std::string_view notation, Level level, std::string_view typing,
           Role role = Role::plain);
  Operator(const Operator&) = delete;
  Operator& operator=(const Operator&) = delete;

  /// Small and dense, for tables.
  std::size_t id() const { return id_; }
  /// "iolang/rec".
  const std::string& full_name() const { return full_name_; }
  /// "rec", as on the wire.
  std::string_view name() const { return std::string_view(full_name_).substr(full_name_.find('/') + 1); }
  Level level() const { return level_; }
  Role role() const { return role_; }
  Payload payload() const { return payload_; }
  std::size_t arity() const { return arity_; }
  std::size_t binders() const { return binders_; }
  /// The binders in scope in an operand, outermost first.
  const std::vector<std::size_t>& scope(std::size_t operand) const { return scopes_[operand]; }
  /// How many those are.
  std::uint32_t bound_in(std::size_t operand) const { return bound_[operand]; }
  const std::vector<Piece>& notation() const { return notation_; }
  const std::string& typing() const { return typing_; }

 private:
  void read_notation(std::string_view notation, const std::vector<std::string>& assumed);

  std::uint16_t id_;
  Level level_;
  Role role_;
  Payload payload_ = Payload::none;
  std::uint8_t arity_ = 0;
  std::uint8_t binders_ = 0;
  std::array<std::uint8_t, most_operands> bound_{};
  std::array<std::vector<std::size_t>, most_operands> scopes_;
  std::vector<Piece> notation_;
  std::string full_name_;
  std::string typing_;
};

/// The hole of an evaluation context. Every machine and every denotation takes it for a variable.
inline const Operator context_hole{"context/hole", "<name>", Level::atom, ": a", Role::variable};

}  // namespace lockstep
