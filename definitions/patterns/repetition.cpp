// Matching and building the lists of a pattern, with their dots and indices.
#include <numeric>

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/literals.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

/// A family is a chain of these. It has `end_of_list` for an item that is not known.
const Operator& link_of_family() {
  static const auto* const op = new Operator("pattern/family", "_, _", Level::binding, "", Role::run_time);
  return *op;
}

Term number_term(const Nat& number) { return Term::literal(abbreviated, number); }

bool is_item(const Pattern& pattern) { return pattern.op() != &end_of_list; }

/// The item that follows the one with dots; after all three, in `v1, ..., K, ..., en`.
const Pattern& after_dots(const Pattern& first) {
  const Pattern& next = first.parts.back();
  return first.as<Pattern::Form>()->pick == Unknowns::none ? next : next.parts.back().parts.back();
}

/// Which of the three stands for the item at that index, if the second is at `pick`.
const Pattern& item_at(const Pattern& first, std::size_t index, std::size_t pick) {
  const Pattern* own = &first;
  if (index >= pick) own = &own->parts.back();
  if (index > pick) own = &own->parts.back();
  return *own;
}

}  // namespace

Vector<Term> Loop::items_in(const Term& family) {
  Vector<Term> items;
  for (const Term* rest = &family; !rest->is(end_of_list); rest = &(*rest)[1])
    items.push_back((*rest)[0].is(end_of_list) ? Term() : (*rest)[0]);
  return items;
}

Term Loop::family_of(std::span<const Term> items) {
  const Term end = list_of({});
  Term family = end;
  for (std::size_t i = items.size(); i-- > 0;)
    family = Term(link_of_family(), {items[i] ? items[i] : end, family});
  return family;
}

Loop::Loop(const Instance& instance, std::size_t cursor)
    : cursor_(&instance.unknowns().cursors[cursor]), has_grown_(cursor_->terms.size() + cursor_->types.size()) {
  const auto note = [&](std::size_t length) {
    is_consistent_ = is_consistent_ && length_.value_or(length) == length;
    length_ = length;
  };
  if (const Term& known = instance.terms[cursor_->length]) note(known.number().low_word());
  for (const Cursor::Member& member : cursor_->terms) {
    const Term& family = instance.terms[member.family];
    terms_.push_back(family ? items_in(family) : Vector<Term>());
    if (family) note(terms_.back().size());
  }
  for (const Cursor::Member& member : cursor_->types) {
    const Type& family = instance.types[member.family];
    types_.push_back(family ? elements_of(family) : Vector<Type>());
    for (Type& element : types_.back()) element = element.is(types::no_cells) ? Type() : element;
    if (family) note(types_.back().size());
  }
}

bool Loop::begin(Instance& instance, std::size_t length) {
  if (!is_consistent_ || length_.value_or(length) != length) return false;
  length_ = length;
  for (Vector<Term>& items : terms_) items.resize(length);
  for (Vector<Type>& items : types_) items.resize(length);
  return instance.assign(cursor_->length, number_term(length));
}

bool Loop::enter(Instance& instance, std::size_t index) const {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    const Term& item = terms_[i][place(cursor_->terms[i], index)];
    const Term& known = instance.terms[cursor_->terms[i].own];
    // A label or a number is the same whichever form carries it.
    const bool is_number = instance.unknowns().terms[cursor_->terms[i].own].op != nullptr;
    if (item && known && is_number ? known.number() != item.number()
                                   : item && !instance.assign(cursor_->terms[i].own, item))
      return false;
  }
  for (std::size_t i = 0; i < types_.size(); ++i) {
    const Type& item = types_[i][index];
    if (item && !match(Type::variable(static_cast<std::uint32_t>(cursor_->types[i].own)), item, instance.types))
      return false;
  }
  if (cursor_->kind == Cursor::Kind::each) instance.terms[cursor_->position] = number_term(index + 1);
  return true;
}

