// A `print` section: how the language is written in another concrete syntax, its *target*.
#pragma once

#include "lockstep/definitions/patterns/pattern.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions::printing {

/// One part of the right side of a line.
struct Piece {
  enum class Kind : std::uint8_t { text, operand, variable, payload, type, tape, list };
  Kind kind;
  std::string text{};            // of a list or the tape, its separator
  std::size_t index = 0;         // of its metavariable; of a list, its cursor
  TermSort sort = 0;             // of an operand
  Level needs = Level::binding;  // an operand that is looser is grouped
  std::vector<Piece> item{};
};

struct Spelling {
  Pattern form;
  Unknowns unknowns;
  std::vector<Piece> pieces;
  std::optional<Level> level{};  // none if it is one operand, whose level it then has
  bool shadows = false;
};

struct Target {
  std::string name;
  const Signature* language;
  std::vector<Spelling> spellings{};  // the first that fits counts
  std::optional<Spelling> program{};
  std::map<TermSort, Spelling> groupings{};  // `(c) = "{" c "}"`
  Sorts statements = 0;                      // the sorts that take no parentheses
  std::set<std::string, std::less<>> reserved{};
};

/// The dialect must outlive it. Throws `Mistake`.
Target read_target(const Dialect& dialect, const std::string& name);
/// Throws `std::invalid_argument` for a term that no line fits, and `LimitExceeded`.
std::string text_in(const Target& target, const Program& program);
/// A variable or a literal, which stays as it is unless a line says otherwise.
bool needs_no_spelling(const Operator& op);

/// Gives the language its `targets`, each of which is read when it is first used, and what `send` says.
void add_targets(const std::shared_ptr<const Dialect>& dialect, Language& language);

}  // namespace lockstep::definitions::printing
