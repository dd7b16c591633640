#include "lockstep/cli/watch.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <poll.h>

#include <filesystem>

#include "lockstep/cli/cases/case_file.hpp"
#include "lockstep/cli/console.hpp"
#include "lockstep/cli/loading.hpp"
#include "lockstep/cli/system/child.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

constexpr int a_moment = 100;  // milliseconds

/// By path, when it was saved. An editor may put a new file in the place of the old one.
using Stamps = std::map<std::string, std::filesystem::file_time_type>;

Stamps restamped(Stamps files) {
  std::error_code missing;
  for (auto& [path, stamp] : files) stamp = std::filesystem::last_write_time(path, missing);
  return files;
}

std::vector<std::string> named_files(const Options& options) {
  std::vector<std::string> paths = options.define;
  for (const std::string& word : options.operands) {
    const std::string path = names_definition(word) ? word : word.substr(0, word.rfind('/'));
    if (names_definition(path)) paths.push_back(path);
  }
  return paths;
}

/// In a process of its own, so that each run loads afresh. Returns its report, or nothing.
std::string run_once(const std::string& program, const Options& options, const std::vector<Language>& compiled,
                     const Report& last) {
  std::string report;
  try {
    report = to_json(check_after(load_call(program, options, Naming::selectors, compiled), last));
  } catch (const definitions::Mistake& mistake) {
    tell(printable(mistake.what()));
  } catch (const Diagnostic& diagnostic) {
    tell(printable(diagnostic.what()));
  } catch (const std::exception& error) {
    tell(printable(fmt::format("lockstep: error: {}\n", trim(error.what()))));
  }
  flush();
  return report;
}

}  // namespace

void watch(const std::string& program, const Options& options, const std::vector<Language>& compiled) {
  const std::vector<std::string> named = named_files(options);
  if (named.empty()) throw Abort("--watch needs a definition file, as in `check mine.lang --watch`");
  for (const std::string& path : named) {
    if (std::error_code ignored; !std::filesystem::exists(path, ignored)) throw Abort("there is no " + path);
  }
  for (Report last;;) {
    Stamps files;
    for (const std::string& path : definitions::files_of(named)) files[path];
    files = restamped(std::move(files));
    std::optional<Child> run(std::in_place, [&] { return run_once(program, options, compiled, last); });
    while (restamped(files) == files) {
      pollfd ended{run ? run->descriptor() : -1, POLLIN, 0};
      if (poll(&ended, 1, a_moment) <= 0) continue;
      const Child::Ending ending = run->wait();
      run.reset();
      if (!ending.result) tell(ending.failure.explanation + "\n");
      if (ending.result && !ending.result->empty()) last = report_from(*ending.result);
      tell(printable(fmt::format("\nwatching {}; an interrupt ends this\n", fmt::join(named, ", "))));
    }
    run.reset();
    poll(nullptr, 0, a_moment);  // for the rest of the save
    tell("\na definition was saved\n");
  }
}

}  // namespace lockstep::cli
