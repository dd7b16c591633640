#include "lockstep/definitions/patterns/schema.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/syntax/notation/resolver.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

using MetaKind = Metavariable::Kind;

bool is_arithmetic(Payload payload) { return payload == Payload::natural || payload >= Payload::integer; }

Operator::Parts schema_parts(std::string_view name, std::size_t operands) {
  Operator::Parts parts{.full_name = fmt::format("schema/{}", name), .role = Role::run_time};
  parts.notation.push_back({Operator::Piece::Kind::binder, "name", 0, false});
  for (std::size_t i = 0; i < operands; ++i)
    parts.notation.push_back({Operator::Piece::Kind::operand, "_", i, true});
  return parts;
}

Term named_node(const Operator& op, std::string_view name, std::initializer_list<Term> operands = {},
                Type annotation = {}, std::size_t number = 0) {
  const Name own(name);
  return {op, std::span(operands), std::span(&own, 1), number, std::move(annotation)};
}

/// Each keeps a name as its binder.
namespace schema {
// clang-format off
const Operator metavariable     (schema_parts("metavariable", 0));
const Operator payload          (schema_parts("payload", 1));            // its operand, whose number is the metavariable
const Operator substitution     (schema_parts("substitution", 2));
const Operator type_substitution(schema_parts("type-substitution", 1));  // with the type as its annotation
const Operator plugged          (schema_parts("plugged", 1));
const Operator hole             (schema_parts("hole", 0));
const Operator call             (schema_parts("call", 1));               // its operand is a list
const Operator list             (schema_parts("list", 2));               // an argument, whose index is its number, and the rest, down to `hole`
const Operator lookup           (schema_parts("lookup", 2));             // its number is an index into the dialect's maps
const Operator update           (schema_parts("update", 2));             // likewise; its operands are a map and an `entry`
const Operator entry            (schema_parts("entry", 2));
const Operator repeated         (schema_parts("repeated", 1));           // a list, whose first item has the dots at that offset
const Operator arithmetic       (schema_parts("arithmetic", 0));         // its number is an index into `sums_`
// clang-format on
}  // namespace schema

}  // namespace

Schema::Schema(const Dialect& dialect, std::size_t reserved, const Signature* language)
    : unknowns{{}, std::vector<std::string>(reserved), std::vector<Sort>(reserved)},
      dialect_(dialect),
      language_(language != nullptr ? language : dialect.signature.get()) {
  if (reserved > TypingRule::answer) unknowns.type_names[TypingRule::answer] = "answer";
}

Pattern Schema::term(const Phrase& phrase, bool embedded) {
  return read_whole(phrase, embedded ? *dialect_.embedded->signature : *language_, sorts::any);
}

Pattern Schema::read_whole(const Phrase& phrase, const Signature& language, Sorts wanted) {
  if (phrase.empty()) phrase.expected(0, "a term");
  current_ = phrase;
  const Span& span = phrase.span();
  Parsed parsed = span.reading([&] { return parse(language, span.so_far(), span.begin, *this); });
  Resolver resolver(parsed, this);
  possible_ = resolver.possible(language, parsed.term);
  // Where programs are translated, `n1 + n2` is about what the machine runs.
  Sorts targets = 0;
  for (const Row& row : language.rows()) targets |= row.is_target ? row.sorts : 0;
  if (wanted == sorts::any && (possible_ & targets) != 0 && !is_relational) wanted = targets;
  if (language.has_sorts() || wanted != sorts::any)
    parsed.term = span.reading([&] { return resolver.resolved(language, Term(parsed.term), wanted); });
  offsets_ = {parsed.offsets.begin(), parsed.offsets.end()};
  return pattern_of(renames_captured ? rename_captured(parsed.term) : parsed.term);
}

bool Schema::is_type(const Phrase& phrase) const {
  const auto first =
      std::ranges::find_if(phrase.tokens(), [](const Token& token) { return token.text != "("; });
  if (first == phrase.tokens().end() || dialect_.keywords.contains(first->text)) return false;
  const std::optional<Metavariable> sort = dialect_.metavariable(first->text);
  if (sort) return sort->kind == MetaKind::type || sort->kind == MetaKind::type_variable;
  return (dialect_.type_keywords.contains(first->text) && !phrase.has(0, "{")) ||
         dialect_.helpers.contains(first->text);
}

