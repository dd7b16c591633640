#include "lockstep/opsem/patterns/system.hpp"

#include <fmt/format.h>

#include "lockstep/opsem/patterns/matching.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/runs/value_text.hpp"
#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep::patterns {
namespace {

bool allows(const Split& split, const Evaluated& frame) {
  const auto is_it = [&](const Frame& own) { return frame.expr->is(*own.op) && own.hole == frame.hole; };
  return !split.frames || std::ranges::any_of(*split.frames, is_it);
}

/// If the rule applies at `redex`, the number of frames in its context. `frame(i)` has i others inside it.
template <class Frames>
std::optional<std::size_t> extent(const Reduction& rule, Matching& matching, const Evaluated& redex,
                                  std::size_t depth, const Frames& frame) {
  if (!matching.match(rule.patterns[0], redex)) return {};
  std::size_t inside = 0;
  for (; rule.split && inside < depth; ++inside) {
    const Split& split = *rule.split;
    if (!split.outer && !split.frames) return matching.premises_hold() ? std::optional(depth) : std::nullopt;
    const Evaluated next = frame(inside);
    if (split.outer && next.expr->is(*split.outer->op) && next.hole == split.hole) {
      const auto types = matching.types();
      if (matching.match(*split.outer, next) && matching.premises_hold()) return inside;
      matching.types() = types;
    }
    if (!allows(split, next)) return {};
  }
  return !(rule.split && rule.split->outer) && matching.premises_hold() ? std::optional(inside) : std::nullopt;
}

/// Builds all that the actions need, and only then carries them out. False if some of it cannot be built.
bool act(const System& system, const Reduction& rule, Matching& matching, Redex& redex) {
  Vector<std::pair<Nat, Expr>> operands;
  for (const Action& action : rule.actions) {
    const bool has_term = action.kind == Action::Kind::store || action.kind == Action::Kind::spawn;
    std::optional<Nat> number = matching.compute(action.number);
    if (!number) return false;
    Expr term = has_term ? matching.build(action.term) : Expr();
    if (has_term && !term) return false;
    operands.emplace_back(*std::move(number), std::move(term));
  }
  for (std::size_t i = 0; i < matching.reads(); ++i) redex.record(events::input, *redex.tape().take());
  for (std::size_t i = 0; i < operands.size(); ++i) {
    const Action& action = rule.actions[i];
    auto& [number, term] = operands[i];
    if (action.kind == Action::Kind::event) {
      redex.record(*action.event, std::move(number), action.delay);
    } else if (action.kind == Action::Kind::spawn) {
      redex.spawn(std::move(term));
    } else {
      auto& tables = redex.state<Tables>().entries;
      tables.resize(std::max(tables.size(), action.table + 1));
      Vector<Expr>& entries = tables[action.table];
      const bool is_keyed = system.state[action.table].is_keyed;
      const std::size_t index = is_keyed ? 0 : number.low_word();
      entries.resize(std::max(entries.size(), index + 1));
      entries[index] =
          is_keyed ? with_entry(entries[0], number, term ? term.force() : Term()) : std::move(term);
    }
  }
  return true;
}

Expr fire(const System& system, const Reduction& rule, Redex& redex) {
  Matching matching(system, rule, redex.states(), redex.tape());
  const auto frames = extent(rule, matching, redex.evaluated(), rule.split ? redex.depth() : 0,
                             [&](std::size_t inside) { return redex.frame(inside); });
  if (!frames) return no_step;
  if (rule.split && rule.ticks == 0) BudgetScope::spend_work(static_cast<std::int64_t>(*frames));
  if (rule.split && rule.split->slot != no_slot) matching.fill(rule.split->slot, redex.context(*frames));

  Expr result = rule.error ? Expr() : matching.build(rule.result);
  if (!result && !rule.error) return no_step;
  if ((!rule.actions.empty() || matching.reads() > 0) && !act(system, rule, matching, redex)) return no_step;
  BudgetScope::earn_work(rule.ticks);
  if (rule.error) return redex.fail(*rule.error);
  if (rule.split && !rule.split->kept)
    result = redex.unwind(*frames + (rule.split->outer ? 1 : 0), std::move(result));
  return rule.entered ? redex.entered(std::move(result)) : std::move(result);
}

/// Every split of a plain term that the grammars allow, with every rule that applies there.
/// It searches from the root, and so does not depend on how the machine refocuses.
class Ways {
 public:
  Ways(const System& system, const Slots& state, const Tape& tape)
      : system_(system), state_(state), tape_(tape) {}

