#include "lockstep/definitions/patterns/pattern.hpp"

#include "lockstep/support/deep.hpp"

namespace lockstep::definitions {

std::size_t Unknowns::add(Unknown unknown) {
  terms.push_back(std::move(unknown));
  return terms.size() - 1;
}

Type Unknowns::type(std::string_view name, Sort sort) {
  const auto number = static_cast<std::uint32_t>(
      (name.empty() ? type_names.end() : std::ranges::find(type_names, name)) - type_names.begin());
  if (number == type_names.size()) {
    type_names.emplace_back(name);
    type_sorts.push_back(sort);
  }
  return Type::variable(number);
}

std::pair<const Cursor*, std::size_t> Unknowns::family_of(std::size_t member, bool is_type) const {
  for (const Cursor& cursor : cursors) {
    for (const Cursor::Member& each : is_type ? cursor.types : cursor.terms) {
      if (each.own == member) return {&cursor, each.family};
    }
  }
  return {nullptr, none};
}

Type Unknowns::type_named(Name binder) const {
  return Type::variable(
      static_cast<std::uint32_t>(std::ranges::find(type_names, binder.text()) - type_names.begin()));
}

bool Pattern::is_metavariable() const {
  return as<Any>() != nullptr || (as<Plugged>() != nullptr && parts[0].place.source == nullptr);
}

std::size_t Pattern::unknown() const {
  return match(
      node, [](const Form& own) { return own.payload; }, [](const Variable& own) { return own.unknown; },
      [](const Any& own) { return own.unknown; }, [](const Plugged& own) { return own.unknown; },
      [](const auto& /*other*/) { return Unknowns::none; });
}

std::vector<std::size_t> Pattern::bound_in(std::size_t part) const {
  if (as<Substitution>() != nullptr && part == 0) return {as<Substitution>()->unknown};
  std::vector<std::size_t> bound;
  if (op() == nullptr) return bound;
  for (const std::size_t binder : op()->scope(part)) bound.push_back(as<Form>()->binders[binder].unknown);
  return bound;
}

bool is_same(const Pattern& one, const Pattern& other) {
  const auto* form = one.as<Pattern::Form>();
  const auto* its = other.as<Pattern::Form>();
  return !one.is_computed() && one.node.index() == other.node.index() && one.op() == other.op() &&
         one.unknown() == other.unknown() &&
         (form == nullptr ||
          (form->number == its->number && form->types == its->types && form->cursor == its->cursor &&
           std::ranges::equal(form->binders, its->binders, {}, &Pattern::Binder::name,
                              &Pattern::Binder::name))) &&
         std::ranges::equal(one.parts, other.parts, is_same);
}

void Pattern::for_each(const std::function<void(const Pattern&)>& visit) const {
  visit(*this);
  for (const Pattern& part : parts) deep([&] { part.for_each(visit); });
}

}  // namespace lockstep::definitions
