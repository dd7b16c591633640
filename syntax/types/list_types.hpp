// Lists in types, such as the fields of `{l1 : a1, ..., ln : an}`.
//
// A list is one argument of its former: a chain of `types::cell`s down to `types::no_cells`. So unification
// works on lists, and one that is known in part ends in a variable. A label and a position are types too.
#pragma once

#include <functional>

#include "lockstep/support/nat.hpp"
#include "lockstep/syntax/types/type.hpp"

namespace lockstep {

inline constexpr Sort list_sort = 248;
inline constexpr Sort entry_sort = 249;
inline constexpr Sort label_sort = 250;
inline constexpr Sort position_sort = 251;
/// Whether it is one of those four, which no grammar declares.
constexpr bool is_of_lists(Sort sort) { return sort >= list_sort && sort <= position_sort; }

namespace types {
inline constexpr TypeFormer cell{"cell", TypeFormer::Form::atom, "cell", nullptr, list_sort};
inline constexpr TypeFormer no_cells{"end", TypeFormer::Form::atom, "end", nullptr, list_sort};
/// An item with several parts, such as `l : a`. One with a single part is that part.
inline constexpr TypeFormer entry{"entry", TypeFormer::Form::atom, "entry", nullptr, entry_sort};
inline constexpr TypeFormer last_position{"last", TypeFormer::Form::atom, "last", nullptr, position_sort};
}  // namespace types

struct TypeNotation::List {
  std::vector<Piece> item;
  std::string separator;  // perhaps empty
  std::string spaced;     // the same with its spaces
  std::size_t least = 0;

  /// Of the parts of an item.
  std::vector<Sort> sorts() const;
};

/// Null unless that argument is a list.
const TypeNotation::List* list_in(const TypeFormer& former, std::size_t argument);

/// How tightly the end of an element must bind, in the list at that one of the former's pieces.
TypeFormer::Form element_form(const TypeFormer& former, std::size_t position);

/// The former of the label whose word has that number, and of a position, which counts from 1.
const TypeFormer& label_former(const Nat& word);
const TypeFormer& position_former(const Nat& position);
/// The inverse of either.
const Nat& number_of(const TypeFormer& former);
/// The labels that programs use: a, b, c…
const TypeFormer& usual_label(std::size_t index);

Vector<Type> elements_of(const Type& list);
Type list_type(std::span<const Type> elements);
/// The element with those parts.
Type element_of(std::span<const Type> parts);
/// A list of that length, with the usual labels, and `part(sort)` for each other part. None if one is none.
Type list_type(const TypeNotation::List& notation, std::size_t length, const std::function<Type(Sort)>& part);

/// The first label that two elements have, or null.
const TypeFormer* repeated_label(std::span<const Type> elements);
/// Whether the notation can write each list in the type.
bool has_well_formed_lists(const Type& type);

}  // namespace lockstep
