// The section `syntax`: which grammar is which, and the notations of types and terms.
#include <fmt/format.h>

#include <charconv>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

using SortKind = Metavariable::Kind;

constexpr auto level_names = std::to_array<std::string_view>(
    {"binding", "sequence", "branching", "assignment", "disjunction", "conjunction", "comparison", "cons",
     "sum", "product", "power", "application", "atom"});
constexpr auto labels = std::to_array<std::string_view>({"types", "terms", "values", "contexts", "names"});

/// A last word that stands apart, as a mark does, and is nearly a level.
void refuse_misspelt_level(const Phrase& phrase) {
  const Token last = phrase[phrase.size() - 1];
  if (last.text.size() < 6 || last.offset < phrase[phrase.size() - 2].end + 2 ||
      std::ranges::count(level_names, last.text) > 0)
    return;
  const std::string hint =
      suggestion(last.text, std::vector<std::string>(level_names.begin(), level_names.end()));
  if (last.kind == Token::Kind::word && !hint.empty())
    phrase.fail_at(phrase.size() - 1,
                   fmt::format("`{}` is no level (quote it, if it is a keyword){}", last.text, hint));
}

/// Takes the marks off the end of an alternative.
void take_marks(Alternative& alternative, const Document& document) {
  for (Phrase& phrase = alternative.phrase; phrase.size() > 1;) {
    const std::size_t last = phrase.size() - 1;
    const std::string_view word = phrase[last].text;
    std::size_t length = 1;
    if (phrase.ends_with("run - time") && last > 2) {
      alternative.run_time = true;
      length = 3;
    } else if (phrase.ends_with("to enter") && last > 3 && phrase[last - 2].text.starts_with("tick")) {
      const std::string_view digits = phrase[last - 3].text;
      if (std::from_chars(digits.begin(), digits.end(), alternative.ticks).ec != std::errc())
        phrase.expected(last - 3, "a number of ticks");
      length = 4;
    } else if (document.embedded && last > 1 && phrase.ends_with("in " + document.embedded->name)) {
      alternative.inside = true;
      length = 2;
    } else if (word == "empty") {
      alternative.empty = true;
    } else if (alternative.mark.empty() && (std::ranges::count(level_names, word) > 0 || word == "right" ||
                                            word == "left" || word == "arrow")) {
      alternative.mark = word;
    } else {
      return refuse_misspelt_level(phrase);
    }
    phrase = phrase.until(phrase.size() - length);
  }
}

/// A mark is also for the alternatives before it on its line that have none; a level, only for the infix ones.
std::vector<Alternative> alternatives_of(const Phrase& right, const Line& line, const Document& document) {
  std::vector<Alternative> all;
  std::size_t unmarked = 0;
  for (const Phrase& part : right.from(right.has(0, "|") ? 1 : 0).split("|")) {
    if (part.empty()) part.fail("an alternative is missing here");
    const std::size_t since = all.empty() ? part.span().begin : all.back().phrase.span().end;
    if (Span{part.span().source, since, part.span().begin}.text().find('\n') != std::string_view::npos)
      unmarked = all.size();
    Alternative& own = all.emplace_back(Alternative{part, line.home});
    take_marks(own, document);
    if (own.phrase.size() == part.size()) continue;
    for (; unmarked < all.size(); ++unmarked) {
      all[unmarked].mark = own.mark;
      all[unmarked].is_own_mark = unmarked + 1 == all.size();
      all[unmarked].run_time = own.run_time;
      all[unmarked].inside = own.inside;
    }
  }
  if (all.empty()) right.fail("an alternative is missing here");
  return all;
}

std::string stems_of(const Phrase& phrase) {
  std::string key;
  for (const Token& token : phrase.tokens()) key += fmt::format("{} ", stem_of(token.text));
  return key;
}

