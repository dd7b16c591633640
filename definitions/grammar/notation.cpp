// Mistakes that no one line shows: notations that clash, and types that nothing has.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/grammar.hpp"
#include "lockstep/syntax/notation/parser.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

/// Tells which forms the parser must treat alike. A token is *private* if it is written in one place of the
/// grammar, and no neighbour can run into it. Such a token does nothing but select its form. So forms that
/// differ only in private tokens, as `e + e` and `e - e` do, clash with the same others.
class Likeness {
 public:
  explicit Likeness(const Grammar& grammar) {
    for (const std::string_view own :
         {"(", ")", "fun", "\\", "->", ".", "let", "rec", "=", "in", ";", "true", "false", "X"})
      note(std::string(own));
    for (const Row& row : grammar.signature->rows()) note(*row.op);
    for (const Abbreviation& abbreviation : grammar.signature->abbreviations) note(*abbreviation.op);
    for (const TypeFormer* former : grammar.signature->formers()) {
      for (const TypeNotation::Piece& piece : former->pieces()) note(std::string(piece.text));
    }
  }

  /// All that the printer and the parser know of the form, but for the spelling of its private tokens.
  std::string key(const Form& form) const {
    const Operator& op = *form.op;
    if (op.role() != Role::plain || op.has_lists()) return op.full_name();
    std::string key = fmt::format("{} {} {} {} {} {} {}", static_cast<int>(op.level()),
                                  static_cast<int>(op.payload()), form.sorted.sorts, form.sorted.operand_sorts,
                                  op.binders(), op.names(), form.annotation_sorts);
    for (std::size_t i = 0; i < op.arity(); ++i) key += fmt::format(" {}{}", op.scope(i), op.type_scope(i));
    for (std::size_t i = 0; i < op.notation().size(); ++i) {
      const Operator::Piece& piece = op.notation()[i];
      std::string_view text = piece.kind == Operator::Piece::Kind::operand ? std::string_view() : piece.text;
      if (is_private(op.notation(), i)) text = is_word(piece.text) ? "# word" : "# symbol";
      key += fmt::format("\n{} {} {} {}", static_cast<int>(piece.kind), piece.index, piece.spaced, text);
    }
    return key;
  }

 private:
  /// Beyond ASCII, some letters are tokens by themselves, as in `ΛX. e`.
  static bool is_word(std::string_view text) {
    const char32_t first = first_character(text).code;
    return first < 0x80 && is_name_start(first);
  }

  void note(const std::string& token) {
    ++places_[token];
    if (!token.empty() && !is_word(token)) within_symbols_.insert(token.begin() + 1, token.end());
  }

  void note(const Operator& op) {
    for (const Operator::Piece& piece : op.notation()) note(piece.text);
    for (const std::string& name : op.names()) note(name);
    for (std::size_t i = 0; i < op.arity(); ++i) {
      if (op.list(i) != nullptr) note(*op.list(i));
    }
  }

  bool is_private(const std::vector<Operator::Piece>& pieces, std::size_t position) const {
    const Operator::Piece& piece = pieces[position];
    if (piece.kind != Operator::Piece::Kind::literal || places_.at(piece.text) > 1) return false;
    const bool is_apart = position > 0 && piece.spaced;
    // With a symbol `-o`, the word `once` cannot follow a `-`.
    if (is_word(piece.text)) return is_apart || !within_symbols_.contains(piece.text[0]);
    return is_apart && position + 1 < pieces.size() && pieces[position + 1].spaced &&
           !is_name_part(first_character(piece.text).code);
  }

  std::map<std::string, std::size_t> places_;  // by token, how many times it is written
  std::set<char> within_symbols_;
};

/// Notations can clash in many ways, so this tries rather than predicts: it prints each form around each other
/// one, and reads that again. Of forms that are alike, two stand for all: one to put around the other.
class Rereading {
 public:
  explicit Rereading(const Dialect& dialect) : dialect_(dialect), grammar_(*dialect.signature) {
    for (const Form& form : dialect.forms) {
      if (form.op->role() != Role::run_time && form.op->role() != Role::variable && !form.is_boundary)
        forms_.push_back(&form);
    }
  }

  void check() {
    find_leaves();
    std::erase_if(forms_, [&](const Form* form) { return !can_make(*form); });
    for (const Form* form : forms_) {
      for (std::size_t length = 0; length < (form->items.empty() ? 1 : 3); ++length)
        require(around(*form, SIZE_MAX, {}, length), *form, *form);
    }
    const std::vector<const Form*> tried = representatives();
    for (const Form* outer : tried) {
      for (std::size_t operand = 0; operand < outer->op->arity(); ++operand) {
        for (const Form* inner : tried) {
          if ((inner->op->level() < Level::atom || outer->op->role() == Role::application) &&
              inner->sorted.is_of(last_sort(*outer, operand)))
            require(around(*outer, operand, around(*inner)), *outer, *inner);
        }
      }
    }
  }

 private:
  bool can_make(const Form& form) const {
    return std::ranges::all_of(
               form.sorted.operand_sorts,
               [&](TermSort sort) { return sort == sorts::of_lists || leaves_.contains(sort); }) &&
           std::ranges::all_of(form.items, [&](const Form& item) { return can_make(item); });
  }

  /// That of the operand; or, of a list, that of the last operand of an item.
  static TermSort last_sort(const Form& form, std::size_t operand) {
    const auto item = std::ranges::find(form.items, operand, &Form::operand);
    return item == form.items.end() ? form.sorted.operand_sort(operand)
                                    : item->sorted.operand_sort(item->op->arity() - 2);
  }

