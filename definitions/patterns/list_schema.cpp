// Dots and indices in a rule. In a term they stay in the pattern, for `Instance` to follow. In a type they
// become side conditions, since there a list may be unknown.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

void add_variables(const Type& type, std::set<std::uint32_t>& variables) {
  if (type.is_variable()) variables.insert(type.number());
  for (const Type& part : type.arguments()) add_variables(part, variables);
}

std::set<std::uint32_t> variables_of(const Condition& condition) {
  std::set<std::uint32_t> variables;
  for (const Type& argument : condition.arguments) add_variables(argument, variables);
  return variables;
}

}  // namespace

std::optional<Member> Schema::member(std::string_view name, const Span& place) const {
  const Indexing* indexing = place.indexing();
  std::optional<Member> own = indexing != nullptr ? indexing->member(name) : std::nullopt;
  const char cursor =
      own ? own->cursor : (name.starts_with('#') ? name.back() : '\0');  // NOLINT(*-nested-conditional-*)
  if (indexing != nullptr && indexing->universal.contains(cursor) && universal_ != cursor)
    place.fail(
        fmt::format("`{0}` is the index of a `for each`, and this is outside it: `for each {0},` goes with one "
                    "premise, and one item needs another letter",
                    cursor));
  return own;
}

std::size_t Schema::cursor_of(char name, char last, const Span& place) {
  const bool is_pick = place.indexing()->picks.contains(name);
  const std::string key = is_pick ? std::string(1, name) : std::string{name, last};
  if (const auto known = std::ranges::find(unknowns.cursors, key, &Cursor::name);
      known != unknowns.cursors.end())
    return static_cast<std::size_t>(known - unknowns.cursors.begin());
  const auto number = [&](const std::string& word) {
    const auto known = std::ranges::find(unknowns.terms, word, &Unknown::name);
    return known != unknowns.terms.end() ? static_cast<std::size_t>(known - unknowns.terms.begin())
                                         : unknowns.add({word, {Metavariable::Kind::natural}, place});
  };
  Cursor::Kind kind = name == '1' ? Cursor::Kind::first : Cursor::Kind::last;
  if (is_pick) kind = Cursor::Kind::some;
  if (name == 'x' || name == 'y' || place.indexing()->universal.contains(name)) kind = Cursor::Kind::each;
  const std::size_t length = number(std::string{'#', is_pick ? place.indexing()->picks.at(name) : last});
  unknowns.cursors.push_back({key, kind, length, number("#" + key)});
  return unknowns.cursors.size() - 1;
}

std::size_t Schema::cursor_of(const Phrase& each) {
  return each[0].kind == Token::Kind::dots ? cursor_of(each.dots(0).cursor, each.dots(0).last, each.span())
                                           : cursor_of(each[0].text.back(), 0, each.span());
}

std::size_t Schema::indexed(std::size_t unknown) {
  Unknown family = unknowns.terms[unknown];
  const Indexing* indexing = family.place.indexing();
  if (family.name.starts_with('#') && indexing->picks.contains(family.name.back()))
    cursor_of(family.name.back(), 0, family.place);
  const std::optional<Member> own = member(family.name, family.place);
  if (!own) return unknown;
  const std::size_t cursor = cursor_of(own->cursor, indexing->families.find(own->family)->second, family.place);
  family.name = own->family + "*";
  const auto known = static_cast<std::size_t>(std::ranges::find(unknowns.terms, family.name, &Unknown::name) -
                                              unknowns.terms.begin());
  if (known == unknowns.terms.size()) unknowns.add(std::move(family));
  unknowns.cursors[cursor].terms.push_back({unknown, known, own->is_reversed});
  return unknown;
}

// A reversed one is a family of its own.
Type Schema::family_of_types(const Member& member) {
  const Type family = unknowns.type(member.family + "*", list_sort);
  const std::size_t known = unknowns.type_names.size();
  Type own = member.is_reversed ? unknowns.type(member.family + " reversed*", list_sort) : family;
  if (own.number() < known) return own;
  pointwise({unknowns.type("", 0), unknowns.type("", 0)}, {family, own}, {}, {});
  conditions.push_back({Condition::Kind::reversed, {family, own}});

  return own;
}

Type Schema::type_variable(std::string_view name, Sort sort, const Span& place) {
  const std::optional<Member> own = member(name, place);
  const std::size_t known = unknowns.type_names.size();
  Type made = unknowns.type(name, sort);
  if (!own || made.number() < known) return made;
  if (sort == type_variable_sort) place.fail("a list has no type variables: bind them one at a time");
  const Type family = family_of_types(*own);
  Cursor& cursor =
      unknowns.cursors[cursor_of(own->cursor, place.indexing()->families.find(own->family)->second, place)];
  cursor.types.push_back({made.number(), family.number()});
  if (cursor.kind == Cursor::Kind::each) return made;
  Type position(cursor.kind == Cursor::Kind::first ? position_former(1) : types::last_position);
  if (cursor.kind == Cursor::Kind::some) position = unknowns.type("#" + cursor.name, position_sort);
  conditions.push_back({Condition::Kind::item, {family, made, position}});
  return made;
}

