#include "lockstep/definitions/reading/dialect.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/support/text.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::definitions {
namespace {

/// If the rule takes the operand's type from a function of the annotation, that is the translation.
Boundary boundary_of(const Dialect& dialect, const Form& form) {
  Boundary boundary{dialect.embedded->signature, dialect.signature->formers(), {}};
  for (const Condition& condition : form.rules[0].conditions) {
    const TypeHelper* helper = condition.helper;
    if (helper == nullptr || !helper->is_function || helper->arity != 2 ||
        form.rules[0].annotations != std::vector{condition.arguments[0]})
      continue;
    boundary.translate = [helper](const Type& type) { return call(*helper, std::span(&type, 1)); };
    std::erase_if(boundary.convertible, [&](const TypeFormer* former) {
      return std::ranges::none_of(
          helper->cases, [&](const auto& own) { return own.head[0].is_variable() || own.head[0].is(*former); });
    });
  }
  return boundary;
}

/// A form reads the tape if a rule for it does, or its clause.
void find_inputs(Dialect& dialect) {
  const auto mark = [&](const Phrase& left) {
    for (Form& form : dialect.forms) {
      if (form.parts.role == Role::plain && left.has(0, form.parts.notation[0].text))
        form.parts.role = Role::input;
    }
  };
  for (const Entry& entry : dialect.entries(Section::reduction)) {
    const auto* rule = entry.as<tree::Reduction>();
    if (rule != nullptr && std::ranges::any_of(rule->items, &tree::Item::as<tree::Read>)) mark(rule->left);
  }
  // A relation reads for the forms that its rule names.
  for (const Entry& entry : dialect.entries(Section::relation)) {
    const auto& rule = *entry.as<tree::Rule>();
    if (std::ranges::none_of(rule.items, &tree::Item::as<tree::Read>)) continue;
    for (Form& form : dialect.forms) {
      if (form.parts.role == Role::plain &&
          std::ranges::count(rule.conclusion.place.tokens(), form.parts.notation[0].text, &Token::text) > 0 &&
          form.parts.notation[0].kind == Operator::Piece::Kind::literal &&
          is_name_start(first_character(form.parts.notation[0].text).code))
        form.parts.role = Role::input;
    }
  }
  for (const Entry& entry : dialect.entries(Section::denotation)) {
    const auto* clause = entry.as<tree::Clause>();
    if (clause != nullptr && std::ranges::count(clause->result.tokens(), "INPUT", &Token::text) > 0)
      mark(clause->form);
  }
}

void add_rows(Dialect& dialect) {
  Signature& signature = *dialect.signature;
  for (Form& form : dialect.forms) {
    const auto twin = std::ranges::find_if(
        dialect.forms, [&](const Form& other) { return other.op && other.op->name() == form.parts.full_name; });
    if (twin != dialect.forms.end() && form.first_rule.source) {
      form.first_rule.fail("this rule's name is that of another form on the wire", twin->text.phrase.span(),
                           "that form is here");
    }
    if (twin != dialect.forms.end()) form.parts.full_name += std::to_string(signature.rows().size());
    Row row = form.declare(dialect, form.text.home + "/" + form.parts.full_name);
    signature.owned.push_back(form.op);
    if (!form.rules.empty()) row.rule = form.rules[0];
    row.probe =
        Probe((form.rules.size() > 1 || !dialect.is_typed ? "form " : "typing ") + form.op->full_name());
    if (form.is_boundary) row.boundary = boundary_of(dialect, form);
    if (!form.rules.empty()) row.alternatives.assign(form.rules.begin() + 1, form.rules.end());
    for (const TypeFormer* former : dialect.other_formers) {
      if (former->sort == form.names) row.names.emplace_back(*former);
    }
    signature.add_row(std::move(row));
    for (MapSort& map : dialect.maps) {
      if (form.map == map.sort) (form.op->arity() == 0 ? map.empty : map.update) = form.op.get();
    }
  }
}

}  // namespace

std::string_view Metavariable::description() const {
  constexpr auto all = std::to_array<std::string_view>(
      {"a term", "a term", "a context", "a type", "one of a set of names", "a type variable", "a number",
       "a name", "a location", "a part of the state", "a variable"});
  if (kind == Kind::natural && index > 0) return payload() == Payload::integer ? "an integer" : "a string";
  return kind == Kind::subset && index == 0 ? "a value" : all.at(static_cast<std::size_t>(kind));
}

Payload Metavariable::payload() const {
  return kind == Kind::natural ? std::array{Payload::natural, Payload::integer, Payload::string}.at(index)
                               : Payload::natural;
}

