// The notations of types.
#include <fmt/format.h>

#include "lockstep/definitions/reading/dialect.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

using SortKind = Metavariable::Kind;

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
      return (production.label == "types" || production.label == "terms" || production.label == "values") &&
             std::ranges::any_of(production.alternatives, [&](const Alternative& other) {
               return other.phrase.size() > 1 &&
                      std::ranges::count(tokens_of_type(other.phrase), letter, &Token::text) > 0;
             });
    });
  };
  for (Production& production : dialect.productions) {
    if (production.label != "types") continue;
    std::erase_if(production.alternatives, [&](const Alternative& own) {
      const std::string letter(own.phrase[0].text);
      if (own.phrase.size() > 1 || own.phrase[0].kind != Token::Kind::word || count_characters(letter) > 1 ||
          dialect.metavariables.contains(letter) || !occurs_elsewhere(letter))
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
  if (pieces[0].list != nullptr && pieces.size() == 1)
    return form_of_type(alternative, {pieces[0].list->item[0],
                                      {TypeNotation::Piece::Kind::literal, pieces[0].list->separator, true},
                                      pieces[0].list->item[0]});
  if (pieces.size() == 2 && is_argument(pieces[0]) && is_argument(pieces[1])) return prefix;
  if (!is_argument(pieces.front()) || !is_argument(pieces.back()))
    return is_argument(pieces.front()) || is_argument(pieces.back()) ? prefix : atom;
  const std::string& word =
      alternative.level == "product" || alternative.level == "sum" || alternative.level == "arrow"
          ? alternative.level
          : pieces[1].text;
  if (alternative.level == "left") alternative.phrase.fail("types associate to the right");
  if (word == "product" || word == "*" || word == "&") return product;
  return word == "sum" || word == "+" || word == "⊕" ? sum : arrow;
}

std::string key_of(const TypeNotation::Piece& piece) {
  std::string key =
      fmt::format("\n{}{}{}{}", static_cast<int>(piece.kind), piece.spaced, piece.sort, piece.text);
  if (piece.list == nullptr) return key;
  for (const TypeNotation::Piece& part : piece.list->item) key += key_of(part);
  return key + fmt::format("\n{} {}", piece.list->spaced, piece.list->least);
}

/// The same notation gives the same former, in every language.
const TypeFormer* shared_former(std::vector<TypeNotation::Piece> pieces, TypeFormer::Form form, Sort sort,
                                const Signature& signature) {
  static auto* const known = new std::map<std::string, std::pair<TypeNotation, TypeFormer>>;
  if (pieces.size() == 1 && pieces[0].text == types::nat.name && sort == 0) return &types::nat;
  std::string key = fmt::format("{} {}", static_cast<int>(form), sort);
  std::string symbol;
  for (const TypeNotation::Piece& piece : pieces) {
    key += key_of(piece);
    if (pieces[0].list != nullptr && symbol.empty()) symbol = pieces[0].list->separator;
    if (piece.kind == TypeNotation::Piece::Kind::literal && (symbol.empty() || piece.text == "->"))
      symbol = piece.text;
  }
  const std::map<std::string, std::string_view> usual{
      {"->", "arrow"}, {"-o", "lolli"}, {"*", "tensor"}, {"+", "sum"}};
  if (symbol.empty()) symbol = "app";
  std::string_view name = usual.contains(symbol) ? usual.at(symbol) : interned(symbol);
  // The protocol knows a former by its name, its sort and its arity.
  const std::size_t arity = TypeNotation(pieces).sorts.size();
  const auto is_taken = [&](const TypeFormer* other) {
    return other->name == name && other->sort == sort && other->arity() == arity &&
           (!known->contains(key) || other != &known->at(key).second);
  };
  const std::string stem(name);
  for (int suffix = 2; std::ranges::any_of(signature.formers(), is_taken) ||
                       (name == types::named.name && arity == 1 && !signature.type_variable.empty());
       ++suffix) {
    name = interned(stem + std::to_string(suffix));
    key += '+';
  }
  auto& [notation, former] = known
                                 ->try_emplace(key, TypeNotation(std::move(pieces)),
                                               TypeFormer{name, form, interned(symbol), nullptr, sort})
                                 .first->second;
  former.notation = &notation;
  return &former;
}

/// Makes the last of the pieces the item of a list.
void end_list(Dialect& dialect, const Alternative& alternative, const Token& token,
              std::vector<TypeNotation::Piece>& pieces, std::size_t first) {
  const Span& span = alternative.phrase.span();
  const Dots& dots = span.indexing()->dots.at(token.offset);
  TypeNotation::List list{{pieces.begin() + static_cast<std::ptrdiff_t>(first), pieces.end()},
                          dots.separator,
                          spaced_separator(span, token),
                          alternative.least};
  const bool is_nested =
      std::ranges::any_of(list.item, [](const auto& piece) { return piece.list != nullptr; });
  if (dots.pick != 0 || is_nested || TypeNotation(list.item).binds ||
      std::ranges::count(list.sorts(), label_sort) > 1)
    span.fail_at(
        token.offset,
        "an item of a type's list has types, and perhaps one label; it has no binder, and no list of its own");
  if (first == 0 && (list.item.size() > 1 || list.least < 2 || dots.separator.empty()))
    alternative.phrase.fail("a type that starts with a list is infix, as in `a1 * ... * an  at least 2`");
  const bool spaced = std::exchange(list.item[0].spaced, false);
  pieces.resize(first);
  pieces.push_back({TypeNotation::Piece::Kind::argument, "_", spaced, list_sort,
                    std::make_shared<TypeNotation::List>(list)});
  if (dots.separator.empty()) return;
  dialect.type_keywords.insert(dots.separator);
  dialect.symbols.push_back(interned(dots.separator));
}

const TypeFormer* read_former(Dialect& dialect, const Alternative& alternative, Sort sort) {
  using Kind = TypeNotation::Piece::Kind;
  const Phrase& phrase = alternative.phrase;
  std::vector<TypeNotation::Piece> pieces;
  std::size_t end = phrase[0].offset;
  std::map<std::size_t, std::size_t> pieces_before;  // by offset
  for (const Token& token : tokens_of_type(phrase)) {
    pieces_before[token.offset] = pieces.size();
    if (token.kind == Token::Kind::dots) {
      end_list(dialect, alternative, token, pieces,
               pieces_before.lower_bound(phrase.span().indexing()->dots.at(token.offset).item)->second);
      end = token.end;
      continue;
    }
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
    } else if (dialect.is_label(declared->second)) {
      piece = {Kind::argument, "_", piece.spaced, label_sort};
    } else {
      phrase.span().fail_at(token.offset, declared->second.kind == SortKind::type_variable
                                              ? "a type binds one variable, before its arguments"
                                              : dialect.misplaced(token.text, "a type"));
    }
    if (piece.text.empty()) phrase.span().fail_at(token.offset, "a keyword cannot be empty");
    pieces.push_back(piece);
  }
  if (phrase.has_dots() && phrase.find("<") != Phrase::npos) dialect.symbols.push_back(Phrase::angles);
  const auto is_type = [&](const TypeNotation::Piece& piece) {
    return piece.kind == Kind::argument && piece.sort == sort;
  };
  const bool is_application = pieces.size() == 2 && std::ranges::all_of(pieces, is_type);
  if (pieces[0].kind != Kind::literal && pieces[0].list == nullptr && !is_application &&
      (pieces.size() == 1 || pieces[1].kind != Kind::literal || pieces[0].kind == Kind::binder ||
       pieces[0].sort == label_sort)) {
    phrase.fail("a type needs a keyword or a symbol of its own, as its first or second token");
  }
  if (pieces.size() > 3 && pieces[1].kind == Kind::argument && pieces[2].text == "." &&
      pieces.back().kind == Kind::argument) {
    phrase.fail("a type variable needs a letter of its own, as in `a ::= X | forall X. a`");
  }
  if (TypeNotation(pieces).binds && pieces.back().kind != Kind::argument)
    phrase.fail("a type that binds a variable ends with its body");
  return shared_former(pieces, form_of_type(alternative, pieces), sort, *dialect.signature);
}

void add_formers(Dialect& dialect) {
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
      dialect.signature->add(*former);
      if (production.label == "names") dialect.other_formers.push_back(former);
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

}  // namespace

void read_formers(Dialect& dialect) {
  find_type_variable(dialect);
  add_formers(dialect);
  // The number of `false` is 0, whichever way round they are written.
  const auto truth = std::ranges::find(dialect.other_formers, "true", &TypeFormer::symbol);
  if (truth != dialect.other_formers.end() && truth + 1 != dialect.other_formers.end() &&
      truth[1]->symbol == "false")
    std::iter_swap(truth, truth + 1);
}

}  // namespace lockstep::definitions
