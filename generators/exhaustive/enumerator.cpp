#include "lockstep/generators/exhaustive/enumerator.hpp"

#include <algorithm>

namespace lockstep {

const std::vector<Tape>& Enumerator::tapes() {
  static const std::vector<Tape> all{{1, 2, 0, 3, 1, 2, 0, 3}, {0, 2, 1, 0, 2, 1, 0, 2}, {}};
  return all;
}

std::vector<Type> Enumerator::annotations(const std::vector<const TypeFormer*>& formers) {
  std::vector<Type> all;
  for (const TypeFormer* former : formers) {
    if (former->arity() == 0) all.emplace_back(*former);
  }
  const std::vector<Type> atoms = all;
  for (const TypeFormer* arrow : formers) {
    if (arrow->form != TypeFormer::Form::arrow || atoms.empty()) continue;
    const Type simplest(*arrow, atoms[0], atoms[0]);
    all.push_back(simplest);
    for (const Type& atom : std::span(atoms).subspan(1)) {
      all.insert(all.end(), {Type(*arrow, atom, atoms[0]), Type(*arrow, atoms[0], atom)});
    }
    all.insert(all.end(), {Type(*arrow, simplest, atoms[0]), Type(*arrow, atoms[0], simplest)});
  }
  return all;
}

Enumerator::Enumerator(Population population, std::size_t largest, const std::vector<Nat>& literals)
    : population_(std::move(population)), largest_(largest), answer_(unifier_.fresh()) {
  add_table(*population_.signature, literals);
}

void Enumerator::add_table(const Signature& signature, const std::vector<Nat>& literals) {
  Table table{nullptr, signature.is_affine() && population_.domain == Domain::well_typed, {}};
  for (const Row& row : signature.rows()) {
    if (!is_allowed(*row.op, population_.only)) continue;
    if (row.boundary) add_table(*row.boundary->inner, literals);
    switch (row.op->payload()) {
      case Payload::variable: table.variable = row.op; break;
      case Payload::none: table.options.push_back({&row, 0, {}}); break;
      case Payload::boolean: table.options.insert(table.options.end(), {{&row, 0, {}}, {&row, 1, {}}}); break;
      case Payload::natural:
        for (const Nat& literal : literals) table.options.push_back({&row, literal, {}});
        break;
      case Payload::type:
        for (const Type& type : annotations(row.boundary ? row.boundary->convertible : signature.formers())) {
          table.options.push_back({&row, 0, type});
        }
    }
  }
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

bool Enumerator::place(const Option& option, const Hole& hole) {
  const Row& row = *option.row;
  if (!fits(row.op->arity())) return false;
  Unifier::Instance instance;
  instance[TypingRule::answer] = answer_;
  if (option.annotation) instance[TypingRule::annotation] = unifier_.rigid(option.annotation);
  if (row.boundary) instance[TypingRule::inner] = unifier_.rigid(row.boundary->translate(option.annotation));
  if (!unify(unifier_.instantiate(row.rule.conclusion, instance), hole.type)) return false;
  for (std::size_t i = row.op->arity(); i-- > 0;) {
    Hole operand = row.boundary ? Hole{0, nobody, &tables_.at(row.boundary->inner.get())} : hole;
    for (const Type& assumption : row.rule.premises[i].assumptions) {
      binders_.push_back({unifier_.instantiate(assumption, instance), operand.scope, 0});
      operand.scope = binders_.size() - 1;
    }
    operand.type = unifier_.instantiate(row.rule.premises[i].type, instance);
    holes_.push_back(operand);
  }
  return true;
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
    if ((table.affine && binders_[binder].uses > 0) || !unify(binders_[binder].type, choice.hole.type))
      continue;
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
      holes_ = {{answer_, nobody, &tables_.at(population_.signature)}};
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
  while (next_candidate()) {
    std::size_t position = 0;
    if (population_.domain == Domain::well_typed || population_.admit(build(position, 0))) return true;
  }
  return false;
}

// Binders are named as in the notation, with their nesting as a suffix; unused ones are `_`.
Term Enumerator::build(std::size_t& position, std::size_t nesting) const {
  const Choice& choice = choices_[position++];
  const Table& table = *choice.hole.table;
  if (choice.used != nobody) {
    return Term::variable(*table.variable, static_cast<std::uint32_t>(choice.option - table.options.size()));
  }
  const Option& option = table.options[choice.option];
  const Operator& op = *option.row->op;
  Binders names;
  std::size_t binder = choice.binders;
  bool named = false;
  for (std::size_t i = op.arity(); i-- > 0;) {
    for (const std::size_t index : op.scope(i)) {
      if (binders_[binder++].uses == 0) continue;
      const auto piece = std::ranges::find_if(op.notation(), [&](const Operator::Piece& candidate) {
        return candidate.kind == Operator::Piece::Kind::binder && candidate.index == index;
      });
      names[index] = Name(piece->text + (nesting == 0 ? "" : std::to_string(nesting)));
      named = true;
    }
  }
  Operands operands;
  for (std::size_t i = 0; i < op.arity(); ++i) operands[i] = build(position, nesting + (named ? 1 : 0));
  return {op, operands, names, option.number, option.annotation};
}

Program Enumerator::program() const {
  constexpr std::uint64_t fuel = 200;
  std::size_t position = 0;
  const Term term = build(position, 0);
  const Type type = population_.domain == Domain::ill_typed ? Type() : Unifier::Reader(unifier_)(answer_);
  return {term, type, count_inputs(term) > 0 ? tapes()[0] : Tape(), case_budget(fuel)};
}

}  // namespace lockstep