Dialect::Dialect(const Document& text)
    : document(text),
      embedded(text.embedded ? std::make_unique<Dialect>(*text.embedded) : nullptr),
      signature(std::make_shared<Signature>(text.name)),
      is_typed(std::ranges::count(text.lines, Section::typing, &Line::section) > 0) {
  for (const Entry& entry : entries(Section::use)) {
    const std::string_view word = entry.as<tree::Setting>()->words;
    signature->set_use(word == "affine" ? Signature::Use::affine : Signature::Use::unrestricted);
    if (word == "linear") signature->set_use(Signature::Use::linear);
  }
  read_grammars(*this);
  read_formers(*this);
  read_forms(*this);
  read_declarations(*this);
  read_judgments(*this);

  read_helpers(*this);
  read_typing(*this);
  read_usual_sugar(*this);
  find_inputs(*this);
  add_rows(*this);
  read_other_sugar(*this);
  read_subsets(*this);
  for (const Production& production : productions) {
    if (production.label != "maps" || !production.alternatives[0].fallback) continue;
    MapSort& map = *std::ranges::find(maps, production.sort.index, &MapSort::sort);
    map.fallback = constant_of(*this, *production.alternatives[0].fallback, sorts_of(map.value));
  }
}

std::optional<Metavariable> Dialect::metavariable(std::string_view word) const {
  if (word.size() > 1 && word[0] == '#') return Metavariable{Metavariable::Kind::natural};  // an index
  if (word.empty() || !is_name_start(first_character(word).code)) return {};
  const std::string_view stem = stem_of(word);
  if (const auto declared = metavariables.find(stem); declared != metavariables.end()) return declared->second;
  if (keywords.contains(word) || type_keywords.contains(word)) return {};
  if (stem == "n" || stem == "m") return Metavariable{Metavariable::Kind::natural};
  const bool is_letter = stem.size() == 1 && std::islower(static_cast<unsigned char>(stem[0])) != 0;
  return is_letter ? std::optional(Metavariable{Metavariable::Kind::variable}) : std::nullopt;
}

bool Dialect::is(const Token& token, Metavariable::Kind kind) const {
  const std::optional<Metavariable> found =
      token.kind == Token::Kind::word ? metavariable(token.text) : std::nullopt;
  return found && found->kind == kind;
}

const Form* Dialect::form_of(const Operator& op) const {
  const auto has_it = [&](const Form& form) { return form.op != nullptr && form.op->id() == op.id(); };
  for (const Form& form : forms) {
    if (has_it(form)) return &form;
    if (const auto item = std::ranges::find_if(form.items, has_it); item != form.items.end()) return &*item;
  }
  return nullptr;
}

const Operator* Dialect::literal(Payload payload) const {
  const auto found = std::ranges::find_if(forms, [&](const Form& form) {
    return form.parts.payload == payload && (form.sorted.sorts & ~sorts::declared) != 0;
  });
  return found == forms.end() ? nullptr : found->op.get();
}

Sorts Dialect::sorts_of(const Metavariable& sort) const {
  using enum Metavariable::Kind;
  switch (sort.kind) {
    case term:
    case word: return sorts::only(sort.index);
    case subset: return sort.index < subset_sorts.size() ? subset_sorts[sort.index] : sorts::declared;
    case type:
    case names:
    case type_variable: return sorts::types;
    case natural: return std::array{sorts::numbers, sorts::integers, sorts::strings}.at(sort.index);
    case variable: return sorts::variables;
    default: return sorts::declared;
  }
}

Sorts Dialect::places_of(const Metavariable& sort) const {
  if (sort.kind != Metavariable::Kind::term)
    return sort.kind == Metavariable::Kind::state ? sorts::any : sorts_of(sort);
  Sorts around = sorts::declared;
  for (const Form& form : forms)
    around &= form.sorted.is_of(static_cast<TermSort>(sort.index)) ? form.sorted.sorts : sorts::any;
  return around;
}

const MapSort* Dialect::map_of(const std::optional<Metavariable>& sort) const {
  if (!sort || sort->kind != Metavariable::Kind::term) return nullptr;
  const auto found = std::ranges::find(maps, sort->index, &MapSort::sort);
  return found == maps.end() ? nullptr : &*found;
}

std::vector<Line> Dialect::lines(Section section) const {
  std::vector<Line> all = document.in_force(section);
  for (const auto& gone : removed) {
    std::erase_if(all, [&](const Line& line) {
      if (line.layer >= gone.second || keywords.contains(gone.first) || section == Section::semantics)
        return false;
      Lexer::Symbols own = symbols_of(section);
      own.push_back(gone.first);
      const Phrase whole(line.body(), own);
      Phrase left = whole.until(section == Section::denotation ? whole.after(0) : whole.find_last("-->"));
      // A premise has words of the format's own, such as the `in` of `in scope`.
      if (section == Section::typing)
        left = left.from(left.find("in scope") == Phrase::npos ? 0 : left.find("in scope") + 2);
      return std::ranges::count(left.tokens(), gone.first, &Token::text) > 0;
    });
  }
  return all;
}

