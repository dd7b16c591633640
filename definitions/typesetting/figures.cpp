#include "lockstep/definitions/typesetting/figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/definitions/equations/property.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions::typesetting {
namespace {

Formula symbol_formula(const std::string& text) { return {{Atom::Kind::symbol, text}}; }

/// `left SIGN right when …`, where the sign is at that index. Without a sign it is all on the left.
Clause clause_at(const Dialect& dialect, const Phrase& whole, std::size_t sign, Voice voice) {
  const std::size_t when =
      dialect.keywords.contains("when") && voice == Voice::language ? Phrase::npos : whole.find("when");
  sign = std::min({sign, when, whole.size()});
  const std::size_t right = sign == when ? sign : sign + 1;
  return {"",
          formula_of(dialect, whole.until(sign), voice),
          formula_of(dialect, whole.between(sign, right)),
          {formula_of(dialect, whole.between(right, when), voice)},
          formula_of(dialect, whole.from(when), voice)};
}

Formula alternative_formula(const Dialect& dialect, const Alternative& alternative) {
  Formula formula = formula_of(dialect, dialect.phrase(alternative.phrase.span()));
  if (alternative.ticks > 0)
    formula =
        formula + Formula{{Atom::Kind::word, fmt::format("({} to enter)", plural(alternative.ticks, "tick"))}};
  return formula;
}

Figure syntax_figure(const Dialect& dialect) {
  Figure figure{"Syntax"};
  for (const Production& production : dialect.productions) {
    Clause clause{production.label == "subset" ? "" : production.label, {}, symbol_formula("::="), {}};
    for (const std::string& letter : production.letters) {
      clause.left = (clause.left.empty() ? clause.left : clause.left + symbol_formula(",")) +
                    atoms_of(letter, Atom::Kind::metavariable);
    }
    const bool is_main_type = production.sort.kind == Metavariable::Kind::type && production.sort.index == 0;
    if (is_main_type && !dialect.signature->type_variable.empty())
      clause.right.push_back(atoms_of(dialect.signature->type_variable, Atom::Kind::metavariable));
    for (const Alternative& alternative : production.alternatives)
      clause.right.push_back(alternative_formula(dialect, alternative));
    figure.clauses.push_back(std::move(clause));
  }
  for (const StateText& state : dialect.state) {
    figure.clauses.push_back(clause_at(dialect, state.phrase, 1, Voice::language));
    figure.clauses.back().name = "state";
  }
  return figure;
}

Figure sugar_figure(const Dialect& dialect) {
  Figure figure{"Abbreviations"};
  for (const Line& line : dialect.lines(Section::sugar)) {
    figure.clauses.push_back(
        clause_at(dialect, Phrase::glued(line.span), sugar_sign(dialect, line), Voice::language));
  }
  return figure;
}

/// A definition leaves Γ out, and a paper does not.
Formula judgment_formula(const Dialect& dialect, const Phrase& phrase) {
  const bool looks_up = phrase.ends_with("in scope") || phrase.ends_with("is innermost");
  const std::size_t turnstile = phrase.find("|-");
  const bool is_judgment = turnstile != Phrase::npos || phrase.find(":") != Phrase::npos;
  Formula written = formula_of(dialect, phrase);
  if (looks_up || !is_judgment || phrase.find("Γ") != Phrase::npos) return written;
  Formula scope = atoms_of("Γ", Atom::Kind::metavariable);
  if (turnstile != 0) scope = scope + symbol_formula(turnstile == Phrase::npos ? "⊢" : ",");
  return scope + written;
}

InferenceRule inference_rule(const Dialect& dialect, const Line& line) {
  const RuleParts parts(dialect.phrase(line.body()));
  InferenceRule rule{line.name(), {}, judgment_formula(dialect, parts.conclusion)};
  for (const Phrase& premise : parts.premises) rule.premises.push_back(judgment_formula(dialect, premise));
  return rule;
}

void add_rules(const Dialect& dialect, Section section, Figure& figure) {
  for (const Line& line : dialect.lines(section)) {
    const Phrase whole = dialect.phrase(line.body());
    if (whole.starts_as_call() && whole.has(whole.after(1), "=")) {
      figure.clauses.push_back(clause_at(dialect, whole, whole.after(1), Voice::language));
    } else {
      figure.rules.push_back(inference_rule(dialect, line));
    }
  }
}

Figure typing_figure(const Dialect& dialect) {
  Figure figure{"Typing"};
  for (const Line& line : dialect.lines(Section::judgment)) {
    figure.remarks.push_back(atoms_of("The judgment is") +
                             judgment_formula(dialect, dialect.phrase(line.span)));
    figure.remarks.push_back(
        {{Atom::Kind::word, "A rule that leaves out its further indices has the same ones throughout."}});
  }
  if (dialect.signature->is_affine())
    figure.remarks.push_back(
        {{Atom::Kind::word,
          "Variables are affine: the premises of a rule use each at most once between them."}});
  add_rules(dialect, Section::typing, figure);
  if (const ProgramLine program(dialect); program.type) {
    InferenceRule& rule = figure.rules.emplace_back(
        InferenceRule{"program", {}, atoms_of("the program has type") + formula_of(dialect, *program.type)});
    for (const Phrase& premise : program.premises->split("and"))
      rule.premises.push_back(formula_of(dialect, premise));
  }
  return figure;
}

/// The lines in force have a later layer's first, so that its cases are tried first. That matters only among
/// the cases of one function or form, so those stay together in that order, and the rest is as it was written.
std::vector<Line> in_written_order(const Dialect& dialect, Section section) {
  using Place = std::pair<std::size_t, std::size_t>;
  std::map<std::string, Place> places;
  std::multimap<Place, Line> ordered;
  for (const Line& line : dialect.lines(section)) {
    const Phrase whole = dialect.phrase(line.span);
    std::string subject(whole[0].text);
    for (const Phrase head = whole.until(whole.after(0)); const Token& token : head.tokens())
      subject += dialect.keywords.contains(token.text) ? token.text : "";
    ordered.emplace(places.try_emplace(subject, line.layer, line.span.begin).first->second, line);
  }
  std::vector<Line> lines;
  for (const auto& entry : ordered) lines.push_back(entry.second);
  return lines;
}

Figure denotation_figure(const Dialect& dialect) {
  Figure figure{"Denotation"};
  if (const ProgramLine program(dialect); program.denotes)
    figure.remarks.push_back(atoms_of("A program denotes") +
                             formula_of(dialect, *program.denotes, Voice::denotation));
  for (const Line& line : dialect.lines(Section::store))
    figure.remarks.push_back(atoms_of("With") +
                             formula_of(dialect, dialect.phrase(line.span), Voice::denotation));
  for (const Line& line : in_written_order(dialect, Section::denotation)) {
    const Phrase whole = dialect.phrase(line.span);
    if (whole.has(0, "data")) {
      figure.remarks.push_back(atoms_of("The constructors are") +
                               formula_of(dialect, whole.from(1), Voice::denotation));
    } else {
      figure.clauses.push_back(clause_at(dialect, whole, whole.find("="), Voice::denotation));
    }
  }
  return figure;
}

Figure reifier_figure(const Dialect& dialect) {
  Figure figure{"Reifiers"};
  std::set<std::string_view> states;
  for (const Line& line : in_written_order(dialect, Section::effect)) {
    if (line.header.source && states.insert(line.header.text()).second) {
      figure.remarks.push_back(atoms_of("The state starts as") +
                               formula_of(dialect, dialect.phrase(line.header), Voice::denotation));
    }
    const Phrase whole = dialect.phrase(line.span);
    figure.clauses.push_back(clause_at(dialect, whole, reifier_arrow(whole), Voice::denotation));
    // The operation, and then its continuation and state.
    const std::size_t rest = whole.starts_as_call() ? whole.after(1) : 1;
    figure.clauses.back().left =
        formula_of(dialect, whole.until(rest), Voice::denotation) + atoms_of("at") +
        formula_of(dialect, whole.between(rest, reifier_arrow(whole)), Voice::denotation);
  }
  return figure;
}

Figure equation_figure(const Dialect& dialect) {
  Figure figure{"Equations"};
  for (const Line& line : dialect.lines(Section::equations)) {
    const auto [left, right] = equations::sides_of(dialect, line);
    figure.clauses.push_back(
        {line.name(), formula_of(dialect, left), symbol_formula("≡"), {formula_of(dialect, right)}});
  }
  return figure;
}

}  // namespace