Pattern Schema::argument(const Phrase& phrase, Sorts wanted) {
  const bool gives_one = callable(phrase[0].text) != nullptr ||
                         dialect_.map_of(dialect_.metavariable(phrase[0].text)) != nullptr || phrase.is("_");
  if (wanted == sorts::types ? !gives_one : is_relational && wanted == sorts::any && is_type(phrase)) {
    possible_ = sorts::types;
    return {Pattern::Form{.op = &type_operator(), .types = {type(phrase)}}, {}, phrase.span()};
  }
  // The language may have a `0` of its own.
  const auto literal =
      std::ranges::find_if(language_->rows(), [](const Row& row) { return (row.sorts & sorts::numbers) != 0; });
  if (wanted == sorts::numbers && phrase.size() == 1 && phrase[0].kind == Token::Kind::number &&
      literal != language_->rows().end())
    return {Pattern::Form{literal->op, arithmetic(phrase).constant}, {}, phrase.span()};
  return read_whole(phrase, *language_, wanted);
}

Callable* Schema::callable(std::string_view name) const {
  const auto found = functions != nullptr ? functions->find(name) : Callables::iterator();
  return functions == nullptr || found == functions->end() ? nullptr : &found->second;
}

Metasyntax::Sorting Schema::sorting(const Term& node, Sorts wanted) const {
  if (node.is(type_operator())) return {sorts::types};
  if (!node.op().full_name().starts_with("schema/")) return {};
  const std::string& name = node.binders()[0].text();
  const auto guess = [](Sorts common) { return common == 0 ? sorts::any : common; };
  const auto of_role = [&](Sorts role) {
    const auto row =
        std::ranges::find_if(language_->rows(), [&](const Row& each) { return (each.sorts & role) != 0; });
    return row == language_->rows().end() ? role : row->sorts;
  };
  if (node.is(schema::metavariable) && name != "_")
    return {dialect_.places_of(dialect_.metavariable(name).value())};
  if (node.is(schema::arithmetic)) return {language_->row(*sums_[node.number().low_word()].op)->sorts};
  if (node.is(schema::payload) && node[0].is(schema::hole)) return {of_role(sorts::variables)};
  if (node.is(schema::payload) || node.is(schema::type_substitution)) return {.is_its_first = true};
  if (node.is(schema::substitution))
    return {.is_its_first = true, .operands = {sorts::any, of_role(sorts::variables) & ~sorts::variables}};
  if (Callable* function = node.is(schema::call) || node.is(schema::list) ? callable(name) : nullptr) {
    if (node.is(schema::call))
      return {.own = guess(function->result &= is_trial ? sorts::any : wanted), .is_guess = true};
    const std::size_t index = node.number().low_word();
    return {
        .operands = {guess(index < function->parameters.size() ? function->parameters[index] : 0), sorts::any},
        .is_guess = true};
  }
  if (!node.is(schema::lookup) && !node.is(schema::update) && !node.is(schema::entry)) return {};
  const MapSort& map = dialect_.maps[node.number().low_word()];
  const Sorts key = dialect_.sorts_of(map.key);
  if (node.is(schema::entry)) return {.operands = {key, dialect_.sorts_of(map.value)}};
  if (node.is(schema::update))
    return {.own = sorts::only(map.sort), .operands = {sorts::only(map.sort), sorts::any}};
  const bool is_leaf = map.value.kind == MetaKind::natural || map.value.kind == MetaKind::variable ||
                       map.value.kind == MetaKind::word;
  return {.own = is_leaf ? of_role(dialect_.sorts_of(map.value)) : dialect_.places_of(map.value),
          .operands = {sorts::any, key}};
}

Term Schema::repeated(const Term& list, const Token& dots) {
  return named_node(schema::repeated, "_", {list}, {}, dots.offset);
}

bool Schema::is_word(const Operator& op, const Token& token) const {
  const std::optional<Metavariable> sort = dialect_.metavariable(token.text);
  if (op.is_label() && op.notation().size() > 1) return !sort || is_concrete;
  return is_concrete &&
         (!sort || (sort->kind == MetaKind::variable && language_->with_role(Role::variable) == nullptr));
}

