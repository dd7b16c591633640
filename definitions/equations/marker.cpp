#include "lockstep/definitions/equations/marker.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/support/deep.hpp"

namespace lockstep::definitions::equations {

/// Derives a marker's rule. It unifies patterns and leaves side conditions as they are, where `Unifier` would
/// make atoms of the variables that a rule must keep.
class Composer {
 public:
  Composer(const Signature& language, Marker& marker, Random& random)
      : language_(language),
        marker_(marker),
        equation_(marker.equation_),
        rule_(marker.row_.rule),
        random_(random) {
    while (solved_.size() < TypingRule::first_free) fresh(0);
    for (const Sort sort : equation_.unknowns.type_sorts) own_types_.push_back(fresh(sort));
  }

  bool compose(bool both) {
    rule_.conclusion = judgment(equation_.sides[equation_.sought]);
    if (both) unify(rule_.conclusion, judgment(equation_.sides[1 - equation_.sought]));
    if (!fits_ || std::max(parts_.scopes.size(), marker_.binders_.size()) > Operator::most_parts) return false;
    finish();
    return true;
  }

 private:
  using Assignment = std::vector<Type>;
  struct Assumed {
    Pattern::Binder binder;
    Type type;
    bool generalised = false;
  };

  Type fresh(Sort sort) {
    solved_.emplace_back();
    rule_.sorts.push_back(sort);
    return Type::variable(static_cast<std::uint32_t>(solved_.size() - 1));
  }

  Type head(Type type) const {
    while (type.is_variable() && solved_[type.number()]) type = solved_[type.number()];
    return type;
  }
  Type resolved(const Type& type) const {
    return head(type).map([&](const Type& part) { return deep([&] { return resolved(part); }); });
  }
  bool occurs(const Type& variable, const Type& type) {
    const Type own = head(type);
    return --effort_ < 0 || own == variable ||
           std::ranges::any_of(
               own.arguments(), [&](const Type& part) { return deep([&] { return occurs(variable, part); }); });
  }

  void unify(const Type& one, const Type& other) {
    if (!fits_) return;
    Type a = head(one);
    Type b = head(other);
    if (a == b) return;
    // The older variable stays, and so does `answer`. One for a type variable stays before any.
    const auto rank = [&](const Type& type) {
      return std::pair(rule_.sorts[type.number()] != type_variable_sort, type.number());
    };
    if (b.is_variable() && (!a.is_variable() || rank(a) < rank(b))) std::swap(a, b);
    if (a.is_variable()) {
      fits_ = !occurs(a, b);
      if (fits_) solved_[a.number()] = b;
      return;
    }
    fits_ = a.former() == b.former() && a.arity() == b.arity();
    for (std::size_t i = 0; i < a.arity() && fits_; ++i) deep([&] { unify(a[i], b[i]); });
  }

  Type instance(const TypingRule& rule, const Type& pattern, Assignment& assignment) {
    assignment.resize(rule.variables);
    assignment[TypingRule::answer] = Type::variable(TypingRule::answer);
    return filled(pattern, assignment, [&](std::uint32_t number) {
      return fresh(number < rule.sorts.size() ? rule.sorts[number] : 0);
    });
  }
  Type own_type(const Type& pattern) { return filled(pattern, own_types_, Type::variable); }

  Type any_judgment() {
    if (language_.judgment == nullptr) return fresh(0);
    std::vector<Type> parts;
    parts.reserve(language_.judgment->arity());
    for (std::size_t i = 0; i < language_.judgment->arity(); ++i)
      parts.push_back(fresh(language_.judgment->sort_of(i)));
    return {*language_.judgment, parts};
  }
  Type type_in(const Type& whole) const {
    return language_.judgment != nullptr && fits_ ? head(whole)[0] : whole;
  }

  void require(const TypingRule& rule, Condition condition, Assignment& assignment) {
    for (Type& argument : condition.arguments) argument = instance(rule, argument, assignment);
    rule_.steps.push_back({TypingRule::Step::Kind::condition, rule_.conditions.size()});
    rule_.conditions.push_back(std::move(condition));
  }

  Type refuse() {
    fits_ = false;
    return any_judgment();
  }

  const Assumed& assumed(std::size_t variable) const {
    return *std::ranges::find_if(scope_.rbegin(), scope_.rend(),
                                 [&](const Assumed& each) { return each.binder.unknown == variable; });
  }

