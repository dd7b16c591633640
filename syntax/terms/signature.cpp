#include "lockstep/syntax/terms/signature.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/rule_text.hpp"

namespace lockstep {
namespace {

TypingRule read_rule(const Signature& signature, const Operator& op, std::string_view typing) {
  if (typing.empty()) return {};
  const auto malformed = [&](std::string_view cause) {
    return std::invalid_argument(fmt::format("in the typing rule of {}: {}", op.full_name(), cause));
  };
  std::vector<std::string> variables{op.payload() == Payload::type ? "t" : "", "inner", "answer"};
  const auto pattern = [&](std::string_view text) {
    try {
      return parse_type(signature.formers(), text, &variables);
    } catch (const Rejection& rejection) {
      throw malformed(rejection.what());
    }
  };
  const RuleText text = split_rule(typing);
  if (text.premises.size() != op.arity()) throw malformed("it needs one premise for each operand");
  TypingRule rule;
  for (const auto& premise : text.premises) {
    if (premise.assumptions.size() != op.bound_in(rule.premises.size())) throw malformed("the binders differ");
    TypingRule::Premise& read = rule.premises.emplace_back();
    for (const auto& assumption : premise.assumptions) read.assumptions.push_back(pattern(assumption.type));
    read.type = pattern(premise.type);
  }
  rule.conclusion = pattern(text.conclusion);
  rule.variables = variables.size();
  if (rule.variables > TypingRule::most_variables) throw malformed("it has more than five type variables");
  return rule;
}

}  // namespace

bool Boundary::converts(const Type& type) const {
  if (std::ranges::find(convertible, type.former()) == convertible.end()) return false;
  return deep(
      [&] { return (type.arity() < 1 || converts(type[0])) && (type.arity() < 2 || converts(type[1])); });
}

void Signature::add(const Operator& op, std::optional<Boundary> boundary) {
  if (row(op) != nullptr) throw std::invalid_argument(fmt::format("{} has {} already", name_, op.full_name()));
  for (const Row& other : rows_) {
    if (other.op->name() == op.name())
      throw std::invalid_argument(
          fmt::format("{} and {} would have one name on the wire", other.op->full_name(), op.full_name()));
  }
  rows_.push_back(
      {&op, read_rule(*this, op, op.typing()), Probe("typing " + op.full_name()), std::move(boundary)});
  positions_.resize(std::max(positions_.size(), op.id() + 1));
  positions_[op.id()] = rows_.size();
}

void Signature::retype(const Operator& op, std::string_view typing) {
  for (Row& own : rows_) {
    if (own.op == &op) {
      own.rule = read_rule(*this, op, typing);
      return;
    }
    if (own.boundary && own.boundary->inner->row(op) != nullptr) {
      auto inner = std::make_shared<Signature>(*own.boundary->inner);
      inner->retype(op, typing);
      own.boundary->inner = std::move(inner);
      return;
    }
  }
  throw std::invalid_argument(fmt::format("{} lacks {}", name_, op.full_name()));
}

const Operator* Signature::with_role(Role role) const {
  const auto found = std::ranges::find(rows_, role, [](const Row& row) { return row.op->role(); });
  return found == rows_.end() ? nullptr : found->op;
}

const Signature& Signature::inside(const Operator& op) const {
  const Row* found = row(op);
  return found != nullptr && found->boundary ? *found->boundary->inner : *this;
}

std::vector<const Row*> Signature::all_rows() const {
  std::vector<const Row*> all;
  for (const Row& own : rows_) {
    all.push_back(&own);
    if (own.boundary) std::ranges::copy(own.boundary->inner->all_rows(), std::back_inserter(all));
  }
  return all;
}

Term Signature::function(Name parameter, Term body) const {
  const Operator& op = *with_role(Role::function);
  Binders binders;
  binders[op.binders() - 1] = parameter;
  return {op, std::span(&body, 1), binders};
}

Term Signature::let(Name name, Term bound, Term body) const {
  return Term(*with_role(Role::application), {function(name, std::move(body)), std::move(bound)});
}

}  // namespace lockstep
