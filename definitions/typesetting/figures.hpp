// The lines of a definition that are in force, as the figures of a paper.
#pragma once

#include "lockstep/definitions/typesetting/formula.hpp"

namespace lockstep::definitions::typesetting {

/// `name   left  sign  right   note`
struct Clause {
  std::string name;
  Formula left;
  Formula sign;
  std::vector<Formula> right;  // a grammar has several, and its lines break only between them
  Formula note{};
};

struct InferenceRule {
  std::string name;
  std::vector<Formula> premises;
  Formula conclusion;
};

struct Figure {
  std::string title;
  std::vector<Formula> remarks{};
  std::vector<Clause> clauses{};
  std::vector<InferenceRule> rules{};
};

/// None is empty. Those of an embedded language come last.
std::vector<Figure> figures_of(const Dialect& dialect);
/// The one with the reduction rules, which may be empty.
Figure reductions_of(const Dialect& dialect);

/// Whole documents. Neither needs the network, and the first only what a basic TeX Live has.
std::string latex_document(const std::string& title, const std::vector<Figure>& figures);
std::string html_document(const std::string& title, const std::vector<Figure>& figures);

/// For another page: one clause on a line, and the style sheet that it needs.
std::string html_line(const Clause& clause);
std::string_view html_formula_style();

}  // namespace lockstep::definitions::typesetting
