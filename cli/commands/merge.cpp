// lockstep merge: the report that one run would have given, from those of its shards.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/report.hpp"
#include "lockstep/cli/system/files.hpp"
#include "lockstep/syntax/notation/encoding.hpp"

namespace lockstep::cli {
namespace {

struct Part {
  std::string path;
  Report report;
};

Part read_part(const std::string& path) {
  const std::string bytes = read_file(path);
  try {
    return {path, report_from(Encoding::of(bytes).decode(bytes))};
  } catch (const std::exception& wrong) {
    throw Abort(fmt::format("{} is no report of `check --json`: {}", path, wrong.what()));
  }
}

void require_same_run(const Part& first, const Part& other) {
  const Report& a = first.report;
  const Report& b = other.report;
  const auto refuse = [&](const std::string& what) {
    throw Abort(
        fmt::format("{} and {} are not shards of one run: they differ in {}", first.path, other.path, what));
  };
  if (a.seed != b.seed) refuse(fmt::format("the seed: {} and {}", a.seed, b.seed));
  if (a.shard.count != b.shard.count)
    refuse(fmt::format("the number of shards: {} and {}", a.shard.count, b.shard.count));
  if (a.version != b.version)
    refuse(fmt::format("the release that wrote them: {} and {}", a.version, b.version));
  if (const std::string setting = first_difference(a.settings, b.settings); !setting.empty())
    refuse("the option " + setting);
  const auto texts = [](const Report& report) {
    std::set<std::string> all;
    for (const Report::Defined& each : report.definitions)
      all.insert(each.name + " with digest " + each.digest);
    return all.empty() ? "none" : fmt::to_string(fmt::join(all, ", "));
  };
  if (texts(a) != texts(b))
    refuse(fmt::format("the definition that they tested: {} and {}", texts(a), texts(b)));
  if (!std::ranges::equal(a.properties, b.properties, {}, &Result::name, &Result::name))
    refuse("their properties");
}

/// By the number of the shard.
std::map<std::uint64_t, Part> read_shards(const std::vector<std::string>& paths) {
  std::map<std::uint64_t, Part> shards;
  for (const std::string& path : paths) {
    const Part part = read_part(path);
    if (!shards.empty()) require_same_run(shards.begin()->second, part);
    const auto [index, count] = part.report.shard;
    if (const auto [earlier, is_new] = shards.try_emplace(index, part); !is_new) {
      throw Abort(
          fmt::format("shard {}/{} is repeated, in {} and in {}", index, count, earlier->second.path, path));
    }
  }
  const std::uint64_t count = shards.begin()->second.report.shard.count;
  std::vector<std::string> missing;
  for (std::uint64_t index = 1; index <= count && missing.size() < 20; ++index) {
    if (!shards.contains(index)) missing.push_back(fmt::format("{}/{}", index, count));
  }
  if (!missing.empty())
    throw Abort(
        fmt::format("missing {}: {}", counted(count - shards.size(), "shard"), fmt::join(missing, ", ")));
  return shards;
}

void add(Result& whole, const Result& part) {
  whole.tests += part.tests;
  whole.statistics += part.statistics;
  whole.seconds += part.seconds;
  whole.skipped = whole.skipped && part.skipped;
  whole.cut_short = whole.cut_short || part.cut_short;
  if (whole.note.empty() || part.cut_short) whole.note = part.note;
  for (const auto& [probe, hits] : part.coverage) whole.coverage[probe] += hits;
  std::erase_if(whole.absent,
                [&](const std::string& form) { return std::ranges::count(part.absent, form) == 0; });
  if (whole.unending.empty()) whole.unending = part.unending;
  whole.repeats += part.repeats;
  std::vector<Counterexample> all = whole.counterexamples();
  std::ranges::copy(part.counterexamples(), std::back_inserter(all));
  // Saved cases are replayed before any is generated.
  const auto order = [](const Counterexample& found) {
    return std::pair(found.kind != "regression", found.index);
  };
  std::multimap<std::pair<bool, std::uint64_t>, const Counterexample*> in_order;
  for (const Counterexample& found : all) in_order.emplace(order(found), &found);
  whole.counterexample.reset();
  whole.further.clear();
  for (const auto& [place, found] : in_order) {
    const auto is_same = [wanted = found](const Counterexample& other) {
      if (wanted->kind == "regression") return wanted->saved == other.saved;
      return wanted->bug && other.bug ? wanted->bug->same_as(*other.bug) : !wanted->program;
    };
    const bool reached = whole.kept_going || place == in_order.begin()->first;
    if (reached && std::ranges::none_of(whole.counterexamples(), is_same)) whole.add(*found);
  }
  if (whole.counterexample && !whole.kept_going) whole.tests = whole.counterexample->index + 1;
}

}  // namespace

Exit commands::merge(const Call& call) {
  require_writable({call.options.junit, call.options.html}, call.options.operands);
  const std::map<std::uint64_t, Part> shards = read_shards(call.options.operands);
  Report whole = shards.at(1).report;
  whole.shard = {};
  for (const auto& [index, part] : shards) {
    for (std::size_t i = 0; index > 1 && i < whole.properties.size(); ++i)
      add(whole.properties[i], part.report.properties[i]);
  }
  // A shard that was interrupted leaves properties that are cut short. Merging itself was not.
  whole.interrupted = false;
  if (!call.options.json) {
    print(table_head(whole));
    for (const Result& result : whole.properties) print(table_row(result));
  }
  return publish(call, whole);
}

}  // namespace lockstep::cli
