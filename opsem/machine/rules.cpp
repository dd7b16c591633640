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
      text += piece.text == "<type>" ? "t" : piece.text;
      continue;
    }
    const auto own_turn = static_cast<std::size_t>(std::ranges::find(order, piece.index) - order.begin());
    text += own_turn == turn ? "K" : (own_turn < turn ? "v" : "e");  // NOLINT(*-nested-conditional-*)
  }
  return text;
}

}  // namespace

Rules::Rules() : forms_(Operator::most_operators) {
  variable(evaluated);
  variable(context_hole);
}

void Rules::evaluate(const Operator& op, const Order& order) {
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
  form.turn = Form().turn;
  for (const std::size_t operand : order) {
    form.order[form.evaluated] = static_cast<std::uint8_t>(operand);
    form.frames[form.evaluated] = Probe(frame_name(op, order, form.evaluated));
    form.turn[operand] = form.evaluated++;
  }
}

void Rules::value(const Operator& op, Show show, const Order& order) {
  if (!order.empty() && order.size() != op.arity()) {
    throw std::invalid_argument("the value " + op.full_name() + " must evaluate all of its operands, or none");
  }
  evaluate(op, order);
  entry(op).kind = Form::Kind::value;
  entry(op).show = std::move(show);
}

void Rules::value(const Operator& op, std::string_view shown) {
  value(op, [text = std::string(shown)](ValueWriter& out, const Expr& /*value*/) { out << text; });
}

void Rules::rule(const Operator& op, std::string name, std::uint32_t ticks, Reduction reduce) {
  const Probe probe("rule " + name);
  entry(op).kind = Form::Kind::redex;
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
