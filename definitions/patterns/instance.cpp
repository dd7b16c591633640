#include "lockstep/definitions/patterns/instance.hpp"

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/generators/shrinking/annotations.hpp"
#include "lockstep/opsem/patterns/matching.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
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

std::shared_ptr<const Opened> Evaluator::opened(const Term& form) {
  constexpr std::size_t kept = 61;
  opened_.resize(kept);
  auto& known = opened_[std::bit_cast<std::uintptr_t>(form.identity()) / 8 % kept];
  if (known == nullptr || known->form.identity() != form.identity())
    known = spend(form.size()) ? std::make_shared<Opened>(form) : nullptr;
  return known;
}

bool Instance::is_in(std::size_t subset, const Term& term) const {
  return evaluator_ != nullptr ? language_->is_strictly_in(subset, term) : language_->is_in(subset, term);
}

bool Instance::is_context(const Unknown& context, const Term& term) const {
  return term.is(hole().op()) || std::ranges::any_of(context.frames, [&](const patterns::Frame& frame) {
           const auto is_value = [&](std::size_t operand) { return is_in(0, term[operand]); };
           const auto has_hole = [](const Term& operand) { return mentions(operand, hole()); };
           return term.is(*frame.op) && std::ranges::all_of(frame.values, is_value) &&
                  std::ranges::count_if(term.operands(), has_hole) == 1 &&
                  deep([&] { return is_context(context, term[frame.hole]); });
         });
}

Term Instance::number(std::size_t unknown) {
  const std::shared_ptr<const Pattern>& computed = unknowns_->terms[unknown].computed;
  if (computed == nullptr) return terms[unknown];
  const Term made = build(*computed);
  return made && (made.op().payload() == Payload::natural || made.op().payload() >= Payload::integer) &&
                 made.operands().empty() && !is_atom(made)
             ? made
             : Term();
}

bool Instance::admits(std::size_t unknown, const Term& term) const {
  const Unknown& own = unknowns_->terms[unknown];
  if (own.is(Metavariable::Kind::variable)) return term.op().role() == Role::variable;
  if (own.is(Metavariable::Kind::context) && evaluator_ != nullptr) return is_context(own, term);
  if (own.sorts == sorts::any) return own.subset() == Shape::any || is_in(own.subset(), term);
  const Row* row = language_->row(term.op());
  if (row == nullptr && is_atom(term) && language_->with_role(Role::variable) != nullptr)
    row = language_->row(*language_->with_role(Role::variable));
  return row != nullptr ? (row->sorts & own.sorts) != 0 : !term.is(type_operator());
}

const Term& Instance::atom(std::size_t unknown) {
  if (!terms[unknown]) set(unknown, fresh_atom(Name(unknowns_->terms[unknown].name)));
  return terms[unknown];
}

bool Instance::assign(std::size_t unknown, const Term& term) {
  if (terms[unknown])
    return evaluator_ != nullptr ? are_equal(evaluator_->dialect, terms[unknown], term)
                                 : terms[unknown] == term;
  set(unknown, term);
  return std::ranges::none_of(unnamed_, [&](const Term& blank) { return mentions(term, blank); });
}

bool Instance::match(const Pattern& pattern, const Term& term, Branches& branches) {
  if (const auto* form = pattern.as<Pattern::Form>()) {
    if (form->op->item() != nullptr) return match_list(pattern, term, {}, branches);
    if (term.is(*form->op)) return match_form(*form, pattern, term, branches);
    return evaluator_ != nullptr && is_default_map(evaluator_->dialect, form->op) &&
           are_equal(evaluator_->dialect, Term(*form->op), term);
  }

  if (const auto* any = pattern.as<Pattern::Any>())
    return (any->takes_all || admits(any->unknown, term)) && assign(any->unknown, term);
  if (evaluator_ != nullptr && pattern.is_computed()) {
    const Term built = build(pattern);
    return built && are_equal(evaluator_->dialect, built, term);
  }
  if (pattern.as<Pattern::Plugged>() != nullptr) return match_plugged(pattern, term, branches);
  if (pattern.as<Pattern::Substitution>() != nullptr) return match_substitution(pattern, term, branches);
  if (pattern.as<Pattern::TypeSubstitution>() != nullptr) return match(pattern.parts[0], term, branches);
  return admits(pattern.unknown(), term) && assign(pattern.unknown(), term);
}

