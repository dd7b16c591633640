#include "lockstep/generators/exhaustive/enumerator.hpp"

#include <algorithm>

#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep {
namespace {

bool is_the_only_rule(const Signature& signature, const Row& row) {
  return row.alternatives.empty() && !signature.subsumption && signature.bridges.empty() &&
         signature.conversion == nullptr;
}

/// Whether a variable of an affine language may yet be written twice.
bool shares_variables(const Signature& signature) {
  const auto shares = [](const TypingRule::Premise& premise) {
    return premise.is_likewise || !premise.many.empty();
  };
  return std::ranges::any_of(signature.rows(), [&](const Row& row) {
    return !row.alternatives.empty() || std::ranges::any_of(row.rule.premises, shares);
  });
}

/// Of the lists in types, and of those of binders.
constexpr std::size_t longest_enumerated = 2;

/// Whether the pattern or the type has a type variable, or binds one.
bool has_binding(const Type& type) {
  return !type.is_variable() && (type.is(types::named) || type.former()->binds() ||
                                 std::ranges::any_of(type.arguments(), has_binding));
}

/// The former on `last` for its last argument, and on the first of `simplest` with the right sort for the
/// others.
Type on_simplest(const TypeFormer& former, const std::vector<Type>& simplest, const Type& variable,
                 const Type& last, std::size_t length = 0) {
  Vector<Type> arguments;
  const auto part = [&](Sort sort) {
    const auto found = std::ranges::find(simplest, sort, [](const Type& type) { return type.former()->sort; });
    if (sort == label_sort) return Type(usual_label(0));
    return found == simplest.end() ? Type() : *found;
  };
  for (std::size_t i = 0; i < former.arity(); ++i) {
    const TypeNotation::List* list = list_in(former, i);
    if (!arguments.emplace_back(list != nullptr ? list_type(*list, std::max(list->least, length), part)
                                                : part(former.sort_of(i))))
      return {};
    if (former.binds() && i == 0) arguments[0] = variable;
  }
  if (last && former.arity() > 0) arguments.back() = last;
  return {former, arguments};
}

/// The atoms, and then types of the other sorts.
std::vector<Type> simplest_of_each_sort(const std::vector<const TypeFormer*>& formers,
                                        const std::vector<Type>& atoms, const Type& variable) {
  std::vector<Type> simplest = atoms;
  for (const bool is_atom : {true, false}) {
    for (const TypeFormer* former : formers) {
      const Type type = former->sort != 0 && (former->arity() == 0) == is_atom
                            ? on_simplest(*former, simplest, variable, {})
                            : Type();
      if (type) simplest.push_back(type);
    }
  }
  return simplest;
}

/// Lists of those types for the annotations of a form, but not all of them if they are very many.
std::vector<std::vector<Type>> lists_of(const std::vector<Type>& types, const Row& row) {
  constexpr std::size_t most = 400;
  std::vector<std::vector<Type>> lists{{}};
  for (std::size_t i = 0; i < row.op->annotations(); ++i) {
    for (const std::vector<Type>& shorter : std::exchange(lists, {})) {
      for (std::size_t k = 0; k < types.size() && lists.size() < most; ++k) {
        if (types[k].former()->sort == row.annotation_sort(i)) lists.emplace_back(shorter).push_back(types[k]);
      }
    }
  }
  return lists;
}

}  // namespace

const std::vector<Tape>& Enumerator::tapes() {
  static const std::vector<Tape> all{{1, 2, 0, 3, 1, 2, 0, 3}, {0, 2, 1, 0, 2, 1, 0, 2}, {}};
  return all;
}

