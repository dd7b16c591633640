#include "lockstep/cli/mutation/isolation.hpp"

#include <poll.h>

#include <list>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/cli/system/signals.hpp"
#include "lockstep/cli/workers/search.hpp"

namespace lockstep::cli {
namespace {

struct MutantJob {
  std::size_t index;
  Shared<std::uint64_t> step;  // that it has begun; loading is 0
  std::map<std::uint64_t, Verdict> fatal;
  std::optional<Child> child;

  explicit MutantJob(std::size_t own) : index(own) {}

  void start(const std::function<Json(std::size_t, const definitions::Watch&)>& work) {
    step[0] = 0;
    child.emplace([&] {
      silence_errors();
      const Watchdog watchdog(default_patience);
      const auto stop = [] {
        Watchdog::beat();
        return interrupted();
      };
      const auto next_step = [this]() -> const Verdict* {
        Watchdog::beat();
        const auto known = fatal.find(++step[0]);
        return known == fatal.end() ? nullptr : &known->second;
      };
      return json_text(work(index, {next_step, stop}));
    });
  }

  /// Nothing if it has to start again.
  std::optional<Json> finish() {
    Child::Ending ending;
    try {
      ending = child.value().wait();
    } catch (const Abort& thrown) {
      ending.failure =
          Verdict::failure(std::string("the check threw an exception: ") + thrown.what(), "exception");
    }
    if (interrupted()) return Json();
    if (ending.result) return Json::parse(*ending.result);
    if (step[0] == 0 || !fatal.try_emplace(step[0], ending.failure).second)
      return Json(ending.failure.kind == "hang" ? "it is too slow to load" : ending.failure.explanation);
    return std::nullopt;
  }
};

}  // namespace

std::vector<Json> on_each_mutant(const Options& options, const std::string& title,
                                 const definitions::Document& document,
                                 const std::vector<definitions::Mutant>& mutants, const MutantWork& work) {
  const auto load_and_work = [&](std::size_t index, const definitions::Watch& watch) {
    const std::optional<Language> mutated = load(document, mutants[index]);
    return mutated ? work(index, *mutated, watch) : Json();
  };
  std::vector<Json> results(mutants.size());
  std::list<MutantJob> jobs;
  Progress progress(title, 0);
  for (std::size_t started = 0; !interrupted() && (started < mutants.size() || !jobs.empty());) {
    while (started < mutants.size() && jobs.size() < jobs_of(options))
      jobs.emplace_back(started++).start(load_and_work);
    std::vector<pollfd> ends;
    ends.reserve(jobs.size());
    for (const MutantJob& job : jobs) ends.push_back({job.child.value().descriptor(), POLLIN, 0});
    constexpr int a_moment = 100;  // milliseconds
    poll(ends.data(), ends.size(), a_moment);
    auto job = jobs.begin();
    for (const pollfd& end : ends) {
      const auto own = job++;
      if (end.revents == 0) continue;
      if (std::optional<Json> result = own->finish()) {
        results[own->index] = *std::move(result);
        jobs.erase(own);
      } else {
        own->start(load_and_work);
      }
    }
    const std::size_t done = started - jobs.size();
    progress.show(done, static_cast<double>(done) / static_cast<double>(mutants.size()));
  }
  return results;
}

}  // namespace lockstep::cli