Figure reductions_of(const Dialect& dialect) {
  Figure figure{"Reduction"};
  std::vector<Clause> functions;
  for (const Line& line : dialect.lines(Section::reduction)) {
    const Phrase whole = dialect.phrase(line.body());
    if (line.name().empty()) {
      functions.push_back(
          clause_at(dialect, whole, whole.after(1), whole.has(0, "show") ? Voice::showing : Voice::language));
      continue;
    }
    const ReductionParts parts(dialect, whole);
    figure.clauses.push_back({line.name(),
                              formula_of(dialect, parts.left),
                              symbol_formula("⟶"),
                              {formula_of(dialect, parts.right)},
                              formula_of(dialect, parts.tail)});
  }
  figure.clauses.insert(figure.clauses.end(), functions.begin(), functions.end());
  if (const ProgramLine program(dialect); program.runs_as)
    figure.remarks.push_back(atoms_of("A program runs as") + formula_of(dialect, *program.runs_as));
  return figure;
}

std::vector<Figure> figures_of(const Dialect& dialect) {
  Figure helpers{"Functions and relations on types"};
  add_rules(dialect, Section::helpers, helpers);
  std::vector<Figure> figures{
      syntax_figure(dialect), sugar_figure(dialect),      typing_figure(dialect),  helpers,
      reductions_of(dialect), denotation_figure(dialect), reifier_figure(dialect), equation_figure(dialect)};
  std::erase_if(figures, [](const Figure& figure) { return figure.clauses.empty() && figure.rules.empty(); });
  for (Figure figure : dialect.embedded ? figures_of(*dialect.embedded) : std::vector<Figure>()) {
    if (figure.title == "Equations") continue;  // they are claimed only of that language by itself
    figure.title += " of " + dialect.embedded->document.name;
    figures.push_back(std::move(figure));
  }
  return figures;
}

}  // namespace lockstep::definitions::typesetting
