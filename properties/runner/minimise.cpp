// From a failing program to the counterexample that is reported.
#include <algorithm>

#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/properties/runner/generalise.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

/// In candidates. A hang costs a timeout, and a crash a new process.
std::size_t cost_of(const Property& property, const Verdict& verdict, const Program& program) {
  if (verdict.kind == "hang") return 600;
  if (verdict.kind == "crash") return 300;
  const bool is_slow = property.default_tests <= 3'000;  // as are those that look at every step
  return 1 + (program.term.size() / 100) + (verdict.ticks / (is_slow ? 4 : 200));
}

/// The value of a closed term, if that can be written in a program.
Term value_of(const Language& language, const Term& term, const Tape& tape) {
  constexpr std::uint64_t fuel = 5'000;
  Term value;
  if (!language.has_machine()) return value;
  within(case_budget(fuel), [&] {
    Machine machine(language.machine, term, tape, fuel);
    machine.run_to_end();
    if (machine.is_finished()) value = machine.focus().force();
    return Outcome();
  });
  if (!value || value.size() > term.size() || !value.is_closed()) return {};
  bool writable = true;
  for_each_subterm(value, [&](const Term& node) { writable = writable && node.op().role() != Role::run_time; });
  return writable ? value : Term();
}

/// The tape, with the zeros that a run reads after its end written out.
Tape written_out(const Language& language, Program program) {
  const std::span<const Nat> given = program.input.rest();
  Vector<Nat> numbers(given.begin(), given.end());
  program.input = program.input.endless();
  const Trace of_machine = language.has_machine() ? run_machine(language, program) : Trace();
  for (const Trace& trace : {of_machine, language.has_tree() ? run_tree(language, program) : Trace()}) {
    const auto reads = static_cast<std::size_t>(std::ranges::count(trace.events, &events::input, &Event::kind));
    numbers.resize(std::max(numbers.size(), reads));
  }
  return Tape(std::move(numbers)).scheduled(program.input.schedule());
}

struct Failing {
  Program program;
  Verdict verdict;
};

class Minimiser {
 public:
  Minimiser(const Subject& subject, const Supervision& supervision, const Aim& aim)
      : subject_(subject),
        language_(*subject.language),
        supervision_(supervision),
        aim_(aim),
        generator_(
            {&language_.signature, subject.property->domain, aim.restriction.operators(language_.signature)},
            language_.idioms) {}

  Counterexample run(const Program& failing, const Verdict& first) {
    // A hang that is no mere presumption has been confirmed, which is slow.
    const Verdict again = first.kind == "hang" && !first.presumed ? first : attempt(failing, true);
    trail_.push_back({failing, again.failed() ? again : first});
    if (!again.failed()) return report(supervision_.can_confirm());
    if (aim_.takes_any && best().verdict.kind == "hang") look_for_cheaper();
    if (!cause_) shrink_in_stages();
    if (cause_) return Minimiser(subject_, supervision_, aim_).run(cause_->program, cause_->verdict);
    if (!confirm_best()) {
      careful_ = true;
      shrink_in_stages();
      fell_back_ = !confirm_best();
    }
    return report(false);
  }

  /// The smallest program for each other way of failing that it met.
  const std::map<std::string, Failing>& others() const { return others_; }

 private:
  enum class Stage : std::uint8_t {
    descent,  // simplifying edits
    unmask,   // the same, but a simpler program may give another kind of wrong answer
    search,   // all that the shrinker can do
  };

  const Failing& best() const { return trail_.back(); }
  bool is_safe() const { return supervision_.engines_are_safe && !best().verdict.is_violent(); }
  Bug bug() const { return Bug::of(language_, best().program, best().verdict); }

  Verdict attempt(const Program& program, bool to_confirm) const {
    const auto& run = to_confirm && supervision_.confirm ? supervision_.confirm : supervision_.run;
    return run([&] {
      const bool strays = !to_confirm && aim_.known.taint(language_, program);
      return !strays && aim_.restriction.admits(language_, program) ? judge(subject_, program)
                                                                    : Verdict::vacuous();
    });
  }

  /// Whether the candidate shows the bug that is being shrunk.
  bool consider(const Program& candidate, const Verdict& verdict, Stage stage) {
    if (!verdict.failed()) return false;
    const std::size_t size = candidate.term.size();
    const std::size_t least = best().program.term.size();
    // With smaller numbers alone, an answer that was too small may be too large: `2 * 3` and `0 * 1` as sums.
    const bool is_simpler = size < least || (size == least && symptom_class(verdict.symptom) ==
                                                                  symptom_class(best().verdict.symptom));
    if (verdict.fails_like(best().verdict) ||
        (stage == Stage::unmask && verdict.kind == "mismatch" && is_simpler)) {
      if (size <= least) trail_.push_back({candidate, verdict});
      return true;
    }
    // A wrong answer can send a run astray for ever. A hang with another cause will show without this one.
    if (best().verdict.kind == "hang" &&
        (aim_.takes_any ? verdict.kind != "hang" : aim_.keep_going && verdict.kind == "mismatch"))
      cause_ = Failing{candidate, verdict};
    if (verdict.symptom.empty() && best().verdict.symptom.empty()) return false;  // nothing tells them apart
    Failing& other =
        others_.try_emplace(verdict.kind + verdict.symptom, Failing{candidate, verdict}).first->second;
    if (size < other.program.term.size()) other = {candidate, verdict};
    return false;
  }

