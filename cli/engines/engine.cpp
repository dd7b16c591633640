#include "lockstep/cli/engines/engine.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/cli/system/signals.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

constexpr Seconds default_timeout{2};
constexpr Seconds time_to_start{5};

bool is_violent(const Reply& reply) {
  return reply.kind == Reply::Kind::crash || reply.kind == Reply::Kind::hang;
}

}  // namespace

Engine::Engine(const Options& options)
    : command_(options.against), timeout_(options.timeout.value_or(default_timeout)) {
  outlive_descendants();
}

std::uint64_t Engine::send(const std::string& request) {
  if (!process_) {
    process_.emplace(command_);
    lines_ = {};
    starting_ = true;
  }
  process_->send(request_line(next_id_, request));
  return next_id_++;
}

void Engine::refuse(std::uint64_t id, std::string_view request, std::string_view line, std::string_view cause) {
  std::string message = fmt::format(
      "the engine `{}` wrote a line that is no reply: {}\nthe request:\n{}the line:\n{}", command_, cause,
      indented(abridged(request_line(id, request), 1'000), "  "), indented(abridged(line, 300), "  "));
  process_->stop();
  if (!trim(process_->errors()).empty())
    message += "its standard error:\n" + indented(process_->errors(), "  ");
  process_.reset();
  throw Abort(message);
}

Reply Engine::give_up(Reply::Kind kind, Seconds patience) {
  const int status = process_->stop();
  std::string account = kind == Reply::Kind::crash
                            ? describe_ending(status) + " before it answered"
                            : fmt::format("gave no answer within {:g}s", patience.count());
  const std::string_view errors = trim(process_->errors());
  if (!errors.empty()) account += "\nits standard error:\n" + indented(errors, "  ");
  process_.reset();
  return {kind, {}, std::string(trim(account))};
}

Reply Engine::receive(std::uint64_t id, std::string_view request, Seconds patience) {
  const Seconds allowed = patience + (starting_ ? 3 * start_up_ : Seconds(0));
  const Stopwatch clock;
  for (bool late = false;;) {
    if (const std::optional<std::string> line = lines_.next(process_->output())) {
      if (!std::exchange(starting_, false)) slowest_ = std::max(slowest_, clock.elapsed());
      try {
        return read_reply(*line, id);
      } catch (const std::invalid_argument& wrong) {
        refuse(id, request, *line, wrong.what());
      }
    }
    if (lines_.overflows())
      refuse(id, request, process_->output(),
             fmt::format("it exceeds the limit of {} MiB", limits::input_bytes / limits::mebibyte));
    if (late || interrupted()) return give_up(Reply::Kind::hang, patience);
    late = clock.elapsed() > allowed;  // it gets one more look, in case it was we who were held up
    if (!process_->exchange()) return give_up(Reply::Kind::crash, patience);
  }
}

bool Engine::answers_only_at_the_end(const std::string& request) {
  Subprocess once(command_);
  once.send(request_line(0, request));
  once.finish_input();
  for (const Stopwatch clock; clock.elapsed() < Seconds(1) && once.output().empty() && once.exchange();) {
  }
  return once.output().starts_with('{');
}

bool Engine::speaks(const Language& language) {
  if (const auto known = languages_.find(language.name()); known != languages_.end()) return known->second;
  // More than one, so that an engine that fails on just the first gets a counterexample.
  Enumerator trivial({&language.signature}, 2);
  Reply reply;
  std::string request;
  for (int tried = 0; tried < 3 && reply.kind != Reply::Kind::hang && trivial.next(); ++tried) {
    const Stopwatch clock;
    request = request_fields(language, trivial.program());
    reply = receive(send(request), request, std::max(timeout_, time_to_start));
    start_up_ = std::max(start_up_, clock.elapsed());
    if (!is_violent(reply) || interrupted())
      return languages_[language.name()] = reply.kind != Reply::Kind::unsupported;
  }
  if (!is_violent(reply)) return true;  // the language has no trivial program
  if (reply.kind == Reply::Kind::hang && answers_only_at_the_end(request)) {
    throw Abort(
        fmt::format("the engine `{}` answers only when its input ends: it must flush each reply", command_));
  }
  const bool runs = std::ranges::any_of(languages_, [](const auto& known) { return known.second; });
  throw Abort(fmt::format("the engine `{}` {}: given a trivial {} program, it {}", command_,
                          runs ? "must answer `unsupported` for a language that it lacks" : "will not start",
                          language.name(), reply.detail));
}

void Engine::prefetch(const std::vector<std::string>& requests) {
  prefetched_.clear();
  const std::uint64_t first_id = next_id_;
  for (const std::string& request : requests) send(request);
  std::size_t next = 0;
  for (; next < requests.size() && (next == 0 || !is_violent(prefetched_.back().second)); ++next) {
    prefetched_.emplace_back(requests[next], receive(first_id + next, requests[next], timeout_));
  }
  if (prefetched_.empty() || !is_violent(prefetched_.back().second)) return;

  // It may have read ahead, so any unanswered request may be the cause. If none is, when it is sent alone,
  // the first keeps the blame, and will turn out to be flaky.
  const auto blamed = prefetched_.back();
  prefetched_.pop_back();
  for (std::size_t i = next - 1; i < requests.size() && !interrupted(); ++i) {
    if (is_violent(
            prefetched_.emplace_back(requests[i], receive(send(requests[i]), requests[i], timeout_)).second))
      return;
  }
  prefetched_.resize(next - 1);
  prefetched_.push_back(blamed);
}

Reply Engine::ask(const std::string& request) {
  if (!prefetched_.empty() && prefetched_.front().first == request) {
    Reply reply = std::move(prefetched_.front().second);
    prefetched_.pop_front();
    return reply;
  }
  if (process_) process_->forget_errors();
  return haste_ ? ask_in_haste(request, *haste_) : receive(send(request), request, timeout_);
}

Reply Engine::ask_in_haste(const std::string& request, Haste& haste) {
  const bool hasty = haste.patience && !haste.cut_off.contains(request);
  const Stopwatch clock;
  Reply reply{Reply::Kind::unsupported};
  try {
    reply = receive(send(request), request, hasty ? *haste.patience : timeout_);
  } catch (const Abort&) {  // NOLINT(bugprone-empty-catch): a garbled reply must not cost us the counterexample
  }
  if (!haste.patience) {
    const Seconds usual =
        is_violent(reply) ? std::max(Seconds(0.1), start_up_) : std::max(Seconds(0.25), 3 * clock.elapsed());
    haste.patience = std::min(timeout_, std::max(usual, 10 * slowest_));
    if (reply.kind == Reply::Kind::crash && clock.elapsed() > *haste.patience + start_up_)
      haste.slow_ending = reply.kind;
  }
  if (reply.kind == Reply::Kind::hang) haste.cut_off.insert(request);
  if (reply.kind == Reply::Kind::hang && hasty) reply.kind = haste.slow_ending;
  return reply;
}

}  // namespace lockstep::cli
