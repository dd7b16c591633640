#include "lockstep/definitions/patterns/instance.hpp"

#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/opsem/patterns/matching.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {

std::size_t Branches::among(std::size_t count) {
  if (position_ == made_.size()) made_.emplace_back(0, count);
  return made_[position_++].first;
}

bool Branches::next() {
  position_ = 0;
  while (!made_.empty() && ++made_.back().first == made_.back().second) made_.pop_back();
  return !made_.empty();
}

bool Instance::admits(std::size_t unknown, const Term& term) const {
  const Unknown& own = unknowns_->terms[unknown];
  if (own.is(Metavariable::Kind::variable)) return term.op().role() == Role::variable;
  return own.subset() == Shape::any || language_->is_in(own.subset(), term);
}

const Term& Instance::atom(std::size_t unknown) {
  if (!terms[unknown]) terms[unknown] = fresh_atom(Name(unknowns_->terms[unknown].name));
  return terms[unknown];
}

bool Instance::assign(std::size_t unknown, const Term& term) {
  if (terms[unknown]) return terms[unknown] == term;
  terms[unknown] = term;
  return std::ranges::none_of(unnamed_, [&](const Term& blank) { return mentions(term, blank); });
}

bool Instance::match(const Pattern& pattern, const Term& term, Branches& branches) {
  if (const auto* form = pattern.as<Pattern::Form>())
    return term.is(*form->op) && match_form(*form, pattern, term, branches);
  if (pattern.as<Pattern::Plugged>() != nullptr) return match_plugged(pattern, term, branches);
  if (pattern.as<Pattern::Substitution>() != nullptr) return match_substitution(pattern, term, branches);
  if (pattern.as<Pattern::TypeSubstitution>() != nullptr) return match(pattern.parts[0], term, branches);
  return admits(pattern.unknown(), term) && assign(pattern.unknown(), term);
}

bool Instance::match_form(const Pattern::Form& form, const Pattern& pattern, const Term& term,
                          Branches& branches) {
  if (form.payload == Unknowns::none ? form.op->carries_number() && form.number != term.number()
                                     : !assign(form.payload, Term::literal(abbreviated, term.number())))
    return false;
  for (std::size_t i = 0; i < form.binders.size(); ++i) {
    const auto& [name, unknown] = form.binders[i];
    if (form.op->binds_type(i) &&
        !lockstep::match(unknowns_->type_named(name), Type::named(term.binders()[i]), types))
      return false;
    if (unknown == Unknowns::none) continue;
    // A second binder with the same metavariable is renamed to the first.
    if (terms[unknown] && mentions(term, terms[unknown])) return false;
    if (!terms[unknown]) terms[unknown] = fresh_atom(term.binders()[i]);
  }
  for (std::size_t i = 0; i < form.types.size(); ++i) {
    if (!lockstep::match(form.types[i], term.annotation(i), types)) return false;
  }
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    if (!(form.op->bound_in(i) == 0 ? match(pattern.parts[i], term[i], branches)
                                    : match_body(pattern, term, i, branches)))
      return false;
  }
  return true;
}

bool Instance::match_body(const Pattern& pattern, const Term& term, std::size_t operand, Branches& branches) {
  const std::size_t outside = unnamed_.size();
  Vector<Term> atoms;
  for (const std::size_t binder : term.op().scope(operand)) {
    const std::size_t unknown = pattern.as<Pattern::Form>()->binders[binder].unknown;
    atoms.push_back(unknown != Unknowns::none ? terms[unknown] : unnamed_.emplace_back(fresh_atom({})));
  }
  const bool fits = match(pattern.parts[operand], unbind(term[operand], atoms), branches);
  unnamed_.resize(outside);
  return fits;
}

bool Instance::match_plugged(const Pattern& pattern, const Term& term, Branches& branches) {
  Vector<std::pair<const Term*, std::size_t>> path;
  const Term* inside = &term;
  for (;;) {
    Vector<std::size_t> holes;
    for (const patterns::Frame& frame : unknowns_->terms[pattern.unknown()].frames) {
      const auto is_value = [&](std::size_t operand) { return language_->is_in(0, (*inside)[operand]); };
      if (inside->is(*frame.op) && &language_->inside(*frame.op) == language_ &&
          std::ranges::all_of(frame.values, is_value))
        holes.push_back(frame.hole);
    }
    const std::size_t chosen = branches.among(1 + holes.size());
    if (chosen == 0) break;
    path.emplace_back(inside, holes[chosen - 1]);
    inside = &(*inside)[holes[chosen - 1]];
  }
  if (!match(pattern.parts[0], *inside, branches)) return false;
  Term context = hole();
  for (; !path.empty(); path.pop_back()) context = path.back().first->with_operand(path.back().second, context);
  return assign(pattern.unknown(), context);
}