  /// Among small programs, for about as long as ten hangs take.
  void look_for_cheaper() {
    constexpr std::size_t budget = 6'000;
    Random random(best().program.term.size());
    const Restriction restriction = aim_.restriction.for_sending(language_);
    if (subject_.property->instances != nullptr || subject_.property->draws) return;
    for (std::size_t spent = 0; spent < budget && !cause_ && supervision_.stop() == nullptr;) {
      const Program other = restriction.fitted(generator_(Random(random.word()), random.between(4, 16)));
      const Verdict verdict = attempt(other, false);
      spent += cost_of(*subject_.property, verdict, other) + supervision_.cost;
      if (verdict.failed() && verdict.kind != "hang" && !aim_.known.explains(language_, other, verdict, 0))
        cause_ = Failing{other, verdict};
    }
  }

  void shrink_by(Stage stage) {
    Shrinking shrinking;
    shrinking.descent_only = stage != Stage::search;
    shrinking.tries_each_form = stage == Stage::unmask;
    // What is this small is all but surely the smallest.
    const std::size_t dearness =
        stage != Stage::search ? 0 : supervision_.cost * (best().program.term.size() <= Bug::tiny ? 4 : 1);
    shrinking.usual_cost += supervision_.engines_are_safe ? dearness : 0;
    shrinking.judge = [&](const Program& candidate) {
      const Verdict verdict = attempt(candidate, careful_);
      return Judgement{consider(candidate, verdict, stage),
                       cost_of(*subject_.property, verdict, candidate) + dearness};
    };
    shrinking.interrupted = [&] { return supervision_.stop() != nullptr || cause_.has_value(); };
    if (is_safe())
      shrinking.evaluate = [&](const Term& term, const Tape& tape) { return value_of(language_, term, tape); };
    if (shrinking.interrupted()) return;
    const auto& instances = subject_.property->instances;
    const Program result = instances != nullptr ? instances->shrunk(best().program, shrinking)
                                                : shrink(generator_, best().program, shrinking);
    // Of several programs of that size, the shrinker's choice need not be the last that was tried.
    if (stage != Stage::search) return;
    trail_.push_back({result, best().verdict});
    trail_.back().verdict.presumed = true;
  }

  /// Whether one step on numbers, from the run of the best program, fails by itself. No edit leads from the
  /// factorial of 21 to the product in it that overflows.
  bool isolate_step() {
    constexpr std::size_t most = 200;
    const Program whole = best().program;
    std::vector<Term> steps;
    const auto has_operands = [](const Operator& op) { return op.arity() > 0; };
    for_each_redex(language_, whole, has_operands, [&](const Term& redex) {
      const bool on_numbers = !redex.operands().empty() && std::ranges::all_of(redex.operands(), is_numeral);
      if (on_numbers && redex.size() < whole.term.size() && steps.size() < most &&
          std::ranges::count(steps, redex) == 0)
        steps.push_back(redex);
    });
    return std::ranges::any_of(steps, [&](const Term& step) {
      const std::optional<Type> type = generator_.population().admit(step);
      if (!type || supervision_.stop() != nullptr) return false;
      const Program candidate{step, *type, {}, whole.budget};
      return consider(candidate, attempt(candidate, careful_), Stage::unmask);
    });
  }

  // A wrong answer keeps its character until no edit is left. Then all of the program takes part in the
  // failure, so a piece that fails in another way is taken for the same bug: `0 - 1` for `if 0 - 1 then input
  // else 0`.
  void shrink_in_stages() {
    const bool has_character = best().verdict.kind == "mismatch" && !best().verdict.symptom.empty();
    if (best().verdict.symptom.empty() && aim_.known.empty()) return shrink_by(Stage::search);
    shrink_by(Stage::descent);
    if (has_character) shrink_by(Stage::unmask);
    if (has_character && is_safe() && isolate_step()) shrink_by(Stage::unmask);
    if (aim_.descent_only || aim_.known.find(bug()) != nullptr) return;
    const auto descended = std::ssize(trail_);
    shrink_by(Stage::search);
    if (has_character) shrink_by(Stage::unmask);
    // Descent would have found a tiny bug, had it been there. So the search has strayed to it.
    if (const Bug* known = aim_.known.find(bug()); known != nullptr && known->is_tiny())
      trail_.erase(trail_.begin() + descended, trail_.end());
  }

