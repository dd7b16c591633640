#include "lockstep/cli/cases/case_file.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/cli/system/files.hpp"
#include "lockstep/definitions/definition.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/source.hpp"

namespace lockstep::cli {
namespace {

/// The first word of trimmed text, and the rest.
std::pair<std::string_view, std::string_view> split_first(std::string_view text) {
  std::size_t end = 0;
  while (end < text.size() && !is_space(first_character(text.substr(end)).code))
    end += first_character(text.substr(end)).bytes;
  return {text.substr(0, end), trim(text.substr(end))};
}

std::string without_spaces(std::string_view text) {
  std::string rest;
  for (; !text.empty(); text.remove_prefix(first_character(text).bytes)) {
    if (!is_space(first_character(text).code)) rest += text.substr(0, first_character(text).bytes);
  }
  return rest;
}

/// The events around the first that differs.
std::string events_near(const Expectation& own, const Expectation& other) {
  constexpr std::ptrdiff_t context = 8;
  if (!own.events || !other.events || std::ssize(*own.events) <= 2 * context) return own.events_line();
  const std::vector<std::string>& events = *own.events;
  const std::ptrdiff_t split = std::ranges::mismatch(events, *other.events).in1 - events.begin();
  const std::ptrdiff_t first = std::max<std::ptrdiff_t>(split - context, 0);
  const std::ptrdiff_t end = std::min(split + context, std::ssize(events));
  return fmt::format("@events {}{}{}", first > 0 ? fmt::format("… {} more, ", first) : "",
                     fmt::join(events.begin() + first, events.begin() + end, ", "),
                     end < std::ssize(events) ? fmt::format(", … {} more", std::ssize(events) - end) : "");
}

}  // namespace

const std::vector<std::string>& directive_names() {
  static const std::vector<std::string> names{"@input",     "@fuel",     "@expect", "@events",
                                              "@unchecked", "@property", "@known",  "@schedule"};
  return names;
}

Expectation Expectation::of(const Trace& trace) {
  std::vector<std::string> events;
  events.reserve(trace.events.size());
  for (const Event& event : trace.events) events.push_back(event.to_string());
  return {trace.outcome.to_string(), std::move(events)};
}

Expectation Expectation::of(const Rejection& rejection) {
  return {"rejected " + printable(rejection.what()), std::vector<std::string>()};
}

bool Expectation::accepts_ending(const Expectation& actual) const {
  if (!ending || !actual.ending) return !ending;
  if (!is_rejection()) return without_spaces(*ending) == without_spaces(*actual.ending);
  return actual.is_rejection() &&
         split_first(*actual.ending).second.find(split_first(*ending).second) != std::string::npos;
}

std::vector<Expectation::Change> Expectation::changes_to(const Expectation& actual) const {
  std::vector<Change> changes;
  if (!accepts_ending(actual)) changes.push_back({ending_line(), actual.ending_line()});
  if (!accepts_events(actual)) changes.push_back({events_near(*this, actual), events_near(actual, *this)});
  return changes;
}

std::string Expectation::ending_line() const { return ending ? "@expect " + *ending : ""; }

std::string Expectation::events_line() const {
  return events ? fmt::format("@events{}{}", events->empty() ? "" : " ", fmt::join(*events, ", ")) : "";
}

CaseFile::CaseFile(std::string file_name, std::string_view bytes) : name(std::move(file_name)) {
  try {
    encoding_ = Encoding::of(bytes);
    text_ = original_ = encoding_.decode(bytes);
    for (std::size_t at = text_.find('\r'); at != std::string::npos; at = text_.find('\r', at + 1)) {
      if (text_[at + 1] != '\n') text_[at] = '\n';
    }
    read_header();
  } catch (const Rejection& rejection) {
    throw diagnostic(rejection);
  }
}

CaseFile CaseFile::load(const std::string& path, const Options& options) {
  CaseFile file(path == "-" ? "<stdin>" : path, read_file(path));
  file.input = options.input.value_or(file.input);
  file.schedule = options.schedule.value_or(file.schedule);
  file.budget.fuel = options.fuel.value_or(file.budget.fuel);
  file.budget.memory = options.memory;
  file.unchecked = file.unchecked || options.unchecked;
  return file;
}

void CaseFile::read_header() {
  std::optional<std::size_t> start;
  for (std::size_t at = 0, end = 0; at < text_.size(); at = end) {
    end = std::min(text_.find('\n', at), text_.size() - 1) + 1;
    const std::string_view line = trim(std::string_view(text_).substr(at, end - at));
    if (line.empty() || line.starts_with('#')) continue;
    if (!start && line.starts_with('@')) {
      read_directive(line);
      header_end_ = end;
    } else if (!start) {
      start = at;
    } else if (line.starts_with('@') && std::ranges::count(directive_names(), split_first(line).first) > 0) {
      throw Rejection(offset_of(line), "a directive must come before the program");
    }
  }
  has_program = start.has_value();
  program_start_ = start.value_or(header_end_);
  if (directives_.empty()) header_end_ = start.value_or(0);
}

void CaseFile::read_directive(std::string_view line) {
  // A message may well contain `#`, so there it starts a comment only after a space.
  const bool has_message = split_first(split_first(line).second).first == "rejected";
  // A reason runs to the end of its line, since it may well be "issue #12".
  if (split_first(line).first != "@known") line = trim(line.substr(0, line.find(has_message ? " #" : "#")));
  const auto [directive, value] = split_first(line);
  if (std::ranges::count(directive_names(), directive) == 0) {
    const std::string hint = suggestion(directive, directive_names());
    throw Rejection(
        offset_of(line),
        fmt::format("unknown directive `{}`{}", abridged(directive, 40),
                    hint.empty() ? fmt::format("; there are {}", fmt::join(directive_names(), ", ")) : hint));
  }
  const auto [earlier, is_new] =
      directives_.try_emplace(std::string(directive), Span{offset_of(line), line.size()});
  if (!is_new) {
    throw Rejection(offset_of(line), fmt::format("`{}` is given twice", directive),
                    {{earlier->second.start, "it is first given here"}});
  }
  try {
    read_value(directive, value);
  } catch (const std::invalid_argument& wrong) {
    throw Rejection(offset_of(value), fmt::format("in `{}`: {}", directive, wrong.what()));
  }
}

void CaseFile::read_value(std::string_view directive, std::string_view value) {
  if (directive == "@input") input = parse_tape(value);
  if (directive == "@schedule") schedule = parse_schedule(value);
  if (directive == "@fuel") budget.fuel = parse_count(value);
  if (directive == "@expect") read_ending(value);
  if (directive == "@events") read_events(value);
  if (directive == "@property") {
    if (split_words(value).size() != 1)
      throw std::invalid_argument("expected one name, such as iolang/agreement");
    property = value;
  }
  if (directive == "@known") {
    if (value.empty()) throw std::invalid_argument("expected the reason why this case fails");
    known = value;
  }
  if (directive == "@unchecked") {
    if (!value.empty()) throw std::invalid_argument("expected nothing after it");
    unchecked = true;
  }
}

void CaseFile::read_ending(std::string_view value) {
  const auto [kind, detail] = split_first(value);
  const bool needs_detail = kind == "value" || kind == "error";
  const bool understood = kind == "rejected" || value == "timeout" || (needs_detail && !detail.empty());
  if (!understood) {
    throw std::invalid_argument(fmt::format(
        "expected `value V`, `error NAME`, `timeout` or `rejected MESSAGE`, found `{}`", abridged(value, 40)));
  }
  expected.ending = fmt::format("{}{}{}", kind, detail.empty() ? "" : " ", detail);
}

void CaseFile::read_events(std::string_view value) {
  const std::vector<std::string_view> words = split_words(value);
  std::vector<std::string> events;
  for (std::size_t i = 0; i < words.size(); i += 2) {
    if (i + 1 == words.size() || !is_name_start(first_character(words[i]).code)) {
      throw std::invalid_argument(
          fmt::format("expected events such as `input 5, output 120`, found `{}`", abridged(words[i], 40)));
    }
    events.push_back(fmt::format("{} {}", words[i], parse_natural(words[i + 1]).to_string()));
  }
  expected.events = std::move(events);
}

Program CaseFile::program(const Language& language) const {
  const Term instance = language.read_instance(text_, program_start_);
  Program program = instance ? Program{instance, {}, {}, {}}
                             : read_program(language.signature, text_,
                                            unchecked ? Checking::relaxed : Checking::full, program_start_);
  program.input = input.scheduled(schedule);
  program.budget = budget;
  return program;
}

Program CaseFile::require_program(const Language& language) const {
  try {
    return program(language);
  } catch (const Rejection& rejection) {
    throw diagnostic(rejection);
  }
}

std::optional<Subject> CaseFile::subject(const Catalogue& catalogue, const Language& language) const {
  if (property.empty() || property == "against" || property == language.name() + "/against") return {};
  try {
    return catalogue.subject(language, property);
  } catch (const std::invalid_argument& unknown) {
    // A text that stands in for a compiled language lacks the properties that only C++ can state, and a
    // compiled language lacks those that only its text claims.
    const auto is_named = [&](const Property& each) {
      return property == each.name || property == language.name() + "/" + each.name;
    };
    const Catalogue compiled;
    const Language* twin = compiled.find(language.name());
    if (twin != nullptr && std::ranges::any_of(twin->properties, is_named)) return {};
    const std::optional<definitions::Document> text =
        twin != nullptr ? definitions::shipped(language.name()) : std::nullopt;
    if (text && std::ranges::any_of(definitions::language_of(*text).properties, is_named)) return {};
    throw diagnostic(Rejection(directives_.at("@property").start, unknown.what()));
  }
}

bool CaseFile::has_conflict() const {
  return text_.find("<<<<<<<") != std::string::npos || text_.find(">>>>>>>") != std::string::npos;
}

std::string CaseFile::blessed(const Expectation& actual, bool passes_now) const {
  const std::size_t first_end = original_.find_first_of("\r\n");
  const std::string newline =
      first_end == std::string::npos
          ? "\n"
          : original_.substr(first_end, original_.compare(first_end, 2, "\r\n") == 0 ? 2 : 1);
  std::map<std::size_t, std::pair<std::size_t, std::string>, std::greater<>>
      edits;  // from the last to the first
  const auto set = [&](std::string_view directive, const std::string& line) {
    if (const auto old = directives_.find(directive); old != directives_.end()) {
      edits[old->second.start] = {old->second.size, line};
      return;
    }
    std::string& added = edits[header_end_].second;
    if (added.empty() && header_end_ > 0 && text_[header_end_ - 1] != '\n') added = newline;
    added += line + newline;
  };
  if (!expected.ending || !expected.accepts_ending(actual)) set("@expect", actual.ending_line());
  const bool has_events = actual.events && !actual.events->empty();
  if (expected.events ? !expected.accepts_events(actual) : has_events) set("@events", actual.events_line());
  if (const auto old = directives_.find("@known"); old != directives_.end() && passes_now) {
    const std::size_t start = old->second.start;
    edits[start].first = std::min(text_.find('\n', start), text_.size() - 1) + 1 - start;
  }
  std::string text = original_;
  for (const auto& [start, edit] : edits) text.replace(start, edit.first, edit.second);
  return encoding_.encode(text);
}

std::string case_text(std::string_view comment, std::string_view property,
                      const Counterexample::Source& program, const Expectation& expected) {
  std::string text = indented(comment, "# ");
  if (!property.empty()) text += fmt::format("@property {}\n", property);
  if (program.unchecked) text += "@unchecked\n";
  if (!program.input.empty()) text += fmt::format("@input {}\n", fmt::join(program.input, ", "));
  if (program.schedule && !program.schedule->empty())
    text += fmt::format("@schedule {}\n", fmt::join(*program.schedule, ", "));
  text += fmt::format("@fuel {}\n", program.fuel);
  if (expected.ending) text += expected.ending_line() + "\n";
  if (expected.events && !expected.is_rejection()) text += expected.events_line() + "\n";
  return text + program.text + "\n";
}

CaseFile case_file_of(const Counterexample::Source& program) {
  return {"the counterexample", case_text("", "", program, {})};
}

}  // namespace lockstep::cli
