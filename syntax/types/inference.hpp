// Type inference, by the rules of a signature as they are written. For plain rules it takes nearly linear time.
#pragma once

#include <variant>

#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {

struct TypeError {
  std::string cause;
  Term place;
  Term earlier_use{};    // for an affine variable that is used twice
  bool gave_up = false;  // it met a limit, so the term may have a type after all
};

struct Typing {
  bool affine = true;  // whether an affine language's variables are held to one use
  Type expected{};     // if given, the term must have this type, whose variables are rigid
  Term hole{};         // if given, this node may have any type, and the result is the one that it needs

  // For a state of the machine. One store typing is inferred for all of it, so cells may alias and form cycles.
  /// The content of a cell in one of the machine's tables; none if it is gone.
  std::function<Term(std::size_t table, const Nat& index)> content{};
  /// The other threads, each of which must have some type.
  std::span<const Term> threads{};

  bool covers = false;                    // Internal: the derivation counts as hits for its rules
  std::span<const Type> scope{};          // for an open term, the types of its variables, outermost first
  bool is_part = false;                   // it need not satisfy the signature's `program`
  std::optional<std::size_t> judgment{};  // of a part, if it is not the usual one
  bool is_state = false;                  // of the machine, so that it must satisfy the signature's `preserved`
  std::vector<Derived>* derivation = nullptr;   // Internal: if given, it gets the lines, without their text
  std::vector<const Probe*>* probes = nullptr;  // Internal: if given, it gets what `covers` would hit
  /// Internal: if given, it gets the types of the variables at the `hole`, outermost first. That is then typed
  /// as any node is, if it `is_filled`.
  std::vector<Type>* scope_at_hole = nullptr;
  bool is_filled = false;
};

/// The most general type that the rules give a closed term, or why it has none.
std::variant<Type, TypeError> infer(const Signature& signature, const Term& term, const Typing& typing = {});

/// Internal: the same, but an error says only whether it gave up, and at which limit.
std::variant<Type, TypeError> infer_silently(const Signature& signature, const Term& term,
                                             const Typing& typing = {});

/// That type, or none. Quicker, because it explains nothing.
Type type_of(const Signature& signature, const Term& term, const Typing& typing = {});

/// The term with other types in it, such that it may have a type again: check that. `atom` stands where any
/// type would do. Boundaries, and types with type variables, stay as they are. None if no such types are found.
Term with_inferred_annotations(const Signature& signature, const Term& term, const Type& atom);

/// One use of a rule in a derivation.
struct Derived {
  std::size_t depth;  // 0 for the whole program; its premises follow it
  std::string rule;
  std::string judgment;  // "x : nat ⊢ x + 1 : nat", with the variables that have just come into scope
  const TypingRule* by = nullptr;
  std::vector<Type> types{};  // by variable of that rule; none for one that was not met
  Term output{};              // what its judgment puts out, if anything
  Term subject{};
  Type type{};  // without the further indices
};
/// Empty for a term that has no type.
std::vector<Derived> derivation_of(const Signature& signature, const Term& term, const Typing& typing = {});

}  // namespace lockstep
