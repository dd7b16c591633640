// Reads types. Both functions throw `Rejection`.
#pragma once

#include <span>

#include "lockstep/syntax/notation/lexer.hpp"
#include "lockstep/syntax/types/type.hpp"

namespace lockstep {

using Formers = std::span<const TypeFormer* const>;

/// A whole text. With `variables`, a letter or a word in there is a variable, numbered by its place there.
Type parse_type(Formers formers, std::string_view text, std::vector<std::string>* variables = nullptr);

/// A type inside a term. Afterwards the lexer reads with `resumed`.
Type parse_type(Formers formers, Lexer& lexer, const Lexer::Symbols& resumed);

}  // namespace lockstep