std::vector<Type> Enumerator::annotations(const std::vector<const TypeFormer*>& formers,
                                          const std::string* letter) {
  std::vector<Type> all;
  for (const TypeFormer* former : formers) {
    if (former->arity() == 0 && former->sort == 0) all.emplace_back(*former);
  }
  const std::vector<Type> atoms = all;
  for (const TypeFormer* arrow : formers) {
    if (arrow->form != TypeFormer::Form::arrow || atoms.empty() || arrow->arity() != 2 ||
        arrow->sort_of(0) != 0 || arrow->sort_of(1) != 0)
      continue;
    const Type simplest(*arrow, atoms[0], atoms[0]);
    all.push_back(simplest);
    for (const Type& atom : std::span(atoms).subspan(1)) {
      all.insert(all.end(), {Type(*arrow, atom, atoms[0]), Type(*arrow, atoms[0], atom)});
    }
    all.insert(all.end(), {Type(*arrow, simplest, atoms[0]), Type(*arrow, atoms[0], simplest)});
  }
  if (letter == nullptr) return all;

  const Type variable = letter->empty() ? Type() : Type::named(Name(*letter));
  const std::vector<Type> simplest = simplest_of_each_sort(formers, atoms, variable);
  if (variable) all.push_back(variable);
  for (const TypeFormer* former : formers) {
    for (const Type& last : former->binds() ? std::vector{Type(), variable} : std::vector{Type()}) {
      for (std::size_t length = 0; length <= longest_enumerated; ++length) {
        const Type type = on_simplest(*former, simplest, variable, last, length);
        if (type && std::ranges::count(all, type) == 0) all.push_back(type);
      }
    }
  }
  return all;
}

Enumerator::Enumerator(Population population, std::size_t largest, const std::vector<Nat>& literals)
    : population_(std::move(population)), largest_(largest), answer_(unifier_.fresh()) {
  add_table(*population_.signature, literals);
}

void Enumerator::add_options(Table& table, const Row& row, const std::vector<Nat>& literals) {
  const Operator& op = *row.op;
  std::vector<Nat> numbers = op.payload() == Payload::natural ? literals : std::vector<Nat>{0};
  while (numbers.size() < (op.payload() == Payload::boolean ? 2 : op.names().size()))
    numbers.emplace_back(numbers.size());
  if (op.payload() == Payload::word) numbers.assign(row.words.begin(), row.words.begin() + 2);
  if (op.payload() == Payload::integer) numbers = {Int(0).code(), Int(1).code(), Int(1, true).code()};
  if (op.payload() == Payload::string) numbers.push_back(Text{"a"}.code());
  if (op.payload() == Payload::natural && row.rule.payload) numbers = {1, 2};
  std::vector<Type> written;
  if (op.annotations() > 0)
    written = row.boundary ? annotations(row.boundary->convertible)
                           : annotations(table.signature->formers(), &table.signature->type_variable);
  for (std::size_t length = 0; length <= (op.spread() ? longest_enumerated : 0); ++length) {
    for (const Nat& number : numbers) {
      for (const std::vector<Type>& types : lists_of(written, row))
        table.options.push_back({&row, &op.at_length(length), number, Term::annotation_of(types)});
    }
  }
  for (const Row& item : row.items) {
    if (item.op != nullptr) add_options(table, item, literals);
  }
}

// The types of the items are left to the checker.
bool Enumerator::place_list(const Option& option, const Hole& hole) {
  const Operator& op = *option.op;
  if (is_list(op) && hole.length != nobody && (hole.length == 0) != (op.item() == nullptr)) return false;
  for (std::size_t i = op.arity(); i-- > 0;) {
    Hole operand = hole;
    for (std::size_t bound = op.bound_in(i); bound > 0; --bound) {
      binders_.push_back({Unifier::none, operand.scope, 0});
      operand.scope = binders_.size() - 1;
    }
    operand.sort = option.row->operand_sort(i);
    operand.type = unifier_.fresh();
    if (operand.sort == sorts::of_lists && op.item() != nullptr) {
      operand.length -= hole.length != nobody ? 1 : 0;
    } else {
      operand.items = op.list(i);
      operand.length = op.spread() == i ? op.binders() - op.first_spread() : nobody;
    }
    holes_.push_back(operand);
  }
  return true;
}

void Enumerator::add_table(const Signature& signature, const std::vector<Nat>& literals) {
  Table table{&signature,
              nullptr,
              signature.is_affine() && population_.domain == Domain::well_typed && !shares_variables(signature),
              {}};
  for (const Row& row : signature.rows()) {
    const Operator& op = *row.op;
    if (!is_allowed(op, population_.only) || row.is_target) continue;
    if (row.boundary) add_table(*row.boundary->inner, literals);
    if (op.payload() == Payload::variable) {
      table.variable = &row;
      continue;
    }
    add_options(table, row, literals);
  }
  static const Row end{&end_of_list, {}, {}, {}};
  if (signature.has_lists()) table.options.push_back({&end, &end_of_list, 0, {}});
  tables_[&signature] = std::move(table);
}

