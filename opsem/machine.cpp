#include "lockstep/opsem/machine.hpp"

#include "lockstep/opsem/forcing.hpp"
#include "lockstep/syntax/deep.hpp"
#include "lockstep/syntax/value_text.hpp"

namespace lockstep {
namespace {

using Kind = Rules::Form::Kind;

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
    const Rules::Show& show = rules_.form(value.term().op()).show;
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
  constexpr std::size_t usual_depth = 8;
  frames_.reserve(usual_depth);
  values_.reserve(2 * usual_depth);
  refocus(program);
}

// An operand that is a value already needs no frame.
[[gnu::always_inline]] inline bool Machine::take_if_value(const Term& operand,
                                                          const Expr::Substitution& substitution) {
  const Rules::Form& form = rules_->form(operand.op());
  if (form.kind == Kind::variable) {
    const Expr* bound = substitution.find(operand.index());
    if (bound == nullptr || !is_value(rules_->form(bound->term().op()), bound->term())) return false;
    values_.push_back(*bound);
    return true;
  }
  if (!is_value(form, operand)) return false;
  if (operand.is_closed()) {
    values_.emplace_back(operand);
  } else {
    values_.emplace_back(operand, substitution);
  }
  return true;
}

Expr Machine::pack_value(const Expr& expr, const Rules::Form& form) {
  std::array<Expr, Operator::most_operands> operands;
  for (std::size_t turn = form.evaluated; turn-- > 0; values_.pop_back()) {
    operands[form.order[turn]] = std::move(values_.back());
  }
  return with_values(expr.term().op(), expr.term(), operands);
}

// Puts `expr` in the hole of the context, and moves the hole to the next redex.
[[gnu::always_inline]] inline void Machine::refocus(Expr expr) {
  for (std::uint32_t turn = 0;;) {
    const Rules::Form& form = rules_->form(expr.term().op());
    if (form.kind == Kind::variable) {
      const Expr* bound = expr.substitution().find(expr.term().index());
      if (bound == nullptr) break;
      expr = Expr(*bound);
      continue;
    }
    if (!is_value(form, expr.term())) {
      while (turn < form.evaluated && take_if_value(expr.term()[form.order[turn]], expr.substitution())) ++turn;
      if (turn < form.evaluated) {
        form.frames[turn].hit();
        Expr operand(expr.term()[form.order[turn]], expr.substitution());
        frames_.push_back({std::move(expr), std::exchange(turn, 0)});
        expr = std::move(operand);
        continue;
      }
      if (form.kind != Kind::value) break;
      expr = pack_value(expr, form);
    }
    if (frames_.empty()) {
      status_ = Status::value;
      break;
    }
    values_.push_back(std::move(expr));
    expr = std::move(frames_.back().expr);
    turn = frames_.back().turn + 1;
    frames_.pop_back();
  }
  focus_ = std::move(expr);
}

[[gnu::always_inline]] inline bool Machine::spend(std::uint32_t ticks, std::size_t events_before) {
  if (ticks == 0) {
    // A tick exposes at most one copy of the program, so right rules cannot stay silent for this long.
    constexpr std::uint64_t margin = 64;
    if (++silent_steps_ / margin <= log_.ticks * program_size_ + program_size_) return true;
    status_ = Status::stalled;
    return false;
  }
  silent_steps_ = 0;
  if (ticks <= fuel_ - log_.ticks) {
    log_.ticks += ticks;
    return true;
  }
  log_.ticks = fuel_;
  log_.events.erase(log_.events.begin() + static_cast<std::ptrdiff_t>(events_before), log_.events.end());
  status_ = Status::timeout;
  return false;
}

[[gnu::always_inline]] inline const Rule* Machine::reduce() {
  const Rules::Form& form = rules_->form(focus_.term().op());
  const std::size_t events_before = log_.events.size();
  Redex redex(*this, *rules_, form, focus_, values_.data() + (values_.size() - form.evaluated));
  for (const Rule& rule : form.rules) {
    Expr contractum = rule.reduce(redex);
    if (!contractum) {
      if (!redex.error_) continue;
      error_ = *redex.error_;
      break;
    }
    if (!spend(rule.ticks, events_before)) return nullptr;
    rule.probe.hit();
    for (std::size_t i = 0; i < form.evaluated; ++i) values_.pop_back();
    if (redex.aborts_) [[unlikely]] {
      frames_.clear();
      values_.clear();
    }
    refocus(std::move(contractum));
    return &rule;
  }
  status_ = Status::error;
  return nullptr;
}

const Rule* Machine::step() { return status_ == Status::running ? reduce() : nullptr; }

void Machine::run_to_end() {
  while (status_ == Status::running) reduce();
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
  const Rules::Form& form = rules_->form(term.op());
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
  std::size_t end = values_.size() - rules_->form(focus_.term().op()).evaluated;
  for (std::size_t i = frames_.size(); i-- > 0 && frames-- > 0;) {
    end -= frames_[i].turn;
    filling = rebuild(forcing, frames_[i].expr, frames_[i].turn, values_.data() + end, filling);
  }
  return filling;
}

Machine::Snapshot Machine::snapshot(std::size_t frames) const {
  Forcing forcing;
  const std::size_t turns = is_finished() ? 0 : rules_->form(focus_.term().op()).evaluated;
  const Term redex = rebuild(forcing, focus_, turns, values_.data() + (values_.size() - turns), {});
  return {plug(forcing, redex, frames), redex};
}

Term Machine::context(const Operator& variable) const {
  Forcing forcing;
  return plug(forcing, Term::variable(variable, 0));
}

Trace run_machine(const Rules& rules, const Program& program) {
  Machine machine(rules, program.term, program.input, program.budget.fuel);
  Outcome outcome = within(program.budget, [&] {
    machine.run_to_end();
    return machine.outcome();
  });
  return {std::move(machine.log()), std::move(outcome)};
}

}  // namespace lockstep
