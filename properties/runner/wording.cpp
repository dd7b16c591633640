#include "lockstep/properties/runner/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/support/text.hpp"

namespace lockstep {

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

namespace {

std::string on_one_line(std::string text) {
  for (std::size_t at = text.find("\n "); at != std::string::npos; at = text.find("\n "))
    text.replace(at, 2, " ");
  return text;
}

}  // namespace

std::string describe(const Counterexample& counterexample) {
  std::string text;
  if (const auto& program = counterexample.program) {
    if (!program->in_target.empty()) text += "\n" + indented(trim(program->in_target), "      ") + "\n";
    const std::string shrunk =
        program->original_size > program->size ? fmt::format(", shrunk from {}", program->original_size) : "";
    text += fmt::format("  program ({}{})\n\n{}\n", plural(program->size, "node"), shrunk,
                        indented(program->text, "      "));
    const auto line = [](const char* name, const std::vector<std::string>& numbers) {
      return fmt::format("  {}: {}\n", name,
                         numbers.empty() ? "empty" : fmt::to_string(fmt::join(numbers, ", ")));
    };
    text += line("tape", program->input);
    // An empty one is the default, and it is also that of a property which tries every schedule.
    if (program->schedule && !program->schedule->empty()) text += line("schedule", *program->schedule);
    text += "\n";
  }
  if (!counterexample.sides.rows.empty()) text += describe(counterexample.sides) + "\n";
  text += indented(counterexample.description, "  ");
  if (!counterexample.ran.empty())
    text += fmt::format("\n  the engine ran\n\n{}\n",
                        indented(abridged(trim(counterexample.ran), 4'000), "      "));
  if (!counterexample.pattern.empty()) {
    const std::string lines = indented(counterexample.pattern, "           ");
    text += "  pattern: " + lines.substr(lines.find_first_not_of(' '));
  }
  if (counterexample.flaky)
    text +=
        "  flaky: the failure did not repeat when this case was run again alone;\n  it may depend on chance, "
        "or on state that an earlier case left behind\n";
  if (!counterexample.shrink_note.empty()) text += "  not fully shrunk: " + counterexample.shrink_note + "\n";
  if (const auto& original = counterexample.original;
      original && counterexample.program && original->text != counterexample.program->text)
    text += "  original: " + printable(abridged(on_one_line(original->text), 100)) + "\n";
  if (!counterexample.saved.empty()) text += "  saved: " + counterexample.saved + "\n";
  if (!counterexample.replay.empty()) text += "  replay: " + counterexample.replay + "\n";
  return text;
}

}  // namespace lockstep
