#include "lockstep/semantics/denotation/evaluation.hpp"

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/effects/threads.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::formulas {
namespace {

using namespace gitree;
using FormulaKind = Formula::Kind;

/// A formula that has not been worked out.
struct Postponed {
  const Formula* formula;
  Scope scope;

  operator Tree() const { return evaluate(*formula, scope); }  // NOLINT(*-explicit-*): as the combinators ask
  Tree operator()() const { return *this; }
};

/// Counts the calls that are under way. Without a tick between them, a definition may call itself for ever.
class Calling {
 public:
  Calling() {
    constexpr std::size_t bytes_for_each = 2048;
    constexpr std::int64_t work_of_a_call = 6;
    BudgetScope::spend_work(work_of_a_call);
    ++depth;
    if (depth < bytes_for_each || depth < BudgetScope::current().memory / bytes_for_each) return;
    throw LimitExceeded("the denotation exceeds the limit of " + std::to_string(--depth) +
                        " nested calls without a tick");
  }
  ~Calling() { --depth; }
  Calling(const Calling&) = delete;
  Calling& operator=(const Calling&) = delete;

 private:
  static inline constinit std::size_t depth = 0;
};

Tree under(const Formula& body, Scope scope, Tree local) {
  scope.bind(std::move(local));
  return evaluate(body, scope);
}

Tree applied(Tree function, Tree argument) {
  return get_fun(std::move(function), [argument = std::move(argument)](const Tree& f) {
    const Calling calling;
    return deep([&] { return f.call(argument); });
  });
}

/// A formula for a function, as a combinator takes it.
auto as_function(const Formula& formula, const Scope& scope) {
  return [&formula, scope](Tree argument) {
    return formula.kind == FormulaKind::lambda ? under(formula.parts[0], scope, std::move(argument))
                                               : applied(evaluate(formula, scope), std::move(argument));
  };
}

Tree computed(Arithmetic arithmetic, const Tree& left, const Tree& right) {
  const std::optional<Nat> m = left.ground<Nat>();
  const std::optional<Nat> n = right.ground<Nat>();
  if (!m || !n) {
    HeldTrees held;
    const bool compares =
        arithmetic >= Arithmetic::equal && left.kind() == Kind::ret && right.kind() == Kind::ret;
    const bool same = compares && left.same_ground(right, held);
    return compares && !m && !n && held.empty() ? Ret(same == (arithmetic == Arithmetic::equal) ? 1 : 0)
                                                : Err(errors::runtime);
  }
  switch (arithmetic) {
    case Arithmetic::sum: return Ret(*m + *n);
    case Arithmetic::difference: return Ret(*m - *n);
    case Arithmetic::product: return Ret(*m * *n);
    case Arithmetic::quotient: return *n == 0 ? Err(errors::runtime) : Ret(*m / *n);
    case Arithmetic::remainder: return *n == 0 ? Err(errors::runtime) : Ret(*m % *n);
    case Arithmetic::less: return Ret(*m < *n ? 1 : 0);
    case Arithmetic::at_most: return Ret(*m <= *n ? 1 : 0);
    case Arithmetic::equal: return Ret(*m == *n ? 1 : 0);
    default: return Ret(*m != *n ? 1 : 0);
  }
}

/// Runs `first` to a value, and goes on with `next(value, scope)`.
/// The scope is copied only if `first` is no value yet.
template <class F>
Tree then(Tree first, const Scope& scope, const F& next) {
  if (first.is_value()) return next(std::move(first), scope);
  return get_val(std::move(first), [scope, next](const Tree& value) { return next(value, scope); });
}

// As in NATOP, the right operand runs first.
Tree arithmetic(const Formula& formula, const Scope& scope) {
  return then(evaluate(formula.parts[1], scope), scope, [&formula](Tree right, const Scope& later) {
    return get_val(evaluate(formula.parts[0], later), [&formula, right = std::move(right)](const Tree& left) {
      return computed(formula.arithmetic, left, right);
    });
  });
}

Tree effect(const Formula& formula, const Scope& scope) {
  const auto part = [&](std::size_t index) { return evaluate(formula.parts[index], scope); };
  switch (formula.builtin) {
    case Builtin::INPUT: return INPUT();
    case Builtin::OUTPUT: return get_nat(part(0), OUTPUT);
    case Builtin::READ: return get_ret<Location>(part(0), READ);
    case Builtin::DEALLOC: return get_ret<Location>(part(0), DEALLOC);
    case Builtin::WRITE:
      return get_ret<Location>(part(0), [content = part(1)](Location l) { return WRITE(l, content); });
    case Builtin::FORK: return FORK(part(0));
    case Builtin::ATOMIC: return ATOMIC(part(0));
    default:
      return ALLOC(
          part(0), [next = as_function(formula.parts[1], scope)](Location l) { return next(Ret(l)); },
          formula.builtin == Builtin::ALLOC ? store::Visibility::observed : store::Visibility::hidden);
  }
}

// get_val, and the three that also look at what they got.
Tree inspected(const Formula& formula, const Scope& scope) {
  return then(evaluate(formula.parts[0], scope), scope, [&formula](Tree value, const Scope& later) {
    const bool is_wanted = formula.builtin == Builtin::get_val ||
                           (formula.builtin == Builtin::get_fun) == (value.kind() == Kind::fun);
    if (!is_wanted || (formula.builtin == Builtin::get_nat && !value.ground<Nat>()))
      return Err(errors::runtime);
    const Formula& next = formula.parts[1];
    return next.kind == FormulaKind::lambda ? under(next.parts[0], later, std::move(value))
                                            : applied(evaluate(next, later), std::move(value));
  });
}

Tree combinator(const Formula& formula, const Scope& scope) {
  const auto part = [&](std::size_t index) { return evaluate(formula.parts[index], scope); };
  const auto postponed = [&](std::size_t index) { return Postponed{&formula.parts[index], scope}; };
  switch (formula.builtin) {
    case Builtin::Tick: return Tau(postponed(0));
    case Builtin::get_val:
    case Builtin::get_fun:
    case Builtin::get_nat:
    case Builtin::get_ret: return inspected(formula, scope);
    case Builtin::APP:
      return then(part(1), scope, [&formula](Tree value, const Scope& later) {
        return APP_lazy(evaluate(formula.parts[0], later), std::move(value));
      });
    case Builtin::APP_lazy: return APP_lazy(part(0), part(1));
    case Builtin::IF:
      return then(part(0), scope, [&formula](const Tree& value, const Scope& later) {
        const std::optional<Nat> n = value.ground<Nat>();
        return n ? evaluate(formula.parts[*n > 0 ? 1 : 2], later) : Err(errors::runtime);
      });
    case Builtin::NATOP:
      return then(part(2), scope, [&formula](const Tree& right, const Scope& later) {
        return then(evaluate(formula.parts[1], later), later,
                    [&formula, right](const Tree& left, const Scope& last) {
                      return left.ground<Nat>() && right.ground<Nat>()
                                 ? applied(applied(evaluate(formula.parts[0], last), left), right)
                                 : Err(errors::runtime);
                    });
      });
    case Builtin::SEQ:
      return then(part(0), scope, [&formula](const Tree& /*value*/, const Scope& later) {
        return evaluate(formula.parts[1], later);
      });
    case Builtin::WHILE: return WHILE(part(0), part(1));
    case Builtin::PAIR: return PAIR(postponed(0), part(1));
    case Builtin::FIRST: return FIRST(part(0));
    case Builtin::SECOND: return SECOND(part(0));
    default: return effect(formula, scope);
  }
}

bool match(const Pattern& pattern, const Tree& value, Scope& scope) {
  const auto match_all = [&](const auto& parts, const auto& as_tree) {
    return std::ranges::equal(pattern.parts, parts, [&](const Pattern& own, const auto& part) {
      return match(own, as_tree(part), scope);
    });
  };
  switch (pattern.kind) {
    case Pattern::Kind::variable: scope.bind(value); [[fallthrough]];
    case Pattern::Kind::any: return true;
    case Pattern::Kind::constructed: {
      const std::optional<Constructed> built = value.ground<Constructed>();
      return built && &built->constructor() == pattern.constructor &&
             match_all(built->fields(), std::identity());
    }
    case Pattern::Kind::type: {
      const std::optional<Type> type = value.ground<Type>();
      return type && *type && type->is(*pattern.former) &&
             match_all(type->arguments(), [](const Type& part) { return Ret(part); });
    }
    default: {
      HeldTrees held;
      const Tree& wanted =
          pattern.kind == Pattern::Kind::same ? *scope.locals.find(pattern.index) : pattern.constant;
      return wanted.same_ground(value, held) && held.empty();
    }
  }
}

Vector<Tree> evaluate_parts(const Formula& formula, const Scope& scope) {
  Vector<Tree> trees;
  trees.reserve(formula.parts.size());
  for (const Formula& part : formula.parts) trees.push_back(evaluate(part, scope));
  return trees;
}

Tree by_cases(const Formula& formula, const Scope& scope) {
  return then(evaluate(formula.parts[0], scope), scope, [&formula](const Tree& value, const Scope& later) {
    for (std::size_t i = 0; i < formula.patterns.size(); ++i) {
      if (Scope inner = later; match(formula.patterns[i], value, inner))
        return evaluate(formula.parts[i + 1], inner);
    }
    return Err(errors::runtime);
  });
}

Tree called(const Formula& formula, const Scope& scope) {
  const Vector<Tree> arguments = evaluate_parts(formula, scope);
  const Calling calling;
  return deep([&] {
    for (const Case& own : formula.function->cases) {
      if (Scope inner; fits(own, arguments, inner)) return evaluate(own.result, inner);
    }
    return Err(errors::runtime);
  });
}

Tree called_on_types(const Formula& formula, const Scope& scope) {
  Vector<Type> types;
  for (const Tree& argument : evaluate_parts(formula, scope)) {
    if (!types.emplace_back(argument.ground<Type>().value_or(Type()))) return Err(errors::runtime);
  }
  const Type result = call(*formula.helper, types);
  if (!formula.helper->is_function) return Ret(result ? 1 : 0);
  return result ? Ret(result) : Err(errors::runtime);
}

Tree fixed(const Formula& formula, const Scope& scope) {
  return under(formula.parts[0], scope,
               Fun([again = Postponed{&formula, scope}](const Tree& /*none*/) { return again(); }));
}

Tree meaning(const Formula& formula, const Scope& scope) {
  BudgetScope::spend_work(1);  // a clause may ask for an operand more than once
  Environment environment = formula.kind == FormulaKind::closed ? Environment() : scope.environment;
  for (const Formula& part : formula.parts) environment = std::move(environment).push(evaluate(part, scope));
  return (*scope.denotation)(scope.term[formula.index], std::move(environment));
}

[[gnu::noinline]] Tree evaluate_rarely(const Formula& formula, const Scope& scope) {
  switch (formula.kind) {
    case FormulaKind::delayed: return applied(*scope.locals.find(formula.index), {});
    case FormulaKind::lambda:
      return Fun([&body = formula.parts[0], scope](Tree x) { return under(body, scope, std::move(x)); });
    case FormulaKind::fix: return fixed(formula, scope);
    case FormulaKind::let: return under(formula.parts[1], scope, evaluate(formula.parts[0], scope));
    case FormulaKind::apply:
      return applied(evaluate(formula.parts[0], scope), evaluate(formula.parts[1], scope));
    case FormulaKind::construct: return Ret(Constructed(*formula.constructor, evaluate_parts(formula, scope)));
    case FormulaKind::cases: return by_cases(formula, scope);
    case FormulaKind::call: return called(formula, scope);
    case FormulaKind::type_call: return called_on_types(formula, scope);
    default:
      return Vis(*formula.effect->operation, Ret(Constructed(tuple(), evaluate_parts(formula, scope))),
                 [](Tree answer) { return answer; });
  }
}

/// Rec(λf x. ⟦e⟧), where f and x are just what e binds: then no local is needed.
bool passes_both_on(const Formula& body) {
  const auto is_local = [&](std::size_t part, std::uint32_t index) {
    return body.parts[part].kind == FormulaKind::local && body.parts[part].index == index;
  };
  return body.kind == FormulaKind::operand && body.parts.size() == 2 && is_local(0, 1) && is_local(1, 0);
}

Tree recursive(const Formula& body, const Scope& scope) {
  if (passes_both_on(body)) {
    return Rec([e = Meaning(*scope.denotation, scope.term[body.index], scope.environment)](Tree f, Tree x) {
      return e.with(std::move(f), std::move(x));
    });
  }
  return Rec([&body, scope](Tree f, Tree x) {
    Scope inner = scope;
    inner.bind(std::move(f));
    return under(body, std::move(inner), std::move(x));
  });
}

}  // namespace

Tree evaluate(const Formula& formula, const Scope& scope) {
  switch (formula.kind) {
    case FormulaKind::constant: return formula.constant;
    case FormulaKind::local: return *scope.locals.find(formula.index);
    case FormulaKind::variable: return Meaning(*scope.denotation, scope.term, scope.environment).lookup();
    case FormulaKind::number: return Ret(scope.term.number());
    case FormulaKind::operand:
    case FormulaKind::closed: return meaning(formula, scope);
    case FormulaKind::rec: return recursive(formula.parts[0], scope);
    case FormulaKind::builtin: return combinator(formula, scope);
    case FormulaKind::arithmetic: return arithmetic(formula, scope);
    default: return evaluate_rarely(formula, scope);
  }
}

bool fits(const Case& own, std::span<const Tree> values, Scope& scope) {
  const auto matches = [&](const Pattern& pattern, const Tree& value) { return match(pattern, value, scope); };
  return std::ranges::equal(own.patterns, values, matches) &&
         std::ranges::all_of(own.guards, [&](const Case::Guard& guard) {
           const Tree value = evaluate(guard.formula, scope);
           return guard.pattern ? value.kind() != Kind::err && matches(*guard.pattern, value)
                                : value.ground<Nat>().value_or(0) > 0;
         });
}

}  // namespace lockstep::formulas
