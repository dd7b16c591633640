// The machine's states as plain terms, and its final value as text.
#include "lockstep/opsem/machine/forcing.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep {
namespace {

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

Outcome Machine::outcome() const {
  if (status_ == Status::error) return Outcome::of(error_);
  if (status_ == Status::stalled) return {Outcome::Kind::stalled, "it steps for ever without a tick"};
  if (status_ != Status::value) return {Outcome::Kind::timeout, {}};
  Writer writer(*rules_, state_);
  writer << focus();
  return {Outcome::Kind::value, std::move(writer).text()};
}

std::size_t Machine::values_of_focus(const Thread& thread) {
  if (thread.is_value) return 0;
  return thread.form == &at_threshold ? thread.threshold : thread.form->evaluated;
}

Evaluated Machine::frame(const Thread& thread, std::size_t inside) const {
  const Frame& own = thread.frames[thread.frames.size() - 1 - inside];
  const Rules::Form& form = rules_->form(own.expr.term());
  return {&own.expr, &form, thread.values.data() + own.first_value, own.turn, form.order[own.turn]};
}

Evaluated Machine::frame(std::size_t inside) const { return frame(thread_, inside); }

Evaluated Machine::redex() const {
  const std::size_t turns = values_of_focus(thread_);
  return {&thread_.focus, &rules_->form(thread_.focus.term()), thread_.values.top(turns), turns, SIZE_MAX};
}

Term Machine::plug(const Thread& thread, Forcing& forcing, Term filling, std::size_t frames) const {
  for (std::size_t inside = 0; inside < std::min(frames, thread.frames.size()); ++inside) {
    filling = forcing.force(frame(thread, inside), filling);
  }
  return filling;
}

Machine::Snapshot Machine::snapshot(const Thread& thread, std::size_t frames) const {
  Forcing forcing;
  const std::size_t turns = values_of_focus(thread);
  const Term redex = forcing.force(
      Evaluated{&thread.focus, &rules_->form(thread.focus.term()), thread.values.top(turns), turns, SIZE_MAX});
  return {plug(thread, forcing, redex, frames), redex};
}

Machine::Snapshot Machine::snapshot(std::size_t frames) const { return snapshot(thread_, frames); }

Term Machine::context(std::size_t frames) const {
  Forcing forcing;
  return plug(thread_, forcing, Term::variable(context_hole, 0), frames);
}

Machine::Running Machine::running(const Thread& thread) const {
  Running state{thread.number, snapshot(thread, SIZE_MAX).program, thread.wrapped && !thread.is_value, 0};
  const auto count = [&](const Rules::Form& form, std::size_t turns) {
    for (std::size_t turn = 0; form.irregular && turn < turns; ++turn) state.entered += form.turns[turn].ticks;
  };
  count(rules_->form(thread.focus.term()), values_of_focus(thread));
  for (std::size_t inside = 0; inside < thread.frames.size(); ++inside)
    count(*frame(thread, inside).form, frame(thread, inside).turns + 1);
  if (!state.wrapped) return state;

  const Rules::Form& wrapper = rules_->form(rules_->wrapper());
  const auto hole =
      static_cast<std::size_t>(std::ranges::find_if(rules_->wrapper().operands(), &Term::is_variable) -
                               rules_->wrapper().operands().begin());
  state.term = Term(state.term[hole]);
  if (wrapper.turn_of(hole) != Rules::Form::never) state.entered -= wrapper.turns[wrapper.turn[hole]].ticks;
  return state;
}

std::vector<Machine::Running> Machine::threads() const {
  if (pool_.empty()) return {running(thread_)};
  std::vector<Running> all;
  for (std::size_t place = 0; place < pool_.size(); ++place) {
    const Thread& thread = place == current_ ? thread_ : pool_[place];
    if (place == 0 || !thread.is_value) all.push_back(running(thread));
  }
  return all;
}

bool Machine::may_read() const {
  const auto reads = [](const Thread& thread) {
    return thread.focus && !thread.is_value && thread.focus.term().op().role() == Role::input;
  };
  return reads(thread_) || std::ranges::any_of(pool_, reads);
}

// Nothing if a rule keeps a state that is no table, which may differ unseen.
std::optional<std::vector<Term>> Machine::whole_state() const {
  if (!rules_->describes(state_)) return {};
  std::vector<Term> parts{snapshot().program};
  for (const Rules::Table& table : rules_->tables()) {
    for (const Expr& entry : table.entries(state_)) parts.push_back(entry ? entry.force() : Term());
  }
  return parts;
}

}  // namespace lockstep
