#include "lockstep/definitions/equations/property.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "lockstep/definitions/equations/observations.hpp"
#include "lockstep/definitions/equations/occurrences.hpp"
#include "lockstep/definitions/equations/planter.hpp"
#include "lockstep/definitions/warnings.hpp"
#include "lockstep/properties/theorems/claims.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions::equations {
namespace {

Program with_term(Program program, Term term) {
  program.term = std::move(term);
  return program;
}

bool is_run(const Language& language, const Program& program, const Occurrence& occurrence) {
  return reaches_hole(language, with_term(program, occurrence.site.with(hole())));
}

/// "output 1, value 0"
std::string text_of(const Trace& run) {
  std::string text;
  for (const Event& event : run.events) text += event.to_string() + ", ";
  return abridged(text + run.outcome.to_string(), 60);
}

/// With threads: the runs of each side, those that both have on one row.
Sides sets_side_by_side(const Observations& left, const Observations& right, const Trace& witness,
                        bool is_left) {
  constexpr std::size_t most = 8;
  std::map<std::string, Sides::Row> rows;
  for (const Trace& run : left.runs()) rows[text_of(run)].left = text_of(run);
  for (const Trace& run : right.runs()) rows[text_of(run)].right = text_of(run);
  rows.erase(text_of(witness));
  Sides sides;
  for (const auto& [text, row] : rows) {
    if (sides.rows.size() < most) sides.rows.push_back(row);
  }
  if (rows.size() > most) sides.rows.push_back({"…", "…"});
  sides.rows.push_back({is_left ? text_of(witness) : "never", is_left ? "never" : text_of(witness), true});
  return sides;
}

Verdict difference(const Observations& left, const Observations& right, Engine engine, bool has_schedules) {
  const Trace* of_left = left.beyond(right);
  const Trace* witness = of_left != nullptr ? of_left : right.beyond(left);
  if (witness == nullptr) return {};
  Verdict verdict;
  if (has_schedules) {
    verdict = Verdict::failure(fmt::format(
        "some schedule of the {} side gives `{}`, and none of the {} side does",
        of_left != nullptr ? "left" : "right", text_of(*witness), of_left != nullptr ? "right" : "left"));
    verdict.sides = sets_side_by_side(left, right, *witness, of_left != nullptr);
    verdict.sides.left_title = "left side";
    verdict.sides.right_title = "right side";
  } else {
    verdict =
        mismatch(side_by_side("left side", left.runs()[0], "right side", right.runs()[0], Strictness::events));
  }
  verdict.explanation.insert(0, engine == Engine::machine ? "on the machine, " : "on the tree, ");
  return verdict;
}

/// One program against its rewritings, on one engine.
class Contest {
 public:
  Contest(const Language& language, Engine engine, const Program& program, bool is_left)
      : language_(language),
        engine_(engine),
        program_(program),
        is_left_(is_left),
        own_(language, engine, program) {}

  bool is_abandoned() const { return own_.is_abandoned(); }
  bool is_complete() const { return own_.is_complete(); }

  Verdict against(const Term& rewritten) {
    Program other = with_term(program_, rewritten);
    Observations theirs(language_, engine_, other);
    // One side may simply take more ticks.
    if (own_.is_complete() != theirs.is_complete() && !own_.is_abandoned() && !theirs.is_abandoned()) {
      const bool is_own = theirs.is_complete();
      other.term = is_own ? program_.term : rewritten;
      other.budget.fuel = (4 * other.budget.fuel) + 100;
      (is_own ? own_ : theirs) = Observations(language_, engine_, other);
    }
    Verdict verdict = difference(is_left_ ? own_ : theirs, is_left_ ? theirs : own_, engine_,
                                 language_.signature.abilities.spawns);
    if (!own_.runs().empty()) {
      verdict.ticks = own_.runs()[0].ticks;
      verdict.outcome = own_.runs()[0].outcome;
    }
    if (!verdict.failed() && !(own_.is_complete() && theirs.is_complete()))
      verdict.status =
          own_.is_abandoned() || theirs.is_abandoned() ? Verdict::Status::limit : Verdict::Status::timeout;
    return verdict;
  }

