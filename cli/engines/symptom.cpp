#include "lockstep/cli/engines/symptom.hpp"

#include <algorithm>

#include "lockstep/generators/random/names.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

/// The runs of letters and digits, as views into `text`.
std::vector<std::string_view> alphanumeric_runs(std::string_view text) {
  const auto is_part = [](unsigned char c) { return std::isalnum(c) != 0 || c >= 0x80; };
  std::vector<std::string_view> runs;
  for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    for (end = start; end < text.size() && is_part(static_cast<unsigned char>(text[end]));) ++end;
    if (end > start) runs.push_back(text.substr(start, end - start));
  }
  return runs;
}

std::set<std::string_view> words_to_ignore(const Language& language, const Program& program) {
  std::set<std::string_view> words;
  const auto ignore = [&](std::string_view text) {
    for (const std::string_view word : alphanumeric_runs(text)) words.insert(word);
  };
  // The status says as much as these, which come from the shell and from Python.
  ignore("Aborted Segmentation fault core dumped Killed Traceback most recent call last");
  ignore(language.name());
  for (const Row* row : language.signature.all_rows()) {
    ignore(row->op->name());
    for (const Operator::Piece& piece : row->op->notation()) ignore(piece.text);
  }
  for (const std::string_view word : Names::reserved_elsewhere()) ignore(word);
  for (const Name name : names_in(program.term)) ignore(name.text());
  return words;
}

std::string gist_of_line(std::string_view line, const std::set<std::string_view>& ignored,
                         const std::string& extension) {
  std::string gist;
  std::string_view previous;
  for (const std::string_view word : alphanumeric_runs(line)) {
    // The 120 of `vm.c:120` tells one assertion from another, unless the file is the program's.
    const bool is_line_number = !previous.empty() && previous != extension && previous.data() > line.data() &&
                                *(previous.data() - 1) == '.' && *(word.data() - 1) == ':' &&
                                word.data() == previous.data() + previous.size() + 1 && previous[0] > '9';
    const bool telling = word.size() > 2 && word.find_first_of("0123456789") == std::string_view::npos &&
                         !ignored.contains(word);
    if (is_line_number || telling) gist.append(gist.empty() ? "" : " ").append(word);
    previous = word;
  }
  return gist;
}

std::string wrong_number(const Nat& right, const Nat& wrong) {
  constexpr std::size_t narrow = 15;
  return std::string(wrong > right ? "number: too large" : "number: too small") +
         (right.bits() > narrow ? ", for a wide one" : "");
}

}  // namespace

std::vector<std::string> gist_of(std::string_view message, const Language& language, const Program& program) {
  std::vector<std::string> lines;
  if (message.empty()) return lines;
  const std::set<std::string_view> ignored = words_to_ignore(language, program);
  for (std::size_t start = 0, end = 0; start < message.size(); start = end + 1) {
    end = std::min(message.find('\n', start), message.size());
    if (message[start] == ' ' || message[start] == '\t') continue;
    std::string gist = gist_of_line(message.substr(start, end - start), ignored,
                                    language.target() != nullptr ? language.target()->name : language.name());
    if (!gist.empty() && std::ranges::count(lines, gist) == 0) lines.push_back(std::move(gist));
  }
  return lines;
}

std::string symptom_of(std::string ending, std::vector<std::string> gist,
                       const std::set<std::string>& chatter) {
  constexpr std::ptrdiff_t leading = 3;  // the cause is among those lines, or it is the last
  std::erase_if(gist, [&](const std::string& line) { return chatter.contains(line); });
  if (std::ssize(gist) > leading) gist.erase(gist.begin() + leading, gist.end() - 1);
  for (const std::string& line : gist) ending += ": " + line;
  return ending;
}

std::string character_of(const Trace& right, const Trace& wrong) {
  if (!wrong.outcome.finished()) return "no end";
  if (right.outcome.kind == Outcome::Kind::value && wrong.outcome.kind == Outcome::Kind::error) return "error";
  const auto [ours, theirs] = std::ranges::mismatch(right.events, wrong.events, &Event::same_as);
  const bool more_of_ours = ours != right.events.end();
  const bool more_of_theirs = theirs != wrong.events.end();
  if (more_of_ours && more_of_theirs && ours->kind == &events::output && theirs->kind == ours->kind &&
      right.events.size() == wrong.events.size())
    return wrong_number(ours->value, theirs->value);
  if (more_of_ours || more_of_theirs || right.outcome.kind != wrong.outcome.kind) return "effects";
  const auto is_digits = [](const std::string& text) {
    return text.size() < 1'000 && Nat::parse(text).has_value();
  };
  if (!is_digits(right.outcome.text) || !is_digits(wrong.outcome.text)) return "result";
  return wrong_number(Nat::parse(right.outcome.text).value(), Nat::parse(wrong.outcome.text).value());
}

}  // namespace lockstep::cli
