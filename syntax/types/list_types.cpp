#include "lockstep/syntax/types/list_types.hpp"

#include <map>
#include <set>

#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

struct NumberedFormer : TypeFormer {
  Nat number;
  std::string text;
};

/// They last as long as the process.
const TypeFormer& numbered_former(Sort sort, const Nat& number) {
  static auto* const known = new std::map<std::pair<Sort, Nat>, NumberedFormer>;
  const auto [place, is_new] = known->try_emplace({sort, number});
  NumberedFormer& made = place->second;
  if (!is_new) return made;
  made.number = number;
  made.name = made.symbol = made.text = sort == label_sort ? word_of_number(number) : number.to_string();
  made.sort = sort;
  return made;
}

}  // namespace

std::vector<Sort> TypeNotation::List::sorts() const { return TypeNotation(item).sorts; }

const TypeNotation::List* list_in(const TypeFormer& former, std::size_t argument) {
  if (former.sort_of(argument) != list_sort) return nullptr;
  for (const TypeNotation::Piece& piece : former.notation->pieces) {
    if (piece.kind != TypeNotation::Piece::Kind::literal && argument-- == 0) return piece.list.get();
  }
  return nullptr;
}

TypeFormer::Form element_form(const TypeFormer& former, std::size_t position) {
  const auto& pieces = former.notation->pieces;
  if (position == 0) return former.form_at(pieces, 0);
  const std::string& separator = pieces[position].list->separator;
  const bool is_closed_off = position + 1 < pieces.size() && (separator == "," || separator == ";");
  return is_closed_off ? TypeFormer::Form::binding : TypeFormer::Form::prefix;
}

const TypeFormer& label_former(const Nat& word) { return numbered_former(label_sort, word); }
const TypeFormer& position_former(const Nat& position) { return numbered_former(position_sort, position); }

const Nat& number_of(const TypeFormer& former) {
  return static_cast<const NumberedFormer&>(former).number;  // NOLINT(*-static-cast-downcast): its sort says so
}

const TypeFormer& usual_label(std::size_t index) {
  static std::vector<const TypeFormer*> made;
  constexpr std::string_view letters = "abcd";
  for (std::size_t next = made.size(); next <= index; ++next) {
    const std::string word =
        next < letters.size() ? std::string(1, letters[next]) : "l" + std::to_string(next + 1);
    made.push_back(&label_former(number_of_word(word)));
  }
  return *made[index];
}

Vector<Type> elements_of(const Type& list) {
  Vector<Type> elements;
  for (const Type* rest = &list; rest->is(types::cell); rest = &(*rest)[1]) elements.push_back((*rest)[0]);
  return elements;
}

Type list_type(std::span<const Type> elements) {
  Type list(types::no_cells);
  for (std::size_t i = elements.size(); i-- > 0;) list = Type(types::cell, elements[i], list);
  return list;
}

Type element_of(std::span<const Type> parts) {
  return parts.size() == 1 ? parts[0] : Type(types::entry, parts);
}

Type list_type(const TypeNotation::List& notation, std::size_t length, const std::function<Type(Sort)>& part) {
  Vector<Type> elements;
  while (elements.size() < length) {
    Vector<Type> parts;
    for (const Sort sort : notation.sorts()) {
      if (!parts.emplace_back(sort == label_sort ? Type(usual_label(elements.size())) : part(sort))) return {};
    }
    elements.push_back(element_of(parts));
  }
  return list_type(elements);
}

const TypeFormer* repeated_label(std::span<const Type> elements) {
  std::set<const TypeFormer*> labels;
  for (const Type& element : elements) {
    for (const Type& part : element.is(types::entry) ? element.arguments() : std::span(&element, 1)) {
      if (!part.is_variable() && part.former()->sort == label_sort && !labels.insert(part.former()).second)
        return part.former();
    }
  }
  return nullptr;
}

bool has_well_formed_lists(const Type& type) {
  for (std::size_t i = 0; i < type.arity(); ++i) {
    if (const TypeNotation::List* notation = list_in(*type.former(), i)) {
      const Vector<Type> elements = elements_of(type[i]);
      const std::vector<Sort> sorts = notation->sorts();
      const auto is_item = [&](const Type& element) {
        return std::ranges::equal(
            sorts.size() > 1 ? element.arguments() : std::span(&element, 1), sorts,
            [](const Type& part, Sort sort) { return part.is_variable() || part.former()->sort == sort; });
      };
      if (elements.size() < notation->least || !std::ranges::all_of(elements, is_item) ||
          repeated_label(elements) != nullptr)
        return false;
    }
    if (!deep([&] { return has_well_formed_lists(type[i]); })) return false;
  }
  return true;
}

}  // namespace lockstep
