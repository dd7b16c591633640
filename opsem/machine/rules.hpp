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

  /// One operand in an order of evaluation.
  struct Turn {
    std::size_t operand;
    std::uint32_t ticks = 0;  // to enter its frame, which is then a step of its own
    bool has_frame = true;    // without one, the later turns are taken only if this operand is a value already
  };

  /// Internal: all that the machine knows of one operator.
  struct Form {
    static constexpr std::uint8_t never = UINT8_MAX;
    enum class Kind : std::uint8_t { missing, variable, value, redex };
    /// When a term of this form is a value. It follows from the other fields, and saves the machine asking
    /// them.
    enum class Valued : std::uint8_t { no, yes, once_packed };

    Kind kind = Kind::missing;
    Valued valued = Valued::no;
    std::uint8_t evaluated = 0;  // how many operands
    bool irregular = false;      // a turn costs ticks or has no frame, or it is a value only sometimes
    bool frameless = false;      // a turn has no frame, so its rules may be given operands that are no values
    bool delimits = false;
    std::array<std::uint8_t, Operator::most_parts> order{};  // which, first to last
    std::array<std::uint8_t, Operator::most_parts> turn{};   // by operand; see `turn_of`
    std::vector<Rule> rules;
    std::vector<Probe> frames;  // by turn
    std::vector<Turn> turns;
    std::vector<Rule> entering;  // by turn
    std::function<bool(Redex&)> is_value;
    Show show;

    void become(Kind other) {
      kind = other;
      valued = evaluated == 0 && kind == Kind::value ? Valued::yes : Valued::no;
      if (evaluated > 0 && (kind == Kind::value || irregular)) valued = Valued::once_packed;
    }
    std::uint8_t turn_of(std::size_t operand) const {
      return operand < turn.size() && turn[operand] < evaluated && order[turn[operand]] == operand
                 ? turn[operand]
                 : never;
    }
  };

  /// Internal: see `table`.
  struct Table {
    std::string name;
    const Operator* pointer;  // null for a register, which is a table of one entry
    std::size_t slot;
    std::function<std::span<const Expr>(const Slots&)> entries;
  };

  Rules();

  void variable(const Operator& op) { entry(op).become(Form::Kind::variable); }
  /// `op` is a value, once the operands in `order` are.
  void value(const Operator& op, Show show, const Order& order = {});
  void value(const Operator& op, std::string_view shown);
  /// `op` is a value where `condition` holds of its evaluated operands, and a redex elsewhere.
  void value_if(const Operator& op, Show show, std::function<bool(Redex&)> condition);
  void evaluate(const Operator& op, const Order& order);
  void evaluate_in_turns(const Operator& op, std::vector<Turn> turns);
  /// `op` is no value, and so far has no rule: a term that gets to it is stuck.
  void stuck(const Operator& op) { entry(op).become(Form::Kind::redex); }
  /// How it reads back inside a value all the same.
  void show(const Operator& op, Show shown) { entry(op).show = std::move(shown); }
  /// Rules split their context at the frames of `op`, so the denotation of those is no homomorphism.
  void delimiter(const Operator& op) { entry(op).delimits = true; }
  /// A program runs in this context, whose one free variable is its hole. It is entered at no cost.
  void wrap(Term context) { wrapper_ = std::move(context); }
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

  void add_table(Table table) { tables_.push_back(std::move(table)); }

  /// The rule of that name, to change it. Throws `std::invalid_argument` if there is none.
  Rule& operator[](std::string_view name);
  /// Puts an eager substitution in place of the delayed one.
  void substitute_with(Substitute substitute) { substitute_ = std::move(substitute); }

  /// Every way in which a state can go on, in words, if the grammars allow more than the machine's own.
  using Ways =
      std::function<std::vector<std::string>(const Term& program, const Slots& state, const Tape& tape)>;
  Ways ways;
  /// If given, it tells whether an operand that has no frame is a value, at any depth.
  std::function<bool(const Expr&)> is_value;

  /// If given, a program runs as what this makes of it. Where it gives none, the program runs as it is.
  std::function<Term(const Term&)> translate;

  /// Whether it has any value or rule.
  bool is_empty() const;
  const Form& form(const Operator& op) const { return form_at(op.id()); }
  const Form& form(const Term& term) const { return form_at(term.op_id()); }
  const Term& wrapper() const { return wrapper_; }
  const std::vector<Table>& tables() const { return tables_; }
  /// Whether tables describe all of that state.
  bool describes(const Slots& state) const;
  const Substitute& substitute() const { return substitute_; }

 private:
  Form& entry(const Operator& op);
  const Form& form_at(std::size_t id) const {
    if (id > last_) [[unlikely]]
      return forms_.back();
    return forms_[id];
  }

  std::vector<Form> forms_;  // by operator; the last is of none
  std::size_t last_ = 0;
  Term wrapper_;
  std::vector<Table> tables_;
  Substitute substitute_;
};

/// An operator of the program, some of whose operands have been evaluated: a frame, or a redex.
struct Evaluated {
  const Expr* expr;  // as it was before
  const Rules::Form* form;
  const Expr* values;
  std::size_t turns;  // how many of those there are
  std::size_t hole;   // of a frame, the operand that is being evaluated

  bool has_value(std::size_t operand) const { return turns > 0 && form->turn_of(operand) < turns; }
  /// One that is under no binder.
  Expr operand(std::size_t index) const {
    return has_value(index) ? values[form->turn[index]] : (*expr)[index];
  }
};

/// What a rule sees: an operator whose operands are evaluated, its context, and the machine's state.
class Redex {
 public:
  /// The value of an operand that the operator evaluates.
  const Expr& operator[](std::size_t operand) const {
    const std::uint8_t turn = form_->turn_of(operand);
    if (turn == Rules::Form::never) [[unlikely]]
      not_evaluated(operand);
    return values_[turn];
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
  /// All of those, to read.
  const Slots& states() const;
  Tape& tape();
  /// It happens in the rule's first tick, or `delay` ticks later.
  void record(const EventKind& kind, Nat value, std::uint32_t delay = 0);
  /// Return this to end the run in `error`, after the rule's ticks. The machine is not stuck then.
  Expr fail(Error error);

  /// The evaluation context K, as a term whose one free variable is the hole.
  Term context() const;
  /// Only its innermost `frames`, in time proportional to those.
  Term context(std::size_t frames) const;
  /// The frame with that many others inside it.
  Evaluated frame(std::size_t inside) const;
  Evaluated evaluated() const { return {&expr_, form_, values_, form_->evaluated, SIZE_MAX}; }
  /// The number of frames in K.
  std::size_t depth() const;
  /// Return this to step to `program`, and drop K.
  Expr abort(Expr program);
  /// The same for only the innermost `frames`.
  Expr unwind(std::size_t frames, Expr contractum);
  /// Return this if the outermost frame of the contractum has been entered already, and costs no ticks again.
  Expr entered(Expr contractum);
  /// Makes a closed term the newest thread.
  void spawn(Expr thread);

 private:
  friend Machine;
  Redex(Machine& machine, const Rules& rules, const Expr& expr, const Rules::Form& form)
      : machine_(machine), rules_(rules), expr_(expr), form_(&form) {}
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
  bool moves_ = false;       // the step does more than replace the redex
  std::size_t unwound_ = 0;  // the frames that it drops
  bool entered_ = false;     // the contractum's outermost frame is entered already
};

}  // namespace lockstep
