#include "lockstep/cli/options.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>
#include <random>
#include <set>

#include "lockstep/cli/system/cores.hpp"
#include "lockstep/properties/abort.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

[[noreturn]] void expected(std::string_view what, std::string_view text) {
  throw std::invalid_argument(fmt::format("expected {}, found `{}`", what, abridged(text, 40)));
}

}  // namespace

Exit exit_for(Result::Status status) {
  if (status == Result::Status::failed) return Exit::counterexample;
  return status == Result::Status::passed ? Exit::held : Exit::inconclusive;
}

void require_operators(const Restriction& restriction, const std::vector<const Language*>& languages) {
  std::set<std::string> owners;
  std::vector<std::string> known;
  for (const Language* language : languages) {
    if (!owners.insert(language->name()).second) continue;
    for (const Row* row : language->signature.all_rows()) {
      if (row->op->role() != Role::run_time) known.emplace_back(row->op->name());
    }
  }
  for (const auto* names : {&restriction.only, &restriction.without}) {
    for (const std::string& name : *names) {
      if (std::ranges::count(known, name) > 0) continue;
      const std::string hint = suggestion(name, known);
      throw Abort(fmt::format("{} has no operator `{}`{}",
                              owners.size() == 1 ? *owners.begin() : "the selection", abridged(name, 40),
                              hint.empty() ? "; see `list`" : hint));
    }
  }
}

void require_target(const Options& options, const Language& language) {
  if (options.target.empty()) return;
  if (language.target() == nullptr) {
    std::string known;
    for (const Language::Target& each : language.targets)
      known += (known.empty() ? "; it has " : ", ") + each.name;
    throw Abort(fmt::format("--as: {} has no section `print {}`{}", language.name(), options.target, known));
  }
  const std::vector<std::string> used = options.restriction.operators(language.signature);
  std::vector<std::string> lacks = language.target()->lacks();
  std::erase_if(lacks,
                [&](const std::string& form) { return !used.empty() && std::ranges::count(used, form) == 0; });
  if (!lacks.empty())
    throw Abort(fmt::format("`print {}` of {} has no line for {}: add to it, or give --without {}",
                            options.target, language.name(), fmt::join(lacks, ", "), fmt::join(lacks, ",")));
}

void require_engine(const Language& language, const std::string& engine) {
  const auto refuse = [&](const char* absent, const char* section) {
    if (engine != absent && engine != "both") return;
    throw std::invalid_argument(fmt::format("--engine {}: {} has no {}, because it is defined with no `{}`",
                                            engine, language.name(), absent, section));
  };
  std::vector<std::string> known{"machine", "tree", "both"};
  for (const Semantics& each : language.semantics) known.push_back(each.name);
  if (!engine.empty() && std::ranges::count(known, engine) == 0)
    throw std::invalid_argument(
        fmt::format("--engine: expected machine or tree, or a semantics of {}, found `{}`{}", language.name(),
                    engine, suggestion(engine, known)));
  if (!language.has_machine() && !language.has_tree() && language.semantics.empty())
    throw std::invalid_argument(fmt::format(
        "{} has nothing to run a program on: give it a `semantics`, or ask its relations with `query`",
        language.name()));
  if (!language.has_machine()) refuse("machine", "reduction");
  if (!language.has_tree()) refuse("tree", "denotation");
}

std::uint64_t seed_of(const Options& options) {
  if (options.seed) return *options.seed;
  return options.shard ? 0 : std::random_device()();  // shards must agree without speaking
}

std::size_t jobs_of(const Options& options) { return options.jobs > 0 ? options.jobs : usable_cores(); }

std::uint64_t parse_count(std::string_view text, std::uint64_t least, std::uint64_t most) {
  std::uint64_t count = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), count);
  if (error != std::errc() || end != text.end() || count < least || count > most) {
    expected(fmt::format("a whole number from {} to {}", least, most), text);
  }
  return count;
}

Seconds parse_duration(std::string_view text) {
  constexpr std::array<std::pair<std::string_view, double>, 6> units{
      {{"", 1}, {"ms", 0.001}, {"s", 1}, {"m", 60}, {"min", 60}, {"h", 3600}}};
  constexpr double ten_years = 3.2e8;
  double amount = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), amount);
  for (const auto& [unit, seconds] : units) {
    const bool fits = error == std::errc() && std::string_view(end, text.end()) == unit;
    if (fits && amount > 0 && amount * seconds < ten_years) return Seconds(amount * seconds);
  }
  expected("a time above 0, such as 500ms, 30s or 2m", text);
}

double parse_percentage(std::string_view text) {
  double amount = -1;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), amount);
  const std::string_view unit(end, text.end());
  if (error == std::errc() && (unit.empty() || unit == "%") && amount >= 0 && amount <= 100) return amount;
  expected("a percentage from 0 to 100", text);
}

Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) expected("I/N, such as 1/4", text);
  const std::uint64_t count = parse_count(text.substr(slash + 1), 1, 100'000);
  return {parse_count(text.substr(0, slash), 1, count), count};
}

Nat parse_natural(std::string_view text) {
  try {
    if (const std::optional<Nat> n = Nat::parse(text)) return *n;
  } catch (const LimitExceeded& exceeded) {
    throw std::invalid_argument(exceeded.what());
  }
  expected("a natural number", text);
}

Tape parse_tape(std::string_view text) {
  Vector<Nat> numbers;
  for (const std::string_view word : split_words(text)) numbers.push_back(parse_natural(word));
  return Tape(std::move(numbers));
}

Schedule parse_schedule(std::string_view text) {
  const Tape numbers = parse_tape(text);
  return Schedule(Vector<Nat>(numbers.rest().begin(), numbers.rest().end()));
}

std::vector<Nat> parse_answers(std::string_view text) {
  constexpr std::size_t most = 100'000;
  std::set<Nat> answers;
  for (const std::string_view word : split_words(text)) {
    const std::size_t dots = word.find("..");
    Nat next = parse_natural(word.substr(0, dots));
    const Nat last = dots == std::string_view::npos ? next : parse_natural(word.substr(dots + 2));
    if (last < next) expected("a range that ascends", word);
    if (last - next + answers.size() >= most) expected(fmt::format("at most {} answers", most), text);
    for (; next <= last; next = next + 1) answers.insert(next);
  }
  if (answers.empty()) expected("a range such as 0..2, or a list such as 0,1,5", text);
  return {answers.begin(), answers.end()};
}

}  // namespace lockstep::cli
