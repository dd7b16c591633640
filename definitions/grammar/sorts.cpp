// What follows from the sorts of terms, and what forms get where they have no typing rule.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep::definitions {
namespace {

/// A metavariable by itself, as an alternative, includes its sort.
void include_sorts(Dialect& dialect) {
  for (std::size_t round = 0; round < dialect.signature->sort_names.size(); ++round) {
    for (const Production& production : dialect.productions) {
      for (const Alternative& own : production.alternatives) {
        const bool includes = production.label == "terms" && own.phrase.size() == 1 &&
                              (dialect.is(own.phrase[0], Metavariable::Kind::term) ||
                               dialect.is(own.phrase[0], Metavariable::Kind::word));
        for (Form& form : includes ? std::span(dialect.forms) : std::span<Form>()) {
          if ((form.sorted.sorts & dialect.sorts_of(*dialect.metavariable(own.phrase[0].text))) != 0)
            form.sorted.sorts |= sorts::only(production.sort.index);
        }
      }
    }
  }
}

void set_apart(Dialect& dialect) {
  Sorts reached = sorts::only(0);
  for (std::size_t round = 0; round < dialect.signature->sort_names.size(); ++round) {
    for (const Form& form : dialect.forms) {
      for (const TermSort sort : form.sorted.operand_sorts)
        reached |= (form.sorted.sorts & reached) != 0 ? sorts::only(sort) : 0;
    }
  }
  for (Form& form : dialect.forms) {
    form.sorted.is_apart = (form.sorted.sorts & reached) == 0 || form.map;
    if (form.sorted.is_apart && form.parts.role != Role::variable) form.parts.role = Role::run_time;
    if (form.parts.role == Role::run_time && form.parts.payload == Payload::natural && !form.state &&
        form.parts.notation[0].kind == Operator::Piece::Kind::payload &&
        (form.sorted.is_apart || form.parts.notation.size() > 1))
      form.parts.notation[0].text = "<numeral>";
    const auto is_map = [&](TermSort sort) {
      return std::ranges::count(dialect.maps, sort, &MapSort::sort) > 0;
    };
    if (form.parts.role != Role::run_time && std::ranges::any_of(form.sorted.operand_sorts, is_map))
      form.text.phrase.fail(
          "a program cannot write a map: mark this form `run-time`, or give it a sort of its own");
  }
}

/// `print a + 1` can only be read in one way, since `print a` is no operand of `+`. So a form that starts with
/// a keyword reaches over every infix form that could not take it on its left.
void loosen(const Dialect& dialect, Form& form) {
  if (form.parts.level != Level::application || form.parts.notation[0].kind == Operator::Piece::Kind::operand ||
      form.text.is_own_level)
    return;
  Level level = Level::assignment;
  bool is_beside_others = false;
  for (const Form& infix : dialect.forms) {
    if (infix.parts.notation[0].kind != Operator::Piece::Kind::operand || infix.map) continue;
    const bool takes_it = form.sorted.is_of(infix.sorted.operand_sorts[0]);
    if (takes_it) level = std::max(level, infix.parts.level);
    is_beside_others = is_beside_others || !takes_it;
  }
  if (is_beside_others && level < Level::cons) form.parts.level = level;
}

/// X, Y, Z and W; or l, l1, l2 and l3.
std::vector<Nat> few_words(const Dialect& dialect, const std::string& letter) {
  std::vector<std::string> words{letter, letter + "1", letter + "2", letter + "3"};
  const auto is_taken = [&](const std::string& word) {
    return std::ranges::any_of(dialect.forms, [&](const Form& form) {
      return form.parts.notation[0].kind == Operator::Piece::Kind::literal &&
             form.parts.notation[0].text == word;
    });
  };
  if (const std::vector<std::string> usual{"X", "Y", "Z", "W"};
      letter == "X" && std::ranges::none_of(usual, is_taken))
    words = usual;
  std::vector<Nat> numbers;
  numbers.reserve(words.size());

  for (const std::string& word : words) numbers.push_back(number_of_word(word));
  return numbers;
}

std::size_t index_of(const Form& form, Operator::Piece::Kind kind, const Phrase& word) {
  const auto is_it = [&](const Operator::Piece& piece) {
    return piece.kind == kind && piece.text == word.text();
  };
  if (std::ranges::count_if(form.parts.notation, is_it) != 1)
    word.fail(fmt::format("`{}` must be just one of the form's {}", word.text(),
                          kind == Operator::Piece::Kind::binder ? "binders" : "operands"));
  return std::ranges::find_if(form.parts.notation, is_it)->index;
}

void scope_binders(Form& form) {
  const auto& pieces = form.parts.notation;
  const std::size_t arity = form.map ? form.op->arity() : form.sorted.operand_sorts.size();
  const auto binders = static_cast<std::size_t>(
      std::ranges::count(pieces, Operator::Piece::Kind::binder, &Operator::Piece::kind));
  std::vector<std::set<std::size_t>> operands(binders);
  for (const Phrase& mark : form.text.binds) {
    for (const Phrase& binder : mark.until(mark.find("in")).split(",")) {
      for (const Phrase& operand : mark.from(mark.find("in") + 1).split(","))
        operands[index_of(form, Operator::Piece::Kind::binder, binder)].insert(
            index_of(form, Operator::Piece::Kind::operand, operand));
    }
  }
  form.parts.scopes.assign(arity, {});
  form.parts.type_scopes.assign(arity, {});
  const auto place = [&](Operator::Piece::Kind kind, std::size_t index) {
    return std::ranges::find_if(
        pieces, [&](const Operator::Piece& piece) { return piece.kind == kind && piece.index == index; });
  };
  for (std::size_t binder = 0; binder < binders; ++binder) {
    if (operands[binder].empty()) operands[binder].insert(arity - 1);
    for (const std::size_t operand : operands[binder]) {
      if (operand >= arity ||
          place(Operator::Piece::Kind::binder, binder) > place(Operator::Piece::Kind::operand, operand))
        form.text.phrase.fail(fmt::format(
            "`{}` is a binder, so an operand must follow it; for a name, declare a set with `names`",
            place(Operator::Piece::Kind::binder, binder)->text));
      (std::ranges::count(form.type_binders, binder) > 0 ? form.parts.type_scopes : form.parts.scopes)[operand]
          .push_back(binder);
    }
  }
  for (std::size_t i = 0; i < form.contexts.size(); ++i) form.parts.scopes[form.contexts[i]] = {binders + i};
}

std::string name_of(const Form& form) {
  const auto& pieces = form.parts.notation;
  const bool starts_with_word =
      pieces[0].kind == Operator::Piece::Kind::literal && is_name_start(first_character(pieces[0].text).code);
  if (form.parts.role == Role::run_time && !form.sorted.is_apart && !starts_with_word) return "location";
  if (const auto word = std::ranges::find(pieces, Operator::Piece::Kind::literal, &Operator::Piece::kind);
      word != pieces.end()) {
    if (word->text == "\\") return "lambda";
    return word->text == "/" || word->text == "," ? "infix" : word->text;  // a flag could not name those
  }
  if (form.parts.role == Role::variable) return "var";
  if (form.words) return "name";
  return pieces.size() == 2 && pieces[0].kind == Operator::Piece::Kind::operand ? "app" : "nat";
}

}  // namespace

