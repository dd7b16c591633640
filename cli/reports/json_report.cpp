// The JSON report, format 1. Every later release must read it whole: add fields, and change none.
#include <fmt/format.h>

#include "lockstep/cli/json.hpp"
#include "lockstep/cli/reports/report.hpp"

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
std::optional<T> unless_null(const Json& value) {
  return value.is_null() ? std::nullopt : std::optional(value.get<T>());
}

Json json_of(const Sides& sides) {
  Json rows = Json::array();
  for (const Sides::Row& row : sides.rows)
    rows.push_back({{"left", row.left}, {"right", row.right}, {"differs", row.marked}});
  return {{"left", sides.left_title}, {"right", sides.right_title}, {"rows", rows}};
}

Sides sides_from(const Json& json) {
  Sides sides{json.at("left"), json.at("right"), {}};
  for (const Json& row : json.at("rows"))
    sides.rows.push_back({row.at("left"), row.at("right"), row.at("differs")});
  return sides;
}

Json json_of(const Counterexample& found) {
  Json json = Json::object();
  if (const auto& program = found.program) {
    json = {{"lang", program->language},
            {"source", program->text},
            {"term", program->size <= largest_term ? Json::parse(program->wire) : Json()},
            {"input", program->input},
            {"fuel", program->fuel},
            {"unchecked", program->unchecked},
            {"size", program->size},
            {"original_size", program->original_size}};
  }
  json["description"] = found.description;
  json["replay"] = found.replay;
  if (!found.sides.rows.empty()) json["traces"] = json_of(found.sides);
  if (found.kind != "mismatch") json["kind"] = found.kind;
  if (found.flaky) json["flaky"] = true;
  if (!found.shrink_note.empty()) json["shrinking_stopped"] = found.shrink_note;
  if (!found.saved.empty()) json["saved"] = found.saved;
  return json;
}

Counterexample counterexample_of(const Json& json) {
  Counterexample found{.kind = json.value("kind", "mismatch"),
                       .description = json.at("description"),
                       .flaky = json.value("flaky", false),
                       .shrink_note = json.value("shrinking_stopped", ""),
                       .replay = json.at("replay"),
                       .saved = json.value("saved", "")};
  if (json.contains("traces")) found.sides = sides_from(json.at("traces"));
  if (json.contains("source")) {
    found.program = {json.at("lang"),
                     json.at("source"),
                     json_text(json.at("term")),
                     json.at("input").get<std::vector<std::string>>(),
                     json.at("fuel"),
                     json.at("size"),
                     json.at("original_size"),
                     json.at("unchecked")};
  }
  return found;
}

Json json_of(const Result& result) {
  const Statistics& statistics = result.statistics;
  Json counts = Json::object();
  for (const auto& [name, count] : Statistics::counts()) counts[name] = statistics.*count;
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
  if (result.exhaustive) json["exhaustive"] = true;
  if (result.cut_short) json["cut_short"] = true;
  if (!result.note.empty()) json["note"] = result.note;
  json["statement"] = result.statement;
  json["statistics"] = counts;
  json["coverage"] = result.coverage;
  return json;
}

Result result_of(const Json& json) {
  Result result{.name = json.at("name"),
                .statement = json.at("statement"),
                .tests = json.at("tests"),
                .coverage = json.at("coverage").get<std::map<std::string, std::uint64_t>>(),
                .seconds = json.at("seconds"),
                .skipped = json.at("status") == "skipped",
                .exhaustive = json.value("exhaustive", false),
                .cut_short = json.value("cut_short", false),
                .note = json.value("note", "")};
  const Json& counts = json.at("statistics");
  for (const auto& [name, count] : Statistics::counts()) result.statistics.*count = counts.at(name);
  result.statistics.sizes = counts.at("sizes");
  result.statistics.ticks = counts.at("ticks");
  if (json.contains("counterexample")) {
    result.counterexample = counterexample_of(json.at("counterexample"));
    result.counterexample->index = json.at("failing_case");
  }
  if (json.at("status") != to_string(result.status())) {
    throw std::invalid_argument(fmt::format("the status of {} does not follow from its cases", result.name));
  }
  return result;
}

Json json_of(const Report::Settings& settings) {
  return {{"selectors", settings.selectors},   {"tests", or_null(settings.tests)},
          {"time", or_null(settings.seconds)}, {"size", settings.size},
          {"exhaustive", settings.exhaustive}, {"fault", settings.fault},
          {"against", settings.against}};
}

Report::Settings settings_of(const Json& json) {
  return {json.at("selectors").get<std::vector<std::string>>(),
          unless_null<std::uint64_t>(json.at("tests")),
          unless_null<double>(json.at("time")),
          json.at("size"),
          json.at("exhaustive"),
          json.at("fault"),
          json.at("against")};
}

}  // namespace

std::string to_json(const Report& report) {
  Json properties = Json::array();
  for (const Result& result : report.properties) properties.push_back(json_of(result));
  return json_text({{"format", format},
                    {"seed", std::to_string(report.seed)},
                    {"status", to_string(report.status())},
                    {"interrupted", report.interrupted},
                    {"version", report.version},
                    {"options", json_of(report.settings)},
                    {"shard", {{"index", report.shard.index}, {"count", report.shard.count}}},
                    {"properties", properties}});
}

Report report_from(std::string_view json) {
  const Json whole = parse_json(json, 2 * largest_term);
  if (!whole.is_object() || !whole.contains("format")) throw std::invalid_argument("it has no field `format`");
  if (whole.at("format") != format) {
    throw std::invalid_argument(fmt::format("it has format {}, and this release reads format {}",
                                            json_text(whole.at("format")), format));
  }
  try {
    const Json& shard = whole.at("shard");
    Report report{whole.at("version"),
                  parse_count(whole.at("seed").get<std::string>()),
                  settings_of(whole.at("options")),
                  parse_shard(json_text(shard.at("index")) + "/" + json_text(shard.at("count"))),
                  whole.at("interrupted"),
                  {}};
    for (const Json& result : whole.at("properties")) report.properties.push_back(result_of(result));
    return report;
  } catch (const Json::exception& error) {
    throw std::invalid_argument(cause_of(error));
  }
}

std::string first_difference(const Report::Settings& one, const Report::Settings& other) {
  const Json left = json_of(one);
  const Json right = json_of(other);
  for (const auto& [name, value] : left.items()) {
    if (value != right.at(name))
      return fmt::format("`{}`: {} and {}", name, json_text(value), json_text(right.at(name)));
  }
  return {};
}

std::string serialised(const Verdict& verdict) {
  return json_text({verdict.status, verdict.explanation, verdict.kind, json_of(verdict.sides), verdict.ticks});
}

Verdict verdict_from(std::string_view text) {
  const Json json = Json::parse(text);
  return {json[0], json[1], json[2], sides_from(json[3]), json[4]};
}

std::string serialised(const Counterexample& counterexample) { return json_text(json_of(counterexample)); }
Counterexample counterexample_from(std::string_view text) { return counterexample_of(Json::parse(text)); }

}  // namespace lockstep::cli
