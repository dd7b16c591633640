#include "lockstep/properties/runner/trial.hpp"

#include <algorithm>

#include "lockstep/properties/search/blame.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep {
namespace {

template <class F>
Verdict guarded(F check) {
  try {
    return check();
  } catch (const Abort&) {
    throw;
  } catch (const std::exception& exception) {
    if (is_limit(exception)) return {Verdict::Status::limit};
    return Verdict::failure(std::string("the check threw an exception: ") + exception.what(), "exception");
  }
}

/// Counts the uses of typing rules and of parameters.
class Census {
 public:
  explicit Census(Statistics& statistics) : statistics_(statistics) {}

  void visit(const Signature& signature, const Term& term, std::size_t depth = 0) {
    const Operator& op = term.op();
    const Row* row = signature.row(op);  // none for the parts of a list
    if (row != nullptr) row->probe.hit();
    const Signature& inner = row != nullptr && row->boundary ? *row->boundary->inner : signature;
    if (term.is_variable()) used_[depth - term.reach()] = 1;
    if (used_.size() < depth + op.binders()) used_.resize(2 * (depth + op.binders()));
    for (std::size_t i = 0; i < op.arity(); ++i) {
      deep([&] { visit(inner, term[i], depth + op.bound_in(i)); });
      for (std::size_t bound = 0; bound < op.bound_in(i); ++bound) {
        statistics_.parameters += term.binders()[op.scope(i)[bound]].is_blank() ? 0U : 1U;
        statistics_.parameters_used += std::exchange(used_[depth + bound], 0);
      }
    }
  }

 private:
  Statistics& statistics_;
  Vector<std::uint32_t> used_;  // by the depth of the binder
};

/// A form is run if it is a value, or else when one of its rules or frames is. Nothing hits this one.
bool has_no_way_to_run(const Language& language, const Operator& op) {
  const Rules::Form& form = language.machine.form(op);
  const auto& values = language.signature.subsets;
  // A form of another sort may be only a part of a value, or of a redex.
  if (language.signature.has_sorts() &&
      (language.signature.row(op) == nullptr || !language.signature.row(op)->is_of(0)))
    return false;
  return !values.empty() && language.signature.row(op) != nullptr && op.role() != Role::variable &&
         form.rules.empty() && std::ranges::count(values[0], &op, &Shape::op) == 0 &&
         std::ranges::none_of(std::span(form.turns).first(form.evaluated), &Rules::Turn::has_frame);
}

void add_machine_probes(const Language& language, const Operator& op, bool is_written,
                        std::vector<Probe>& probes) {
  const Rules::Form& form = language.machine.form(op);
  for (std::size_t turn = 0; turn < form.evaluated; ++turn) {
    if (form.turns[turn].has_frame) probes.push_back(form.frames[turn]);
  }
  for (const Rule& rule : form.rules) probes.push_back(rule.probe);
  if (is_written && has_no_way_to_run(language, op)) probes.emplace_back("run " + op.full_name());
}

/// The form's own, and if it has several rules, those of the `reached` judgments.
void add_typing_probes(const Row& row, std::uint32_t reached, std::vector<Probe>& probes) {
  probes.push_back(row.probe);
  for (std::size_t i = 0; row.rules() > 1 && i < row.rules(); ++i) {
    if (row.rule_at(i).probe.index() != 0 && (reached >> row.rule_at(i).judgment & 1U) != 0)
      probes.push_back(row.rule_at(i).probe);
  }
}

std::vector<Probe> probes_of(const Language& language, const Property& property,
                             const std::vector<std::string>& only) {
  std::vector<Probe> probes = property.probes;
  const std::uint32_t reached = language.signature.judgments_under(language.signature.usual_judgment);
  for (const TypingRule& bridge : language.signature.bridges) {
    if (property.instances == nullptr && (reached >> bridge.judgment & 1U) != 0) probes.push_back(bridge.probe);
  }
  for (const Row* row : language.signature.all_rows()) {
    if (row->is_apart || property.instances != nullptr) continue;
    const bool is_written = is_allowed(*row->op, only) && !row->is_target;
    if (!is_written && row->op->role() != Role::run_time && !row->is_target) continue;
    if (is_written) add_typing_probes(*row, reached, probes);
    if (is_written && !language.denotation.translate && language.has_tree() && property.uses_tree)
      probes.push_back(language.denotation.probe(*row->op));
    if (language.has_machine() && property.uses_machine)
      add_machine_probes(language, *row->op, is_written && !language.machine.translate, probes);
  }
  for (const TypeHelper* helper : language.signature.helpers) {
    for (const TypeHelper::Case& own : helper->cases) probes.push_back(own.probe);
  }
  return probes;
}

std::string explained(const Language& language, const Counterexample::Source& source,
                      const Budget& budget) try {
  const auto numbers = [](const std::vector<std::string>& texts) {
    Vector<Nat> all;
    for (const std::string& text : texts) all.push_back(Nat::parse(text).value());
    return all;
  };
  Program program = read_program(language.signature, source.text);
  program.input = Tape(numbers(source.input))
                      .scheduled(Schedule(numbers(source.schedule.value_or(std::vector<std::string>()))));
  program.budget = budget;
  return why_typed(language, Generator({&language.signature}, language.idioms), program);
} catch (const Rejection&) {
  return {};
}

}  // namespace

