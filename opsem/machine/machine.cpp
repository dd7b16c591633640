#include "lockstep/opsem/machine/machine.hpp"

#include "lockstep/opsem/machine/forcing.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep {
namespace {

using Kind = Rules::Form::Kind;
constexpr std::uint64_t silent_margin = 64;

bool is_value(const Rules::Form& form, const Term& term) {
  return form.kind == Kind::value && (form.evaluated == 0 || term[0].is(evaluated));
}

class Writer final : public ValueWriter {
 public:
  Writer(const Rules& rules, const Slots& state) : rules_(rules), state_(state) {}

  ValueWriter& operator<<(std::string_view text) override {
    text_.append(text);
    return *this;
  }
  ValueWriter& operator<<(const Expr& value) override {
    const Rules::Show& show = rules_.form(value.term()).show;
    if (!show) return *this << "<no value>";
    deep([&] { show(*this, value); });
    return *this;
  }
  const Slots& state() const override { return state_; }
  std::string text() && { return std::move(text_).take(); }

 private:
  const Rules& rules_;
  const Slots& state_;
  ValueText text_;
};

}  // namespace

Machine::Machine(const Rules& rules, const Term& program, Tape tape, std::uint64_t fuel)
    : rules_(&rules), fuel_(fuel), program_size_(program.size()), tape_(std::move(tape)) {
  refocus(program);
}

// An operand that is a value already needs no frame.
[[gnu::always_inline]] inline bool Machine::take_if_value(const Term& operand,
                                                          const Expr::Substitution& substitution) {
  const Rules::Form& form = rules_->form(operand);
  if (form.kind == Kind::variable) {
    const Expr* bound = substitution.find(operand.index());
    if (bound == nullptr || !is_value(rules_->form(bound->term()), bound->term())) return false;
    values_.push(*bound);
    return true;
  }
  if (!is_value(form, operand)) return false;
  if (operand.is_closed()) {
    values_.push(operand);
  } else {
    values_.push(operand, substitution);
  }
  return true;
}

[[gnu::noinline]] Expr Machine::pack_value(
    Expr expr, const Rules::Form& form) {  // NOLINT(*-value-param): so that the caller's stays in registers
  std::array<Expr, Operator::most_operands> operands;
  for (std::size_t turn = form.evaluated; turn-- > 0;) operands[form.order[turn]] = values_.take();
  return with_values(expr.term().op(), expr.term(), operands);
}

// Puts `expr` in the hole of the context, and moves the hole to the next redex. Returns that one's form.
[[gnu::always_inline]] inline const Rules::Form& Machine::refocus(Expr expr) {
  const Rules::Form* form = &rules_->form(expr.term());
  for (std::size_t turn = 0;;) {
    if (form->kind == Kind::redex || (form->kind == Kind::value && !is_value(*form, expr.term()))) {
      const std::size_t turns = form->evaluated;
      while (turn < turns && take_if_value(expr.term()[form->order[turn]], expr.substitution())) ++turn;
      if (turn < turns) {
        form->frames[turn].hit();
        frames_.push(expr.descend(form->order[turn]), turn);
        form = &rules_->form(expr.term());
        turn = 0;
        continue;
      }
      if (form->kind == Kind::redex) break;
      expr = pack_value(std::move(expr), *form);
    } else if (form->kind != Kind::value) {
      const Expr* bound =
          form->kind == Kind::variable ? expr.substitution().find(expr.term().index()) : nullptr;
      if (bound == nullptr) break;
      expr = Expr(*bound);
      form = &rules_->form(expr.term());
      continue;
    }
    if (frames_.empty()) {
      status_ = Status::value;
      break;
    }
    values_.push(std::move(expr));
    Frame frame = frames_.take();
    expr = std::move(frame.expr);
    form = &rules_->form(expr.term());
    turn = frame.turn + 1;
  }
  focus_ = std::move(expr);
  return *form;
}

[[gnu::noinline]] bool Machine::is_stalled() const {
  // A tick exposes at most one copy of the program, so right rules cannot stay silent for this long.
  return silent_steps_ / silent_margin > (log_.ticks + 1) * program_size_;
}

[[gnu::noinline]] void Machine::time_out() {
  std::erase_if(log_.events, [&](const Event& event) { return event.tick >= log_.ticks; });
  log_.ticks = fuel_;
  status_ = Status::timeout;
}