std::size_t Schema::unknown(std::string_view name, const Span& place) {
  if (name == "_") return unknowns.add({"_", {MetaKind::term}, place});
  const auto is_it = [&](const Unknown& each) { return each.name == name && !each.is(MetaKind::variable); };
  const auto known = std::ranges::find_if(unknowns.terms, is_it);
  member(name, place);
  if (known != unknowns.terms.end()) return static_cast<std::size_t>(known - unknowns.terms.begin());
  Unknown made{std::string(name), dialect_.metavariable(name).value(), place};
  if (made.is(MetaKind::term) && made.sort.index < dialect_.narrowings.size())
    made.narrowing = dialect_.narrowings[made.sort.index];
  if (made.is(MetaKind::term) && (is_relational || language_->has_sorts()))
    made.sorts = sorts::only(made.sort.index);
  return indexed(unknowns.add(std::move(made)));
}

// A binder may have any name, even that of a metavariable of another sort.
std::size_t Schema::variable(std::string_view name, const Span& place, bool is_binder) {
  const auto is_it = [&](const Unknown& each) { return each.name == name && each.is(MetaKind::variable); };
  const auto known = std::ranges::find_if(unknowns.terms, is_it);
  if (known != unknowns.terms.end()) return static_cast<std::size_t>(known - unknowns.terms.begin());
  return indexed(unknowns.add({std::string(name), {MetaKind::variable}, place, is_binder}));
}

Unknowns Schema::finished() {
  for (const Name binder : type_binders_) unknowns.type(binder.text(), type_variable_sort);
  for (Unknown& each : unknowns.terms) {
    if (each.is(MetaKind::context)) each.frames = read_contexts(dialect_)[each.sort.index];
  }
  unknowns.twins.clear();
  for (std::uint32_t type = 0; type < unknowns.type_names.size(); ++type) {
    const auto term = std::ranges::find(unknowns.terms, unknowns.type_names[type], &Unknown::name);
    if (is_of_lists(unknowns.type_sorts[type]) && term != unknowns.terms.end() && !term->name.empty())
      unknowns.twins.emplace_back(term - unknowns.terms.begin(), type);
  }
  return unknowns;
}

std::optional<Pattern> Schema::own_hole() const {
  const auto is_hole = [&](std::size_t each) {
    return each != Unknowns::none && unknowns.terms[each].name == hole_name;
  };
  const auto found = std::ranges::find_if(scope_.rbegin(), scope_.rend(), is_hole);
  if (found == scope_.rend()) return {};
  return Pattern{Pattern::Variable{*found, static_cast<std::uint32_t>(found - scope_.rbegin())}};
}

Pattern Schema::pattern_of_form(const Term& term, const Span& place) {
  const Operator& op = term.op();
  Pattern::Form form{&op, term.number()};
  const auto written = static_cast<std::size_t>(
      std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind));
  for (std::size_t i = 0; i < op.binders(); ++i) {
    const Name name = i < written || op.spread() ? term.binders()[i] : Name(hole_name);
    if (op.binds_type(i)) type_binders_.push_back(name);
    form.binders.push_back(
        {name, name.is_blank() || op.binds_type(i) ? Unknowns::none : variable(name.text(), place, true)});
  }
  for (std::size_t i = 0; i < op.annotations(); ++i) form.types.push_back(term.annotation(i));
  Pattern made{std::move(form), {}, place};
  for (std::size_t i = 0; i < op.arity(); ++i) {
    std::ranges::copy(made.bound_in(i), std::back_inserter(scope_));
    made.parts.push_back(deep([&] { return pattern_of(term[i]); }));
    scope_.resize(scope_.size() - op.bound_in(i));
    auto* any = std::get_if<Pattern::Any>(&made.parts.back().node);
    const Row* row = language_->row(op);
    if (any != nullptr && row != nullptr && !row->boundary)
      any->takes_all = unknowns.terms[any->unknown].sorts == sorts::only(row->operand_sort(i));
  }
  return made;
}

Pattern Schema::pattern_of_metavariable(const std::string& name, const Span& place) {
  const std::optional<Metavariable> sort = dialect_.metavariable(name);
  if (is_relational && sort && sort->kind == MetaKind::state)
    return {Pattern::Call{name, nullptr, sort->index}, {}, place};
  const std::size_t own = unknown(name, place);
  const bool is_held = unknowns.terms[own].is(MetaKind::context) && own_hole();
  return is_held ? Pattern{Pattern::Plugged{own}, {*own_hole()}, place} : Pattern{Pattern::Any{own}, {}, place};
}

