// The section `helpers`: relations and functions on types.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::definitions {
namespace {

/// An infix relation brings its own symbol, which its line has only where symbols that touch are one token.
TypeHelper shape_of_helper(Dialect& dialect, const Entry& glued) {
  if (const auto* own = glued.as<tree::Case>())
    return {own->head.name.text(), true, own->head.arguments.size() + 1};
  const Phrase& head = glued.as<tree::Rule>()->conclusion.place;
  if (head.starts_as_call() && !dialect.type_keywords.contains(head[0].text))
    return {std::string(head[0].text), false, head.arguments().size()};
  std::size_t at = 0;
  while (at < head.size() &&
         (head.after(at) > at + 1 || head[at].kind == Token::Kind::dots ||
          dialect.type_keywords.contains(head[at].text) || dialect.metavariable(head[at].text)))
    at = head.after(at);
  for (const std::string_view sign : dialect.type_signs) {
    if (head.find(sign) != Phrase::npos && (sign == "<:" || at >= head.size())) at = head.find(sign);
  }
  if (at == 0 || at >= head.size() || head.has(at, "="))
    head.fail(
        "expected a case of a function, as in `io(nat) = nat`, or a named rule of a relation, as in `refl  a "
        "<: a`");
  dialect.symbols.push_back(interned(head[at].text));
  return {std::string(head[at].text), false, 2};
}

TypeHelper& declare_helper(Dialect& dialect, const Line& line) {
  const Entry glued(dialect, line, Phrase::glued(line.body()));
  const TypeHelper wanted = shape_of_helper(dialect, glued);
  if (wanted.arity == (wanted.is_function ? 1 : 0))
    glued.fail(fmt::format("`{}` needs a type for an argument", wanted.name));
  TypeHelper*& known = dialect.helpers[wanted.name];
  if (known == nullptr) {
    const auto made = std::make_shared<TypeHelper>(wanted);
    dialect.signature->owned.push_back(made);
    dialect.signature->helpers.push_back(known = made.get());
  }
  if (known->arity != wanted.arity || known->is_function != wanted.is_function)
    glued.fail(fmt::format("this case of `{}` has another shape than its first", wanted.name));
  return *known;
}

std::vector<Phrase> arguments_of(const Dialect& dialect, const tree::Premise& conclusion,
                                 const TypeHelper& relation) {
  const Phrase& head = conclusion.place;
  if (const auto* call = conclusion.as<tree::Call>()) return call->arguments;
  if (head.starts_as_call() && head.has(0, relation.name)) head.expected(head.after(1), "`=` or `when`");
  const std::size_t sign = head.size() - Schema(dialect).leading_type(head).second.size();
  if (!head.has(sign, relation.name)) head.expected(sign, fmt::format("`{}`", relation.name));
  return {head.until(sign), head.from(sign + 1)};
}

void read_helper_case(const Dialect& dialect, const Entry& entry, TypeHelper& helper) {
  const auto* function = entry.as<tree::Case>();
  const auto* rule = entry.as<tree::Rule>();
  const Phrase& head = function != nullptr ? function->place : rule->conclusion.place;
  Schema schema(dialect);
  TypeHelper::Case own;
  for (const Phrase& argument :
       function != nullptr ? function->head.arguments : arguments_of(dialect, rule->conclusion, helper)) {
    const auto is_term = [&](const Token& token) {
      return dialect.is(token, Metavariable::Kind::term) || dialect.is(token, Metavariable::Kind::subset);
    };
    if (std::ranges::any_of(argument.tokens(), is_term))
      argument.fail("a named rule of `helpers` is about types: one about terms goes under a `relation`");
    own.head.push_back(schema.type(argument));
  }
  // Whether a case fits depends on its lists.
  for (Condition& each : schema.take_conditions(head.text()))
    (helper.is_function && each.is_on_lists() ? own.guards : own.body).push_back(std::move(each));
  for (const tree::Premise& premise : function != nullptr ? function->guards : rule->premises) {
    schema.condition(premise);
    std::ranges::copy(schema.take_conditions(premise.place.text()),
                      std::back_inserter(helper.is_function ? own.guards : own.body));
  }
  if (function != nullptr) {
    own.head.push_back(schema.type(*function->result));
    std::ranges::copy(schema.take_conditions(head.text()), std::back_inserter(own.body));
  }
  own.sorts = schema.unknowns.type_sorts;
  for (const std::string& name : schema.unknowns.type_names) own.is_sorted.push_back(!name.empty());
  pick_from_entries(own);
  // The labels of a function's arguments differ already.
  std::erase_if(own.guards, [&](const Condition& each) {
    return each.kind == Condition::Kind::distinct && each.text == head.text();
  });
  own.probe = Probe("helper " + (entry.name().empty() ? head.until(head.after(1)).text() : entry.name()));
  helper.cases.push_back(std::move(own));
}

/// By trying whether it takes `(lam X. X) a` to `a`, for each former that may be either.
void find_beta(const Signature& signature, TypeHelper& conversion) {
  const auto constant = [&](Sort sort) {
    const auto found = std::ranges::find_if(
        signature.formers(), [&](const TypeFormer* each) { return each->sort == sort && each->arity() == 0; });
    return found != signature.formers().end() ? Type(**found) : Type::named(Name("Y"));
  };
  const auto reduces = [&](const Type& redex) {
    try {
      return call(conversion, std::span(&redex, 1)) == constant(0);
    } catch (const LimitExceeded&) {
      return false;
    }
  };
  for (const TypeFormer* binder : signature.formers()) {
    Vector<Type> parts(binder->arity(), Type::named(Name("X")));
    for (std::size_t i = 1; i + 1 < parts.size(); ++i) parts[i] = constant(binder->sort_of(i));
    for (const TypeFormer* binary : signature.formers()) {
      if (!binder->binds() || binary->binds() || binary->arity() != 2 ||
          !reduces(Type(*binary, Type(*binder, parts), constant(0))))
        continue;
      conversion.application = binary;
      conversion.abstraction = binder;
    }
  }
}

/// A function is on terms if one of its cases has a word that no type can have.
void find_term_functions(Dialect& dialect) {
  const auto is_of_terms = [&](const Token& token) {
    using enum Metavariable::Kind;
    const std::optional<Metavariable> sort = dialect.metavariable(token.text);
    if (dialect.type_keywords.contains(token.text) || token.kind == Token::Kind::symbol ||
        token.kind >= Token::Kind::dots || (sort && dialect.is_label(*sort)))
      return false;
    return !dialect.is_typed || dialect.keywords.contains(token.text) || token.kind == Token::Kind::number ||
           dialect.term_functions.contains(token.text) ||
           std::ranges::any_of(std::array{term, subset, context, natural, word},
                               [&](auto kind) { return dialect.is(token, kind); });
  };
  const std::vector<Line> lines = dialect.lines(Section::helpers);
  for (std::size_t before = SIZE_MAX;
       std::exchange(before, dialect.term_functions.size()) != dialect.term_functions.size();) {
    for (const Line& line : lines) {
      const Phrase whole = dialect.phrase(line.span);
      const Phrase unguarded = whole.between(1, whole.find("when"));
      const auto is_of_types = [&](const Token& token) {
        return dialect.is(token, Metavariable::Kind::type) || dialect.type_keywords.contains(token.text);
      };
      const bool is_on_types =
          !dialect.is_typed && std::ranges::any_of(unguarded.tokens(), is_of_types) &&
          std::ranges::all_of(unguarded.tokens(), [&](const Token& token) {
            return token.kind == Token::Kind::symbol || is_of_types(token) || token.text == whole[0].text;
          });
      if (line.name().empty() && whole.starts_as_call() && !is_on_types &&
          (line.header.source || std::ranges::any_of(unguarded.tokens(), is_of_terms)))
        dialect.term_functions.emplace(whole[0].text);
    }
  }
}

}  // namespace