void remove_alternatives(Dialect& dialect, Production& production, const std::vector<Alternative>& gone,
                         const Line& line) {
  for (const Alternative& each : gone) {
    const auto is_it = [&](const Alternative& known) {
      return stems_of(known.phrase) == stems_of(each.phrase);
    };
    if (std::erase_if(production.alternatives, is_it) == 0) {
      std::vector<std::string> known;
      for (const Alternative& other : production.alternatives) known.push_back(other.phrase.text());
      each.phrase.fail(fmt::format("`{}` has no such alternative to remove{}", production.letters[0],
                                   suggestion(each.phrase.text(), known)));
    }
    for (const Token& token : each.phrase.tokens()) dialect.removed.emplace_back(token.text, line.layer);
  }
}

void read_production(Dialect& dialect, const Line& line) {
  const Phrase whole(line.span);
  const std::size_t sign = std::min(whole.find("::="), whole.find("+="));
  if (sign == Phrase::npos) whole.fail("a grammar is written `e ::= … | …`, or `e += …` to add to one");
  const bool has_label = sign > 1 && !whole.has(1, ",") && std::ranges::count(labels, whole[0].text) > 0;
  Production read{whole.until(sign), {}, has_label ? std::string(whole[0].text) : "", {}};
  for (const Phrase& letter : whole.between(has_label ? 1 : 0, sign).split(",")) {
    if (letter.size() != 1 || letter[0].kind != Token::Kind::word || letter.is("_"))
      letter.expected(0, "one metavariable, such as `e`");
    if (stem_of(letter[0].text) != letter[0].text)
      letter.fail("declare a metavariable without digits and primes, and add those where it is used");
    read.letters.emplace_back(letter[0].text);
  }
  if (read.letters.empty()) whole.expected(0, "a metavariable, such as `e`");
  read.alternatives = alternatives_of(Phrase::glued({line.span.source, whole[sign].end, line.span.end}), line,
                                      dialect.document);

  const auto known = std::ranges::find_if(dialect.productions, [&](const Production& other) {
    return std::ranges::find_first_of(other.letters, read.letters) != other.letters.end();
  });
  if (known == dialect.productions.end()) {
    if (line.removes || whole.has(sign, "+="))
      whole.fail(fmt::format("there is no grammar `{0}` yet: begin it with `{0} ::=`", read.letters[0]));
    return dialect.productions.push_back(std::move(read));
  }
  if (line.removes) return remove_alternatives(dialect, *known, read.alternatives, line);
  if (whole.has(sign, "::=")) {
    if (known->head.span().source == line.span.source && line.layer == 0) {
      whole.fail(fmt::format("`{}` has a grammar already: add to it with `+=`", read.letters[0]),
                 known->head.span(), "it is here");
    }
    known->alternatives.clear();
  }
  std::ranges::copy_if(read.letters, std::back_inserter(known->letters),
                       [&](const auto& letter) { return std::ranges::count(known->letters, letter) == 0; });
  known->alternatives.insert(known->alternatives.end(), read.alternatives.begin(), read.alternatives.end());
}

bool mentions(const Production& production, const Production& other) {
  return std::ranges::any_of(production.alternatives, [&](const Alternative& alternative) {
    return std::ranges::any_of(alternative.phrase.tokens(), [&](const Token& token) {
      return std::ranges::count(other.letters, stem_of(token.text)) > 0;
    });
  });
}

/// Gives the label to the first grammar that has one of those letters, unless some grammar has it.
void label_by_letter(std::vector<Production>& productions, const std::string& label,
                     std::initializer_list<std::string_view> letters) {
  for (const std::string_view letter : letters) {
    const auto fits = [&](const Production& each) {
      return each.label.empty() && std::ranges::count(each.letters, letter) > 0;
    };
    const auto found = std::ranges::find_if(productions, fits);
    if (found != productions.end() && std::ranges::count(productions, label, &Production::label) == 0)
      found->label = label;
  }
}

