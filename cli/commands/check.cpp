// lockstep check: tests properties on saved and on generated cases.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/cases/finding.hpp"
#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/cli/watch.hpp"
#include "lockstep/properties/search/focus.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

std::vector<Subject> subjects_against(const Call& call, const Against& against) {
  // A tool has no way to say which languages it lacks.
  if (!call.options.exec.empty() && call.options.operands.empty() && call.catalogue.languages().size() > 1)
    throw Abort("--exec needs the command's language, as in `check iolang --exec COMMAND`");
  std::vector<const Language*> selected;
  for (const std::string& selector : call.options.operands) {
    const std::string name = selector.substr(0, selector.find('/'));
    selected.push_back(&call.catalogue.language(name));
    if (selector != name && selector != name + "/against") {
      throw Abort(fmt::format("for an outside engine, {0} has the one property {0}/against, and not `{1}`",
                              name, selector));
    }
  }
  std::vector<Subject> subjects;
  for (const Language& language : call.catalogue.languages()) {
    if (selected.empty() || std::ranges::count(selected, &language) > 0)
      subjects.push_back(against.subject(language));
  }
  return subjects;
}

class CheckRun {
 public:
  CheckRun(const Call& call, const Report& last)
      : call_(call),
        options_(call.options),
        plan_{seed_of(options_),
              options_.size,
              options_.exhaustive,
              options_.restriction,
              options_.has_outside_engine(),
              options_.keep_going,
              options_.is_sized},
        supervisor_(options_),
        subjects_(supervisor_.against() != nullptr ? subjects_against(call, *supervisor_.against())
                                                   : call.catalogue.select(options_.operands)) {
    std::vector<const Language*> languages;
    for (const Subject& subject : subjects_) {
      if (subject.language != nullptr) languages.push_back(subject.language);
    }
    require_operators(options_.restriction, languages);
    for (const Language* language : languages) require_target(options_, *language);
    for (const Result& result : last.properties) {
      if (result.counterexample && result.counterexample->program)
        last_.emplace(result.name, *result.counterexample->program);
    }
    std::ranges::stable_partition(subjects_,
                                  [&](const Subject& subject) { return last_.contains(subject.name); });
    if (!options_.restriction.focus.empty() && options_.exhaustive > 0)
      throw Abort("--focus is for random programs, and refuses --exhaustive");
    for (const Language* language :
         options_.restriction.focus.empty() ? std::vector<const Language*>() : languages)
      Focus(*language, Generator({&language->signature}, {}), options_.restriction.focus);
  }

  Report run() {
    const std::optional<double> seconds = options_.time ? std::optional(options_.time->count()) : std::nullopt;
    const std::optional<Nat>& most = options_.restriction.max_number;
    Report report{
        LOCKSTEP_VERSION,
        plan_.seed,
        {options_.operands, options_.tests, seconds, options_.size, options_.exhaustive, options_.fault,
         options_.against, options_.exec, options_.restriction.without, most ? most->to_string() : "",
         options_.keep_going, options_.restriction.focus, options_.target},
        options_.shard.value_or(Shard()),
        false,
        {}};
    report.add_definitions(call_);
    if (!options_.save.empty()) read_saved_cases();
    if (Against* against = supervisor_.against()) {
      for (const Subject& subject : subjects_) against->engine().speaks(*subject.language);
    }
    say(table_head(report));
    for (const Subject& subject : subjects_) say(table_row(report.properties.emplace_back(test(subject))));
    report.interrupted = interrupted();
    return report;
  }

 private:
  void say(const std::string& text) const {
    if (options_.json) return;
    print(text);
    flush();
  }

  /// A case belongs to the property that it names, if that is selected, and else to its language's first.
  void read_saved_cases() {
    require_folder(options_.save);
    for (const std::string& path : find_cases(call_, {options_.save})) {
      if (find_language(call_.catalogue, path, {}) == nullptr && origin_for(call_, path)) continue;
      if (std::error_code ignored;
          find_language(call_.catalogue, path, {}) == nullptr && std::filesystem::exists(path, ignored)) {
        pass_over(path, "its extension names no language");
        continue;
      }
      const Language& language = language_of(call_.catalogue, path, {});
      CaseFile file(path, read_file(path));
      const std::optional<Subject> named = file.subject(call_.catalogue, language);
      auto owner = named ? std::ranges::find(subjects_, named->name, &Subject::name) : subjects_.end();
      if (owner == subjects_.end()) owner = std::ranges::find(subjects_, &language, &Subject::language);
      if (owner == subjects_.end()) continue;
      if (!file.known.empty()) accepted_[&language].push_back(file);
      saved_[owner->name].push_back(std::move(file));
    }
  }

