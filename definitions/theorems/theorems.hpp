// What is stated with relations: the sections `theorems` and `semantics`, and a query. All throw `Mistake`.
#pragma once

#include "lockstep/definitions/relations/system.hpp"
#include "lockstep/properties/language.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep::definitions {

/// A property for each line of `theorems`.
std::vector<Property> read_theorems(const std::shared_ptr<Relations>& system);
/// Adds each to the language, and returns the property that compares it with the first engine.
std::vector<Property> read_semantics(const std::shared_ptr<Relations>& system, Language& language);

struct Query {
  std::string text;
  Tape input{};
  Budget budget{};
  bool with_derivations = false;

  struct Result {
    std::vector<std::pair<std::string, std::string>> outputs;  // by metavariable
    std::vector<Event> events;
    std::vector<Derived> derivation;
  };
  struct Ending {
    std::string cut;       // the limit that it met, if it did
    std::string furthest;  // if there is no result
  };
  /// Tells `found` of each result, until that has had enough.
  Ending solve(const Document& document, const std::function<bool(const Result&)>& found) const;
};

/// How many steps a search may take for so much fuel.
std::uint64_t steps_for(std::uint64_t fuel);
/// Each rule's name, and then its judgment, with its premises indented below it.
std::string text_of(const std::vector<Derived>& derivation);

}  // namespace lockstep::definitions