Pattern Schema::pattern_of_call(const Term& term, const Span& place) {
  const std::string& name = term.binders()[0].text();
  const Callable* function = callable(name);
  Pattern made{function != nullptr ? Pattern::Call{name, function->function}
                                   : Pattern::Call{name, nullptr, dialect_.metavariable(name)->index},
               {},
               place};
  for (Term rest = term[0]; rest.is(schema::list); rest = Term(rest[1]))
    made.parts.push_back(pattern_of(rest[0]));
  if (function != nullptr && made.parts.size() != function->parameters.size())
    place.fail(fmt::format("`{}` takes {} arguments", name, function->parameters.size()));
  return made;
}

Pattern Schema::pattern_of_dots(const Term& term, const Span& place) {
  const Dots& dots = place.indexing()->dots.at(term.number().low_word());
  Pattern made = pattern_of(term[0]);
  made.place.begin = dots.item;
  auto& first = std::get<Pattern::Form>(made.node);
  first.cursor = cursor_of(dots.cursor, dots.last, place);
  if (dots.pick == 0) return made;
  first.pick = cursor_of(dots.pick, dots.last, place);
  Pattern& middle = made.parts.back();
  if (middle.op() != made.op() || middle.parts.back().op() != made.op())
    made.fail("one item stands between the two dots of a list");
  std::get<Pattern::Form>(middle.parts.back().node).cursor = first.cursor;
  return made;
}

Pattern Schema::pattern_of(const Term& term) {
  Span place = current_->span();
  place.begin = std::max(place.begin, offsets_[term.identity()]);
  if (term.is_variable())
    return {Pattern::Variable{scope_[scope_.size() - term.reach()], term.index()}, {}, place};
  if (term.is(schema::arithmetic)) return {sums_[term.number().low_word()], {}, place};
  if (term.is(schema::hole)) return {own_hole() ? own_hole()->node : Pattern::Hole{}, {}, place};
  if (!term.op().full_name().starts_with("schema/")) return pattern_of_form(term, place);

  const std::string& name = term.binders()[0].text();
  if (term.is(schema::metavariable)) return pattern_of_metavariable(name, place);
  if (term.is(schema::repeated)) return pattern_of_dots(term, place);
  if (term.is(schema::lookup))
    return {Pattern::Lookup{&dialect_.maps[term.number().low_word()]},
            {pattern_of(term[0]), pattern_of(term[1])},
            place};
  if (term.is(schema::update))
    return {Pattern::Update{&dialect_.maps[term.number().low_word()]},
            {pattern_of(term[0]), pattern_of(term[1][0]), pattern_of(term[1][1])},
            place};
  if (term.is(schema::plugged)) return {Pattern::Plugged{unknown(name, place)}, {pattern_of(term[0])}, place};
  if (term.is(schema::type_substitution)) {
    type_binders_.push_back(term.binders()[0]);
    return {Pattern::TypeSubstitution{term.binders()[0], term.annotation()}, {pattern_of(term[0])}, place};
  }
  if (term.is(schema::substitution)) {
    const Dots* dots = term.number() == 0 ? nullptr : &place.indexing()->dots.at(term.number().low_word());
    const std::size_t cursor = dots != nullptr ? cursor_of(dots->cursor, dots->last, place) : Unknowns::none;
    return {Pattern::Substitution{variable(name, place, true), cursor},
            {pattern_of(term[0]), pattern_of(term[1])},
            place};
  }
  if (term.is(schema::call)) return pattern_of_call(term, place);
  if (term[0].is(schema::hole)) return {Pattern::Variable{variable(name, place, false)}, {}, place};
  Pattern made = pattern_of_form(term[0], place);
  const auto sum =
      term.number() == 0
          ? nullptr
          : std::make_shared<const Pattern>(Pattern{sums_[term.number().low_word() - 1], {}, place});
  const std::size_t payload = std::get<Pattern::Form>(made.node).payload =
      sum == nullptr
          ? unknown(name, place)
          : unknowns.add({.name = "_", .sort = {MetaKind::natural}, .place = place, .computed = sum});
  unknowns.terms[payload].op = made.op();
  return made;
}

