// lockstep serve: one of our engines, behind the engine protocol.
#include <fmt/format.h>
#include <unistd.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/lines.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// Unless it is told which, it serves the engine that has the fault, or the only one.
Served served(const Call& call, const std::string& name) {
  const Language* language = call.catalogue.find(name);
  if (language == nullptr) return {};
  const Fault* fault = call.reference.fault_in(*language, call.options.fault);
  const bool tree_is_faulty =
      fault != nullptr && fault->part != Fault::Part::machine && fault->part != Fault::Part::substitution;
  const bool prefers_tree = !language->has_machine() || (tree_is_faulty && language->has_tree());
  require_engine(*language, call.options.engine);
  for (const Semantics& own : language->semantics) {
    if (own.name != call.options.engine &&
        (!call.options.engine.empty() || language->has_machine() || language->has_tree()))
      continue;
    return {language, [&own](const Language& with, const Program& program) {
              Trace trace = own.takes(with, program)
                                ? own.run(with, program, nullptr)[0]
                                : Trace{{}, {Outcome::Kind::limit, "this semantics does not take the program"}};
              if (own.is_search && trace.outcome.kind == Outcome::Kind::timeout)
                trace.outcome = {Outcome::Kind::limit, "the search exceeds the limit on its steps"};
              // Where the first engine is stuck too, that is right, but the events before it are not known.
              if (own.is_search && trace.outcome.is(errors::runtime) &&
                  run_reference(with, program).outcome.is(errors::runtime) &&
                  (with.has_machine() || with.has_tree()))
                trace.outcome = {Outcome::Kind::limit, "there is no derivation, and so no events"};
              return trace;
            }};
  }
  if (call.options.engine == "both") throw Abort("--engine: expected machine or tree, found `both`");
  const bool on_tree = call.options.engine.empty() ? prefers_tree : call.options.engine == "tree";
  return {language, [on_tree](const Language& with, const Program& program) {
            return on_tree ? run_tree(with, program) : run_machine(with, program);
          }};
}

/// What must outlive a server whose rule crashes, for the next one to go on from.
struct Handover {
  struct Text {
    std::array<char, read_bytes> bytes;
    std::size_t size = 0;

    void set(std::string_view text) { size = text.copy(bytes.data(), bytes.size()); }
    std::string_view get() const { return {bytes.data(), size}; }
  };
  Text last_read;
  std::size_t unread = 0;  // at the end of that
  Text id;                 // of the request that is being answered; else empty
  bool skipping = false;   // the rest of a line that has been refused for its length
};

void serve_until_the_end(const Call& call, Handover& state) {
  Loader loader(call);
  const auto serve = [&](const std::string& name) { return served(loader.for_name(name), name); };
  std::string buffer(state.last_read.get().substr(state.last_read.size - state.unread));
  Lines lines;
  const auto reply_to = [&](std::string_view line, std::size_t unread) {
    if (std::exchange(state.skipping, false) || trim(line).empty()) return;
    state.unread = unread;
    const std::string reply =
        answer(serve, line, [&](std::string_view id) { state.id.set(id.size() <= read_bytes ? id : "null"); });
    state.id.set("");
    print(reply);
    flush();
  };
  for (;;) {
    while (const std::optional<std::string> line = lines.next(buffer)) reply_to(*line, lines.unread(buffer));
    if (lines.overflows()) {
      reply_to(buffer, 0);
      state.skipping = true;
      buffer.clear();
      lines = {};
    }
    const std::size_t before = buffer.size();
    const std::ptrdiff_t count = read_some(STDIN_FILENO, buffer);
    if (count < 0) fail_with_errno("cannot read standard input");
    if (count == 0) return reply_to(buffer, 0);
    state.last_read.set(std::string_view(buffer).substr(before));
  }
}

}  // namespace

Exit commands::serve(const Call& call) {
  for (const Definition& each : call.definitions) served(call, each.name());
  const Shared<Handover> state;
  const auto server = [&] {
    serve_until_the_end(call, state[0]);
    return std::string();
  };
  for (Child::Ending ending; !(ending = Child(server).wait()).result; state->id.set("")) {
    if (state->id.size == 0) throw Abort(ending.failure.explanation);
    print(fmt::format("{{\"id\":{},{}}}\n", state->id.get(), rejection_fields(ending.failure.explanation)));
    flush();
  }
  return Exit::held;
}

}  // namespace lockstep::cli
