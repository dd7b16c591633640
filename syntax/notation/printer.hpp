// Terms and types as source text, on one line, with the sugar put back. Parsing it gives the same term.
#pragma once

#include "lockstep/syntax/terms/term.hpp"

namespace lockstep {

/// A free variable, which only a context has, is its hole `[]`. Throws `LimitExceeded` if it is too long.
std::string print(const Term& term);
/// Variables are a, b, c… in the order of their numbers. Throws `LimitExceeded` if it is too long.
std::string print(const Type& type);

/// Each number in decimal, as a tape is written.
std::vector<std::string> decimals(std::span<const Nat> numbers);

/// The first `most` bytes or so, and then "…". Quick at any size.
std::string sketch(const Term& term, std::size_t most = 200);
std::string sketch(const Type& type, std::size_t most = 200);

/// The same for an open term, whose free variables have these names, outermost first.
std::string sketch_under(std::span<const Name> names, const Term& term, std::size_t most = 200);
/// The number of a term as its notation has it: "7", "true", or a name.
std::string payload_text(const Operator& op, const Nat& number);

struct Marked {
  std::string before;
  std::string marked;
  std::string after;
};

/// The text of `term` around one of its nodes, found by identity. Each part has about `most` bytes at most.
Marked sketch_marked(const Term& term, const Term& node, std::size_t most);

/// How tightly the operand at `piece` of the notation of `op` must bind, to need no parentheses.
Level operand_level(const Operator& op, const Operator::Piece& piece);

/// The number that a `Payload::word` has for that name: its bytes, as digits. So it is the same in every
/// process. Throws `LimitExceeded` for a very long name.
Nat number_of_word(std::string_view word);
std::string word_of_number(const Nat& number);

}  // namespace lockstep
