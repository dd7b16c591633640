#include "lockstep/properties/search/blame.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>
#include <set>

#include "lockstep/properties/search/sights.hpp"

namespace lockstep {
namespace {

std::set<std::string> rules_of(const Survey& survey) {
  std::set<std::string> names;
  for (const Derived& line : survey.derivation) names.insert(line.rule);
  for (const Probe* probe : survey.probes) {
    if (probe->name().starts_with("helper ")) names.insert(probe->name().substr(probe->name().find(' ') + 1));
  }
  names.erase("");
  return names;
}

std::string rare_rules(const Language& language, const Generator& generator, const Program& program) {
  constexpr std::uint64_t sample = 200;
  constexpr std::size_t most_named = 3;
  const std::optional<Survey> own = Survey::of(language, program);
  if (!own) return {};
  std::map<std::string, std::uint64_t> counts;
  std::uint64_t passing = 0;
  for (std::uint64_t i = 0; i < sample; ++i) {
    const std::optional<Survey> other = Survey::of(language, generator(Random(i), Generator::default_size / 2));
    if (!other) continue;
    ++passing;
    for (const std::string& name : rules_of(*other)) ++counts[name];
  }
  std::multimap<std::uint64_t, std::string> rare;
  for (const std::string& name : rules_of(*own)) {
    if (4 * counts[name] < passing) rare.emplace(counts[name], name);
  }
  std::vector<std::string> said;
  for (const auto& [count, name] : rare) {
    if (said.size() < most_named) said.push_back(fmt::format("`{}` ({}%)", name, 100 * count / passing));
  }
  return said.empty() ? ""
                      : fmt::format("\nit needs typing rules that few programs do: {}", fmt::join(said, ", "));
}

}  // namespace

std::string why_typed(const Language& language, const Generator& generator, const Program& program) {
  if (language.signature.untyped) return {};
  const Verdict lost = has_typed_states(language) ? keeps_its_type(language, program) : Verdict();
  return (lost.failed() ? "\nit loses its type where " + lost.explanation : "") +
         rare_rules(language, generator, program);
}

}  // namespace lockstep