void Loop::leave(Instance& instance, std::size_t index, bool keeps) {
  const auto take = [&](auto& item, auto& member, std::size_t which) {
    if (!item && member) has_grown_[which] = 1;
    if (!item) item = member;
    if (!keeps) member = {};
  };
  for (std::size_t i = 0; i < terms_.size(); ++i)
    take(terms_[i][place(cursor_->terms[i], index)], instance.terms[cursor_->terms[i].own], i);
  for (std::size_t i = 0; i < types_.size(); ++i)
    take(types_[i][index], instance.types[cursor_->types[i].own], terms_.size() + i);
  if (!keeps) instance.terms[cursor_->position] = {};
}

void Loop::finish(Instance& instance) const {
  for (std::size_t i = 0; i < terms_.size(); ++i) {
    if (has_grown_[i] != 0 || length_ == 0) instance.set(cursor_->terms[i].family, family_of(terms_[i]));
  }
  for (std::size_t i = 0; i < types_.size(); ++i) {
    if (has_grown_[terms_.size() + i] == 0 && length_ != 0) continue;
    Vector<Type> elements = types_[i];
    for (Type& element : elements) element = element ? element : Type(types::no_cells);
    instance.types[cursor_->types[i].family] = list_type(elements);
  }
}

// Binders with the metavariables of earlier ones are renamed to those.
Vector<Term> Instance::spread_atoms(const Pattern& pattern, const Term& term) const {
  const std::span<const Name> names = term.binders().subspan(term.op().first_spread());
  if (const Pattern& list = pattern.parts[*term.op().spread()]; list.is_repeated()) {
    const std::size_t member = list.as<Pattern::Form>()->binders[*list.op()->item()->spread].unknown;
    const std::size_t family = unknowns_->family_of(member, false).second;
    Vector<Term> known =
        family != Unknowns::none && terms[family] ? Loop::items_in(terms[family]) : Vector<Term>();
    const auto is_free = [&](const Term& atom) { return atom && !mentions(term, atom); };
    if (known.size() == names.size() && std::ranges::all_of(known, is_free)) return known;
  }
  Vector<Term> atoms;
  for (const Name name : names) atoms.push_back(fresh_atom(name));
  return atoms;
}

bool Instance::match_item(const Pattern& pattern, std::span<const Term> items, std::size_t index,
                          std::span<const Term> spread, Branches& branches) {
  const Pattern::Form& form = *pattern.as<Pattern::Form>();
  if (!spread.empty()) {
    const std::size_t binder = form.binders[*form.op->item()->spread].unknown;
    if (binder == Unknowns::none) unnamed_.push_back(spread[index]);
    if (binder != Unknowns::none && !assign(binder, spread[index])) return false;
  }
  const Term& item = items[index];
  return item.is(*form.op) && match_form(form, pattern, form.binders.empty() ? item : alone(item), branches);
}

// One that is not known yet may be any, and the members that are known rule most out at a glance.
std::size_t Instance::position_of(std::size_t cursor, std::size_t length, Branches& branches) {
  const Cursor& own = unknowns_->cursors[cursor];
  if (own.kind != Cursor::Kind::some) return own.kind == Cursor::Kind::first ? 0 : length - 1;
  if (const Term& known = terms[own.position])
    return known.number() <= length ? known.number().low_word() - 1 : SIZE_MAX;
  Vector<std::size_t> candidates(length);
  std::iota(candidates.begin(), candidates.end(), 0);
  for (const Cursor::Member& member : own.terms) {
    if (!terms[member.own] || !terms[member.family]) continue;
    const Vector<Term> items = Loop::items_in(terms[member.family]);
    std::erase_if(candidates, [&](std::size_t i) {
      return i < items.size() && items[i] && items[i].number() != terms[member.own].number();
    });
  }
  if (candidates.empty()) return SIZE_MAX;
  const std::size_t chosen = candidates[branches.among(candidates.size())];
  set(own.position, number_term(chosen + 1));
  return chosen;
}

