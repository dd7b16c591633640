// Reads source text in any language, by its signature.
#pragma once

#include "lockstep/syntax/notation/rejection.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

struct Parsed {
  Term term;
  std::vector<std::pair<const void*, std::size_t>> offsets;  // where each node starts, by its identity

  std::size_t offset_of(const Term& subterm) const;
};

/// The closed term that `text` holds from `start` on. Throws `Rejection`.
Parsed parse(const Signature& signature, std::string_view text, std::size_t start = 0);

struct Grammar;
/// Internal: the same for many texts of one language, whose notations are then indexed only once.
Parsed parse(const Grammar& grammar, std::string_view text, std::size_t start = 0,
             Sorts wanted = sorts::only(0));

class Metasyntax;
/// The same for a pattern, in which `metasyntax` reads what is not of the language.
Parsed parse(const Signature& signature, std::string_view text, std::size_t start, Metasyntax& metasyntax);

}  // namespace lockstep
