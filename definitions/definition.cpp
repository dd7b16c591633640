#include "lockstep/definitions/definition.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/equations/property.hpp"
#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/printing/target.hpp"
#include "lockstep/definitions/relations/elaboration.hpp"
#include "lockstep/definitions/theorems/theorems.hpp"
#include "lockstep/generators/random/generator.hpp"
#include "lockstep/opsem/patterns/system.hpp"
#include "lockstep/properties/abilities.hpp"
#include "lockstep/properties/theorems/claims.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// The context of `runs as reset e`.
Term wrapper_of(const Dialect& dialect, const Phrase& phrase) {
  Schema schema(dialect);
  const Pattern written = schema.term(phrase);
  const auto hole = std::ranges::find_if(written.parts, &Pattern::is_metavariable);
  std::size_t open = 0;
  written.for_each([&](const Pattern& part) {
    open += part.unknown() != Unknowns::none && part.as<Pattern::Variable>() == nullptr ? 1U : 0U;
  });
  if (written.op() == nullptr || hole == written.parts.end() || open != 1 ||
      !schema.unknowns.type_names.empty() ||
      written.op()->bound_in(static_cast<std::size_t>(hole - written.parts.begin())) > 0)
    phrase.fail(
        "a program runs as one form around it, such as `reset e`; as a function of it; or as what its judgment "
        "gives");
  const Unknowns unknowns = schema.finished();
  Instance instance(*dialect.signature, unknowns);
  instance.terms[hole->unknown()] = Term::variable(context_hole, 0);
  return instance.build(written);
}

/// A run-time form stands for whatever gives one.
Shape shape_of_pattern(const Signature& signature, const patterns::Pattern& pattern) {
  const bool is_any_number = pattern.number_slot != patterns::no_slot && pattern.operands.empty();
  if (pattern.op == nullptr || is_any_number || signature.row(*pattern.op) == nullptr ||
      pattern.op->role() == Role::run_time)
    return {};
  Shape shape{pattern.op, Shape::any, pattern.number};
  if (!std::ranges::all_of(pattern.annotations, &Type::is_variable)) shape.annotations = pattern.annotations;
  for (const patterns::Pattern& operand : pattern.operands)
    shape.operands.push_back(shape_of_pattern(signature, operand));
  return shape;
}

Shape redex_of(const Signature& signature, const patterns::Reduction& rule) {
  Shape redex = shape_of_pattern(signature, rule.patterns[0]);
  if (!rule.split || !rule.split->outer) return redex;
  Shape outer = shape_of_pattern(signature, *rule.split->outer);
  redex.somewhere = true;
  if (outer.op != nullptr) outer.operands[rule.split->hole] = redex;
  return outer;
}

void denote_states(Language& language, const std::shared_ptr<const formulas::System>& system,
                   std::vector<DenotedState> states) {
  language.denote_state = [system, states = std::move(states)](const Language& own, const Slots& machine,
                                                               gitree::State& tree) {
    for (const DenotedState& state : states) {
      const std::span<const Expr> entries = own.machine.tables()[state.table].entries(machine);
      if (!state.effect) {
        theorems::denote_heap(own.denotation, entries, tree, system->observes_cells);
      } else if (!entries.empty()) {
        formulas::set_state(*system, tree, *state.effect, own.denotation(entries[0].force()));
      }
    }
  };
}