void label_productions(Dialect& dialect) {
  std::vector<Production>& all = dialect.productions;
  for (Production& each : all) {
    const auto is_context = [](const Alternative& own) {
      return own.phrase.is("[ ]") || own.phrase.has(1, "without");
    };
    if (std::ranges::any_of(each.alternatives, is_context)) each.label = "contexts";
  }
  label_by_letter(all, "terms", {"e", "M"});
  label_by_letter(all, "values", {"v", "V", "w"});
  const auto terms = std::ranges::find(all, "terms", &Production::label);
  if (terms == all.end())
    dialect.document.place.fail(
        "the language has no terms: call their grammar `e`, or begin its line with `terms`");

  for (Production& each : all) {
    const auto is_mentioned_as = [&](std::string_view label) {
      return std::ranges::any_of(
          all, [&](const Production& other) { return other.label == label && mentions(other, each); });
    };
    const auto has_terms = [&](const Production& other) {
      return (other.label == "terms" || other.label == "values") && mentions(each, other);
    };
    const auto is_word = [](const Alternative& own) {
      return own.phrase.size() == 1 && own.phrase[0].kind == Token::Kind::word;
    };
    if (!each.label.empty()) continue;
    if (std::ranges::any_of(all, has_terms)) {
      each.label = mentions(each, each) && std::ranges::count(all, "contexts", &Production::label) == 0 &&
                           each.letters[0] == "K"
                       ? "contexts"
                       : "subset";
    } else {
      const bool has_types = std::ranges::count(all, "types", &Production::label) > 0;
      each.label = has_types && !is_mentioned_as("types") && is_mentioned_as("terms") &&
                           std::ranges::all_of(each.alternatives, is_word)
                       ? "names"
                       : "types";
    }
  }
  if (std::ranges::count(all, "types", &Production::label) == 0) {
    dialect.document.place.fail(
        "the language has no types: begin `syntax` with a line such as `a, b ::= nat | a -> b`");
  }
}

void declare_metavariables(Dialect& dialect) {
  constexpr std::size_t most_grammars = 100;
  std::size_t sorts = 1;
  std::size_t subsets = 1;
  std::size_t contexts = 0;
  bool has_types = false;
  for (Production& each : dialect.productions) {
    if (each.label == "types") each.sort = {SortKind::type, std::exchange(has_types, true) ? sorts++ : 0};
    if (each.label == "names") each.sort = {SortKind::names, sorts++};
    if (each.label == "values") each.sort = {SortKind::subset, 0};
    if (each.label == "subset") each.sort = {SortKind::subset, subsets++};
    if (each.label == "contexts") each.sort = {SortKind::context, contexts++};
    if (sorts > most_grammars)
      each.head.fail(fmt::format("the grammars exceed the limit of {}", most_grammars));
    for (const std::string& letter : each.letters) dialect.metavariables.insert_or_assign(letter, each.sort);
  }
  dialect.signature->subsets.resize(subsets);
}

// H : l -> v        C = 0
void declare_state(Dialect& dialect) {
  for (const Line& line : dialect.document.in_force(Section::state)) {
    const Phrase phrase(line.span);
    const std::size_t index = dialect.state.size();
    const auto declare = [&](std::size_t at, SortKind kind) {
      if (phrase[at].kind != Token::Kind::word) phrase.expected(at, "a name");
      if (!dialect.metavariables.try_emplace(std::string(stem_of(phrase[at].text)), Metavariable{kind, index})
               .second) {
        phrase.fail_at(at, fmt::format("`{}` stands for something else already", phrase[at].text));
      }
    };
    declare(0, SortKind::state);
    const bool is_table =
        phrase.has(1, ":") && phrase.size() == 5 && (phrase.has(3, "->") || phrase.has(3, "|->"));
    if (!is_table && (!phrase.has(1, "=") || phrase.size() < 3))
      phrase.fail("a state is a table, as in `H : l -> v`, or a register, as in `C = 0`");
    if (is_table) declare(2, SortKind::pointer);
    dialect.state.push_back(
        {std::string(phrase[0].text), phrase, is_table ? std::nullopt : std::optional(phrase.from(2))});
  }
}

