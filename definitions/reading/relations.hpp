// The declarations of relations: their notations, by example.
#pragma once

#include <span>

#include "lockstep/definitions/phrase.hpp"

namespace lockstep::definitions {

struct Notation {
  struct Piece {
    std::string text;
    bool is_parameter;  // and then the text is its metavariable
    bool is_output;
    bool spaced;
  };
  std::vector<Piece> pieces;
  bool is_as_written = false;
  Span place{};  // none for `e --> e'`, which is the machine's

  /// One way to take a phrase apart at the notation's own words. Sorts have yet to be looked at.
  struct Reading {
    std::vector<Phrase> arguments;
    bool is_closure = false;  // a `*` follows one of the words
  };
  std::vector<Reading> readings(const Phrase& phrase) const;
  /// With those texts for its inputs and its outputs. With none, it has its metavariables.
  std::string text(std::span<const std::string> inputs = {}, std::span<const std::string> outputs = {},
                   bool is_closure = false) const;
};

}  // namespace lockstep::definitions
