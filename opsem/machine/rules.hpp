// An operational semantics as a table: which operators make values, where each evaluates (the frames of
// evaluation contexts), and named reduction rules. Every entry can be replaced.
#pragma once

#include <functional>

#include "lockstep/opsem/machine/expr.hpp"
#include "lockstep/syntax/runs/coverage.hpp"
#include "lockstep/syntax/runs/run.hpp"

namespace lockstep {

class Machine;
class Redex;

/// Writes a final value as text.
class ValueWriter {
 public:
  virtual ~ValueWriter() = default;
  virtual ValueWriter& operator<<(std::string_view text) = 0;
  virtual ValueWriter& operator<<(const Expr& value) = 0;
  virtual const Slots& state() const = 0;
};

/// What a rule returns for a redex that is not its own. If every rule does, the machine is stuck.
inline const Expr no_step;

/// Any function from a redex to its contractum. A plain one is called directly, which a `std::function` would
/// not.
class Reduction {
 public:
  template <std::invocable<Redex&> F>
  Reduction(F function) {  // NOLINT(*-explicit-*)
    if constexpr (std::convertible_to<F, Plain>) {
      plain_ = function;
    } else {
      closure_ = std::move(function);
    }
  }
  Expr operator()(Redex& redex) const { return plain_ != nullptr ? plain_(redex) : closure_(redex); }

 private:
  using Plain = Expr (*)(Redex&);
  Plain plain_ = nullptr;
  std::function<Expr(Redex&)> closure_;
};

struct Rule {
  std::string name;
  std::uint32_t ticks;
  Reduction reduce;
  Probe probe{};
};

class Rules {
 public:
  /// The operands to evaluate, in that order: {1, 0} is the frames `e K` and `K v`.
  using Order = std::vector<std::size_t>;
  using Show = std::function<void(ValueWriter&, const Expr&)>;
  /// Replaces the free variables of `body` by `values`, one for each of `binders`, outermost first.
  using Substitute =
      std::function<Expr(const Term& body, std::span<const Name> binders, std::span<const Expr> values)>;

  /// Internal: all that the machine knows of one operator.
  struct Form {
    static constexpr std::uint8_t never = UINT8_MAX;
    enum class Kind : std::uint8_t { missing, variable, value, redex };
    Kind kind = Kind::missing;
    std::uint8_t evaluated = 0;                                                          // how many operands
    std::array<std::uint8_t, Operator::most_operands> order{};                           // which, first to last
    std::array<std::uint8_t, Operator::most_operands> turn{never, never, never, never};  // by operand
    std::array<Probe, Operator::most_operands> frames{};                                 // by turn
    std::vector<Rule> rules;
    Show show;
  };

  /// Internal: see `table`.
  struct Table {
    std::string name;
    const Operator* pointer;
    std::size_t slot;
    std::function<std::span<const Expr>(const Slots&)> entries;
  };

  Rules();

  void variable(const Operator& op) { entry(op).kind = Form::Kind::variable; }
  /// `op` is a value, once the operands in `order` are. Those are all of its operands, or none.
  void value(const Operator& op, Show show, const Order& order = {});
  void value(const Operator& op, std::string_view shown);
  void evaluate(const Operator& op, const Order& order);
  /// Adds a rule for `op`, to be tried after its earlier ones.
  void rule(const Operator& op, std::string name, std::uint32_t ticks, Reduction reduce);
  /// Says that the state `T` is a table, such as a heap, and that `pointer`'s number is an index into it. An
  /// entry that is gone is none. Exploration merges no states while a rule has used a state that is no table.
  template <class T, class Entries>
  void table(std::string name, const Operator& pointer, Entries T::* entries) {
    tables_.push_back({std::move(name), &pointer, Slots::index_of<T>(), [entries](const Slots& state) {
                         return std::span<const Expr>(state.read<T>().*entries);
                       }});
  }

  /// The rule of that name, to change it. Throws `std::invalid_argument` if there is none.
  Rule& operator[](std::string_view name);
  /// Puts an eager substitution in place of the delayed one.
  void substitute_with(Substitute substitute) { substitute_ = std::move(substitute); }

  const Form& form(const Operator& op) const { return forms_[op.id()]; }
  const Form& form(const Term& term) const { return forms_[term.op_id()]; }
  const std::vector<Table>& tables() const { return tables_; }
  const Substitute& substitute() const { return substitute_; }

 private:
  Form& entry(const Operator& op) { return forms_[op.id()]; }

  std::vector<Form> forms_;
  std::vector<Table> tables_;
  Substitute substitute_;
};

/// What a rule sees: an operator whose operands are evaluated, its context, and the machine's state.
class Redex {
 public:
  /// The value of an operand that the operator evaluates.
  const Expr& operator[](std::size_t operand) const {
    if (operand >= form_->turn.size() || form_->turn[operand] == Rules::Form::never) [[unlikely]]
      not_evaluated(operand);
    return values_[form_->turn[operand]];
  }
  /// The redex as it was before its operands were evaluated: `expr()[i]` is an operand that it leaves alone.
  const Expr& expr() const { return expr_; }

  /// The operand `body` of `binder`, with `values` for the variables that it binds, outermost first.
  template <class... Values>
  Expr substitute(const Expr& binder, std::size_t body, Values&&... values) const {
    if (binder.term().op().bound_in(body) != sizeof...(Values)) [[unlikely]]
      wrong_count(binder, body);
    if (rules_.substitute()) [[unlikely]] {
      return substitute_eagerly(binder, body, std::array<Expr, sizeof...(Values)>{Expr(values)...});
    }
    Expr::Substitution longer = binder.substitution();
    ((longer = std::move(longer).push(std::forward<Values>(values))), ...);
    return {binder.term()[body], std::move(longer)};
  }

  /// This run's own `T`, such as a heap. It starts as `T{}`.
  template <class T>
  T& state() {
    return slots().get<T>();
  }
  Tape& tape();
  void record(const EventKind& kind, Nat value);
  /// Return this to end the run in `error`, after the rule's ticks. The machine is not stuck then.
  Expr fail(Error error);

  /// The evaluation context K, as a term whose one free variable is the hole.
  Term context() const;
  /// The number of frames in K.
  std::size_t depth() const;
  /// Return this to step to `program`, and drop K.
  Expr abort(Expr program);

 private:
  friend Machine;
  Redex(Machine& machine, const Rules& rules, const Expr& expr)
      : machine_(machine), rules_(rules), expr_(expr), form_(&rules.form(expr.term())) {}
  [[noreturn]] static void not_evaluated(std::size_t operand);
  [[noreturn]] static void wrong_count(const Expr& binder, std::size_t body);
  Slots& slots();
  Expr substitute_eagerly(const Expr& binder, std::size_t body, std::span<const Expr> values) const;

  Machine& machine_;
  const Rules& rules_;
  const Expr& expr_;
  const Rules::Form* form_;
  const Expr* values_ = nullptr;
  std::optional<Error> error_;
  bool aborts_ = false;
};

}  // namespace lockstep
