// The rule of a relation on types that makes a search for its derivations endless.
#pragma once

#include <algorithm>

#include "lockstep/syntax/types/typing_rule.hpp"

namespace lockstep {

/// Whether the rule fits anything, and asks the same relation about a type that it makes up.
inline bool is_transitive(const TypeHelper& relation, const TypeHelper::Case& own) {
  const auto is_new = [&](const Type& type) {
    return type.is_variable() && std::ranges::count(own.head, type) == 0;
  };
  return !own.body.empty() && own.body[0].helper == &relation &&
         std::ranges::all_of(own.head, &Type::is_variable) &&
         std::ranges::any_of(own.body[0].arguments, is_new);
}

/// Whether it asks a relation that has such a rule.
inline bool is_transitive(const Condition& condition) {
  return condition.kind == Condition::Kind::call &&
         std::ranges::any_of(condition.helper->cases,
                             [&](const auto& own) { return is_transitive(*condition.helper, own); });
}

}  // namespace lockstep
