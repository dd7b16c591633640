#include "lockstep/syntax/types/inference.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/unifier.hpp"

namespace lockstep {
namespace {

using Node = Unifier::Node;
constexpr Node failed = Unifier::none;

class Inference {
 public:
  /// With `explain`, a failure leaves an error. It stops after `most_equations`, as if the last had failed.
  Inference(const Typing& typing, bool explain, std::size_t most_equations = SIZE_MAX)
      : typing_(typing), explain_(explain), most_equations_(most_equations) {}

  Type run(const Signature& signature, const Term& term) {
    answer_ = typing_.expected ? unifier_.rigid(typing_.expected) : unifier_.fresh();
    const Node type = infer(signature, term);
    if (type == failed || !equate(type, answer_, term) || is_cyclic()) return {};
    return Unifier::Reader(unifier_)(typing_.hole ? hole_ : type);
  }

  bool is_cyclic() const { return unifier_.has_cycle(); }
  std::size_t equations() const { return equations_; }
  TypeError error() && { return std::move(error_); }

 private:
  struct Variable {
    Node type;
    Name name;
    const Term* use;
  };

  Node infer(const Signature& signature, const Term& term) {
    if (term.identity() == typing_.hole.identity()) return hole_ = unifier_.fresh();
    if (term.is_variable()) return infer_variable(signature, term);
    const Row* row = signature.row(term.op());
    if (row == nullptr || !row->rule.conclusion) {
      return fail(term, [&] {
        return fmt::format("{} has no typing rule for `{}`", signature.name(), term.op().name());
      });
    }
    Unifier::Instance instance;
    instance[TypingRule::answer] = answer_;
    if (term.annotation() && !annotate(*row, term, instance)) return failed;
    return deep([&] { return apply(signature, *row, term, instance); });
  }

  Node apply(const Signature& signature, const Row& row, const Term& term, Unifier::Instance& instance) {
    const Signature& inside = row.boundary ? *row.boundary->inner : signature;
    const bool is_let = term.op().role() == Role::application && term[0].op().role() == Role::function;
    if (is_let && signature.row(term[0].op()) != nullptr) return apply_let(signature, row, term, instance);
    for (std::size_t i = 0; i < row.rule.premises.size(); ++i) {
      if (!check_operand(inside, row, term, i, instance)) return failed;
    }
    return unifier_.instantiate(row.rule.conclusion, instance);
  }

  /// The same rules in reading order, the bound term before the body, so that the blame falls as in a `let`.
  Node apply_let(const Signature& signature, const Row& row, const Term& term, Unifier::Instance& instance) {
    const Row& function = *signature.row(term[0].op());
    Unifier::Instance inner;
    inner[TypingRule::answer] = answer_;
    const bool typed = check_operand(signature, row, term, 1, instance) &&
                       equate(unifier_.instantiate(function.rule.conclusion, inner),
                              unifier_.instantiate(row.rule.premises[0].type, instance), term[0]) &&
                       apply(signature, function, term[0], inner) != failed;
    return typed ? unifier_.instantiate(row.rule.conclusion, instance) : failed;
  }

  bool check_operand(const Signature& signature, const Row& row, const Term& term, std::size_t index,
                     Unifier::Instance& instance) {
    const TypingRule::Premise& premise = row.rule.premises[index];
    if (row.boundary && !term[index].is_closed()) {
      fail(term[index], [] { return "embedded code must be closed"; });
      return false;
    }
    for (std::size_t i = 0; i < premise.assumptions.size(); ++i) {
      const Name name = term.binders()[term.op().scope(index)[i]];
      scope_.push_back({unifier_.instantiate(premise.assumptions[i], instance), name, nullptr});
    }
    const Node type = infer(signature, term[index]);
    scope_.resize(scope_.size() - premise.assumptions.size());
    return type != failed && equate(type, unifier_.instantiate(premise.type, instance), term[index]);
  }

  Node infer_variable(const Signature& signature, const Term& term) {
    if (term.index() >= scope_.size()) return fail(term, [] { return "a variable is unbound"; });
    Variable& variable = scope_[scope_.size() - 1 - term.index()];
    if (variable.use != nullptr && signature.is_affine() && typing_.affine) {
      fail(term, [&] { return fmt::format("the affine variable `{}` is used twice", variable.name.text()); });
      error_.earlier_use = *variable.use;
      return failed;
    }
    variable.use = &term;
    return variable.type;
  }

  bool annotate(const Row& row, const Term& term, Unifier::Instance& instance) {
    if (row.boundary && !row.boundary->converts(term.annotation())) {
      fail(term, [&] {
        std::vector<std::string_view> symbols;
        for (const TypeFormer* former : row.boundary->convertible) symbols.push_back(former->symbol);
        return fmt::format("`{}` cannot convert the type {}: it must be built from {}", term.op().name(),
                           sketch(term.annotation()), fmt::join(symbols, ", "));
      });
      return false;
    }
    instance[TypingRule::annotation] = unifier_.rigid(term.annotation());
    if (row.boundary) instance[TypingRule::inner] = unifier_.rigid(row.boundary->translate(term.annotation()));
    return true;
  }

  bool equate(Node found, Node expected, const Term& place) {
    const Unifier::Mark before = unifier_.mark();
    const bool unified = unifier_.unify(found, expected);
    if (unified && ++equations_ < most_equations_) return true;
    if (!explain_) return false;
    unifier_.undo(before);
    fail(place, [&] {
      Unifier::Reader read(unifier_);
      const std::string has = sketch(read(found));
      return fmt::format("type mismatch: this has type {}, but {} is expected{}", has, sketch(read(expected)),
                         unified ? ", and no type contains itself" : "");
    });
    return false;
  }

  template <class F>
  [[gnu::noinline]] Node fail(const Term& place, F cause) {
    if (explain_) error_ = {cause(), place};
    return failed;
  }

  const Typing& typing_;
  bool explain_;
  std::size_t most_equations_;
  std::size_t equations_ = 0;
  Unifier unifier_;
  Node answer_ = failed;
  Node hole_ = failed;
  Vector<Variable> scope_;
  TypeError error_;
};

}  // namespace

Type type_of(const Signature& signature, const Term& term, const Typing& typing) {
  return Inference(typing, false).run(signature, term);
}

std::variant<Type, TypeError> infer(const Signature& signature, const Term& term, const Typing& typing) {
  std::size_t cyclic = 0;  // a number of equations that is known to make a cycle
  {
    Inference whole(typing, true);
    if (Type type = whole.run(signature, term)) return type;
    if (!whole.is_cyclic()) return std::move(whole).error();
    cyclic = whole.equations();
  }
  // Cycles are looked for only at the end, so find by bisection the equation that closed the first.
  for (std::size_t acyclic = 0; acyclic + 1 < cyclic;) {
    const std::size_t middle = (acyclic + cyclic) / 2;
    Inference prefix(typing, false, middle);
    prefix.run(signature, term);
    (prefix.is_cyclic() ? cyclic : acyclic) = middle;
  }
  Inference blamed(typing, true, cyclic);
  blamed.run(signature, term);
  return std::move(blamed).error();
}

}  // namespace lockstep
