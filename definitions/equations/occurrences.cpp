#include "lockstep/definitions/equations/occurrences.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/generators/exhaustive/enumerator.hpp"
#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::definitions::equations {
namespace {

/// The ways in which the term is an instance of the sought side.
std::vector<Instance> instances_at(const Equation& equation, const Signature& language, const Term& term) {
  constexpr int most_ways = 1'000;
  std::vector<Instance> found;
  Branches branches;
  for (int way = 0; way == 0 || (way < most_ways && branches.next()); ++way) {
    Instance instance(language, equation.unknowns);
    if (instance.match(equation.sides[equation.sought], term, branches) && equation.is_scoped(instance))
      found.push_back(std::move(instance));
  }
  return found;
}

std::vector<Name> names_at(const Site& site) {
  std::vector<Name> names;
  for (const auto& [node, operand] : site.path) {
    for (const std::size_t binder : node.op().scope(operand)) names.push_back(node.binders()[binder]);
  }
  return names;
}

}  // namespace

Finder::Finder(Equation equation) : equation_(std::move(equation)) {
  std::set<std::size_t> told;
  equation_.sides[equation_.sought].for_each([&](const Pattern& part) { told.insert(part.unknown()); });
  const auto is_told = [&](const Unknown& each) {
    return each.is_binder || told.contains(static_cast<std::size_t>(&each - equation_.unknowns.terms.data()));
  };
  if (std::ranges::all_of(equation_.unknowns.terms, is_told)) return;
  constexpr std::size_t most = 200;
  Enumerator small({equation_.signature.get()}, 3, {0, 1});
  small.give_up_after(5'000);
  while (fillers_.size() < most && small.next()) fillers_.push_back(small.program().term);
}

/// Makes up what the sought side has not told, mostly as small as can be. False if that does not fit.
bool Finder::complete(const Site& site, Instance& instance, Random& random) const {
  const Operator* variable = site.language->with_role(Role::variable);
  for (std::size_t i = 0; i < instance.terms.size(); ++i) {
    const Unknown& unknown = equation_.unknowns.terms[i];
    if (instance.terms[i] || unknown.is_binder) continue;
    const std::size_t variables = variable != nullptr ? site.depth + equation_.scopes[i].size() : 0;
    Term term;
    if (unknown.is(Metavariable::Kind::context)) {
      term = hole();
    } else if (unknown.op != nullptr) {
      term = Term::literal(abbreviated,
                           random.below(unknown.op->names().empty() ? 2 : unknown.op->names().size()));
    } else if (variables > 0 && random.percent(30)) {
      term = Term::variable(*variable, static_cast<std::uint32_t>(random.below(variables)));
    } else if (!fillers_.empty()) {
      term = fillers_[random.below(1 + random.below(1 + random.below(fillers_.size())))];
    }
    if (!term || !instance.admits(i, term)) return false;
    equation_.assign(instance, i, term);
  }
  return true;
}

/// None unless it has the program's type.
Term Finder::rewritten(const Signature& language, const Program& program, const Occurrence& occurrence) const {
  const Instance& instance = occurrence.instance;
  // A binder of types goes by its name, which matching may have mistaken.
  if (!instance.types.empty() &&
      Instance(instance).build(equation_.sides[equation_.sought]) != occurrence.site.term)
    return {};
  const Term other_side = Instance(instance).build(equation_.sides[1 - equation_.sought]);
  if (!other_side) return {};
  Term other = occurrence.site.with(other_side);
  const auto is_typed = [&] { return other && type_of(language, other, {.expected = program.type}); };
  if (is_typed()) return other;
  if (std::ranges::all_of(instance.types, [](const Type& type) { return static_cast<bool>(type); })) return {};
  // Only the types in the rewritten place may change.
  const Term inferred = with_inferred_annotations(language, other, first_atom(language));
  other = inferred;
  for (const auto& step : occurrence.site.path) other = other ? Term(other[step.second]) : other;
  other = other ? occurrence.site.with(other) : other;
  return is_typed() ? other : Term();
}

bool Finder::any_of(const Signature& language, const Program& program,
                    const std::function<bool(const Occurrence&)>& visit) const {
  constexpr int most_tried = 48;
  constexpr int fillings = 12;
  const Pattern& sought = equation_.sides[equation_.sought];
  std::vector<std::size_t> positions;
  std::size_t position = 0;
  for_each_subterm(program.term, [&](const Term& node) {
    if (sought.op() == nullptr || node.is(*sought.op())) positions.push_back(position);
    ++position;
  });
  Random random(seed_of(program));
  std::ranges::rotate(positions,
                      positions.begin() + static_cast<std::ptrdiff_t>(random.below(positions.size())));

  int tried = 0;
  for (std::size_t next = 0; next < positions.size() && tried < most_tried; ++next) {
    const Site site(language, program.term, positions[next]);
    const std::vector<Instance> found =
        site.language == &language ? instances_at(equation_, language, site.term) : std::vector<Instance>();
    const std::size_t attempts = found.size() * (fillers_.empty() ? 1 : fillings);
    for (std::size_t i = 0; i < attempts && tried++ < most_tried; ++i) {
      Occurrence occurrence{site, found[i % found.size()]};
      if (!complete(site, occurrence.instance, random)) continue;
      occurrence.rewritten = rewritten(language, program, occurrence);
      if (occurrence.rewritten && visit(occurrence)) return true;
    }
  }
  return false;
}

std::string Finder::describe(const Occurrence& occurrence) const {
  constexpr std::size_t most = 2'000;
  const auto& [site, instance, other] = occurrence;
  std::vector<std::pair<std::string, std::string>> rows;
  for (const bool binders : {true, false}) {
    for (std::size_t i = 0; i < instance.terms.size(); ++i) {
      const Unknown& unknown = equation_.unknowns.terms[i];
      if (unknown.is_binder != binders || !instance.terms[i]) continue;
      const std::string text = unknown.op != nullptr ? payload_text(*unknown.op, instance.terms[i].number())
                                                     : sketch_under(names_at(site), instance.terms[i], most);
      if (!binders || (text != unknown.name && text != "_")) rows.emplace_back(unknown.name, text);
    }
  }
  for (std::size_t i = 0; i < instance.types.size(); ++i) {
    const std::string& name = equation_.unknowns.type_names[i];
    if (instance.types[i] && !name.empty() && sketch(instance.types[i]) != name)
      rows.emplace_back(name, sketch(instance.types[i]));
  }
  rows.emplace_back("context", sketch(site.with(hole()), most));
  std::array programs{site.with(site.term), legible(*equation_.signature, other)};
  rows.emplace_back("left", sketch(programs.at(equation_.sought), most));
  rows.emplace_back("right", sketch(programs.at(1 - equation_.sought), most));

  std::size_t width = 0;
  for (const auto& row : rows) width = std::max(width, count_characters(row.first));
  std::string text;
  for (const auto& [name, value] : rows)
    text += fmt::format("\n    {}{} = {}", name, std::string(width - count_characters(name), ' '), value);
  return text;
}

}  // namespace lockstep::definitions::equations
