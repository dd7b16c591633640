// From source text to a program that is ready to run.
#pragma once

#include "lockstep/syntax/notation/rejection.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {

enum class Checking : std::uint8_t {
  full,
  /// In an affine language, variables may be used twice. In any other, types are not checked at all.
  relaxed,
};

/// Internal: the search by declarative rules has found no type, and has not shown that there is none.
class Undecided : public Rejection {
 public:
  using Rejection::Rejection;
};

/// Checks a term. When relaxed, its type may be none.
std::variant<Type, TypeError> check_term(const Signature& signature, const Term& term, Checking checking);

/// Parses and checks `text` from `start` on. The tape is empty, the budget the default. Throws `Rejection`.
Program read_program(const Signature& signature, std::string_view text, Checking checking = Checking::full,
                     std::size_t start = 0);

}  // namespace lockstep