bool Instance::match_form(const Pattern::Form& form, const Pattern& pattern, const Term& term,
                          Branches& branches) {
  if (form.payload != Unknowns::none && unknowns_->terms[form.payload].computed != nullptr) {
    if (const Term wanted = number(form.payload); !wanted || wanted.number() != term.number()) return false;
  } else if (form.payload != Unknowns::none && !terms[form.payload]) {
    set(form.payload, term.operands().empty() ? term : Term::literal(abbreviated, term.number()));
  } else if (form.op->carries_number() &&
             (form.payload == Unknowns::none ? form.number : terms[form.payload].number()) != term.number()) {
    return false;
  }
  const bool binds = !form.binders.empty() || form.op->spread();
  if (binds && !match_binders(form, term)) return false;
  for (std::size_t i = 0; i < form.types.size(); ++i) {
    if (!lockstep::match(form.types[i], term.annotation(i), types)) return false;
  }
  if (is_as_written_ && binds) return match_as_written(form, pattern, term, branches);
  if (binds || form.op->item() != nullptr)
    return match_operands(pattern, term, form.op->spread() ? spread_atoms(pattern, term) : Vector<Term>(),
                          branches);
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    // Most operands are a metavariable that is new.
    const auto* any = pattern.parts[i].as<Pattern::Any>();
    if (any != nullptr && any->takes_all && !terms[any->unknown] && unnamed_.empty()) {
      set(any->unknown, term[i]);
    } else if (!match(pattern.parts[i], term[i], branches)) {
      return false;
    }
  }
  return true;
}

bool Instance::match_operands(const Pattern& pattern, const Term& term, std::span<const Term> spread,
                              Branches& branches) {
  const Operator& op = term.op();
  const std::size_t outside = unnamed_.size();
  bool fits = true;
  for (std::size_t i = 0; fits && i + (op.item() != nullptr ? 1 : 0) < op.arity(); ++i) {
    const Term body = op.bound_in(i) == 0 ? term[i] : body_of(*pattern.as<Pattern::Form>(), term, i, spread);
    fits = op.spread() == i ? match_list(pattern.parts[i], body, spread, branches)
                            : match(pattern.parts[i], body, branches);
  }
  if (op.item() == nullptr) unnamed_.resize(outside);
  return fits;
}

bool Instance::match_binders(const Pattern::Form& form, const Term& term) {
  if (!is_as_written_ && !may_walk(term)) return false;
  for (std::size_t i = 0; i < form.op->first_spread(); ++i) {
    const auto& [name, unknown] = form.binders[i];
    if (form.op->item() != nullptr && form.op->item()->spread == i) continue;
    if (form.op->binds_type(i) &&
        !lockstep::match(unknowns_->type_named(name), Type::named(term.binders()[i]), types))
      return false;
    if (unknown == Unknowns::none || is_as_written_) continue;
    // A second binder with the same metavariable is renamed to the first.
    if (terms[unknown] && mentions(term, terms[unknown])) return false;
    if (!terms[unknown]) set(unknown, fresh_atom(term.binders()[i]));
  }
  return true;
}

bool Instance::match_as_written(const Pattern::Form& form, const Pattern& pattern, const Term& term,
                                Branches& branches) {
  const std::shared_ptr<const Opened> opened = opened_ = evaluator_->opened(term);
  for (std::size_t i = 0; opened != nullptr && i < form.op->first_spread(); ++i) {
    if (form.op->item() != nullptr && form.op->item()->spread == i) continue;
    const auto uses_it = [&](const Term& operand) { return mentions(operand, opened->atoms[i]); };
    if (form.binders[i].unknown != Unknowns::none ? !assign(form.binders[i].unknown, opened->atoms[i])
                                                  : std::ranges::any_of(opened->operands, uses_it))
      return false;
  }
  for (std::size_t i = 0; opened != nullptr && i + (form.op->item() != nullptr ? 1 : 0) < pattern.parts.size();
       ++i) {
    const std::span<const Term> spread = std::span(opened->atoms).subspan(form.op->first_spread());
    if (!(form.op->spread() == i ? match_list(pattern.parts[i], opened->operands[i], spread, branches)
                                 : match(pattern.parts[i], opened->operands[i], branches)))
      return false;
  }
  return opened != nullptr;
}

