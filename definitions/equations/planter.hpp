// Random programs that have instances of an equation in them.
#pragma once

#include "lockstep/definitions/equations/marker.hpp"
#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep::definitions::equations {

/// False only if the typing rules give the two sides no type in common, whatever the metavariables are.
bool may_be_typed(const Equation& equation);

/// Generates programs of the language with a `Marker` added, and expands each marker to the sought side.
class Planter {
 public:
  Planter(const Equation& equation, const Language& language, const Population& population);

  /// A program of the population, which is likely to have an instance. Nothing if this attempt has failed.
  /// If it `insists`, the program starts with one, where that fits.
  std::optional<Program> operator()(Random& random, int size, bool insists) const;

 private:
  /// The language with one marker. With more, there would be little else in its programs.
  struct Bed {
    std::optional<Marker> marker;
    std::unique_ptr<Signature> signature{};
    std::optional<Repertoire> repertoire{};
  };
  /// A bed's signature and repertoire are made when it is first used, since a short run needs few.
  const Repertoire& repertoire_of(Bed& bed) const;

  Population population_;
  mutable std::vector<Bed> beds_;
  mutable Unifier unifier_{Unifier::Occurs::checked};  // kept between cases, only for its storage
};

}  // namespace lockstep::definitions::equations
