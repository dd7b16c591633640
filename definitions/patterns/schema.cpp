#include "lockstep/definitions/patterns/schema.hpp"

#include <fmt/format.h>

#include "lockstep/syntax/notation/type_parser.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {
namespace {

using MetaKind = Metavariable::Kind;
using patterns::Arithmetic;

/// From loosest to tightest.
struct ArithmeticSign {
  std::string_view text;
  int level;
  Arithmetic::Kind kind;
  bool swapped = false;
};
constexpr auto arithmetic_signs = std::to_array<ArithmeticSign>({{"<", 0, Arithmetic::Kind::less},
                                                                 {">", 0, Arithmetic::Kind::less, true},
                                                                 {"<=", 0, Arithmetic::Kind::at_most},
                                                                 {">=", 0, Arithmetic::Kind::at_most, true},
                                                                 {"=", 0, Arithmetic::Kind::equal},
                                                                 {"==", 0, Arithmetic::Kind::equal},
                                                                 {"!=", 0, Arithmetic::Kind::unequal},
                                                                 {"+", 1, Arithmetic::Kind::sum},
                                                                 {"-", 1, Arithmetic::Kind::difference},
                                                                 {"*", 2, Arithmetic::Kind::product},
                                                                 {"/", 2, Arithmetic::Kind::quotient},
                                                                 {"%", 2, Arithmetic::Kind::remainder}});

Operator::Parts schema_parts(std::string_view name, std::size_t operands) {
  Operator::Parts parts{.full_name = fmt::format("schema/{}", name), .role = Role::run_time};
  parts.notation.push_back({Operator::Piece::Kind::binder, "name", 0, false});
  for (std::size_t i = 0; i < operands; ++i)
    parts.notation.push_back({Operator::Piece::Kind::operand, "_", i, true});
  return parts;
}

Term named_node(const Operator& op, std::string_view name, std::initializer_list<Term> operands = {},
                Type annotation = {}) {
  const Name own(name);
  return {op, std::span(operands), std::span(&own, 1), {}, std::move(annotation)};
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
const Operator list             (schema_parts("list", 2));               // an argument and the rest, down to `hole`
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
  if (phrase.empty()) phrase.expected(0, "a term");
  current_ = phrase;
  const Span& span = phrase.span();
  const Signature& language = embedded ? *dialect_.embedded->signature : *language_;
  parsed_ = span.reading([&] { return parse(language, span.so_far(), span.begin, *this); });
  return pattern_of(renames_captured ? rename_captured(parsed_.term) : parsed_.term);
}

std::size_t Schema::unknown(std::string_view name, const Span& place) {
  const auto is_it = [&](const Unknown& each) { return each.name == name && !each.is(MetaKind::variable); };
  const auto known = std::ranges::find_if(unknowns.terms, is_it);
  if (known != unknowns.terms.end()) return static_cast<std::size_t>(known - unknowns.terms.begin());
  return unknowns.add({std::string(name), dialect_.metavariable(name).value(), place});
}

// A binder may have any name, even that of a metavariable of another sort.
std::size_t Schema::variable(std::string_view name, const Span& place, bool is_binder) {
  const auto is_it = [&](const Unknown& each) { return each.name == name && each.is(MetaKind::variable); };
  const auto known = std::ranges::find_if(unknowns.terms, is_it);
  if (known != unknowns.terms.end()) return static_cast<std::size_t>(known - unknowns.terms.begin());
  return unknowns.add({std::string(name), {MetaKind::variable}, place, is_binder});
}

Unknowns Schema::finished() {
  for (const Name binder : type_binders_) unknowns.type(binder.text(), type_variable_sort);
  for (Unknown& each : unknowns.terms) {
    if (each.is(MetaKind::context)) each.frames = read_contexts(dialect_)[each.sort.index];
  }
  return unknowns;
}

std::optional<Pattern> Schema::own_hole() const {
  const auto is_hole = [&](std::size_t each) {
    return each != Unknowns::none && unknowns.terms[each].name == hole_name;
  };
  const auto found = std::find_if(scope_.rbegin(), scope_.rend(), is_hole);
  if (found == scope_.rend()) return {};
  return Pattern{Pattern::Variable{*found, static_cast<std::uint32_t>(found - scope_.rbegin())}};
}

Pattern Schema::pattern_of_form(const Term& term, const Span& place) {
  const Operator& op = term.op();
  Pattern::Form form{&op, term.number()};
  const auto written = static_cast<std::size_t>(
      std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind));
  for (std::size_t i = 0; i < op.binders(); ++i) {
    const Name name = i < written ? term.binders()[i] : Name(hole_name);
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
  }
  return made;
}

