// The JSON report, format 1. Every later release must read it whole: add fields, and change none.
#include <fmt/format.h>

#include "lockstep/cli/json.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

constexpr int format = 1;
/// The library writes a term by recursion, and so do most readers of JSON.
constexpr std::size_t largest_term = 5'000;

template <class T>
Json or_null(const std::optional<T>& value) {
  return value ? Json(*value) : Json();
}

template <class T>
std::optional<T> unless_null(const ParsedJson& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<T>());
}

Json json_of(const Sides& sides) {
  Json rows = Json::array();
  for (const Sides::Row& row : sides.rows)
    rows.push_back({{"left", row.left}, {"right", row.right}, {"differs", row.marked}});
  return {{"left", sides.left_title}, {"right", sides.right_title}, {"rows", rows}};
}

Sides sides_from(const ParsedJson& json) {
  Sides sides{json.at("left"), json.at("right"), {}};
  for (const ParsedJson& row : json.at("rows"))
    sides.rows.push_back({row.at("left"), row.at("right"), row.at("differs")});
  return sides;
}

Json json_of(const Bug& bug) {
  Json json = {{"symptom", bug.symptom}, {"operators", bug.operators}, {"root", bug.root},
               {"size", bug.size},       {"width", bug.width},         {"needs_names", bug.needs_names},
               {"step", bug.step}};
  for (const auto& [forms, operand, size, instead] : bug.trigger.nodes)
    json["trigger"].push_back({{"forms", forms}, {"operand", operand}, {"size", size}, {"instead", instead}});
  return json;
}

Bug bug_from(const ParsedJson& json, const std::string& kind) {
  using Words = std::set<std::string>;
  Bug bug{kind,
          json.at("symptom"),
          json.at("operators").get<Words>(),
          json.at("root"),
          json.at("size"),
          json.at("width"),
          json.at("needs_names"),
          json.at("step")};
  for (const ParsedJson& node : json.value("trigger", ParsedJson::array()))
    bug.trigger.nodes.push_back(
        {node.at("forms").get<Words>(), node.at("operand"), node.at("size"), node.at("instead").get<Words>()});
  return bug;
}

Json json_of(const Counterexample::Source& program) {
  Json json = {{"lang", program.language},
               {"source", program.text},
               {"term", program.size <= largest_term ? Json::parse(program.wire) : Json()},
               {"input", program.input},
               {"fuel", program.fuel},
               {"unchecked", program.unchecked},
               {"size", program.size}};
  if (program.schedule) json["schedule"] = *program.schedule;
  if (!program.in_target.empty()) json["text"] = program.in_target;
  return json;
}

Counterexample::Source source_from(const ParsedJson& json) {
  return {json.at("lang"),
          json.at("source"),
          json.at("term").dump(),
          json.at("input").get<std::vector<std::string>>(),
          json.at("fuel"),
          json.at("size"),
          json.value("original_size", json.at("size").get<std::size_t>()),
          json.at("unchecked"),
          json.contains("schedule") ? unless_null<std::vector<std::string>>(json.at("schedule")) : std::nullopt,
          json.value("text", "")};
}

Json json_of(const Counterexample& found) {
  Json json = Json::object();
  if (found.program) {
    json = json_of(*found.program);
    json["original_size"] = found.program->original_size;
  }
  json["description"] = found.description;
  json["replay"] = found.replay;
  if (!found.sides.rows.empty()) json["traces"] = json_of(found.sides);
  if (found.kind != "mismatch") json["kind"] = found.kind;
  if (found.flaky) json["flaky"] = true;
  if (!found.shrink_note.empty()) json["shrinking_stopped"] = found.shrink_note;
  if (!found.saved.empty()) json["saved"] = found.saved;
  if (found.original) json["original"] = json_of(*found.original);
  if (found.bug) json["bug"] = json_of(*found.bug);
  if (!found.pattern.empty()) json["pattern"] = found.pattern;
  if (!found.ran.empty()) json["ran"] = found.ran;
  return json;
}

Counterexample counterexample_of(const ParsedJson& json) {
  Counterexample found{.kind = json.value("kind", "mismatch"),
                       .description = json.at("description"),
                       .flaky = json.value("flaky", false),
                       .shrink_note = json.value("shrinking_stopped", ""),
                       .replay = json.at("replay"),
                       .saved = json.value("saved", ""),
                       .pattern = json.value("pattern", ""),
                       .ran = json.value("ran", "")};
  if (json.contains("traces")) found.sides = sides_from(json.at("traces"));
  if (json.contains("source")) found.program = source_from(json);
  if (json.contains("original")) found.original = source_from(json.at("original"));
  if (json.contains("bug")) found.bug = bug_from(json.at("bug"), found.kind);
  return found;
}