  /// A small closed term of each sort: a constant, or else the identity, or else a form around other leaves.
  void find_leaves() {
    const auto add = [&](const Form& form, const Term& leaf) {
      for (TermSort sort = 0; sort < sorts::most; ++sort) {
        if (form.sorted.is_of(sort)) leaves_.try_emplace(sort, leaf);
      }
    };
    for (const Form* form : forms_) {
      if (form->op->arity() == 0) add(*form, around(*form));
    }
    const Operator* variable = dialect_.signature->with_role(Role::variable);
    for (const Form* form : forms_) {
      if (variable != nullptr && form->op->arity() == 1 && form->op->bound_in(0) > 0 &&
          dialect_.signature->row(*variable)->is_of(form->sorted.operand_sort(0)))
        add(*form, around(*form, 0, Term::variable(*variable, 0)));
    }
    for (std::size_t round = 1; round < dialect_.signature->sort_names.size(); ++round) {
      for (const Form* form : forms_) {
        if (can_make(*form)) add(*form, around(*form));
      }
    }
  }

  std::vector<const Form*> representatives() const {
    const Likeness likeness(grammar_);
    std::map<std::string, std::size_t> seen;
    std::vector<const Form*> chosen;
    for (const Form* form : forms_) {
      // The leaf is in every term that is tried, so no other form is like it.
      const auto is_leaf = [&](const auto& leaf) { return leaf.second.is(*form->op); };
      if (std::ranges::any_of(leaves_, is_leaf) || ++seen[likeness.key(*form)] <= 2) chosen.push_back(form);
    }
    return chosen;
  }

  /// One with an infix former, where there is one, since that is what may run on into the term.
  Type some_type(Sort sort, bool compound) const {
    if (sort == label_sort) return Type(usual_label(0));
    for (const bool wanted : {compound, !compound}) {
      for (const TypeFormer* former : dialect_.signature->formers()) {
        if (former->sort != sort || former->binds() || (former->arity() > 0) != wanted || ++visits_ > 10'000)
          continue;
        Vector<Type> arguments;
        const auto part = [&](Sort own) { return some_type(own, false); };
        for (std::size_t i = 0; i < former->arity(); ++i) {
          const TypeNotation::List* list = list_in(*former, i);
          arguments.push_back(list != nullptr ? list_type(*list, std::max<std::size_t>(list->least, 2), part)
                                              : part(former->sort_of(i)));
        }
        return {*former, arguments};
      }
    }
    return Type::named(Name("X"));
  }

  /// Its lists have that length, if they may.
  Term around(const Form& form, std::size_t position = SIZE_MAX, const Term& operand = {},
              std::size_t length = 2) const {
    Vector<Name> binders;
    for (const Operator::Piece& piece : form.op->notation()) {
      if (piece.kind == Operator::Piece::Kind::binder) binders.emplace_back(form.parts.item ? "x" : piece.text);
    }
    length = std::max(length, form.text.least);
    Vector<Term> operands;
    for (std::size_t i = 0; i < form.op->arity(); ++i) {
      const auto item = std::ranges::find(form.items, i, &Form::operand);
      Vector<Term> items;
      while (item != form.items.end() && items.size() < length) {
        const Term made = around(*item, i == position ? item->op->arity() - 2 : SIZE_MAX, operand);
        if (item->parts.item->spread) binders.emplace_back("x" + std::to_string(items.size()));
        items.emplace_back(made.op(), made.operands(), made.binders(),
                           item->parts.is_label ? number_of(usual_label(items.size())) : made.number(),
                           made.annotation());
      }
      if (form.sorted.operand_sort(i) == sorts::of_lists) {
        operands.push_back(list_of(items));
      } else {
        operands.push_back(i == position ? operand : leaves_.at(form.sorted.operand_sort(i)));
      }
    }
    visits_ = 0;
    Vector<Type> types;
    for (const Sort sort : form.annotation_sorts) types.push_back(some_type(sort, true));
    const Type annotation = Term::annotation_of(types);
    return {form.op->at_length(length), operands, binders, form.words ? form.sorted.words[0] : 0, annotation};
  }

  void require(const Term& term, const Form& outer, const Form& inner) const {
    const std::string source = print(term);
    std::string cause;
    const Form* other = &inner;
    try {
      const Term read = parse(grammar_, source, 0, outer.sorted.sorts & -outer.sorted.sorts).term;
      if (read == term) return;
      cause = fmt::format("the notation is ambiguous: `{}` reads two ways", source);
      if (&outer == &inner && dialect_.form_of(read.op()) != nullptr) other = dialect_.form_of(read.op());
    } catch (const Rejection& rejection) {
      cause = fmt::format("the notation is ambiguous: `{}` would be misread ({})", source, rejection.what());
    }
    if (outer.op->has_lists() && &outer == &inner)
      cause += "; if a list cannot be so short, mark it `at least 1` or `at least 2`";
    if (other == &outer) outer.text.phrase.fail(cause);
    // The place to mend is the one in the user's own file.
    const Form* blamed = &outer;
    if (other->text.home == dialect_.document.name && outer.text.home != other->text.home)
      std::swap(blamed, other);
    blamed->text.phrase.span().fail(cause, other->text.phrase.span(), "it clashes with this form");
  }

  const Dialect& dialect_;
  Grammar grammar_;
  std::vector<const Form*> forms_;
  std::map<TermSort, Term> leaves_;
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
         std::ranges::any_of(dialect.signature->bridges, gives) ||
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
    if (!dialect.is_typed || former->sort != 0 || text.empty || can_arise(dialect, *former) ||
        std::ranges::none_of(dialect.formers, is_inhabited_atom))
      continue;
    text.phrase.fail(fmt::format(
        "no closed term has the type `{}`, because no typing rule gives it; if that is meant, mark it `empty`",
        text.phrase.text()));
  }
}

}  // namespace lockstep::definitions
