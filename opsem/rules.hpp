// An operational semantics as a table: which operators make values, where each evaluates (the frames of
// evaluation contexts), and named reduction rules. Every entry can be replaced.
#pragma once

#include <functional>

#include "lockstep/opsem/expr.hpp"
#include "lockstep/syntax/run.hpp"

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
  using Order = std::initializer_list<std::size_t>;
  using Show = std::function<void(ValueWriter&, const Expr&)>;
  /// Replaces the free variables of `body` by `values`, one for each of `binders`, outermost first.
  using Substitute =
      std::function<Expr(const Term& body, std::span<const Name> binders, std::span<const Expr> values)>;

  struct Form {
    enum class Kind : std::uint8_t { missing, variable, value, redex };
    Kind kind = Kind::missing;
    std::uint8_t evaluated = 0;                                 // how many operands
    std::array<std::uint8_t, Operator::most_operands> order{};  // which, first to last
    std::array<std::uint8_t, Operator::most_operands> turn{};   // by operand: its place in `order`
    std::array<Probe, Operator::most_operands> frames{};        // by turn
    std::vector<Rule> rules;
    Show show;
  };

  /// Part of the machine's state that run-time forms point into, such as a heap. Exploration follows these.
  struct Table {
    std::string name;
    const Operator* pointer;                                     // its number is the index of an entry
    std::function<std::span<const Expr>(const Slots&)> entries;  // none where one is gone
  };

  Rules();

  void variable(const Operator& op) { entry(op).kind = Form::Kind::variable; }
  /// `op` is a value, once the operands in `order` are. Those are all of its operands, or none.
  void value(const Operator& op, Show show, Order order = {});
  void value(const Operator& op, std::string_view shown);
  void evaluate(const Operator& op, Order order);
  /// Adds a rule for `op`, to be tried after its earlier ones.
  void rule(const Operator& op, std::string name, std::uint32_t ticks, Reduction reduce);
  void table(Table table) { tables_.push_back(std::move(table)); }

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
  const Expr& operator[](std::size_t operand) const { return values_[form_->turn[operand]]; }
  /// The redex as it was before its operands were evaluated: `expr()[i]` is an operand that it leaves alone.
  const Expr& expr() const { return expr_; }

  /// The operand `body` of `binder`, with `values` for the variables that it binds, outermost first.
  template <class... Values>
  Expr substitute(const Expr& binder, std::size_t body, Values&&... values) const {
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
  /// Return this to end the run in `error`.
  Expr fail(Error error);

  /// The evaluation context K, as a term whose one free variable, an instance of `variable`, is the hole.
  Term context(const Operator& variable) const;
  /// The number of frames in K.
  std::size_t depth() const;
  /// Return this to step to `program`, and drop K.
  Expr abort(Expr program);

 private:
  friend Machine;
  Redex(Machine& machine, const Rules& rules, const Expr& expr)
      : machine_(machine), rules_(rules), expr_(expr), form_(&rules.form(expr.term())) {}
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
