#include "lockstep/syntax/terms/rewrite.hpp"

#include <unordered_set>

#include "lockstep/syntax/terms/scope.hpp"
#include "lockstep/syntax/terms/signature.hpp"

namespace lockstep {
namespace {

class Renamer {
 public:
  Renamer(const Term& whole, const Signature* language) : whole_(whole), language_(language) {}

  Term rename(const Term& term) {
    if (term.is_variable() && scope_.index_of(scope_.name_of(term.index())) != term.index()) {
      captured_[captured_.size() - 1 - term.index()] = true;
    }
    if (term.operands().empty()) return term;
    Vector<Name> binders(term.binders().begin(), term.binders().end());
    for (std::size_t i = 0; i < binders.size(); ++i) {
      // Those of one list differ.
      const bool repeats = i >= term.op().first_spread() && !binders[i].is_blank() &&
                           std::ranges::count(std::span(binders).subspan(i + 1), binders[i]) > 0;
      if (repeats || (is_keyword(binders[i]) && !term.op().binds_type(i))) binders[i] = fresh();
    }
    Vector<Term> operands(term.operands().size());
    for (std::size_t i = 0; i < term.operands().size(); ++i) {
      const auto& bound = term.op().scope(i);
      scope_.enter(term.op(), i, term.binders());
      captured_.resize(scope_.depth());
      operands[i] = deep([&] { return rename(term[i]); });
      scope_.pop(bound.size());
      for (std::size_t j = 0; j < bound.size(); ++j) {
        if (captured_[scope_.depth() + j]) binders[bound[j]] = fresh();
      }
      captured_.resize(scope_.depth());
    }
    return {term.op(), operands, binders, term.number(), term.annotation()};
  }

 private:
  bool is_keyword(Name name) const { return language_ != nullptr && language_->is_keyword(name); }

  Name fresh() {
    if (taken_.empty()) {
      for_each_subterm(whole_, [&](const Term& term) {
        for (const Name name : term.binders()) taken_.insert(name.id());
      });
    }
    constexpr std::string_view letters = "xyzfghuvw";
    for (;; ++tried_) {
      const std::size_t round = tried_ / letters.size();
      const Name name(letters[tried_ % letters.size()] + (round == 0 ? "" : std::to_string(round)));
      if (taken_.insert(name.id()).second && !is_keyword(name)) return name;
    }
  }

  const Term& whole_;
  const Signature* language_;
  Scope scope_;
  std::vector<bool> captured_;
  std::unordered_set<std::uint32_t> taken_;
  std::size_t tried_ = 0;
};

}  // namespace

Term lift(const Term& term, std::uint32_t binders) {
  if (binders == 0) return term;
  return map_free_variables(term, [&](const Term& variable, std::uint32_t /*depth*/) {
    return Term::variable(variable.op(), variable.index() + binders);
  });
}

Term unbind(const Term& term, std::span<const Term> values) {
  if (values.empty()) return term;
  const auto removed = static_cast<std::uint32_t>(values.size());
  return map_free_variables(term, [&](const Term& variable, std::uint32_t depth) {
    const std::uint32_t index = variable.index() - depth;
    if (index >= removed) return Term::variable(variable.op(), variable.index() - removed);
    const Term& value = values[removed - 1 - index];
    return value ? lift(value, depth) : Term();
  });
}

std::size_t count_uses(const Term& term, std::uint32_t index) {
  if (term.reach() <= index) return 0;
  if (term.is_variable()) return term.index() == index ? 1 : 0;
  std::size_t uses = 0;
  for (std::size_t i = 0; i < term.operands().size(); ++i) {
    uses += deep([&] { return count_uses(term[i], index + term.op().bound_in(i)); });
  }
  return uses;
}

Term rename_captured(const Term& term) { return Renamer(term, nullptr).rename(term); }

Term legible(const Signature& language, const Term& term) { return Renamer(term, &language).rename(term); }

}  // namespace lockstep
