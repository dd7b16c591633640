#include "lockstep/syntax/notation/resolver.hpp"

#include <fmt/format.h>

#include <bit>

#include "lockstep/support/deep.hpp"

namespace lockstep {
namespace {

std::string name_of(const Signature& language, Sorts some) {
  const auto first = static_cast<std::size_t>(std::countr_zero(some));
  if (first < language.sort_names.size())
    return fmt::format("a term of the sort `{}`", language.sort_names[first]);
  if (first < sorts::most) return "a term";
  if ((some & sorts::types) != 0) return "a type";
  return (some & sorts::variables) != 0 ? "a variable" : "a number";
}

Sorts operand_sorts(const Row& row, std::size_t index) {
  return sorts::only(row.boundary ? 0 : row.operand_sort(index));
}

}  // namespace

bool Resolver::takes(const Signature& language, const Row& row, const Term& term) {
  for (std::size_t i = 0; i + (row.op->item() != nullptr ? 1 : 0) < term.operands().size(); ++i) {
    if (row.op->list(i) != nullptr) {
      if (term[i].op().item() != nullptr && !deep([&] { return takes(language, row.items[i], term[i]); }))
        return false;
    } else if ((deep([&] { return possible(language.inside(*row.op), term[i]); }) & operand_sorts(row, i)) ==
               0) {
      return false;
    }
  }
  return true;
}

Sorts Resolver::possible(const Signature& language, const Term& term) {
  const Row* row = language.row(term.op());
  if (row == nullptr) {
    const Metasyntax::Sorting own =
        metasyntax_ != nullptr ? metasyntax_->sorting(term, sorts::any) : Metasyntax::Sorting();
    return own.is_its_first ? possible(language, term[0]) : own.own;
  }
  if (row->overload == 0) return row->sorts;
  if (const auto known = possible_.find(term.identity()); known != possible_.end()) return known->second;
  Sorts all = 0;
  for (const Row& other : language.rows())
    all |= other.overload == row->overload && takes(language, other, term) ? other.sorts : 0;
  return possible_[term.identity()] = all;
}

// If none takes the operands, then one of the right sort, so that the blame falls on an operand.
const Row* Resolver::chosen(const Signature& language, const Row* parsed, const Term& term, Sorts wanted) {
  if (parsed->overload == 0) return parsed;
  const auto merit = [&](const Row& row) {
    if (row.overload != parsed->overload || (row.sorts & wanted) == 0) return 0;
    return takes(language, row, term) ? 2 : 1;
  };
  const Row& best = *std::ranges::max_element(language.rows(), {}, merit);
  return merit(best) > merit(*parsed) ? &best : parsed;
}

void Resolver::require(const Signature& language, const Term& term, Sorts own, Sorts wanted) const {
  if ((own & wanted) != 0) return;
  throw Rejection(parsed_.offset_of(term), fmt::format("this is {}, but {} is expected here",
                                                       name_of(language, own), name_of(language, wanted)));
}

Term Resolver::resolved(const Signature& language, const Term& term, Sorts wanted) {
  const Row* row = language.row(term.op());
  Metasyntax::Sorting sorting;
  if (row != nullptr) row = chosen(language, row, term, wanted);
  if (row == nullptr && metasyntax_ != nullptr) sorting = metasyntax_->sorting(term, wanted);
  if (sorting.is_its_first) sorting.operands[0] = wanted;
  if (!sorting.is_guess) require(language, term, row != nullptr ? row->sorts : sorting.own, wanted);
  return with_parts(language, term, row, sorting, nullptr);
}

// In a pattern, a node of the metasyntax may stand around an item.
Term Resolver::resolved_list(const Signature& language, const Term& list, const Row& item) {
  return with_parts(language, list, list.op().item() != nullptr ? &item : nullptr, {}, &item);
}

Term Resolver::with_parts(const Signature& language, const Term& term, const Row* row,
                          const Metasyntax::Sorting& sorting, const Row* item) {
  const Operator& op =
      row != nullptr ? row->op->at_length(term.binders().size() - row->op->first_spread()) : term.op();
  bool is_changed = !term.is(op);
  Vector<Term> operands;
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    Sorts own = row != nullptr ? operand_sorts(*row, i) : sorting.operands[std::min<std::size_t>(i, 1)];
    if (sorting.is_guess && (possible(language, term[i]) & own) == 0) own = sorts::any;
    const Row* list = i + 1 == term.operands().size() ? item : nullptr;
    if (row != nullptr && op.list(i) != nullptr) list = &row->items[i];
    operands.push_back(deep([&] {
      return list != nullptr ? resolved_list(language, term[i], *list)
                             : resolved(language.inside(op), term[i], own);
    }));
    is_changed = is_changed || operands[i].identity() != term[i].identity();
  }
  if (!is_changed) return term;
  if (replaced_.empty()) places_.insert(parsed_.offsets.begin(), parsed_.offsets.end());
  replaced_.push_back(term);
  const Term made(op, operands, term.binders(), term.number(), term.annotation());
  parsed_.offsets.emplace_back(made.identity(), places_[term.identity()]);
  return made;
}

}  // namespace lockstep