 private:
  const Language& language_;
  Engine engine_;
  const Program& program_;
  bool is_left_;
  Observations own_;
};

/// It holds if some instance is run, and some engine sees both sides to their ends.
Verdict check_equation(const Finder& finder, const Language& language, const Program& program) {
  int instances = language.signature.abilities.spawns ? 2 : 8;
  std::vector<Contest> contests;
  Verdict result = Verdict::vacuous();
  finder.any_of(language.signature, program, [&](const Occurrence& occurrence) {
    if (!is_run(language, program, occurrence)) return false;
    if (contests.empty()) {
      const bool is_left = finder.equation().sought == 0;
      if (language.has_machine()) contests.emplace_back(language, Engine::machine, program, is_left);
      if (language.has_tree() && (contests.empty() || !contests[0].is_abandoned()))
        contests.emplace_back(language, Engine::tree, program, is_left);
    }
    for (Contest& contest : contests) {
      Verdict verdict =
          contest.is_abandoned() ? Verdict{Verdict::Status::limit} : contest.against(occurrence.rewritten);
      if (verdict.failed() || result.status != Verdict::Status::held) result = std::move(verdict);
      if (!result.failed()) continue;
      result.explanation += ", for" + finder.describe(occurrence);
      return true;
    }
    return --instances == 0 || !contests[0].is_complete();
  });
  return result;
}

Property::Draw draw_instances(const std::shared_ptr<const Finder>& finder, const Language& language,
                              const Population& population) {
  const auto planter = std::make_shared<const Planter>(finder->equation(), language, population);
  const auto plain = std::make_shared<const Generator>(population, language.idioms);
  return [finder, planter, plain, &language](Random random, int size) {
    constexpr int most_attempts = 200;
    constexpr int by_chance = 2;  // so many attempts leave it open whether an instance is made, and where
    constexpr int most_unending = 16;
    // Every schedule is tried, and their number is exponential in the size.
    const int nodes = language.signature.abilities.spawns ? (size + 1) / 2 : (2 * size / 3) + 1;
    int unending = 0;  // the sought side may never end
    for (int attempt = 0; attempt < most_attempts; ++attempt) {
      const std::optional<Program> program =
          (*planter)(random, nodes, attempt >= by_chance && attempt % 4 != 0);
      if (!program) continue;
      Program endless = *program;
      endless.input = endless.input.endless();
      // Once one has not ended, less time is spent on each.
      if (unending > 0) endless.budget.fuel /= 4;
      const auto is_good = [&](const Occurrence& occurrence) { return is_run(language, endless, occurrence); };
      if (finder->any_of(language.signature, endless, is_good) &&
          (is_observable(language, endless) || ++unending == most_unending))
        return *program;
    }
    return (*plain)(random, size);
  };
}

}  // namespace

Property property_of(const Dialect& dialect, std::string name, const Phrase& left, const Phrase& right) {
  const auto finder = std::make_shared<const Finder>(Equation(dialect, left, right));
  return {
      .name = std::move(name),
      .statement = fmt::format("{} ≡ {}", left.text(), right.text()),
      .check = [finder](const Language& language,
                        const Program& program) { return check_equation(*finder, language, program); },
      .default_tests = 5'000,
      .endless_tape = true,
      .smallest_first = false,
      .draws = [finder](const Language& language,
                        const Population& population) { return draw_instances(finder, language, population); }};
}

void require_common_type(const Dialect& dialect, const Phrase& left, const Phrase& right) {
  if (!may_be_typed(Equation(dialect, left, right)))
    left.fail(fmt::format("the two sides have no type in common in {}, whatever their metavariables are",
                          dialect.document.name));
}

void add_equations(const Dialect& dialect, Language& language) {
  const std::vector<Entry>& lines = dialect.entries(Section::equations);
  const std::vector<theorems::Claim> theorems =
      lines.empty() ? std::vector<theorems::Claim>() : theorems::claims_for(language);
  for (const Entry& line : lines) {
    const auto& [left, right] = *line.as<tree::Equation>();
    const std::string name = line.name();
    if (!language.has_machine() && !language.has_tree())
      line.span.fail(
          "an equation is tested on the machine or the tree, and the language has neither: state it under "
          "`theorems`");
    if (name == "against" || std::ranges::count(language.properties, name, &Property::name) > 0 ||
        std::ranges::any_of(theorems, [&](const auto& claim) { return claim.property.name == name; }))
      line.span.fail(fmt::format("`{}` is the name of a theorem: give the equation another", name));
    if (name.find('/') != std::string::npos) line.span.fail("the name of an equation has no `/`");
    if (left == right && begins_with_its_name(dialect, line, left))
      line.fail(fmt::format("this says `{0} == {0}`, since `{1}` is taken for its name: put a name before it",
                            left.text(), name));
    language.properties.push_back(property_of(dialect, name, left, right));
  }
}

void check_equations(const Dialect& dialect) {
  for (const Entry& line : dialect.entries(Section::equations)) {
    const auto& [left, right] = *line.as<tree::Equation>();
    require_common_type(dialect, left, right);
  }
}

}  // namespace lockstep::definitions::equations
