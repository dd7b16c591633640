#include "lockstep/cli/cases/replay.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <filesystem>

#include "lockstep/cli/cases/keeping.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep::cli {
namespace {

Replay compared(const Expectation& expected, Expectation actual) {
  std::string diff;
  for (const auto& [before, after] : expected.changes_to(actual))
    diff += fmt::format("- {}\n+ {}\n", abridged(before, 1'000), abridged(after, 1'000));
  return {diff.empty() ? Replay::Status::passed : Replay::Status::changed, diff, std::move(actual)};
}

Replay failed(const Verdict& verdict, const std::string& heading) {
  return {Replay::Status::failed,
          heading + verdict.explanation + "\n" + (verdict.sides.rows.empty() ? "" : describe(verdict.sides))};
}

Replay on_both_engines(const Language& language, const Program& program, const Expectation& expected,
                       const std::optional<Subject>& subject) try {
  const Comparison both(language, program);
  if (both.differs()) return failed(both.verdict(), "the engines disagree: ");
  if (both.result().outcome.kind == Outcome::Kind::stalled)
    return {Replay::Status::failed, both.result().outcome.to_string() + "\n"};
  // An instance says itself which theorem it is of.
  for (const Property& property : language.properties) {
    const bool is_due = property.instances != nullptr || (subject && subject->property->name == property.name);
    if (!is_due || !property.admits(language, program.term)) continue;
    const Subject own = Subject::of(language, property);
    const Verdict verdict = judge(own, program);
    if (verdict.failed()) return failed(verdict, own.name + " fails: ");
    if (property.derives && verdict.status == Verdict::Status::limit)
      return {Replay::Status::inconclusive, "the search exceeds the limit on its steps"};
  }
  for (const Semantics& each : language.semantics) {
    if (const Verdict verdict = Beside(language, each, program).verdict; verdict.failed())
      return failed(verdict, "the engines disagree: ");
  }
  const bool has_engine = language.has_machine() || language.has_tree() || !language.semantics.empty() ||
                          language.is_instance(program.term);
  if (both.reached_limit() && (has_engine || !subject))
    return {Replay::Status::inconclusive, both.result().outcome.to_string()};
  return has_engine ? compared(expected, Expectation::of(both.result())) : Replay{Replay::Status::passed};
} catch (const std::logic_error& thrown) {
  return {Replay::Status::failed, fmt::format("an exception {}\n", thrown.what())};
}

Replay on_other_engine(Against& against, const Language& language, const Program& program,
                       const CaseFile& file) {
  if (language.is_instance(program.term))
    return {Replay::Status::skipped, "an instance of a theorem is no program"};
  if (!against.engine().speaks(language))
    return {Replay::Status::skipped, "the engine lacks " + language.name()};
  if (file.unchecked && !Population{&language.signature}.admit(program.term))
    return {Replay::Status::skipped, "the program is not well-typed"};
  if (against.ignores_schedule(program))
    return {Replay::Status::skipped, "a command cannot be given a schedule"};
  const Trace ours = run_reference(language, program);
  if (!ours.outcome.finished()) return {Replay::Status::skipped, "the reference does not finish the program"};
  if (const char* obstacle = against.obstacle(language, program, ours.outcome))
    return {Replay::Status::skipped, obstacle};
  const Reply reply =
      against.with_second_chance([&] { return against.ask(language, program, ours.ticks); },
                                 [](const Reply& first) { return first.kind == Reply::Kind::hang; });
  if (const std::optional<Verdict> verdict = against.without_result(reply, language, program)) {
    if (verdict->failed()) return failed(*verdict, "");
    return {reply.kind == Reply::Kind::unsupported ? Replay::Status::skipped : Replay::Status::inconclusive,
            "the engine gave no result"};
  }
  Expectation expected = Expectation::of(ours);  // for what the file leaves open
  if (file.expected.ending) expected.ending = file.expected.ending;
  if (file.expected.events) expected.events = file.expected.events;
  std::erase_if(expected.events.value(), [&](const std::string& event) {
    return !against.shows(event.substr(0, event.find(' ')), reply);
  });
  Replay result = compared(expected, Expectation::of(against.trace_of(reply, ours)));
  if (result.status == Replay::Status::passed) return result;
  if (const Language::Target* target = language.target())
    result.detail += indented(trim(target->text(program)), "    ");
  if (!reply.ran.empty())
    result.detail += "the engine ran\n" + indented(abridged(trim(reply.ran), 4'000), "    ");
  return result;
}

Replay isolated(const std::function<Replay()>& body, Seconds patience, bool can_hang = true) {
  const auto as_text = [&] {
    const auto [status, detail, actual] = body();
    return json_text(
        {status, detail, actual.ending.value_or(""), actual.events.value_or(std::vector<std::string>())});
  };
  const Child::Ending ending = watched_twice(as_text, patience);
  if (ending.failure.kind == "hang" && !can_hang && !interrupted())
    return {Replay::Status::inconclusive, "limit: the check exceeds the limit of --timeout"};
  if (!ending.result)
    return interrupted() ? Replay{Replay::Status::inconclusive, "interrupted"} : failed(ending.failure, "");
  const Json sent = Json::parse(*ending.result);
  return {sent[0], sent[1], {sent[2].get<std::string>(), sent[3].get<std::vector<std::string>>()}};
}

Replay replay_as_written(const Call& call, Supervisor& supervisor, const CaseFile& file,
                         const Language& language) {
  const std::optional<Subject> subject = file.subject(call.catalogue, language);
  Program program;
  try {
    program = file.program(language);
  } catch (const Undecided& undecided) {
    return {Replay::Status::inconclusive, std::string("limit: ") + undecided.what()};
  } catch (const Rejection& rejection) {
    if (!file.expected.ending && !call.options.bless_rejections) throw file.diagnostic(rejection);
    Replay result = compared(file.expected, Expectation::of(rejection));
    const bool damaged = !file.has_program || dynamic_cast<const Unreadable*>(&rejection) != nullptr;
    if (damaged && (!file.expected.ending || result.status != Replay::Status::passed))
      throw file.diagnostic(rejection);
    if (result.status == Replay::Status::changed) result.detail += file.diagnostic(rejection).what();
    if (result.status == Replay::Status::passed && supervisor.against() != nullptr)
      return {Replay::Status::skipped, "the program is rejected"};
    return result;
  }
  if (language.target() == nullptr) require_target(call.options, language);
  if (Against* against = supervisor.against()) return on_other_engine(*against, language, program, file);
  // A case may ask for far more fuel than a generated one has.
  constexpr double slow_ticks_a_second = 1e6;
  const Seconds for_fuel(
      call.options.timeout ? 0 : std::min(static_cast<double>(file.budget.fuel) / slow_ticks_a_second, 1e6));
  return isolated([&] { return on_both_engines(language, program, file.expected, subject); },
                  supervisor.patience() + for_fuel, supervisor.can_hang(&language));
}

}  // namespace

Replay replay(const Call& call, Supervisor& supervisor, const CaseFile& file, const Language& language) {
  Replay result = replay_as_written(call, supervisor, file, language);
  // What is known of an outside engine says nothing of ours.
  const bool of_another = supervisor.against() == nullptr && file.property.ends_with("against") &&
                          !file.subject(call.catalogue, language);
  if (file.known.empty() || of_another) return result;
  if (result.status == Replay::Status::changed || result.status == Replay::Status::failed)
    return {Replay::Status::known, file.known};
  if (result.status != Replay::Status::passed) return result;
  return {Replay::Status::mended, fmt::format("- @known {}\nit passes now\n", file.known), result.actual};
}

Expectation right_result(const Call& call, const Counterexample::Source& source) {
  const Language& language = call.reference.language(source.language);
  const CaseFile file = case_file_of(source);
  try {
    const Program program = file.program(language);
    const auto run = [&] {
      silence_errors();
      return on_both_engines(language, program, {}, {});
    };
    const Replay result = isolated(run, call.options.timeout.value_or(default_patience));
    return result.status == Replay::Status::passed ? result.actual : Expectation();
  } catch (const Rejection& rejection) {
    // Only an instance of a theorem takes several lines. That it cannot be read is never what is right.
    return source.text.find('\n') == std::string::npos ? Expectation::of(rejection) : Expectation();
  }
}

std::string save_case(const Call& call, std::string_view property, const Counterexample& counterexample) {
  const Counterexample::Source& source = counterexample.program.value();
  std::string identity = fmt::format("{} {}", fmt::join(source.input, ","), source.text);
  for (const std::string& n : source.schedule.value_or(std::vector<std::string>())) identity += " " + n;
  const std::string name = fmt::format("{}-{:08x}.{}", property.substr(property.find('/') + 1),
                                       Random::for_case(0, identity, 0).word() >> 32U, source.language);
  const std::filesystem::path path = folder_for_cases(call, source.language) / name;
  const std::string comment = counterexample.description.substr(0, counterexample.description.find('\n'));
  if (!exists(path))
    write_file(path, case_text(fmt::format("{} failed: {}", property, comment), property, source,
                               right_result(call, source)));
  return path;
}

}  // namespace lockstep::cli
