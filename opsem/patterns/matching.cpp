#include "lockstep/opsem/patterns/matching.hpp"

#include "lockstep/opsem/machine/forcing.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::patterns {
namespace {

// These walks are the machine's own. Those of rewrite.hpp belong to the tools that check it.

template <class F>
Term with_each_operand(const Term& term, Type annotation, F change) {
  BudgetScope::spend_work(1);
  Vector<Term> operands;
  for (std::size_t i = 0; i < term.operands().size(); ++i) operands.push_back(deep([&] { return change(i); }));
  return {term.op(), operands, term.binders(), term.number(), std::move(annotation)};
}

/// `replace(index, depth)` for each free variable, where `depth` counts the binders around it inside the term.
template <class F>
Term with_free_variables(const Term& term, const F& replace, std::uint32_t depth = 0) {
  if (term.reach() <= depth) return term;
  if (term.is_variable()) return replace(term, depth);
  return with_each_operand(term, term.annotation(), [&](std::size_t i) {
    return with_free_variables(term[i], replace, depth + term.op().bound_in(i));
  });
}

/// The term, whose only free variables are those of `replacements`, outermost first. Those may be open.
Term instantiated(const Term& term, std::span<const Term> replacements) {
  return with_free_variables(term, [&](const Term& variable, std::uint32_t depth) {
    const Term& replacement = replacements[replacements.size() - 1 - (variable.index() - depth)];
    return with_free_variables(replacement, [&](const Term& own, std::uint32_t /*inside*/) {
      return Term::variable(own.op(), own.index() + depth);
    });
  });
}

bool uses_variable(const Term& term, std::uint32_t index) {
  if (term.reach() <= index || term.is_variable()) return term.reach() == index + 1;
  BudgetScope::spend_work(1);
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    if (deep([&] { return uses_variable(term[i], index + term.op().bound_in(i)); })) return true;
  }
  return false;
}

// The machine does not reduce under a binder, so it substitutes only closed types, and nothing is captured.
Type type_with(const Type& type, Name name, const Type& replacement) {
  if (type.is(types::named)) return type.name() == name ? replacement : type;
  BudgetScope::spend_work(1);
  const bool hides = !type.is_variable() && type.former()->binds() && type[0].name() == name;
  return type.map([&](const Type& part) {
    const bool stays = hides && (&part == &type[0] || &part == &type[type.arity() - 1]);
    return stays ? part : deep([&] { return type_with(part, name, replacement); });
  });
}

/// What it stands for, if it is a variable.
Expr resolved(Expr expr) {
  const Expr* bound = expr.term().is_variable() ? expr.substitution().find(expr.term().index()) : nullptr;
  if (bound != nullptr) return *bound;
  return expr;
}

/// Whether every value with that operator has a value there. So a helper that walks down a value need not look
/// at all the rest of it at each call.
bool holds_value(const System& system, const Operator& op, std::size_t operand) {
  return op.bound_in(operand) == 0 && std::ranges::all_of(system.subsets[0], [&](const Pattern& shape) {
           if (shape.op != &op) return shape.op != nullptr;
           return operand < shape.operands.size() && shape.operands[operand].op == nullptr &&
                  shape.operands[operand].subset == 0;
         });
}

/// `a == b`, as work that is counted: terms whose parts are shared can be far larger than their memory.
bool are_equal(const Term& a, const Term& b) {
  constexpr std::uint32_t nodes_for_each_unit = 4;
  if (a.identity() != b.identity() && a.size() == b.size())
    BudgetScope::spend_work(a.size() / nodes_for_each_unit);
  return a == b;
}

using Piece = Operator::Piece;
const Operator no_entries{"table/empty", "{}", Level::atom, "", Role::run_time};
const Operator keyed_entry({.full_name = "table/entry",
                            .notation = {{Piece::Kind::operand, "_", 0, false},
                                         {Piece::Kind::literal, "[", 0, false},
                                         {Piece::Kind::payload, "X", 0, false},
                                         {Piece::Kind::literal, ":=", 0, true},
                                         {Piece::Kind::operand, "_", 1, true},
                                         {Piece::Kind::literal, "]", 0, false}},
                            .role = Role::run_time,
                            .payload = Payload::word});

}  // namespace