Pattern Schema::pattern_of(const Term& term) {
  Span place = current_->span();
  place.begin = std::max(place.begin, parsed_.offset_of(term));
  if (term.is_variable())
    return {Pattern::Variable{scope_[scope_.size() - term.reach()], term.index()}, {}, place};
  if (term.is(schema::arithmetic)) return {sums_[term.number().low_word()], {}, place};
  if (term.is(schema::hole)) return {own_hole() ? own_hole()->node : Pattern::Hole{}, {}, place};
  if (!term.op().full_name().starts_with("schema/")) return pattern_of_form(term, place);

  const std::string& name = term.binders()[0].text();
  if (term.is(schema::metavariable)) {
    const std::size_t own = unknown(name, place);
    const bool is_held = unknowns.terms[own].is(MetaKind::context) && own_hole();
    return is_held ? Pattern{Pattern::Plugged{own}, {*own_hole()}, place}
                   : Pattern{Pattern::Any{own}, {}, place};
  }
  if (term.is(schema::plugged)) return {Pattern::Plugged{unknown(name, place)}, {pattern_of(term[0])}, place};
  if (term.is(schema::type_substitution)) {
    type_binders_.push_back(term.binders()[0]);
    return {Pattern::TypeSubstitution{term.binders()[0], term.annotation()}, {pattern_of(term[0])}, place};
  }
  if (term.is(schema::substitution))
    return {
        Pattern::Substitution{variable(name, place, true)}, {pattern_of(term[0]), pattern_of(term[1])}, place};
  if (term.is(schema::call)) {
    Pattern made{Pattern::Call{name}, {}, place};
    for (Term rest = term[0]; rest.is(schema::list); rest = Term(rest[1]))
      made.parts.push_back(pattern_of(rest[0]));
    return made;
  }
  if (term[0].is(schema::hole)) return {Pattern::Variable{variable(name, place, false)}, {}, place};
  Pattern made = pattern_of_form(term[0], place);
  const std::size_t payload = std::get<Pattern::Form>(made.node).payload = unknown(name, place);
  unknowns.terms[payload].op = made.op();
  return made;
}

Arithmetic Schema::arithmetic(const Phrase& phrase) {
  const ArithmeticSign* loosest = nullptr;
  std::size_t at = 0;
  for (std::size_t i = 0; i < phrase.size(); i = phrase.after(i)) {
    const auto* sign = std::ranges::find(arithmetic_signs, phrase[i].text, &ArithmeticSign::text);
    if (sign != arithmetic_signs.end() && (loosest == nullptr || sign->level <= loosest->level))
      std::tie(loosest, at) = std::pair(sign, i);
  }
  if (loosest != nullptr) {
    Arithmetic made{.kind = loosest->kind,
                    .operands = {arithmetic(phrase.until(at)), arithmetic(phrase.from(at + 1))}};
    if (loosest->swapped) std::swap(made.operands[0], made.operands[1]);
    return made;
  }
  if (phrase.after(0) < phrase.size()) phrase.expected(phrase.after(0), "one of + - * / % < <= = != >= >");
  if (phrase.has(0, "(") || phrase.has(0, "{")) return arithmetic(phrase.between(1, phrase.size() - 1));
  if (const auto number = phrase[0].kind == Token::Kind::number ? Nat::parse(phrase[0].text) : std::nullopt)
    return {.constant = *number};
  if (phrase[0].kind != Token::Kind::word) phrase.expected(0, "a number");
  if (!dialect_.is_arithmetic(phrase))
    phrase.fail(dialect_.misplaced(phrase[0].text, "a number, such as `n`,"));
  return {.kind = Arithmetic::Kind::slot, .slot = unknown(phrase[0].text, phrase.span())};
}

Phrase Schema::bracketed(const Lexer& lexer) const {
  const auto& tokens = current_->tokens();
  const auto first = static_cast<std::size_t>(
      std::ranges::count_if(tokens, [&](const Token& token) { return token.offset < lexer.peek().offset; }));
  return current_->between(first + 1, current_->closing(first));
}

bool Schema::starts(const Lexer& lexer) const {
  const Token& token = lexer.peek();
  if (lexer.at("["))
    return lexer.following().text == "]" && (!dialect_.keywords.contains("[") || current_->is("[ ]"));
  if (lexer.at("{")) {
    const Phrase inside = bracketed(lexer);
    return !dialect_.keywords.contains("{") ||
           (inside.size() > 2 && std::ranges::all_of(inside.tokens(), [&](const Token& part) {
              return part.kind == Token::Kind::symbol
                         ? part.text != ","
                         : part.kind == Token::Kind::number || dialect_.is(part, MetaKind::natural);
            }));
  }
  if (token.kind != Token::Kind::word || dialect_.keywords.contains(token.text)) return false;
  const std::optional<Metavariable> sort = dialect_.metavariable(token.text);
  return functions.contains(token.text) ||
         (sort && (sort->kind <= MetaKind::context || sort->kind == MetaKind::state));
}