Verdict judge(const Subject& subject, const Program& program) {
  const Language& language = *subject.language;
  const Property& property = *subject.property;
  Verdict verdict = guarded([&] {
    if (!property.endless_tape) return property.check(language, program);
    return property.check(language, {program.term, program.type, program.input.endless(), program.budget});
  });
  // An idiom is written for the usual typing rules, so under changed ones it may leave the property's domain.
  const bool outside = verdict.failed() && !property.admits(language, program.term);
  return outside ? Verdict::vacuous() : verdict;
}

Trial::Trial(Subject subject, const Plan& plan, Announce announce)
    : subject_(std::move(subject)), plan_(plan), announce_(std::move(announce)) {
  Population::dropped();  // every worker must have it at one place
  if (subject_.language != nullptr) cases_.emplace(subject_, plan);
}

// The case's own tape comes first.
std::vector<Program> Trial::on_each_tape(const Cases::Case& next) const {
  std::vector<Program> programs{next.program};
  if (!next.enumerated || next.program.input.rest().empty()) return programs;
  for (const Tape& tape : std::span(Enumerator::tapes()).subspan(1)) {
    Program other = next.program;
    other.input = tape.scheduled(next.program.input.schedule());
    if (plan_.restriction.admits(*subject_.language, other)) programs.push_back(std::move(other));
  }
  return programs;
}

// On a failure, `next` keeps the tape that showed it.
Verdict Trial::test(Cases::Case& next) const {
  if (next.wasted) return Verdict::vacuous();
  Verdict verdict = judge(subject_, next.program);
  if (!next.enumerated || next.program.input.rest().empty()) return verdict;
  const std::vector<Program> programs = on_each_tape(next);
  for (const Program& program : std::span(programs).subspan(1)) {
    if (verdict.failed()) break;
    next.program = program;
    if (Verdict other = judge(subject_, program); other.failed()) verdict = std::move(other);
  }
  return verdict;
}

std::vector<Cases::Case> Trial::announce(const Batch& batch) {
  std::vector<Cases::Case> announced;
  if (!announce_ || !cases_) return announced;
  std::vector<Program> programs;
  for (std::uint64_t k = 0; k < batch.count; ++k) {
    auto next = cases_->at(batch.first + (k * batch.stride), known_);
    if (!next) break;
    if (!next->wasted) std::ranges::move(on_each_tape(*next), std::back_inserter(programs));
    announced.push_back(*std::move(next));
  }
  announce_(programs);
  return announced;
}

Verdict Trial::run(const Batch& batch, Tally& tally, const std::function<bool()>& stop) {
  Probe::hits = {};
  std::vector<Cases::Case> announced = announce(batch);
  Verdict verdict;
  Census census(tally.statistics);
  for (std::uint64_t k = 0; k < batch.count && !verdict.failed() && !stop(); ++k) {
    tally.current = batch.first + (k * batch.stride);
    std::atomic_signal_fence(std::memory_order_seq_cst);  // so that it is there if this case crashes
    if (!cases_) {
      Choices choices(Random::for_case(plan_.seed, subject_.name, tally.current));
      verdict = guarded([&] { return subject_.law(choices); });
      tally.statistics.record(verdict, choices.made().size());
      continue;
    }
    std::optional<Cases::Case> next =
        k < announced.size() ? std::move(announced[k]) : cases_->at(tally.current, known_);
    tally.exhausted = !next;
    if (!next) break;
    if (next->enumerated && plan_.exhaustive == 0 && !subject_.language->signature.is_plain())
      cases_->population().admit(next->program.term);  // for its coverage, as a random case has had
    verdict = test(*next);
    tally.statistics.record(verdict, next->program.term.size());
    if (subject_.property->instances == nullptr) census.visit(subject_.language->signature, next->program.term);
    if (verdict.failed() && known_.explains(*subject_.language, next->program, verdict, tally.current)) {
      ++tally.repeats;
      verdict = {};
    }
  }
  tally.hits = Probe::hits;
  tally.statistics.dropped = tally.hits[Population::dropped().index()];
  tally.failed = verdict.failed();
  return verdict;
}