/// `μX` is two tokens, though both are letters.
std::vector<Token> tokens_of_type(const Phrase& phrase) {
  std::vector<Token> tokens;
  constexpr std::string_view mu = "μ";
  for (Token token : phrase.tokens()) {
    if (token.text.starts_with(mu) && token.text.size() > mu.size()) {
      tokens.push_back({Token::Kind::symbol, mu, token.offset, token.offset + mu.size()});
      token.text.remove_prefix(mu.size());
      token.offset += mu.size();
    }
    tokens.push_back(token);
  }
  return tokens;
}

/// A letter that is an alternative by itself, and that some other notation binds.
void find_type_variable(Dialect& dialect) {
  const auto occurs_elsewhere = [&](std::string_view letter) {
    return std::ranges::any_of(dialect.productions, [&](const Production& production) {
      return std::ranges::any_of(production.alternatives, [&](const Alternative& other) {
        return other.phrase.size() > 1 &&
               std::ranges::count(tokens_of_type(other.phrase), letter, &Token::text) > 0;
      });
    });
  };
  for (Production& production : dialect.productions) {
    if (production.label != "types") continue;
    std::erase_if(production.alternatives, [&](const Alternative& own) {
      const std::string letter(own.phrase[0].text);
      if (own.phrase.size() > 1 || count_characters(letter) > 1 || dialect.metavariables.contains(letter) ||
          !occurs_elsewhere(letter))
        return false;
      dialect.metavariables.emplace(letter, Metavariable{SortKind::type_variable});
      if (dialect.signature->type_variable.empty()) dialect.signature->type_variable = letter;
      return true;
    });
  }
}

TypeFormer::Form form_of_type(const Alternative& alternative, const std::vector<TypeNotation::Piece>& pieces) {
  using enum TypeFormer::Form;
  const auto is_argument = [](const TypeNotation::Piece& piece) {
    return piece.kind == TypeNotation::Piece::Kind::argument;
  };
  if (TypeNotation(pieces).binds) return binding;
  if (!is_argument(pieces.front()) || !is_argument(pieces.back()))
    return is_argument(pieces.front()) || is_argument(pieces.back()) ? prefix : atom;
  const std::string& word =
      alternative.mark == "product" || alternative.mark == "sum" || alternative.mark == "arrow"
          ? alternative.mark
          : pieces[1].text;
  if (alternative.mark == "left") alternative.phrase.fail("types associate to the right");
  if (word == "product" || word == "*" || word == "&") return product;
  return word == "sum" || word == "+" || word == "⊕" ? sum : arrow;
}

/// The same notation gives the same former, in every language.
const TypeFormer* shared_former(std::vector<TypeNotation::Piece> pieces, TypeFormer::Form form, Sort sort) {
  static auto* const known = new std::map<std::string, std::pair<TypeNotation, TypeFormer>>;
  if (pieces.size() == 1 && pieces[0].text == types::nat.name && sort == 0) return &types::nat;
  std::string key = fmt::format("{} {}", static_cast<int>(form), sort);
  std::string symbol;
  for (const TypeNotation::Piece& piece : pieces) {
    key += fmt::format("\n{}{}{}{}", static_cast<int>(piece.kind), piece.spaced, piece.sort, piece.text);
    if (piece.kind == TypeNotation::Piece::Kind::literal && (symbol.empty() || piece.text == "->"))
      symbol = piece.text;
  }
  const std::map<std::string, std::string_view> usual{
      {"->", "arrow"}, {"-o", "lolli"}, {"*", "tensor"}, {"+", "sum"}};
  const std::string_view name = usual.contains(symbol) ? usual.at(symbol) : interned(symbol);
  auto& [notation, former] = known
                                 ->try_emplace(key, TypeNotation(std::move(pieces)),
                                               TypeFormer{name, form, interned(symbol), nullptr, sort})
                                 .first->second;
  former.notation = &notation;
  return &former;
}

