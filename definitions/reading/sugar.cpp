// The section `sugar`: notations that the parser expands.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/terms/lists.hpp"

namespace lockstep::definitions {
namespace {

/// Both sides, with the metavariables numbered in their order.
std::string outline_of(const Dialect& dialect, const tree::Sugar& sugar) {
  std::vector<std::string_view> met;
  std::string text;
  for (const Phrase* side : {&sugar.notation, &sugar.expansion}) {
    for (const Token& token : side->tokens()) {
      if (dialect.metavariable(token.text) && std::ranges::count(met, token.text) == 0)
        met.push_back(token.text);
      const auto number = std::ranges::find(met, token.text);
      text += number != met.end() ? fmt::format("{} ", number - met.begin()) : fmt::format("{} ", token.text);
    }
    text += side == &sugar.notation ? "== " : "";
  }
  return text;
}

/// The form with 0 for its last binder, `_` for the others, and its operands numbered from 1.
std::string outline_of(const Form& form) {
  using Kind = Operator::Piece::Kind;
  const auto binders =
      static_cast<std::size_t>(std::ranges::count(form.parts.notation, Kind::binder, &Operator::Piece::kind));
  std::string text;
  for (const Operator::Piece& piece : form.parts.notation) {
    if (piece.kind == Kind::binder) {
      text += piece.index + 1 == binders ? "0 " : "_ ";
    } else {
      text += piece.kind == Kind::operand ? fmt::format("{} ", piece.index + 1) : piece.text + " ";
    }
  }
  return text;
}

bool is_function(const Dialect& dialect, const Form& form) {
  if (form.rules.empty() || form.parts.role != Role::plain || form.parts.scopes.size() != 1 ||
      !form.items.empty() || form.parts.scopes[0].empty())
    return false;
  const TypingRule& rule = form.rules[0];
  const std::string& word = form.parts.notation[0].text;
  if (!dialect.is_typed)
    return word == "\\" || word == "fun" || word == "fn" || word == "lambda" ||
           (word == "rec" && form.parts.scopes[0].size() == 2);
  const auto is_arrow = [&](const Type& type) {
    const Type& own = type.former() == dialect.signature->judgment && !type.is_variable() ? type[0] : type;
    return !own.is_variable() && own.former()->form == TypeFormer::Form::arrow;
  };
  return is_arrow(rule.conclusion) ||
         (form.parts.scopes[0].size() > 1 && is_arrow(rule.premises[0].assumptions[0]));
}

/// The parser and the printer know `fun`, `let` and `;` themselves. If the line defines one of those, this
/// turns that on, and returns true.
bool adopt_if_usual(Dialect& dialect, const tree::Sugar& line) {
  const auto with_role = [&](Role role) {
    const auto found =
        std::ranges::find_if(dialect.forms, [&](const Form& form) { return form.parts.role == role; });
    return found == dialect.forms.end() ? nullptr : &*found;
  };
  Form* function = with_role(Role::application) != nullptr ? with_role(Role::function) : nullptr;
  Form* let = with_role(Role::let) != nullptr ? with_role(Role::let) : function;
  const std::string outline = outline_of(dialect, line);
  if (function != nullptr && outline == "fun 0 -> 1 == " + outline_of(*function))
    return function->parts.sugar.fun = true;
  if (function != nullptr && function->parts.sugar.fun && outline == "let 0 = 1 in 2 == ( fun 0 -> 2 ) 1 ") {
    if (let == function) function->parts.sugar.let = true;
    return true;
  }
  return let != nullptr && let->parts.sugar.let && outline == "0 ; 1 == let _ = 0 in 1 " &&
         (let->parts.sugar.sequence = true);
}

class Expander {
 public:
  Expander(const Dialect& dialect, const tree::Sugar& line)
      : dialect_(dialect), schema_(dialect), form_(form_of(dialect, {{line.notation}, dialect.document.name})) {
    if (form_.parts.payload != Payload::none || form_.parts.role == Role::run_time)
      line.notation.fail("sugar takes only terms, types and binders");
    for (const Token& token : line.notation.tokens()) {
      if (dialect.is(token, Metavariable::Kind::type)) schema_.unknowns.type(token.text, 0);
    }
    form_.parts.full_name = "sugar/" + line.notation.text();
    form_.parts.role = Role::plain;
    form_.parts.hidden_binders = 1;  // for every binder that only the expansion has
    form_.parts.scopes.resize(count(Operator::Piece::Kind::operand));
    seen_.resize(form_.parts.scopes.size());
    const Pattern expansion = schema_.term(line.expansion);
    if (schema_.unknowns.type_names.size() > form_.annotation_sorts.size())
      line.expansion.fail("the expansion has a type that the notation does not");
    expansion_ = expanded(expansion);
    constexpr std::size_t most_nodes = 1'000'000;
    std::size_t nodes = expansion_.size();
    for (const Abbreviation& earlier : dialect.signature->abbreviations)
      nodes += earlier.expansion ? earlier.expansion.size() : 0;
    if (nodes > most_nodes)
      line.expansion.fail(fmt::format("all the sugar together exceeds the limit of {} nodes", most_nodes));
  }

