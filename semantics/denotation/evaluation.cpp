#include "lockstep/semantics/denotation/evaluation.hpp"

#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/effects/threads.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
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

template <class Number>
Tree computed(Arithmetic arithmetic, const Number& m, const Number& n) {
  switch (arithmetic) {
    case Arithmetic::sum: return Ret(m + n);
    case Arithmetic::difference: return Ret(m - n);
    case Arithmetic::product: return Ret(m * n);
    case Arithmetic::quotient: return n == Number() ? Err(errors::runtime) : Ret(m / n);
    case Arithmetic::remainder: return n == Number() ? Err(errors::runtime) : Ret(m % n);
    case Arithmetic::less: return Ret(m < n ? 1 : 0);
    case Arithmetic::at_most: return Ret(n < m ? 0 : 1);
    case Arithmetic::equal: return Ret(m == n ? 1 : 0);
    default: return Ret(m != n ? 1 : 0);
  }
}

/// A natural beside an integer is one too.
[[gnu::noinline]] std::optional<Tree> computed_on_literals(Arithmetic arithmetic, const Tree& left,
                                                           const Tree& right) {
  const auto integer = [](const Tree& value) {
    return value.ground<Nat>() ? Int(*value.ground<Nat>()) : value.ground<Int>();
  };
  if (integer(left) && integer(right)) return computed(arithmetic, *integer(left), *integer(right));
  const std::optional<Text> s = left.ground<Text>();
  const std::optional<Text> t = right.ground<Text>();
  if (s && t && arithmetic == Arithmetic::sum)
    return Ret(Text::of_code(Text{s->bytes + t->bytes}.code()));  // within the budget
  if (s && t && arithmetic >= Arithmetic::less)
    return computed(arithmetic, Nat(*s > *t ? 1 : 0), Nat(*s < *t ? 1 : 0));
  return {};
}

// An observer takes each question about a value for a type to try, so only those of the language are asked.
Tree computed(const Formula& formula, const Tree& left, const Tree& right) {
  const Arithmetic arithmetic = formula.arithmetic;
  const std::optional<Nat> m = left.ground<Nat>();
  const std::optional<Nat> n = right.ground<Nat>();
  if (m && n) return computed(arithmetic, *m, *n);
  if (std::optional<Tree> made =
          formula.index != 0 ? computed_on_literals(arithmetic, left, right) : std::nullopt)
    return *std::move(made);
  HeldTrees held;
  const bool compares =
      arithmetic >= Arithmetic::equal && left.kind() == Kind::ret && right.kind() == Kind::ret;
  const bool same = compares && left.same_ground(right, held);
  return compares && !m && !n && held.empty() ? Ret(same == (arithmetic == Arithmetic::equal) ? 1 : 0)
                                              : Err(errors::runtime);
}

Tree list_of_trees(std::span<const Tree> items) {
  Tree list = Ret(Constructed(nil(), {}));
  for (std::size_t i = items.size(); i-- > 0;) list = Ret(Constructed(cons(), {items[i], list}));
  return list;
}

/// Runs the trees of the list from the first on, and gives the list of their values, after those that are
/// `done`.
Tree run_in_order(Tree list, Stack<Tree> done) {
  for (std::optional<Constructed> cell; (cell = list.ground<Constructed>()) && &cell->constructor() == &cons();
       list = cell->fields()[1]) {
    if (!cell->fields()[0].is_value())
      return get_val(cell->fields()[0], [cell, done](const Tree& value) {
        return run_in_order(cell->fields()[1], done.push(value));
      });
    done = std::move(done).push(cell->fields()[0]);
  }
  std::vector<Tree> values = done.parts();
  std::ranges::reverse(values);
  return items_in(list) ? list_of_trees(values) : Err(errors::runtime);
}

/// ALL, REVERSE and length
Tree on_sequence(const Formula& formula, const Tree& value) {
  if (formula.builtin == Builtin::ALL) return run_in_order(value, {});
  std::optional<Vector<Tree>> items = items_in(value);
  if (items && formula.builtin == Builtin::REVERSE) return std::ranges::reverse(*items), list_of_trees(*items);
  if (formula.builtin == Builtin::REVERSE || (!items && !value.ground<Text>())) return Err(errors::runtime);
  const Nat length = items ? items->size() : count_characters(value.ground<Text>()->bytes);
  return formula.index == 0 ? Ret(length) : Ret(Int(length));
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
      return computed(formula, left, right);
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
    case Builtin::ALL:
    case Builtin::REVERSE:
    case Builtin::length:
      return get_val(part(0), [&formula](const Tree& value) { return on_sequence(formula, value); });
    default: return effect(formula, scope);
  }
}