std::string Dialect::misplaced(std::string_view word, std::string_view wanted) const {
  const std::optional<Metavariable> found = metavariable(word);
  if (found && found->kind != Metavariable::Kind::variable) {
    return fmt::format("`{}` stands for {}, but {} is expected here", word, found->description(), wanted);
  }
  if (const auto lost = replaced.find(word); lost != replaced.end())
    return fmt::format("expected {}, but `{}` is gone: {}; to keep it, add to that grammar with `+=`", wanted,
                       word, lost->second);
  if (keywords.contains(word) != type_keywords.contains(word))
    return fmt::format("expected {}, but `{}` is a keyword of {}", wanted, word,
                       keywords.contains(word) ? "terms" : "types");
  std::vector<std::string> known;
  for (const auto& words : {keywords, type_keywords})
    std::ranges::copy_if(words, std::back_inserter(known), [](const auto& each) { return each.size() > 1; });
  for (const auto& helper : helpers) known.push_back(helper.first);
  std::vector<std::string_view> letters;
  letters.reserve(metavariables.size());
  for (const auto& declared : metavariables) letters.push_back(declared.first);
  const std::string hint = count_characters(stem_of(word)) > 1 ? suggestion(word, known) : "";
  return fmt::format("expected {}, but `{}` is neither a keyword nor a metavariable{}", wanted,
                     abridged(word, 40),
                     hint.empty() ? fmt::format("; `syntax` declares {}", fmt::join(letters, ", ")) : hint);
}

const std::vector<Entry>& Dialect::entries(Section section) const {
  if (const auto known = entries_.find(section); known != entries_.end()) return known->second;
  std::vector<Entry> all;
  for (const Line& line : lines(section)) all.emplace_back(*this, line);
  return entries_[section] = std::move(all);
}

const tree::Program* Dialect::program() const {
  return entries(Section::program).empty() ? nullptr : entries(Section::program)[0].as<tree::Program>();
}

bool Dialect::translates() const {
  if (program() == nullptr || !program()->runs_as) return false;
  const auto* typing = program()->premises.empty() ? nullptr : program()->premises[0].as<tree::Typing>();
  return std::ranges::any_of(program()->runs_as->tokens(), [&](const Token& token) {
    return term_functions.contains(token.text) ||
           (typing != nullptr && typing->gives && typing->gives->is(token.text));
  });
}

bool Dialect::is_arithmetic(const Phrase& phrase) const {
  using enum Metavariable::Kind;
  return phrase.find("{ }") == Phrase::npos && std::ranges::all_of(phrase.tokens(), [&](const Token& token) {
           return token.kind != Token::Kind::word || is(token, natural) || is(token, pointer) ||
                  is(token, names) || is(token, word) ||
                  (token.text == "length" && std::ranges::count(symbols, Lexer::strings) > 0 &&
                   !term_functions.contains("length"));
         });
}

std::shared_ptr<const Operator> shared_operator(const Operator::Parts& parts) {
  static auto* const known = new std::map<std::string, std::weak_ptr<const Operator>>;
  std::string key = fmt::format(
      "{} {} {} {} {} {} {} {} {} {} {}", parts.full_name, static_cast<int>(parts.level),
      static_cast<int>(parts.role), static_cast<int>(parts.payload), parts.names, parts.hidden_binders,
      parts.scopes, parts.type_scopes, parts.sugar.fun, parts.sugar.let, parts.sugar.sequence);
  for (const Operator::Piece& piece : parts.notation)
    key += fmt::format("\n{}{}{}", static_cast<int>(piece.kind), piece.spaced, piece.text);
  for (const auto& item : parts.lists) key += fmt::format("\n{}", fmt::ptr(item.get()));
  if (parts.item)
    key += fmt::format("\n{} {} {}", parts.item->least, static_cast<int>(parts.item->level),
                       parts.item->spread.value_or(SIZE_MAX));
  if (parts.is_label) key += "\nlabel";
  std::erase_if(*known, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<const Operator> op = (*known)[key].lock();
  if (op == nullptr) (*known)[key] = op = std::make_shared<Operator>(parts);
  return op;
}

const EventKind& event_named(std::string_view name) {
  for (const EventKind* kind :
       {&events::input, &events::output, &events::alloc, &events::read, &events::write, &events::dealloc}) {
    if (kind->name == name) return *kind;
  }
  static auto* const others = new std::map<std::string_view, EventKind>;
  return others->try_emplace(interned(name), EventKind{interned(name)}).first->second;
}

}  // namespace lockstep::definitions