const TypeFormer* read_former(Dialect& dialect, const Alternative& alternative, Sort sort) {
  using Kind = TypeNotation::Piece::Kind;
  const Phrase& phrase = alternative.phrase;
  std::vector<TypeNotation::Piece> pieces;
  std::size_t end = phrase[0].offset;
  for (const Token& token : tokens_of_type(phrase)) {
    const auto declared = dialect.metavariables.find(stem_of(token.text));
    TypeNotation::Piece piece{Kind::literal, Phrase::unquoted(token).value_or(std::string(token.text)),
                              token.offset > std::exchange(end, token.end)};
    if (declared == dialect.metavariables.end()) {
      dialect.type_keywords.insert(piece.text);
      dialect.symbols.push_back(interned(piece.text));
    } else if (declared->second.kind == SortKind::type_variable &&
               std::ranges::count(pieces, Kind::literal, &TypeNotation::Piece::kind) == std::ssize(pieces)) {
      piece = {Kind::binder, "<name>", piece.spaced || (!pieces.empty() && pieces.back().text.size() > 2)};
    } else if (declared->second.kind == SortKind::type || declared->second.kind == SortKind::names) {
      piece = {Kind::argument, "_", piece.spaced, static_cast<Sort>(declared->second.index)};
    } else {
      phrase.span().fail_at(token.offset, declared->second.kind == SortKind::type_variable
                                              ? "a type binds one variable, before its arguments"
                                              : dialect.misplaced(token.text, "a type"));
    }
    if (piece.text.empty()) phrase.span().fail_at(token.offset, "a keyword cannot be empty");
    pieces.push_back(piece);
  }
  if (pieces[0].kind != Kind::literal &&
      (pieces.size() == 1 || pieces[1].kind != Kind::literal || pieces[0].kind == Kind::binder)) {
    phrase.fail("a type needs a keyword or a symbol of its own, as its first or second token");
  }
  if (pieces.size() > 3 && pieces[1].kind == Kind::argument && pieces[2].text == "." &&
      pieces.back().kind == Kind::argument) {
    phrase.fail("a type variable needs a letter of its own, as in `a ::= X | forall X. a`");
  }
  if (TypeNotation(pieces).binds && pieces.back().kind != Kind::argument)
    phrase.fail("a type that binds a variable ends with its body");
  return shared_former(pieces, form_of_type(alternative, pieces), sort);
}

void read_formers(Dialect& dialect) {
  for (const Production& production : dialect.productions) {
    for (const Alternative& alternative : production.label == "types" || production.label == "names"
                                              ? production.alternatives
                                              : std::vector<Alternative>()) {
      if (production.label == "names" && alternative.phrase.size() != 1)
        alternative.phrase.fail("a name is one word");
      const TypeFormer* former = read_former(dialect, alternative, static_cast<Sort>(production.sort.index));
      const auto twin =
          std::ranges::find_if(dialect.formers, [&](const auto& known) { return known.first == former; });
      if (twin != dialect.formers.end())
        alternative.phrase.fail("the language has this type already", twin->second.phrase.span(), "it is here");
      dialect.formers.emplace_back(former, alternative);
      production.label == "types" ? dialect.signature->add(*former) : dialect.other_formers.push_back(former);
    }
  }
  if (!dialect.embedded) return;
  for (const TypeFormer* former : dialect.embedded->signature->formers()) {
    if (std::ranges::count(dialect.signature->formers(), former) == 0) dialect.other_formers.push_back(former);
  }
  dialect.type_keywords.merge(decltype(dialect.type_keywords)(dialect.embedded->type_keywords));
  dialect.symbols.insert(dialect.symbols.end(), dialect.embedded->symbols.begin(),
                         dialect.embedded->symbols.end());
}

