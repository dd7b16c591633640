// A phrase of a definition as mathematics: what each token is, and which sign it stands for.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/definitions/tree/layout.hpp"

namespace lockstep::definitions::typesetting {

struct Atom {
  enum class Kind : std::uint8_t {
    metavariable,
    keyword,  // of the language's terms or types
    word,     // any other: a function, a combinator or prose
    number,
    quoted,
    symbol,  // as a paper prints it: → for `->`
  };
  Kind kind;
  std::string text;
  bool spaced = true;  // a space comes before it
  std::string subscript{};
  std::size_t primes = 0;
};
using Formula = std::vector<Atom>;

using tree::Voice;

Formula formula_of(const Dialect& dialect, const Phrase& leaf, Voice voice = Voice::language);
Formula formula_of(const Dialect& dialect, const tree::Layout& layout);
/// Each word of the text as one of that kind.
Formula atoms_of(std::string_view text, Atom::Kind kind = Atom::Kind::word);
Formula operator+(Formula first, const Formula& second);

}  // namespace lockstep::definitions::typesetting