Term with_entry(const Expr& table, const Nat& name, const Term& value) {
  const Term rest = table ? table.term() : Term(no_entries);
  if (rest.is(keyed_entry) && rest.number() > name)
    return rest.with_operand(0, deep([&] { return with_entry(rest[0], name, value); }));
  const Term& others = rest.is(keyed_entry) && rest.number() == name ? rest[0] : rest;
  return value ? Term(keyed_entry, std::array{others, value}, {}, name) : others;
}

Term with_type(const Term& term, Name name, const Type& replacement) {
  if (term.operands().empty() && !term.annotation()) return term;
  const Type annotation = term.annotation() ? type_with(term.annotation(), name, replacement) : Type();
  return with_each_operand(term, annotation, [&](std::size_t i) {
    const bool hides = std::ranges::any_of(term.op().type_scope(i),
                                           [&](std::size_t binder) { return term.binders()[binder] == name; });
    return hides ? term[i] : with_type(term[i], name, replacement);
  });
}

bool Matching::is_in(const System& system, std::size_t subset, const Expr& expr) {
  const Term& term = expr.term();
  const auto is_evaluated = [](const Term& operand) { return operand.is(evaluated); };
  if (subset == 0 && std::ranges::any_of(term.operands(), is_evaluated)) return true;
  static const Clause no_slots;
  static const Slots no_state;
  static const Tape no_tape;
  return std::ranges::any_of(system.subsets[subset], [&](const Pattern& shape) {
    return (shape.op == nullptr || term.is(*shape.op)) &&
           deep([&] { return Matching(system, no_slots, no_state, no_tape).match(shape, expr); });
  });
}

bool Matching::match_payload(const Pattern& pattern, const Term& term) {
  if (pattern.number && *pattern.number != term.number()) return false;
  if (!pattern.type_shapes.empty() && !has_annotations(term, pattern.type_shapes)) return false;
  if (pattern.number_slot != no_slot) {
    Nat& number = slots_[pattern.number_slot].number;
    if (pattern.number_repeated && number != term.number()) return false;
    number = term.number();
  }
  for (const auto& [binder, slot] : pattern.type_binders) types_[slot] = Type::named(term.binders()[binder]);
  for (std::size_t i = 0; i < pattern.annotations.size(); ++i) {
    if (!lockstep::match(pattern.annotations[i], term.annotation(i), types_)) return false;
  }
  for (std::size_t i = 0; !pattern.unnamed.empty() && i < term.operands().size(); ++i) {
    std::uint32_t index = term.op().bound_in(i);
    for (const std::size_t binder : term.op().scope(i)) {
      --index;
      if (std::ranges::count(pattern.unnamed, binder) > 0 && uses_variable(term[i], index)) return false;
    }
  }
  return true;
}

bool Matching::match(const Pattern& pattern, const Expr& expr, bool is_value) {
  if (pattern.op != nullptr)
    return expr.is(*pattern.op) && match(pattern, Evaluated{&expr, nullptr, nullptr, 0, SIZE_MAX}, is_value);
  if (pattern.subset != Shape::any && (pattern.subset != 0 || !is_value) &&
      !is_in(system_, pattern.subset, expr))
    return false;
  if (pattern.repeated) return are_equal(slots_[pattern.slot].expr.force(), expr.force());
  if (pattern.slot == no_slot) return true;
  slots_[pattern.slot].expr = expr;
  slots_[pattern.slot].is_value = is_value || pattern.subset == 0;
  return true;
}

