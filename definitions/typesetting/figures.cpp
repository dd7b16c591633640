#include "lockstep/definitions/typesetting/figures.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/tree/premises.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions::typesetting {
namespace {

Formula symbol_formula(const std::string& text) { return {{Atom::Kind::symbol, text}}; }

using tree::Layout;

/// The entry as a row, with its sign in a column.
Clause clause_of(const Dialect& dialect, const Entry& entry) {
  const auto set = [&](const auto& part) { return formula_of(dialect, Layout(entry.section) << part); };
  const auto row = [&](const Formula& left, const std::string& sign, const Formula& right,
                       const std::vector<tree::Premise>& guards = {}) {
    return Clause{entry.name(),
                  left,
                  sign.empty() ? Formula() : symbol_formula(sign),
                  {right},
                  formula_of(dialect, Layout(entry.section).guards(guards))};
  };
  return match(
      entry.node, [&](const tree::Sugar& own) { return row(set(own.notation), "=", set(own.expansion)); },
      [&](const tree::Table& own) {
        return row(set(own.name), ":",
                   set(own.key) + set("->") + set(own.value) +
                       (own.fallback ? atoms_of("default") + set(*own.fallback) : Formula()));
      },
      [&](const tree::Register& own) { return row(set(own.name), "=", set(own.initial)); },
      [&](const tree::Equation& own) { return row(set(own.left), "≡", set(own.right)); },
      [&](const tree::Reduction& own) {
        return Clause{entry.name(), set(own.left), symbol_formula("⟶"), {set(own.right)}, set(own.items)};
      },
      [&](const tree::Case& own) {
        return row(set(own.head), own.result ? "=" : "", own.result ? set(*own.result) : Formula(), own.guards);
      },
      [&](const tree::Showing& own) {
        return row(set(own.head), "=", formula_of(dialect, Layout(entry.section).list(own.pieces, "")),
                   own.guards);
      },
      [&](const tree::Clause& own) {
        return row(formula_of(dialect, Layout(Section::syntax) << "[[" << own.form << "]]"), "=",
                   set(own.result), own.guards);
      },
      [&](const tree::Reifier& own) {
        Layout right = Layout(entry.section).list(own.results, ",");
        if (!own.items.empty()) right << "," << own.items;
        return row(set(own.operation) + atoms_of("at") +
                       formula_of(dialect, Layout(entry.section).list(own.parameters, ",")),
                   "⇒", formula_of(dialect, right), own.guards);
      },
      [&](const tree::Theorem& own) {
        return row(formula_of(dialect, Layout(entry.section).list(own.premises, "and")), "⟺",
                   formula_of(dialect, Layout(entry.section).list(own.conclusions, "and")));
      },
      [&](const auto& /*other*/) { return row(formula_of(dialect, Layout(entry)), "", {}); });
}

/// Over the line, dots stand between the first premise and the last.
void add_premise(const Dialect& dialect, Section section, const tree::Premise& premise,
                 const std::function<Formula(const tree::Premise&)>& set, std::vector<Formula>& formulas) {
  tree::Premise one = premise;
  one.each.reset();
  if (!premise.each || (*premise.each)[0].kind == Token::Kind::each)
    return formulas.push_back((premise.each ? formula_of(dialect, *premise.each) : Formula()) + set(one));
  const Span last{premise.each->span().source, premise.each->dots(0).again, premise.each->span().end};
  formulas.insert(formulas.end(),
                  {set(one), symbol_formula("⋯"),
                   set(tree::premise_of(dialect, section, Phrase::as_written(last, dialect.symbols)))});
}

Figure figure_of(const Dialect& dialect, const std::string& title, Section section) {
  Figure figure{title};
  for (const Entry& entry : dialect.entries(section)) {
    const auto set = [&](const auto& part) { return formula_of(dialect, Layout(section) << part); };
    const auto over_the_line = [&](const std::vector<tree::Premise>& premises, const Formula& conclusion) {
      figure.rules.push_back({entry.name(), {}, conclusion});
      for (const tree::Premise& premise : premises)
        add_premise(dialect, section, premise, set, figure.rules.back().premises);
    };
    if (const auto* rule = entry.as<tree::Rule>()) {
      over_the_line(rule->premises,
                    rule->items.empty()
                        ? set(rule->conclusion)
                        : formula_of(dialect, Layout(section) << rule->conclusion << "," << rule->items));
    } else if (const auto* theorem = entry.as<tree::Theorem>();
               theorem != nullptr && !theorem->is_equivalence) {
      over_the_line(theorem->premises, formula_of(dialect, Layout(section).list(theorem->conclusions, "and")));
    } else {
      figure.clauses.push_back(clause_of(dialect, entry));
    }
  }
  return figure;
}

Formula alternative_formula(const Dialect& dialect, const Alternative& alternative) {
  Formula formula = formula_of(dialect, alternative.phrase);
  if (alternative.fallback)
    formula = formula + atoms_of("default") + formula_of(dialect, *alternative.fallback);
  for (const Phrase& binding : alternative.binds)
    formula = formula + atoms_of("binds") + formula_of(dialect, binding);
  if (alternative.least > 0)
    formula = formula + Formula{{Atom::Kind::word, fmt::format("(at least {})", alternative.least)}};
  if (alternative.ticks > 0)

    formula =
        formula + Formula{{Atom::Kind::word, fmt::format("({} to enter)", plural(alternative.ticks, "tick"))}};
  return formula;
}

Figure syntax_figure(const Dialect& dialect) {
  Figure figure{"Syntax"};
  for (const Production& production : dialect.productions) {
    Clause clause{production.label == "subset" ? "" : production.label,
                  {},
                  production.alternatives.empty() ? Formula() : symbol_formula("::="),
                  {}};
    for (const std::string& letter : production.letters) {
      clause.left = (clause.left.empty() ? clause.left : clause.left + symbol_formula(",")) +
                    atoms_of(letter, Atom::Kind::metavariable);
    }
    const bool is_main_type = production.sort.kind == Metavariable::Kind::type && production.sort.index == 0;
    if (is_main_type && !dialect.signature->type_variable.empty())
      clause.right.push_back(atoms_of(dialect.signature->type_variable, Atom::Kind::metavariable));
    for (const Alternative& alternative : production.alternatives)
      clause.right.push_back(alternative_formula(dialect, alternative));
    if (clause.right.empty()) clause.right.emplace_back();
    figure.clauses.push_back(std::move(clause));
  }
  for (const Entry& entry : dialect.entries(Section::state))
    figure.clauses.emplace_back(clause_of(dialect, entry)).name = "state";
  return figure;
}

/// A definition leaves Γ out, and a paper does not.
Formula judgment_formula(const Dialect& dialect, const tree::Rule& rule, const tree::Premise& premise) {
  if (tree::Premise plain = premise; std::exchange(plain.is_likewise, false))
    return atoms_of("likewise") + judgment_formula(dialect, rule, plain);
  Formula written = formula_of(dialect, Layout(Section::typing) << premise);
  if (premise.context && !premise.context->empty() &&
      std::holds_alternative<tree::Many>(premise.context->front()))
    return written;
  if (premise.context ? premise.has_ambient() || rule.is_closed(premise)
                      : premise.as<tree::Typing>() == nullptr)
    return written;
  Formula scope = atoms_of("Γ", Atom::Kind::metavariable);
  if (!premise.context || !premise.context->empty())
    scope = scope + symbol_formula(premise.context ? "," : "⊢");
  return scope + written;
}

void add_rules(const Dialect& dialect, Section section, Figure& figure) {
  for (const Entry& entry : dialect.entries(section)) {
    const auto* rule = entry.as<tree::Rule>();
    if (rule == nullptr) {
      figure.clauses.push_back(clause_of(dialect, entry));
      continue;
    }
    figure.rules.push_back({entry.name(), {}, judgment_formula(dialect, *rule, rule->conclusion)});
    const auto set = [&](const tree::Premise& premise) { return judgment_formula(dialect, *rule, premise); };
    for (const tree::Premise& premise : rule->premises)
      add_premise(dialect, section, premise, set, figure.rules.back().premises);
  }
}

Figure typing_figure(const Dialect& dialect) {
  Figure figure{"Typing"};
  for (const Judgment& own : dialect.judgments) {
    if (!own.declared) continue;
    const bool has_context = own.declared->find("|-") != Phrase::npos;
    Formula said = formula_of(dialect, own.declared->from(own.declared->has(0, "|-") ? 1 : 0));
    for (Atom& atom : said) atom.text = atom.text == "≤" ? "⇐" : atom.text;
    if (!own.declared->has(0, "Γ"))
      said = atoms_of("Γ", Atom::Kind::metavariable) +
             symbol_formula(has_context && !own.left.empty() ? "," : "⊢") + said;
    figure.remarks.push_back(atoms_of(dialect.judgments.size() > 1 ? "A judgment is" : "The judgment is") +
                             said);
  }
  if (std::ranges::any_of(dialect.judgments,
                          [](const Judgment& own) { return !own.left.empty() || !own.right.empty(); }))
    figure.remarks.push_back(
        {{Atom::Kind::word, "A rule that leaves out its further indices has the same ones throughout."}});
  if (dialect.signature->is_affine())
    figure.remarks.push_back(
        {{Atom::Kind::word,
          dialect.signature->is_linear()
              ? "Variables are linear: the premises of a rule use each exactly once between them."
              : "Variables are affine: the premises of a rule use each at most once between them."}});
  for (const Entry& entry : dialect.entries(Section::conversion))
    figure.remarks.push_back(atoms_of("Types are compared after") +
                             formula_of(dialect, dialect.phrase(entry.span)));
  add_rules(dialect, Section::typing, figure);
  if (const tree::Program* program = dialect.program(); program != nullptr && program->type) {
    InferenceRule& rule = figure.rules.emplace_back(
        InferenceRule{"program", {}, atoms_of("the program has type") + formula_of(dialect, *program->type)});
    for (const tree::Premise& premise : program->premises)
      rule.premises.push_back(formula_of(dialect, Layout(Section::program) << premise));
  }
  return figure;
}

/// The lines in force have a later layer's first, so that its cases are tried first. That matters only among
/// the cases of one function or form, so those stay together in that order, and the rest is as it was written.
std::vector<Entry> in_written_order(const Dialect& dialect, Section section) {
  using Place = std::pair<std::size_t, std::size_t>;
  std::map<std::string, Place> places;
  std::multimap<Place, Entry> ordered;
  for (const Entry& line : dialect.entries(section)) {
    const Phrase whole = dialect.phrase(line.span);
    std::string subject(whole[0].text);
    for (const Phrase head = whole.until(whole.after(0)); const Token& token : head.tokens())
      subject += dialect.keywords.contains(token.text) ? token.text : "";
    ordered.emplace(places.try_emplace(subject, line.layer, line.span.begin).first->second, line);
  }
  std::vector<Entry> lines;
  for (const auto& entry : ordered) lines.push_back(entry.second);
  return lines;
}

Figure denotation_figure(const Dialect& dialect) {
  Figure figure{"Denotation"};
  if (const tree::Program* program = dialect.program(); program != nullptr && program->denotes)
    figure.remarks.push_back(atoms_of("A program denotes") +
                             formula_of(dialect, *program->denotes, Voice::formula));
  for (const Entry& entry : dialect.entries(Section::store))
    figure.remarks.push_back(atoms_of("With") + formula_of(dialect, Layout(entry)));
  for (const Entry& entry : in_written_order(dialect, Section::denotation)) {
    if (const auto* data = entry.as<tree::Data>()) {
      figure.remarks.push_back(atoms_of("The constructors are") +
                               formula_of(dialect, Layout(entry.section).list(data->constructors, "|")));
    } else {
      figure.clauses.push_back(clause_of(dialect, entry));
    }
  }
  return figure;
}

Figure reifier_figure(const Dialect& dialect) {
  Figure figure{"Reifiers"};
  std::set<std::string_view> states;
  for (const Entry& entry : in_written_order(dialect, Section::effect)) {
    if (entry.header.source && states.insert(entry.header.text()).second)
      figure.remarks.push_back(atoms_of("The state starts as") +
                               formula_of(dialect, Phrase(entry.header), Voice::formula));
    figure.clauses.push_back(clause_of(dialect, entry));
  }
  return figure;
}

/// A figure for each, with its notation above its rules.
void add_relations(const Dialect& dialect, std::vector<Figure>& figures) {
  const Figure all = figure_of(dialect, "", Section::relation);
  const auto system = Relations::of({std::shared_ptr<void>(), &dialect});
  const std::vector<Entry>& declarations = dialect.entries(Section::declaration);
  const std::vector<Entry>& entries = dialect.entries(Section::relation);
  for (std::size_t i = 0; i < declarations.size(); ++i) {
    Figure& figure =
        figures.emplace_back(Figure{declarations.size() == 1 ? "Relation" : fmt::format("Relation {}", i + 1)});
    figure.remarks.push_back(formula_of(dialect, declarations[i].as<tree::Declaration>()->notation));
    for (std::size_t k = 0; k < entries.size(); ++k) {
      if (GoalReader(*system, GoalReader::Use::rule).conclusion(entries[k]).relation == &system->all[i])
        figure.rules.push_back(all.rules[k]);
    }
  }
}

}  // namespace