  /// `owned` gets its operator.
  Abbreviation abbreviation(std::vector<std::shared_ptr<const void>>& owned) const {
    const auto op = shared_operator(form_.parts);
    owned.push_back(op);
    return {op.get(), expansion_};
  }

 private:
  std::size_t count(Operator::Piece::Kind kind) const {
    return static_cast<std::size_t>(std::ranges::count(form_.parts.notation, kind, &Operator::Piece::kind));
  }
  const Operator::Piece* piece(Operator::Piece::Kind kind, std::string_view name) const {
    const auto found = std::ranges::find_if(
        form_.parts.notation, [&](const auto& own) { return own.kind == kind && own.text == name; });
    return found == form_.parts.notation.end() ? nullptr : &*found;
  }

  Term expanded(const Pattern& pattern) {
    using Kind = Operator::Piece::Kind;
    if (const auto* operand =
            pattern.is_metavariable() ? piece(Kind::operand, schema_[pattern].name) : nullptr) {
      if (seen_[operand->index] && form_.parts.scopes[operand->index] != scope_)
        pattern.fail("an operand that is used twice must be under the same binders");
      seen_[operand->index] = true;
      form_.parts.scopes[operand->index] = scope_;
      return Term::literal(abbreviated, operand->index);
    }
    if (const auto* variable = pattern.as<Pattern::Variable>(); variable != nullptr && variable->index)
      return Term::variable(*dialect_.signature->with_role(Role::variable), *variable->index);
    const auto* form = pattern.as<Pattern::Form>();
    if (form == nullptr || (form->op->role() == Role::run_time && !is_list(*form->op)) ||
        form->payload != Unknowns::none)
      pattern.fail("an expansion has only the forms of programs, and the metavariables of its notation");
    Vector<Name> binders;
    for (const Pattern::Binder& binder : form->binders) binders.push_back(binder.name);
    Vector<Term> operands;
    for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
      for (const std::size_t binder : form->op->scope(i)) {
        const auto* own = piece(Kind::binder, binders[binder].text());
        scope_.push_back(own != nullptr ? own->index : count(Kind::binder));
      }
      operands.push_back(deep([&] { return expanded(pattern.parts[i]); }));
      scope_.resize(scope_.size() - form->op->bound_in(i));
    }
    return {*form->op, operands, binders, form->number, Term::annotation_of(form->types)};
  }

  const Dialect& dialect_;
  Schema schema_;
  Form form_;
  std::vector<std::size_t> scope_;
  std::vector<bool> seen_;
  Term expansion_;
};

/// Sugar with dots is a line of plain sugar for each length, which is written out when it is first used.
class Unrolling {
 public:
  Unrolling(const Dialect& dialect, tree::Sugar line, std::vector<char> lasts)
      : dialect_(dialect), line_(std::move(line)), lasts_(std::move(lasts)) {}

