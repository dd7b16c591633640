// How the machine steps. The small functions are inlined into one loop, and the rare ones kept out of it. Those
// are given copies, so that the loop's own expression stays in registers.
#include "lockstep/opsem/machine/machine.hpp"

#include <bit>

#include "lockstep/opsem/machine/forcing.hpp"
#include "lockstep/syntax/runs/activity.hpp"

namespace lockstep {
namespace {

using Kind = Rules::Form::Kind;
using Valued = Rules::Form::Valued;

/// After this many steps without a tick, the machine looks out for a state that comes again.
constexpr std::uint64_t silent_margin = 64;

/// Whether the term is a value as it stands. One with evaluated operands is, once it has been packed.
bool is_value(const Rules::Form& form, const Term& term) {
  if (form.valued == Valued::no) return false;
  return form.valued == Valued::yes || term[form.order[0]].is(evaluated);
}

}  // namespace

const Rules::Form Machine::at_threshold;

// An operand that is a value already needs no frame.
[[gnu::always_inline]] inline bool Machine::take_if_value(const Term& operand,
                                                          const Expr::Substitution& substitution) {
  const Rules::Form& form = rules_->form(operand);
  if (form.kind == Kind::variable) {
    const Expr* bound = substitution.find(operand.index());
    if (bound == nullptr || !is_value(rules_->form(bound->term()), bound->term())) return false;
    thread_.values.push(*bound);
    return true;
  }
  if (!is_value(form, operand)) return false;
  if (operand.is_closed()) {
    thread_.values.push(operand);
  } else {
    thread_.values.push(operand, substitution);
  }
  return true;
}

// The first turn from `turn` on that needs its frame, or `form.evaluated` if none does.
[[gnu::always_inline]] inline std::size_t Machine::next_turn(const Expr& expr, const Rules::Form& form,
                                                             std::size_t turn) {
  if (form.irregular) [[unlikely]]
    return next_irregular_turn(Expr(expr), form, turn);
  const std::size_t turns = form.evaluated;
  while (turn < turns && take_if_value(expr.term()[form.order[turn]], expr.substitution())) ++turn;
  return turn;
}

// A frame that costs ticks is entered even for a value. Past an operand that has no frame and is no value, the
// rest is left as it is, for the rules to refuse.
[[gnu::noinline]] std::size_t Machine::next_irregular_turn(const Expr& expr, const Rules::Form& form,
                                                           std::size_t turn) {
  for (bool blocked = false; turn < form.evaluated; ++turn) {
    const Rules::Turn& own = form.turns[turn];
    if (own.has_frame && !blocked) {
      if (own.ticks > 0 || !take_if_value(expr.term()[own.operand], expr.substitution())) break;
      continue;
    }
    const Expr operand = expr[own.operand];
    blocked = blocked || !(rules_->is_value ? rules_->is_value(operand)
                                            : is_value(rules_->form(operand.term()), operand.term()));
    thread_.values.push(operand);
  }
  return turn;
}

[[gnu::noinline]] bool Machine::has_become_value(const Expr& expr, const Rules::Form& form) {
  Redex redex(*this, *rules_, expr, form);
  redex.values_ = thread_.values.top(form.evaluated);
  return form.is_value && form.is_value(redex);
}

// NOLINTNEXTLINE(*-value-param): so that the caller's stays in registers
[[gnu::noinline]] Expr Machine::pack_value(Expr expr, const Rules::Form& form) {
  if (form.evaluated == 0) return expr;
  Vector<Expr> operands(expr.term().operands().size());
  for (std::size_t turn = form.evaluated; turn-- > 0;) operands[form.order[turn]] = thread_.values.take();
  for (std::size_t i = 0; i < operands.size(); ++i) {
    if (!operands[i])
      operands[i] = expr.term().op().bound_in(i) == 0 ? expr[i] : Expr(expr.term()[i], expr.substitution());
  }
  return with_operands(expr.term(), operands, evaluated);
}

// `expr` becomes a frame of the context, and its operand takes its place.
[[gnu::always_inline]] inline void Machine::enter(Expr& expr, const Rules::Form& form, std::size_t turn) {
  form.frames[turn].hit();
  thread_.frames.push(expr.descend(form.order[turn]), static_cast<std::uint32_t>(turn),
                      static_cast<std::uint32_t>(thread_.values.size() - turn));
}

// Puts `expr` in the hole of the context, and moves the hole to the next redex. Returns that one's form.
// Each round of the loop makes one of three moves: through a variable, down into an operand, or up with a
// value.
[[gnu::always_inline]] inline const Rules::Form& Machine::refocus(Expr expr) {
  const Rules::Form* form = &rules_->form(expr.term());
  for (std::size_t turn = 0;; form = &rules_->form(expr.term())) {
    if (form->kind <= Kind::variable) {
      const Expr* bound =
          form->kind == Kind::variable ? expr.substitution().find(expr.term().index()) : nullptr;
      if (bound == nullptr) break;  // no rule takes it, so the machine is stuck
      expr = Expr(*bound);
      continue;
    }

    if (!is_value(*form, expr.term())) {
      turn = next_turn(expr, *form, turn);
      if (turn < form->evaluated) {
        if (form->irregular && form->turns[turn].ticks > 0) [[unlikely]] {
          thread_.threshold = turn;
          form = &at_threshold;
          break;
        }
        enter(expr, *form, std::exchange(turn, 0));
        continue;
      }
      if (form->kind == Kind::redex && !(form->irregular && has_become_value(Expr(expr), *form))) break;
      expr = pack_value(std::move(expr), *form);
    }

    if (thread_.frames.empty()) {
      thread_.is_value = true;
      status_ = Status::value;
      break;
    }
    thread_.values.push(std::move(expr));
    Frame frame = thread_.frames.take();
    expr = std::move(frame.expr);
    turn = frame.turn + 1;
  }
  thread_.focus = std::move(expr);
  return *(thread_.form = form);
}

[[gnu::noinline]] void Machine::cross_threshold() {
  Expr expr = std::move(thread_.focus);
  enter(expr, rules_->form(expr.term()), thread_.threshold);
  refocus(std::move(expr));
}

Machine::Machine(const Rules& rules, const Term& program, Tape tape, std::uint64_t fuel)
    : rules_(&rules), fuel_(fuel), program_size_(program.size()), tape_(std::move(tape)) {
  thread_.wrapped = static_cast<bool>(rules.wrapper());
  const Term translation = rules.translate ? rules.translate(program) : Term();
  if (translation) program_size_ = translation.size();
  refocus(thread_.wrapped ? Expr(rules.wrapper(), Expr::Substitution().push(program))
                          : Expr(translation ? translation : program));
  if (thread_.wrapped && thread_.form == &at_threshold && depth() == 0) cross_threshold();
}

[[gnu::noinline]] void Machine::time_out() {
  std::erase_if(log_.events, [&](const Event& event) { return event.tick >= fuel_; });
  log_.ticks = fuel_;
  status_ = Status::timeout;
}

[[gnu::always_inline]] inline bool Machine::spend(std::uint32_t ticks) {
  if (ticks == 0) {
    ++silent_steps_;
    return true;
  }
  if (ticks > fuel_ - log_.ticks) [[unlikely]] {
    time_out();
    return false;
  }
  silent_steps_ = 0;
  log_.ticks += ticks;
  return true;
}

// Brent's cycle detection. Only a state that comes again proves a stall, and one is looked at whole only when
// it is the same at a glance, and within a budget, so that a long run that does end stays linear.
[[gnu::noinline]] void Machine::watch_silence() {
  constexpr std::uint64_t least = 20'000;
  constexpr std::uint64_t steps_for_each_tick = 30;
  const std::uint64_t allowed =
      std::max(least, steps_for_each_tick * std::min(fuel_, limits::default_fuel / 3));
  // A tick may expose one copy of the program, and so those are allowed too.
  if (silent_steps_ > allowed && silent_steps_ / silent_margin > (log_.ticks + 1) * program_size_) {
    throw LimitExceeded("the machine exceeds the limit of " + std::to_string(allowed) +
                        " steps without a tick");
  }
  if (status_ != Status::running) return;

  std::uint64_t glance = (depth() << 16U) + focus().term().op_id();
  for (const Expr& value : std::span(thread_.values.top(values_of_focus(thread_)), values_of_focus(thread_))) {
    glance = (glance * 1'000'003) + value.number().low_word();
  }
  if (std::has_single_bit(silent_steps_)) landmark_ = {.glance = glance, .state = nullptr};
  if (std::has_single_bit(silent_steps_) || glance != landmark_.glance || landmark_.work > 8 * silent_steps_)
    return;

  std::optional<std::vector<Term>> state = whole_state();
  landmark_.work += state ? depth() : UINT32_MAX;
  if (!state) return;
  for (const Term& part : *state) landmark_.work += part ? part.size() : 1;
  if (landmark_.state == nullptr) {
    landmark_.state = std::make_shared<std::vector<Term>>(*std::move(state));
    landmark_.tape = tape_.rest().size();
  } else if (landmark_.work <= 16 * silent_steps_ && landmark_.tape == tape_.rest().size() &&
             *landmark_.state == *state) {
    status_ = Status::stalled;
  }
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
  if (is_limit(thrown) || !focus()) throw;
  throw std::logic_error("in the machine's rule for " + focus().term().op().full_name() + ": " + thrown.what());
}

// The rest of a step that drops frames, enters one, spawns, or leaves the wrapper.
[[gnu::noinline]] void Machine::move(Redex& redex, Expr contractum) {
  if (redex.unwound_ > 0) {
    thread_.values.drop(thread_.values.size() - thread_.frames[depth() - redex.unwound_].first_value);
    thread_.frames.drop(redex.unwound_);
  }
  const std::size_t outside = depth();
  thread_.wrapped = thread_.wrapped && (outside > 0 || redex.entered_);
  refocus(std::move(contractum));
  if (redex.entered_ && thread_.form == &at_threshold && depth() == outside) cross_threshold();
  redex.moves_ = redex.entered_ = false;
  redex.unwound_ = 0;

  if (!spawned_.empty()) {
    if (pool_.empty()) pool_.emplace_back();
    const std::size_t parent = current_;
    for (Expr& child : std::exchange(spawned_, {})) {
      pool_.emplace_back().number = threads_made_++;
      switch_to(pool_.size() - 1);
      refocus(std::move(child));
    }
    switch_to(parent);
    after_thread_step();
  }
  redex.form_ = thread_.form;
}

// The step is to enter a frame, or there is none.
[[gnu::noinline]] const Rule* Machine::without_rule(Redex& redex) {
  if (thread_.form != &at_threshold) {
    status_ = Status::error;
    return nullptr;
  }
  const Rule& entering = rules_->form(focus().term()).entering[thread_.threshold];
  if (!spend(entering.ticks)) return nullptr;
  cross_threshold();
  redex.form_ = thread_.form;
  return &entering;
}

// One `Redex` serves a whole run. Between steps only its form is up to date.
template <Machine::Steps Which>
[[gnu::always_inline]] inline const Rule* Machine::reduce(Redex& redex) {
  const Rules::Form& form = *redex.form_;
  redex.values_ = thread_.values.top(form.evaluated);
  Activity::reducing = &focus().term().op();
  for (const Rule& rule : form.rules) {
    if (Which == Steps::silent && rule.ticks > 0) continue;
    Expr contractum = rule.reduce(redex);
    if (!contractum) [[unlikely]] {
      if (!redex.error_) continue;
      if (Which == Steps::any) fail(rule, *redex.error_);
      return nullptr;
    }
    if (!spend(rule.ticks)) return nullptr;
    rule.probe.hit();
    thread_.values.drop(form.evaluated);
    if (redex.moves_ || thread_.wrapped) [[unlikely]] {
      move(redex, std::move(contractum));
    } else {
      redex.form_ = &refocus(std::move(contractum));
    }
    if (silent_steps_ >= silent_margin) [[unlikely]]
      watch_silence();
    return &rule;
  }
  return Which == Steps::any ? without_rule(redex) : nullptr;
}

void Machine::switch_to(std::size_t place) {
  if (place == current_) return;
  pool_[current_] = std::move(thread_);
  thread_ = std::move(pool_[place]);
  current_ = place;
}

void Machine::turn_to(std::size_t thread) {
  for (std::size_t place = 0; place < pool_.size() && thread_.number != thread; ++place) switch_to(place);
}

// The run ends when the program's own thread is a value; or, if the schedule says so, when all are.
void Machine::after_thread_step() {
  if (status_ > Status::value) return;
  const auto is_live = [&](const Thread& each) {
    return !(&each == &pool_[current_] ? thread_ : each).is_value;
  };
  const bool ended = tape_.schedule().waits_for_all ? std::ranges::none_of(pool_, is_live) : !is_live(pool_[0]);
  if (ended) switch_to(0);
  status_ = ended ? Status::value : Status::pooled;
}

const Rule* Machine::step_thread(std::size_t place, Steps which) {
  switch_to(place);
  thread_.settled = false;
  status_ = Status::running;
  Redex redex(*this, *rules_, thread_.focus, *thread_.form);
  const Rule* rule = which == Steps::any ? reduce<Steps::any>(redex) : reduce<Steps::silent>(redex);
  if (rule == nullptr) thread_.settled = true;
  after_thread_step();
  return rule;
}

[[gnu::noinline]] const Rule* Machine::step_pool() {
  switch_to(0);
  pool_.erase(std::remove_if(pool_.begin() + 1, pool_.end(), [](const Thread& each) { return each.is_value; }),
              pool_.end());
  const std::size_t first = thread_.is_value ? 1 : 0;
  for (std::size_t place = first; place < pool_.size(); ++place) {
    if ((place == current_ ? thread_ : pool_[place]).settled) continue;
    if (const Rule* rule = step_thread(place, Steps::silent)) return rule;
  }
  const std::size_t live = pool_.size() - first;
  return step_thread(first + (live > 1 ? tape_.schedule().pick(live) : 0), Steps::any);
}

const Rule* Machine::step() try {
  const Activity activity;
  if (status_ != Status::running) return status_ == Status::pooled ? step_pool() : nullptr;
  Redex redex(*this, *rules_, thread_.focus, *thread_.form);
  return reduce<Steps::any>(redex);
} catch (const std::exception& thrown) {
  blame_rule(thrown);
}

[[gnu::flatten]] void Machine::run_to_end() try {
  const Activity activity;
  Redex redex(*this, *rules_, thread_.focus, *thread_.form);
  while (status_ == Status::running) reduce<Steps::any>(redex);
  while (status_ == Status::pooled) step_pool();
} catch (const std::exception& thrown) {
  blame_rule(thrown);
}

std::vector<std::string> Machine::applicable_rules() const {
  std::vector<std::string> names;
  for (const Rule& rule : is_running() ? std::span(thread_.form->rules) : std::span<const Rule>()) {
    Machine copy = *this;
    Redex redex(copy, *rules_, copy.thread_.focus, *thread_.form);
    redex.values_ = copy.thread_.values.top(thread_.form->evaluated);
    if (rule.reduce(redex) || redex.error_) names.push_back(rule.name);
  }
  return names;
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
