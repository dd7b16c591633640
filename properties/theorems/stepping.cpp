#include "lockstep/properties/theorems/stepping.hpp"

#include <fmt/format.h>

#include <bit>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

Machine started(const Language& language, const Program& program) {
  return {language.machine, program.term, program.input, program.budget.fuel};
}

/// Counts how often each rule has led to each redex.
class Visits {
 public:
  /// Whether this is the 1st, 2nd, 4th… time.
  bool is_due(const Rule& rule, const Term& redex) {
    std::uint64_t key = outline(redex);
    for (const Term& operand : redex.operands()) key = (key * 1'000'003) + outline(operand);
    for (const char letter : rule.name) key = (key * 31) + static_cast<unsigned char>(letter);
    auto known = std::ranges::lower_bound(counts_, key, {}, &Count::key);
    if (known == counts_.end() || known->key != key) known = counts_.insert(known, {key, 0});
    return std::has_single_bit(++known->times);
  }

 private:
  struct Count {
    std::uint64_t key;
    std::uint64_t times;
  };

  /// Not the node's address, by which a generated program differs from the same one parsed. Nor its number,
  /// since a rule may build a redex around a new one each time.
  static std::uint64_t outline(const Term& node) {
    return (((std::uint64_t{node.size()} * 257) + node.reach()) * 65'537) + node.op_id();
  }

  Vector<Count> counts_;  // sorted
};

/// One run of a check along the first `steps` steps.
class Pass {
 public:
  Pass(const Language& language, const Program& program)
      : machine_(started(language, program)),
        step_{language, program, machine_, nullptr, 0, Look::glance, {}} {}

  Complaint run(const std::function<Complaint(const Step&)>& check, std::uint64_t steps, Look least) {
    const std::uint64_t drawn = Random(seed_of(step_.program)).below(steps + 1);
    for (Visits visits;; ++step_.number) {
      const bool is_due = step_.rule == nullptr || visits.is_due(*step_.rule, machine_.focus().term());
      const bool is_thorough = step_.number == steps || step_.number == drawn;
      look(is_thorough ? Look::thorough : std::max(least, is_due && can_afford() ? Look::glance : Look::none));
      if (Complaint complaint = check(step_); complaint || step_.number == steps) return complaint;
      machine_.log().events.clear();
      step_.rule = machine_.step();
      if (step_.rule == nullptr) throw std::logic_error("the machine takes other steps when it is run again");
    }
  }

  std::uint64_t steps_taken() const { return step_.number; }

 private:
  /// So the cost of a run stays linear in its length, however large its states become.
  bool can_afford() const {
    return nodes_ <= 800 + (std::uint64_t{4} * step_.program.term.size()) + (2 * step_.number);
  }

  void look(Look how) {
    constexpr std::uint64_t most_nodes = 300'000;
    step_.look = how;
    step_.threads.clear();
    if (how == Look::none) return;
    step_.threads = machine_.threads();
    for (const Machine::Running& thread : step_.threads) nodes_ += thread.term.size();
    if (step_.number > 0 && nodes_ > most_nodes)
      throw LimitExceeded("the states of the run exceed the limit of 300000 nodes");
  }

  Machine machine_;
  Step step_;
  std::uint64_t nodes_ = 0;
};

}  // namespace

std::string sketch(std::span<const Machine::Running> threads, std::size_t most) {
  constexpr std::size_t few = 6;
  std::string text;
  for (const Machine::Running& thread : threads.first(std::min(few, threads.size())))
    text += (text.empty() ? "" : " ∥ ") + sketch(thread.term, most);
  return threads.size() > few ? text + " ∥ …" : text;
}

std::string Step::to_string() const {
  if (rule == nullptr) return fmt::format("the run starts as `{}`", sketch(machine.threads()));
  Machine before = started(language, program);
  for (std::uint64_t step = 1; step < number; ++step) before.step();
  return fmt::format("the rule {} takes `{}` to `{}`", rule->name, sketch(before.threads()),
                     sketch(machine.threads()));
}

Verdict check_steps(const Language& language, const Program& program,
                    const std::function<Complaint(const Step&)>& check, Look least) {
  // Only a run ahead tells which state is the last: a step that runs out of fuel has changed the state already.
  std::uint64_t steps = 0;
  std::uint64_t ticks = 0;
  Outcome outcome = within(program.budget, [&] {
    Machine ahead = started(language, program);
    for (; ahead.step() != nullptr; ++steps) ticks = ahead.log().ticks;
    return ahead.outcome();
  });

  Complaint complaint;
  const auto pass = [&](Look look) {
    return within(program.budget, [&] {
      Pass own(language, program);
      if (Complaint found = own.run(check, steps, look)) complaint = std::move(found);
      steps = own.steps_taken();
      return Outcome();
    });
  };
  if (Outcome cut = pass(least); cut.kind == Outcome::Kind::limit) outcome = std::move(cut);
  if (!complaint) return Verdict::after(std::move(outcome), ticks);
  pass(Look::thorough);
  Verdict verdict = Verdict::failure(*complaint);
  verdict.ticks = ticks;
  return verdict;
}

}  // namespace lockstep