  /// Cuts the trail after the last program that is confirmed to fail, by bisection. False if that is not its
  /// end.
  bool confirm_best() {
    const std::size_t length = trail_.size();
    std::size_t refuted = length;
    for (std::size_t next = length - 1; confirmed_ + 1 < refuted; next = (confirmed_ + refuted) / 2) {
      Verdict verdict = attempt(trail_[next].program, true);
      if (verdict.fails_like(trail_[next].verdict)) {
        trail_[next].verdict = std::move(verdict);
        confirmed_ = next;
      } else if (supervision_.can_confirm()) {
        refuted = next;
      } else {  // what was seen to fail must do
        for (next = refuted - 1; next > confirmed_ && trail_[next].verdict.presumed;) --next;
        confirmed_ = next;
        break;
      }
    }
    trail_.resize(confirmed_ + 1);
    return trail_.size() == length;
  }

  /// Where there are several bugs to tell apart, or a report for someone else.
  void add_pattern(Counterexample& found) const {
    const auto& [program, first] = best();
    if (found.flaky || found.repeat || subject_.property->instances != nullptr ||
        (first.symptom.empty() && !aim_.keep_going && !aim_.descent_only))
      return;
    std::size_t left = 30'000;
    const auto fails = [&](const Program& other) -> std::optional<bool> {
      if (left == 0 || supervision_.stop() != nullptr) return {};
      const Verdict verdict = attempt(other, false);
      left -= std::min(left, cost_of(*subject_.property, verdict, other) + supervision_.cost);
      if (verdict.status == Verdict::Status::held) return false;
      const bool is_alike =
          verdict.fails_like(first) || (verdict.kind == "mismatch" && first.kind == "mismatch");
      return is_alike ? std::optional(true) : std::nullopt;
    };
    Generalised made = generalise(generator_, program, fails);
    found.bug->trigger = std::move(made.trigger);
    if (!made.needed.empty()) found.bug->operators = std::move(made.needed);
    found.pattern = std::move(made.pattern);
    found.repeat = aim_.known.find(*found.bug) != nullptr;
  }

  Counterexample report(bool flaky) const {
    auto [program, verdict] = best();
    Counterexample found{.kind = verdict.kind,
                         .description = verdict.explanation,
                         .flaky = flaky,
                         .bug = bug(),
                         .ran = verdict.ran};
    if (fell_back_) found.shrink_note = "smaller programs did not fail when they were run again";
    if (const char* reason = supervision_.stop(); reason != nullptr && !flaky) found.shrink_note = reason;
    if (is_safe() && subject_.property->endless_tape) program.input = written_out(language_, program);
    found.sides = is_safe() && verdict.sides.rows.empty() && !subject_.property->derives
                      ? Comparison(language_, program).sides()
                      : verdict.sides;
    const bool unchecked = subject_.property->domain != Domain::well_typed;
    found.program = Counterexample::Source::of(language_, program, unchecked);
    found.original = Counterexample::Source::of(language_, trail_.front().program, unchecked);
    found.program->original_size = found.original->size;
    found.repeat = aim_.known.find(*found.bug) != nullptr;
    add_pattern(found);
    return found;
  }

  const Subject& subject_;
  const Language& language_;
  const Supervision& supervision_;
  const Aim& aim_;
  Generator generator_;
  std::vector<Failing> trail_;  // from the original to the best
  std::size_t confirmed_ = 0;   // a place in it
  bool careful_ = false;        // haste has misled us, so every candidate is confirmed
  bool fell_back_ = false;
  std::optional<Failing> cause_;  // of a hang, which gives way to it
  std::map<std::string, Failing> others_;
};

}  // namespace

Counterexample minimise(const Subject& subject, const Program& failing, const Verdict& first,
                        const Supervision& supervision, const Aim& aim) {
  constexpr std::size_t most_others = 6;
  Minimiser minimiser(subject, supervision, aim);
  Counterexample found = minimiser.run(failing, first);
  Aim further = aim;
  further.known.learn(found.bug.value());
  for (std::size_t tried = 0; const auto& [symptom, other] : minimiser.others()) {
    // One bug gives wrong answers of many kinds. A search that goes on will meet any second one by itself.
    if (aim.descent_only || aim.takes_any || (other.verdict.kind == "mismatch" && found.kind == "mismatch"))
      continue;
    if (further.known.explains(*subject.language, other.program, other.verdict, UINT64_MAX)) continue;
    if (++tried > most_others || !supervision.can_confirm()) break;
    Counterexample second = Minimiser(subject, supervision, further).run(other.program, other.verdict);
    if (second.flaky || second.repeat || !supervision.can_confirm()) continue;
    further.known.learn(second.bug.value());
    found.others.push_back(std::move(second));
  }
  return found;
}

}  // namespace lockstep