  std::string command(std::string_view name, const std::string& operand) const {
    std::string text = fmt::format("{} {} {}", shell_word(call_.program), name, shell_word(operand));
    text += define_flags(call_);
    if (!options_.fault.empty()) text += " --fault " + options_.fault;
    if (!options_.against.empty()) text += " --against " + shell_word(options_.against);
    if (!options_.exec.empty()) text += " --exec " + shell_word(options_.exec);
    if (!options_.target.empty()) text += " --as " + options_.target;
    if (options_.timeout) text += fmt::format(" --timeout {:g}s", options_.timeout->count());
    return text;
  }

  /// Known bugs steer the cases, so a later one is found again only with the earlier ones.
  std::string replay_command(const Subject& subject, std::uint64_t index, bool after_saved,
                             bool after_found) const {
    const Restriction& restriction = plan_.restriction;
    std::string text =
        command("check", subject.name) + fmt::format(" --seed {} --tests {}", plan_.seed, index + 1);
    if (plan_.is_sized) text += fmt::format(" --size {}", plan_.size);
    if (plan_.exhaustive > 0) text += fmt::format(" --exhaustive {}", plan_.exhaustive);
    const std::vector<const Row*> rows =
        subject.language != nullptr ? subject.language->signature.all_rows() : std::vector<const Row*>();
    for (const std::string& name : restriction.without) {
      if (std::ranges::any_of(rows, [&](const Row* row) { return row->op->name() == name; }))
        text += " --without " + shell_word(name);
    }
    for (const std::string& name : restriction.focus) text += " --focus " + shell_word(name);
    if (restriction.max_number) text += " --max-number " + restriction.max_number->to_string();
    if (after_saved) text += " --save " + shell_word(options_.save);
    return options_.keep_going && (after_saved || after_found) ? text + " --keep-going" : text;
  }

  /// The bug that the case shows in this property, if it does.
  std::optional<Bug> bug_in(const Subject& subject, const CaseFile& file) try {
    const Program program = file.program(*subject.language);
    if (!Population{&subject.language->signature, subject.property->domain}.admit(program.term)) return {};
    const Verdict verdict = supervisor_.judge(subject, program);
    if (!verdict.failed()) return {};
    return supervisor_.shrink(subject, program, verdict, {.descent_only = true}).bug;
  } catch (const Rejection&) {
    return {};
  }

  /// Notes in `result` the saved cases that fail, and in `known` the bugs that a search is to go past.
  void replay_saved_cases(const Subject& subject, Result& result, KnownBugs& known) {
    for (const CaseFile& file : saved_[subject.name]) {
      const Replay replayed = replay(call_, supervisor_, file, *subject.language);
      const std::uint64_t index = result.tests++;
      if (replayed.status == Replay::Status::known) result.known.push_back({file.name, file.known});
      const bool mended = replayed.status == Replay::Status::mended;
      if (replayed.status != Replay::Status::changed && replayed.status != Replay::Status::failed && !mended)
        continue;
      Counterexample found{.index = index,
                           .kind = "regression",
                           .description = (mended ? "a saved case has changed:\n" : "a saved case fails:\n") +
                                          std::string(trim(replayed.detail)),
                           .replay = command("regress", file.name),
                           .saved = file.name};
      if (!replayed.actual.is_rejection())
        found.program =
            Counterexample::Source::of(*subject.language, file.program(*subject.language), file.unchecked);
      result.add(std::move(found));
      if (!options_.keep_going) return;
      if (const std::optional<Bug> bug = bug_in(subject, file)) known.learn(*bug);
    }
    // One bug often breaks several properties of its language.
    for (const CaseFile& file : accepted_[subject.language]) {
      if (const std::optional<Bug> bug = bug_in(subject, file)) known.learn(*bug);
    }
  }

