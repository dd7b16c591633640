// The section `relation`, and the functions on terms under `helpers` and `reduction`.
#include "lockstep/definitions/relations/system.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/definitions/relations/elaboration.hpp"
#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/relations/search.hpp"

namespace lockstep::definitions {
namespace {

void finish(Inference& rule, GoalReader& reader, const Dialect& dialect) {
  rule.unknowns = reader.finished();
  const auto has_one_form = [&](const Pattern& pattern) {
    return pattern.op() != nullptr && !is_default_map(dialect, pattern.op()) && !pattern.is_repeated();
  };

  for (std::size_t i = 0; i < rule.inputs.size(); ++i) {
    const Pattern& input = rule.inputs[i];
    if (!has_one_form(input)) continue;
    rule.guards.push_back({i, Unknowns::none, input.op()});
    for (std::size_t k = 0; k < input.parts.size(); ++k) {
      if (has_one_form(input.parts[k])) rule.guards.push_back({i, k, input.parts[k].op()});
    }
  }
}

void read_rule(Relations& system, const Entry& entry) {
  const tree::Rule& written = *entry.as<tree::Rule>();
  GoalReader reader(system, GoalReader::Use::rule);
  const std::string name = entry.name();
  const bool is_a_term = system.dialect->metavariable(name) || system.dialect->keywords.contains(name);
  if (is_a_term && !entry.bar.source && !entry.body().text().starts_with("  ") &&
      reader.is_instance(system.dialect->phrase(entry.span), written))
    entry.fail("a rule of a relation starts with its name");
  const auto [found, reading] = reader.conclusion(entry);
  Relation& relation = *std::ranges::find(system.all, found, [](const Relation& each) { return &each; });
  Inference rule{entry.name()};
  rule.inputs = reader.arguments(relation, reading, false);
  for (const Pattern& input : rule.inputs) reader.bind(input);
  rule.given = reader.known();
  reader.add_conditions(written.conclusion.place, rule.premises);
  for (const tree::Premise& premise : written.premises) reader.add(premise, rule.premises);
  for (const tree::Item& item : written.items) rule.actions.push_back(reader.action(item));
  rule.outputs = reader.arguments(relation, reading, true);
  reader.add_conditions(written.conclusion.place, rule.premises);
  for (const Pattern& output : rule.outputs) reader.require(output);
  rule.probe = Probe("relation " + rule.name);
  finish(rule, reader, *system.dialect);
  relation.rules.push_back(std::move(rule));
}

void read_case(Relations& system, const Entry& entry) {
  const tree::Case& written = *entry.as<tree::Case>();
  Callable& callable = system.callables.at(written.head.name.text());
  Relation& function =
      *std::ranges::find(system.all, callable.function, [](const Relation& each) { return &each; });
  if (written.head.arguments.size() != callable.parameters.size())
    written.place.fail(
        fmt::format("the first case of `{}` has {} arguments", function.name, callable.parameters.size()));
  GoalReader reader(system,
                    entry.section == Section::reduction ? GoalReader::Use::step : GoalReader::Use::function);
  Inference rule{written.place.until(written.place.after(1)).text()};
  for (const Phrase& argument : written.head.arguments) {
    reader.bind(rule.inputs.emplace_back(reader.guessed(argument, callable.parameters[rule.inputs.size()])));
  }
  reader.add_conditions(written.place, rule.premises);
  for (const tree::Premise& guard : written.guards) reader.add(guard, rule.premises);
  if (written.result) rule.outputs.push_back(reader.guessed(*written.result, callable.result));
  reader.add_conditions(written.place, rule.premises);
  for (const Pattern& output : rule.outputs) reader.require(output);
  rule.probe = Probe("helper " + rule.name);
  finish(rule, reader, *system.dialect);
  function.rules.push_back(std::move(rule));
}

std::vector<const Entry*> declare_functions(Relations& system) {
  const Dialect& dialect = *system.dialect;
  std::vector<const Entry*> cases;
  for (const Section section : {Section::helpers, Section::reduction}) {
    for (const Entry& entry : dialect.entries(section)) {
      const auto* own = entry.as<tree::Case>();
      const std::string name = own != nullptr ? own->head.name.text() : "";
      if (own == nullptr || (section == Section::helpers && !dialect.term_functions.contains(name))) continue;
      cases.push_back(&entry);
      if (dialect.keywords.contains(name))
        entry.fail(fmt::format("`{}` is a keyword of the language, so it cannot name a function", name));
      if (system.callables.contains(name)) continue;
      const auto says_so = [&](const Line& line) {
        return line.section == Section::helpers && line.header.source && Phrase(line.span).has(0, name);
      };
      system.callables[name] = {&system.all.emplace_back(Relation{
                                    name, nullptr, std::ranges::any_of(dialect.document.lines, says_so)}),
                                std::vector(own->head.arguments.size(), sorts::any)};
    }
  }
  return cases;
}

/// Where notations are overloaded, a first reading of their uses, and then of their cases, learns the sorts of
/// the functions.
void learn_sorts(Relations& system, const std::vector<const Entry*>& cases) {
  const auto attempt = [](const auto& read) {
    try {
      read();
    } catch (const Mistake&) {  // NOLINT(bugprone-empty-catch): the second reading reports it
    }
  };
  const auto read_premises = [&](const std::vector<tree::Premise>& premises) {
    std::vector<Goal> goals;
    for (const tree::Premise& premise : premises)
      attempt([&] { GoalReader(system, GoalReader::Use::theorem).add(premise, goals); });
  };
  for (const Entry& entry : system.dialect->entries(Section::relation))
    attempt([&] { read_rule(system, entry); });
  for (const Section section : {Section::theorems, Section::semantics}) {
    for (const Entry& entry : system.dialect->entries(section)) {
      if (const auto* own = entry.as<tree::Theorem>())
        std::ranges::for_each(std::array{own->premises, own->conclusions}, read_premises);
      if (const auto* own = entry.as<tree::Semantics>()) read_premises(own->guards);
    }
  }
  for (const Entry* entry : cases) attempt([&] { read_case(system, *entry); });
}

/// A relation that asks itself the question that it was asked would never come back.
void refuse_left_recursion(const Relation& start, const Relation& relation,
                           std::set<const Relation*>& visited) {
  for (const Inference& rule : relation.rules) {
    for (const Goal& premise : rule.premises) {
      const auto* related = premise.as<Goal::Related>();
      if (related == nullptr) continue;
      const auto is_bare = [](const Pattern& input) { return input.as<Pattern::Any>() != nullptr; };
      if (!std::ranges::equal(premise.inputs, rule.inputs, is_same)) continue;
      const bool is_direct = &relation == &start && related->relation == &start;
      if (!is_direct && &relation != &start && !std::ranges::all_of(rule.inputs, is_bare)) continue;
      if (related->relation == &start)
        premise.place.fail(
            fmt::format("this is left recursion: it asks `{}` for the very inputs that it was given, so the "
                        "search would not end; for a transitive relation, take one step and use `*`",
                        start.name));
      if (visited.insert(related->relation).second) refuse_left_recursion(start, *related->relation, visited);
    }
  }
}

bool may_overlap(const Inference& one, const Inference& other) {
  return std::ranges::none_of(one.guards, [&](const Inference::Guard& guard) {
    return std::ranges::any_of(other.guards, [&](const Inference::Guard& its) {
      return guard.input == its.input && guard.operand == its.operand && guard.op->id() != its.op->id();
    });
  });
}

bool is_tail(const Relation& relation, const Inference& rule) {
  const auto* last = rule.premises.empty() ? nullptr : rule.premises.back().as<Goal::Related>();
  if (last == nullptr || last->is_closure || last->relation->is_the_machine() ||
      rule.premises.back().is_negated || !rule.actions.empty() || relation.notation == nullptr ||
      !std::ranges::equal(rule.outputs, rule.premises.back().outputs, is_same))
    return false;
  std::multiset<std::size_t> uses;
  const auto count = [&](const Pattern& pattern) {
    pattern.for_each([&](const Pattern& part) { uses.insert(part.unknown()); });
  };
  std::ranges::for_each(rule.inputs, count);
  for (const Goal& premise : rule.premises) std::ranges::for_each(premise.outputs, count);
  const auto takes_any = [&](const Pattern& output, const Metavariable& sort) {
    const Unknown* own = output.parts.empty() && output.unknown() != Unknowns::none
                             ? &rule.unknowns.terms[output.unknown()]
                             : nullptr;
    return own != nullptr && uses.count(output.unknown()) == 1 && !own->is(Metavariable::Kind::subset) &&
           own->sort.kind == sort.kind && own->sort.index == sort.index;
  };
  // Another rule may start with the same premise, and share its answers.
  const auto is_rival = [&](const Inference& other) { return &other != &rule && may_overlap(rule, other); };
  return std::ranges::equal(rule.outputs, last->relation->outputs, takes_any) &&
         (rule.premises.size() > 1 || std::ranges::none_of(relation.rules, is_rival));
}

/// The relations and functions that are named there.
void for_each_use(std::span<const Goal> goals, std::span<const Pattern> patterns,
                  const std::function<void(const Relation&)>& visit) {
  for (const Pattern& pattern : patterns) {
    pattern.for_each([&](const Pattern& part) {
      if (const auto* call = part.as<Pattern::Call>(); call != nullptr && call->function != nullptr)
        visit(*call->function);
    });
  }
  for (const Goal& goal : goals) {
    if (const auto* related = goal.as<Goal::Related>()) visit(*related->relation);
    if (const auto* each = goal.as<Goal::Each>()) for_each_use(each->body, {}, visit);
    for_each_use({}, goal.inputs, visit);
    for_each_use({}, goal.outputs, visit);
  }
}

void add_index(Relation& relation, const Inference::Guard& place) {
  const auto is_there = [&](const auto& other) {
    return other.input == place.input && other.operand == place.operand;
  };
  if (std::ranges::any_of(relation.indices, is_there)) return;
  Relation::Index& index = relation.indices.emplace_back(Relation::Index{place.input, place.operand});
  for (std::size_t i = 0; i < std::min(relation.rules.size(), Relation::Index::most); ++i) {
    const auto guard = std::ranges::find_if(relation.rules[i].guards, is_there);
    if (guard != relation.rules[i].guards.end())
      index.by_form.resize(std::max(index.by_form.size(), guard->op->id() + 1));
    (guard == relation.rules[i].guards.end() ? index.otherwise : index.by_form[guard->op->id()]) |=
        std::uint64_t{1} << i;
  }
}

void analyse(Relations& system) {
  for (std::size_t round = 0; round < system.all.size(); ++round) {
    for (Relation& relation : system.all) {
      relation.has_effects = relation.has_effects || relation.is_the_machine();
      for (const Inference& rule : relation.rules) {
        relation.has_effects = relation.has_effects || !rule.actions.empty();
        for_each_use(rule.premises, {}, [&](const Relation& used) {
          relation.has_effects = relation.has_effects || used.has_effects;
        });
      }
    }
  }
  for (Relation& relation : system.all) {
    std::set<const Relation*> visited;
    refuse_left_recursion(relation, relation, visited);
    for (Inference& rule : relation.rules) {
      rule.is_tail = is_tail(relation, rule);
      for (const Inference::Guard& guard : rule.guards) add_index(relation, guard);
    }
  }
}

}  // namespace

std::shared_ptr<Relations> Relations::of(std::shared_ptr<const Dialect> dialect) {
  const auto system = std::make_shared<Relations>(Relations{std::move(dialect), {}, {}});
  const Dialect& own = *system->dialect;
  for (const Notation& notation : own.relations) {
    Relation& relation = system->all.emplace_back(Relation{notation.text(), &notation, notation.is_as_written});
    for (const Notation::Piece& piece : notation.pieces) {
      if (piece.is_parameter)
        (piece.is_output ? relation.outputs : relation.inputs).push_back(own.metavariable(piece.text).value());
    }
  }
  const std::vector<const Entry*> cases = declare_functions(*system);
  if (std::ranges::any_of(own.forms, [](const Form& form) { return form.sorted.overload != 0; }))
    learn_sorts(*system, cases);
  for (Relation& relation : system->all) relation.rules.clear();
  for (const Entry* entry : cases) read_case(*system, *entry);
  for (const Entry& entry : own.entries(Section::relation)) read_rule(*system, entry);
  read_elaborations(*system);
  analyse(*system);
  return system;
}

Term Relations::call(const Relation& function, std::span<const Term> arguments,
                     const patterns::Cells& cells) const {
  const std::size_t most_calls = BudgetScope::current().memory / 1024;
  Search search(*this, nullptr, most_calls);
  search.cells = &cells;
  Term result = search.call({{}, &function}, arguments);
  BudgetScope::spend_work(static_cast<std::int64_t>(search.steps()));
  if (search.is_cut())
    throw LimitExceeded(
        fmt::format("the helper `{}` exceeds the limit of {} calls in one step", function.name, most_calls));
  return result;
}

std::vector<Probe> probes_of(std::span<const Goal> goals, std::span<const Pattern> patterns) {
  std::vector<Probe> probes;
  std::set<const Relation*> visited;
  const std::function<void(const Relation&)> visit = [&](const Relation& relation) {
    if (!visited.insert(&relation).second) return;
    for (const Inference& rule : relation.rules) {
      probes.push_back(rule.probe);
      for_each_use(rule.premises, rule.outputs, visit);
    }
  };
  for_each_use(goals, patterns, visit);
  return probes;
}

}  // namespace lockstep::definitions