// What was substituted may be any part of the term.
bool Instance::match_substitution(const Pattern& pattern, const Term& term, Branches& branches) {
  const Term* part = &term;
  std::uint32_t depth = 0;
  while (const std::size_t chosen = branches.among(1 + part->operands().size())) {
    depth += part->op().bound_in(chosen - 1);
    part = &(*part)[chosen - 1];
  }
  const Term replacement = unbind(*part, std::vector<Term>(depth));
  return replacement && match(pattern.parts[1], replacement, branches) &&
         match(pattern.parts[0], replace(term, replacement, atom(pattern.bound_in(0)[0])), branches);
}

Type Instance::build(const Type& pattern) {
  return filled(pattern, types, [&](std::uint32_t number) {
    return unknowns_->type_sorts[number] == type_variable_sort
               ? Type::named(Name(unknowns_->type_names[number]))
               : first_atom(*language_);
  });
}

// The machine has its own, so that a slip in either shows.
std::optional<Nat> Instance::compute(const patterns::Arithmetic& own) const {
  using enum patterns::Arithmetic::Kind;
  if (own.operands.empty()) return own.kind == constant ? own.constant : terms[own.slot].number();
  const std::optional<Nat> m = compute(own.operands[0]);
  const std::optional<Nat> n = compute(own.operands[1]);
  if (!m || !n || (*n == 0 && (own.kind == quotient || own.kind == remainder))) return {};
  if (own.kind == less || own.kind == at_most) return *m < *n || (own.kind == at_most && *m == *n) ? 1 : 0;
  if (own.kind == equal || own.kind == unequal) return (*m == *n) == (own.kind == equal) ? 1 : 0;
  if (own.kind == quotient || own.kind == remainder) return own.kind == quotient ? *m / *n : *m % *n;
  if (own.kind == product) return *m * *n;
  return own.kind == difference ? *m - *n : *m + *n;
}

Term Instance::build_form(const Pattern::Form& form, const Pattern& pattern) {
  const Operator* variable = form.binders.empty() ? nullptr : language_->with_role(Role::variable);
  Vector<Term> atoms;
  Vector<Name> names;
  for (const auto& [name, unknown] : form.binders) {
    atoms.push_back(unknown == Unknowns::none ? Term() : atom(unknown));
    names.push_back(atoms.back() ? atoms.back().binders()[0] : name);
    if (form.op->binds_type(names.size() - 1)) names.back() = build(unknowns_->type_named(name)).name();
  }
  Vector<Term> operands;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    if (!operands.emplace_back(build(pattern.parts[i]))) return {};
    Vector<Term> bound;
    for (const std::size_t binder : form.op->scope(i)) bound.push_back(atoms[binder]);
    if (!bound.empty())
      operands[i] = abstract(operands[i], bound, variable != nullptr ? *variable : context_hole);
  }
  Vector<Type> annotations;
  for (const Type& type : form.types) annotations.push_back(build(type));
  return {*form.op, operands, names,
          form.payload == Unknowns::none ? form.number : terms[form.payload].number(),
          Term::annotation_of(annotations)};
}

Term Instance::build(const Pattern& pattern) {
  const auto replaced = [](const Term& term, const Term& part, const Term& replacement) {
    return term && replacement ? replace(term, part, replacement) : Term();
  };
  return definitions::match(
      pattern.node, [&](const Pattern::Form& own) { return build_form(own, pattern); },
      [&](const Pattern::Variable& own) { return atom(own.unknown); },
      [&](const Pattern::Any& own) { return terms[own.unknown]; },
      [&](const Pattern::Plugged& own) {
        return replaced(terms[own.unknown], hole(), build(pattern.parts[0]));
      },
      [&](const Pattern::Substitution& own) {
        const Term body = build(pattern.parts[0]);
        const Term replacement = build(pattern.parts[1]);
        return replaced(body, atom(own.unknown), replacement);
      },
      [&](const Pattern::TypeSubstitution& own) {
        const Term body = build(pattern.parts[0]);
        return body ? patterns::with_type(body, build(unknowns_->type_named(own.variable)).name(),
                                          build(own.type))
                    : body;
      },
      [&](const Pattern::Computed& own) {
        const std::optional<Nat> number = compute(own.sum);
        return number ? Term::literal(*own.op, *number) : Term();
      },
      [&](const Pattern::Call& /*call*/) { return Term(); },
      [&](const Pattern::Hole& /*hole*/) { return hole(); });
}

}  // namespace lockstep::definitions