Type Schema::read_label(Lexer& lexer) {
  const std::optional<Metavariable> sort = dialect_.metavariable(lexer.peek().text);
  if (lexer.at("_")) return unknowns.type(lexer.take().text.substr(1), label_sort);
  if (!sort || is_concrete) return {};
  if (!dialect_.is_label(*sort))
    throw Rejection(lexer.peek().offset, dialect_.misplaced(lexer.peek().text, "a label"));
  const Token token = lexer.take();
  return type_variable(token.text, label_sort, {current_->span().source, token.offset, token.end});
}

bool Schema::repeats(const Token& dots, std::size_t offset, std::string_view separator) const {
  const Dots& own = current_->span().indexing()->dots.at(dots.offset);
  return own.item == offset && own.separator == separator;
}

// A relation with two rules: all the lists are empty, or the body holds of their first elements and so on.
void Schema::pointwise(std::vector<Type> elements, const std::vector<Type>& lists, std::vector<Condition> body,
                       const std::vector<Type>& shared) {
  const auto helper =
      std::make_shared<TypeHelper>(TypeHelper{"…", false, lists.size() + shared.size(), {{}, {}}, true});
  TypeHelper::Case& empty = helper->cases[0];
  TypeHelper::Case& longer = helper->cases[1] = {{}, {}, std::move(body), unknowns.type_sorts};
  Condition rest{Condition::Kind::call, {}, helper.get()};
  for (Type& element : elements) {
    rest.arguments.push_back(Type::variable(static_cast<std::uint32_t>(longer.sorts.size())));
    longer.sorts.push_back(list_sort);
    longer.head.emplace_back(types::cell, std::move(element), rest.arguments.back());
    empty.head.emplace_back(types::no_cells);
  }
  Condition whole{Condition::Kind::call, lists, helper.get(), "", helper};
  for (const Type& each : shared) {
    for (std::vector<Type>* types : {&longer.head, &rest.arguments, &whole.arguments}) types->push_back(each);
    empty.head.push_back(Type::variable(static_cast<std::uint32_t>(empty.sorts.size())));
    empty.sorts.push_back(0);
  }
  longer.body.push_back(std::move(rest));
  conditions.push_back(std::move(whole));
}

void Schema::tie(std::size_t cursor, std::span<const std::uint32_t> families) {
  std::set<std::uint32_t>& tied = tied_[unknowns.cursors[cursor].length];
  if (!tied.empty() && !families.empty() &&
      std::ranges::none_of(families, [&](std::uint32_t each) { return tied.contains(each); }))
    pointwise({unknowns.type("", 0), unknowns.type("", 0)},
              {Type::variable(*tied.begin()), Type::variable(families[0])}, {}, {});
  tied.insert(families.begin(), families.end());
}

Type Schema::each(std::size_t cursor, const Type& element) {
  const std::vector<Cursor::Member> members = unknowns.cursors[cursor].types;
  std::set<std::uint32_t> local;
  for (const Cursor::Member& member : members) local.insert(static_cast<std::uint32_t>(member.own));

  // A condition that mentions a member is on each item, and so is one that mentions its result.
  std::vector<Condition> body;
  std::set<std::uint32_t> outside;
  std::set<std::uint32_t> used;
  const auto note = [&](const std::set<std::uint32_t>& variables) {
    used.insert(variables.begin(), variables.end());
    for (const std::uint32_t variable : variables) {
      if (unknowns.type_names[variable].empty() && !outside.contains(variable)) local.insert(variable);
    }
  };
  for (Condition& condition : std::exchange(conditions, {})) {
    const std::set<std::uint32_t> variables = variables_of(condition);
    const bool is_local =
        std::ranges::any_of(variables, [&](std::uint32_t own) { return local.contains(own); });
    is_local ? note(variables) : outside.insert(variables.begin(), variables.end());
    (is_local ? body : conditions).push_back(std::move(condition));
  }
  if (element) note(variables_of({Condition::Kind::equal, {element}}));

  std::vector<Type> elements;
  std::vector<Type> lists;
  std::vector<std::uint32_t> families;
  for (const Cursor::Member& member : members) {
    if (!used.contains(static_cast<std::uint32_t>(member.own))) continue;
    elements.push_back(Type::variable(static_cast<std::uint32_t>(member.own)));
    lists.push_back(Type::variable(families.emplace_back(static_cast<std::uint32_t>(member.family))));
  }
  tie(cursor, families);
  if (body.empty() && elements == std::vector{element}) return lists[0];
  if (element) {
    elements.push_back(element);
    lists.push_back(unknowns.type("", list_sort));
  }
  std::vector<Type> shared;
  for (const std::uint32_t variable : used) {
    if (!local.contains(variable)) shared.push_back(Type::variable(variable));
  }
  if (!lists.empty()) pointwise(std::move(elements), lists, std::move(body), shared);
  return element ? lists.back() : Type();
}