void sort_forms(Dialect& dialect) {
  include_sorts(dialect);
  for (Form& form : dialect.forms) {
    if (dialect.signature->has_sorts()) loosen(dialect, form);
    if (form.words) form.sorted.words = few_words(dialect, dialect.signature->sort_names[*form.words]);
  }
  // The parser reads a notation at one level, before it knows the sort.
  for (Form& form : dialect.forms) {
    if (form.sorted.overload != 0 && !form.map)
      form.parts.level = dialect.forms[form.sorted.overload - 1].parts.level;
  }
  set_apart(dialect);
}

void complete_untyped_form(const Dialect& dialect, Form& form) {
  if (dialect.is_typed && form.parts.role != Role::run_time && !form.sorted.is_apart) {
    form.text.phrase.fail(fmt::format(
        "`{}` has no typing rule: give it one under `typing`, or mark it `run-time`", form.text.phrase.text()));
  }
  form.parts.full_name = form.text.name.empty() ? name_of(form) : form.text.name;
  scope_binders(form);
}

void type_trivially(Dialect& dialect) {
  static constexpr TypeFormer term{"term", TypeFormer::Form::atom, "term", nullptr, type_variable_sort - 2};
  dialect.signature->add(term);
  const Type& any = dialect.signature->untyped = Type(term);
  for (Form& form : dialect.forms) {
    TypingRule& rule = form.rules.emplace_back(TypingRule{
        {}, any, TypingRule::first_free, form.parts.full_name, std::vector<Sort>(TypingRule::first_free)});
    for (const auto& scope : form.parts.scopes) {
      rule.steps.push_back({TypingRule::Step::Kind::premise, rule.premises.size()});
      rule.premises.push_back({std::vector(scope.size(), any), any});
    }
    for (const Sort sort : form.annotation_sorts) {
      rule.annotations.push_back(Type::variable(static_cast<std::uint32_t>(rule.variables++)));
      rule.sorts.push_back(sort);
    }
    if (form.parts.role == Role::variable) rule.in_scope = any;
  }
}

}  // namespace lockstep::definitions