  /// The counterexample of the last run, if it still is one.
  std::optional<Counterexample> last_again(const Subject& subject) try {
    const auto last = last_.find(subject.name);
    if (last == last_.end()) return {};
    const Program program = case_file_of(last->second).program(*subject.language);
    if (!subject.property->admits(*subject.language, program.term)) return {};
    const Verdict verdict = supervisor_.judge(subject, program);
    if (!verdict.failed()) return {};
    Counterexample found =
        supervisor_.shrink(subject, program, verdict, {.restriction = plan_.restriction, .takes_any = true});
    if (!options_.save.empty() && found.program) found.saved = save_case(call_, subject.name, found);
    return found;
  } catch (const Rejection&) {
    return {};
  }

  /// At once, where the end of the run is far off.
  void show_early(const Subject& subject, Counterexample& found) const {
    const bool others_wait = (options_.time || options_.watch) && &subject != &subjects_.back();
    if (!options_.keep_going && !others_wait) return;
    found.is_shown = !options_.json;
    const std::string text = failure_text(plan_.seed, subject.name, found);
    options_.json ? tell(text) : say(text);
  }

  Result test(const Subject& subject) {
    const auto untested = [&](bool skipped, std::string note) {
      return Result{.name = subject.name,
                    .statement = subject.statement,
                    .skipped = skipped,
                    .cut_short = !skipped,
                    .note = std::move(note),
                    .kept_going = options_.keep_going};
    };
    if (interrupted()) return untested(false, "interrupted");
    if ((subject.language == nullptr || subject.property->instances != nullptr) && plan_.exhaustive > 0)
      return untested(true, "its cases are no programs to enumerate");
    if (Against* against = supervisor_.against();
        against != nullptr && !against->engine().speaks(*subject.language)) {
      return untested(true, "the engine lacks this language");
    }
    Result saved{.name = subject.name, .statement = subject.statement};
    KnownBugs known;
    replay_saved_cases(subject, saved, known);
    if (saved.counterexample && !options_.keep_going) return saved;
    if (std::optional<Counterexample> again = last_again(subject)) {
      show_early(subject, *again);
      if (again->bug) known.learn(*again->bug);
      saved.add(*std::move(again));
      saved.tests += 1;
      saved.note = "the last counterexample still fails";
      if (!options_.keep_going) return saved;
    }

    std::optional<std::uint64_t> first;
    const auto on_finding = [&](Counterexample& found) {
      first = first.value_or(found.index);
      found.replay =
          replay_command(subject, found.index, !known.empty() && !options_.save.empty(), found.index > *first);
      if (!options_.save.empty() && found.program) found.saved = save_case(call_, subject.name, found);
      show_early(subject, found);
    };
    const bool open_ended = options_.time || plan_.exhaustive > 0;
    Result result =
        supervisor_.test(subject, plan_,
                         {.tests = options_.tests || open_ended ? options_.tests : subject.default_tests,
                          .time = options_.time,
                          .jobs = jobs_of(options_),
                          .shard = options_.shard.value_or(Shard()),
                          .show_progress = true},
                         known, on_finding);
    const std::vector<Counterexample> fresh = result.counterexamples();
    result.counterexample = std::move(saved.counterexample);
    result.further = std::move(saved.further);
    result.known = std::move(saved.known);
    for (const Counterexample& found : fresh) result.add(found);
    if (!result.counterexample && result.note.empty() && saved.tests > 0)
      result.note = "after " + counted(saved.tests, "saved case");
    return result;
  }

  const Call& call_;
  const Options& options_;
  Plan plan_;
  Supervisor supervisor_;
  std::vector<Subject> subjects_;
  std::map<std::string, std::vector<CaseFile>> saved_;         // by property
  std::map<const Language*, std::vector<CaseFile>> accepted_;  // those with `@known`
  std::map<std::string, Counterexample::Source> last_;         // by property, under --watch
};

Report report_of(const Call& call, const Report& last) {
  if (call.options.shard && call.options.time)
    throw Abort("--shard refuses --time, because shards must test the same number of cases: give --tests");
  require_writable({call.options.junit, call.options.html});
  defer_interrupts();
  return CheckRun(call, last).run();
}

}  // namespace

Report check_after(const Call& call, const Report& last) {
  Report report = report_of(call, last);
  publish(call, report);
  return report;
}

Exit commands::check(const Call& call) { return publish(call, report_of(call, {})); }

}  // namespace lockstep::cli
