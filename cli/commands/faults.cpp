// lockstep faults: the catalogue, and how well the harness does against it.
#include <fmt/format.h>

#include <algorithm>
#include <list>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/commands.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/json.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/workers/supervisor.hpp"

namespace lockstep::cli {
namespace {

constexpr std::size_t fault_width = 32;

Json entry_of(const FaultEntry& fault) {
  return {{"name", fault.name},
          {"part", fault.part_name()},
          {"property", fault.property},
          {"smallest", fault.smallest > 0 ? Json(fault.smallest) : Json()},
          {"description", fault.description}};
}

/// The upper one, of an even number. Null for none.
template <class T>
Json median(std::vector<T> values) {
  std::ranges::sort(values);
  return values.empty() ? Json() : Json(values[values.size() / 2]);
}

/// Whether the property fails without the fault too: on the program that was found, or on as many cases.
bool fails_anyway(const Call& call, Supervisor& supervisor, const Subject& faulty, const Plan& plan,
                  const Result& found) {
  const std::vector<Subject> subjects = call.reference.subjects();
  const auto sound = std::ranges::find(subjects, faulty.name, &Subject::name);
  if (sound == subjects.end()) return false;
  if (const auto& source = found.counterexample.value().program; source && sound->language != nullptr) {
    try {
      const Program program = case_file_of(*source).program(*sound->language);
      if (Population{&sound->language->signature, sound->property->domain}.admit(program.term) &&
          supervisor.judge(*sound, program).failed())
        return true;
    } catch (const Rejection&) {  // NOLINT(bugprone-empty-catch): only the fault lets that program in
    }
  }
  return supervisor.test(*sound, plan, {found.tests, call.options.time}).counterexample.has_value();
}

Json hunt(const Call& call, const FaultEntry& fault) {
  const Options& options = call.options;
  const Catalogue faulty = call.reference.with_fault(fault.name);
  const Subject subject = faulty.subject(fault.property);
  const std::optional<Seconds> time = options.time || options.tests ? options.time : Seconds(1);
  Supervisor supervisor(options);
  std::vector<std::uint64_t> cases;
  std::vector<double> seconds;
  std::vector<std::size_t> sizes;
  Json best;
  bool is_unsound = false;
  for (std::uint64_t run = 0; run < options.seeds && !interrupted() && !is_unsound; ++run) {
    const Plan plan{options.seed.value_or(1) + run, options.size};
    const Result result = supervisor.test(subject, plan, {options.tests, time});
    if (!result.counterexample) continue;
    is_unsound = fails_anyway(call, supervisor, subject, plan, result);
    if (is_unsound) continue;
    cases.push_back(result.tests);
    seconds.push_back(result.seconds);
    const auto& program = result.counterexample->program;
    if (!program) continue;
    if (sizes.empty() || program->size < std::ranges::min(sizes)) {
      best = {{"source", program->text}, {"input", program->input}, {"size", program->size}};
      if (program->schedule) best["schedule"] = *program->schedule;
    }
    sizes.push_back(program->size);
  }
  Json score = entry_of(fault);
  score.update(
      {{"seeds", options.seeds},
       {"found", cases.size()},
       {"median_tests", median(cases)},
       {"median_seconds", median(seconds)},
       {"most_seconds", seconds.empty() ? Json() : Json(std::ranges::max(seconds))},
       {"median_size", median(sizes)},
       {"shrunk", fault.smallest > 0 ? sizes.size() : 0},
       {"minimal", std::ranges::count_if(sizes, [&](std::size_t size) { return size <= fault.smallest; })},
       {"best", best},
       {"fails_without_fault", is_unsound}});
  return score;
}

std::string score_row(const Json& score) {
  const auto number = [&](const char* name) { return score[name].is_null() ? "-" : grouped(score[name]); };
  const auto milliseconds = [&](const char* name) {
    return score[name].is_null() ? "-" : fmt::format("{:.0f}", 1000 * score[name].get<double>());
  };
  const std::string found = fmt::format("{:>7}", number("found") + "/" + number("seeds"));
  return fmt::format(
      "{}{}{:>9}{:>7}{:>9}{:>8}{:>10}{:>9}\n", padded(score["name"].get<std::string>(), fault_width),
      score["found"] == score["seeds"] ? found : painted(Colour::red, found), number("median_tests"),
      milliseconds("median_seconds"), milliseconds("most_seconds"), number("median_size"), number("smallest"),
      score["shrunk"] == 0 ? "-" : number("minimal") + "/" + number("shrunk"));
}

Exit hunt_all(const Call& call, const std::vector<FaultEntry>& faults) {
  const bool as_text = !call.options.json;
  defer_interrupts();
  if (as_text) {
    print(painted(Colour::faint,
                  fmt::format("{}{:>7}{:>9}{:>7}{:>9}{:>8}{:>10}{:>9}", padded("fault", fault_width), "found",
                              "cases", "ms", "most ms", "shrunk", "smallest", "minimal")) +
          "\n");
  }
  Json scores = Json::array();
  std::list<Child> hunters;
  for (std::size_t started = 0; scores.size() < faults.size() && !interrupted(); hunters.pop_front()) {
    for (; started < faults.size() && hunters.size() < jobs_of(call.options); ++started) {
      hunters.emplace_back([&] { return json_text(hunt(call, faults[started])); });
    }
    const Child::Ending ending = hunters.front().wait();
    if (!ending.result)
      throw Abort(
          fmt::format("the hunt for {} ended: {}", faults[scores.size()].name, ending.failure.explanation));
    if (interrupted()) break;
    scores.push_back(Json::parse(*ending.result));
    if (as_text) print(score_row(scores.back()));
    if (as_text && scores.back()["fails_without_fault"] == true) {
      print(
          fmt::format("  {} fails without the fault too, so a failure says nothing of it: run `check` first\n",
                      faults[scores.size() - 1].property));
    }
    flush();
  }
  const auto total = [&](const char* name) {
    std::uint64_t sum = 0;
    for (const Json& score : scores) sum += score[name].get<std::uint64_t>();
    return sum;
  };
  if (as_text) {
    print(
        fmt::format("\nfound in {} of {}; shrunk to the smallest known size in {} of {}\ncases, ms and shrunk "
                    "are medians\n",
                    grouped(total("found")), counted(total("seeds"), "run"), grouped(total("minimal")),
                    grouped(total("shrunk"))));
  } else {
    print(json_text({{"format", 1},
                     {"runs", total("seeds")},
                     {"found", total("found")},
                     {"shrunk", total("shrunk")},
                     {"minimal", total("minimal")},
                     {"faults", scores}}) +
          "\n");
  }
  if (interrupted()) return Exit::interrupted;
  return total("found") == total("seeds") ? Exit::held : Exit::counterexample;
}

/// Those of a group, or those of that name. Of a name that languages share, the defined ones' are meant.
std::vector<FaultEntry> faults_named(const Call& call, const std::string& name) {
  const auto those = [all = call.reference.faults()](const auto& wanted) {
    std::vector<FaultEntry> some;
    std::ranges::copy_if(all, std::back_inserter(some), wanted);
    return some;
  };
  const auto is_in = [](const FaultEntry& fault, const std::string& group) {
    return fault.property.starts_with(group + "/");
  };
  std::vector<FaultEntry> found = those([&](const FaultEntry& fault) { return is_in(fault, name); });
  if (!found.empty() || call.reference.find(name) != nullptr) return found;
  call.reference.fault(name);
  found = those([&](const FaultEntry& fault) {
    return fault.name == name && std::ranges::any_of(call.definitions, [&](const Definition& each) {
             return is_in(fault, each.name());
           });
  });
  return found.empty() ? those([&](const FaultEntry& fault) { return fault.name == name; }) : found;
}

}  // namespace

Exit commands::faults(const Call& call) {
  std::vector<FaultEntry> faults =
      call.options.operands.empty() ? call.reference.faults() : std::vector<FaultEntry>();
  for (const std::string& name : call.options.operands) {
    const std::vector<FaultEntry> named = faults_named(call, name);
    faults.insert(faults.end(), named.begin(), named.end());
  }
  if (call.options.hunt && faults.empty())
    throw Abort("there is no fault to hunt: the selection declares none");
  if (call.options.hunt) return hunt_all(call, faults);
  if (call.options.json) {
    Json entries = Json::array();
    for (const FaultEntry& fault : faults) entries.push_back(entry_of(fault));
    print(json_text({{"format", 1}, {"faults", entries}}) + "\n");
    return Exit::held;
  }
  print(painted(Colour::faint, fmt::format("{}{:<14}{:<22}smallest  what is wrong",
                                           padded("fault", fault_width), "part", "caught by")) +
        "\n");
  for (const FaultEntry& fault : faults) {
    print(fmt::format("{}{:<14}{:<22}{:>8}  {}\n", padded(fault.name + " ", fault_width), fault.part_name(),
                      fault.property, fault.smallest > 0 ? std::to_string(fault.smallest) : "-",
                      fault.description));
  }
  return Exit::held;
}

}  // namespace lockstep::cli
