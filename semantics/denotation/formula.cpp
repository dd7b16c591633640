// From a system of formulas to the tables of a denotation.
#include "lockstep/semantics/denotation/formula.hpp"

#include <map>

#include "lockstep/semantics/denotation/evaluation.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/effects/threads.hpp"
#include "lockstep/syntax/runs/value_text.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::formulas {
namespace {

using namespace gitree;

/// The states of a system's effects. One that is as it began is left out, so that equal states look equal.
struct EffectStates {
  std::map<std::size_t, Tree> changed;

  auto parts() const { return std::tie(changed); }
  void set(const System& system, std::size_t index, Tree value) {
    HeldTrees held;
    const bool is_initial = evaluate(system.initial_states[index], {}).same_ground(value, held) && held.empty();
    if (is_initial) {
      changed.erase(index);
    } else {
      changed[index] = std::move(value);
    }
  }
};

std::optional<Tree> reify(const System& system, const Effect& effect, const Tree& input,
                          const Continuation<Tree>& kappa, EffectStates& states, Log& log, Spawned& spawned) {
  const std::optional<Constructed> arguments = input.ground<Constructed>();
  if (!arguments) return {};
  Vector<Tree> values(arguments->fields().begin(), arguments->fields().end());
  values.push_back(Fun([kappa](Tree answer) { return kappa(std::move(answer)); }));
  if (effect.state) {
    const auto known = states.changed.find(*effect.state);
    values.push_back(known != states.changed.end() ? known->second
                                                   : evaluate(system.initial_states[*effect.state], {}));
  }

  for (const Reifier& reifier : effect.reifiers) {
    Scope scope;
    if (!fits(reifier, values, scope)) continue;
    for (const auto& [kind, number] : reifier.events)
      log.record(*kind, evaluate(number, scope).ground<Nat>().value_or(0));
    for (const Formula& thread : reifier.spawned) spawned.push_back(evaluate(thread, scope));
    if (reifier.state) states.set(system, *effect.state, evaluate(*reifier.state, scope));
    return evaluate(reifier.result, scope);
  }
  return {};
}

Tree by_clauses(std::span<const Clause* const> clauses, const Meaning& e) {
  const Term& term = e.term();
  Vector<Tree> values;
  if (clauses[0]->binds_number) values.push_back(payload_of(term.op(), clauses[0]->names, term.number()));
  for (std::size_t i = 0; i < term.op().annotations(); ++i) values.push_back(Ret(term.annotation(i)));
  for (std::size_t i = 0; i < term.operands().size() && term.op().has_lists(); ++i) {
    if (term.op().list(i) != nullptr) values.push_back(Ret(items_of(term[i]).size()));
  }
  for (const Clause* clause : clauses) {
    if (Scope scope{&e.denotation(), term, e.environment()}; fits(*clause, values, scope))
      return evaluate(clause->result, scope);
  }
  return Err(errors::runtime);
}

Denotation::Clause clause_for(const std::shared_ptr<const System>& system, const Operator& op) {
  std::vector<const Clause*> clauses;
  for (const Clause& clause : system->clauses) {
    if (clause.op == &op) clauses.push_back(&clause);
  }
  if (!clauses[0]->patterns.empty() || !clauses[0]->guards.empty()) {
    return [system, clauses](const Meaning& e) { return by_clauses(clauses, e); };
  }
  const Formula& formula = clauses[0]->result;
  if (formula.kind == Formula::Kind::variable) return [](const Meaning& e) { return e.lookup(); };
  if (formula.kind == Formula::Kind::number) return [](const Meaning& e) { return Ret(e.term().number()); };
  return [system, &formula](const Meaning& e) {
    return evaluate(formula, {&e.denotation(), e.term(), e.environment()});
  };
}

bool read_by_showing(const System& system, ValueReader& out, const Type& type, const Tree& value) {
  for (const Showing& showing : system.showings) {
    Scope scope;
    if (!fits(showing, std::array{Ret(type), value}, scope)) continue;
    for (const Showing::Piece& piece : showing.pieces) {
      out.write(piece.text);
      if (!piece.shown.empty())
        out.read(evaluate(piece.shown[0], scope).ground<Type>().value_or(Type()),
                 evaluate(piece.shown[1], scope));
    }
    return true;
  }
  return false;
}

void read_fields(ValueReader& out, const Operator& op, const Nat& number, std::span<const Tree> fields);

/// An item is a tuple of its label and its operands, or else the one of those that it has.
void read_items(ValueReader& out, const Operator& item, const Tree& list) {
  const std::size_t parts = item.arity() - (item.is_label() ? 0 : 1);
  for (bool is_first = true; const Tree& each : items_in(list).value_or(Vector<Tree>())) {
    out.write(std::exchange(is_first, false) ? "" : separator_of(item));
    const std::optional<Constructed> built = parts > 1 ? each.ground<Constructed>() : std::nullopt;
    const std::span<const Tree> fields = built ? built->fields() : std::span(&each, 1);
    const Type label = item.is_label() && !fields.empty() ? fields[0].ground<Type>().value_or(Type()) : Type();
    if (fields.size() != parts || (item.is_label() && (!label || label.former()->sort != label_sort))) {
      out.read({}, each);
    } else {
      read_fields(out, item, label ? number_of(*label.former()) : 0, fields.subspan(label ? 1 : 0));
    }
  }
}

void read_fields(ValueReader& out, const Operator& op, const Nat& number, std::span<const Tree> fields) {
  const auto is_loose = [&](std::size_t field) {
    const std::optional<Constructed> part = fields[field].ground<Constructed>();
    return part && part->constructor().shown_as != nullptr &&
           part->constructor().shown_as->level() < Level::atom;
  };
  write_constructed(
      op, number, [&](std::string_view text) { out.write(text); }, is_loose,
      [&](std::size_t field) {
        op.list(field) != nullptr ? read_items(out, *op.list(field), fields[field])
                                  : out.read({}, fields[field]);
      });
}

bool read_by_shape(ValueReader& out, const Tree& value) {
  if (value.ground<Unit>() || value.ground<Location>()) {
    out.write(value.ground<Unit>() ? "()" : "<ref>");
    return true;
  }
  if (value.ground<Int>() || value.ground<Text>()) {
    out.write(value.ground<Int>() ? value.ground<Int>()->to_string() : value.ground<Text>()->to_string());
    return true;
  }
  const std::optional<Constructed> built = value.ground<Constructed>();
  if (!built || built->constructor().shown_as == nullptr) return false;
  const Operator& op = *built->constructor().shown_as;
  // A form with a label has that for its first field.
  const Type label = op.is_label() ? built->fields()[0].ground<Type>().value_or(Type()) : Type();
  if (op.is_label() && (!label || label.former()->sort != label_sort)) return false;
  read_fields(out, op, label ? number_of(*label.former()) : built->constructor().number,
              built->fields().subspan(label ? 1 : 0));
  return true;
}

}  // namespace