  Type judgment(const Pattern& side) {
    return match(
        side.node, [&](const Pattern::Form& own) { return deep([&] { return form(own, side); }); },
        [&](const Pattern::Computed& own) { return form({own.op}, side); },
        [&](const Pattern::Variable& own) {
          return equation_.unknowns.terms[own.unknown].is_binder ? variable(assumed(own.unknown).type)
                                                                 : unknown(own.unknown);
        },
        [&](const Pattern::Any& own) { return unknown(own.unknown); },
        [&](const Pattern::TypeSubstitution& /*own*/) {
          judgment(side.parts[0]);
          return any_judgment();
        },
        [&](const Pattern::Substitution& own) {
          const Type replacement = type_in(judgment(side.parts[1]));
          scope_.push_back({{{}, own.unknown}, replacement});
          Type body = judgment(side.parts[0]);
          scope_.pop_back();
          return body;
        },
        [&](const auto& /*context*/) { return refuse(); });
  }

  Type variable(const Type& type) {
    const Operator* op = language_.with_role(Role::variable);
    if (op == nullptr) return refuse();
    const TypingRule& rule = language_.row(*op)->rule;
    Assignment assignment;
    unify(type, instance(rule, rule.in_scope, assignment));
    for (const Condition& condition : rule.conditions) require(rule, condition, assignment);
    return instance(rule, rule.conclusion, assignment);
  }

  Type unknown(std::size_t index) {
    const Unknown& own = equation_.unknowns.terms[index];
    const std::vector<std::size_t>& scope = equation_.scopes[index];
    const bool is_value = own.subset() == 0 || own.is(Metavariable::Kind::variable);
    const auto operand =
        static_cast<std::size_t>(std::ranges::find(marker_.operands_, index) - marker_.operands_.begin());
    if (operand == marker_.operands_.size()) add_operand(index, is_value ? 0 : own.subset());
    for (std::size_t i = 0; i < scope.size(); ++i)
      unify(rule_.premises[operand].assumptions[i], assumed(scope[i]).type);
    // A value has no effect, so each occurrence may have other indices, as a variable may.
    const Type whole = rule_.premises[operand].type;
    return is_value && language_.judgment != nullptr ? variable(whole[0]) : whole;
  }

  void add_operand(std::size_t index, std::size_t subset) {
    TypingRule::Premise premise{{}, any_judgment()};
    const auto binder = [&](Name name) {
      marker_.binders_.push_back(name);
      return marker_.binders_.size() - 1;
    };
    parts_.scopes.emplace_back();
    parts_.type_scopes.emplace_back();
    for (const std::size_t name : equation_.scopes[index]) {
      premise.assumptions.push_back(assumed(name).type);
      premise.generalised.push_back(assumed(name).generalised);
      parts_.scopes.back().push_back(binder({}));
    }
    if (std::ranges::count(premise.generalised, true) == 0) premise.generalised.clear();
    for (const Assumed& bounded : type_scope_) {
      premise.type_assumptions.push_back(
          {own_type(equation_.unknowns.type_named(bounded.binder.name)).number(), bounded.type});
      parts_.type_scopes.back().push_back(binder(bounded.binder.name));
    }
    if (subset != Shape::any) premise.restriction = {subset};
    rule_.steps.push_back({TypingRule::Step::Kind::premise, rule_.premises.size()});
    rule_.premises.push_back(std::move(premise));
    marker_.operands_.push_back(index);
  }

  bool is_in(std::size_t subset, const Pattern& side) const {
    if (side.as<Pattern::Any>() != nullptr) return equation_.unknowns.terms[side.unknown()].subset() == subset;
    if (side.as<Pattern::Variable>() != nullptr) return subset == 0;
    const Operator* op = side.as<Pattern::Computed>() != nullptr ? side.as<Pattern::Computed>()->op : side.op();
    return op != nullptr && std::ranges::count(language_.subsets[subset], op, &Shape::op) > 0;
  }

  const TypingRule& rule_for(const Row& row, const Pattern& side) {
    std::vector<const TypingRule*> rules;
    for (std::size_t i = 0; i < row.rules(); ++i) {
      const auto admits = [&](const TypingRule::Premise& premise, const Pattern& part) {
        return !premise.restriction || is_in(premise.restriction->subset, part) == premise.restriction->holds;
      };
      if (std::ranges::equal(row.rule_at(i).premises, side.parts, admits)) rules.push_back(&row.rule_at(i));
    }
    return rules.empty() ? row.rule : *random_.pick(rules);
  }

  Type form(const Pattern::Form& own, const Pattern& side) {
    const Row* row = language_.row(*own.op);
    if (row == nullptr || row->boundary || !row->rule.conclusion) return refuse();
    const TypingRule& rule = rule_for(*row, side);
    Assignment assignment;
    for (std::size_t i = 0; i < rule.annotations.size(); ++i)
      unify(own_type(own.types[i]), instance(rule, rule.annotations[i], assignment));
    if (rule.payload) unify(row->names[own.number.low_word()], instance(rule, rule.payload, assignment));
    for (const TypingRule::Step& step : rule.steps) {
      if (step.kind == TypingRule::Step::Kind::condition)
        require(rule, rule.conditions[step.index], assignment);
      if (step.kind == TypingRule::Step::Kind::premise) operand(side, rule, step.index, assignment);
    }
    for (std::size_t i = 0; i < side.parts.size(); ++i) {
      if (!rule.premises[i].type) judgment(side.parts[i]);
    }
    return instance(rule, rule.conclusion, assignment);
  }

