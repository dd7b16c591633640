// The link to an engine that speaks the protocol.
#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "lockstep/cli/engines/link.hpp"
#include "lockstep/cli/system/lines.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

class ServerLink final : public Link {
 public:
  explicit ServerLink(std::string command) : command_(std::move(command)) {}

  // All go out at once, so that it need not wait for us. Each reply is read when it is asked for.
  void announce(const std::vector<Request>& requests) override {
    forget_queue();
    if (answers_once_) return;
    for (const Request& request : requests) queue_.push_back({request.fields, send(request.fields)});
  }

  Reply ask(const Request& request, Seconds patience) override {
    if (std::ranges::count(queue_, request.fields, &Sent::fields) == 0) {
      forget_queue();
      return ask_alone(request.fields, patience);
    }
    for (;;) {
      if (!queue_.front().reply) collect_next(patience);
      Sent next = std::move(queue_.front());
      queue_.pop_front();
      if (next.fields == request.fields) return std::move(next.reply).value();
    }
  }

  void stop() override {
    process_.reset();
    queue_.clear();
  }

  void greet_with(const Request& trivial, Seconds start_up) override {
    greeting_ = trivial.fields;
    start_up_ = start_up;
  }

  std::string why_silent(const Request& trivial) override {
    constexpr std::size_t fills_any_buffer = 4'000;
    if (!answers(trivial, 1, true)) return {};
    if (answers(trivial, fills_any_buffer, false))
      return "holds its replies back: it must flush each reply, and read its input a line at a time";
    return "answers only when its input ends: it must answer each line before it reads on";
  }

 private:
  struct Sent {
    std::string fields;
    std::uint64_t id;
    std::optional<Reply> reply{};
  };

  bool answers(const Request& trivial, std::size_t requests, bool then_ends) const {
    Subprocess once(command_);
    for (std::size_t id = 0; id < requests; ++id) once.send(request_line(id, trivial.fields));
    if (then_ends) once.finish_input();
    for (const Stopwatch clock;
         clock.elapsed() < Seconds(2) && !interrupted() && once.output().empty() && once.exchange();) {
    }
    return once.output().starts_with('{');
  }

  void forget_queue() {
    if (!queue_.empty() && !queue_.back().reply) process_.reset();
    queue_.clear();
  }

  void spawn() {
    process_.emplace(command_);
    lines_ = {};
    answered_ = 0;
  }

  /// It is greeted first, so that no program is blamed for a slow start, or for what it says as it starts.
  void start() {
    spawn();
    if (greeting_.empty() || answers_once_) return;
    if (receive(send(greeting_), greeting_, start_up_).is_violent()) spawn();
  }

  std::uint64_t send(const std::string& fields) {
    if (!process_) start();
    process_->send(request_line(next_id_, fields));
    return next_id_++;
  }

  Reply ask_alone(const std::string& fields, Seconds patience) {
    if (!process_) start();
    process_->forget_errors();
    Reply reply = receive(send(fields), fields, patience);
    if (reply.kind != Reply::Kind::crash || reply.detail != describe_ending(0) || answered_ == 0) return reply;
    // It has answered, and left in peace. That is no fault of this program, if a new process answers it.
    const bool left_at_once = answered_ == 1;
    spawn();
    reply = receive(send(fields), fields, patience);
    answers_once_ = answers_once_ || (left_at_once && !reply.is_violent());
    return reply;
  }

  /// Gets the reply to the head of the queue.
  void collect_next(Seconds patience) {
    Sent& head = queue_.front();
    const Reply blamed = receive(head.id, head.fields, patience);
    head.reply = blamed;
    if (!blamed.is_violent() || (queue_.size() == 1 && blamed.kind == Reply::Kind::hang)) return;
    // It may have read ahead, so any unanswered request may be the cause. Each is sent alone.
    for (auto next = queue_.begin(); next != queue_.end(); ++next) {
      next->reply = ask_alone(next->fields, patience);
      if (next->reply->is_violent()) {
        queue_.erase(next + 1, queue_.end());
        return;
      }
      Watchdog::beat();
    }
    // None is. A crash has still happened, and will turn out to be flaky; but a silence may be the machine's.
    if (blamed.kind == Reply::Kind::crash && blamed.detail != describe_ending(0)) head.reply = blamed;
  }

  Reply receive(std::uint64_t id, std::string_view fields, Seconds patience) {
    const Seconds allowed = patience + (answered_ == 0 && fields != greeting_ ? start_up_ : Seconds(0));
    const Stopwatch clock;
    for (bool late = false;;) {
      if (const std::optional<std::string> line = lines_.next(process_->output())) {
        try {
          Reply reply = read_reply(*line, id);
          reply.errors = process_->errors();
          reply.seconds = clock.elapsed().count();
          ++answered_;
          return reply;
        } catch (const std::invalid_argument& wrong) {
          refuse(id, fields, *line, wrong.what());
        }
      }
      if (lines_.overflows())
        refuse(id, fields, process_->output(),
               fmt::format("it exceeds the limit of {} MiB", limits::input_bytes / limits::mebibyte));
      const bool silent = late || interrupted();
      late = clock.elapsed() > allowed;  // it gets one more look, in case it was we who were held up
      if (!silent && process_->exchange()) continue;
      Reply reply = given_up(*process_, silent ? Reply::Kind::hang : Reply::Kind::crash, patience);
      reply.seconds = clock.elapsed().count();
      process_.reset();
      return reply;
    }
  }

  [[noreturn]] void refuse(std::uint64_t id, std::string_view fields, std::string_view line,
                           std::string_view cause) {
    std::string message = fmt::format(
        "the engine `{}` wrote a line that is no reply: {}\nthe request:\n{}the line:\n{}", command_, cause,
        indented(abridged(request_line(id, fields), 1'000), "  "), indented(abridged(line, 300), "  "));
    process_->stop();
    if (!trim(process_->errors()).empty())
      message += "its standard error:\n" + indented(process_->errors(), "  ");
    stop();
    throw Abort(message);
  }

  std::string command_;
  std::string greeting_;
  Seconds start_up_{0};
  bool answers_once_ = false;  // it exits after each reply, so it is not greeted
  std::optional<Subprocess> process_;
  std::uint64_t answered_ = 0;  // by this process, or the last one
  Lines lines_;
  std::uint64_t next_id_ = 1;
  std::deque<Sent> queue_;
};

}  // namespace

std::unique_ptr<Link> link_to_server(const std::string& command) {
  return std::make_unique<ServerLink>(command);
}

}  // namespace lockstep::cli
