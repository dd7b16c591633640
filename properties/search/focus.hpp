// Programs that use certain rules or forms, and run them.
#pragma once

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/language.hpp"

namespace lockstep {

class Focus {
 public:
  /// Both must outlive it. Throws `std::invalid_argument` for a name that is none of the `names_in` the
  /// language.
  Focus(const Language& language, const Generator& generator, std::vector<std::string> names);
  /// Those of its forms, its typing rules, the rules of its helpers, and its reductions.
  static std::vector<std::string> names_in(const Language& language);

  /// One that has the name whose `turn` it is, and as many of the others as a few attempts give. It has no term
  /// if they give none.
  Program draw(Random& random, int size, std::uint64_t turn) const;

 private:
  const Language* language_;
  const Generator* generator_;
  std::vector<std::string> names_;
};

}  // namespace lockstep
