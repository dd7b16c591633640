// The parts that pages are made of. Each takes text, and gives markup.
#pragma once

#include "lockstep/cli/reports/html/rules.hpp"
#include "lockstep/cli/reports/report.hpp"

namespace lockstep::cli::html {

/// The most states of a graph that a page draws.
inline constexpr std::size_t drawn_states = 150;

/// `body` is markup.
std::string document(std::string_view title, Result::Status status, std::string_view verdict,
                     std::string_view body);
std::string badge(Result::Status status);
/// A remark in small print.
std::string note(std::string_view text);
/// Why something failed. What the text has between backquotes is set as code.
std::string cause(std::string_view text);
/// A labelled block of code.
std::string listing(std::string_view label, std::string_view code);
std::string side_by_side(const Sides& sides);
/// The run of a program. A long one is folded.
std::string stepper(const Language& language, const Program& program, const RuleBook& rules);
/// As a tree that folds. Nothing for an empty one.
std::string folding(std::string_view label, const std::vector<Derived>& derivation);
/// The results of each further semantics, with their derivations.
std::string each_semantics(const Language& language, const Program& program);
/// As SVG if Graphviz is installed, and else a note.
std::string drawing(const Exploration& graph, const Behaviours& behaviours);
/// The distributions of size and ticks, and the coverage.
std::string plots(const LanguageSummary& language);

}  // namespace lockstep::cli::html