bool match(const Pattern& pattern, const Tree& value, Scope& scope);

bool match_each(const Pattern& pattern, const Tree& value, Scope& scope) {
  const std::optional<Vector<Tree>> items = items_in(value);
  std::vector<Vector<Tree>> lists(pattern.index);
  for (const Tree& item : items.value_or(Vector<Tree>())) {
    Scope inner = scope;
    if (!match(pattern.parts[0], item, inner)) return false;
    for (std::uint32_t i = 0; i < pattern.index; ++i)
      lists[i].push_back(*inner.locals.find(pattern.index - 1 - i));
  }
  for (const Vector<Tree>& list : lists) scope.bind(list_of_trees(list));
  return items.has_value();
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
    case Pattern::Kind::each: return match_each(pattern, value, scope);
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
      if (const std::optional<Nat> n = wanted.ground<Nat>();
          n && pattern.kind == Pattern::Kind::constant && pattern.index != 0 && value.ground<Int>())
        return value.ground<Int>() == Int(*n);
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

/// False unless there is a tree for each binder. The second part says how many those are.
[[gnu::noinline]] bool push_each(const Formula& spread, const Scope& scope, Environment& environment) {
  const std::optional<Vector<Tree>> trees = items_in(evaluate(spread.parts[0], scope));
  if (!trees || evaluate(spread.parts[1], scope).ground<Nat>() != Nat(trees->size())) return false;
  for (const Tree& tree : *trees) environment = std::move(environment).push(tree);
  return true;
}

Tree for_each_item(const Formula& formula, const Scope& scope) {
  const bool has_terms = formula.index != UINT32_MAX;
  const Vector<Term> terms = has_terms ? items_of(scope.term[formula.index]) : Vector<Term>();
  std::vector<Vector<Tree>> lists;
  for (const Formula& part : std::span(formula.parts).subspan(1)) {
    std::optional<Vector<Tree>> items = items_in(evaluate(part, scope));
    if (!items ||
        (has_terms ? items->size() != terms.size() : !lists.empty() && items->size() != lists[0].size()))
      return Err(errors::runtime);
    lists.push_back(*std::move(items));
  }
  Vector<Tree> made;
  for (std::size_t i = 0; i < (has_terms ? terms.size() : lists[0].size()); ++i) {
    Scope inner = scope;
    if (has_terms) {
      const Operator& op = (inner.term = terms[i]).op();
      if (op.carries_number()) inner.bind(payload_of(op, {}, terms[i].number()));
      for (std::size_t k = 0; k < op.annotations(); ++k) inner.bind(Ret(terms[i].annotation(k)));
    }
    for (const Vector<Tree>& list : lists) inner.bind(list[i]);
    made.push_back(evaluate(formula.parts[0], inner));
  }
  return list_of_trees(made);
}

Tree meaning(const Formula& formula, const Scope& scope) {
  BudgetScope::spend_work(1);  // a clause may ask for an operand more than once
  Environment environment = formula.kind == FormulaKind::closed ? Environment() : scope.environment;
  for (const Formula& part : formula.parts) {
    if (part.kind != FormulaKind::spread) {
      environment = std::move(environment).push(evaluate(part, scope));
    } else if (!push_each(part, scope, environment)) {
      return Err(errors::runtime);
    }
  }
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
    case FormulaKind::each: return for_each_item(formula, scope);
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

std::optional<Vector<Tree>> items_in(const Tree& list) {
  Vector<Tree> items;
  std::optional<Constructed> cell = list.ground<Constructed>();
  for (; cell && &cell->constructor() == &cons(); cell = Tree(cell->fields()[1]).ground<Constructed>())
    items.push_back(cell->fields()[0]);
  BudgetScope::spend_work(static_cast<std::int64_t>(items.size() / 8));
  return cell && &cell->constructor() == &nil() ? std::optional(std::move(items)) : std::nullopt;
}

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
