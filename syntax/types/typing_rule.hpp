// Typing rules as data. The checker reads them forwards, and the generators backwards.
//
// The types in a rule are patterns over its variables 0, 1, 2… Where the judgment has further indices, such as
// answer types, a premise's type and the conclusion are the whole judgment: see `Signature::judgment`.
#pragma once

#include <memory>
#include <optional>

#include "lockstep/syntax/runs/coverage.hpp"
#include "lockstep/syntax/types/type.hpp"

namespace lockstep {

/// The sort of a rule's variable that stands for a type variable, such as the X of `forall X. a`.
inline constexpr Sort type_variable_sort = 255;

struct TypeHelper;

/// A premise that speaks of types alone.
struct Condition {
  enum class Kind : std::uint8_t {
    call,          // of `helper`; a function's result is its last argument
    equal,         // a = b
    unequal,       // a != b
    substitution,  // a[b / X] = c, with the arguments a, b, X, c
    absent,        // X not in a
    bound,         // X <: a in scope
    assumption,    // X <: a |- …, which gives X its bound
    converts,      // the second is the normal form of the first, by the `helper`
    // On lists.
    item,      // the arguments are a list, an element of it, and that one's position
    replaced,  // a list, a position, an element, and the list with that there
    reversed,  // a list, and one of its length that is its reverse
    distinct,  // a list whose labels differ
  };

  Kind kind;
  std::vector<Type> arguments;
  const TypeHelper* helper = nullptr;
  std::string text{};                         // of the premise, as written
  std::shared_ptr<const TypeHelper> owned{};  // the helper, if it is this condition's alone

  /// Whether it is what dots or an index stand for.
  bool is_on_lists() const;
};

/// A relation or a function on types, by cases: `a <: b`, or `io(a)`.
struct TypeHelper {
  struct Case {
    std::vector<Type> head;  // for a function, the arguments and then the result
    std::vector<Condition> guards{};
    std::vector<Condition> body{};
    std::vector<Sort> sorts{};  // by variable
    Probe probe{};
    std::vector<bool> is_sorted{};  // by variable: it matches only types of its sort, as `_` does not
  };

  std::string name;
  bool is_function = false;  // then only the first case counts whose arguments and guards fit
  std::size_t arity = 0;     // with a function's result
  std::vector<Case> cases{};
  bool is_pointwise = false;  // it says something of each item of some lists, which it walks side by side
  /// Of a conversion: the formers of `(lam X. a) b`, if it takes that to `a[b / X]`.
  const TypeFormer* application = nullptr;
  const TypeFormer* abstraction = nullptr;
};

inline bool Condition::is_on_lists() const {
  return kind >= Kind::item || (helper != nullptr && helper->is_pointwise);
}

struct TypingRule {
  /// A rule may have any number of variables. Up to this many are enough for most.
  static constexpr std::size_t most_variables = 8;
  /// The variables with a fixed meaning (see operator.hpp). The rule's own follow them.
  enum : std::uint8_t { annotation, inner, answer, first_free };

  /// A type variable that comes into scope.
  struct TypeAssumption {
    std::uint32_t variable;
    Type bound{};
  };
  /// That an operand is, or is not, of one of the signature's `subsets`, such as the values.
  struct Restriction {
    std::size_t subset;
    bool holds = true;
  };
  struct Items;
  struct Premise {
    std::vector<Type> assumptions;    // for the operand's binders, outermost first
    Type type;                        // none if the rule does not check the operand
    std::vector<bool> generalised{};  // by assumption; empty if none is
    std::vector<TypeAssumption> type_assumptions{};
    std::optional<Restriction> restriction{};
    std::string text{};
    bool is_closed = false;                // the operand sees only the variables that this premise assumes
    std::optional<std::size_t> spread{};   // the assumption that is a list, with a type for each of n binders
    std::shared_ptr<const Items> items{};  // in place of `type`, for an operand that is a list
    std::size_t judgment = 0;              // among the signature's
    std::size_t operand = 0;               // that one of the `further` premises is about
    std::vector<bool> many{};  // by assumption, whether it may be used any number of times; empty if none may
    bool sees_only_many = false;  // of the variables that it does not assume itself
    bool is_likewise = false;     // it uses the same variables as the premise before
  };
  /// What comes next in checking the rule.
  struct Step {
    enum class Kind : std::uint8_t { premise, condition, cell, further };
    Kind kind;
    std::size_t index;  // of the operand, the condition, the machine's table, or the further premise
  };

  std::vector<Premise> premises;  // by operand
  Type conclusion;                // none for a run-time form that has no rule
  std::size_t variables = first_free;

  std::string name{};
  std::vector<Sort> sorts{};  // by variable; those past its end are types
  std::vector<Condition> conditions{};
  std::vector<Step> steps{};
  std::vector<Type> annotations{};  // the types in the notation
  Type payload{};                   // the name in the notation, as a type
  Type in_scope{};                  // in the rule of a variable: the type that it has in scope
  Type innermost{};                 // likewise, that of the innermost variable
  Type cell{};                      // in the rule of a location: the type of its content
  Probe probe{};                    // where its form has several rules
  std::size_t judgment = 0;         // of its conclusion
  std::vector<Premise> further{};   // for the operands that have more than one

  /// Whether unification alone decides it, the same way in every order.
  bool is_plain() const;
};

/// What a rule asks of each item of a list. Its variables are numbered as those of the whole rule.
struct TypingRule::Items {
  TypingRule rule;
  /// The variables for a list, such as `a1, ..., an`, each with the one for its element at this item.
  std::vector<std::pair<std::uint32_t, std::uint32_t>> lists{};
  std::vector<std::uint32_t> shared{};  // the variables that are the same for all items
};

}  // namespace lockstep
