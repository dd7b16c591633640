// The notations of terms.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/cursor.hpp"

namespace lockstep::definitions {
namespace {

using SortKind = Metavariable::Kind;

bool binds(const Form& form) {
  return std::ranges::count(form.parts.notation, Operator::Piece::Kind::binder, &Operator::Piece::kind) > 0;
}

/// The token after the first operand of a form that starts with one; empty for `e e`.
std::string sign_of(const Form& form) {
  const auto& pieces = form.parts.notation;
  if (!form.items.empty() && form.items[0].operand == 0 && pieces[0].kind == Operator::Piece::Kind::operand)
    return form.items[0].dots.separator;
  return pieces.size() > 1 && pieces[1].kind == Operator::Piece::Kind::literal ? pieces[1].text : "";
}

Level tighter(Level level) { return std::min(static_cast<Level>(static_cast<int>(level) + 1), Level::atom); }

/// The operand that ends an item stops at the separator.
Level level_of_item(const Dialect& dialect, const Form& form, const Form& item) {
  const std::string& separator = item.dots.separator;
  if (separator.empty()) return Level::atom;
  Level level = separator == ";" ? Level::branching : Level::binding;
  if (item.operand == 0 && form.parts.notation[0].kind == Operator::Piece::Kind::operand)
    level = tighter(form.parts.level);
  for (const Form& infix : dialect.forms) {
    if (infix.parts.notation[0].kind == Operator::Piece::Kind::operand && sign_of(infix) == separator)
      level = std::max(level, tighter(infix.parts.level));
  }
  return level;
}

Level level_of(const Form& form) {
  using Kind = Operator::Piece::Kind;
  const auto& pieces = form.parts.notation;
  const bool opens = pieces.front().kind == Kind::operand;
  const bool trails = pieces.back().kind == Kind::operand;
  if (!opens && !trails) return Level::atom;
  if (const auto* named = std::ranges::find(tree::level_names, form.text.level);
      named != tree::level_names.end() && (opens || form.text.is_own_level))
    return static_cast<Level>(named - tree::level_names.begin());
  if (form.text.level == "right" && opens) return Level::cons;
  if (!opens) {
    if (binds(form) || std::ranges::any_of(form.items, binds)) return Level::binding;
    return pieces.size() > 3 && pieces[pieces.size() - 2].kind == Kind::literal &&
                   pieces[1].kind == Kind::operand
               ? Level::branching
               : Level::application;
  }
  if (!trails || sign_of(form).empty()) return Level::application;
  static const std::map<std::string, Level, std::less<>> usual{
      {";", Level::sequence},     {":=", Level::assignment},  {"||", Level::disjunction},
      {"or", Level::disjunction}, {"&&", Level::conjunction}, {"and", Level::conjunction},
      {"=", Level::comparison},   {"==", Level::comparison},  {"<", Level::comparison},
      {"<=", Level::comparison},  {"::", Level::cons},        {"*", Level::product},
      {"/", Level::product},      {"%", Level::product},      {"^", Level::power}};
  return usual.contains(sign_of(form)) ? usual.at(sign_of(form)) : Level::sum;
}

void add_payload(const Dialect& dialect, Form& form, const Metavariable& sort, Operator::Piece& piece) {
  if (form.parts.payload != Payload::none)
    form.text.phrase.fail("a form has at most one number, location or name from a set");
  piece.kind = Operator::Piece::Kind::payload;
  form.parts.payload = sort.kind == SortKind::variable ? Payload::variable : sort.payload();
  form.parts.is_label = dialect.is_label(sort);
  if (sort.kind == SortKind::variable) form.parts.role = Role::variable;
  if (sort.kind == SortKind::pointer) form.state = sort.index;
  if (sort.kind == SortKind::word)
    std::tie(form.words, form.parts.payload) = std::pair(static_cast<TermSort>(sort.index), Payload::word);
  if (sort.kind != SortKind::names) return;
  form.names = static_cast<Sort>(sort.index);
  for (const TypeFormer* former : dialect.other_formers) {
    if (former->sort == form.names) form.parts.names.emplace_back(former->symbol);
  }
  form.parts.payload = Payload::name;
}

std::string key_of(const Form& form) {
  std::string key;
  for (const Operator::Piece& piece : form.parts.notation) {
    const bool is_number = piece.kind == Operator::Piece::Kind::payload && !piece.is_type();
    key += piece.kind == Operator::Piece::Kind::literal ? piece.text
                                                        : fmt::format("<{}>", static_cast<int>(piece.kind));
    key += is_number ? fmt::format("{}{}{} ", static_cast<int>(form.parts.payload),
                                   form.state.value_or(SIZE_MAX), form.names.value_or(0))
                     : " ";
  }
  for (const Form& item : form.items) key += fmt::format("{}({})", item.operand, key_of(item));
  return key;
}

/// The first sort of terms that has that metavariable by itself, as an alternative.
std::optional<TermSort> sort_around(const Dialect& dialect, std::string_view letter) {
  const Metavariable wanted = dialect.metavariable(letter).value();
  const auto is_it = [&](const Alternative& own) {
    return own.phrase.size() == 1 && dialect.is(own.phrase[0], wanted.kind) &&
           dialect.metavariable(own.phrase[0].text)->index == wanted.index;
  };
  const auto found = std::ranges::find_if(dialect.productions, [&](const Production& each) {
    return each.label == "terms" && std::ranges::any_of(each.alternatives, is_it);
  });
  return found == dialect.productions.end() ? std::nullopt
                                            : std::optional(static_cast<TermSort>(found->sort.index));
}

/// In `e ::= v | …`, the values bring forms of their own. Two sorts that have a form with the same operands
/// share it.
void add_forms(Dialect& dialect, const Production& production, TermSort sort, bool is_subset) {
  constexpr std::size_t most_forms = 200;
  std::multimap<std::string, std::size_t> keys;
  for (const Form& form : dialect.forms) keys.emplace(key_of(form), keys.size());
  for (const Alternative& alternative : production.alternatives) {
    const std::optional<Metavariable> alone =
        alternative.phrase.size() == 1 ? dialect.metavariable(alternative.phrase[0].text) : std::nullopt;
    const bool is_sort =
        alone && (alone->kind == SortKind::term || alone->kind == SortKind::word) && alone->index != sort;
    if (is_sort || (alone && alone->kind == SortKind::subset)) continue;
    Form form = form_of(dialect, alternative, sort);
    const auto [first, last] = keys.equal_range(key_of(form));
    if (is_subset &&
        (first != last || (form.parts.notation.size() > 1 && keys.contains(form.parts.notation[0].text + " "))))
      continue;
    const auto same = std::find_if(first, last, [&](const auto& known) {
      const Form& other = dialect.forms[known.second];
      const auto sorts_of = [](const Form& own) { return own.sorted.operand_sorts; };
      return sorts_of(other) == sorts_of(form) && other.words == form.words &&
             std::ranges::equal(other.items, form.items, {}, sorts_of, sorts_of);
    });
    if (same != last && dialect.forms[same->second].sorted.is_of(sort)) {
      alternative.phrase.fail(
          fmt::format("the notation is ambiguous: `{}` reads two ways", alternative.phrase.text()),
          dialect.forms[same->second].text.phrase.span(), "this is the other");
    }
    if (same != last) {
      dialect.forms[same->second].sorted.sorts |= sorts::only(sort);
      continue;
    }
    if (dialect.forms.size() == most_forms)
      alternative.phrase.fail(fmt::format("the forms exceed the limit of {}", most_forms));
    if (first != last) form.sorted.overload = dialect.forms[first->second].sorted.overload = first->second + 1;
    keys.emplace(key_of(form), dialect.forms.size());
    dialect.forms.push_back(form);
  }
}

/// The empty map, and the update of one.
void add_map_forms(Dialect& dialect, const Production& production, TermSort sort) {
  const Phrase& arrow = production.alternatives[0].phrase;
  const std::optional<Metavariable> key = dialect.metavariable(arrow[0].text);
  const std::optional<Metavariable> value = dialect.metavariable(arrow[2].text);
  if (!key ||
      (key->kind != SortKind::word && key->kind != SortKind::variable && key->kind != SortKind::natural))
    arrow.expected(0, "a metavariable for a name of an open set, a variable or a number");
  if (!value || value->kind == SortKind::state) arrow.expected(2, "a metavariable for what the map holds");
  dialect.maps.push_back({sort, *key, *value});
  using Kind = Operator::Piece::Kind;
  const std::vector<Operator::Piece> update{{Kind::operand, "_", 0, false}, {Kind::literal, "[", 0, false},
                                            {Kind::operand, "_", 1, false}, {Kind::literal, ":=", 0, true},
                                            {Kind::operand, "_", 2, true},  {Kind::literal, "]", 0, false}};
  for (const auto& notation : {std::vector<Operator::Piece>{{Kind::literal, "{}", 0, false}}, update}) {
    Form& form = dialect.forms.emplace_back(
        Form{production.alternatives[0], {.full_name = "", .notation = notation, .role = Role::run_time}});
    form.text.name = (notation.size() == 1 ? "empty-" : "update-") + production.letters[0];
    form.map = sort;
    form.sorted.sorts = sorts::only(sort);
    form.sorted.overload = notation.size() == 1 ? SIZE_MAX : 0;
  }
}

/// The forms that nothing writes out: a name by itself, the maps, and numbers for relations to compute with.
void add_implied_forms(Dialect& dialect) {
  const auto written = [&](const std::string& text) {
    return Production{
        Phrase(Span::of("", "")),
        {},
        "",
        {{{Phrase::glued(Span::of("<" + dialect.document.name + ">", text))}, dialect.document.name}}};
  };
  for (const Production& production : dialect.productions) {
    const auto sort = static_cast<TermSort>(production.sort.index);
    if (production.sort.kind == SortKind::word) add_forms(dialect, written(production.letters[0]), sort, false);
    const auto is_it = [&](const Form& form) {
      return form.parts.payload == production.sort.payload() && form.parts.notation.size() == 1;
    };
    if (production.sort.kind == SortKind::natural && std::ranges::none_of(dialect.forms, is_it))
      dialect.forms.emplace_back(form_of(dialect, written(production.letters[0]).alternatives[0]))
          .sorted.sorts = 0;
    if (production.label == "maps") add_map_forms(dialect, production, sort);
  }
  const auto is_literal = [](const Form& form) {
    return form.parts.payload == Payload::natural && form.parts.notation.size() == 1 &&
           form.parts.role == Role::plain;
  };
  const auto computes = [](const Line& line) {
    return line.section == Section::declaration || line.section == Section::theorems;
  };
  if (std::ranges::none_of(dialect.forms, is_literal) && !dialect.metavariables.contains("n") &&
      !dialect.type_keywords.contains("n") && std::ranges::any_of(dialect.document.lines, computes))
    dialect.forms.emplace_back(form_of(dialect, written("n").alternatives[0])).sorted.sorts = 0;
  for (Form& form : dialect.forms) {
    if (is_literal(form)) form.sorted.sorts |= sorts::numbers;
    if (form.parts.payload >= Payload::integer && form.parts.notation.size() == 1)
      form.sorted.sorts |= form.parts.payload == Payload::integer ? sorts::integers : sorts::strings;
    if (form.parts.role == Role::variable) form.sorted.sorts |= sorts::variables;
  }
}

/// Gives the piece its kind and its index.
void classify(const Dialect& dialect, Form& form, const Metavariable& sort, Operator::Piece& piece,
              TermSort own) {
  using Kind = Operator::Piece::Kind;
  const auto count = [&](Kind kind) {
    return static_cast<std::size_t>(std::ranges::count(form.parts.notation, kind, &Operator::Piece::kind));
  };
  switch (sort.kind) {
    case SortKind::context: form.contexts.push_back(count(Kind::operand)); [[fallthrough]];
    case SortKind::term:
    case SortKind::subset:
      piece = {Kind::operand, piece.text, count(Kind::operand), piece.spaced};
      form.sorted.operand_sorts.push_back(
          sort.kind == SortKind::term
              ? static_cast<TermSort>(sort.index)
              : sort_around(dialect, piece.text).value_or(sort.kind == SortKind::context ? own : 0));
      break;
    case SortKind::type:
      piece = {Kind::payload, "<type>", form.annotation_sorts.size(), piece.spaced};
      form.annotation_sorts.push_back(static_cast<Sort>(sort.index));
      break;
    case SortKind::type_variable: form.type_binders.push_back(count(Kind::binder)); [[fallthrough]];
    case SortKind::variable:
      if (form.text.phrase.size() == 1 && !form.parts.item) return add_payload(dialect, form, sort, piece);
      piece = {Kind::binder, piece.text, count(Kind::binder), piece.spaced};
      break;
    case SortKind::state: form.text.phrase.fail(dialect.misplaced(piece.text, "a part of a term"));
    default: add_payload(dialect, form, sort, piece);
  }
}

void add_keywords(Dialect& dialect, const Form& form) {
  dialect.keywords.insert(form.parts.names.begin(), form.parts.names.end());
  for (const Operator::Piece& piece : form.parts.notation) {
    if (piece.kind != Operator::Piece::Kind::literal) continue;
    dialect.keywords.insert(piece.text);
    dialect.symbols.push_back(interned(piece.text));
    const bool is_closed = form.parts.notation.front().text == "<" && form.parts.notation.back().text == ">";
    if (piece.text == "<" && (is_closed || form.parts.is_label || form.parts.item || !form.items.empty()))
      dialect.symbols.push_back(Phrase::angles);
  }
  for (const Form& item : form.items) add_keywords(dialect, item);
}

/// A type reaches as far right as it can, so in `fun x : a -> e` it would take the arrow.
void refuse_open_type(const Dialect& dialect, const Form& form) {
  const auto& pieces = form.parts.notation;
  for (std::size_t i = 0; i + 1 < pieces.size(); ++i) {
    const auto continues = [&](const TypeFormer* former) {
      return former->notation != nullptr &&
             former->notation->pieces[0].kind == TypeNotation::Piece::Kind::argument &&
             former->notation->pieces[1].text == pieces[i + 1].text;
    };
    if (pieces[i].is_type() && std::ranges::any_of(dialect.signature->formers(), continues)) {
      form.text.phrase.fail(
          fmt::format("the `{}` after the type would be read as a part of it: close the type off, as in `fun "
                      "(x : a) -> e` or `fun x : a . e`",
                      pieces[i + 1].text));
    }
  }
}

}  // namespace

namespace {

void read_notation(const Dialect& dialect, Form& form, const Phrase& phrase, TermSort own);

/// The phrase is an item, and then its dots.
void add_list(const Dialect& dialect, Form& form, const Phrase& phrase, bool spaced, TermSort own) {
  using Kind = Operator::Piece::Kind;
  const std::size_t dots = phrase.size() - 1;
  if (form.parts.item)
    phrase.fail("an item has no list of its own: give the inner list a form, in a sort of its own");
  if (phrase.dots(dots).pick != 0)
    phrase.fail_at(dots, "a form's list is written `e1, ..., en`; only a rule or a frame picks out an item");
  if (form.items.size() == NotationCursor::most_lists)
    phrase.fail(fmt::format("the lists of one form exceed the limit of {}", NotationCursor::most_lists));
  Form item{form.text,
            {.full_name = "", .role = Role::run_time, .item = Operator::Item{.least = form.text.least}}};
  read_notation(dialect, item, phrase.until(dots), own);
  if (!item.type_binders.empty() || !item.contexts.empty() || item.state || item.names || item.is_boundary)
    phrase.fail("an item has terms, types, variables, and one label or literal; it has nothing else");
  item.dots = phrase.dots(dots);
  item.operand = form.sorted.operand_sorts.size();
  item.parts.item->pieces = item.parts.notation.size();
  const std::string separator = spaced_separator(phrase.span(), phrase[dots]);
  if (!item.dots.separator.empty())
    item.parts.notation.push_back({Kind::literal, item.dots.separator, 0, separator.starts_with(' ')});
  item.parts.notation.push_back(
      {Kind::operand, "_", item.sorted.operand_sorts.size(), separator.ends_with(' ')});
  item.sorted.operand_sorts.push_back(sorts::of_lists);

  form.parts.notation.push_back({Kind::operand, "…", item.operand, spaced});
  form.sorted.operand_sorts.push_back(sorts::of_lists);
  if (form.parts.notation.size() == 1 &&
      (item.parts.notation.size() != 3 || item.parts.notation[0].kind != Kind::operand || form.text.least < 2))
    phrase.fail("a form that starts with a list is infix, as in `e1 + ... + en  at least 2`");
  form.items.push_back(std::move(item));
}

void read_notation(const Dialect& dialect, Form& form, const Phrase& phrase, TermSort own) {
  using Kind = Operator::Piece::Kind;
  for (std::size_t i = 0; i < phrase.size(); ++i) {
    const bool spaced = i > 0 && !phrase.touches(i);
    std::size_t end = phrase.has_dots() ? phrase.size() : i;
    while (end > i && !phrase.between(i, end).is_repeated()) --end;
    if (end > i) {
      add_list(dialect, form, phrase.between(i, end), spaced, own);
      i = end - 1;
      continue;
    }
    if (phrase[i].kind == Token::Kind::dots)
      phrase.fail_at(i, "put a space before the first item of this list");
    if (dialect.embedded && phrase.has(i, dialect.embedded->document.name + " .")) {
      form.is_boundary = true;
      i += 2;
    }
    const std::optional<std::string> quoted = Phrase::unquoted(phrase[i]);
    Operator::Piece piece{Kind::literal, quoted.value_or(std::string(phrase[i].text)), 0, spaced};
    if (const auto sort = quoted ? std::nullopt : dialect.metavariable(piece.text))
      classify(dialect, form, *sort, piece, own);
    if (piece.text.empty() || piece.text == "_" || piece.text.find_first_of("# \t") != std::string::npos) {
      phrase.fail_at(i, "a keyword is not empty or `_`, and has no space and no `#`, which starts a comment");
    }
    form.parts.notation.push_back(piece);
  }
}

}  // namespace

Row Form::declare(const Dialect& dialect, const std::string& full_name) {
  parts.full_name = full_name;
  Row row = sorted;
  row.annotation_sorts = annotation_sorts;
  for (Form& item : items) {
    parts.lists.resize(sorted.operand_sorts.size());
    row.items.resize(parts.lists.size(), Row{nullptr, {}, {}, {}});
    item.parts.item->level = level_of_item(dialect, *this, item);
    row.items[item.operand] = item.declare(
        dialect,
        fmt::format("{}-item{}", full_name, &item == items.data() ? "" : std::to_string(item.operand)));
    parts.lists[item.operand] = item.op;
  }
  row.op = (op = shared_operator(parts)).get();
  return row;
}

Form form_of(const Dialect& dialect, const Alternative& alternative, TermSort own) {
  using Kind = Operator::Piece::Kind;
  const Phrase& phrase = alternative.phrase;
  Form form{alternative, {}};
  form.sorted.sorts = sorts::only(own);
  read_notation(dialect, form, phrase, own);

  auto& pieces = form.parts.notation;
  if (pieces.size() > Operator::most_parts)
    phrase.fail(fmt::format("the notation exceeds the limit of {} tokens", Operator::most_parts));
  const bool is_juxtaposition = pieces.size() == 2 && pieces[0].kind == Kind::operand &&
                                pieces[1].kind == Kind::operand && form.items.empty();
  if (pieces[0].kind == Kind::binder) {
    phrase.fail(
        fmt::format("a variable can only be bound here; to use one, write a metavariable for a term, and if "
                    "`{}` is a keyword, quote it",
                    phrase[0].text));
  }
  if (pieces[0].is_type()) phrase.fail("a form cannot start with a type: put a keyword or a term before it");
  if (pieces[0].kind == Kind::operand && !is_juxtaposition && sign_of(form).empty()) {
    phrase.fail(
        "a form needs a keyword or a symbol of its own, as its first or second token; only `e e` has none");
  }
  refuse_open_type(dialect, form);
  if (is_juxtaposition) form.parts.role = Role::application;
  if (alternative.run_time || form.state || !form.contexts.empty()) form.parts.role = Role::run_time;
  if (form.parts.names == std::vector<std::string>{"true", "false"} ||
      form.parts.names == std::vector<std::string>{"false", "true"}) {
    form.parts.payload = Payload::boolean;
    form.parts.names.clear();
  }
  form.parts.hidden_binders = form.contexts.size();
  form.parts.level = level_of(form);
  return form;
}

void read_forms(Dialect& dialect) {
  for (const Production& terms : dialect.productions) {
    if (terms.label == "terms") add_forms(dialect, terms, static_cast<TermSort>(terms.sort.index), false);
  }
  for (const Production& subset : dialect.productions) {
    if (const auto sort =
            subset.sort.kind == SortKind::subset ? sort_around(dialect, subset.letters[0]) : std::nullopt)
      add_forms(dialect, subset, *sort, true);
  }
  add_implied_forms(dialect);
  sort_forms(dialect);
  for (const Form& form : dialect.forms) {
    if (!form.map) add_keywords(dialect, form);
  }
  std::erase_if(dialect.removed, [&](const auto& gone) {
    return dialect.metavariable(gone.first) || dialect.type_keywords.contains(gone.first);
  });
  // A form that is removed takes its frames and its values with it.
  const auto is_gone = [&](const Token& token) {
    return !dialect.keywords.contains(token.text) &&
           std::ranges::any_of(dialect.removed, [&](const auto& gone) { return gone.first == token.text; });
  };
  for (Production& production : dialect.productions) {
    if (production.sort.kind != SortKind::context && production.sort.kind != SortKind::subset) continue;
    std::erase_if(production.alternatives,
                  [&](const Alternative& own) { return std::ranges::any_of(own.phrase.tokens(), is_gone); });
  }
  for (const StateText& state : dialect.state) {
    const auto points_there = [&](const Form& form) {
      return form.state && &dialect.state[*form.state] == &state;
    };
    if (!state.initial && !state.is_keyed && std::ranges::none_of(dialect.forms, points_there)) {
      state.phrase.fail(
          fmt::format("no term points into `{}`: add `{}` to the grammar of terms", state.name, state.key));
    }
  }
}

}  // namespace lockstep::definitions