bool Matching::match(const Pattern& pattern, const Evaluated& node, bool is_value) {
  const Term& term = node.expr->term();
  if (!match_payload(pattern, term)) return false;
  for (std::size_t i = 0; i < pattern.operands.size(); ++i) {
    const Pattern& operand = pattern.operands[i];
    const bool is_open = operand.op == nullptr && operand.slot == no_slot && operand.subset == Shape::any;
    if (is_open || i == node.hole) continue;
    const bool fits = node.has_value(i)
                          ? match(operand, node.values[node.form->turn[i]], !node.form->frameless)
                          : match(operand, (*node.expr)[i], is_value && holds_value(system_, term.op(), i));
    if (!fits) return false;
  }
  if (pattern.slot != no_slot)
    slots_[pattern.slot].expr = pattern.keeps_values ? Forcing().force(node) : *node.expr;
  return true;
}

std::optional<Nat> Matching::compute(const Arithmetic& arithmetic) const {
  using Kind = Arithmetic::Kind;
  if (arithmetic.kind == Kind::slot) return slots_[arithmetic.slot].number;
  if (arithmetic.kind == Kind::constant) return arithmetic.constant;
  const std::optional<Nat> left = compute(arithmetic.operands[0]);
  const std::optional<Nat> right = arithmetic.operands.size() > 1 ? compute(arithmetic.operands[1]) : left;
  if (!left || !right) return {};
  if (arithmetic.domain != Payload::natural || arithmetic.kind == Kind::integer)
    return arithmetic.on_codes(*left, *right);
  switch (arithmetic.kind) {
    case Kind::sum: return *left + *right;
    case Kind::difference: return *left - *right;
    case Kind::product: return *left * *right;
    case Kind::quotient: return *right == 0 ? std::nullopt : std::optional(*left / *right);
    case Kind::remainder: return *right == 0 ? std::nullopt : std::optional(*left % *right);
    case Kind::less: return *left < *right ? 1 : 0;
    case Kind::at_most: return *left <= *right ? 1 : 0;
    case Kind::equal: return *left == *right ? 1 : 0;
    default: return *left != *right ? 1 : 0;
  }
}

bool Matching::holds(const Premise& premise) {
  switch (premise.kind) {
    case Premise::Kind::test: return compute(premise.number).value_or(0) != 0;
    case Premise::Kind::fresh: {
      const auto before = std::span(clause_.premises.data(), &premise);
      const auto taken = std::ranges::count_if(before, [&](const Premise& other) {
        return other.kind == premise.kind && other.table == premise.table;
      });
      slots_[premise.slot].number =
          state_.read<Tables>().of(premise.table).size() + static_cast<std::size_t>(taken);
      return true;
    }
    case Premise::Kind::read: {
      Tape tape = tape_;
      for (std::size_t i = 0; i < reads_; ++i) tape.take();
      const std::optional<Nat> next = tape.take();
      ++reads_;
      slots_[premise.slot].number = next.value_or(0);
      return next.has_value();
    }
    case Premise::Kind::matches: {
      const Expr subject = build(premise.subject);
      return (subject && match(premise.pattern, subject)) == premise.holds;
    }
    default: return satisfy(premise.conditions, clause_.type_sorts, types_) == premise.holds;
  }
}

bool Matching::premises_hold() {
  reads_ = 0;
  return std::ranges::all_of(clause_.premises, [&](const Premise& premise) { return holds(premise); });
}

// The node itself, with the operands of the template's own `shape`.
Term Matching::shape_of(const Template& pattern) {
  const Term& shape = pattern.shape;
  if (!pattern.number && pattern.annotations.empty() && pattern.renamed.empty()) return shape;
  std::optional<Nat> number = pattern.number ? compute(*pattern.number) : shape.number();
  if (!number) return {};
  if (shape.operands().empty() && pattern.annotations.empty())
    return Term::literal(shape.op(), *std::move(number));

  Vector<Type> types;
  for (const Type& annotation : pattern.annotations)
    types.push_back(filled(annotation, types_, Type::variable));
  const Type annotation = Term::annotation_of(types);
  Vector<Name> binders(shape.binders().begin(), shape.binders().end());
  for (const auto& [binder, slot, matched] : pattern.renamed)
    binders[binder] = slots_[slot].expr.term().binders()[matched];
  return {shape.op(), shape.operands(), binders, *std::move(number), annotation};
}

