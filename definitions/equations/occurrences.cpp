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

using Instances = std::vector<Instance>;

/// The term with the variable of that depth wherever it has `part`, which is seen from its root.
Term abstracted(const Term& term, const Term& part, const Operator& variable, std::uint32_t depth = 0) {
  if (term.size() < part.size()) return term;
  if (term.size() == part.size()) return term == lift(part, depth) ? Term::variable(variable, depth) : term;
  return map_operands(term, [&](const Term& operand, std::size_t i) {
    return abstracted(operand, part, variable, depth + term.op().bound_in(i));
  });
}

/// Finds the ways in which a term is an instance of a side. A context or a substitution may fit in several.
class Matcher {
 public:
  Matcher(const Equation& equation, const Signature& language) : equation_(equation), language_(language) {}

  /// Adds those that extend `known`.
  void match(const Side& side, const Term& term, Instance known, Instances& found) {
    if (--effort_ < 0) return;
    switch (side.kind) {
      case Side::Kind::form: return form(side, term, std::move(known), found);
      case Side::Kind::plugged: return plugged(side, term, {}, known, found);
      case Side::Kind::substitution: return substitution(side, term, term, 0, known, found);
      case Side::Kind::type_substitution: return match(side.parts[0], term, std::move(known), found);
      case Side::Kind::variable:
        if (term.is_variable() && name_of(term.index()) == side.name) found.push_back(std::move(known));
        return;
      case Side::Kind::unknown:
        if (admits(equation_.unknowns[side.unknown], term) && assign(side.unknown, term, known))
          found.push_back(std::move(known));
    }
  }

  bool admits(const Unknown& unknown, const Term& term) const {
    if (unknown.kind == Unknown::Kind::variable) return term.is_variable();
    return unknown.subset == Shape::any || language_.is_in(unknown.subset, term);
  }

 private:
  /// Blank for a variable that the equation does not bind, or cannot name there.
  Name name_of(std::uint32_t index) const {
    if (index >= bound_.size()) return {};
    const auto own = bound_.rbegin() + index;
    return std::find(bound_.rbegin(), own, *own) == own ? *own : Name();
  }

  static bool agrees(Term& known, const Term& term) { return term && (known ? known : known = term) == term; }

  bool assign(std::size_t unknown, const Term& term, Instance& known) const {
    const std::vector<Name>& scope = equation_.unknowns[unknown].scope;
    const Term in_scope = map_free_variables(term, [&](const Term& variable, std::uint32_t depth) {
      const std::uint32_t free = variable.index() - depth;
      const auto own = static_cast<std::size_t>(std::ranges::find(scope.rbegin(), scope.rend(), name_of(free)) -
                                                scope.rbegin());
      if (free < bound_.size() && own == scope.size()) return Term();
      const std::size_t index = free < bound_.size() ? own : free - bound_.size() + scope.size();
      return Term::variable(variable.op(), depth + static_cast<std::uint32_t>(index));
    });
    return agrees(known.terms[unknown], in_scope);
  }

  bool fits_but_for_operands(const Side& side, const Term& term, Instance& known) const {
    if (!term.is(*side.op)) return false;
    if (side.unknown == Side::none
            ? side.number != term.number()
            : !agrees(known.terms[side.unknown], Term::literal(abbreviated, term.number())))
      return false;
    for (std::size_t i = 0; i < side.binders.size(); ++i) {
      const Name own = term.binders()[i];
      if (!side.op->binds_type(i)) {
        if (!side.binders[i].is_blank()) known.names.emplace_back(side.binders[i], own);
      } else if (!lockstep::match(equation_.type_named(side.binders[i]), Type::named(own), known.types)) {
        return false;
      }
    }
    for (std::size_t i = 0; i < side.types.size(); ++i) {
      if (!lockstep::match(side.types[i], term.annotation(i), known.types)) return false;
    }
    return true;
  }

  void match_part(const Side& side, std::size_t part, const Term& term, Instance known, Instances& found) {
    const std::size_t outside = bound_.size();
    std::ranges::copy(side.bound_in(part), std::back_inserter(bound_));
    deep([&] { match(side.parts[part], term, std::move(known), found); });
    bound_.resize(outside);
  }

  void form(const Side& side, const Term& term, Instance known, Instances& found) {
    if (!fits_but_for_operands(side, term, known)) return;
    Instances so_far{std::move(known)};
    for (std::size_t i = 0; i < side.parts.size(); ++i) {
      for (Instance& each : std::exchange(so_far, {})) match_part(side, i, term[i], std::move(each), so_far);
    }
    std::ranges::move(so_far, std::back_inserter(found));
  }

  /// `term` is in the frames of `path`.
  void plugged(const Side& side, const Term& term, decltype(Site::path) path, const Instance& known,
               Instances& found) {
    Instances inside;
    match(side.parts[0], term, known, inside);
    Term context = hole();
    for (std::size_t i = inside.empty() ? 0 : path.size(); i-- > 0;)
      context = path[i].first.with_operand(path[i].second, context);
    for (Instance& each : inside) {
      if (assign(side.unknown, context, each)) found.push_back(std::move(each));
    }
    for (const patterns::Frame& frame : equation_.unknowns[side.unknown].frames) {
      const auto is_value = [&](std::size_t operand) { return language_.is_in(0, term[operand]); };
      if (effort_ < 0 || !term.is(*frame.op) || &language_.inside(*frame.op) != &language_ ||
          !std::ranges::all_of(frame.values, is_value))
        continue;
      path.emplace_back(term, frame.hole);
      deep([&] { plugged(side, term[frame.hole], path, known, found); });
      path.pop_back();
    }
  }

