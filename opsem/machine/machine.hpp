// The small-step machine. Its state is a program split into an evaluation context and a redex.
// After a step it refocuses from where it is, and never walks the program from its root.
#pragma once

#include "lockstep/opsem/machine/pile.hpp"
#include "lockstep/opsem/machine/rules.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

class Forcing;

/// A copy runs on its own. The rules must outlive it.
class Machine {
 public:
  Machine(const Rules& rules, const Term& program, Tape tape, std::uint64_t fuel);

  /// One reduction, and the rule that made it. Null when the run has ended: see `outcome`.
  const Rule* step();
  void run_to_end();
  /// Of a run that has ended.
  Outcome outcome() const;

  /// Whether the program is a value.
  bool is_finished() const { return status_ == Status::value; }
  /// The rule that ended the run in an error. Null if the machine is merely stuck.
  const Rule* failed_rule() const { return failed_rule_; }
  /// The redex, or the final value.
  const Expr& focus() const { return focus_; }

  struct Snapshot {
    Term program;
    Term redex;  // a node of `program`, by identity
  };
  /// The state as a plain term, which takes time in its size; or only the part within the innermost `frames`.
  Snapshot snapshot(std::size_t frames = SIZE_MAX) const;
  /// K, whose one free variable is its hole.
  Term context() const;
  std::size_t depth() const { return frames_.size(); }

  Tape& tape() { return tape_; }
  const Tape& tape() const { return tape_; }
  const Slots& state() const { return state_; }
  Log& log() { return log_; }
  const Log& log() const { return log_; }

 private:
  friend Redex;
  enum class Status : std::uint8_t { running, value, error, timeout, stalled };

  /// An operator that waits for one operand. The values of the earlier ones are in `values_`.
  struct Frame {
    Expr expr;
    std::size_t turn;
  };

  const Rule* reduce(Redex& redex);
  const Rules::Form& refocus(Expr expr);
  bool take_if_value(const Term& operand, const Expr::Substitution& substitution);
  Expr pack_value(Expr expr, const Rules::Form& form);
  bool spend(std::uint32_t ticks);
  bool is_stalled() const;
  void time_out();
  void fail(const Rule& rule, Error error);
  [[noreturn]] void blame_rule(const std::exception& thrown) const;
  Term plug(Forcing& forcing, Term filling, std::size_t frames = SIZE_MAX) const;
  Term rebuild(Forcing& forcing, const Expr& expr, std::size_t turns, const Expr* values,
               const Term& filling) const;

  const Rules* rules_;
  Expr focus_;
  Pile<Frame> frames_;
  Pile<Expr> values_;
  Status status_ = Status::running;
  Error error_ = errors::runtime;
  const Rule* failed_rule_ = nullptr;
  std::uint64_t fuel_;
  std::uint64_t program_size_;
  std::uint64_t silent_steps_ = 0;  // since the last tick
  Tape tape_;
  Slots state_;
  Log log_;
};

Trace run_machine(const Rules& rules, const Program& program);

}  // namespace lockstep