void Enumerator::open_next_hole() {
  const Hole hole = holes_.back();
  holes_.pop_back();
  choices_.push_back({hole, unifier_.mark(), holes_.size(), binders_.size()});
}

// Whether the term can still have exactly its size, if the latest node has that many operands.
bool Enumerator::fits(std::size_t operands) const {
  const std::size_t nodes_left = size_ - choices_.size();
  const std::size_t open = holes_.size() + operands;
  return open <= nodes_left && (open > 0 || nodes_left == 0);
}

// What it does not follow may be any type.
Unifier::Node Enumerator::instantiate(const Type& pattern, Unifier::Instance instance, bool is_followed) {
  const bool is_known = pattern && is_followed && (population_.signature->is_plain() || !has_binding(pattern));
  return is_known ? unifier_.instantiate(pattern, instance) : unifier_.fresh();
}

void Enumerator::open_operands(const Row& row, const Hole& hole, Unifier::Instance instance, bool is_followed) {
  for (std::size_t i = row.op->arity(); i-- > 0;) {
    const TypingRule::Premise& premise = row.rule.premises[i];
    Hole operand = row.boundary ? Hole{0, nobody, &tables_.at(row.boundary->inner.get())} : hole;
    for (const Type& assumption : premise.assumptions) {
      const bool has_one_type = is_followed && premise.generalised.empty();
      binders_.push_back(
          {has_one_type ? instantiate(assumption, instance, true) : Unifier::none, operand.scope, 0});
      operand.scope = binders_.size() - 1;
    }
    if (!row.boundary) operand.sort = row.operand_sort(i);
    operand.type = instantiate(premise.type, instance, is_followed);
    holes_.push_back(operand);
  }
}

bool Enumerator::place(const Option& option, const Hole& hole) {
  const Row& row = *option.row;
  const TypingRule& rule = row.rule;
  if (is_list(*row.op) || hole.items != nullptr)
    return hole.items != nullptr && (row.op == hole.items || row.op == &end_of_list) && fits(row.op->arity()) &&
           place_list(option, hole);
  if (!row.is_of(hole.sort) || !fits(row.op->arity())) return false;
  const bool is_followed = is_the_only_rule(*hole.table->signature, row);
  const Unifier::Instance instance = unifier_.open(rule);
  unifier_.slot(instance, TypingRule::answer) = answer_;
  for (std::size_t i = 0; i < rule.annotations.size() && is_followed; ++i) {
    const Type& written = rule.annotations.size() > 1 ? option.annotation[i] : option.annotation;
    const Type& pattern = rule.annotations[i];
    if (!pattern.is_variable() && pattern.former() != written.former() &&
        population_.domain != Domain::ill_typed)
      return false;
    if (!has_binding(written) && !unify(instantiate(pattern, instance, true), unifier_.rigid(written)))
      return false;
  }
  if (const Type inner = row.boundary && row.boundary->translate && option.annotation
                             ? row.boundary->translate(option.annotation)
                             : Type()) {
    const Unifier::Node node = unifier_.rigid(inner);
    unifier_.slot(instance, TypingRule::inner) = node;
  }
  if (rule.payload && is_followed &&
      !unify(instantiate(rule.payload, instance, true), unifier_.rigid(row.payload_type(option.number))))
    return false;
  if (!unify(instantiate(rule.conclusion, instance, is_followed), hole.type)) return false;
  if (row.op->has_lists()) return place_list(option, hole);

  open_operands(row, hole, instance, is_followed);
  return true;
}

bool Enumerator::place_variable(std::size_t binder, const Hole& hole) {
  const Row& row = *hole.table->variable;
  if (hole.items != nullptr || !row.is_of(hole.sort) || (hole.table->affine && binders_[binder].uses > 0))
    return false;
  if (binders_[binder].type == Unifier::none || !is_the_only_rule(*hole.table->signature, row)) return true;
  const Unifier::Instance instance = unifier_.open(row.rule);
  return unify(instantiate(row.rule.in_scope, instance, true), binders_[binder].type) &&
         unify(instantiate(row.rule.conclusion, instance, true), hole.type);
}

