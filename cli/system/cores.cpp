#include "lockstep/cli/system/cores.hpp"

#include <sched.h>

#include <algorithm>
#include <cstdint>
#include <fstream>

namespace lockstep::cli {
namespace {

/// Without a quota, version 2 has "max" and version 1 has -1.
std::optional<std::size_t> quota_of_group(const std::string& folder) {
  std::int64_t quota = 0;
  std::int64_t period = 0;
  if (!(std::ifstream(folder + "/cpu.max") >> quota >> period)) {
    std::ifstream(folder + "/cpu.cfs_quota_us") >> quota;
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return {};
  return static_cast<std::size_t>(((quota - 1) / period) + 1);
}

}  // namespace

std::optional<std::size_t> cpu_quota(const std::string& root) {
  std::optional<std::size_t> least;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {  // "NUMBER:CONTROLLERS:PATH"
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    if (second == std::string::npos) continue;
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    const std::string mount = root + (controllers.empty() ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu");
    // A container may see its own group at the top, whatever the path says.
    for (std::string path = line.substr(second + 1);; path.erase(path.rfind('/'))) {
      if (const auto quota = quota_of_group(mount + path)) least = std::min(least.value_or(*quota), *quota);
      if (path.find('/') == std::string::npos) break;
    }
  }
  return least;
}

std::size_t usable_cores() {
  cpu_set_t set;
  const std::size_t cores =
      sched_getaffinity(0, sizeof set, &set) == 0 ? static_cast<std::size_t>(CPU_COUNT(&set)) : 1;
  return std::min(cores, cpu_quota().value_or(cores));
}

}  // namespace lockstep::cli