Json json_of(const Result& result) {
  const Statistics& statistics = result.statistics;
  Json counts = Json::object();
  for (const auto& [name, count] : Statistics::counts()) {
    const bool is_optional = count == &Statistics::dropped || count == &Statistics::premises_met ||
                             count == &Statistics::premises_met_trivially || count == &Statistics::outlasted;
    if (!is_optional || statistics.*count > 0) counts[name] = statistics.*count;
  }

  counts["sizes"] = statistics.sizes;
  counts["ticks"] = statistics.ticks;
  Json json = {{"name", result.name},
               {"status", to_string(result.status())},
               {"tests", result.tests},
               {"inconclusive", std::min(statistics.inconclusive(), result.tests)},
               {"seconds", std::round(result.seconds * 1e6) / 1e6},
               {"mean_size", statistics.mean(statistics.total_size)},
               {"mean_ticks", statistics.mean(statistics.total_ticks)}};
  if (result.counterexample) {
    json["counterexample"] = json_of(*result.counterexample);
    json["failing_case"] = result.counterexample->index;
  }
  if (result.kept_going || !result.further.empty()) {
    json["counterexamples"] = Json::array();
    for (const Counterexample& found : result.counterexamples())
      json["counterexamples"].push_back(json_of(found));
    json["failing_cases"] = Json::array();
    for (const Counterexample& found : result.counterexamples()) json["failing_cases"].push_back(found.index);
  }
  if (result.kept_going) json["kept_going"] = true;
  if (result.repeats > 0) json["repeats"] = result.repeats;
  for (const auto& [path, reason] : result.known) json["known"].push_back({{"path", path}, {"reason", reason}});
  if (result.exhaustive) json["exhaustive"] = true;
  if (result.cut_short) json["cut_short"] = true;
  if (!result.note.empty()) json["note"] = result.note;
  if (!result.absent.empty()) json["absent"] = result.absent;
  if (!result.unending.empty()) json["unending"] = result.unending;
  if (!result.caveat().empty()) json["caveat"] = result.caveat();
  json["statement"] = result.statement;
  json["statistics"] = counts;
  json["coverage"] = result.coverage;
  return json;
}

Result result_of(const ParsedJson& json) {
  Result result{.name = json.at("name"),
                .statement = json.at("statement"),
                .tests = json.at("tests"),
                .coverage = json.at("coverage").get<std::map<std::string, std::uint64_t>>(),
                .seconds = json.at("seconds"),
                .skipped = json.at("status") == "skipped",
                .exhaustive = json.value("exhaustive", false),
                .cut_short = json.value("cut_short", false),
                .note = json.value("note", ""),
                .kept_going = json.value("kept_going", false),
                .repeats = json.value("repeats", std::uint64_t{0})};
  const ParsedJson& counts = json.at("statistics");
  for (const auto& [name, count] : Statistics::counts())
    result.statistics.*count = counts.value(name, std::uint64_t{0});
  result.absent = json.value("absent", std::vector<std::string>());
  result.unending = json.value("unending", "");
  result.statistics.sizes = counts.at("sizes");
  result.statistics.ticks = counts.at("ticks");
  if (json.contains("counterexample")) {
    result.counterexample = counterexample_of(json.at("counterexample"));
    result.counterexample->index = json.at("failing_case");
  }
  for (std::size_t i = 1; json.contains("counterexamples") && i < json.at("counterexamples").size(); ++i) {
    result.further.push_back(counterexample_of(json.at("counterexamples").at(i)));
    result.further.back().index = json.at("failing_cases").at(i);
  }
  if (json.contains("known")) {
    for (const ParsedJson& known : json.at("known"))
      result.known.push_back({known.at("path"), known.at("reason")});
  }
  if (json.at("status") != to_string(result.status())) {
    throw std::invalid_argument(fmt::format("the status of {} does not follow from its cases", result.name));
  }
  return result;
}

Json json_of(const Report::Settings& settings) {
  Json json = {{"selectors", settings.selectors},   {"tests", or_null(settings.tests)},
               {"time", or_null(settings.seconds)}, {"size", settings.size},
               {"exhaustive", settings.exhaustive}, {"fault", settings.fault},
               {"against", settings.against}};
  if (!settings.exec.empty()) json["exec"] = settings.exec;
  if (!settings.without.empty()) json["without"] = settings.without;
  if (!settings.max_number.empty()) json["max_number"] = settings.max_number;
  if (settings.keep_going) json["keep_going"] = true;
  if (!settings.focus.empty()) json["focus"] = settings.focus;
  if (!settings.target.empty()) json["as"] = settings.target;
  return json;
}

