// The small-step machine. Its state is a program split into an evaluation context and a redex.
// After a step it refocuses from where it is, and never walks the program from its root.
#pragma once

#include <memory>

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
  /// Throws `LimitExceeded` for too many steps without a tick.
  const Rule* step();
  void run_to_end();
  /// Of a run that has ended.
  Outcome outcome() const;
  /// Whether the program is a value.
  bool is_finished() const { return status_ == Status::value; }
  bool is_running() const { return status_ == Status::running || status_ == Status::pooled; }
  /// The rule that ended the run in an error. Null if the machine is merely stuck.
  const Rule* failed_rule() const { return failed_rule_; }
  /// The names of all rules that would take the redex.
  std::vector<std::string> applicable_rules() const;

  // These speak of the thread that moved last, or of the program's own once that is a value.

  /// The redex, or the final value.
  const Expr& focus() const { return thread_.focus; }
  struct Snapshot {
    Term program;
    Term redex;  // a node of `program`, by identity
  };
  /// The state as a plain term, which takes time in its size; or only the part within the innermost `frames`.
  Snapshot snapshot(std::size_t frames = SIZE_MAX) const;
  /// K, whose one free variable is its hole; or only its innermost `frames`.
  Term context(std::size_t frames = SIZE_MAX) const;
  std::size_t depth() const { return thread_.frames.size(); }
  /// The frame with that many others inside it.
  Evaluated frame(std::size_t inside) const;
  /// Internal: the focus, with the values of its operands.
  Evaluated redex() const;
  /// 0 for the program's own, and then in the order in which they were spawned.
  std::size_t thread() const { return thread_.number; }
  /// Makes them speak of another of `threads()`. The run goes on as it would have.
  void turn_to(std::size_t thread);

  struct Running {
    std::size_t number;
    Term term;            // without the rules' wrapper
    bool wrapped;         // that is still around it
    std::size_t entered;  // the ticks that it costs to enter those of its frames that have been entered
  };
  /// The program's own thread, and the others that are no values, oldest first.
  std::vector<Running> threads() const;
  /// Whether there is more than one of those.
  bool has_threads() const { return pool_.size() > 1; }
  /// Whether the redex of any of them reads the tape.
  bool may_read() const;

  Tape& tape() { return tape_; }
  const Tape& tape() const { return tape_; }
  const Slots& state() const { return state_; }
  Log& log() { return log_; }
  const Log& log() const { return log_; }

 private:
  friend Redex;
  /// `pooled` is running with several threads.
  enum class Status : std::uint8_t { running, pooled, value, error, timeout, stalled };
  /// A thread takes its steps that cost no tick at once, and only a ticking one when it is picked.
  enum class Steps : std::uint8_t { any, silent };

  /// An operator that waits for one operand. The values of the earlier ones are in `values`, from `first_value`
  /// on.
  struct Frame {
    Expr expr;
    std::uint32_t turn;
    std::uint32_t first_value;
  };
  struct Thread {
    Expr focus;
    Pile<Frame> frames;
    Pile<Expr> values;                  // those of the frames, and then those of the focus
    const Rules::Form* form = nullptr;  // of the focus; `at_threshold` if its frame is yet to be entered
    std::size_t threshold = 0;          // then, the turn of that frame
    std::size_t number = 0;
    bool is_value = false;
    bool settled = false;  // its next step costs a tick
    bool wrapped = false;
  };
  /// A state to look out for, while the machine steps without a tick.
  struct Landmark {
    std::uint64_t glance = 0;
    std::shared_ptr<const std::vector<Term>> state;
    std::size_t tape = 0;
    std::uint64_t work = 0;
  };

  // Stepping, in machine.cpp.
  template <Steps Which>
  const Rule* reduce(Redex& redex);
  const Rule* without_rule(Redex& redex);
  void move(Redex& redex, Expr contractum);
  const Rules::Form& refocus(Expr expr);
  bool take_if_value(const Term& operand, const Expr::Substitution& substitution);
  std::size_t next_turn(const Expr& expr, const Rules::Form& form, std::size_t turn);
  std::size_t next_irregular_turn(const Expr& expr, const Rules::Form& form, std::size_t turn);
  bool has_become_value(const Expr& expr, const Rules::Form& form);
  void enter(Expr& expr, const Rules::Form& form, std::size_t turn);
  void cross_threshold();
  Expr pack_value(Expr expr, const Rules::Form& form);
  bool spend(std::uint32_t ticks);
  void time_out();
  void fail(const Rule& rule, Error error);
  [[noreturn]] void blame_rule(const std::exception& thrown) const;

  // Threads, and runs without a tick.
  const Rule* step_pool();
  const Rule* step_thread(std::size_t place, Steps which);
  void switch_to(std::size_t place);
  void after_thread_step();
  void watch_silence();

  // States as terms, in states.cpp.
  static std::size_t values_of_focus(const Thread& thread);
  Evaluated frame(const Thread& thread, std::size_t inside) const;
  Running running(const Thread& thread) const;
  Snapshot snapshot(const Thread& thread, std::size_t frames) const;
  Term plug(const Thread& thread, Forcing& forcing, Term filling, std::size_t frames) const;
  std::optional<std::vector<Term>> whole_state() const;

  static const Rules::Form at_threshold;

  const Rules* rules_;
  Thread thread_;
  Status status_ = Status::running;
  std::uint64_t fuel_;
  std::uint64_t silent_steps_ = 0;  // since the last tick
  Log log_;
  Error error_ = errors::runtime;
  const Rule* failed_rule_ = nullptr;
  std::uint64_t program_size_;
  Tape tape_;
  Slots state_;
  Vector<Thread> pool_;  // empty until there is a second thread; `thread_` is out of its place, `current_`
  std::size_t current_ = 0;
  std::size_t threads_made_ = 1;
  Vector<Expr> spawned_;
  Landmark landmark_;
};

Trace run_machine(const Rules& rules, const Program& program);

}  // namespace lockstep