Term Instance::body_of(const Pattern::Form& form, const Term& term, std::size_t operand,
                       std::span<const Term> spread) {
  Vector<Term> atoms;
  for (const std::size_t binder : term.op().scope(operand)) {
    if (binder >= term.op().first_spread()) {
      atoms.push_back(spread[binder - term.op().first_spread()]);
      continue;
    }
    const std::size_t unknown = form.binders[binder].unknown;
    atoms.push_back(unknown != Unknowns::none ? terms[unknown] : unnamed_.emplace_back(fresh_atom({})));
  }
  return unbind(term[operand], atoms);
}

bool Instance::match_plugged(const Pattern& pattern, const Term& term, Branches& branches) {
  Vector<std::pair<const Term*, std::size_t>> path;
  const Term* inside = &term;
  for (;;) {
    Vector<std::size_t> holes;
    for (const patterns::Frame& frame : unknowns_->terms[pattern.unknown()].frames) {
      const auto is_value = [&](std::size_t operand) { return is_in(0, (*inside)[operand]); };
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

namespace {

// The machine has its own, so that a slip in either shows.
std::optional<Nat> on_naturals(patterns::Arithmetic::Kind kind, const Nat& m, const Nat& n) {
  using enum patterns::Arithmetic::Kind;
  if (n == 0 && (kind == quotient || kind == remainder)) return {};
  if (kind == less || kind == at_most) return m < n || (kind == at_most && m == n) ? 1 : 0;
  if (kind == equal || kind == unequal) return (m == n) == (kind == equal) ? 1 : 0;
  if (kind == quotient || kind == remainder) return kind == quotient ? m / n : m % n;
  if (kind == product) return m * n;
  return kind == difference ? m - n : m + n;
}

/// The operand, with the atoms of the binders that scope over it made into its variables.
Term closed_over(const Term& operand, std::span<const std::size_t> scope, std::span<const Term> atoms,
                 const Signature& language) {
  const Operator* variable = language.with_role(Role::variable);
  Vector<Term> bound;
  for (const std::size_t binder : scope) bound.push_back(atoms[binder]);
  return abstract(operand, bound, variable != nullptr ? *variable : context_hole);
}

}  // namespace

std::optional<Nat> Instance::compute(const patterns::Arithmetic& own) {
  using enum patterns::Arithmetic::Kind;
  if (own.kind == constant) return own.constant;
  if (own.kind == slot) {
    const Term known = number(own.slot);
    if (!known) return {};
    // What a function gives is of no domain until it is known.
    if (unknowns_->terms[own.slot].computed == nullptr || known.op().payload() == own.domain)
      return known.number();
    return own.domain == Payload::integer && known.op().payload() == Payload::natural
               ? std::optional(Int(known.number()).code())
               : std::nullopt;
  }
  if (own.cursor != Unknowns::none) return compute_each(own);
  const std::optional<Nat> m = compute(own.operands[0]);
  const std::optional<Nat> n = own.operands.size() > 1 ? compute(own.operands[1]) : m;
  if (m && n && (own.domain != Payload::natural || own.kind == integer)) return own.on_codes(*m, *n);
  return m && n ? on_naturals(own.kind, *m, *n) : std::nullopt;
}

// Most forms have only a few operands, and need no allocation but their own.
Term Instance::build_plain(const Pattern::Form& form, const Pattern& pattern) {
  Operands operands;
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    const auto* any = pattern.parts[i].as<Pattern::Any>();
    operands[i] = any != nullptr ? terms[any->unknown] : build(pattern.parts[i]);
    if (!operands[i]) return {};
  }
  return {*form.op, operands, {}, form.number};
}

void Instance::add_binders(const Pattern::Form& form, Vector<Term>& atoms, Vector<Name>& names) {
  for (const auto& [name, unknown] : std::span(form.binders).first(form.op->first_spread())) {
    atoms.push_back(unknown == Unknowns::none ? Term() : atom(unknown));
    names.push_back(atoms.back() ? atoms.back().binders()[0] : name);
    if (form.op->binds_type(names.size() - 1)) names.back() = build(unknowns_->type_named(name)).name();
  }
}

Term Instance::build_form(const Pattern::Form& form, const Pattern& pattern) {
  Term payload = form.payload == Unknowns::none ? Term() : number(form.payload);
  const bool is_leaf = pattern.parts.empty() && form.types.empty();
  if (payload ? is_leaf && payload.is(*form.op) : form.payload != Unknowns::none) return payload;
  if (!payload && form.binders.empty() && form.types.empty() &&
      pattern.parts.size() <= Operator::most_operands && !form.op->has_lists() && form.op->item() == nullptr)
    return build_plain(form, pattern);
  Vector<Term> atoms;
  Vector<Name> names;
  add_binders(form, atoms, names);
  Vector<Term> operands;
  operands.reserve(pattern.parts.size());
  for (const Pattern& part : pattern.parts) {
    if (form.op->item() != nullptr && &part == &pattern.parts.back()) break;
    if (!operands.emplace_back(form.op->spread() == operands.size() ? build_list(part, atoms) : build(part)))
      return {};
  }
  if (operands.size() < pattern.parts.size())
    operands.push_back(list_of({}));  // an item is built without the rest
  const Operator& op = form.op->at_length(atoms.size() - names.size());
  for (const Term& spread : std::span(atoms).subspan(names.size()))
    names.push_back(spread ? spread.binders()[0] : Name());
  if (opened_ != nullptr && opened_->form.is(*form.op) && form.types.empty() && !form.op->carries_number() &&
      std::ranges::equal(atoms, opened_->atoms, {}, &Term::identity, &Term::identity) &&
      std::ranges::equal(operands, opened_->operands, {}, &Term::identity, &Term::identity))
    return opened_->form;
  for (std::size_t i = 0; i < operands.size() && !atoms.empty(); ++i) {
    if (!op.scope(i).empty() && !may_walk(operands[i])) return {};
    operands[i] = closed_over(operands[i], op.scope(i), atoms, *language_);
  }
  Vector<Type> annotations;
  for (const Type& type : form.types) annotations.push_back(build(type));
  return {op, operands, names, payload ? payload.number() : form.number, Term::annotation_of(annotations)};
}

// A call, or what is done with a map.
Term Instance::build_computed(const Pattern& pattern) {
  Vector<Term> parts;
  parts.reserve(pattern.parts.size());
  for (const Pattern& part : pattern.parts) {
    if (!parts.emplace_back(build(part))) return {};
  }
  if (const auto* update = pattern.as<Pattern::Update>())
    return with_entry(*update->map, parts[0], parts[1], parts[2]);
  if (const auto* call = pattern.as<Pattern::Call>())
    return evaluator_ != nullptr ? evaluator_->call(*call, parts) : Term();
  const Term entry = entry_of(parts[0], parts[1]);
  return entry ? entry : pattern.as<Pattern::Lookup>()->map->fallback;
}

Term Instance::build(const Pattern& pattern) {
  if (const auto* any = pattern.as<Pattern::Any>()) return terms[any->unknown];

  const auto replaced = [&](const Term& term, const Term& part, const Term& replacement) {
    return term && replacement && may_walk(term) ? replace(term, part, replacement) : Term();
  };
  return definitions::match(
      pattern.node,
      [&](const Pattern::Form& own) {
        Vector<Term> spread;
        return own.op->item() != nullptr ? build_list(pattern, spread) : build_form(own, pattern);
      },
      [&](const Pattern::Variable& own) { return atom(own.unknown); },

      [&](const Pattern::Plugged& own) {
        return replaced(terms[own.unknown], hole(), build(pattern.parts[0]));
      },
      [&](const Pattern::Substitution& own) {
        if (own.cursor != Unknowns::none) return build_substitutions(pattern);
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
      [&](const Pattern::Hole& /*hole*/) { return hole(); },
      [&](const auto& /*other*/) { return build_computed(pattern); });
}

}  // namespace lockstep::definitions
