// What follows from the sorts of terms, and what forms get where they have no typing rule.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/list_types.hpp"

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

Sorts reached_from(const Dialect& dialect, Sorts reached) {
  for (std::size_t round = 0; round < dialect.signature->sort_names.size(); ++round) {
    for (const Form& form : dialect.forms) {
      if ((form.sorted.sorts & reached) == 0) continue;
      for (const TermSort sort : form.sorted.operand_sorts) reached |= sorts::only(sort) & sorts::declared;
      for (const Form& item : form.items) {
        for (const TermSort sort : item.sorted.operand_sorts) reached |= sorts::only(sort) & sorts::declared;
      }
    }
  }
  return reached;
}

/// If programs run as something else, the sorts of terms which that line or a frame mentions.
Sorts targets(const Dialect& dialect) {
  std::vector<Phrase> phrases;
  for (const Line& line : dialect.document.in_force(Section::program)) {
    if (Phrase(line.span).find("runs as") != Phrase::npos) phrases.emplace_back(line.span);
  }
  for (const Production& production : dialect.productions) {
    for (const Alternative& frame : production.alternatives) {
      if (production.label == "contexts" && !phrases.empty()) phrases.push_back(frame.phrase);
    }
  }
  Sorts found = 0;
  for (const Phrase& phrase : phrases) {
    for (const Token& token : phrase.tokens())
      found |=
          dialect.is(token, Metavariable::Kind::term) ? dialect.sorts_of(*dialect.metavariable(token.text)) : 0;
  }
  return found;
}

