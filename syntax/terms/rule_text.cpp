#include "lockstep/syntax/terms/rule_text.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

/// Splits at each `separator` that no parenthesis encloses.
std::vector<std::string_view> split_outside(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  int depth = 0;
  std::size_t start = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    depth += static_cast<int>(text[i] == '(') - static_cast<int>(text[i] == ')');
    if (depth != 0 || text[i] != separator) continue;
    parts.push_back(trim(text.substr(start, i - start)));
    start = i + 1;
  }
  parts.push_back(trim(text.substr(start)));
  return parts;
}

}  // namespace

RuleText split_rule(std::string_view rule) {
  const auto malformed = [&](std::string_view expected) {
    return std::invalid_argument(fmt::format("the typing rule \"{}\" needs {}", rule, expected));
  };
  const auto sides = split_outside(rule, ':');
  if (sides.size() != 2) throw malformed("one `:` between its premises and its type");
  RuleText parts{{}, std::string(sides[1])};
  if (sides[0].empty()) return parts;
  for (std::string_view text : split_outside(sides[0], ',')) {
    if (!text.starts_with('(') || !text.ends_with(')')) throw malformed("parentheses around each premise");
    text = text.substr(1, text.size() - 2);
    RuleText::Premise& premise = parts.premises.emplace_back();
    for (const std::string_view turnstile : {"⊢", "|-"}) {
      const std::size_t at = text.find(turnstile);
      if (at == std::string_view::npos) continue;
      for (const std::string_view assumption : split_outside(text.substr(0, at), ',')) {
        const auto halves = split_outside(assumption, ':');
        if (halves.size() != 2) throw malformed("each assumption in the form `x: a`");
        premise.assumptions.push_back({std::string(halves[0]), std::string(halves[1])});
      }
      text.remove_prefix(at + turnstile.size());
    }
    premise.type = trim(text);
  }
  return parts;
}

}  // namespace lockstep