Phrase Schema::bracketed(const Token& opener) const {
  const auto& tokens = current_->tokens();
  const auto first = static_cast<std::size_t>(
      std::ranges::count_if(tokens, [&](const Token& token) { return token.offset < opener.offset; }));
  return current_->between(first + 1, current_->closing(first));
}

bool Schema::starts(const Lexer& lexer) const {
  const Token& token = lexer.peek();
  if (lexer.at("["))
    return lexer.following().text == "]" &&
           (!dialect_.keywords.contains("[") || (current_->is("[ ]") && !is_relational));
  if (lexer.at("{")) {
    const Phrase inside = bracketed(lexer);
    // It may be the number of a form such as `n :: s`.
    const auto after = std::ranges::find_if(current_->tokens(),
                                            [&](const Token& each) { return each.offset > inside.span().end; });
    const auto goes_on = [&](const Form& form) {
      const auto& pieces = form.parts.notation;
      return is_arithmetic(form.parts.payload) && pieces.size() > 1 &&
             pieces[0].kind == Operator::Piece::Kind::payload && pieces[1].text == after->text;
    };
    if (after != current_->tokens().end() && std::ranges::any_of(dialect_.forms, goes_on)) return false;
    return !dialect_.keywords.contains("{") || (inside.empty() && !dialect_.maps.empty()) || is_sum(inside);
  }
  if (token.kind != Token::Kind::word || dialect_.keywords.contains(token.text)) return false;
  const std::optional<Metavariable> sort = dialect_.metavariable(token.text);
  return callable(token.text) != nullptr || (is_relational && token.text == "_") ||
         (sort && (sort->kind <= MetaKind::context || sort->kind == MetaKind::state));
}

Term Schema::read_sum(Reader& reader) {
  Lexer& lexer = reader.lexer();
  const Phrase sum = bracketed(lexer);
  patterns::Arithmetic made = sum_of(sum);
  // Where programs have integers and no naturals, a natural is one of those.
  const auto literal_of = [&](Payload payload, Sorts among) -> const Operator* {
    const auto& rows = reader.language().rows();
    const auto row = std::ranges::find_if(rows, [&](const Row& each) {
      return each.op->payload() == payload && (each.sorts & ~sorts::declared) != 0 && (each.sorts & among) != 0;
    });
    return row == rows.end() ? nullptr : row->op;
  };
  Payload range = made.range();
  if (range == Payload::natural && literal_of(range, sorts::declared) == nullptr &&
      literal_of(Payload::integer, sorts::declared) != nullptr)
    range = Payload::integer;
  const Operator* literal = literal_of(range, sorts::any);
  if (literal == nullptr)
    throw Rejection(lexer.peek().offset,
                    range == Payload::natural
                        ? "arithmetic needs numbers: add `n` to the grammar of terms"
                        : "this gives an integer, and the language has none: declare them with `integers i`");
  sums_.push_back({literal, converted(std::move(made), range, sum)});
  for (Unknown& each : unknowns.terms) {
    if (each.is(MetaKind::natural) && each.op == nullptr && each.sort.payload() == range) each.op = literal;
  }
  while (lexer.peek().offset < sum.span().end && lexer.peek().kind != Token::Kind::end) lexer.take();
  lexer.expect("}");
  return named_node(schema::arithmetic, "sum", {}, {}, sums_.size() - 1);
}

Term Schema::read(Reader& reader) {
  Lexer& lexer = reader.lexer();
  if (lexer.at("{") && (dialect_.maps.empty() || !bracketed(lexer).empty())) return read_sum(reader);
  const Token token = lexer.take();
  if (token.text == "[") return named_node(schema::hole, lexer.take().text);
  if (token.text == "{") {
    lexer.take();
    return read_map(reader, dialect_.maps[0], Term(*dialect_.maps[0].empty));
  }
  if (const MapSort* map = dialect_.map_of(dialect_.metavariable(token.text)))
    return read_map(reader, *map, named_node(schema::metavariable, token.text));

  const bool touching = lexer.peek().offset == token.end;
  const bool is_function = callable(token.text) != nullptr;
  if (touching && lexer.at("(") && (is_function || dialect_.is(token, MetaKind::state)))
    return read_substitutions(reader, read_call(reader, token));
  if (is_function && !dialect_.metavariable(token.text)) lexer.expected("`(` and the arguments");
  if (!touching || !lexer.at("[") || !dialect_.is(token, MetaKind::context))
    return read_substitutions(reader, named_node(schema::metavariable, token.text));
  lexer.take();
  const Term filling = reader.term();
  lexer.expect("]");
  return named_node(schema::plugged, token.text, {filling});
}