Level level_of(const Form& form) {
  using Kind = Operator::Piece::Kind;
  const auto& pieces = form.parts.notation;
  const bool opens = pieces.front().kind == Kind::operand;
  const bool trails = pieces.back().kind == Kind::operand;
  if (!opens && !trails) return Level::atom;
  if (const auto* named = std::ranges::find(level_names, form.text.mark);
      named != level_names.end() && (opens || form.text.is_own_mark))
    return static_cast<Level>(named - level_names.begin());
  if (form.text.mark == "right" && opens) return Level::cons;
  if (!opens) {
    if (std::ranges::count(pieces, Kind::binder, &Operator::Piece::kind) > 0) return Level::binding;
    return pieces.size() > 3 && pieces[pieces.size() - 2].kind == Kind::literal &&
                   pieces[1].kind == Kind::operand
               ? Level::branching
               : Level::application;
  }
  if (!trails || pieces[1].kind == Kind::operand) return Level::application;
  static const std::map<std::string, Level, std::less<>> usual{
      {";", Level::sequence},     {":=", Level::assignment},  {"||", Level::disjunction},
      {"or", Level::disjunction}, {"&&", Level::conjunction}, {"and", Level::conjunction},
      {"=", Level::comparison},   {"==", Level::comparison},  {"<", Level::comparison},
      {"<=", Level::comparison},  {"::", Level::cons},        {"*", Level::product},
      {"/", Level::product},      {"%", Level::product},      {"^", Level::power}};
  return usual.contains(pieces[1].text) ? usual.at(pieces[1].text) : Level::sum;
}

void add_payload(const Dialect& dialect, Form& form, const Metavariable& sort, Operator::Piece& piece) {
  if (form.parts.payload != Payload::none)
    form.text.phrase.fail("a form has at most one number, location or name from a set");
  piece.kind = Operator::Piece::Kind::payload;
  form.parts.payload = sort.kind == SortKind::variable ? Payload::variable : Payload::natural;
  if (sort.kind == SortKind::variable) form.parts.role = Role::variable;
  if (sort.kind == SortKind::pointer) form.state = sort.index;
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
  return key;
}

/// In `e ::= v | …`, the values bring forms of their own.
void add_forms(Dialect& dialect, const Production& production, bool is_subset) {
  constexpr std::size_t most_forms = 200;
  for (const Alternative& alternative : production.alternatives) {
    const std::optional<Metavariable> alone =
        alternative.phrase.size() == 1 ? dialect.metavariable(alternative.phrase[0].text) : std::nullopt;
    if (alone && alone->kind == SortKind::subset) continue;
    const Form form = form_of(dialect, alternative);
    const auto twin = std::ranges::find(dialect.forms, key_of(form), key_of);
    const bool applies_constant =
        std::ranges::count(dialect.forms, form.parts.notation[0].text + " ", key_of) > 0;
    if (is_subset && (twin != dialect.forms.end() || applies_constant)) continue;
    if (twin != dialect.forms.end()) {
      alternative.phrase.fail(
          fmt::format("the notation is ambiguous: `{}` reads two ways", alternative.phrase.text()),
          twin->text.phrase.span(), "this is the other");
    }
    if (dialect.forms.size() == most_forms)
      alternative.phrase.fail(fmt::format("the forms exceed the limit of {}", most_forms));
    dialect.forms.push_back(form);
  }
}

void read_forms(Dialect& dialect) {
  const Production& terms = *std::ranges::find(dialect.productions, "terms", &Production::label);
  add_forms(dialect, terms, false);
  for (const Production& subset : dialect.productions) {
    const auto is_it = [&](const Alternative& own) {
      return own.phrase.size() == 1 && std::ranges::count(subset.letters, own.phrase[0].text) > 0;
    };
    if (subset.sort.kind == SortKind::subset && std::ranges::any_of(terms.alternatives, is_it))
      add_forms(dialect, subset, true);
  }
  for (const Form& form : dialect.forms) {
    dialect.keywords.insert(form.parts.names.begin(), form.parts.names.end());
    for (const Operator::Piece& piece : form.parts.notation) {
      if (piece.kind != Operator::Piece::Kind::literal) continue;
      dialect.keywords.insert(piece.text);
      dialect.symbols.push_back(interned(piece.text));
    }
  }
  std::erase_if(dialect.removed, [&](const auto& gone) {
    return dialect.metavariable(gone.first) || dialect.type_keywords.contains(gone.first);
  });
  for (const StateText& state : dialect.state) {
    const auto points_there = [&](const Form& form) {
      return form.state && &dialect.state[*form.state] == &state;
    };
    if (!state.initial && std::ranges::none_of(dialect.forms, points_there)) {
      state.phrase.fail(fmt::format("no term points into `{}`: add `{}` to the grammar of terms", state.name,
                                    state.phrase[2].text));
    }
  }
}

