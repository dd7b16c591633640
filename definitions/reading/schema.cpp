#include "lockstep/definitions/reading/schema.hpp"

#include <fmt/format.h>

#include "lockstep/syntax/notation/type_parser.hpp"

namespace lockstep::definitions {
namespace {

using MetaKind = Metavariable::Kind;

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
  return {op, std::span(operands), std::span(&own, 1), own.id(), std::move(annotation)};
}

}  // namespace

const Operator schema::metavariable(schema_parts("metavariable", 0));
const Operator schema::payload(schema_parts("payload", 1));
const Operator schema::substitution(schema_parts("substitution", 2));
const Operator schema::type_substitution(schema_parts("type-substitution", 1));
const Operator schema::plugged(schema_parts("plugged", 1));
const Operator schema::hole(schema_parts("hole", 0));
const Operator schema::call(schema_parts("call", 1));
const Operator schema::list(schema_parts("list", 2));
const Operator schema::arithmetic(schema_parts("arithmetic", 0));

Schema::Schema(const Dialect& dialect, std::size_t reserved, const Signature* language)
    : names(reserved),
      sorts(reserved),
      dialect_(dialect),
      language_(language != nullptr ? language : dialect.signature.get()) {
  if (reserved > TypingRule::answer) names[TypingRule::answer] = "answer";
}

Term Schema::term(const Phrase& phrase, bool embedded) {
  if (phrase.empty()) phrase.expected(0, "a term");
  current_ = phrase;
  const Span& span = phrase.span();
  const Signature& language = embedded ? *dialect_.embedded->signature : *language_;
  return read_
      .emplace_back(span, span.reading([&] { return parse(language, span.so_far(), span.begin, *this); }))
      .second.term;
}

std::pair<Type, Phrase> Schema::leading_type(const Phrase& phrase) {
  if (phrase.empty()) phrase.expected(0, "a type");
  return phrase.span().reading([&] {
    Lexer lexer(phrase.span().so_far(), phrase.span().begin);
    lexer.use(dialect_.symbols);
    Type read = parse_type(*language_, lexer, this);
    const auto used = std::ranges::count_if(phrase.tokens(),
                                            [&](const Token& token) { return token.end <= lexer.position(); });
    return std::pair(std::move(read), phrase.from(static_cast<std::size_t>(used)));
  });
}

Type Schema::type(const Phrase& phrase) {
  const auto [read, rest] = leading_type(phrase);
  if (!rest.empty()) rest.expected(0, "the end of the type");
  return read;
}

Type Schema::variable(std::string_view name, Sort sort) {
  const auto number =
      static_cast<std::uint32_t>((name.empty() ? names.end() : std::ranges::find(names, name)) - names.begin());
  if (number == names.size()) {
    names.emplace_back(name);
    sorts.push_back(sort);
  }
  return Type::variable(number);
}

void Schema::require_sort(const Phrase& phrase, const Type& type, Sort sort) const {
  const Sort own = type.is_variable() ? sorts[type.number()] : type.former()->sort;
  const bool is_result = type.is_variable() && names[type.number()].empty();
  if (is_result || own == sort || (own == type_variable_sort && sort == 0)) return;
  const auto wanted = std::ranges::find_if(dialect_.productions, [&](const Production& each) {
    return (each.sort.kind == MetaKind::type || each.sort.kind == MetaKind::names) && each.sort.index == sort;
  });
  phrase.fail(
      wanted == dialect_.productions.end()
          ? "a type variable is expected here"
          : fmt::format("this is of another sort than `{}`, which is expected here", wanted->letters[0]));
}

