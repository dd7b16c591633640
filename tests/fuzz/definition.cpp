// Any bytes give a mistake with its place, or else a language whose programs can be made and run.
#include "lockstep/definitions/definition.hpp"

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "target.hpp"

using namespace lockstep;

void fuzz(const Catalogue& /*catalogue*/, std::string_view bytes) {
  constexpr std::uint64_t programs = 4;
  try {
    // A name in no folder, so that `extends` finds only what is shipped.
    const Language language = definitions::language_of(definitions::read_text("nowhere/file.lang", bytes));
    const Generator generator({&language.signature}, language.idioms);
    for (std::uint64_t seed = 0; seed < programs; ++seed)
      Comparison(language, generator(Random(seed), 12)).verdict();
    if (!language.faults.empty())
      language.with_fault(language.faults[bytes.size() % language.faults.size()].name);
  } catch (const definitions::Mistake& mistake) {
    const std::string_view text = mistake.what();
    require(text.starts_with("nowhere/file.lang:") || text.starts_with("<shipped>/"));
  }
}