/// Gives the piece its kind and its index.
void classify(const Dialect& dialect, Form& form, const Metavariable& sort, Operator::Piece& piece) {
  using Kind = Operator::Piece::Kind;
  const auto count = [&](Kind kind) {
    return static_cast<std::size_t>(std::ranges::count(form.parts.notation, kind, &Operator::Piece::kind));
  };
  switch (sort.kind) {
    case SortKind::context: form.contexts.push_back(count(Kind::operand)); [[fallthrough]];
    case SortKind::term:
    case SortKind::subset: piece = {Kind::operand, piece.text, count(Kind::operand), piece.spaced}; break;
    case SortKind::type:
      piece = {Kind::payload, "<type>", form.annotation_sorts.size(), piece.spaced};
      form.annotation_sorts.push_back(static_cast<Sort>(sort.index));
      break;
    case SortKind::type_variable: form.type_binders.push_back(count(Kind::binder)); [[fallthrough]];
    case SortKind::variable:
      if (form.text.phrase.size() == 1) return add_payload(dialect, form, sort, piece);
      piece = {Kind::binder, piece.text, count(Kind::binder), piece.spaced};
      break;
    case SortKind::state: form.text.phrase.fail(dialect.misplaced(piece.text, "a part of a term"));
    default: add_payload(dialect, form, sort, piece);
  }
}

}  // namespace

Form form_of(const Dialect& dialect, const Alternative& alternative) {
  using Kind = Operator::Piece::Kind;
  const Phrase& phrase = alternative.phrase;
  Form form{alternative, {}};
  for (std::size_t i = 0; i < phrase.size(); ++i) {
    const bool spaced = i > 0 && !phrase.touches(i);
    if (dialect.embedded && phrase.has(i, dialect.embedded->document.name + " .")) {
      form.is_boundary = true;
      i += 2;
    }
    const std::optional<std::string> quoted = Phrase::unquoted(phrase[i]);
    Operator::Piece piece{Kind::literal, quoted.value_or(std::string(phrase[i].text)), 0, spaced};
    if (const auto sort = quoted ? std::nullopt : dialect.metavariable(piece.text))
      classify(dialect, form, *sort, piece);
    if (piece.text.empty() || piece.text == "_" || piece.text.find_first_of("# \t") != std::string::npos) {
      phrase.fail_at(i, "a keyword is not empty or `_`, and has no space and no `#`, which starts a comment");
    }
    form.parts.notation.push_back(piece);
  }

  auto& pieces = form.parts.notation;
  if (pieces.size() > Operator::most_parts)
    phrase.fail(fmt::format("the notation exceeds the limit of {} tokens", Operator::most_parts));
  const bool is_juxtaposition =
      pieces.size() == 2 && pieces[0].kind == Kind::operand && pieces[1].kind == Kind::operand;
  if (pieces[0].kind == Kind::binder)
    phrase.fail("a variable can only be bound here; to use one, write a metavariable for a term");
  if (pieces[0].is_type() || (pieces[0].kind == Kind::operand && !is_juxtaposition &&
                              (pieces.size() == 1 || pieces[1].kind != Kind::literal))) {
    phrase.fail(
        "a form needs a keyword or a symbol of its own, as its first or second token; only `e e` has none");
  }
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

void read_syntax(Dialect& dialect) {
  for (const Line& line : dialect.document.in_force(Section::syntax)) read_production(dialect, line);
  label_productions(dialect);
  declare_metavariables(dialect);
  declare_state(dialect);
  find_type_variable(dialect);
  read_formers(dialect);
  // The number of `false` is 0, whichever way round they are written.
  const auto truth = std::ranges::find(dialect.other_formers, "true", &TypeFormer::symbol);
  if (truth != dialect.other_formers.end() && truth + 1 != dialect.other_formers.end() &&
      truth[1]->symbol == "false")
    std::iter_swap(truth, truth + 1);
  read_forms(dialect);
}

}  // namespace lockstep::definitions
