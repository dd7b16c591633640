// Internal: the parsers of the parts that several kinds of entry have. Each throws `Mistake`.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions::tree {

/// `name(arguments)` or a bare name, at the start of the phrase; and what follows.
std::pair<Call, Phrase> leading_call(const Phrase& phrase);

/// The section decides which words are the format's: only a typing rule has typings, for one.
Premise premise_of(const Dialect& dialect, Section section, const Phrase& phrase);
/// The same where only a typing, a call or an infix relation may stand.
Premise conclusion_of(const Dialect& dialect, Section section, const Phrase& phrase);
/// Those between `and`s.
std::vector<Premise> premises_of(const Dialect& dialect, Section section, const Phrase& phrase);

/// Where the next cost, condition or action begins, past the token at `at`.
std::size_t next_item(const Dialect& dialect, const Phrase& phrase, std::size_t at);
std::vector<Item> items_of(const Dialect& dialect, Section section, const Phrase& tail);

/// The index of the arrow in `e --> e'`, or `Phrase::npos`.
std::size_t step_in(const Phrase& phrase);

}  // namespace lockstep::definitions::tree
