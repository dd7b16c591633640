// Reads types. Both functions throw `Rejection`.
#pragma once

#include "lockstep/syntax/notation/metasyntax.hpp"

namespace lockstep {

/// A whole text. With `variables`, a letter or a word in there is a variable, numbered by its place there.
Type parse_type(const Signature& signature, std::string_view text,
                std::vector<std::string>* variables = nullptr);

/// A type inside a longer text, or with `metasyntax` a pattern for one. The lexer then goes on as it was.
/// Where formers of several sorts are written alike, it takes that of `sort`.
Type parse_type(const Signature& signature, Lexer& lexer, TypeMetasyntax* metasyntax = nullptr, Sort sort = 0);

}  // namespace lockstep
