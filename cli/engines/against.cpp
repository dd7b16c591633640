#include "lockstep/cli/engines/against.hpp"

#include "lockstep/cli/engines/symptom.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::cli {
namespace {

/// Ticks are not compared, so an engine that counts them in its own way gets ample fuel.
Request request_for(const Language& language, Program program, std::uint64_t ticks) {
  program.budget.fuel = std::max(program.budget.fuel, far_more_fuel(ticks));
  return {&language, std::move(program)};
}

}  // namespace

Against::Against(const Options& options)
    : only_prints_(!options.exec.empty()),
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
    for (const Program& program : programs) {
      const Trace tree = run_tree(language, program);
      if (can_send(tree.outcome)) requests.push_back(request_for(language, program, tree.ticks));
    }
    engine_.announce(requests);
  };
}

bool Against::can_send(const Outcome& ours) const {
  return only_prints_ ? ours.kind == Outcome::Kind::value : ours.finished();
}

bool Against::shows(std::string_view event) const {
  return event == events::output.name || (event == events::input.name && !only_prints_);
}

Trace Against::shown(Trace trace) const {
  std::erase_if(trace.events, [&](const Event& event) { return !shows(event.kind->name); });
  return trace;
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

Verdict Against::check(const Language& language, const Program& program) {
  const Trace tree = shown(run_tree(language, program));
  if (!tree.outcome.finished()) return Verdict::after(tree.outcome, tree.ticks);
  if (!can_send(tree.outcome)) return Verdict::vacuous();
  const Reply reply = ask(language, program, tree.ticks);
  if (std::optional<Verdict> verdict = without_result(reply, language, program)) return *std::move(verdict);

  // The machine too, so that a change to either shows against an older build.
  Program longer = program;
  longer.budget.fuel = far_more_fuel(tree.ticks);
  const Trace machine = shown(run_machine(language, longer));
  for (const auto& [name, ours] : {std::pair("tree", &tree), std::pair("machine", &machine)}) {
    if (ours->outcome.kind == Outcome::Kind::limit || agree(*ours, reply.trace, Strictness::events)) continue;
    const bool we_agree = agree(machine, tree, Strictness::events);
    Verdict verdict =
        mismatch(side_by_side(we_agree ? "reference" : name, *ours, "engine", reply.trace, Strictness::events));
    verdict.symptom = character_of(*ours, reply.trace);
    return verdict;
  }
  return Verdict::after(tree.outcome, tree.ticks);
}

}  // namespace lockstep::cli
