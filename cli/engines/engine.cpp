#include "lockstep/cli/engines/engine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/engines/symptom.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"

namespace lockstep::cli {
namespace {

constexpr Seconds default_timeout{2};
constexpr Seconds time_to_start{5};

}  // namespace

Engine::Engine(const Options& options)
    : command_(options.exec.empty() ? options.against : options.exec),
      link_(options.exec.empty() ? link_to_server(command_) : link_to_tool(command_)),
      timeout_(options.timeout.value_or(default_timeout)),
      restriction_(options.target.empty() ? Restriction() : options.restriction) {
  outlive_descendants();
}

bool Engine::speaks(const Language& language) {
  if (const auto known = languages_.find(language.name()); known != languages_.end()) return known->second;
  // More than one, so that an engine that fails on just the first gets a counterexample.
  Enumerator trivial({&language.signature, Domain::well_typed, restriction_.operators(language.signature)}, 2);
  std::optional<Request> request;
  Reply reply;
  for (int tried = 0; tried < 3 && reply.kind != Reply::Kind::hang && trivial.next(); ++tried) {
    request = Request{&language, trivial.program()};
    reply = link_->ask(*request, std::max(timeout_, time_to_start));
    if (!reply.is_violent() || interrupted()) return languages_[language.name()] = measure(*request, reply);
  }
  if (request) refuse_to_start(*request, reply);
  return true;  // the language has no trivial program
}

bool Engine::measure(const Request& trivial, const Reply& first) {
  if (first.kind == Reply::Kind::unsupported) return false;
  const Seconds start_up = std::max({timeout_, time_to_start, Seconds(3 * first.seconds)});
  link_->greet_with(trivial, start_up);
  const Reply second = link_->ask(trivial, start_up);
  if (second.is_violent()) return true;
  pace_ = std::max(pace_, Seconds(second.seconds));
  slowest_ = std::max(slowest_, pace_);
  for (const std::string& line :
       gist_of(first.errors + "\n" + second.errors, *trivial.language, trivial.program))
    chatter_.insert(line);
  return true;
}

void Engine::refuse_to_start(const Request& trivial, const Reply& reply) {
  const bool silent = reply.kind == Reply::Kind::hang;
  if (const std::string cause = silent ? link_->why_silent(trivial) : ""; !cause.empty())
    throw Abort(fmt::format("the engine `{}` {}", command_, cause));
  const bool runs = std::ranges::any_of(languages_, [](const auto& known) { return known.second; });
  throw Abort(fmt::format("the engine `{}` {}: given a trivial {} program, it {}{}", command_,
                          runs ? "must answer `unsupported` for a language that it lacks" : "will not start",
                          trivial.language->name(), reply.account(),
                          silent ? "\nif it only needs longer, give it more with --timeout" : ""));
}

Reply Engine::ask(const Request& request) {
  if (task_ == Task::testing) return link_->ask(request, (patient_ ? ample(timeout_) : timeout_) + pace_);
  try {
    if (task_ == Task::shrinking) return ask_in_haste(request);
    link_->stop();  // with whatever the earlier programs left behind in it
    return failure_ = link_->ask(request, ample(timeout_));
  } catch (const Abort&) {  // a garbled reply must not cost us the counterexample
    return {Reply::Kind::unsupported};
  }
}

Reply Engine::ask_in_haste(const Request& request) {
  const Seconds usual = failure_.is_violent() ? Seconds(0.1) : Seconds(std::max(0.15, 3 * failure_.seconds));
  const Seconds patience = std::min(timeout_, std::max(usual, 10 * slowest_)) + pace_;
  Reply reply = link_->ask(request, patience);
  if (!reply.is_violent())
    slowest_ = std::max(slowest_, std::min(Seconds(reply.seconds), 3 * pace_ + Seconds(0.01)));
  if (reply.kind != Reply::Kind::hang) return reply;
  // If the failure is a slow crash, such as a stack that overflows, then that is where this was heading.
  if (failure_.kind == Reply::Kind::crash && Seconds(2 * failure_.seconds) > patience) reply = failure_;
  reply.presumed = true;
  return reply;
}

}  // namespace lockstep::cli