bool Instance::match_dots(const Pattern& first, std::span<const Term> items, std::span<const Term> spread,
                          Branches& branches) {
  const Pattern::Form& form = *first.as<Pattern::Form>();
  Loop loop(*this, form.cursor);
  const std::size_t pick =
      form.pick == Unknowns::none ? items.size() : position_of(form.pick, items.size(), branches);
  if (pick == SIZE_MAX || !loop.begin(*this, items.size())) return false;
  for (std::size_t i = 0; i < items.size(); ++i) {
    const bool fits =
        (i == pick || loop.enter(*this, i)) && match_item(item_at(first, i, pick), items, i, spread, branches);
    loop.leave(*this, i);
    if (!fits) return false;
  }
  loop.finish(*this);
  return true;
}

bool Instance::match_list(const Pattern& list, const Term& term, std::span<const Term> spread,
                          Branches& branches) {
  const Vector<Term> items = items_of(term);
  if (evaluator_ != nullptr && !evaluator_->spend(8 * items.size())) return false;
  std::size_t at = 0;
  for (const Pattern* next = &list; is_item(*next);
       next = next->is_repeated() ? &after_dots(*next) : &next->parts.back()) {
    if (!next->is_repeated()) {
      if (at == items.size() || !match_item(*next, items, at, spread, branches)) return false;
      ++at;
      continue;
    }
    // The last dots take all that the items after them leave.
    std::size_t count = items.size() - at;
    bool is_last = true;
    for (const Pattern* later = &after_dots(*next); is_item(*later); later = &later->parts.back()) {
      is_last = is_last && !later->is_repeated();
      if (!later->is_repeated() && count-- == 0) return false;
    }
    if (!is_last) count = branches.among(count + 1);
    if (!match_dots(*next, std::span(items).subspan(at, count),
                    spread.empty() ? spread : spread.subspan(at, count), branches))
      return false;
    at += count;
  }
  return at == items.size();
}

// With a label twice there is no such list, so the rule does not apply.
Term Instance::build_list(const Pattern& list, Vector<Term>& spread) {
  Vector<Term> items;
  const auto add = [&](const Pattern& item) {
    const Pattern::Form& form = *item.as<Pattern::Form>();
    if (const std::optional<std::size_t> binder = form.op->item()->spread)
      spread.push_back(form.binders[*binder].unknown == Unknowns::none ? Term()
                                                                       : atom(form.binders[*binder].unknown));
    return static_cast<bool>(items.emplace_back(build_form(form, item)));
  };
  const auto add_each = [&](const Pattern& first) {
    const Pattern::Form& form = *first.as<Pattern::Form>();
    Loop loop(*this, form.cursor);
    const Term position = form.pick == Unknowns::none ? Term() : terms[unknowns_->cursors[form.pick].position];
    if (!loop.length() || (form.pick != Unknowns::none && !position) || !loop.begin(*this, *loop.length()))
      return false;
    const std::size_t picked = position ? position.number().low_word() - 1 : SIZE_MAX;
    for (std::size_t i = 0; i < *loop.length(); ++i) {
      const bool is_built = loop.enter(*this, i) && add(item_at(first, i, picked));
      loop.leave(*this, i);
      if (!is_built) return false;
    }
    loop.finish(*this);
    return true;
  };
  for (const Pattern* next = &list; is_item(*next);
       next = next->is_repeated() ? &after_dots(*next) : &next->parts.back()) {
    if (!(next->is_repeated() ? add_each(*next) : add(*next))) return {};
  }
  const bool is_paid = evaluator_ == nullptr || evaluator_->spend(8 * items.size());
  const bool is_short = !items.empty() && items.size() < items[0].op().item()->least;
  return is_paid && !is_short && !repeated_label(items) ? list_of(items) : Term();
}

