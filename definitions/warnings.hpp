// What has a reading, and so loads, but is probably a slip.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

struct Warning {
  Span place;
  std::string cause;

  /// As a `Mistake` is written, with that word for `error`.
  std::string diagnostic(std::string_view kind) const;
  /// FILE:LINE:COLUMN: CAUSE
  std::string summary() const;
};

/// For a definition that has loaded.
std::vector<Warning> warnings_of(const Document& document);

/// Whether the entry's name and the term after it would read as one term, as in `reset e == e`.
bool begins_with_its_name(const Dialect& dialect, const Entry& entry, const Phrase& term);

}  // namespace lockstep::definitions