  /// What was substituted may be any part of the whole. This one is under `depth` of its binders.
  void substitution(const Side& side, const Term& whole, const Term& part, std::uint32_t depth,
                    const Instance& known, Instances& found) {
    const Operator* variable = language_.with_role(Role::variable);
    const Term replacement = unbind(part, std::vector<Term>(depth));
    Instances candidates;
    if (replacement && variable != nullptr) match(side.parts[1], replacement, known, candidates);
    for (Instance& each : candidates)
      match_part(side, 0, abstracted(lift(whole, 1), lift(replacement, 1), *variable), std::move(each), found);
    for (std::size_t i = 0; i < part.operands().size() && effort_ >= 0; ++i)
      deep([&] { substitution(side, whole, part[i], depth + part.op().bound_in(i), known, found); });
  }

  const Equation& equation_;
  const Signature& language_;
  std::vector<Name> bound_;  // the equation's names for the variables between the place and here
  int effort_ = 2'000;
};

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
  equation_.sides[equation_.sought].for_each([&](const Side& part) { told.insert(part.unknown); });
  told.erase(Side::none);
  if (told.size() == equation_.unknowns.size()) return;
  constexpr std::size_t most = 200;
  Enumerator small({equation_.signature.get()}, 3, {0, 1});
  small.give_up_after(5'000);
  while (fillers_.size() < most && small.next()) fillers_.push_back(small.program().term);
}

/// Makes up what the sought side has not told, mostly as small as can be. False if that does not fit.
bool Finder::complete(const Site& site, Instance& instance, Random& random) const {
  const Operator* variable = site.language->with_role(Role::variable);
  for (std::size_t i = 0; i < instance.terms.size(); ++i) {
    const Unknown& unknown = equation_.unknowns[i];
    Term& term = instance.terms[i];
    if (term) continue;
    const std::size_t variables = variable != nullptr ? site.depth + unknown.scope.size() : 0;
    if (unknown.kind == Unknown::Kind::context) {
      term = hole();
    } else if (unknown.kind == Unknown::Kind::number) {
      term = Term::literal(abbreviated,
                           random.below(unknown.op->names().empty() ? 2 : unknown.op->names().size()));
    } else if (variables > 0 && random.percent(30)) {
      term = Term::variable(*variable, static_cast<std::uint32_t>(random.below(variables)));
    } else if (!fillers_.empty()) {
      term = fillers_[random.below(1 + random.below(1 + random.below(fillers_.size())))];
    }
    if (!term || !Matcher(equation_, *site.language).admits(unknown, term)) return false;
  }
  return true;
}

/// None unless it has the program's type.
Term Finder::rewritten(const Signature& language, const Program& program, const Occurrence& occurrence) const {
  const Instance& instance = occurrence.instance;
  // A binder of types goes by its name, which matching may have mistaken.
  if (!instance.types.empty() &&
      equation_.build(equation_.sides[equation_.sought], instance) != occurrence.site.term)
    return {};
  const Term other_side = equation_.build(equation_.sides[1 - equation_.sought], instance);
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
  const Side& sought = equation_.sides[equation_.sought];
  std::vector<std::size_t> positions;
  std::size_t position = 0;
  for_each_subterm(program.term, [&](const Term& node) {
    if (sought.op == nullptr || node.is(*sought.op)) positions.push_back(position);
    ++position;
  });
  Random random(seed_of(program));
  std::ranges::rotate(positions,
                      positions.begin() + static_cast<std::ptrdiff_t>(random.below(positions.size())));

  int tried = 0;
  for (std::size_t next = 0; next < positions.size() && tried < most_tried; ++next) {
    const Site site(language, program.term, positions[next]);
    Instances found;
    if (site.language == &language)
      Matcher(equation_, language).match(sought, site.term, equation_.empty_instance(), found);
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
  for (const auto& [own, name] : instance.names) {
    if (name != own && !name.is_blank() && name == instance.name_for(own))
      rows.emplace_back(own.text(), name.text());
  }
  for (std::size_t i = 0; i < instance.terms.size(); ++i) {
    const Unknown& unknown = equation_.unknowns[i];
    std::vector<Name> names = names_at(site);
    for (const Name own : unknown.scope)
      names.push_back(instance.name_for(own).is_blank() ? own : instance.name_for(own));
    rows.emplace_back(unknown.name, unknown.op != nullptr
                                        ? payload_text(*unknown.op, instance.terms[i].number())
                                        : sketch_under(names, instance.terms[i], most));
  }
  for (std::size_t i = 0; i < instance.types.size(); ++i) {
    const std::string& name = equation_.type_names[i];
    if (instance.types[i] && !name.empty() && sketch(instance.types[i]) != name)
      rows.emplace_back(name, sketch(instance.types[i]));
  }
  rows.emplace_back("context", sketch(site.with(hole()), most));
  std::array programs{site.with(site.term), rename_captured(other)};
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
