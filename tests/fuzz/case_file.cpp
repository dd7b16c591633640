// Any bytes give a diagnostic, or else a case file that can be blessed without losing anything.
#include "lockstep/cli/cases/case_file.hpp"

#include "target.hpp"

using namespace lockstep;
using namespace lockstep::cli;

void fuzz(const Catalogue& catalogue, std::string_view bytes) {
  std::optional<CaseFile> file;
  try {
    file.emplace("file", bytes);
    const Language& language = catalogue.languages()[bytes.size() % catalogue.languages().size()];
    file->subject(catalogue, language);
    file->require_program(language);
  } catch (const Diagnostic& diagnostic) {
    require(std::string_view(diagnostic.what()).starts_with("file:"));
  }
  if (!file) return;
  const Expectation actual{"value 7", {{"output 3"}}};
  const std::string blessed = file->blessed(actual);
  const CaseFile again("file", blessed);
  require(again.expected.ending && again.expected.accepts_ending(actual) &&
          again.expected.events == actual.events);
  require(again.budget.fuel == file->budget.fuel && again.property == file->property &&
          again.blessed(actual) == blessed);
}
