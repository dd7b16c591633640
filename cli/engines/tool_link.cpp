// The link to a tool that takes a source file, and prints.
#include <fmt/format.h>

#include <fstream>

#include "lockstep/cli/engines/link.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/system/subprocess.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::cli {
namespace {

/// With the path for each `{}`, as part of one word, whether or not that stands between quotes. Inside `$(…)`
/// or backquotes, the quotes around those do not count.
std::string with_path(std::string_view command, const std::string& path) {
  std::string text;
  std::string closers = " ";  // of what is open, innermost last
  for (std::size_t at = 0; at < command.size(); ++at) {
    const char c = command[at];
    const char closer = closers.back();
    const bool is_quoted = closer == '\'' || closer == '"';
    if (command.substr(at).starts_with("{}")) {
      text += is_quoted ? fmt::format("{0}{1}{0}", closer, shell_word(path)) : shell_word(path);
      ++at;
      continue;
    }
    text += c;
    if (c == closer && closers.size() > 1) {
      closers.pop_back();
    } else if (closer == '\'') {
      continue;
    } else if (c == '\\' && at + 1 < command.size()) {
      text += command[++at];
    } else if (command.substr(at).starts_with("$(")) {
      text += command[++at];
      closers += ')';
    } else if (c == '`' || (!is_quoted && (c == '\'' || c == '"' || c == '('))) {
      closers += c == '(' ? ')' : c;
    }
  }
  return text;
}

/// Each line is an output, but the last, which is the value.
Reply reply_from_printed(std::string_view printed) {
  Trace trace;
  printed = trim(printed);
  for (std::size_t end = 0; (end = printed.find('\n')) != std::string_view::npos;
       printed.remove_prefix(end + 1)) {
    const std::string_view line = trim(printed.substr(0, end));
    const std::optional<Nat> number = Nat::parse(line);
    if (!number) return {Reply::Kind::unnatural, {}, "output " + abridged(line, 100)};
    trace.record(events::output, *number);
  }
  trace.outcome = {Outcome::Kind::value, printed.empty() ? "(nothing is printed)" : std::string(trim(printed))};
  return {Reply::Kind::ran, std::move(trace)};
}

class ToolLink final : public Link {
 public:
  explicit ToolLink(std::string command) : command_(std::move(command)) {
    if (command_.find("{}") == std::string::npos)
      throw Abort(fmt::format("--exec needs {{}} where the file's name goes, as in --exec {}",
                              shell_word(command_ + " {}")));
  }

  Reply ask(const Request& request, Seconds patience) override {
    // A folder for each program, so that what a compiler leaves beside its source goes with it.
    const Scratch scratch;
    const Language::Target* target = request.language->target();
    const std::string path = fmt::format("{}/program.{}", scratch.path(),
                                         target != nullptr ? target->name : request.language->name());
    const std::string text = target != nullptr ? target->text(request.program) : print(request.program.term);
    if (!(std::ofstream(path) << text << (text.ends_with('\n') ? "" : "\n") << std::flush))
      fail_with_errno("cannot write " + path);
    const Stopwatch clock;
    Subprocess process(with_path(command_, path), scratch.path());
    for (const Nat& n : request.program.input.rest()) process.send(n.to_string() + "\n");
    process.finish_input();
    Reply reply = await(process, patience);
    reply.seconds = clock.elapsed().count();
    // The folder has a new name each time, which would make one message look like many.
    for (std::size_t at = 0; (at = reply.errors.find(scratch.path() + "/", at)) != std::string::npos;)
      reply.errors.erase(at, scratch.path().size() + 1);
    return reply;
  }

 private:
  static Reply await(Subprocess& process, Seconds patience) {
    const Stopwatch clock;
    for (bool late = false; process.exchange() || !process.has_ended(); late = clock.elapsed() > patience) {
      if (late || interrupted()) return given_up(process, Reply::Kind::hang, patience);
      if (process.output().size() <= limits::printed_bytes) continue;
      Reply flood = given_up(process, Reply::Kind::hang, patience);
      flood.detail = fmt::format("printed more than {} MiB", limits::printed_bytes / limits::mebibyte);
      return flood;
    }
    if (process.stop() != 0) return given_up(process, Reply::Kind::crash, patience);
    Reply reply = reply_from_printed(process.output());
    reply.errors = process.errors();
    return reply;
  }

  std::string command_;
};

}  // namespace

std::unique_ptr<Link> link_to_tool(const std::string& command) { return std::make_unique<ToolLink>(command); }

}  // namespace lockstep::cli
