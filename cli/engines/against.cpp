#include "lockstep/cli/engines/against.hpp"

#include "lockstep/cli/engines/symptom.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::cli {
namespace {

/// Ticks are not compared, so an engine that counts them in its own way gets ample fuel.
Request request_for(const Language& language, Program program, std::uint64_t ticks) {
  program.budget.fuel = std::max(program.budget.fuel, far_more_fuel(ticks));
  try {
    return {&language, std::move(program)};
  } catch (const std::invalid_argument& unwritten) {  // which is no fault of the engine
    throw Abort(unwritten.what());
  }
}

}  // namespace

Against::Against(const Options& options)
    : only_prints_(!options.exec.empty()),
      has_target_(!options.target.empty()),
      engine_(options),
      property_{"against",
                only_prints_ ? "The command prints the output and the value of both of our engines."
                             : "The other engine has the outcome, the input and the output of both of ours.",
                [this](const Language& language, const Program& program) { return check(language, program); },
                only_prints_ ? 2'000U : 25'000U} {}

Trial::Announce Against::pipeline(const Language& language) {
  if (only_prints_) return {};
  return [this, &language](std::span<const Program> programs) {
    std::vector<Request> requests;
    const Probe::Hits hits = Probe::hits;  // each is run again when it is checked
    for (const Program& program : programs) {
      const Trace ours = run_reference(language, program);
      if (ours.outcome.finished() && obstacle(language, program, ours.outcome) == nullptr)
        requests.push_back(request_for(language, program, ours.ticks));
    }
    Probe::hits = hits;
    engine_.announce(requests);
  };
}

const char* Against::obstacle(const Language& language, const Program& program, const Outcome& ours) const {
  if ((only_prints_ || language.sends_only_values) && ours.kind != Outcome::Kind::value)
    return "the program does not end in a value";
  return Restriction{.max_number = language.largest_sent}.admits(language, program)
             ? nullptr
             : "the program has a larger number than `send` allows";
}

bool Against::shows(std::string_view event, const Reply& reply) const {
  // A text may have its tape inside, and then the engine cannot see it being read.
  if (event == events::input.name)
    return !only_prints_ &&
           (!has_target_ || std::ranges::count(reply.trace.events, &events::input, &Event::kind) > 0);
  return event == events::output.name ||
         (!events::is_of_the_store(event) &&
          std::ranges::find(reply.other_events, event, &Reply::OtherEvent::kind) != reply.other_events.end());
}

Trace Against::shown(Trace trace, const Reply& reply) const {
  std::erase_if(trace.events, [&](const Event& event) { return !shows(event.kind->name, reply); });
  return trace;
}

Trace Against::trace_of(const Reply& reply, const Trace& ours) const {
  std::map<std::string_view, const EventKind*> kinds;
  for (const Event& event : ours.events) kinds.emplace(event.kind->name, event.kind);
  std::erase_if(kinds, [&](const auto& kind) { return !shows(kind.first, reply); });
  Trace theirs{{}, reply.trace.outcome};
  std::size_t copied = 0;
  const auto copy_until = [&](std::size_t end) {
    for (; copied < end; ++copied) theirs.events.push_back(reply.trace.events[copied]);
  };
  for (const auto& [name, value, after] : reply.other_events) {
    copy_until(after);
    if (const auto kind = kinds.find(name); kind != kinds.end()) theirs.record(*kind->second, value);
  }
  copy_until(reply.trace.events.size());
  return theirs;
}

Reply Against::ask(const Language& language, const Program& program, std::uint64_t ticks) {
  return engine_.ask(request_for(language, program, ticks));
}

std::optional<Verdict> Against::without_result(const Reply& reply, const Language& language,
                                               const Program& program) const {
  if (interrupted()) return Verdict::vacuous();
  const auto failure = [&](const std::string& explanation, const char* kind, const std::string& ending,
                           std::string_view message) {
    Verdict verdict = Verdict::failure(explanation, kind);
    verdict.symptom = symptom_of(ending, gist_of(message, language, program), engine_.chatter());
    verdict.presumed = reply.presumed;
    verdict.ran = reply.ran;
    return verdict;
  };
  switch (reply.kind) {
    case Reply::Kind::crash:
      return failure("the engine crashes: it " + reply.account(), "crash", reply.detail, reply.errors);
    case Reply::Kind::hang: return failure("the engine hangs: it " + reply.account(), "hang", "no answer", "");
    case Reply::Kind::unnatural:
      return failure("the engine has the event `" + reply.detail + "`, which holds no natural", "mismatch",
                     "result", "");
    case Reply::Kind::rejected:
      return failure("the engine rejects this well-typed program: " + reply.detail, "rejection", "rejected",
                     reply.detail);
    case Reply::Kind::unsupported: return Verdict::vacuous();
    default:
      return reply.trace.outcome.kind == Outcome::Kind::limit ? std::optional(Verdict{Verdict::Status::limit})
                                                              : std::nullopt;
  }
}

Verdict Against::check(const Language& language, Program program) {
  if (ignores_schedule(program)) program.input = program.input.scheduled({});
  const Trace whole = run_reference(language, program);
  if (!whole.outcome.finished()) return Verdict::after(whole.outcome, whole.ticks);
  if (obstacle(language, program, whole.outcome) != nullptr) return Verdict::vacuous();
  const Reply reply = ask(language, program, whole.ticks);
  if (std::optional<Verdict> verdict = without_result(reply, language, program)) return *std::move(verdict);
  const Trace reference = shown(whole, reply);
  const Trace theirs = trace_of(reply, reference);

  // The machine too, so that a change to either shows against an older build.
  program.budget.fuel = far_more_fuel(whole.ticks);
  const Trace machine =
      language.has_machine() && language.has_tree() ? shown(run_machine(language, program), reply) : reference;
  for (const auto& [name, ours] : {std::pair("tree", &reference), std::pair("machine", &machine)}) {
    if (ours->outcome.kind == Outcome::Kind::limit || agree(*ours, theirs, Strictness::events)) continue;
    const bool we_agree = agree(machine, reference, Strictness::events);
    Verdict verdict =
        mismatch(side_by_side(we_agree ? "reference" : name, *ours, "engine", theirs, Strictness::events));
    verdict.symptom = character_of(*ours, theirs);
    verdict.ran = reply.ran;
    return verdict;
  }
  return Verdict::after(whole.outcome, whole.ticks);
}

}  // namespace lockstep::cli
