#include "lockstep/opsem/machine/rules.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lockstep/opsem/machine/forcing.hpp"

namespace lockstep {
namespace {

/// The frame as the paper writes it, such as "K + v".
std::string frame_name(const Operator& op, const Rules::Order& order, std::size_t turn) {
  std::string text = fmt::format("frame {}: ", op.full_name());
  for (const Operator::Piece& piece : op.notation()) {
    if (piece.spaced) text += ' ';
    if (piece.kind != Operator::Piece::Kind::operand) {
      text += piece.is_type() ? "t" : piece.text;
      continue;
    }
    const auto own_turn = static_cast<std::size_t>(std::ranges::find(order, piece.index) - order.begin());
    text += own_turn == turn ? "K" : (own_turn < turn ? "v" : "e");  // NOLINT(*-nested-conditional-*)
  }
  return text;
}

}  // namespace

Rules::Rules() : forms_(1) {
  variable(evaluated);
  variable(context_hole);
}

Rules::Form& Rules::entry(const Operator& op) {
  last_ = std::max(last_, op.id() + 1);
  forms_.resize(last_ + 1);
  return forms_[op.id()];
}

bool Rules::is_empty() const {
  // Every case asks this, and a language's own forms are mostly the last.
  for (std::size_t id = forms_.size(); id-- > 0;) {
    if (forms_[id].kind >= Form::Kind::value) return false;
  }
  return true;
}

bool Rules::describes(const Slots& state) const {
  for (std::size_t slot = 0; slot < state.size(); ++slot) {
    if (state.is_made(slot) && std::ranges::count(tables_, slot, &Table::slot) == 0) return false;
  }
  return true;
}

void Rules::evaluate(const Operator& op, const Order& order) {
  std::vector<Turn> turns;
  for (const std::size_t operand : order) turns.push_back({operand});
  evaluate_in_turns(op, std::move(turns));
}

void Rules::evaluate_in_turns(const Operator& op, std::vector<Turn> turns) {
  Order order;
  for (const Turn& turn : turns) order.push_back(turn.operand);
  const auto can_evaluate = [&](std::size_t operand) {
    return operand < op.arity() && op.bound_in(operand) == 0;
  };
  if (!std::ranges::all_of(order, can_evaluate) ||
      std::set(order.begin(), order.end()).size() != order.size()) {
    throw std::invalid_argument(op.full_name() +
                                " can evaluate only its own operands, once, and under no binder");
  }
  Form& form = entry(op);
  form.evaluated = 0;
  form.frames.clear();
  form.entering.clear();
  form.irregular = static_cast<bool>(form.is_value);
  form.frameless = false;
  for (const Turn& turn : turns) {
    form.order[form.evaluated] = static_cast<std::uint8_t>(turn.operand);
    form.frames.push_back(turn.has_frame ? Probe(frame_name(op, order, form.evaluated)) : Probe());
    form.entering.push_back(
        {fmt::format("enter-{}", op.name()), turn.ticks, [](Redex& /*redex*/) { return no_step; }});
    form.turn[turn.operand] = form.evaluated++;
    form.frameless = form.frameless || !turn.has_frame;
    form.irregular = form.irregular || form.frameless || turn.ticks > 0;
  }
  form.turns = std::move(turns);
  form.become(form.kind);
}

void Rules::value(const Operator& op, Show show, const Order& order) {
  evaluate(op, order);
  entry(op).become(Form::Kind::value);
  entry(op).show = std::move(show);
}

void Rules::value_if(const Operator& op, Show show, std::function<bool(Redex&)> condition) {
  Form& form = entry(op);
  form.irregular = true;
  form.become(Form::Kind::redex);
  form.is_value = std::move(condition);
  form.show = std::move(show);
}

void Rules::value(const Operator& op, std::string_view shown) {
  value(op, [text = std::string(shown)](ValueWriter& out, const Expr& /*value*/) { out << text; });
}

void Rules::rule(const Operator& op, std::string name, std::uint32_t ticks, Reduction reduce) {
  const Probe probe("rule " + name);
  entry(op).become(Form::Kind::redex);
  entry(op).rules.push_back({std::move(name), ticks, std::move(reduce), probe});
}

Rule& Rules::operator[](std::string_view name) {
  for (Form& form : forms_) {
    const auto found = std::ranges::find(form.rules, name, &Rule::name);
    if (found != form.rules.end()) return *found;
  }
  throw std::invalid_argument(fmt::format("the machine has no rule `{}`", name));
}

}  // namespace lockstep
