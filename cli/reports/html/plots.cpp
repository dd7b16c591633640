// Bar charts of what a language's cases were like.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/html/parts.hpp"
#include "lockstep/support/markup.hpp"

namespace lockstep::cli::html {
namespace {

using Bars = std::vector<std::pair<std::string, std::uint64_t>>;
enum class Scale : std::uint8_t { linear, logarithmic };

std::string chart(std::string_view title, const Bars& bars, Scale scale) {
  if (bars.empty()) return {};
  const auto length = [&](std::uint64_t count) {
    return scale == Scale::linear ? static_cast<double>(count) : std::log1p(static_cast<double>(count));
  };
  const double longest = std::max(length(std::ranges::max(bars, {}, &Bars::value_type::second).second), 1.0);
  std::string markup =
      fmt::format("<figure><figcaption>{}</figcaption><table class=\"bars\">\n", escaped(title));
  for (const auto& [name, count] : bars) {
    const bool missed = scale == Scale::logarithmic && count == 0;
    markup += fmt::format("<tr{}><th>{}<td><div style=\"width:{:.1f}%\"></div><td>{}\n",
                          missed ? " class=\"missed\"" : "", escaped(name), 100 * length(count) / longest,
                          missed ? "never hit" : grouped(count));
  }
  return markup + "</table></figure>\n";
}

Bars buckets(const Statistics::Histogram& histogram) {
  Bars bars;
  for (std::size_t k = 0; k < histogram.size(); ++k) {
    const std::uint64_t least = (std::uint64_t{1} << k) / 2;
    const std::string most = k + 1 < histogram.size() ? grouped((2 * least) - 1) : "∞";
    if (histogram[k] > 0 || !bars.empty())
      bars.emplace_back(k < 2 ? grouped(least) : grouped(least) + "–" + most, histogram[k]);
  }
  while (!bars.empty() && bars.back().second == 0) bars.pop_back();
  return bars;
}

}  // namespace

std::string plots(const LanguageSummary& language) {
  std::string markup = chart("Cases by size, in nodes", buckets(language.statistics.sizes), Scale::linear) +
                       chart("Cases by ticks", buckets(language.statistics.ticks), Scale::linear);
  constexpr std::array<std::pair<std::string_view, std::string_view>, 4> kinds{
      {{"typing ", "Typing rules"},
       {"rule ", "Machine rules"},
       {"frame ", "Context frames"},
       {"clause ", "Denotation clauses"}}};
  for (const auto& [prefix, title] : kinds) {
    Bars bars;
    for (const auto& [probe, hits] : language.coverage) {
      if (probe.starts_with(prefix)) bars.emplace_back(probe.substr(prefix.size()), hits);
    }
    markup += chart(fmt::format("{}: hits, on a log scale", title), bars, Scale::logarithmic);
  }
  return "<div class=\"plots\">" + markup + "</div>\n";
}

}  // namespace lockstep::cli::html
