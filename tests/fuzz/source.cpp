// Any text is rejected with a diagnostic, or else it prints, reads back, and runs alike on both engines.
#include "lockstep/syntax/notation/source.hpp"

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "target.hpp"

using namespace lockstep;

void fuzz(const Catalogue& catalogue, std::string_view bytes) {
  for (const Language& language : catalogue.languages()) {
    Program program;
    try {
      program = read_program(language.signature, bytes, Checking::relaxed);
    } catch (const Rejection& rejection) {
      require(rejection.diagnostic("file", bytes).starts_with("file:"));
      continue;
    }
    require(parse(language.signature, print(program.term)).term == program.term);
    require(std::holds_alternative<Type>(infer(language.signature, program.term)) ==
            static_cast<bool>(type_of(language.signature, program.term)));
    program.input = {1, 0, 2};
    program.budget = case_budget(200);
    require(!Comparison(language, program).differs());
  }
}