  void operand(const Pattern& side, const TypingRule& rule, std::size_t index, Assignment& assignment) {
    const TypingRule::Premise& premise = rule.premises[index];
    for (std::size_t i = 0; i < premise.type_assumptions.size(); ++i) {
      const auto& [number, bound] = premise.type_assumptions[i];
      const Name name = side.as<Pattern::Form>()->binders[side.op()->type_scope(index)[i]].name;
      unify(own_type(equation_.unknowns.type_named(name)), instance(rule, Type::variable(number), assignment));
      type_scope_.push_back({{name}, bound ? instance(rule, bound, assignment) : Type()});
    }
    for (std::size_t i = 0; i < premise.assumptions.size(); ++i) {
      scope_.push_back({{{}, side.bound_in(index)[i]},
                        instance(rule, premise.assumptions[i], assignment),
                        !premise.generalised.empty() && premise.generalised[i]});
    }
    const Type found = judgment(side.parts[index]);
    unify(found, instance(rule, premise.type, assignment));
    scope_.resize(scope_.size() - premise.assumptions.size());
    type_scope_.resize(type_scope_.size() - premise.type_assumptions.size());
  }

  void finish() {
    using Piece = Operator::Piece;
    const auto resolve = [&](Type& type) { type = type ? resolved(type) : type; };
    parts_.notation.push_back({Piece::Kind::literal, "marker", 0, false});
    for (TypingRule::Premise& premise : rule_.premises) {
      resolve(premise.type);
      std::ranges::for_each(premise.assumptions, resolve);
      for (auto& [number, bound] : premise.type_assumptions) {
        if (const Type own = head(Type::variable(number)); own.is_variable()) number = own.number();
        resolve(bound);
      }
      parts_.notation.push_back({Piece::Kind::operand, "_", parts_.notation.size() - 1, true});
    }
    for (std::uint32_t number = 0; number < own_types_.size(); ++number) {
      if (equation_.unknowns.type_sorts[number] == type_variable_sort) continue;
      parts_.notation.push_back({Piece::Kind::payload, "<type>", rule_.annotations.size(), true});
      rule_.annotations.push_back(resolved(own_types_[number]));
      marker_.annotations_.push_back(number);
    }
    for (Condition& condition : rule_.conditions) std::ranges::for_each(condition.arguments, resolve);
    resolve(rule_.conclusion);
    rule_.variables = solved_.size();
    parts_.full_name = fmt::format("equation/marker {:x}", random_.word());
    parts_.hidden_binders = marker_.binders_.size();
    marker_.op_ = std::make_shared<Operator>(parts_);
    marker_.row_.op = marker_.op_.get();
  }

  const Signature& language_;
  Marker& marker_;
  const Equation& equation_;
  TypingRule& rule_;
  Random& random_;
  Operator::Parts parts_{};
  Assignment solved_;     // by the rule's variable
  Assignment own_types_;  // by the equation's
  std::vector<Assumed> scope_;
  std::vector<Assumed> type_scope_;  // with their bounds
  bool fits_ = true;
  int effort_ = 100'000;  // types may grow exponentially
};

std::optional<Marker> Marker::of(const Signature& language, Equation equation, bool both, Random& random) {
  Marker marker(std::move(equation));
  return Composer(language, marker, random).compose(both) ? std::optional(std::move(marker)) : std::nullopt;
}

Term Marker::expanded(const Term& node, Random& random) const {
  Instance instance(*equation_.signature, equation_.unknowns);
  for (std::size_t i = 0; i < instance.terms.size(); ++i) {
    if (equation_.unknowns.terms[i].op != nullptr)
      instance.terms[i] = Term::literal(abbreviated, random.natural(5));
  }
  for (std::size_t i = 0; i < operands_.size(); ++i) equation_.assign(instance, operands_[i], node[i]);
  for (std::size_t i = 0; i < annotations_.size(); ++i) instance.types[annotations_[i]] = node.annotation(i);
  for (std::size_t i = 0; i < binders_.size(); ++i) {
    if (op_->binds_type(i))
      instance.types[equation_.unknowns.type_named(binders_[i]).number()] = Type::named(node.binders()[i]);
  }
  return instance.build(equation_.sides[equation_.sought]);
}

}  // namespace lockstep::definitions::equations