  std::vector<std::string> of(const Term& program) && {
    const Expr whole(program);
    if (Matching::is_in(system_, 0, whole)) found_.emplace_back("it is a value");
    visit(whole);
    return std::move(found_);
  }

 private:
  void visit(const Expr& expr) {
    constexpr std::size_t enough = 2;
    if (found_.size() >= enough) return;
    for (const Reduction& rule : system_.reductions) {
      if (!expr.is(*rule.patterns[0].op)) continue;
      Matching matching(system_, rule, state_, tape_);
      const auto frame = [&](std::size_t inside) { return path_[path_.size() - 1 - inside]; };
      if (!extent(rule, matching, {&expr, nullptr, nullptr, 0, SIZE_MAX}, path_.size(), frame)) continue;
      const bool needs_context = rule.split && rule.split->slot != no_slot;
      if (rule.error || needs_context || matching.build(rule.result)) {
        found_.push_back(fmt::format("the rule {} takes `{}`", rule.name, sketch(expr.term(), 80)));
      }
    }
    Vector<std::size_t> holes;
    for (const Frame& frame : system_.frames) {
      const auto is_value = [&](std::size_t operand) { return Matching::is_in(system_, 0, expr[operand]); };
      if (!expr.is(*frame.op) || std::ranges::count(holes, frame.hole) > 0 ||
          !std::ranges::all_of(frame.values, is_value))
        continue;
      path_.push_back({&expr, nullptr, nullptr, 0, holes.emplace_back(frame.hole)});
      deep([&] { visit(expr[frame.hole]); });
      path_.pop_back();
    }
  }