bool is_helper(const Dialect& dialect, const Entry& entry) {
  const auto* rule = entry.as<tree::Rule>();
  return entry.section == Section::helpers || rule == nullptr ||
         (rule->conclusion.as<tree::Typing>() == nullptr &&
          (entry.name().empty() || std::ranges::any_of(dialect.type_signs, [&](std::string_view sign) {
             return rule->conclusion.place.find(sign) != Phrase::npos;
           })));
}

void read_helpers(Dialect& dialect) {
  find_term_functions(dialect);
  std::vector<TypeHelper*> owners;
  for (const Section section : {Section::typing, Section::helpers}) {
    for (const Line& line : dialect.lines(section)) {
      const bool is_on_terms =
          line.name().empty() && dialect.term_functions.contains(Phrase(line.span)[0].text);
      const bool is_one = section == Section::helpers ? !is_on_terms : is_helper(dialect, Entry(dialect, line));
      owners.push_back(is_one ? &declare_helper(dialect, line) : nullptr);
    }
  }
  auto owner = owners.begin();
  for (const Section section : {Section::typing, Section::helpers}) {
    for (const Entry& entry : dialect.entries(section)) {
      if (TypeHelper* helper = *owner++) read_helper_case(dialect, entry, *helper);
    }
  }
  for (const Entry& entry : dialect.entries(Section::conversion)) {
    const auto known = dialect.helpers.find(entry.as<tree::Setting>()->words);
    if (known == dialect.helpers.end() || !known->second->is_function || known->second->arity != 2)
      entry.fail("`conversion` names a function of `helpers` that takes one type");
    find_beta(*dialect.signature, *known->second);
    dialect.signature->conversion = known->second;
  }
}

}  // namespace lockstep::definitions