Type Schema::appended(const Type& front, const Type& back) {
  static const TypeHelper* const append = [] {
    auto* helper = new TypeHelper{"…", false, 3, {}, true};
    const auto [first, rest, tail, whole] =
        std::array{Type::variable(0), Type::variable(1), Type::variable(2), Type::variable(3)};
    const std::vector<Sort> sorts{0, list_sort, list_sort, list_sort};
    helper->cases = {{{Type(types::no_cells), tail, tail}, {}, {}, sorts},
                     {{Type(types::cell, first, rest), tail, Type(types::cell, first, whole)},
                      {},
                      {{Condition::Kind::call, {rest, tail, whole}, helper}},
                      sorts}};
    return helper;
  }();
  if (back.is(types::no_cells)) return front;
  return conditions
      .emplace_back(Condition{Condition::Kind::call, {front, back, unknowns.type("", list_sort)}, append})
      .arguments[2];
}

Type Schema::list_with_dots(std::span<const Element> elements) {
  const Span& place = current_->span();
  std::vector<std::pair<Type, bool>> segments;  // each a list, or else one element
  for (std::size_t i = 0; i < elements.size(); ++i) {
    if (elements[i].dots.kind != Token::Kind::dots) {
      segments.emplace_back(elements[i].type, false);
      continue;
    }
    const Dots& dots = place.indexing()->dots.at(elements[i].dots.offset);
    Type list = each(cursor_of(dots.cursor, dots.last, place), elements[i].type);
    if (dots.pick != 0) {
      if (i + 2 >= elements.size() || !(elements[i].type == elements[i + 2].type))
        place.fail_at(dots.item, "in a type, the items on both sides of the one that is picked out are alike");
      const Type position = unknowns.type(std::string{'#', dots.pick}, position_sort);
      const Type changed = unknowns.type("", list_sort);
      conditions.push_back({Condition::Kind::replaced, {list, position, elements[i + 1].type, changed}});
      conditions.push_back({Condition::Kind::item, {changed, elements[i + 1].type, position}});
      list = changed;
      i += 2;
    }
    segments.emplace_back(list, true);
  }
  Type whole(types::no_cells);
  for (; !segments.empty(); segments.pop_back())
    whole = segments.back().second ? appended(segments.back().first, whole)
                                   : Type(types::cell, segments.back().first, whole);
  const Type& first = elements[0].type;
  const auto is_label = [&](const Type& part) {
    return (part.is_variable() ? unknowns.type_sorts[part.number()] : part.former()->sort) == label_sort;
  };
  if (is_label(first) || (first.is(types::entry) && std::ranges::any_of(first.arguments(), is_label)))
    conditions.push_back({Condition::Kind::distinct, {whole}});
  return whole;
}

void pick_from_entries(TypeHelper::Case& own) {
  std::vector<Condition*> all;
  for (std::vector<Condition>* some : {&own.guards, &own.body}) {
    for (Condition& condition : *some) all.push_back(&condition);
  }
  for (Condition* zip : all) {
    if (zip->owned == nullptr || zip->owned->cases[1].body.size() != 1) continue;
    const std::span<const Type> elements = zip->owned->cases[1].head;
    const Type entry = elements.back()[0];
    const std::span<const Type> families = std::span(zip->arguments).first(elements.size() - 1);
    const auto column = [&](const Type& list) {
      return static_cast<std::size_t>(std::ranges::find(families, list) - families.begin());
    };
    const auto mentions_one = [&](const Condition& other) {
      return std::ranges::any_of(variables_of(other), [&](std::uint32_t each) {
        return column(Type::variable(each)) < families.size();
      });
    };
    const auto only_picks = [&](const Condition* other) {
      return other == zip || other->kind == Condition::Kind::item || !mentions_one(*other);
    };
    const auto is_element = [](const Type& part, const Type& list) {
      return list.is(types::cell) && part == list[0];
    };
    if (!elements.back().is(types::cell) || !entry.is(types::entry) ||
        !std::ranges::equal(entry.arguments(), elements.first(families.size()), is_element) ||
        mentions_one({Condition::Kind::equal, own.head}) || !std::ranges::all_of(all, only_picks))
      continue;
    const Type whole = zip->arguments.back();
    for (Condition* pick : all) {
      if (pick == zip || !mentions_one(*pick)) continue;
      Vector<Type> parts;
      for (const Type& part : entry.arguments()) {
        parts.push_back(parts.size() == column(pick->arguments[0])
                            ? pick->arguments[1]
                            : Type::variable(static_cast<std::uint32_t>(own.sorts.size())));
        own.sorts.push_back(own.sorts[part.number()]);
      }
      pick->arguments = {whole, element_of(parts), pick->arguments[2]};
    }
    *zip = {Condition::Kind::equal, {whole, whole}};
  }
}

}  // namespace lockstep::definitions
