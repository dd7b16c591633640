// An equation between two patterns, and the terms that an instance makes of them.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions::equations {

/// The hole of a context. No engine has a rule for it, so a run that comes to it stops there.
const Term& hole();

/// One side of an equation, or a part of that. Its bound variables go by name.
struct Side {
  enum class Kind : std::uint8_t {
    form,               // `op`, with `parts` for its operands
    variable,           // `name`
    unknown,            // e, v
    plugged,            // K[e], with one part
    substitution,       // e[v / name], with the parts e and v
    type_substitution,  // e[a / name], with one part and one type
  };
  static constexpr std::size_t none = SIZE_MAX;

  Kind kind = Kind::form;
  std::size_t unknown = none;  // of a form, the one that stands for its number
  Name name{};
  const Operator* op = nullptr;
  Nat number{};
  std::vector<Name> binders{};
  std::vector<Type> types{};  // their variables are the equation's
  std::vector<Side> parts{};
  std::optional<patterns::Arithmetic> computed{};  // the number of `{n1 + n2}`; its slots are unknowns

  /// The variables that it binds in a part, outermost first.
  std::vector<Name> bound_in(std::size_t part) const;
  /// Visits this and all that is inside it, parents first.
  void for_each(const std::function<void(const Side&)>& visit) const;
};

/// A metavariable, other than one for a type.
struct Unknown {
  enum class Kind : std::uint8_t { term, variable, context, number };

  std::string name;
  Kind kind = Kind::term;
  std::size_t subset = Shape::any;        // of a term
  const Operator* op = nullptr;           // that carries a number
  std::vector<patterns::Frame> frames{};  // of a context
  std::vector<Name> scope{};              // the variables that are bound at each of its occurrences
};

/// What the metavariables stand for, at one place in a program. Each is none until it is known.
struct Instance {
  /// By unknown: a term under the variables of the place, and then those of its scope. A context has a `hole`,
  /// and a number is a literal.
  std::vector<Term> terms;
  std::vector<Type> types;
  std::vector<std::pair<Name, Name>> names{};  // a binder of the equation, and the program's name for it

  Name name_for(Name binder) const;
};

struct Equation {
  /// Throws `Mistake`.
  Equation(const Dialect& dialect, const Phrase& left, const Phrase& right);

  /// Gives each unknown its scope.
  void find_scopes();
  /// A new metavariable.
  Side add(Unknown unknown);
  Type add_type(const std::string& name, Sort sort);
  /// The variable for a binder of types.
  Type type_named(Name binder) const;

  Instance empty_instance() const {
    return {std::vector<Term>(unknowns.size()), std::vector<Type>(type_names.size())};
  }
  /// The instance must know each term of that side. Where it lacks a type, any will stand. None if the
  /// side divides by 0.
  Term build(const Side& side, Instance instance) const;

  std::array<Side, 2> sides;
  /// The side that is looked for in programs: the one that tells most about the metavariables.
  std::size_t sought = 0;
  std::vector<Unknown> unknowns;
  std::vector<std::string> type_names;  // by variable
  std::vector<Sort> type_sorts;
  std::shared_ptr<const Signature> signature;  // that it was read in
};

}  // namespace lockstep::definitions::equations
