// Names as people write them. The generator names its variables x, y and f, which no compiler gets wrong.
#pragma once

#include "lockstep/generators/random/random.hpp"
#include "lockstep/syntax/notation/grammar.hpp"

namespace lockstep {

/// A blank, or one small letter and perhaps digits.
bool is_plain(Name name);
/// The names of a term's binders, each once, in prefix order and without the blank.
std::vector<Name> names_in(const Term& term);
/// With `to[i]` for each binder named `from[i]`. Nothing is captured if the names that result are distinct.
Term renamed(const Term& term, std::span<const Name> from, std::span<const Name> to);

class Names {
 public:
  /// The signature must outlive it.
  explicit Names(const Signature& signature);

  /// The same term, with the same shadowing, under names that its notation allows.
  Term operator()(const Term& term, Random& random) const;

  /// The keywords of common host languages, and what compilers call their own variables.
  static const std::vector<std::string_view>& reserved_elsewhere();

 private:
  bool allows(std::string_view word) const;

  std::vector<Grammar> grammars_;  // of the language, and of those inside its boundaries
};

}  // namespace lockstep
