// Mistakes in the definition of a language, which are refused before anything is tested.
#include <fmt/format.h>

#include <algorithm>

#include "lockstep/generators/random/generator.hpp"
#include "lockstep/properties/language.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/notation/rejection.hpp"

namespace lockstep {
namespace {

/// What goes wrong when the term is printed and read again, or nothing.
std::string misreading(const Signature& signature, const Term& term) {
  const std::string source = print(term);
  try {
    if (parse(signature, source).term == term) return {};
    return fmt::format("`{}` is read as another program than the one that is printed so", source);
  } catch (const Rejection& rejection) {
    return fmt::format("`{}` cannot be read: {}", source, rejection.summary(source));
  }
}

/// The shortest among some small programs. Notations can clash in many ways, with each other, with the sugar
/// and with the generator's names, so this tries rather than predicts.
std::string shortest_misreading(const Language& language) {
  constexpr std::uint64_t programs = 400;
  const Generator generator({&language.signature}, language.idioms);
  std::string shortest;
  for (std::uint64_t seed = 0; seed < programs; ++seed) {
    Term term;
    try {
      term = generator(Random(seed), 3 + static_cast<int>(seed % 16)).term;
    } catch (const std::invalid_argument&) {
      break;  // it has no programs yet
    }
    std::string found = misreading(language.signature, term);
    if (!found.empty() && (shortest.empty() || found.size() < shortest.size())) shortest = std::move(found);
  }
  return shortest;
}

}  // namespace

void Language::validate() const {
  const auto refuse = [&](const std::string& flaw) {
    throw std::invalid_argument(fmt::format("the language {} has {}", name(), flaw));
  };
  for (const Row* row : signature.all_rows()) {
    const Operator& op = *row->op;
    if (has_machine() && !row->is_apart && machine.form(op).kind == Rules::Form::Kind::missing)
      refuse("no machine rule for " + op.full_name());
    if (has_tree() && !row->is_apart && op.role() != Role::run_time && !denotation.defines(op))
      refuse("no denotation clause for " + op.full_name());
  }
  for (const Fault& fault : faults) {
    if (std::ranges::count(properties, fault.property, &Property::name) > 0) continue;
    refuse(fmt::format("no property `{}`, which should catch the fault {}", fault.property, fault.name));
  }
  if (const std::string clash = shortest_misreading(*this); !clash.empty()) {
    refuse("a notation that clashes with another, with `let`, `;` or `#`, or with a one-letter name: " + clash);
  }
}

}  // namespace lockstep
