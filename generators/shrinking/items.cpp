#include "lockstep/generators/shrinking/items.hpp"

#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {
namespace {

const TypeFormer* label_in(const Type& element) {
  for (const Type& part : element.is(types::entry) ? element.arguments() : std::span(&element, 1)) {
    if (part.former()->sort == label_sort) return part.former();
  }
  return nullptr;
}

/// Takes one item out of every list that has it.
struct Dropping {
  const TypeFormer* label;  // if it has one
  std::size_t index;        // and otherwise its place,
  std::size_t length;       // in the lists of this length
  Term filler{};

  bool is_it(const TypeFormer* own, std::size_t at, std::size_t items) const {
    return label != nullptr ? own == label : own == nullptr && at == index && items == length;
  }

  Type operator()(const Type& type) const {
    if (!type.is(types::cell))
      return type.map([&](const Type& part) { return deep([&] { return (*this)(part); }); });
    const Vector<Type> elements = elements_of(type);
    Vector<Type> kept;
    for (std::size_t i = 0; i < elements.size(); ++i) {
      if (!is_it(label_in(elements[i]), i, elements.size())) kept.push_back((*this)(elements[i]));
    }
    return list_type(kept);
  }

  Term operator()(const Signature& language, const Term& term) const {
    const Operator& op = term.op();
    const Row* row = language.row(op);
    const bool is_position =
        label == nullptr && row != nullptr && row->rule.payload && op.payload() == Payload::natural;
    if (row != nullptr &&
        (op.is_label() ? &label_former(term.number()) == label : is_position && term.number() == index + 1) &&
        filler)
      return filler;
    Vector<Term> operands;
    Vector<Name> binders(term.binders().begin(), term.binders().end());
    std::optional<std::size_t> unbound;
    for (std::size_t i = 0; i < op.arity(); ++i) {
      if (op.list(i) == nullptr) {
        const bool is_rest = op.item() != nullptr && i + 1 == op.arity();
        operands.push_back(is_rest ? term[i] : deep([&] { return (*this)(language, term[i]); }));
        continue;
      }
      std::optional<std::size_t> dropped;
      operands.push_back(kept_items(language, term[i], dropped));
      if (dropped && op.spread() == i) unbound = op.first_spread() + *dropped;
    }
    for (std::size_t i = 0; i < op.arity(); ++i) {
      if (operands[i] && unbound) operands[i] = without_binder(operands[i], op.scope(i), *unbound);
      if (!operands[i]) return {};
    }
    if (unbound) binders.erase(binders.begin() + static_cast<std::ptrdiff_t>(*unbound));
    return {op.at_length(binders.size() - op.first_spread()), operands, binders,
            is_position && term.number() > index + 1 ? term.number() - 1 : term.number(),
            term.annotation() ? (*this)(term.annotation()) : Type()};
  }

  /// `dropped` is set to the index of the item that goes, if one does.
  Term kept_items(const Signature& language, const Term& list, std::optional<std::size_t>& dropped) const {
    const Vector<Term> items = items_of(list);
    Vector<Term> kept;
    for (std::size_t k = 0; k < items.size(); ++k) {
      if (is_it(items[k].op().is_label() ? &label_former(items[k].number()) : nullptr, k, items.size())) {
        dropped = k;
      } else if (!kept.emplace_back(deep([&] { return (*this)(language, items[k]); }))) {
        return {};
      }
    }
    return list_of(kept);
  }

  Term without_binder(const Term& body, const std::vector<std::size_t>& scope, std::size_t binder) const {
    const auto place = std::ranges::find(scope, binder);
    if (place == scope.end()) return body;
    const auto gone = static_cast<std::uint32_t>(scope.end() - place - 1);
    return map_free_variables(body, [&](const Term& variable, std::uint32_t depth) {
      if (variable.index() - depth == gone) return filler;
      return variable.index() - depth > gone ? Term::variable(variable.op(), variable.index() - 1) : variable;
    });
  }
};

void add_items(const Type& type, std::vector<Dropping>& all) {
  const Vector<Type> elements = elements_of(type);
  for (std::size_t i = elements.size(); i-- > 0;) all.push_back({label_in(elements[i]), i, elements.size()});
  for (const Type& part : type.is(types::cell) ? std::span<const Type>(elements) : type.arguments())
    deep([&] { add_items(part, all); });
}

}  // namespace

bool without_items(const Term& program, const Site& site, std::span<const Term> fillers,
                   const Edits::Visit& visit) {
  const Term& term = site.term;
  std::vector<Dropping> all;
  if (term.annotation()) add_items(term.annotation(), all);
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    const Vector<Term> items = term.op().list(i) != nullptr ? items_of(term[i]) : Vector<Term>();
    for (std::size_t k = items.size(); k-- > 0;)
      all.push_back({items[k].op().is_label() ? &label_former(items[k].number()) : nullptr, k, items.size()});
  }
  const auto offer = [&](Dropping dropping, const Site* within) {
    const Term& part = within != nullptr ? within->term : program;
    const auto offered = [&] {
      const Term less = dropping(*site.language, part);
      return less && less != part && visit(within != nullptr ? within->with(less) : less);
    };
    return offered() || std::ranges::any_of(fillers.first(std::min<std::size_t>(fillers.size(), 4)),
                                            [&](const Term& filler) {
                                              dropping.filler = filler;
                                              return offered();
                                            });
  };
  // The whole program first; then less of it, since another list may just happen to be as long.
  Site around = site;
  if (!around.path.empty()) {
    around.term = around.path.back().first;
    around.path.pop_back();
  }
  return std::ranges::any_of(all, [&](const Dropping& dropping) {
    return offer(dropping, nullptr) || (!around.path.empty() && offer(dropping, &around)) ||
           (!site.path.empty() && offer(dropping, &site));
  });
}

bool relabelled(const Term& program, const Site& site, const Edits::Visit& visit) {
  if (!site.term.op().is_label()) return false;
  const TypeFormer& old = label_former(site.term.number());
  for (std::size_t index = 0; index < 4 && number_of(usual_label(index)) < number_of(old); ++index) {
    const TypeFormer& other = usual_label(index);
    const auto swapped = [&](const TypeFormer& own) -> const TypeFormer& {
      if (&own == &old) return other;
      return &own == &other ? old : own;
    };
    const auto in_type = [&](const auto& self, const Type& type) -> Type {
      if (type.former()->sort == label_sort) return Type(swapped(*type.former()));
      return type.map([&](const Type& part) { return deep([&] { return self(self, part); }); });
    };
    const auto in_term = [&](const auto& self, const Term& term) -> Term {
      if (term.is_variable()) return term;
      const Term inner =
          map_operands(term, [&](const Term& part, std::size_t /*index*/) { return self(self, part); });
      return {term.op(), inner.operands(), term.binders(),
              term.op().is_label() ? number_of(swapped(label_former(term.number()))) : term.number(),
              term.annotation() ? in_type(in_type, term.annotation()) : Type()};
    };
    if (visit(in_term(in_term, program))) return true;
  }
  return false;
}

}  // namespace lockstep
