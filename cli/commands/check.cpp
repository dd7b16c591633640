// lockstep check: tests properties on saved and on generated cases.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/cases/replay.hpp"
#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

std::vector<Subject> subjects_against(const Call& call, const Against& against) {
  std::vector<const Language*> selected;
  for (const std::string& selector : call.options.operands) {
    const std::string name = selector.substr(0, selector.find('/'));
    selected.push_back(&call.catalogue.language(name));
    if (selector != name && selector != name + "/against") {
      throw Abort(
          fmt::format("under --against, {0} has the one property {0}/against, and not `{1}`", name, selector));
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
  explicit CheckRun(const Call& call)
      : call_(call),
        options_(call.options),
        plan_{seed_of(options_), options_.size, options_.exhaustive},
        supervisor_(options_),
        subjects_(supervisor_.against() != nullptr ? subjects_against(call, *supervisor_.against())
                                                   : call.catalogue.select(options_.operands)) {}

  Report run() {
    const std::optional<double> seconds = options_.time ? std::optional(options_.time->count()) : std::nullopt;
    Report report{LOCKSTEP_VERSION,
                  plan_.seed,
                  {options_.operands, options_.tests, seconds, options_.size, options_.exhaustive,
                   options_.fault, options_.against},
                  options_.shard.value_or(Shard()),
                  false,
                  {}};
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
    for (const std::string& path : find_cases(call_.catalogue, {options_.save})) {
      const Language& language = language_of(call_.catalogue, path, {});
      CaseFile file(path, read_file(path));
      const std::optional<Subject> named = file.subject(call_.catalogue, language);
      auto owner = named ? std::ranges::find(subjects_, named->name, &Subject::name) : subjects_.end();
      if (owner == subjects_.end()) owner = std::ranges::find(subjects_, &language, &Subject::language);
      if (owner != subjects_.end()) saved_[owner->name].push_back(std::move(file));
    }
  }

  std::string command(std::string_view name, const std::string& operand) const {
    std::string text = fmt::format("{} {} {}", shell_word(call_.program), name, shell_word(operand));
    if (!options_.fault.empty()) text += " --fault " + options_.fault;
    if (!options_.against.empty()) text += " --against " + shell_word(options_.against);
    if (options_.timeout) text += fmt::format(" --timeout {:g}s", options_.timeout->count());
    return text;
  }

  std::string replay_command(const Subject& subject, std::uint64_t index) const {
    std::string text =
        command("check", subject.name) + fmt::format(" --seed {} --tests {}", plan_.seed, index + 1);
    if (plan_.size != Generator::default_size) text += fmt::format(" --size {}", plan_.size);
    return plan_.exhaustive > 0 ? text + fmt::format(" --exhaustive {}", plan_.exhaustive) : text;
  }

  std::optional<Counterexample> first_failing_saved_case(const Subject& subject) {
    for (std::uint64_t index = 0; const CaseFile& file : saved_[subject.name]) {
      const Replay result = replay(call_, supervisor_, file, *subject.language);
      if (result.status != Replay::Status::changed && result.status != Replay::Status::failed) {
        ++index;
        continue;
      }
      Counterexample found{.index = index,
                           .kind = "regression",
                           .description = "a saved case fails:\n" + std::string(trim(result.detail)),
                           .replay = command("regress", file.name),
                           .saved = file.name};
      if (!result.actual.is_rejection())
        found.program =
            Counterexample::Source::of(*subject.language, file.program(*subject.language), file.unchecked);
      return found;
    }
    return {};
  }

  Result test(const Subject& subject) {
    const auto untested = [&](bool skipped, std::string note) {
      return Result{.name = subject.name,
                    .statement = subject.statement,
                    .skipped = skipped,
                    .cut_short = !skipped,
                    .note = std::move(note)};
    };
    if (interrupted()) return untested(false, "interrupted");
    if (subject.language == nullptr && plan_.exhaustive > 0)
      return untested(true, "its cases are no programs to enumerate");
    if (Against* against = supervisor_.against();
        against != nullptr && !against->engine().speaks(*subject.language)) {
      return untested(true, "the engine lacks this language");
    }
    if (std::optional<Counterexample> found = first_failing_saved_case(subject)) {
      return {.name = subject.name,
              .statement = subject.statement,
              .tests = found->index + 1,
              .counterexample = std::move(found)};
    }

    const bool open_ended = options_.time || plan_.exhaustive > 0;
    Result result =
        supervisor_.test(subject, plan_,
                         {.tests = options_.tests || open_ended ? options_.tests : subject.default_tests,
                          .time = options_.time,
                          .jobs = jobs_of(options_),
                          .shard = options_.shard.value_or(Shard()),
                          .show_progress = true});
    if (auto& found = result.counterexample) {
      found->replay = replay_command(subject, found->index);
      if (!options_.save.empty() && found->program) found->saved = save_case(call_, subject.name, *found);
    } else if (result.note.empty() && !saved_[subject.name].empty()) {
      result.note = "after " + counted(saved_[subject.name].size(), "saved case");
    }
    return result;
  }

  const Call& call_;
  const Options& options_;
  Plan plan_;
  Supervisor supervisor_;
  std::vector<Subject> subjects_;
  std::map<std::string, std::vector<CaseFile>> saved_;  // by property
};

}  // namespace

Exit commands::check(const Call& call) {
  if (call.options.shard && call.options.time)
    throw Abort("--shard refuses --time, because shards must test the same number of cases: give --tests");
  require_writable({call.options.junit, call.options.html});
  defer_interrupts();
  const Report report = CheckRun(call).run();
  return publish(call, report);
}

}  // namespace lockstep::cli
