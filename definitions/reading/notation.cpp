// Mistakes that no one line shows: notations that clash, and types that nothing has.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::definitions {
namespace {

/// Notations can clash in many ways, so this tries rather than predicts: it prints each form around each other
/// one, and reads that again.
class Rereading {
 public:
  explicit Rereading(const Dialect& dialect) : dialect_(dialect) {
    for (const Form& form : dialect.forms) {
      if (form.op->role() != Role::run_time && form.op->role() != Role::variable && !form.is_boundary)
        forms_.push_back(&form);
    }
  }

  void check() {
    const Operator* variable = dialect_.signature->with_role(Role::variable);
    const auto constant = std::ranges::find_if(forms_, [](const Form* form) { return form->op->arity() == 0; });
    const auto binder = std::ranges::find_if(
        forms_, [](const Form* form) { return form->op->arity() == 1 && form->op->bound_in(0) > 0; });
    if (constant != forms_.end()) {
      leaf_ = around(**constant, 0, {});
    } else if (variable != nullptr && binder != forms_.end()) {
      leaf_ = around(**binder, 0, Term::variable(*variable, 0));
    } else {
      return;
    }

    for (const Form* form : forms_) require(around(*form, 0, leaf_), *form, *form);
    for (const Form* outer : forms_) {
      for (std::size_t operand = 0; operand < outer->op->arity(); ++operand) {
        for (const Form* inner : forms_) {
          if (inner->op->level() < Level::atom || outer->op->role() == Role::application)
            require(around(*outer, operand, around(*inner, 0, leaf_)), *outer, *inner);
        }
      }
    }
  }

 private:
  /// One with an infix former, where there is one, since that is what may run on into the term.
  Type some_type(Sort sort, bool compound) const {
    for (const bool wanted : {compound, !compound}) {
      for (const TypeFormer* former : dialect_.signature->formers()) {
        if (former->sort != sort || former->binds() || (former->arity() > 0) != wanted || ++visits_ > 10'000)
          continue;
        Vector<Type> arguments;
        for (std::size_t i = 0; i < former->arity(); ++i)
          arguments.push_back(some_type(former->sort_of(i), false));
        return {*former, arguments};
      }
    }
    return Type::named(Name("X"));
  }

  Term around(const Form& form, std::size_t position, const Term& operand) const {
    Vector<Term> operands(form.op->arity(), leaf_);
    if (!operands.empty()) operands[position] = operand;
    Vector<Name> binders;
    for (const Operator::Piece& piece : form.op->notation()) {
      if (piece.kind == Operator::Piece::Kind::binder) binders.emplace_back(piece.text);
    }
    visits_ = 0;
    Vector<Type> types;
    for (const Sort sort : form.annotation_sorts) types.push_back(some_type(sort, true));
    const Type annotation = Term::annotation_of(types);
    return {*form.op, operands, binders, 0, annotation};
  }

  void require(const Term& term, const Form& outer, const Form& inner) const {
    const std::string source = print(term);
    std::string cause;
    const Form* other = &inner;
    try {
      const Term read = parse(*dialect_.signature, source).term;
      if (read == term) return;
      cause = fmt::format("the notation is ambiguous: `{}` reads two ways", source);
      if (&outer == &inner && dialect_.form_of(read.op()) != nullptr) other = dialect_.form_of(read.op());
    } catch (const Rejection& rejection) {
      cause = fmt::format("the notation is ambiguous: `{}` would be misread ({})", source, rejection.what());
    }
    if (other == &outer) outer.text.phrase.fail(cause);
    // The place to mend is the one in the user's own file.
    const Form* blamed = &outer;
    if (other->text.home == dialect_.document.name && outer.text.home != other->text.home)
      std::swap(blamed, other);
    blamed->text.phrase.span().fail(cause, other->text.phrase.span(), "it clashes with this form");
  }

  const Dialect& dialect_;
  std::vector<const Form*> forms_;
  Term leaf_;
  mutable std::size_t visits_ = 0;
};

bool has_former(const Type& type, const TypeFormer& former) {
  return type && (type.is(former) || std::ranges::any_of(type.arguments(), [&](const Type& part) {
                    return has_former(part, former);
                  }));
}

bool can_arise(const Dialect& dialect, const TypeFormer& former) {
  const auto has = [&](const Type& type) { return has_former(type, former); };
  const auto gives = [&](const TypingRule& rule) {
    const auto is_given = [&](const Type& written) {
      return written.is_variable() && written == rule.conclusion;
    };
    return has(rule.conclusion) || std::ranges::any_of(rule.annotations, is_given) ||
           std::ranges::any_of(
               rule.premises,
               [&](const auto& premise) { return std::ranges::any_of(premise.assumptions, has); }) ||
           std::ranges::any_of(rule.conditions, [&](const Condition& condition) {
             return std::ranges::any_of(condition.arguments, has);
           });
  };
  return std::ranges::any_of(dialect.forms,
                             [&](const Form& form) { return std::ranges::any_of(form.rules, gives); }) ||
         std::ranges::any_of(dialect.helpers, [&](const auto& helper) {
           return std::ranges::any_of(helper.second->cases,
                                      [&](const auto& own) { return std::ranges::any_of(own.head, has); });
         });
}

}  // namespace

void check_notation(const Dialect& dialect) {
  Rereading(dialect).check();
  // A calculus with no constant at all still needs a base type.
  const auto is_inhabited_atom = [&](const auto& each) {
    return each.first->arity() == 0 && each.first->sort == 0 && can_arise(dialect, *each.first);
  };
  for (const auto& [former, text] : dialect.formers) {
    if (former->sort != 0 || text.empty || can_arise(dialect, *former) ||
        std::ranges::none_of(dialect.formers, is_inhabited_atom))
      continue;
    text.phrase.fail(fmt::format(
        "no closed term has the type `{}`, because no typing rule gives it; if that is meant, mark it `empty`",
        text.phrase.text()));
  }
}

}  // namespace lockstep::definitions