Type Schema::read_type(Lexer& lexer, const std::function<Type()>& part) {
  const Token token = lexer.peek();
  if (token.kind != Token::Kind::word) return {};
  if (any_word_is_a_type) return variable(lexer.take().text == "_" ? "" : token.text, 0);
  if (token.text == "_" || (token.text == "answer" && std::ranges::count(names, "answer") > 0))
    return variable(lexer.take().text == "_" ? "" : token.text, 0);

  if (const auto helper = dialect_.helpers.find(token.text);
      helper != dialect_.helpers.end() && helper->second->is_function) {
    Condition call{Condition::Kind::call, {}, helper->second};
    lexer.take();
    for (std::size_t i = 1; i < call.helper->arity; ++i) {
      lexer.expect(i == 1 ? "(" : ",");
      call.arguments.push_back(part());
    }
    lexer.expect(")");
    const Type& example = call.helper->cases.empty() ? Type() : call.helper->cases[0].head.back();
    call.arguments.push_back(
        variable("", example && !example.is_variable() ? example.former()->sort : Sort{0}));
    return conditions.emplace_back(std::move(call)).arguments.back();
  }

  const std::optional<Metavariable> sort = dialect_.metavariable(token.text);
  if (!sort || sort->kind < MetaKind::type || sort->kind > MetaKind::type_variable)
    throw Rejection(token.offset, dialect_.misplaced(token.text, "a type"));
  Type read =
      variable(lexer.take().text,
               sort->kind == MetaKind::type_variable ? type_variable_sort : static_cast<Sort>(sort->index));
  while (lexer.at("[") && lexer.peek().offset == lexer.position() && !language_->type_variable.empty()) {
    lexer.take();
    const Type replacement = part();
    lexer.expect("/");
    if (!dialect_.is(lexer.peek(), MetaKind::type_variable)) lexer.expected("a type variable");
    const Type replaced = variable(lexer.take().text, type_variable_sort);
    lexer.expect("]");
    read = conditions
               .emplace_back(
                   Condition{Condition::Kind::substitution, {read, replacement, replaced, variable("", 0)}})
               .arguments.back();
  }
  return read;
}

void Schema::condition(const Phrase& phrase) {
  using Kind = Condition::Kind;
  const auto add = [&](Kind kind, const Phrase& left, const Phrase& right) {
    const Type first = type(left);
    require_sort(left, first, type_variable_sort);
    const Type second = type(right);
    conditions.push_back({kind, {first, second}});
  };
  if (const std::size_t turnstile = phrase.find("|-"); turnstile != Phrase::npos) {
    for (const Phrase& assumption : phrase.until(turnstile).split(",")) {
      if (assumption.has(1, "<:")) add(Kind::assumption, assumption.until(1), assumption.from(2));
    }
    return condition(phrase.from(turnstile + 1));
  }
  if (phrase.has(1, "<:") && phrase.ends_with("in scope"))
    return add(Kind::bound, phrase.until(1), phrase.between(2, phrase.size() - 2));
  if (phrase.has(1, "not in") || phrase.has(1, "notin"))
    return add(Kind::absent, phrase.until(1), phrase.from(phrase.has(1, "not") ? 3 : 2));

  const auto relation = [&](const Token& token) {
    const auto found = dialect_.helpers.find(token.text);
    return found != dialect_.helpers.end() && !found->second->is_function ? found->second : nullptr;
  };
  if (const TypeHelper* helper = relation(phrase[0])) {
    if (!phrase.starts_as_call() || phrase.arguments().size() != helper->arity ||
        phrase.after(1) != phrase.size()) {
      phrase.fail(fmt::format("`{}` takes {} types", helper->name, helper->arity));
    }
    Condition call{Kind::call, {}, helper};
    for (const Phrase& argument : phrase.arguments()) call.arguments.push_back(type(argument));
    return conditions.push_back(std::move(call));
  }

  const auto [left, rest] = leading_type(phrase);
  if (rest.empty())
    phrase.fail("a premise is a judgment such as `e : a`, an equation, or a relation of `helpers`");
  const TypeHelper* helper = relation(rest[0]);
  if (!rest.has(0, "=") && !rest.has(0, "!=") && (helper == nullptr || helper->arity != 2)) {
    rest.fail(fmt::format("there is no relation `{}`: give its rules under `helpers`", rest[0].text));
  }
  const Type right = type(rest.from(1));
  const Kind sign = rest.has(0, "=") ? Kind::equal : Kind::unequal;
  conditions.push_back({helper != nullptr ? Kind::call : sign, {left, right}, helper});
}

std::vector<Condition> Schema::take_conditions(const std::string& text) {
  for (Condition& each : conditions) each.text = text;
  return std::exchange(conditions, {});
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
    const std::size_t end = sums.emplace_back(Sum{bracketed(lexer), literal->op}).phrase.span().end;
    while (lexer.peek().offset < end && lexer.peek().kind != Token::Kind::end) lexer.take();
    lexer.expect("}");
    return {schema::arithmetic, {}, {}, sums.size() - 1};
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

void Schema::fail(const Term& node, const std::string& cause) const {
  for (const auto& [span, parsed] : read_) {
    if (const std::size_t offset = parsed.offset_of(node); offset > 0) span.fail_at(offset, cause);
  }
  current_->fail(cause);
}

std::optional<Metavariable> Schema::sort_of(const Term& node) const {
  const bool is_named = node.is(schema::metavariable) || node.is(schema::payload) || node.is(schema::plugged) ||
                        node.is(schema::call);
  return is_named ? dialect_.metavariable(node.binders()[0].text()) : std::nullopt;
}

}  // namespace lockstep::definitions
