// Patterns for types, and the premises that speak of types alone.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/notation/type_parser.hpp"

namespace lockstep::definitions {

using MetaKind = Metavariable::Kind;

std::pair<Type, Phrase> Schema::leading_type(const Phrase& phrase, Sort sort) {
  if (phrase.empty()) phrase.expected(0, "a type");
  current_ = phrase;
  return phrase.span().reading([&] {
    Lexer lexer(phrase.span().so_far(), phrase.span().begin, respellings());
    lexer.use(dialect_.symbols);
    Type read = parse_type(*language_, lexer, this, sort);
    const auto used = std::ranges::count_if(phrase.tokens(),
                                            [&](const Token& token) { return token.end <= lexer.position(); });
    return std::pair(std::move(read), phrase.from(static_cast<std::size_t>(used)));
  });
}

Type Schema::type(const Phrase& phrase, Sort sort) {
  const auto [read, rest] = leading_type(phrase, sort);
  if (!rest.empty()) rest.expected(0, "the end of the type");
  return read;
}

// A result, a `_` and a word in a denotation may be of any sort, and a type variable is a type.
std::optional<Sort> Schema::sort_of_variable(const Type& variable) const {
  const Sort sort = unknowns.type_sorts[variable.number()];
  if (any_word_is_a_type || unknowns.type_names[variable.number()].empty()) return {};
  return sort == type_variable_sort ? Sort{0} : sort;
}

void Schema::require_sort(const Phrase& phrase, const Type& type, Sort sort) const {
  const Sort own = type.is_variable() ? unknowns.type_sorts[type.number()] : type.former()->sort;
  const bool is_result = type.is_variable() && unknowns.type_names[type.number()].empty();
  if (is_result || own == sort || (own == type_variable_sort && sort == 0)) return;
  const auto wanted = std::ranges::find_if(dialect_.productions, [&](const Production& each) {
    return (each.sort.kind == MetaKind::type || each.sort.kind == MetaKind::names) && each.sort.index == sort;
  });
  phrase.fail(
      wanted == dialect_.productions.end()
          ? "a type variable is expected here"
          : fmt::format("this is of another sort than `{}`, which is expected here", wanted->letters[0]));
}

bool Schema::starts_type(const Token& word) const {
  const auto helper = dialect_.helpers.find(word.text);
  return dialect_.is(word, MetaKind::type) || dialect_.is(word, MetaKind::type_variable) || word.text == "_" ||
         (helper != dialect_.helpers.end() && helper->second->is_function);
}

Type Schema::read_type(Lexer& lexer, const std::function<Type()>& part) {
  const Token token = lexer.peek();
  if (token.kind != Token::Kind::word) return {};
  if (any_word_is_a_type) return unknowns.type(lexer.take().text == "_" ? "" : token.text, 0);
  if (token.text == "_" || (token.text == "answer" && std::ranges::count(unknowns.type_names, "answer") > 0))
    return unknowns.type(lexer.take().text == "_" ? "" : token.text, 0);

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
        unknowns.type("", example && !example.is_variable() ? example.former()->sort : Sort{0}));
    return conditions.emplace_back(std::move(call)).arguments.back();
  }

  const std::optional<Metavariable> sort = dialect_.metavariable(token.text);
  if (sort && dialect_.is_label(*sort))
    return type_variable(lexer.take().text, label_sort, {current_->span().source, token.offset, token.end});
  if (!sort || sort->kind < MetaKind::type || sort->kind > MetaKind::type_variable)
    throw Rejection(token.offset, dialect_.misplaced(token.text, "a type"));
  Type read =
      type_variable(lexer.take().text,
                    sort->kind == MetaKind::type_variable ? type_variable_sort : static_cast<Sort>(sort->index),
                    {current_->span().source, token.offset, token.end});
  while (lexer.at("[") && lexer.peek().offset == lexer.position() && !language_->type_variable.empty()) {
    lexer.take();
    const Type replacement = part();
    lexer.expect("/");
    if (!dialect_.is(lexer.peek(), MetaKind::type_variable)) lexer.expected("a type variable");
    const Type replaced = unknowns.type(lexer.take().text, type_variable_sort);
    lexer.expect("]");
    read = conditions
               .emplace_back(Condition{Condition::Kind::substitution,
                                       {read, replacement, replaced, unknowns.type("", 0)}})
               .arguments.back();
  }
  return read;
}

// A relation goes through the items itself, as it does for any premise.
void Schema::condition(const tree::Premise& premise) {
  within(premise, [&] { plain_condition(premise); });
  if (premise.each && !is_relational) each(cursor_of(*premise.each));
}

void Schema::plain_condition(const tree::Premise& premise) {
  using Kind = Condition::Kind;
  const auto add = [&](Kind kind, const Phrase& left, const Phrase& right) {
    const Type first = type(left);
    if (kind != Kind::equal && kind != Kind::unequal) require_sort(left, first, type_variable_sort);
    const Type second = type(right);
    conditions.push_back({kind, {first, second}});
  };
  for (const tree::Assumption& assumption : premise.context.value_or(std::vector<tree::Assumption>())) {
    if (const auto* own = std::get_if<tree::TypeVariable>(&assumption); own != nullptr && own->bound)
      add(Kind::assumption, own->name, *own->bound);
  }
  match(
      premise.says, [&](const tree::Bound& own) { add(Kind::bound, own.variable, own.type); },
      [&](const tree::Among& own) { own.holds ? relation(premise) : add(Kind::absent, own.part, own.whole); },
      [&](const tree::Equality& own) {
        add(own.sign.is("=") ? Kind::equal : Kind::unequal, own.left, own.right);
      },
      [&](const auto& /*other*/) { relation(premise); });
}

// name(a, b)        a <: b
void Schema::relation(const tree::Premise& premise) {
  const auto named = [&](const Token& token) {
    const auto found = dialect_.helpers.find(token.text);
    return found != dialect_.helpers.end() && !found->second->is_function ? found->second : nullptr;
  };
  Condition call{Condition::Kind::call, {}, named(premise.said[0])};
  if (call.helper != nullptr) {
    const auto* written = premise.as<tree::Call>();
    if (written == nullptr || written->arguments.size() != call.helper->arity)
      premise.said.fail(fmt::format("`{}` takes {} types", call.helper->name, call.helper->arity));
    for (const Phrase& argument : written->arguments) call.arguments.push_back(type(argument));
  } else {
    const auto [left, rest] = leading_type(premise.said);
    if (rest.empty())
      premise.said.fail("a premise is a judgment such as `e : a`, an equation, or a relation of `helpers`");
    call.helper = named(rest[0]);
    if (call.helper == nullptr || call.helper->arity != 2)
      rest.fail(fmt::format("there is no relation `{}`: give its rules under `helpers`", rest[0].text));
    call.arguments = {left, type(rest.from(1))};
  }
  conditions.push_back(std::move(call));
}

std::vector<Condition> Schema::take_conditions(const std::string& text) {
  for (Condition& each : conditions) each.text = text;
  return std::exchange(conditions, {});
}

}  // namespace lockstep::definitions