Expr Matching::build_node(const Template& pattern) {
  BudgetScope::spend_work(1);
  Term shape = shape_of(pattern);
  if (!shape || pattern.parts.empty()) return shape;
  Vector<Expr> operands;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    operands.push_back(shape.op().bound_in(i) == 0 ? build(pattern.parts[i])
                                                   : Expr(build_open(pattern.parts[i])));
    if (!operands.back()) return {};
  }
  return with_operands(shape, operands, context_hole);
}

// With its types replaced, and its variables still to be.
Expr Matching::body_of(const Template& pattern) {
  const Expr& parent = slots_[pattern.slot].expr;
  Term body = parent.term()[pattern.operand];
  if (pattern.types.empty()) return {std::move(body), parent.substitution()};
  if (parent.term().op().bound_in(pattern.operand) == 0) body = parent[pattern.operand].force();
  for (const auto& [binder, type] : pattern.types)
    body = with_type(body, parent.term().binders()[binder], filled(type, types_, Type::variable));
  return {std::move(body), parent.substitution()};
}

Expr Matching::entry_of(std::size_t part, const std::optional<Nat>& key) const {
  const std::span<const Expr> entries = state_.read<Tables>().of(part);
  if (!system_.state[part].is_keyed)
    return key && *key < entries.size() ? entries[key->low_word()] : system_.state[part].initial;
  for (const Term* rest = entries.empty() ? nullptr : &entries[0].term();
       rest != nullptr && rest->is(keyed_entry); rest = &(*rest)[0]) {
    if (rest->number() == key) return (*rest)[1];
  }
  return system_.state[part].initial;
}

Expr Matching::call(const Template& pattern) {
  Vector<Term> arguments;
  for (const Template& part : pattern.parts) {
    const Expr argument = build(part);
    if (!argument) return {};
    arguments.push_back(argument.force());
  }
  return pattern.function->call(arguments, [this](std::size_t part, const Nat& key) {
    const Expr entry = entry_of(part, key);
    return entry ? entry.force() : Term();
  });
}

Expr Matching::build(const Template& pattern) {
  switch (pattern.kind) {
    case Template::Kind::slot: return slots_[pattern.slot].expr;
    case Template::Kind::node: return build_node(pattern);
    case Template::Kind::cell: return entry_of(pattern.table, compute(*pattern.number));
    case Template::Kind::call: return deep([&] { return call(pattern); });
    default: break;
  }
  const Expr open = pattern.kind == Template::Kind::body ? body_of(pattern) : slots_[pattern.slot].expr;
  Expr::Substitution longer = open.substitution();
  for (const Template& part : pattern.parts) {
    Expr value = build(part);
    if (!value) return {};
    longer = std::move(longer).push(std::move(value));
  }
  return resolved({open.term(), std::move(longer)});
}

// Under a binder of the template, no substitution can be left for later.
Term Matching::build_open(const Template& pattern) {
  if (pattern.kind == Template::Kind::variable) return pattern.shape;
  if (pattern.is_closed) {
    const Expr closed = build(pattern);
    return closed ? closed.force() : Term();
  }
  Vector<Term> parts;
  for (const Template& part : pattern.parts) {
    if (!parts.emplace_back(build_open(part))) return {};
  }
  if (pattern.kind == Template::Kind::node) {
    const Term shape = shape_of(pattern);
    return shape ? shape.with_operands(parts) : Term();
  }
  const Expr open = pattern.kind == Template::Kind::body ? body_of(pattern) : slots_[pattern.slot].expr;
  return instantiated(
      Forcing().force(open.term(), open.substitution(), static_cast<std::uint32_t>(parts.size())), parts);
}

}  // namespace lockstep::patterns
