// How much of the machine this process may use.
#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace lockstep::cli {

/// The tightest CPU quota of this process's control groups and their ancestors, in cores, rounded up. `root` is
/// put before /proc and /sys.
std::optional<std::size_t> cpu_quota(const std::string& root = "");

/// The cores that it may run on, or its quota if that is less.
std::size_t usable_cores();

}  // namespace lockstep::cli