const Constructor& nil() {
  static const Constructor constructor{"[]", 0};
  return constructor;
}

const Constructor& cons() {
  static const Constructor constructor{"::", 2};
  return constructor;
}

const Constructor& tuple() {
  static const Constructor constructor{"tuple"};
  return constructor;
}

Tree payload_of(const Operator& op, std::span<const Type> names, const Nat& number) {
  if (!names.empty()) return Ret(names[number.low_word()]);
  if (op.is_label()) return Ret(Type(label_former(number)));
  if (op.payload() == Payload::integer) return Ret(Int::of_code(number));
  if (op.payload() == Payload::string) return Ret(Text::of_code(number));
  return op.role() == Role::run_time && op.item() == nullptr ? Ret(Location{number.low_word()}) : Ret(number);
}

void set_state(const System& system, State& state, std::size_t index, Tree value) {
  state.get<EffectStates>().set(system, index, std::move(value));
}

Denotation denotation_of(const std::shared_ptr<const System>& system) {
  Denotation denotation;
  for (const Clause& clause : system->clauses) {
    if (!denotation.defines(*clause.op)) denotation.define(*clause.op, clause_for(system, *clause.op));
  }
  auto& constructors = denotation.parts.get<Constructors>().all;
  constructors = {{&nil(), 0}, {&cons(), 2}, {&tuple(), 2}, {&tuple(), 3}};
  for (const auto& own : system->constructors) constructors.emplace_back(own.get(), own->arity);
  if (system->uses_store) denotation.reifiers = denotation.reifiers + store::reifiers();
  for (const auto& effect : system->effects) {
    denotation.reifiers.handle_with_continuation<EffectStates>(
        *effect->operation, [system, &own = *effect](const Tree& input, const Continuation<Tree>& kappa,
                                                     EffectStates& states, Log& log, Spawned& spawned) {
          return reify(*system, own, input, kappa, states, log, spawned);
        });
  }
  if (system->uses_threads) denotation.reifiers = denotation.reifiers + threads::reifiers(denotation.reifiers);
  if (system->wrapper) {
    denotation.wrapper = [system](Tree program) {
      Scope scope;
      scope.bind(std::move(program));
      return evaluate(*system->wrapper, scope);
    };
  }
  denotation.read_any = [system](ValueReader& out, const Type& type, const Tree& value) {
    return read_by_showing(*system, out, type, value) || read_by_shape(out, value);
  };
  return denotation;
}

}  // namespace lockstep::formulas