// What follows the part may be a sign of the language, so the text ends before it for a while.
Term Schema::read_part(Reader& reader, const Phrase& part) {
  Lexer& lexer = reader.lexer();
  if (part.empty()) lexer.expected("a term");
  const std::string_view whole = lexer.read_from(part.span().so_far());
  const Term made =
      is_relational && is_type(part) ? wrapped(parse_type(*language_, lexer, this)) : reader.term();
  lexer.read_from(whole);
  return made;
}

// M(X)        M[X := n][Y := m]
Term Schema::read_map(Reader& reader, const MapSort& sort, Term map) {
  Lexer& lexer = reader.lexer();
  const auto node = [&](const Operator& op, const Term& first, const Term& second) {
    return named_node(op, "map", {first, second}, {}, static_cast<std::size_t>(&sort - dialect_.maps.data()));
  };
  while (lexer.peek().offset == lexer.position() && (lexer.at("[") || lexer.at("("))) {
    const Phrase inside = bracketed(lexer);
    const std::size_t sign = std::min(inside.find(":="), inside.find("|->"));
    if (lexer.take().text == "(") {
      const Term key = read_part(reader, inside);
      lexer.expect(")");
      return node(schema::lookup, map, key);
    }
    if (sign == Phrase::npos) inside.fail("a map is changed as in `M[X := n]`");
    const Term key = read_part(reader, inside.until(sign));
    while (lexer.peek().offset < inside[sign].end) lexer.take();
    map = node(schema::update, map, node(schema::entry, key, read_part(reader, inside.from(sign + 1))));
    lexer.expect("]");
  }
  return map;
}

Term Schema::read_call(Reader& reader, const Token& name) {
  Lexer& lexer = reader.lexer();
  std::vector<Term> arguments;
  if (dialect_.is(name, MetaKind::state)) {
    const StateText& state = dialect_.state[dialect_.metavariable(name.text)->index];
    lexer.take();
    const std::optional<Metavariable> key = dialect_.metavariable(lexer.peek().text);
    const std::optional<Metavariable> wanted = dialect_.metavariable(state.key);
    if (!key || !wanted || key->kind != wanted->kind || key->index != wanted->index)
      lexer.expected(fmt::format("a location in `{}`", name.text));
    arguments.push_back(named_node(schema::metavariable, lexer.take().text));
  } else {
    for (const Phrase& part : bracketed(lexer).split(",")) {
      lexer.expect(arguments.empty() ? "(" : ",");
      arguments.push_back(read_part(reader, part));
    }
    if (arguments.empty()) lexer.take();
  }
  lexer.expect(")");
  Term list = named_node(schema::hole, "]");
  for (; !arguments.empty(); arguments.pop_back())
    list = named_node(schema::list, name.text, {arguments.back(), list}, {}, arguments.size() - 1);
  return named_node(schema::call, name.text, {list});
}

// e[v / x], e[v / x, w / y] and e[a / X], as many as follow.
Term Schema::read_substitutions(Reader& reader, Term body) {
  Lexer& lexer = reader.lexer();
  while (lexer.at("[") && lexer.peek().offset == lexer.position()) {
    const std::vector<Phrase> parts = bracketed(lexer).split(",");
    const auto without_dots = [](const Phrase& part) {
      return part.until(part.size() - (part.is_repeated() ? 1 : 0));
    };
    if (parts.empty() || !std::ranges::all_of(parts, [&](const Phrase& part) {
          return without_dots(part).size() > 2 && part.has(without_dots(part).size() - 2, "/");
        }))
      break;
    for (const Phrase& written : parts) {
      const Phrase part = without_dots(written);
      const std::size_t dots = written.is_repeated() ? written[part.size()].offset : 0;
      if (dots != 0 && dialect_.is(part[part.size() - 1], MetaKind::type_variable))
        written.fail("types are substituted one at a time");
      const Token name = part[part.size() - 1];
      lexer.take();
      // The language may have a `/` of its own, so the text ends before this one for a while.
      const std::string_view whole = lexer.read_from(part.until(part.size() - 2).span().so_far());
      body = dialect_.is(name, MetaKind::type_variable)
                 ? named_node(schema::type_substitution, name.text, {body}, parse_type(*language_, lexer, this))
                 : named_node(schema::substitution, name.text, {body, reader.term()}, {}, dots);
      lexer.read_from(whole);
      lexer.expect("/");
      lexer.take();
      if (dots != 0) lexer.take();
    }
    lexer.expect("]");
  }
  return body;
}

