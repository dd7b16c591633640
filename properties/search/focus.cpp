#include "lockstep/properties/search/focus.hpp"

#include <fmt/format.h>

#include "lockstep/properties/search/sights.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep {
namespace {

/// That of its rule; or, for a case of a function, the function's.
std::string name_of_case(const Probe& probe) {
  const std::string name = probe.name().substr(probe.name().find(' ') + 1);
  return name.substr(0, name.find('('));
}

bool has_reduction(const Language& language, const Operator& op, std::string_view name) {
  return language.has_machine() && std::ranges::count(language.machine.form(op).rules, name, &Rule::name) > 0;
}

/// A reduction must fire. A form, or the one that a typing rule is for, must be a redex if it can be one.
bool is_met(const Language& language, const Survey& survey, std::string_view name) {
  if (std::ranges::any_of(survey.steps, [&](const auto& step) { return step.first->name == name; }))
    return true;
  const auto is_run = [&](const Derived& line) {
    const Operator& op = line.subject.op();
    if (line.rule != name && op.name() != name) return false;
    const bool is_inert =
        !language.has_machine() || language.machine.translate || language.machine.form(op).rules.empty();
    return is_inert ||
           std::ranges::any_of(survey.steps, [&](const auto& step) { return step.second->id() == op.id(); });
  };
  return std::ranges::any_of(survey.derivation, is_run) ||
         std::ranges::any_of(survey.probes, [&](const Probe* probe) {
           return probe->name().starts_with("helper ") && name_of_case(*probe) == name;
         });
}

}  // namespace

std::vector<std::string> Focus::names_in(const Language& language) {
  const Signature& signature = language.signature;
  std::vector<std::string> names;
  for (const Row* row : signature.all_rows()) {
    if (is_allowed(*row->op, {}) && !row->is_target) names.emplace_back(row->op->name());
    for (std::size_t i = 0; i < row->rules() && is_allowed(*row->op, {}); ++i)
      names.push_back(row->rule_at(i).name);
    for (const Rule& rule : language.machine.form(*row->op).rules) names.push_back(rule.name);
  }
  for (const TypingRule& bridge : signature.bridges) names.push_back(bridge.name);
  if (signature.subsumption) names.push_back(signature.subsumption->name);
  for (const TypeHelper* helper : signature.helpers) {
    for (const TypeHelper::Case& own : helper->cases) names.push_back(name_of_case(own.probe));
  }
  std::erase(names, "");
  return names;
}

Focus::Focus(const Language& language, const Generator& generator, std::vector<std::string> names)
    : language_(&language), generator_(&generator), names_(std::move(names)) {
  const std::vector<std::string> known = names_in(language);
  for (const std::string& name : names_) {
    if (std::ranges::count(known, name) == 0)
      throw std::invalid_argument(fmt::format("--focus: {} has no rule or form `{}`{}", language.name(), name,
                                              suggestion(name, known)));
  }
}

Program Focus::draw(Random& random, int size, std::uint64_t turn) const {
  constexpr int most_attempts = 200;
  constexpr int attempts_for_all = 25;
  const std::string& name = names_[turn % names_.size()];
  std::vector<const Repertoire::Way*> ways;
  for (const Repertoire::Way& way : generator_->repertoire().ways) {
    if (way.rule->name == name || way.row->op->name() == name || has_reduction(*language_, *way.row->op, name))
      ways.push_back(&way);
  }
  Program best;
  std::ptrdiff_t most = 0;
  for (int attempts = 0; attempts < (best.term ? attempts_for_all : most_attempts) && most < std::ssize(names_);
       ++attempts) {
    const std::optional<Program> program =
        ways.empty() || random.percent(30)
            ? (*generator_)(Random(random.word()), size)
            : generator_->draw_with(*random.pick(ways), Random(random.word()), size);
    const std::optional<Survey> survey = program ? Survey::of(*language_, *program) : std::nullopt;
    if (!survey || !is_met(*language_, *survey, name)) continue;
    const std::ptrdiff_t met = std::ranges::count_if(
        names_, [&](const std::string& each) { return is_met(*language_, *survey, each); });
    if (met > most) best = *program;
    most = std::max(most, met);
  }
  return best;
}

}  // namespace lockstep
