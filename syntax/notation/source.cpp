#include "lockstep/syntax/notation/source.hpp"

#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {

std::variant<Type, TypeError> check_term(const Signature& signature, const Term& term, Checking checking) {
  if (checking == Checking::relaxed && !signature.is_affine()) return type_of(signature, term);
  return infer(signature, term, {.affine = checking == Checking::full});
}

Program read_program(const Signature& signature, std::string_view text, Checking checking, std::size_t start) {
  const Parsed parsed = parse(signature, text, start);
  const auto checked = check_term(signature, parsed.term, checking);
  if (const auto* error = std::get_if<TypeError>(&checked)) {
    if (error->gave_up && signature.is_declarative())
      throw Undecided(parsed.offset_of(error->place), error->cause);
    std::optional<Rejection::Note> note;
    if (error->earlier_use) note = {parsed.offset_of(error->earlier_use), "it is first used here"};
    throw Rejection(parsed.offset_of(error->place), error->cause, note);
  }
  // An abbreviation may bind a name of its own, which the program uses too.
  return {signature.abbreviations.empty() ? parsed.term : legible(signature, parsed.term),
          std::get<Type>(checked),
          {},
          {}};
}

}  // namespace lockstep