void add_engines(const std::shared_ptr<Relations>& relations, Language& language) {
  const Dialect& dialect = *relations->dialect;
  const auto machine = std::make_shared<patterns::System>();
  if (!dialect.entries(Section::reduction).empty()) {
    read_reduction(relations, *machine);
    language.machine = patterns::rules_of(machine);
    for (const patterns::Reduction& rule : machine->reductions) {
      const Shape redex = redex_of(language.signature, rule);
      if (std::ranges::any_of(redex.operands, &Shape::op) || redex.number || !redex.annotations.empty())
        language.signature.redexes.push_back(redex);
    }
    if (const tree::Program* program = dialect.program();
        program != nullptr && program->runs_as && !dialect.translates())
      language.machine.wrap(wrapper_of(dialect, *program->runs_as));
  }
  if (!dialect.entries(Section::denotation).empty()) {
    const auto tree = std::make_shared<formulas::System>();
    std::vector<DenotedState> states = read_denotation(dialect, *tree);
    language.denotation = formulas::denotation_of(tree);
    language.signature.abilities.spawns = tree->spawns;
    // The store takes a freed location again, and the machine does not, so then the two differ by a renaming.
    const bool frees = std::ranges::any_of(machine->reductions, [](const patterns::Reduction& rule) {
      return std::ranges::count(rule.actions, patterns::Action::Kind::erase, &patterns::Action::kind) > 0;
    });
    if (!states.empty() && states.size() == machine->state.size() && !frees &&
        std::ranges::none_of(machine->state, &patterns::StatePart::is_keyed))
      denote_states(language, tree, std::move(states));
  }
  if (dialect.translates())
    language.machine.translate = language.denotation.translate = read_translation(relations);
  if (!relations->elaborations.empty()) {
    language.signature.elaborate = [relations](const Term& term, std::span<Derived> derivation) {
      Search search(*relations, nullptr, UINT32_MAX);
      elaborate(search, term, derivation);
    };
  }
  const auto spawns = [](const patterns::Reduction& rule) {
    return std::ranges::count(rule.actions, patterns::Action::Kind::spawn, &patterns::Action::kind) > 0;
  };
  if (std::ranges::any_of(machine->reductions, spawns)) language.signature.abilities.spawns = true;
  if (!language.has_machine() && !language.has_tree() && dialect.relations.size() == 1 &&
      dialect.entries(Section::theorems).empty() && dialect.entries(Section::semantics).empty())

    dialect.document.place.fail(
        "the language has nothing to run: give it `reduction` rules, a `denotation`, or both; or a `relation`");
}

void add_claims(const std::shared_ptr<Relations>& relations, Language& language) {
  const Dialect& dialect = *relations->dialect;
  for (const Entry& entry : dialect.entries(Section::agree)) {
    if (entry.as<tree::Setting>()->words == "up to ticks")
      language.agreement = Language::Agreement::up_to_ticks;
  }
  std::vector<theorems::Claim> claims = theorems::claims_for(language);
  for (Property& each : read_semantics(relations, language)) claims.push_back({std::move(each), ""});
  // A theorem of the file's own takes the place of ours with its name.
  const std::vector<Property> stated = read_theorems(relations);
  for (const Property& each : stated) {
    std::erase_if(claims, [&](const theorems::Claim& claim) { return claim.property.name == each.name; });
    claims.push_back({each, ""});
  }
  const std::vector<Entry>& lines = dialect.entries(Section::claim);
  for (const theorems::Claim& claim : lines.empty() ? claims : std::vector<theorems::Claim>()) {
    if (claim.obstacle.empty() && claim.by_default) language.properties.push_back(claim.property);
  }
  for (const Phrase& name : lines.empty() ? std::vector<Phrase>() : lines[0].as<tree::Claims>()->names) {
    std::vector<std::string> known;
    known.reserve(claims.size());
    for (const theorems::Claim& claim : claims) known.push_back(claim.property.name);
    const auto index = static_cast<std::size_t>(std::ranges::find(known, name.text()) - known.begin());
    const std::string hint = suggestion(name.text(), known);
    if (index == known.size())
      name.fail(fmt::format("there is no theorem `{}`{}", name.text(),
                            hint.empty() ? fmt::format("; there are {}", fmt::join(known, ", ")) : hint));
    if (!claims[index].obstacle.empty())
      name.fail(fmt::format("{} cannot be claimed, because {}", name.text(), claims[index].obstacle));
    if (std::ranges::count(language.properties, name.text(), &Property::name) == 0)
      language.properties.push_back(claims[index].property);
  }
  for (const Property& each : stated) {
    if (std::ranges::count(language.properties, each.name, &Property::name) == 0)
      language.properties.push_back(each);
  }
  equations::add_equations(dialect, language);
  if (language.properties.empty() && dialect.relations.size() == 1)
    dialect.document.place.fail("the language claims nothing");
}

