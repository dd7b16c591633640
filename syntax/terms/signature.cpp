#include "lockstep/syntax/terms/signature.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rule_text.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

TypingRule read_rule(const Signature& signature, const Operator& op, std::string_view typing) {
  if (typing.empty()) return {};
  const auto malformed = [&](std::string_view cause) {
    return std::invalid_argument(fmt::format("in the typing rule of {}: {}", op.full_name(), cause));
  };
  std::vector<std::string> variables{op.annotations() > 0 ? "t" : "", "inner", "answer"};
  const auto pattern = [&](std::string_view text) {
    try {
      return parse_type(signature, text, &variables);
    } catch (const Rejection& rejection) {
      throw malformed(rejection.what());
    }
  };
  const RuleText text = split_rule(typing);
  if (text.premises.size() != op.arity()) throw malformed("it needs one premise for each operand");
  TypingRule rule;
  rule.name = op.name();
  if (op.role() == Role::variable) rule.in_scope = pattern("a");
  for (std::size_t i = 0; i < op.annotations(); ++i)
    rule.annotations.push_back(pattern(i == 0 ? "t" : fmt::format("t{}", i + 1)));
  for (const auto& premise : text.premises) {
    if (premise.assumptions.size() != op.bound_in(rule.premises.size())) throw malformed("the binders differ");
    TypingRule::Premise& read = rule.premises.emplace_back();
    for (const auto& assumption : premise.assumptions) read.assumptions.push_back(pattern(assumption.type));
    read.type = pattern(premise.type);
    read.text =
        fmt::format("e{} : {}", op.arity() > 1 ? std::to_string(rule.premises.size()) : "", premise.type);
    rule.steps.push_back({TypingRule::Step::Kind::premise, rule.premises.size() - 1});
  }
  rule.conclusion = pattern(text.conclusion);
  rule.variables = variables.size();
  return rule;
}

}  // namespace

bool Boundary::converts(const Type& type) const {
  if (std::ranges::find(convertible, type.former()) == convertible.end()) return false;
  return deep(
      [&] { return std::ranges::all_of(type.arguments(), [&](const Type& part) { return converts(part); }); });
}

Type Row::payload_type(const Nat& number) const {
  if (!names.empty()) return names[number.low_word()];
  return Type(op->is_label() ? label_former(number) : position_former(number));
}

bool TypingRule::is_plain() const {
  const auto is_plain_premise = [](const Premise& premise) {
    return premise.generalised.empty() && premise.type_assumptions.empty() && !premise.restriction &&
           premise.type && !premise.is_closed && premise.many.empty() && !premise.sees_only_many &&
           !premise.is_likewise;
  };
  return conditions.empty() && further.empty() && !innermost && std::ranges::all_of(premises, is_plain_premise);
}

std::uint32_t Signature::judgments_under(std::size_t root) const {
  std::uint32_t reached = 1U << root;
  const auto follow = [&](const auto& self, const TypingRule& rule, std::size_t own) -> void {
    for (const auto* premises : {&rule.premises, &rule.further}) {
      for (const TypingRule::Premise& premise : *premises) {
        if (premise.type && (reached >> own & 1U) != 0) reached |= 1U << premise.judgment;
        if (premise.items) self(self, premise.items->rule, own);
      }
    }
  };
  for (std::size_t round = 1; round < judgments.size(); ++round) {
    for (const TypingRule& bridge : bridges) follow(follow, bridge, bridge.judgment);
    for (const Row& own : rows_) {
      for (std::size_t i = 0; i < own.rules(); ++i) follow(follow, own.rule_at(i), own.rule_at(i).judgment);
    }
  }
  return reached;
}

bool Signature::is_declarative() const {
  return subsumption || std::ranges::any_of(bridges, [](const TypingRule& rule) {
           return std::ranges::count(rule.premises, rule.judgment, &TypingRule::Premise::judgment) > 0;
         });
}

void Signature::add(const TypeFormer& former) {
  formers_.push_back(&former);
  for (std::size_t i = 0; i < former.arity(); ++i) has_lists_ = has_lists_ || is_of_lists(former.sort_of(i));
  plain_ = plain_ && !former.binds() && !has_lists_;
}

void Signature::add(const Operator& op, std::optional<Boundary> boundary) {
  add_row({&op, read_rule(*this, op, op.typing()), Probe("typing " + op.full_name()), std::move(boundary)});
}

void Signature::note_names(const Operator& op) {
  const auto note = [&](const std::string& word) {
    if (std::isalpha(static_cast<unsigned char>(word[0])) != 0 &&
        word.find_first_not_of("0123456789", 1) == std::string::npos)
      short_keywords_.emplace_back(word);
  };
  for (const Operator::Piece& piece : op.notation()) {
    if (piece.kind == Operator::Piece::Kind::literal) note(piece.text);
  }
  std::ranges::for_each(op.names(), note);
  shares_binders_ = shares_binders_ || op.spread();
  std::set<std::size_t> bound;
  for (std::size_t i = 0; i < op.arity(); ++i) {
    if (op.list(i) != nullptr) note_names(*op.list(i));
    for (const std::size_t binder : op.scope(i))
      shares_binders_ = !bound.insert(binder).second || shares_binders_;
  }
}