void Enumerator::retract(Choice& choice) {
  unifier_.undo(choice.mark);
  holes_.resize(choice.holes);
  binders_.resize(choice.binders);
  if (choice.used != nobody) --binders_[std::exchange(choice.used, nobody)].uses;
}

bool Enumerator::choose_next(Choice& choice) {
  const Table& table = *choice.hole.table;
  for (;;) {
    retract(choice);
    if (++choice.option < table.options.size()) {
      if (place(table.options[choice.option], choice.hole)) return true;
      continue;
    }
    std::size_t binder = choice.hole.scope;
    for (std::size_t i = table.options.size(); i < choice.option && binder != nobody; ++i)
      binder = binders_[binder].outer;
    if (binder == nobody || table.variable == nullptr || !fits(0)) return false;
    if (!place_variable(binder, choice.hole)) continue;
    ++binders_[binder].uses;
    choice.used = binder;
    return true;
  }
}

bool Enumerator::next_candidate() {
  for (;;) {
    if (choices_.empty()) {
      if (size_ == largest_) return false;
      ++size_;
      const bool is_own_type = population_.signature->judgment == nullptr && !population_.signature->program;
      holes_ = {{is_own_type ? answer_ : unifier_.fresh(), nobody, &tables_.at(population_.signature)}};
      open_next_hole();
    }
    if (!choose_next(choices_.back())) {
      holes_.push_back(choices_.back().hole);
      choices_.pop_back();
    } else if (!holes_.empty()) {
      open_next_hole();
    } else if (!unifier_.has_cycle()) {
      return true;
    }
  }
}

bool Enumerator::next() {
  const Signature& signature = *population_.signature;
  const bool is_exact = population_.domain == Domain::well_typed && signature.is_plain() &&
                        signature.judgment == nullptr && !signature.program;
  for (; patience_ > 0 && next_candidate(); --patience_) {
    std::size_t position = 0;
    const std::uint64_t steps = Solver::steps_taken;
    const std::optional<Type> type = is_exact ? Type() : population_.admit(build(position, 0));
    patience_ -= std::min(patience_ - 1, (Solver::steps_taken - steps) / 100);  // a helper need not end
    checked_ = type.value_or(Type());
    if (type) return true;
  }
  return false;
}

// Binders are named as in the notation, with their nesting as a suffix; unused ones are `_`.
Term Enumerator::build(std::size_t& position, std::size_t nesting) const {
  const Choice& choice = choices_[position++];
  const Table& table = *choice.hole.table;
  if (choice.used != nobody) {
    return Term::variable(*table.variable->op,
                          static_cast<std::uint32_t>(choice.option - table.options.size()));
  }
  const Option& option = table.options[choice.option];
  const Operator& op = *option.op;
  Vector<Name> names(op.binders());
  for (std::size_t i = 0; op.binds_types() && i < names.size(); ++i)
    names[i] = op.binds_type(i) ? Name(table.signature->type_variable) : Name();
  std::size_t binder = choice.binders;
  bool named = false;
  for (std::size_t i = op.arity(); i-- > 0;) {
    for (const std::size_t index : op.scope(i)) {
      if (binders_[binder++].uses == 0) continue;
      const auto piece = std::ranges::find_if(op.notation(), [&](const Operator::Piece& candidate) {
        return candidate.kind == Operator::Piece::Kind::binder && candidate.index == index;
      });
      const bool is_written = piece != op.notation().end() && op.item() == nullptr;
      names[index] = Name((is_written ? piece->text : std::string(1, "xyz"[index % 3])) +
                          (nesting == 0 ? "" : std::to_string(nesting)));
      named = true;
    }
  }
  Vector<Term> operands(op.arity());
  for (std::size_t i = 0; i < op.arity(); ++i) operands[i] = build(position, nesting + (named ? 1 : 0));
  return {op, operands, names, option.number, option.annotation};
}

Program Enumerator::program() const {
  constexpr std::uint64_t fuel = 200;
  std::size_t position = 0;
  Term term = build(position, 0);
  if (population_.signature->has_awkward_names()) term = legible(*population_.signature, term);
  const Type type =
      population_.domain == Domain::ill_typed || checked_ ? checked_ : Unifier::Reader(unifier_)(answer_);
  return {term, type, count_inputs(term) > 0 ? tapes()[0] : Tape(), case_budget(fuel)};
}

}  // namespace lockstep