Counterexample Trial::minimise_law(std::uint64_t index, const Verdict& first,
                                   const Supervision& supervision) const {
  const auto attempt = [&](Choices& choices) {
    return supervision.run([&] { return guarded([&] { return subject_.law(choices); }); });
  };
  Choices original(Random::for_case(plan_.seed, subject_.name, index));
  Verdict last = attempt(original);
  const bool flaky = !last.failed();
  if (!flaky && !original.made().empty()) {  // an isolated check keeps its choices to itself
    Choices simplest(shrink_choices(original.made(), [&](Choices& choices) {
      return supervision.stop() == nullptr && attempt(choices).kind == last.kind;
    }));
    last = attempt(simplest);
  }
  const Verdict& shown = last.failed() ? last : first;
  const char* stopped = supervision.stop();
  return {index, shown.kind, shown.explanation, {}, {}, flaky, stopped != nullptr ? stopped : ""};
}

Counterexample Trial::counterexample(std::uint64_t index, const Verdict& first,
                                     const Supervision& supervision) {
  std::optional<Cases::Case> failing = cases_ ? cases_->at(index, known_) : std::nullopt;
  if (!failing) return minimise_law(index, first, supervision);
  Program program = failing->program;
  // `run` cannot put down to a known bug what takes its process with it.
  if (first.is_violent() && known_.explains(*subject_.language, program, first, index))
    return {.index = index, .repeat = true};
  if (const std::vector<Program> programs = on_each_tape(*failing); programs.size() > 1) {
    const auto shown = std::ranges::find_if(programs, [&](const Program& each) {
      return supervision.run([&] { return judge(subject_, each); }).failed();
    });
    if (shown != programs.end()) program = *shown;
  }
  Counterexample found = minimise(subject_, program, first, supervision,
                                  {plan_.restriction, known_, false, plan_.keep_going, !plan_.keep_going});
  found.index = index;
  if (subject_.property->name == "progress" && found.program && !found.repeat && !first.is_violent() &&
      supervision.engines_are_safe)
    found.description += explained(*subject_.language, *found.program, program.budget);
  return found;
}

// The smallest of the first cases on which a further semantics does not end.
std::string Trial::unending(std::uint64_t tests) const {
  constexpr std::uint64_t most_cases = 500;
  Cases cases(subject_, plan_);
  std::vector<Program> programs;
  for (std::uint64_t i = 0; i < std::min(tests, most_cases); ++i) {
    if (const auto own = cases.at(i); own && !own->wasted) programs.push_back(own->program);
  }
  std::ranges::stable_sort(programs, {}, [](const Program& own) { return own.term.size(); });
  const auto found =
      std::ranges::find_if(programs, [&](const Program& own) { return judge(subject_, own).is_outlasted; });
  return found == programs.end() ? "" : sketch(found->term);
}

Result Trial::result(const Statistics& statistics, const Probe::Hits& hits, bool has_failed) const {
  Result result{subject_.name, subject_.statement, statistics.tests, statistics};
  if (subject_.language == nullptr) return result;
  result.exhaustive = plan_.exhaustive > 0;
  const std::vector<std::string>& only = cases_->population().only;
  for (const Probe& probe : probes_of(*subject_.language, *subject_.property, only))
    result.coverage[probe.name()] = hits[probe.index()];
  if (!has_failed && statistics.outlasted > 0) result.unending = unending(statistics.tests);
  if (has_failed || subject_.property->draws || subject_.property->domain != Domain::well_typed) return result;
  std::vector<const Row*> unseen = subject_.language->signature.all_rows();
  std::erase_if(unseen, [&](const Row* row) {
    return !is_allowed(*row->op, only) || row->is_apart || row->is_target || hits[row->probe.index()] > 0;
  });
  if (unseen.empty()) return result;
  for (const Row* row : cases_->absent(std::move(unseen))) result.absent.emplace_back(row->op->name());
  return result;
}

Result test_here(const Subject& subject, const Plan& plan, std::uint64_t tests) {
  Trial trial(subject, plan);
  Tally tally;
  const Verdict verdict = trial.run({0, tests}, tally, [] { return false; });
  Result result = trial.result(tally.statistics, tally.hits, verdict.failed());
  if (verdict.failed()) result.counterexample = trial.counterexample(tally.current, verdict, {});
  return result;
}

}  // namespace lockstep