  const System& system_;
  const Slots& state_;
  const Tape& tape_;
  Vector<Evaluated> path_;
  std::vector<std::string> found_;
};

/// What the grammar of values asks of one operator.
struct ValueShape {
  bool exists = false;                // some value has it
  bool is_flat = true;                // all that is asked is that `operands` be values
  std::vector<std::size_t> operands;  // those of which anything is asked
};

ValueShape value_shape(const System& system, const Operator& op) {
  ValueShape all;
  for (const Pattern& shape : system.subsets[0]) {
    if (shape.op != &op && shape.op != nullptr) continue;
    all.is_flat = !all.exists && shape.op != nullptr && !shape.number && shape.type_shapes.empty();
    all.exists = true;
    for (std::size_t i = 0; i < shape.operands.size(); ++i) {
      const Pattern& operand = shape.operands[i];
      if (operand.op == nullptr && operand.subset == Shape::any) continue;
      all.is_flat = all.is_flat && operand.op == nullptr && operand.subset == 0;
      if (std::ranges::count(all.operands, i) == 0) all.operands.push_back(i);
    }
  }
  return all;
}

/// A frame's turn comes after those of the operands that it needs to be values.
std::vector<Rules::Turn> turns_of(const System& system, const Operator& op, const ValueShape& value) {
  std::vector<Rules::Turn> turns;
  const auto has_turn = [&](std::size_t operand) {
    return std::ranges::count(turns, operand, &Rules::Turn::operand) > 0;
  };
  for (;;) {
    const Frame* next = nullptr;
    const auto lacking = [&](const Frame& frame) {
      return std::ranges::count_if(frame.values, std::not_fn(has_turn));
    };
    for (const Frame& frame : system.frames) {
      if (frame.op == &op && !has_turn(frame.hole) && (next == nullptr || lacking(frame) < lacking(*next)))
        next = &frame;
    }
    if (next == nullptr) break;
    for (const std::size_t operand : next->values) {
      if (!has_turn(operand)) turns.push_back({.operand = operand, .has_frame = false});
    }
    turns.push_back({next->hole, next->ticks});
  }
  for (const std::size_t operand : value.operands) {
    if (!has_turn(operand)) turns.push_back({.operand = operand, .has_frame = false});
  }
  return turns;
}

/// In its own notation.
void show_parts(ValueWriter& out, const Expr& value) {
  const Operator& op = value.term().op();
  if (const std::string_view opaque = opaque_text(op); !opaque.empty()) return static_cast<void>(out << opaque);
  const auto is_loose = [&](std::size_t operand) {
    return value[operand].term().op().level() < Level::atom && opaque_text(value[operand].term().op()).empty();
  };
  write_constructed(
      op, value.number(), [&](std::string_view text) { out << text; }, is_loose,
      [&](std::size_t operand) {
        if (op.list(operand) == nullptr) return static_cast<void>(out << value[operand]);
        for (Expr rest = value[operand]; rest.term().op().item() != nullptr;) {
          show_parts(out, rest);
          rest = rest[rest.term().operands().size() - 1];
          if (!rest.is(end_of_list)) out << separator_of(*op.list(operand));
        }
      });
}

void show(const System& system, ValueWriter& out, const Expr& value) {
  for (const Showing& showing : system.showings) {
    const Tape no_tape;
    Matching matching(system, showing, out.state(), no_tape);
    if (!matching.match(showing.patterns[0], value) || !matching.premises_hold()) continue;
    constexpr std::int64_t work_of_a_line = 32;  // one that calls itself takes much stack
    BudgetScope::spend_work(work_of_a_line);
    for (const Showing::Piece& piece : showing.pieces) {
      const Expr part = piece.term ? matching.build(*piece.term) : Expr();
      part ? out << part : out << (piece.term ? "<dangling>" : piece.text);
    }
    return;
  }
  const Operator& op = value.term().op();
  if (std::ranges::count(system.state, &op, &StatePart::pointer) > 0) return static_cast<void>(out << "<ref>");
  show_parts(out, value);
}

void add_form(const std::shared_ptr<const System>& system, const Operator& op, Rules& rules) {
  if (op.role() == Role::variable) return rules.variable(op);
  const ValueShape value = value_shape(*system, op);
  const std::vector<Rules::Turn> turns = turns_of(*system, op, value);
  const Rules::Show shown = [system](ValueWriter& out, const Expr& expr) { show(*system, out, expr); };

  const auto is_needed = [&](const Rules::Turn& turn) {
    return turn.has_frame && turn.ticks == 0 && std::ranges::count(value.operands, turn.operand) > 0;
  };
  const bool has_rules = std::ranges::any_of(
      system->reductions, [&](const Reduction& rule) { return rule.patterns[0].op->id() == op.id(); });
  if (value.exists && value.is_flat && !has_rules && std::ranges::all_of(turns, is_needed)) {
    rules.value(op, shown);
  } else if (value.exists) {
    rules.value_if(op, shown, [system, &op](Redex& redex) {
      static const Clause no_slots;
      return std::ranges::any_of(system->subsets[0], [&](const Pattern& shape) {
        Matching matching(*system, no_slots, redex.states(), redex.tape());
        return shape.op == nullptr ? matching.match(shape, redex.expr())
                                   : shape.op == &op && matching.match(shape, redex.evaluated());
      });
    });
  } else {
    rules.stuck(op);
    if (system->has_sorts) rules.show(op, shown);
  }
  rules.evaluate_in_turns(op, turns);
}

}  // namespace

Rules rules_of(const std::shared_ptr<const System>& system) {
  Rules rules;
  for (const Operator* op : system->operators) add_form(system, *op, rules);
  for (const Reduction& rule : system->reductions) {
    rules.rule(*rule.patterns[0].op, rule.name, rule.ticks,
               [system, &rule](Redex& redex) { return fire(*system, rule, redex); });
    if (rule.split && rule.split->outer && rule.split->outer->op->list(rule.split->hole) == nullptr)
      rules.delimiter(*rule.split->outer->op);
  }
  for (std::size_t i = 0; i < system->state.size(); ++i) {
    rules.add_table({system->state[i].name, system->state[i].pointer, Slots::index_of<Tables>(),
                     [i](const Slots& state) { return state.read<Tables>().of(i); }});
  }
  rules.is_value = [system](const Expr& expr) { return Matching::is_in(*system, 0, expr); };
  rules.ways = [system](const Term& program, const Slots& state, const Tape& tape) {
    return Ways(*system, state, tape).of(program);
  };
  return rules;
}

}  // namespace lockstep::patterns
