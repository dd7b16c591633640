// lockstep query: one instance of a judgment or a relation.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/definitions/theorems/theorems.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using definitions::Query;

Json json_of(const Query::Result& result) {
  Json json = {{"outputs", Json::object()}, {"events", Json::array()}};
  for (const auto& [name, term] : result.outputs) json["outputs"][name] = term;
  for (const Event& event : result.events)
    json["events"].push_back(Json::array({event.kind->name, event.value.to_string()}));
  for (const Derived& line : result.derivation)
    json["derivation"].push_back({{"depth", line.depth}, {"rule", line.rule}, {"judgment", line.judgment}});
  return json;
}

std::string line_of(const Query::Result& result) {
  std::vector<std::string> outputs;
  outputs.reserve(result.outputs.size());

  for (const auto& [name, term] : result.outputs) outputs.push_back(fmt::format("{} = {}", name, term));
  std::vector<std::string> events;
  events.reserve(result.events.size());

  for (const Event& event : result.events) events.push_back(event.to_string());
  return (outputs.empty() ? "holds" : fmt::to_string(fmt::join(outputs, ", "))) +
         (events.empty() ? "" : fmt::format("    # {}", fmt::join(events, ", "))) + "\n";
}

}  // namespace

Exit commands::query(const Call& call) {
  const Options& options = call.options;
  definitions::Document document = document_of(call, options.operands[0]);
  if (!options.fault.empty()) {
    const auto fault = std::ranges::find(document.faults, options.fault.substr(options.fault.find('/') + 1),
                                         &definitions::FaultText::name);
    if (fault == document.faults.end())
      throw Abort(fmt::format("the text of {} has no fault `{}`", document.name, options.fault));
    document = document.patched(fault->patch);
  }
  const Query query{options.operands[1],
                    options.input.value_or(Tape()),
                    {.fuel = options.fuel.value_or(100'000), .memory = options.memory},
                    options.derivation};
  const std::uint64_t most = options.tests.value_or(1'000);
  std::uint64_t count = 0;
  Json results = Json::array();
  Query::Ending ending = query.solve(document, [&](const Query::Result& result) {
    if (++count > most) return false;
    options.json
        ? results.push_back(json_of(result))
        : print(line_of(result) +
                (result.derivation.empty() ? "" : indented(definitions::text_of(result.derivation), "  ")));
    return true;
  });
  if (count > most)
    ending.cut = fmt::format("there are more than {}, which --results would show", counted(most, "result"));
  if (options.json) {
    print(json_text({{"results", results},
                     {"cut", ending.cut.empty() ? Json() : Json(ending.cut)},
                     {"furthest", count == 0 && ending.cut.empty() ? Json(ending.furthest) : Json()}}) +
          "\n");
  } else if (!ending.cut.empty() || count == 0) {
    print(ending.cut.empty() ? fmt::format("no result: {}\n", ending.furthest)
                             : fmt::format("cut: {}\n", ending.cut));
  }
  if (!ending.cut.empty()) return Exit::inconclusive;
  return count == 0 ? Exit::counterexample : Exit::held;
}

}  // namespace lockstep::cli
