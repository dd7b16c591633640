#include "lockstep/cli/mutation/score.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "lockstep/cli/console.hpp"
#include "lockstep/cli/reports/html/parts.hpp"
#include "lockstep/support/markup.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::cli {
namespace {

using definitions::Notice;
using Noticed = Notice::Status;

std::string score_summary(const Score& score) {
  constexpr double tenths = 10;  // rounded down, so that a miss never reads as the target
  std::string text =
      fmt::format("{}{}: {} caught, {} changed, {} survived{}; {:.1f}% noticed ",
                  score.interrupted ? "interrupted after " : "",
                  counted(score.mutants.size() + score.untested.size(), "mutant"), score.count(Noticed::caught),
                  score.count(Noticed::changed), score.count(Noticed::survived),
                  score.untested.empty() ? "" : fmt::format(", {} untested", score.untested.size()),
                  std::floor(score.percent() * tenths) / tenths);
  text += score.seed ? fmt::format("with seed {}", *score.seed)
                     : fmt::format("by {} in {}", counted(score.cases, "case"), score.suite);
  return score.is_too_low() ? fmt::format("{}, which is under {}%", text, score.fail_under.value()) : text;
}

std::string diff_of(const definitions::Mutant& mutant) {
  return "- " + mutant.before + (mutant.after.empty() ? "" : "\n+ " + mutant.after);
}

/// The program, with what the world gives it.
std::string witness_text(const Counterexample& witness) {
  if (!witness.program) return {};
  const Counterexample::Source& program = *witness.program;
  std::string text = program.text;
  if (!program.input.empty()) text += fmt::format("    with input {}", fmt::join(program.input, ", "));
  if (program.schedule && !program.schedule->empty())
    text += fmt::format("    with schedule {}", fmt::join(*program.schedule, ", "));
  return text;
}

std::string reason_of(const Notice& notice) {
  const Counterexample& witness = notice.witness.value();
  return (witness.saved.empty() ? "" : witness.saved + ": ") +
         (notice.claim.empty() ? "" : notice.claim + " fails: ") + witness.description;
}

std::string entry_text(const Score::Entry& entry) {
  constexpr std::size_t width = 400;
  const Notice& notice = entry.notice;
  std::string text = fmt::format(
      "{} {}\n{}",
      painted(notice.status == Noticed::survived ? Colour::red : Colour::green, to_string(notice.status)),
      printable(entry.name), indented(diff_of(entry.mutant), "  "));
  if (!notice.witness) return text;
  if (notice.witness->program) text += indented(abridged(witness_text(*notice.witness), width), "      ");
  return text + indented(abridged(reason_of(notice), width), "  ");
}

std::string entry_markup(const Score::Entry& entry) {
  const Notice& notice = entry.notice;
  std::string markup =
      fmt::format("<section><h2>{} <span class=\"badge {}\">{}</span></h2>\n{}", escaped(entry.name),
                  notice.status == Noticed::survived ? "failed" : "passed", to_string(notice.status),
                  html::listing("Change", diff_of(entry.mutant)));
  if (notice.witness) {
    if (notice.witness->program) markup += html::listing("Witness", witness_text(*notice.witness));
    markup += html::cause(reason_of(notice)) + html::side_by_side(notice.witness->sides);
  }
  return markup + "</section>\n";
}

std::string entries_with(const Score& score, std::initializer_list<Noticed> statuses,
                         const std::function<std::string(const Score::Entry&)>& written) {
  std::string text;
  for (const Noticed status : statuses) {
    for (const Score::Entry& entry : score.mutants) {
      if (entry.notice.status == status) text += written(entry) + "\n";
    }
  }
  return text;
}

}  // namespace

std::size_t Score::count(Notice::Status status) const {
  return static_cast<std::size_t>(
      std::ranges::count(mutants, status, [](const Entry& entry) { return entry.notice.status; }));
}

double Score::percent() const {
  return mutants.empty()
             ? 0
             : 100 * static_cast<double>(noticed()) / static_cast<double>(mutants.size() + untested.size());
}

Json json_of_notice(const Notice& notice) {
  Json json{{"status", to_string(notice.status)}};
  if (!notice.claim.empty()) json["property"] = notice.claim;
  if (notice.witness) json["counterexample"] = Json::parse(serialised(*notice.witness));
  return json;
}

Notice notice_from(const Json& json) {
  Notice notice;
  for (const Noticed status : {Noticed::caught, Noticed::changed}) {
    if (json.at("status").get<std::string>() == to_string(status)) notice.status = status;
  }
  notice.claim = json.value("property", "");
  if (json.contains("counterexample"))
    notice.witness = counterexample_from(json_text(json.at("counterexample")));
  return notice;
}

std::string score_json(const Score& score) {
  Json entries = Json::array();
  for (const auto& [name, mutant, notice] : score.mutants) {
    Json entry{{"name", name}, {"change", mutant.change()}, {"kind", mutant.kind}, {"patch", mutant.patch}};
    entry.update(json_of_notice(notice));
    for (const char* internal : {"repeat", "others", "bug", "replay"}) {
      if (notice.witness) entry["counterexample"].erase(internal);
    }
    entries.push_back(std::move(entry));
  }
  return json_text({{"format", 1},
                    {"language", score.language},
                    {"seed", score.seed ? Json(std::to_string(*score.seed)) : Json()},
                    {"interrupted", score.interrupted},
                    {"caught", score.count(Noticed::caught)},
                    {"changed", score.count(Noticed::changed)},
                    {"survived", score.count(Noticed::survived)},
                    {"untested", score.untested},
                    {"percent", score.percent()},
                    {"warnings", score.warnings},
                    {"saved", score.saved},
                    {"mutants", entries}}) +
         "\n";
}

std::string score_text(const Score& score) {
  return entries_with(score, {Noticed::caught, Noticed::changed, Noticed::survived}, entry_text) +
         printable(score_summary(score)) + "\n";
}

std::string score_page(const Score& score) {
  std::string body;
  for (const std::string& warning : score.warnings) body += html::note(warning);
  body += entries_with(score, {Noticed::survived, Noticed::changed, Noticed::caught}, entry_markup);
  const Result::Status status = score.is_too_low() ? Result::Status::failed : Result::Status::passed;
  return html::document("Mutants of " + score.language,
                        score.interrupted ? Result::Status::inconclusive : status, score_summary(score), body);
}

}  // namespace lockstep::cli