Language assembled(const std::shared_ptr<const Dialect>& dialect) {
  const std::shared_ptr<Relations> relations = Relations::of(dialect);
  Language language{*dialect->signature};
  language.signature.owned.push_back(dialect);  // sugar with dots is read when it is used
  add_engines(relations, language);
  add_claims(relations, language);
  printing::add_targets(dialect, language);
  discover_abilities(language);
  return language;
}

Fault::Part part_of(Section section) {
  if (section == Section::denotation) return Fault::Part::denotation;
  if (section == Section::effect) return Fault::Part::reifier;
  return section == Section::syntax || section == Section::reduction || section == Section::state ||
                 section == Section::relation || section == Section::semantics
             ? Fault::Part::machine
             : Fault::Part::typing;
}

bool is_statement(const Line& line) {
  return line.section == Section::equations || line.section == Section::theorems;
}

Fault fault_of(const std::shared_ptr<const Document>& document, const FaultText& text,
               const Language& language) {
  const auto plant = [document, patch = text.patch](Language& planted) {
    Language faulty = language_of_patched(document->patched(patch));
    // What the patch no longer lets the language claim is tested all the same.
    for (Property& each : planted.properties) {
      const auto is_removed = [&](const Line& line) {
        return line.removes && is_statement(line) && line.name() == each.name;
      };
      if (std::ranges::count(faulty.properties, each.name, &Property::name) == 0 &&
          std::ranges::none_of(patch, is_removed))
        faulty.properties.push_back(std::move(each));
    }
    faulty.faults = std::move(planted.faults);
    faulty.chosen_target = planted.chosen_target;
    planted = std::move(faulty);
  };
  Fault fault{text.name, part_of(text.patch[0].section), text.description, text.smallest, plant, text.property};
  const auto is_claimed = [&](std::string_view name) {
    const auto states_it = [&](const Line& line) { return is_statement(line) && line.name() == name; };
    return std::ranges::count(language.properties, name, &Property::name) > 0 ||
           std::ranges::any_of(text.patch, states_it);
  };
  if (fault.property.empty() && is_statement(text.patch[0]) && !text.patch[0].removes)
    fault.property = text.patch[0].name();
  if (!fault.property.empty() && !is_claimed(fault.property))
    text.place.fail(
        fmt::format("this is to be caught by `{}`, which the language does not claim", fault.property));
  if (language.properties.empty() && fault.property.empty())
    text.place.fail("the language claims nothing that could catch this");
  const std::string beside =
      !language.semantics.empty() && (text.patch[0].section == Section::relation ||
                                      (fault.part == Fault::Part::machine && !language.has_tree()))
          ? "agreement-" + language.semantics[0].name
          : "";
  for (const std::string_view usual :
       {beside.c_str(), fault.part == Fault::Part::typing ? "preservation" : "agreement", "progress",
        language.properties.empty() ? "" : language.properties[0].name.c_str()}) {
    if (fault.property.empty() && is_claimed(usual)) fault.property = usual;
  }
  return fault;
}

}  // namespace

Language language_of_patched(const Document& document) {
  return assembled(std::make_shared<const Dialect>(document));
}

Language language_of(const Document& document) {
  const auto dialect = std::make_shared<const Dialect>(document);
  check_notation(*dialect);
  Language language = assembled(dialect);
  for (const Language::Target& target : language.targets) target.lacks();  // for its mistakes
  try {
    Generator({&language.signature}, {})(Random(1), 3);
  } catch (const std::invalid_argument&) {
    document.place.fail(
        "no closed program has a type: the typing rules need a constant, or a function such as the identity");
  }
  equations::check_equations(*dialect);
  const auto shared = std::make_shared<const Document>(document);
  for (const FaultText& text : document.faults) language.faults.push_back(fault_of(shared, text, language));
  return language;
}

}  // namespace lockstep::definitions
