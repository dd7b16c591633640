#include "lockstep/cli/reports/html/rules.hpp"

#include <algorithm>

#include "lockstep/cli/loading.hpp"
#include "lockstep/definitions/typesetting/figures.hpp"

namespace lockstep::cli::html {

RuleBook rules_of(const Call& call, const std::string& language, const std::string& fault) {
  namespace typesetting = definitions::typesetting;
  if (std::ranges::count(call.compiled, language) > 0 &&
      std::ranges::count(call.definitions, language, &Definition::name) == 0)
    return {};
  const definitions::Document document = document_of(call, language);
  const auto planted = std::ranges::find(document.faults, fault, &definitions::FaultText::name);
  const definitions::Dialect whole(planted == document.faults.end() ? document
                                                                    : document.patched(planted->patch));
  RuleBook book;
  for (const definitions::Dialect* dialect = &whole; dialect != nullptr; dialect = dialect->embedded.get()) {
    for (const typesetting::Clause& rule : typesetting::reductions_of(*dialect).clauses) {
      if (!rule.name.empty()) book.try_emplace(rule.name, typesetting::html_line(rule));
    }
  }
  return book;
}

}  // namespace lockstep::cli::html