Term Schema::read(Reader& reader) {
  Lexer& lexer = reader.lexer();
  if (lexer.at("{")) {
    const auto& rows = reader.language().rows();
    const auto literal = std::ranges::find_if(rows, [](const Row& row) {
      return row.op->payload() == Payload::natural && row.op->role() != Role::run_time &&
             row.op->notation().size() == 1;
    });
    if (literal == rows.end())
      throw Rejection(lexer.peek().offset, "arithmetic needs numbers: add `n` to the grammar of terms");
    const Phrase sum = bracketed(lexer);
    sums_.push_back({literal->op, arithmetic(sum)});
    for (Unknown& each : unknowns.terms) {
      if (each.is(MetaKind::natural) && each.op == nullptr) each.op = literal->op;
    }
    while (lexer.peek().offset < sum.span().end && lexer.peek().kind != Token::Kind::end) lexer.take();
    lexer.expect("}");
    return {schema::arithmetic, {}, {}, sums_.size() - 1};
  }
  const Token token = lexer.take();
  if (token.text == "[") return named_node(schema::hole, lexer.take().text);

  const bool touching = lexer.peek().offset == token.end;
  if (touching && lexer.at("(") && (functions.contains(token.text) || dialect_.is(token, MetaKind::state)))
    return read_call(reader, token);
  if (functions.contains(token.text) && !dialect_.metavariable(token.text))
    lexer.expected("`(` and the arguments");
  if (!touching || !lexer.at("[") || !dialect_.is(token, MetaKind::context))
    return read_substitutions(reader, named_node(schema::metavariable, token.text));
  lexer.take();
  const Term filling = reader.term();
  lexer.expect("]");
  return named_node(schema::plugged, token.text, {filling});
}

Term Schema::read_call(Reader& reader, const Token& name) {
  Lexer& lexer = reader.lexer();
  std::vector<Term> arguments;
  if (dialect_.is(name, MetaKind::state)) {
    lexer.take();
    const std::optional<Metavariable> key = dialect_.metavariable(lexer.peek().text);
    if (!key || key->kind != MetaKind::pointer || key->index != dialect_.metavariable(name.text)->index)
      lexer.expected(fmt::format("a location in `{}`", name.text));
    arguments.push_back(named_node(schema::metavariable, lexer.take().text));
  } else {
    for (lexer.take(); arguments.empty() || lexer.accept(",");) arguments.push_back(reader.term());
  }
  lexer.expect(")");
  Term list = named_node(schema::hole, "]");
  for (; !arguments.empty(); arguments.pop_back())
    list = named_node(schema::list, ",", {arguments.back(), list});
  return named_node(schema::call, name.text, {list});
}

// e[v / x], e[v / x, w / y] and e[a / X], as many as follow.
Term Schema::read_substitutions(Reader& reader, Term body) {
  Lexer& lexer = reader.lexer();
  while (lexer.at("[") && lexer.peek().offset == lexer.position()) {
    const std::vector<Phrase> parts = bracketed(lexer).split(",");
    if (parts.empty() || !std::ranges::all_of(parts, [](const Phrase& part) {
          return part.size() > 2 && part.has(part.size() - 2, "/");
        }))
      break;
    for (const Phrase& part : parts) {
      const Token name = part[part.size() - 1];
      lexer.take();
      // The language may have a `/` of its own, so the text ends before this one for a while.
      const std::string_view whole = lexer.read_from(part.until(part.size() - 2).span().so_far());
      body = dialect_.is(name, MetaKind::type_variable)
                 ? named_node(schema::type_substitution, name.text, {body}, parse_type(*language_, lexer, this))
                 : named_node(schema::substitution, name.text, {body, reader.term()});
      lexer.read_from(whole);
      lexer.expect("/");
      lexer.take();
    }
    lexer.expect("]");
  }
  return body;
}

bool Schema::stands_for_payload(const Operator& op, const Token& token) const {
  const std::optional<Metavariable> sort =
      token.kind == Token::Kind::word ? dialect_.metavariable(token.text) : std::nullopt;
  if (!sort || dialect_.keywords.contains(token.text)) return false;
  if (op.payload() == Payload::variable) return sort->kind == MetaKind::variable;
  const Form* form = dialect_.form_of(op);
  if (form != nullptr && form->state) return sort->kind == MetaKind::pointer && sort->index == form->state;
  if (form != nullptr && form->names) return sort->kind == MetaKind::names && sort->index == form->names;
  return sort->kind == MetaKind::natural && op.payload() == Payload::natural;
}

Term Schema::with_payload(const Term& term, const Token& metavariable) {
  // A variable that is only named has no index, and so must not count as a free one.
  return named_node(schema::payload, metavariable.text,
                    {term.is_variable() ? named_node(schema::hole, "]") : term});
}

std::vector<const Operator*> Schema::notations(const Signature& language) const {
  std::vector<const Operator*> all;
  // The forms of programs come first, so that a number is a literal and no location.
  for (const bool is_run_time : {false, true}) {
    for (const Row& row : language.rows()) {
      if ((row.op->role() == Role::run_time) == is_run_time) all.push_back(row.op);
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
  for (const Pattern& operand : form.parts) {
    if (!operand.is_metavariable()) operand.fail(otherwise);
    if (!met.insert(operand.unknown()).second)
      operand.fail(fmt::format("two operands are called `{0}`: tell them apart, as `{0}1` and `{0}2`",
                               schema[operand].name));
  }
}

}  // namespace lockstep::definitions
