#include "lockstep/properties/runner/result.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <bit>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/wire.hpp"

namespace lockstep {
namespace {

void tally(Statistics::Histogram& histogram, std::uint64_t value) {
  ++histogram[std::min<std::size_t>(std::bit_width(value), histogram.size() - 1)];
}

}  // namespace

const std::vector<std::pair<const char*, std::uint64_t Statistics::*>>& Statistics::counts() {
  static const std::vector<std::pair<const char*, std::uint64_t Statistics::*>> all{
      {"tests", &Statistics::tests},
      {"vacuous", &Statistics::vacuous},
      {"timeouts", &Statistics::timeouts},
      {"limits", &Statistics::limits},
      {"values", &Statistics::values},
      {"runtime_errors", &Statistics::runtime_errors},
      {"linearity_errors", &Statistics::linearity_errors},
      {"other_errors", &Statistics::other_errors},
      {"total_size", &Statistics::total_size},
      {"total_ticks", &Statistics::total_ticks},
      {"parameters", &Statistics::parameters},
      {"parameters_used", &Statistics::parameters_used}};
  return all;
}

void Statistics::record(const Verdict& verdict, std::size_t size) {
  const auto count = [](std::uint64_t& counter, bool condition) { counter += condition ? 1 : 0; };
  ++tests;
  count(vacuous, verdict.status == Verdict::Status::vacuous);
  count(timeouts, verdict.status == Verdict::Status::timeout);
  count(limits, verdict.status == Verdict::Status::limit);
  if (verdict.outcome) {
    count(values, verdict.outcome->kind == Outcome::Kind::value);
    count(runtime_errors, verdict.outcome->is(errors::runtime));
    count(linearity_errors, verdict.outcome->is(errors::linearity));
    count(other_errors, verdict.outcome->kind == Outcome::Kind::error &&
                            !verdict.outcome->is(errors::runtime) && !verdict.outcome->is(errors::linearity));
  }
  total_size += size;
  total_ticks += verdict.ticks;
  tally(sizes, size);
  tally(ticks, verdict.ticks);
}

Statistics& Statistics::operator+=(const Statistics& more) {
  for (const auto& [name, count] : counts()) this->*count += more.*count;
  std::ranges::transform(sizes, more.sizes, sizes.begin(), std::plus());
  std::ranges::transform(ticks, more.ticks, ticks.begin(), std::plus());
  return *this;
}

Counterexample::Source Counterexample::Source::of(const Language& language, const Program& program,
                                                  bool unchecked) {
  const std::size_t size = program.term.size();
  return {language.name(),
          print(program.term),
          to_wire(program.term),
          decimals(program.input.rest()),
          program.budget.fuel,
          size,
          size,
          unchecked};
}

Result::Status Result::status() const {
  if (counterexample) return Status::failed;
  if (skipped) return Status::skipped;
  const std::uint64_t excused = exhaustive ? statistics.vacuous : 0;
  const bool meaningful =
      statistics.tests > excused && 2 * (statistics.inconclusive() - excused) <= statistics.tests - excused;
  return meaningful && !cut_short ? Status::passed : Status::inconclusive;
}

std::string_view to_string(Result::Status status) {
  constexpr std::array names{"passed", "failed", "inconclusive", "skipped"};
  return names.at(static_cast<std::size_t>(status));
}

std::string describe(const Sides& sides) {
  std::size_t width = count_characters(sides.left_title);
  for (const Sides::Row& row : sides.rows) width = std::max(width, count_characters(row.left));
  const auto line = [&](bool marked, const std::string& left, const std::string& right) {
    const std::string gap(right.empty() ? 0 : width + 4 - count_characters(left), ' ');
    return printable(fmt::format("  {} {}{}{}\n", marked ? '>' : ' ', left, gap, right));
  };
  std::string text = line(false, sides.left_title, sides.right_title);
  for (const Sides::Row& row : sides.rows) text += line(row.marked, row.left, row.right);
  return text;
}

std::string describe(const Counterexample& counterexample) {
  std::string text;
  if (const auto& program = counterexample.program) {
    const std::string shrunk =
        program->original_size > program->size ? fmt::format(", shrunk from {}", program->original_size) : "";
    text += fmt::format("  program ({} node{}{})\n\n{}\n", program->size, program->size == 1 ? "" : "s", shrunk,
                        indented(program->text, "      "));
    text += fmt::format("  tape: {}\n\n",
                        program->input.empty() ? "empty" : fmt::to_string(fmt::join(program->input, ", ")));
  }
  if (!counterexample.sides.rows.empty()) text += describe(counterexample.sides) + "\n";
  text += indented(counterexample.description, "  ");
  if (counterexample.flaky)
    text +=
        "  flaky: the failure did not repeat when this case was run again alone;\n  it may depend on chance, "
        "or on state that an earlier case left behind\n";
  if (!counterexample.shrink_note.empty()) text += "  not fully shrunk: " + counterexample.shrink_note + "\n";
  if (!counterexample.saved.empty()) text += "  saved: " + counterexample.saved + "\n";
  if (!counterexample.replay.empty()) text += "  replay: " + counterexample.replay + "\n";
  return text;
}

}  // namespace lockstep