void Signature::add_row(Row added) {
  const Operator& op = *added.op;
  if (row(op) != nullptr) throw std::invalid_argument(fmt::format("{} has {} already", name_, op.full_name()));
  for (const Row& other : rows_) {
    if (other.op->name() == op.name())
      throw std::invalid_argument(
          fmt::format("{} and {} would have one name on the wire", other.op->full_name(), op.full_name()));
  }
  has_lists_ = has_lists_ || op.has_lists();
  plain_ = plain_ && !has_lists_ && added.alternatives.empty() && added.rule.is_plain() &&
           (!added.boundary || added.boundary->inner->is_plain());
  note_names(op);
  for (const Row* inner : added.boundary ? added.boundary->inner->all_rows() : std::vector<const Row*>())
    note_names(*inner->op);
  rows_.push_back(std::move(added));
  positions_.resize(std::max(positions_.size(), op.id() + 1));
  positions_[op.id()] = rows_.size();
}

void Signature::retype(const Operator& op, std::string_view typing) {
  for (Row& own : rows_) {
    if (own.op == &op) {
      own.rule = read_rule(*this, op, typing);
      own.alternatives.clear();
      return;
    }
    if (own.boundary && own.boundary->inner->row(op) != nullptr) {
      return own_inside(*own.op).retype(op, typing);
    }
  }
  throw std::invalid_argument(fmt::format("{} lacks {}", name_, op.full_name()));
}

Signature& Signature::own_inside(const Operator& op) {
  Boundary& boundary = rows_.at(positions_.at(op.id()) - 1).boundary.value();
  const auto inner = std::make_shared<Signature>(*boundary.inner);
  boundary.inner = inner;
  return *inner;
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

bool has_annotations(const Term& term, std::span<const Type> patterns) {
  Vector<Type> assignment;
  const auto make_room = [&](const auto& self, const Type& pattern) -> void {
    if (pattern.is_variable())
      return assignment.resize(std::max<std::size_t>(assignment.size(), pattern.number() + 1));
    for (const Type& argument : pattern.arguments()) self(self, argument);
  };
  for (std::size_t i = 0; i < patterns.size(); ++i) {
    make_room(make_room, patterns[i]);
    if (!match(patterns[i], term.annotation(i), assignment)) return false;
  }
  return true;
}

bool Signature::has_shape(const Shape& shape, const Term& term, bool variables_are_values) const {
  if (shape.op == nullptr)
    return shape.subset == Shape::any || deep([&] { return is_in(shape.subset, term, variables_are_values); });
  if (shape.op->role() == Role::variable) return term.op().role() == Role::variable;
  return term.is(*shape.op) && (!shape.number || *shape.number == term.number()) &&
         has_annotations(term, shape.annotations) &&
         std::ranges::equal(shape.operands, term.operands(), [&](const Shape& part, const Term& operand) {
           return has_shape(part, operand, variables_are_values);
         });
}

bool Signature::is_in(std::size_t subset, const Term& term, bool variables_are_values) const {
  return (variables_are_values && subset == 0 && term.op().role() == Role::variable) ||
         std::ranges::any_of(subsets[subset],
                             [&](const Shape& shape) { return has_shape(shape, term, variables_are_values); });
}

bool Signature::is_sorted(const Term& term, TermSort sort) const {
  const Row* own = row(term.op());
  return own == nullptr ? !is_list(term.op()) : own->is_of(sort) && has_sorted_parts(*own, term);
}

bool Signature::has_sorted_parts(const Row& own, const Term& term) const {
  if (has_lists_ && term.annotation() && !has_well_formed_lists(term.annotation())) return false;
  const auto is_sorted_at = [&](std::size_t i) {
    if (term.op().list(i) == nullptr)
      return inside(term.op()).is_sorted(term[i], own.boundary ? 0 : own.operand_sort(i));
    return is_well_formed_list(term, i) && std::ranges::all_of(items_of(term[i]), [&](const Term& item) {
             return has_sorted_parts(own.items[i], item);
           });
  };
  for (std::size_t i = 0; i + (term.op().item() != nullptr ? 1 : 0) < term.operands().size(); ++i) {
    if (!deep([&] { return is_sorted_at(i); })) return false;
  }
  return true;
}

Term Signature::function(Name parameter, Term body) const {
  const Operator& op = *with_role(Role::function);
  Vector<Name> binders(op.binders());
  binders.back() = parameter;
  return {op, std::span(&body, 1), binders};
}

Term Signature::let(Name name, Term bound, Term body) const {
  if (const Operator* own = with_role(Role::let))
    return Term(*own, {std::move(bound), std::move(body)}, {name});
  return Term(*with_role(Role::application), {function(name, std::move(body)), std::move(bound)});
}

}  // namespace lockstep
