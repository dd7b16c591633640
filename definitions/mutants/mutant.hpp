// The mutants of a definition: patches that each change one line in one small way.
#pragma once

#include "lockstep/definitions/document.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions {

struct Mutant {
  Section section;
  std::string place;  // "reduction/beta", or "syntax/K"
  std::string kind;   // "drop-premise"
  std::string before;
  std::string after;        // empty if the line is removed
  std::string patch;        // as the body of a fault is written
  bool may_retype = false;  // whether a program could have another type under it
  bool may_rerun = false;   // or another run

  /// "BEFORE  ~>  AFTER", or "remove BEFORE".
  std::string change() const;
};

/// In the order of the sections, inherited lines included. None is plainly equivalent to the original or to
/// another, but some are no definition at all: only `load` tells. An embedded language is left as it is.
std::vector<Mutant> mutants_of(const Document& document, const Language& language);

/// Nothing if the patch makes a mistake. Throws `LimitExceeded`.
std::optional<Language> load(const Document& document, const Mutant& mutant);

}  // namespace lockstep::definitions