Report::Settings settings_of(const ParsedJson& json) {
  return {json.at("selectors").get<std::vector<std::string>>(),
          unless_null<std::uint64_t>(json.at("tests")),
          unless_null<double>(json.at("time")),
          json.at("size"),
          json.at("exhaustive"),
          json.at("fault"),
          json.at("against"),
          json.value("exec", ""),
          json.contains("without") ? json.at("without").get<std::vector<std::string>>()
                                   : std::vector<std::string>(),
          json.value("max_number", ""),
          json.value("keep_going", false),
          json.value("focus", std::vector<std::string>()),
          json.value("as", "")};
}

}  // namespace

std::string to_json(const Report& report) {
  Json properties = Json::array();
  for (const Result& result : report.properties) properties.push_back(json_of(result));
  Json json = {{"format", format},
               {"seed", std::to_string(report.seed)},
               {"status", to_string(report.status())},
               {"interrupted", report.interrupted},
               {"version", report.version},
               {"options", json_of(report.settings)},
               {"shard", {{"index", report.shard.index}, {"count", report.shard.count}}},
               {"properties", properties}};
  if (report.lists_warnings) json["warnings"] = report.warnings();
  for (const auto& [name, path, digest, warnings] : report.definitions) {
    json["definitions"].push_back(
        {{"name", name}, {"path", path.empty() ? Json() : Json(path)}, {"digest", digest}});
    if (!warnings.empty()) json["definitions"].back()["warnings"] = warnings;
  }

  return json_text(json);
}

Report report_from(std::string_view json) {
  const ParsedJson whole = parse_json(json, 2 * largest_term);
  if (!whole.is_object() || !whole.contains("format")) throw std::invalid_argument("it has no field `format`");
  if (whole.at("format") != format) {
    throw std::invalid_argument(fmt::format("it has format {}, and this release reads format {}",
                                            abridged(whole.at("format").dump(), 40), format));
  }
  try {
    const ParsedJson& shard = whole.at("shard");
    Report report{whole.at("version"),
                  parse_count(whole.at("seed").get<std::string>()),
                  settings_of(whole.at("options")),
                  parse_shard(shard.at("index").dump() + "/" + shard.at("count").dump()),
                  whole.at("interrupted"),
                  {}};
    report.lists_warnings = whole.contains("warnings");
    for (const ParsedJson& result : whole.at("properties")) report.properties.push_back(result_of(result));
    for (const ParsedJson& each : whole.value("definitions", ParsedJson::array()))
      report.definitions.push_back({each.at("name"), unless_null<std::string>(each.at("path")).value_or(""),
                                    each.at("digest"), each.value("warnings", std::vector<std::string>())});
    return report;
  } catch (const Json::exception& error) {
    throw std::invalid_argument(cause_of(error));
  }
}

std::string first_difference(const Report::Settings& one, const Report::Settings& other) {
  Json left = json_of(one);
  Json right = json_of(other);
  Json either = left;
  either.update(right);
  for (const auto& [name, value] : either.items()) {
    if (left[name] != right[name])
      return fmt::format("`{}`: {} and {}", name, json_text(left[name]), json_text(right[name]));
  }
  return {};
}

std::string serialised(const Verdict& verdict) {
  return json_text({verdict.status, verdict.explanation, verdict.kind, json_of(verdict.sides), verdict.ticks,
                    verdict.symptom, verdict.ran});
}

Verdict verdict_from(std::string_view text) {
  const ParsedJson json = ParsedJson::parse(text);
  return {.status = json[0],
          .explanation = json[1],
          .kind = json[2],
          .sides = sides_from(json[3]),
          .ticks = json[4],
          .symptom = json[5],
          .ran = json[6]};
}

std::string serialised(const Counterexample& counterexample) {
  Json json = json_of(counterexample);
  json["repeat"] = counterexample.repeat;
  json["others"] = Json::array();
  for (const Counterexample& other : counterexample.others) json["others"].push_back(json_of(other));
  return json_text(json);
}

Counterexample counterexample_from(std::string_view text) {
  const ParsedJson json = ParsedJson::parse(text);
  Counterexample found = counterexample_of(json);
  found.repeat = json.at("repeat");
  for (const ParsedJson& other : json.at("others")) found.others.push_back(counterexample_of(other));
  return found;
}

}  // namespace lockstep::cli