void set_apart(Dialect& dialect) {
  const Sorts written = reached_from(dialect, sorts::only(0));
  const Sorts reached = reached_from(dialect, written | targets(dialect));
  for (Form& form : dialect.forms) {
    form.sorted.is_apart = (form.sorted.sorts & reached) == 0 || form.map;
    form.sorted.is_target = !form.sorted.is_apart && (form.sorted.sorts & written) == 0;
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
std::vector<Nat> few_words(const Dialect& dialect, const Form& named) {
  const std::string& letter = dialect.signature->sort_names[*named.words];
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
  for (std::size_t i = 0; named.parts.is_label && i < words.size(); ++i) words[i] = usual_label(i).name;
  std::vector<Nat> numbers;
  numbers.reserve(words.size());

  for (const std::string& word : words) numbers.push_back(number_of_word(word));
  return numbers;
}

/// A binder or an operand, of the form or of one of its items.
struct Part {
  Form* owner;
  const Operator::Piece* piece;
  std::pair<std::ptrdiff_t, std::ptrdiff_t> place;  // in the form's notation, and in the item's
};

std::vector<Part> parts_of(Form& form, Operator::Piece::Kind kind) {
  std::vector<Part> all;
  for (const Operator::Piece& piece : form.parts.notation) {
    const std::ptrdiff_t place = &piece - form.parts.notation.data();
    const auto item = std::ranges::find(form.items, piece.index, &Form::operand);
    if (piece.kind != Operator::Piece::Kind::operand || item == form.items.end()) {
      if (piece.kind == kind) all.push_back({&form, &piece, {place, 0}});
      continue;
    }
    for (const Operator::Piece& own : std::span(item->parts.notation).first(item->parts.item->pieces)) {
      if (own.kind == kind) all.push_back({&*item, &own, {place, &own - item->parts.notation.data()}});
    }
  }
  return all;
}

/// The index of the one that a mark names. A word with an index is of an item.
std::size_t index_of(const std::vector<Part>& parts, const Phrase& word, std::string_view what) {
  const auto is_it = [&](const Part& part) { return part.piece->text == word[0].text; };
  const auto is_of_item = [&](const Part& part) {
    return part.owner->parts.item && stem_of(part.piece->text) == stem_of(word[0].text);
  };
  const bool is_exact = std::ranges::any_of(parts, is_it);
  if ((is_exact ? std::ranges::count_if(parts, is_it) : std::ranges::count_if(parts, is_of_item)) != 1 ||
      (word.size() > 1 && !word.is_repeated()))
    word.fail(fmt::format("`{}` must be just one of the form's {}", word.text(), what));
  return static_cast<std::size_t>(
      (is_exact ? std::ranges::find_if(parts, is_it) : std::ranges::find_if(parts, is_of_item)) -
      parts.begin());
}

/// `is_all` says that the binders of all items are meant, and not that of the operand's own item.
void bind_in(Form& form, const Part& binder, const Part& operand, bool is_all) {
  const bool is_local = binder.owner != &form && binder.owner == operand.owner && !is_all;
  Form& owner = is_local ? *binder.owner : form;
  const std::size_t index = is_local || binder.owner == &form
                                ? binder.piece->index
                                : spread_binder(form, *binder.owner, binder.piece->index, form.text.phrase);
  const bool is_type = binder.owner == &form && std::ranges::count(form.type_binders, index) > 0;
  auto& scope =
      (is_type ? owner.parts.type_scopes
               : owner.parts.scopes)[operand.owner == &owner ? operand.piece->index : operand.owner->operand];
  if (std::ranges::count(scope, index) == 0) scope.push_back(index);
}

void scope_binders(Form& form) {
  const std::vector<Part> binders = parts_of(form, Operator::Piece::Kind::binder);
  const std::vector<Part> operands = parts_of(form, Operator::Piece::Kind::operand);
  std::vector<std::map<std::size_t, bool>> bound_in(binders.size());
  for (const Phrase& mark : form.text.binds) {
    for (const Phrase& binder : mark.until(mark.find("in")).split(",")) {
      for (const Phrase& operand : mark.from(mark.find("in") + 1).split(","))
        bound_in[index_of(binders, binder, "binders")][index_of(operands, operand, "operands")] =
            binder.is_repeated();
    }
  }
  form.parts.scopes.assign(form.map ? form.op->arity() : form.sorted.operand_sorts.size(), {});
  form.parts.type_scopes = form.parts.scopes;
  for (Form& item : form.items) item.parts.scopes.assign(item.sorted.operand_sorts.size(), {});
  for (std::size_t i = 0; i < binders.size(); ++i) {
    if (bound_in[i].empty()) bound_in[i][operands.size() - 1] = false;
    for (const auto& [operand, is_all] : bound_in[i]) {
      if (operand >= operands.size() || binders[i].place > operands[operand].place)
        form.text.phrase.fail(fmt::format(
            "`{}` is a binder, so an operand must follow it; for a name, declare a set with `names`",
            binders[i].piece->text));
      bind_in(form, binders[i], operands[operand], is_all);
    }
  }
  for (std::size_t i = 0; i < form.contexts.size(); ++i)
    form.parts.scopes[form.contexts[i]] = {binders.size() + i};
}

TypingRule trivial_rule(const Form& form, const Type& any) {
  // A list, and its element, are the first two variables. Binders for each item make it a list of `any`.
  constexpr std::uint32_t list = TypingRule::first_free;
  TypingRule rule{
      {}, any, TypingRule::first_free, form.parts.full_name, std::vector<Sort>(TypingRule::first_free)};
  const auto variable = [&](Sort sort) {
    rule.sorts.push_back(sort);
    return Type::variable(static_cast<std::uint32_t>(rule.variables++));
  };
  if (form.parts.item || !form.items.empty()) std::ranges::for_each(std::array{list_sort, Sort{0}}, variable);
  for (const auto& scope : form.parts.scopes) {
    const std::size_t operand = rule.premises.size();
    TypingRule::Premise& premise =
        rule.premises.emplace_back(TypingRule::Premise{std::vector(scope.size(), any), any});
    const auto binders =
        std::ranges::count(form.parts.notation, Operator::Piece::Kind::binder, &Operator::Piece::kind);
    if (const auto own = std::ranges::find(scope, binders); own != scope.end() && form.contexts.empty()) {
      premise.spread = own - scope.begin();
      premise.assumptions[*premise.spread] = Type::variable(list);
    }
    if (operand < form.sorted.operand_sorts.size() && form.sorted.operand_sorts[operand] == sorts::of_lists)
      premise.type = {};
    if (premise.type || !form.parts.item) rule.steps.push_back({TypingRule::Step::Kind::premise, operand});
  }
  for (const Form& item : form.items) {
    TypingRule::Items items{trivial_rule(item, any),
                            {{item.parts.item->spread ? list : variable(list_sort).number(), list + 1}}};
    if (item.parts.item->spread)
      items.rule.conditions = {{Condition::Kind::equal, {Type::variable(list + 1), any}}};
    if (item.parts.item->spread) items.rule.steps.push_back({TypingRule::Step::Kind::condition, 0});
    if (item.parts.is_label)
      items.lists.emplace_back(variable(list_sort).number(), items.rule.payload.number());
    rule.premises[item.operand].items = std::make_shared<TypingRule::Items>(std::move(items));
  }
  for (const Sort sort : form.annotation_sorts) rule.annotations.push_back(variable(sort));
  if (form.parts.item && form.parts.is_label) rule.payload = variable(label_sort);
  if (form.parts.role == Role::variable) rule.in_scope = any;
  return rule;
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
  if (!form.items.empty()) return form.items[0].dots.separator == "," ? "infix" : form.items[0].dots.separator;
  if (form.parts.payload >= Payload::integer) return form.parts.payload == Payload::integer ? "int" : "string";
  return pieces.size() == 2 && pieces[0].kind == Operator::Piece::Kind::operand ? "app" : "nat";
}

}  // namespace

void sort_forms(Dialect& dialect) {
  include_sorts(dialect);
  for (Form& form : dialect.forms) {
    if (dialect.signature->has_sorts()) loosen(dialect, form);
    if (form.words) form.sorted.words = few_words(dialect, form);
    for (Form& item : form.items) {
      if (item.words) item.sorted.words = few_words(dialect, item);
    }
  }
  // The parser reads a notation at one level, before it knows the sort.
  for (Form& form : dialect.forms) {
    if (form.sorted.overload != 0 && !form.map)
      form.parts.level = dialect.forms[form.sorted.overload - 1].parts.level;
  }
  set_apart(dialect);
}

std::size_t spread_binder(Form& form, Form& item, std::size_t binder, const Phrase& place) {
  const auto has_another = [&](const Form& other) {
    return other.parts.item->spread && (&other != &item || other.parts.item->spread != binder);
  };
  if (std::ranges::any_of(form.items, has_another) || !form.contexts.empty())
    place.fail(
        "a form has at most one list of binders that reach beyond their items, and then it has no context");
  item.parts.item->spread = binder;
  form.parts.hidden_binders = 1;
  return static_cast<std::size_t>(
      std::ranges::count(form.parts.notation, Operator::Piece::Kind::binder, &Operator::Piece::kind));
}

void complete_untyped_form(const Dialect& dialect, Form& form) {
  if (dialect.is_typed &&
      std::ranges::any_of(dialect.document.sources, [](const auto& own) { return own->has_gaps; }))
    form.parts.role = form.parts.role == Role::variable ? Role::variable : Role::run_time;
  else if (dialect.is_typed && form.parts.role != Role::run_time && !form.sorted.is_apart &&
           !form.sorted.is_target) {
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
  for (Form& form : dialect.forms) form.rules.push_back(trivial_rule(form, any));
}

}  // namespace lockstep::definitions
