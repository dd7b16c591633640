// lockstep serve: one of our engines, behind the engine protocol.
#include <fmt/format.h>
#include <unistd.h>

#include "lockstep/cli/commands/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/engines/protocol.hpp"
#include "lockstep/cli/system/lines.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// Unless it is told which, it serves the engine that has the fault.
bool serves_the_tree(const Call& call) {
  if (!call.options.engine.empty() || call.options.fault.empty()) return call.options.engine == "tree";
  const Fault::Part part = call.reference.fault(call.options.fault).part;
  return part != Fault::Part::machine && part != Fault::Part::substitution;
}

}  // namespace

Exit commands::serve(const Call& call) {
  using Run = Trace (*)(const Language&, const Program&);
  const Run engine = serves_the_tree(call) ? Run(run_tree) : Run(run_machine);
  std::string buffer;
  Lines lines;
  bool skipping = false;  // the rest of a line that has been refused for its length
  const auto reply_to = [&](std::string_view line) {
    if (std::exchange(skipping, false) || trim(line).empty()) return;
    print(answer(call.catalogue, engine, line));
    flush();
  };
  while (const std::ptrdiff_t count = read_some(STDIN_FILENO, buffer)) {
    if (count < 0) fail_with_errno("cannot read standard input");
    while (const std::optional<std::string> line = lines.next(buffer)) reply_to(*line);
    if (!lines.overflows()) continue;
    reply_to(buffer);
    skipping = true;
    buffer.clear();
    lines = {};
  }
  reply_to(buffer);
  return Exit::held;
}

}  // namespace lockstep::cli