  const Abbreviation& operator()(std::span<const std::uint32_t> given) {
    std::map<char, std::size_t> lengths;
    for (std::size_t i = 0; i < given.size(); ++i) {
      if (lengths.try_emplace(lasts_[i], given[i]).first->second != given[i])
        throw std::invalid_argument("the lists of this sugar have one length");
    }
    for (const auto& [family, last] : line_.notation.span().indexing()->families) {
      if (!lengths.contains(last))
        throw std::invalid_argument(fmt::format("the notation has no list that ends at `{}`", last));
    }
    const auto [known, is_new] = made_.try_emplace(lengths);
    if (!is_new && known->second.op == nullptr) throw std::invalid_argument("this sugar expands to itself");
    if (!is_new) return known->second;
    const Span notation = Span::of("<sugar>", unrolled(line_.notation, lengths));
    const Span expansion = Span::of("<sugar>", unrolled(line_.expansion, lengths));
    try {
      return known->second =
                 Expander(dialect_, {Phrase::glued(notation), dialect_.phrase(expansion)}).abbreviation(owned_);
    } catch (const Mistake& mistake) {
      made_.erase(known);
      throw std::invalid_argument(fmt::format("with {}, this sugar stands for `{}`: {}",
                                              plural(given[0], "item"), abridged(trim(expansion.text()), 80),
                                              mistake.cause()));
    }
  }

 private:
  const Dialect& dialect_;
  tree::Sugar line_;
  std::vector<char> lasts_;  // by list of the notation
  std::map<std::map<char, std::size_t>, Abbreviation> made_;
  std::vector<std::shared_ptr<const void>> owned_;
};

Abbreviation with_dots(Dialect& dialect, const tree::Sugar& line) {
  Form form = form_of(dialect, {{line.notation}, dialect.document.name});
  std::vector<char> lasts;
  lasts.reserve(form.items.size());
  for (const Form& item : form.items) lasts.push_back(item.dots.last);
  if (lasts.empty()) line.expansion.fail("the expansion has dots, and the notation has no list");
  form.declare(dialect, "sugar/" + line.notation.text());
  dialect.signature->owned.push_back(form.op);
  const auto unrolling = std::make_shared<Unrolling>(dialect, line, lasts);
  try {
    (*unrolling)(std::vector<std::uint32_t>(lasts.size(), 2));
  } catch (const std::invalid_argument& refusal) {
    line.expansion.fail(refusal.what());
  }
  return {form.op.get(), {}, [unrolling](std::span<const std::uint32_t> lengths) -> const Abbreviation& {
            return (*unrolling)(lengths);
          }};
}

}  // namespace

void read_usual_sugar(Dialect& dialect) {
  const auto function =
      std::ranges::find_if(dialect.forms, [&](const Form& form) { return is_function(dialect, form); });
  if (function != dialect.forms.end()) {
    function->parts.role = Role::function;
    function->parts.sugar.fun = outline_of(*function) == "fun 0 -> 1 ";
  }
  for (Form& form : dialect.forms) {
    if (outline_of(form) != "let 0 = 1 in 2 " || form.parts.role != Role::plain ||
        !form.parts.scopes[0].empty())
      continue;
    form.parts.role = Role::let;
    form.parts.sugar.let = true;
  }
  for (const Entry& entry : dialect.entries(Section::sugar)) {
    adopt_if_usual(dialect, *entry.as<tree::Sugar>());
    for (const Token& token : entry.as<tree::Sugar>()->notation.tokens()) {
      const std::string word(token.kind == Token::Kind::dots
                                 ? entry.span.indexing()->dots.at(token.offset).separator
                                 : token.text);
      if (!word.empty() && !dialect.metavariable(word) && dialect.keywords.insert(word).second)
        dialect.symbols.push_back(interned(word));
    }
  }
}

void read_other_sugar(Dialect& dialect) {
  for (const Entry& entry : dialect.entries(Section::sugar)) {
    const tree::Sugar& sugar = *entry.as<tree::Sugar>();
    if (adopt_if_usual(dialect, sugar)) continue;
    Signature& signature = *dialect.signature;
    signature.abbreviations.push_back(entry.span.indexing() != nullptr
                                          ? with_dots(dialect, sugar)
                                          : Expander(dialect, sugar).abbreviation(signature.owned));
    signature.note_names(*signature.abbreviations.back().op);
  }
}

}  // namespace lockstep::definitions
