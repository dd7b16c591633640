#include "lockstep/definitions/relations/elaboration.hpp"

#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/relations/types.hpp"

namespace lockstep::definitions {
namespace {

Inference elaboration_of(Relations& system, const Entry& entry) {
  const Dialect& dialect = *system.dialect;
  const tree::Rule& written = *entry.as<tree::Rule>();
  const tree::Typing& conclusion = *written.conclusion.as<tree::Typing>();
  GoalReader reader(system, GoalReader::Use::function);
  Schema& schema = reader.schema();
  Inference rule{entry.name()};
  // The checker has found the types.
  for (const std::string& name : dialect.rule_variables.at(rule.name)) {
    const std::optional<Metavariable> sort = dialect.metavariable(name);
    if (sort && sort->kind == Metavariable::Kind::type)
      reader.known().types.insert(schema.unknowns.type(name, static_cast<Sort>(sort->index)).number());
  }
  reader.bind(rule.inputs.emplace_back(schema.term(conclusion.subject)));
  for (const tree::Premise& premise : written.premises) {
    const auto* typing = premise.as<tree::Typing>();
    if (typing == nullptr || dialect.is(typing->subject[0], Metavariable::Kind::state)) continue;
    rule.inputs.push_back(schema.term(typing->subject));
    rule.inputs.push_back(typing->gives
                              ? schema.argument(*typing->gives, dialect.judgments[typing->judgment].gives)
                              : Pattern{Pattern::Hole{}});
    if (typing->gives) reader.bind(rule.inputs.back());
  }
  rule.outputs.push_back(schema.argument(*conclusion.gives, dialect.judgments[conclusion.judgment].gives));
  reader.add_conditions(*conclusion.gives, rule.premises);
  reader.require(rule.outputs[0]);
  rule.unknowns = reader.finished();
  return rule;
}

/// Takes the lines of its premises off the front.
Term output_of(Search& search, const Term& term, std::span<Derived>& lines) {
  Derived& line = lines[0];
  lines = lines.subspan(1);
  const auto pass_over = [&](std::size_t depth) {
    while (!lines.empty() && lines[0].depth > depth) lines = lines.subspan(1);
  };
  const auto known = search.system.elaborations.find(line.by->name);
  if (known == search.system.elaborations.end() || !search.step()) return pass_over(line.depth), Term();
  const Inference& rule = known->second;
  const Signature& language = *search.dialect.signature;
  Instance instance(language, rule.unknowns, &search);
  Branches none;
  bool fits = instance.match(rule.inputs[0], term, none);
  const std::vector<std::string>& names = search.dialect.rule_variables.at(rule.name);
  for (std::size_t i = 0; i < instance.types.size(); ++i) {
    const auto own =
        static_cast<std::size_t>(std::ranges::find(names, rule.unknowns.type_names[i]) - names.begin());
    if (!instance.types[i] && own < names.size() && !names[own].empty() && line.types[own])
      instance.types[i] = grounded(language, line.types[own], rule.unknowns.type_sorts[i]);
  }
  for (std::size_t i = 1; fits && i < rule.inputs.size(); i += 2) {
    const Term output = deep([&] { return output_of(search, instance.build(rule.inputs[i]), lines); });
    fits = rule.inputs[i + 1].as<Pattern::Hole>() != nullptr ||
           (output && instance.match(rule.inputs[i + 1], output, none));
  }
  pass_over(line.depth);
  return line.output = fits && Solutions(search, rule.premises, instance).next()
                           ? instance.build(rule.outputs[0])
                           : Term();
}

}  // namespace

void read_elaborations(Relations& system) {
  for (const Entry& entry : system.dialect->entries(Section::typing)) {
    const auto* typing =
        entry.as<tree::Rule>() != nullptr ? entry.as<tree::Rule>()->conclusion.as<tree::Typing>() : nullptr;
    if (typing != nullptr && typing->gives)
      system.elaborations.emplace(entry.name(), elaboration_of(system, entry));
  }
}

Term elaborate(Search& search, const Term& term, std::span<Derived> derivation) {
  return output_of(search, term, derivation);
}

std::function<Term(const Term&)> read_translation(const std::shared_ptr<Relations>& system) {
  const tree::Program& written = *system->dialect->program();
  const auto* typing = written.premises.empty() ? nullptr : written.premises[0].as<tree::Typing>();
  if (typing == nullptr && !written.sort)
    written.runs_as->fail("this needs a name for the program, as in `program e, runs as erase(e)`");
  GoalReader reader(*system, GoalReader::Use::rule);
  const auto rule = std::make_shared<Inference>();
  reader.bind(rule->inputs.emplace_back(
      reader.schema().argument(typing != nullptr ? typing->subject : *written.sort, sorts::only(0))));
  const auto is_found = [&](const Token& token) {
    return system->dialect->metavariable(token.text) && typing != nullptr && !typing->subject.is(token.text);
  };
  for (const tree::Premise& premise : written.premises) {
    if (std::ranges::any_of(written.runs_as->tokens(), is_found)) reader.add(premise, rule->premises);
  }
  rule->outputs.push_back(reader.schema().argument(*written.runs_as, sorts::declared));
  reader.add_conditions(*written.runs_as, rule->premises);
  reader.require(rule->outputs[0]);
  rule->unknowns = reader.finished();
  // A property may start several machines on one program.
  return [system, rule, last = std::pair<Term, Term>()](const Term& program) mutable {
    if (last.first.identity() == program.identity()) return last.second;
    Search search(*system, nullptr, 100'000 + (1'000 * std::uint64_t{program.size()}));
    Instance instance(*system->dialect->signature, rule->unknowns, &search);
    Branches none;
    const bool fits =
        instance.match(rule->inputs[0], program, none) && Solutions(search, rule->premises, instance).next();
    const Term made = fits ? instance.build(rule->outputs[0]) : Term();
    if (search.is_cut()) throw LimitExceeded("what the program runs as exceeds the limit on its steps");
    return (last = {program, made}).second;
  };
}

}  // namespace lockstep::definitions
