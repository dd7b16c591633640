// The section `semantics`.

#include <fmt/format.h>

#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/relations/search.hpp"
#include "lockstep/definitions/theorems/theorems.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/runs/value_text.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {
namespace {

/// A line of `show`.
struct ShowLine {
  Unknowns unknowns{};
  std::vector<Pattern> value{};
  std::vector<Goal> guards{};
  std::vector<std::variant<std::string, Pattern>> pieces{};
};

class Defined {
 public:
  Defined(std::shared_ptr<Relations> system, const Entry& entry)
      : system_(std::move(system)), is_search_(!entry.as<tree::Semantics>()->runs) {
    const tree::Semantics& written = *entry.as<tree::Semantics>();
    const auto* typing = written.takes.as<tree::Typing>();
    GoalReader reader(*system_, GoalReader::Use::rule);
    reader.bind(subject_ = reader.schema().argument(typing != nullptr ? typing->subject : written.takes.said,
                                                    sorts::only(0)));
    if (typing != nullptr) reader.add(written.takes, goals_);
    conditions_ = goals_.size();
    for (const tree::Premise& guard : written.guards) reader.add(guard, goals_);
    result_ = reader.schema().argument(written.result, is_search_ ? sorts::any : sorts::only(0));
    reader.add_conditions(written.result, goals_);
    reader.require(result_);
    unknowns_ = reader.finished();
    const Dialect& dialect = *system_->dialect;
    if (!is_search_ && dialect.entries(Section::reduction).empty() &&
        dialect.entries(Section::denotation).empty() &&
        &entry == &*std::ranges::find_if(dialect.entries(Section::semantics), &Entry::as<tree::Semantics>))
      written.result.fail(
          "there is nothing to run this on: the language needs `reduction` rules, a `denotation`, or an "
          "earlier semantics");
    for (const Entry& line : dialect.entries(Section::semantics)) {
      if (line.header.source && Line{Section::semantics, line.header}.name() == entry.name())
        add_show_line(*line.as<tree::Showing>());
    }
    for (const Entry& line : dialect.entries(Section::reduction)) {
      const auto looks_at_state = [&](const Token& token) {
        return dialect.is(token, Metavariable::Kind::state);
      };
      if (line.as<tree::Showing>() != nullptr &&
          std::ranges::none_of(dialect.phrase(line.span).tokens(), looks_at_state))
        add_show_line(*line.as<tree::Showing>());
    }
  }

  bool is_search() const { return is_search_; }
  std::vector<Probe> probes() const { return probes_of(goals_, std::span(&result_, 1)); }
  Type usual_type() const {
    const auto* type = conditions_ == 1 ? goals_[0].outputs[0].as<Pattern::Form>() : nullptr;
    const auto is_closed = [](const auto& self, const Type& own) -> bool {
      return !own.is_variable() &&
             std::ranges::all_of(own.arguments(), [&](const Type& part) { return self(self, part); });
    };
    return type != nullptr && is_closed(is_closed, type->types[0]) ? type->types[0] : Type();
  }

  bool takes(const Program& program) const {
    Search search(*system_, nullptr, UINT64_MAX / 2);
    Instance instance(*system_->dialect->signature, unknowns_, &search);
    Branches none;
    return instance.match(subject_, program.term, none) &&
           Solutions(search, std::span(goals_).first(conditions_), instance).next();
  }

  std::vector<Trace> run(const Language& language, const Program& program,
                         std::vector<Derived>* derivation) const {
    constexpr std::size_t most_results = 16;
    std::vector<Trace> results;
    const Outcome ending = within(program.budget, [&] {
      Search search(*system_, &language.machine,
                    steps_for(program.budget.fuel) + (20 * std::uint64_t{program.term.size()}), program.input);
      search.explains = derivation != nullptr;
      Instance instance(*system_->dialect->signature, unknowns_, &search);
      Branches none;
      Solutions premises(search, goals_, instance);
      for (const bool fits = instance.match(subject_, program.term, none);
           fits && results.size() < most_results && premises.next();) {
        const Term result = instance.build(result_);
        if (result)
          results.push_back(is_search_ ? read_back(search, premises, result)
                                       : run_translation(language, {result, {}, program.input, program.budget},
                                                         program.type));
        if (result && derivation != nullptr) explain(search, premises, result, *derivation);
      }
      if (search.is_cut())
        return is_search_ ? Outcome()
                          : Outcome{Outcome::Kind::limit, "the translation exceeds the limit on its steps"};
      if (derivation != nullptr && results.empty())
        derivation->push_back({0, "", "no derivation: " + search.furthest.reason});
      return Outcome::of(errors::runtime);
    });
    if (results.empty() || !ending.finished()) results.push_back({{}, ending});
    return results;
  }

 private:
  Trace read_back(Search& search, const Solutions& premises, const Term& result) const {
    ValueText text;
    show(search, result, text);
    return Trace::of({search.events_of(premises.world()), premises.uses()},
                     {Outcome::Kind::value, std::move(text).take()});
  }