[[gnu::always_inline]] inline bool Machine::spend(std::uint32_t ticks) {
  if (ticks == 0) {
    if (++silent_steps_ < silent_margin || !is_stalled()) [[likely]]
      return true;
    status_ = Status::stalled;
    return false;
  }
  silent_steps_ = 0;
  if (ticks > fuel_ - log_.ticks) [[unlikely]] {
    time_out();
    return false;
  }
  log_.ticks += ticks;
  return true;
}

[[gnu::noinline]] void Machine::fail(const Rule& rule, Error error) {
  if (!spend(rule.ticks)) return;
  rule.probe.hit();
  status_ = Status::error;
  error_ = error;
  failed_rule_ = &rule;
}

// Call it in a handler. It says where a rule's exception came from.
[[gnu::noinline]] void Machine::blame_rule(const std::exception& thrown) const {
  if (is_limit(thrown)) throw;
  throw std::logic_error("in the machine's rule for " + focus_.term().op().full_name() + ": " + thrown.what());
}

// One `Redex` serves a whole run. Between steps only its form is up to date.
[[gnu::always_inline]] inline const Rule* Machine::reduce(Redex& redex) {
  const Rules::Form& form = *redex.form_;
  redex.values_ = values_.top(form.evaluated);
  for (const Rule& rule : form.rules) {
    Expr contractum = rule.reduce(redex);
    if (!contractum) [[unlikely]] {
      if (!redex.error_) continue;
      fail(rule, *redex.error_);
      return nullptr;
    }
    if (!spend(rule.ticks)) return nullptr;
    rule.probe.hit();
    values_.drop(form.evaluated);
    if (redex.aborts_) [[unlikely]] {
      redex.aborts_ = false;
      frames_.drop(frames_.size());
      values_.drop(values_.size());
    }
    redex.form_ = &refocus(std::move(contractum));
    return &rule;
  }
  status_ = Status::error;
  return nullptr;
}

const Rule* Machine::step() try {
  Redex redex(*this, *rules_, focus_);
  return status_ == Status::running ? reduce(redex) : nullptr;
} catch (const std::exception& thrown) {
  blame_rule(thrown);
}

[[gnu::flatten]] void Machine::run_to_end() try {
  Redex redex(*this, *rules_, focus_);
  while (status_ == Status::running) reduce(redex);
} catch (const std::exception& thrown) {
  blame_rule(thrown);
}

Outcome Machine::outcome() const {
  if (status_ == Status::error) return Outcome::of(error_);
  if (status_ == Status::stalled) return {Outcome::Kind::stalled, "it steps for ever without a tick"};
  if (status_ != Status::value) return {Outcome::Kind::timeout, {}};
  Writer writer(*rules_, state_);
  writer << focus_;
  return {Outcome::Kind::value, std::move(writer).text()};
}

// The operator of `expr`, with `values` for the operands of its first `turns`, and `filling` for the next.
Term Machine::rebuild(Forcing& forcing, const Expr& expr, std::size_t turns, const Expr* values,
                      const Term& filling) const {
  const Term& term = expr.term();
  const Rules::Form& form = rules_->form(term);
  Operands operands;
  for (std::size_t turn = 0; turn < turns; ++turn) operands[form.order[turn]] = forcing.force(values[turn]);
  if (filling) operands[form.order[turns]] = filling;
  for (std::size_t i = 0; i < term.op().arity(); ++i) {
    if (!operands[i]) operands[i] = forcing.force(term[i], expr.substitution(), term.op().bound_in(i));
  }
  return term.with_operands(operands);
}

Term Machine::plug(Forcing& forcing, Term filling, std::size_t frames) const {
  if (frames_.empty()) return filling;
  std::size_t above = rules_->form(focus_.term()).evaluated;
  for (std::size_t i = frames_.size(); i-- > 0 && frames-- > 0;) {
    above += frames_[i].turn;
    filling = rebuild(forcing, frames_[i].expr, frames_[i].turn, values_.top(above), filling);
  }
  return filling;
}

Machine::Snapshot Machine::snapshot(std::size_t frames) const {
  Forcing forcing;
  const std::size_t turns = is_finished() ? 0 : rules_->form(focus_.term()).evaluated;
  const Term redex = rebuild(forcing, focus_, turns, values_.top(turns), {});
  return {plug(forcing, redex, frames), redex};
}

Term Machine::context() const {
  Forcing forcing;
  return plug(forcing, Term::variable(context_hole, 0));
}

Trace run_machine(const Rules& rules, const Program& program) {
  Machine machine(rules, program.term, program.input, program.budget.fuel);
  Outcome outcome = within(program.budget, [&] {
    machine.run_to_end();
    return machine.outcome();
  });
  return Trace::of(std::move(machine.log()), std::move(outcome));
}

}  // namespace lockstep