bool Schema::stands_for_payload(const Operator& op, const Token& token) const {
  if (token.text == "{")
    return is_arithmetic(op.payload()) && op.notation().size() > 1 && dialect_.form_of(op) != nullptr &&
           !dialect_.form_of(op)->state;
  const std::optional<Metavariable> sort =
      token.kind == Token::Kind::word ? dialect_.metavariable(token.text) : std::nullopt;
  if (dialect_.keywords.contains(token.text)) return false;
  if (!sort)
    return is_concrete && op.payload() == Payload::variable && token.kind == Token::Kind::word &&
           token.text != "_" &&
           std::ranges::none_of(dialect_.forms, [](const Form& form) { return form.words.has_value(); });
  if (op.payload() == Payload::variable) return sort->kind == MetaKind::variable;
  const Form* form = dialect_.form_of(op);
  if (form != nullptr && form->state) return sort->kind == MetaKind::pointer && sort->index == form->state;
  if (form != nullptr && form->words)
    return sort->kind == MetaKind::word && sort->index == form->words && !(is_concrete && op.is_label());
  if (form != nullptr && form->names) return sort->kind == MetaKind::names && sort->index == form->names;
  return sort->kind == MetaKind::natural && op.payload() == sort->payload();
}

Term Schema::with_payload(const Term& term, const Token& metavariable) {
  if (metavariable.text == "{") {
    sums_.push_back(
        {term.op().payload() == Payload::natural ? &abbreviated : dialect_.literal(term.op().payload()),
         arithmetic(bracketed(metavariable), term.op().payload())});
    return named_node(schema::payload, "_", {term}, {}, sums_.size());
  }
  // A variable that is only named has no index, and so must not count as a free one.
  return named_node(schema::payload, metavariable.text,
                    {term.is_variable() ? named_node(schema::hole, "]") : term});
}

std::vector<const Operator*> Schema::notations(const Signature& language) const {
  std::vector<const Operator*> all;
  // The forms of programs come first, so that a number is a literal and no location.
  for (const bool is_run_time : {false, true}) {
    for (const Row& row : language.rows()) {
      if ((row.op->role() == Role::run_time) == is_run_time &&
          (!row.is_apart || dialect_.form_of(*row.op) == nullptr || !dialect_.form_of(*row.op)->map))
        all.push_back(row.op);
    }
  }
  for (const Form& form : dialect_.forms) {
    if (&language != language_ && form.parts.role == Role::run_time) all.push_back(form.op.get());
  }
  return all;
}

const Signature& Schema::inside(const Signature& language, const Operator& op) const {
  const Form* form = dialect_.form_of(op);
  if (form == nullptr) return language;  // NOLINT(*-return-const-ref-*): no signature is a temporary
  return form->is_boundary ? *dialect_.embedded->signature : *language_;
}

void Schema::unknown(const Token& word) const {
  throw Rejection(word.offset, dialect_.misplaced(word.text, "a term"));
}

void require_distinct_operands(const Schema& schema, const Pattern& form, const std::string& otherwise) {
  std::set<std::size_t> met;
  std::vector<const Pattern*> operands;
  for (const Pattern& operand : form.parts) {
    if (operand.op() == nullptr || !is_list(*operand.op())) {
      operands.push_back(&operand);
      continue;
    }
    if (!operand.is_repeated() || operand.parts.back().op() != &end_of_list)
      operand.fail("this is for a list of any length, so write it as the grammar does, with dots");
    for (const Pattern& part : std::span(operand.parts).first(operand.parts.size() - 1))
      operands.push_back(&part);
  }
  for (const Pattern* operand : operands) {
    if (!operand->is_metavariable()) operand->fail(otherwise);
    if (!met.insert(operand->unknown()).second)
      operand->fail(fmt::format("two operands are called `{0}`: tell them apart, as `{0}1` and `{0}2`",
                                schema[*operand].name));
  }
}

}  // namespace lockstep::definitions