  void explain(const Search& search, const Solutions& premises, const Term& result,
               std::vector<Derived>& derivation) const {
    constexpr std::size_t most_lines = 100'000;
    std::ranges::move(search.derivation(premises.proofs(), most_lines), std::back_inserter(derivation));
    if (!is_search_) derivation.push_back({0, "runs as", shown(result, 10'000)});
  }

  void add_show_line(const tree::Showing& written) {
    GoalReader reader(*system_, GoalReader::Use::function);
    const auto only = [&](const tree::Call& call) {
      if (call.arguments.size() != 1) call.name.fail("here `show` takes one value");
      return reader.schema().argument(call.arguments[0]);
    };
    ShowLine& line = show_lines_.emplace_back();
    reader.bind(line.value.emplace_back(only(written.head)));
    for (const tree::Premise& guard : written.guards) reader.add(guard, line.guards);
    for (const auto& piece : written.pieces) {
      match(
          piece, [&](const Phrase& text) { line.pieces.emplace_back(*Phrase::unquoted(text[0])); },
          [&](const tree::Call& call) {
            reader.require(std::get<Pattern>(line.pieces.emplace_back(only(call))));
          });
    }
    line.unknowns = reader.finished();
  }

  // As the machine reads a value back, unless a line says otherwise.
  void show(Search& search, const Term& value, ValueText& text) const {
    const auto part = [&](const Term& own) {
      own&& search.step() ? deep([&] { show(search, own, text); }) : text.append("<dangling>");
    };
    for (const ShowLine& line : show_lines_) {
      Instance instance(*system_->dialect->signature, line.unknowns, &search);
      if (Branches none;
          !instance.match(line.value[0], value, none) || !Solutions(search, line.guards, instance).next())
        continue;
      for (const auto& piece : line.pieces)
        match(
            piece, [&](const std::string& own) { text.append(own); },
            [&](const Pattern& own) { part(instance.build(own)); });
      return;
    }
    if (is_atom(value) || value.is(type_operator())) return text.append(shown(value));
    if (const std::string_view opaque = opaque_text(value.op()); !opaque.empty()) return text.append(opaque);
    write_constructed(
        value.op(), value.number(), [&](std::string_view own) { text.append(own); },
        [&](std::size_t operand) {
          return value[operand].op().level() < Level::atom && opaque_text(value[operand].op()).empty();
        },
        [&](std::size_t operand) {
          const Operator* item = value.op().list(operand);
          if (item == nullptr) return part(value[operand]);
          for (const Term& each : items_of(value[operand])) {
            part(each);
            if (!rest_of(each).is(end_of_list)) text.append(separator_of(*item));
          }
        });
  }

  static Trace run_translation(const Language& language, Program translation, const Type& original) {
    bool is_open = false;
    for_each_subterm(translation.term, [&](const Term& node) { is_open = is_open || is_atom(node); });
    if (is_open || !language.signature.is_sorted(translation.term))
      return {{},
              {Outcome::Kind::error, is_open ? "in the translation: a variable is free"
                                             : "in the translation: a term is of the wrong sort"}};
    if (language.has_machine()) return run_machine(language, translation);
    translation.type = type_of(language.signature, translation.term);
    if (!translation.type) translation.type = original;
    return run_reference(language, translation);
  }

  std::shared_ptr<Relations> system_;
  bool is_search_;
  Unknowns unknowns_;
  Pattern subject_{Pattern::Hole{}};
  std::vector<Goal> goals_;
  std::size_t conditions_ = 0;  // the first of those say which programs it takes
  Pattern result_{Pattern::Hole{}};
  std::vector<ShowLine> show_lines_;
};

}  // namespace

std::vector<Property> read_semantics(const std::shared_ptr<Relations>& system, Language& language) {
  std::vector<Property> all;
  for (const Entry& entry : system->dialect->entries(Section::semantics)) {
    if (entry.as<tree::Semantics>() == nullptr) continue;
    const std::string name = entry.name();
    if (name == "machine" || name == "tree" || name == "both" || name == "all" ||
        name.find('/') != std::string::npos)
      entry.fail("the name of a semantics has no `/`, and is not `machine`, `tree`, `both` or `all`");
    const auto own = std::make_shared<const Defined>(system, entry);
    language.semantics.push_back(
        {name, [own](const Language& /*language*/, const Program& program) { return own->takes(program); },
         [own](const Language& with, const Program& program, std::vector<Derived>* derivation) {
           return own->run(with, program, derivation);
         },
         own->is_search()});
    Property& property = all.emplace_back(agreement_with(name));
    if (language.semantics.size() == 1 && !language.has_machine() && !language.has_tree())
      property.statement = fmt::format("All results of the {} semantics for one program are the same.", name);
    property.usual_type = own->usual_type();
    property.uses_tree = !language.has_machine();
    property.probes = own->probes();
  }
  return all;
}

}  // namespace lockstep::definitions
