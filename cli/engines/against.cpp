#include "lockstep/cli/engines/against.hpp"

#include "lockstep/cli/system/signals.hpp"
#include "lockstep/properties/theorems/comparison.hpp"

namespace lockstep::cli {
namespace {

/// Ticks are not compared, so an engine that counts them in its own way gets ample fuel.
std::string request_for(const Language& language, Program program, std::uint64_t ticks) {
  program.budget.fuel = std::max(program.budget.fuel, far_more_fuel(ticks));
  return request_fields(language, program);
}

Trace io_only(Trace trace) {
  std::erase_if(trace.events, [](const Event& event) { return !event.is_io(); });
  return trace;
}

}  // namespace

Against::Against(const Options& options)
    : engine_(options),
      property_{"against", "The other engine has the outcome, the input and the output of both of ours.",
                [this](const Language& language, const Program& program) { return check(language, program); },
                25'000} {}

Trial::Announce Against::pipeline(const Language& language) {
  return [this, &language](std::span<const Program> programs) {
    std::vector<std::string> requests;
    for (const Program& program : programs) {
      const Trace tree = run_tree(language, program);
      if (tree.outcome.finished()) requests.push_back(request_for(language, program, tree.ticks));
    }
    engine_.prefetch(requests);
  };
}

Reply Against::ask(const Language& language, const Program& program, std::uint64_t ticks) {
  return engine_.ask(request_for(language, program, ticks));
}

std::optional<Verdict> Against::without_result(const Reply& reply) {
  if (interrupted()) return Verdict::vacuous();
  switch (reply.kind) {
    case Reply::Kind::crash: return Verdict::failure("the engine crashes: it " + reply.detail, "crash");
    case Reply::Kind::hang: return Verdict::failure("the engine hangs: it " + reply.detail, "hang");
    case Reply::Kind::unnatural:
      return Verdict::failure("the engine has the event `" + reply.detail + "`, which holds no natural");
    case Reply::Kind::rejected:
      return Verdict::failure("the engine rejects this well-typed program: " + reply.detail, "rejection");
    case Reply::Kind::unsupported: return Verdict::vacuous();
    default:
      return reply.trace.outcome.kind == Outcome::Kind::limit ? std::optional(Verdict{Verdict::Status::limit})
                                                              : std::nullopt;
  }
}

Verdict Against::check(const Language& language, const Program& program) {
  const Trace tree = io_only(run_tree(language, program));
  if (!tree.outcome.finished()) return Verdict::after(tree.outcome, tree.ticks);
  const Reply reply = ask(language, program, tree.ticks);
  if (std::optional<Verdict> verdict = without_result(reply)) return *std::move(verdict);

  // The machine too, so that a change to either shows against an older build.
  Program longer = program;
  longer.budget.fuel = far_more_fuel(tree.ticks);
  const Trace machine = io_only(run_machine(language, longer));
  for (const auto& [name, ours] : {std::pair("tree", &tree), std::pair("machine", &machine)}) {
    if (ours->outcome.kind == Outcome::Kind::limit || agree(*ours, reply.trace, Strictness::events)) continue;
    const bool we_agree = agree(machine, tree, Strictness::events);
    return mismatch(
        side_by_side(we_agree ? "reference" : name, *ours, "engine", reply.trace, Strictness::events));
  }
  return Verdict::after(tree.outcome, tree.ticks);
}

}  // namespace lockstep::cli