// e[v1 / x1, ..., vn / xn], all at once.
Term Instance::build_substitutions(const Pattern& pattern) {
  const auto& [variable, cursor] = *pattern.as<Pattern::Substitution>();
  const Term body = build(pattern.parts[0]);
  Loop loop(*this, cursor);
  if (!body || !may_walk(body) || !loop.length() || !loop.begin(*this, *loop.length())) return {};
  Vector<Term> atoms;
  Vector<Term> values;
  for (std::size_t i = 0; i < *loop.length(); ++i) {
    values.push_back(loop.enter(*this, i) ? build(pattern.parts[1]) : Term());
    atoms.push_back(atom(variable));
    loop.leave(*this, i);
    if (!values.back()) return {};
  }
  return unbind(abstract(body, atoms, context_hole), values);
}

std::optional<Nat> Instance::compute_each(const patterns::Arithmetic& own) {
  using Kind = patterns::Arithmetic::Kind;
  Loop loop(*this, own.cursor);
  if (!loop.length() || !loop.begin(*this, *loop.length())) return {};
  patterns::Arithmetic step{.kind = own.kind, .operands = {{}, {}}, .domain = own.domain};
  std::optional<Nat> total =
      own.kind == Kind::sum
          ? Nat(0)
          : (own.domain == Payload::natural ? Nat(1) : Int(1).code());  // NOLINT(*-nested-conditional-*)
  for (std::size_t i = 0; total && i < *loop.length(); ++i) {
    const std::optional<Nat> next = loop.enter(*this, i) ? compute(own.operands[0]) : std::nullopt;
    loop.leave(*this, i);
    step.operands[0].constant = *total;
    step.operands[1].constant = next.value_or(0);
    total = next ? compute(step) : std::nullopt;
  }
  return total;
}

namespace {

/// A label, a position or a list of labels, as a type and as a term.
Type twin_of(const Term& term, Sort sort) {
  if (!term) return Type(types::no_cells);
  if (sort != list_sort)
    return Type(sort == position_sort ? position_former(term.number()) : label_former(term.number()));
  Vector<Type> labels;
  for (const Term& label : Loop::items_in(term)) labels.push_back(twin_of(label, label_sort));
  return list_type(labels);
}
Term twin_of(const Type& type, Sort sort) {
  if (sort != list_sort) return type.is(types::no_cells) ? Term() : number_term(number_of(*type.former()));
  Vector<Term> labels;
  for (const Type& label : elements_of(type)) labels.push_back(twin_of(label, label_sort));
  return Loop::family_of(labels);
}

}  // namespace

// A list of labels may have a gap until the index of its `lj` is settled.
bool Instance::join_twins(bool are_settled) {
  return std::ranges::all_of(unknowns_->twins, [&](const auto& twin) {
    const auto& [term, type] = twin;
    const Sort sort = unknowns_->type_sorts[type];
    if (sort == list_sort && terms[term] && !are_settled) return true;
    if (terms[term]) return lockstep::match(Type::variable(type), twin_of(terms[term], sort), types);
    if (types[type]) set(term, twin_of(types[type], sort));
    return true;
  });
}

bool Instance::settle_lists(Branches& branches) {
  if (!join_twins(false)) return false;
  for (std::size_t cursor = 0; cursor < unknowns_->cursors.size(); ++cursor) {
    const Cursor& own = unknowns_->cursors[cursor];
    if (own.kind == Cursor::Kind::each && terms[own.length]) continue;
    Loop loop(*this, cursor);
    if (loop.length() && !loop.begin(*this, *loop.length())) return false;
    if (!loop.length() || own.kind == Cursor::Kind::each) continue;
    const std::size_t index = position_of(cursor, *loop.length(), branches);
    if (index >= *loop.length() || !loop.enter(*this, index)) return false;
    loop.leave(*this, index, true);
    loop.finish(*this);
  }
  return join_twins(true);
}

}  // namespace lockstep::definitions