Figure reductions_of(const Dialect& dialect) {
  Figure figure = figure_of(dialect, "Reduction", Section::reduction);
  std::ranges::stable_partition(figure.clauses, [](const Clause& clause) { return !clause.name.empty(); });
  if (const tree::Program* program = dialect.program(); program != nullptr && program->runs_as)
    figure.remarks.push_back(atoms_of("A program runs as") + formula_of(dialect, *program->runs_as));
  if (const tree::Program* program = dialect.program(); program != nullptr && program->preserves)
    figure.remarks.push_back(atoms_of("Each state has") +
                             formula_of(dialect, Layout(Section::program) << *program->preserves));
  return figure;
}

std::vector<Figure> figures_of(const Dialect& dialect) {
  Figure helpers{dialect.term_functions.empty() ? "Functions and relations on types" : "Functions"};
  add_rules(dialect, Section::helpers, helpers);
  std::vector<Figure> figures{syntax_figure(dialect),  figure_of(dialect, "Abbreviations", Section::sugar),
                              typing_figure(dialect),  helpers,
                              reductions_of(dialect),  denotation_figure(dialect),
                              reifier_figure(dialect), figure_of(dialect, "Equations", Section::equations)};
  add_relations(dialect, figures);
  figures.insert(figures.end(), {figure_of(dialect, "Semantics", Section::semantics),
                                 figure_of(dialect, "Theorems", Section::theorems)});
  std::erase_if(figures, [](const Figure& figure) { return figure.clauses.empty() && figure.rules.empty(); });
  for (Figure figure : dialect.embedded ? figures_of(*dialect.embedded) : std::vector<Figure>()) {
    if (figure.title == "Equations") continue;  // they are claimed only of that language by itself
    figure.title += " of " + dialect.embedded->document.name;
    figures.push_back(std::move(figure));
  }
  return figures;
}

}  // namespace lockstep::definitions::typesetting
