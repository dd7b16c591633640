// The section `sugar`: notations that the parser expands.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/support/deep.hpp"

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
      form.parts.scopes[0].empty())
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
    for (const Abbreviation& earlier : dialect.signature->abbreviations) nodes += earlier.expansion.size();
    if (nodes > most_nodes)
      line.expansion.fail(fmt::format("all the sugar together exceeds the limit of {} nodes", most_nodes));
  }

  void add_to(Signature& signature) const {
    const auto op = shared_operator(form_.parts);
    signature.owned.push_back(op);
    signature.note_names(*op);
    signature.abbreviations.push_back({op.get(), expansion_});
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
    if (form == nullptr || form->op->role() == Role::run_time || form->payload != Unknowns::none)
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
      if (!dialect.metavariable(token.text) && dialect.keywords.emplace(token.text).second)
        dialect.symbols.push_back(interned(token.text));
    }
  }
}

void read_other_sugar(Dialect& dialect) {
  for (const Entry& entry : dialect.entries(Section::sugar)) {
    const tree::Sugar& sugar = *entry.as<tree::Sugar>();
    if (!adopt_if_usual(dialect, sugar)) Expander(dialect, sugar).add_to(*dialect.signature);
  }
}

}  // namespace lockstep::definitions
