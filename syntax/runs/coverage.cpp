#include "lockstep/syntax/runs/coverage.hpp"

#include <algorithm>
#include <deque>

#include "lockstep/support/limits.hpp"

namespace lockstep {
namespace {

std::deque<std::string>& probe_names() {
  static std::deque<std::string> names{"(unnamed)"};
  return names;
}

}  // namespace

Probe::Probe(const std::string& name) {
  auto& names = probe_names();
  index_ = static_cast<std::uint32_t>(std::ranges::find(names, name) - names.begin());
  if (index_ < names.size()) return;
  if (names.size() == capacity)
    throw LimitExceeded("the languages exceed the limit of 2048 rules, frames and clauses");
  names.push_back(name);
}

const std::string& Probe::name() const { return probe_names()[index_]; }

}  // namespace lockstep
