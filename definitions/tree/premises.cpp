#include "lockstep/definitions/tree/premises.hpp"

#include <charconv>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions::tree {
namespace {

constexpr std::size_t nowhere = Phrase::npos;
using Says = decltype(Premise::says);

bool is_no_context(const Phrase& phrase) { return phrase.is("∅") || phrase.is("·") || phrase.is("•"); }

Assumption assumption_of(const Dialect& dialect, const Phrase& phrase) {
  if (phrase.is("Γ") || phrase.is("Δ") || is_no_context(phrase)) return Ambient{phrase};
  if (phrase.has(1, ":") && phrase.is_repeated())
    return Variable{phrase.until(1), phrase.between(2, phrase.size() - 1), phrase.from(phrase.size() - 1)};
  if (phrase.has(1, ":")) return Variable{phrase.until(1), phrase.from(2)};
  if (phrase.has(1, "<:") || phrase.has(1, "::"))
    return TypeVariable{phrase.until(1), phrase.from(2), interned(phrase[1].text)};
  if (phrase.is("many") && !dialect.type_keywords.contains("many") && !dialect.metavariable("many"))
    return Many{};
  if (phrase.size() == 1 && dialect.is(phrase[0], Metavariable::Kind::type_variable))
    return TypeVariable{phrase, {}};
  return Index{phrase};
}

bool is_instance(const Dialect& dialect, const Phrase& phrase) {
  return std::ranges::any_of(dialect.relations,
                             [&](const Notation& each) { return !each.readings(phrase).empty(); });
}

/// Whether the keyword only starts forms that end in an operand. Such a form is no argument without
/// parentheses.
bool follows_no_term(const Dialect& dialect, std::string_view keyword) {
  bool starts_one = false;
  for (const Form& form : dialect.forms) {
    const auto& pieces = form.parts.notation;
    const auto count = std::ranges::count(pieces, keyword, &Operator::Piece::text);
    if (count == 0) continue;
    if (count > 1 || pieces[0].text != keyword || pieces.back().kind != Operator::Piece::Kind::operand)
      return false;
    starts_one = true;
  }
  return starts_one;
}

/// Whether its premises may be instances of relations, and whatever else any section has.
bool has_relations(Section section) {
  return section == Section::relation || section == Section::theorems || section == Section::semantics;
}

/// With its context and its `not` taken off, and what it says still to be told.
Premise opened(const Dialect& dialect, Section section, const Phrase& phrase) {
  const bool is_negated = (section == Section::reduction || has_relations(section)) && phrase.has(0, "not") &&
                          !dialect.keywords.contains("not");
  const Phrase own = phrase.from(is_negated ? 1 : 0);
  const std::size_t turnstile = has_relations(section) && is_instance(dialect, own) ? nowhere : own.find("|-");
  Premise premise{phrase, own.from(turnstile + 1), Related{own.from(turnstile + 1)}, {}, is_negated};
  if (turnstile != nowhere) premise.context.emplace();
  for (const Phrase& each : own.until(turnstile == nowhere ? 0 : turnstile).split(","))
    premise.context->push_back(assumption_of(dialect, each));
  return premise;
}

bool has_typings(Section section) {
  return section == Section::typing || section == Section::program || has_relations(section);
}

/// Whether it has a word that only a term can have.
bool is_of_terms(const Dialect& dialect, const Phrase& phrase) {
  return std::ranges::any_of(phrase.tokens(), [&](const Token& token) {
    if (token.kind != Token::Kind::word || dialect.type_keywords.contains(token.text))
      return token.kind == Token::Kind::number && !dialect.type_keywords.contains(token.text);
    const std::optional<Metavariable> sort = dialect.metavariable(token.text);
    using enum Metavariable::Kind;
    return dialect.keywords.contains(token.text) ||
           (sort && (sort->kind <= context || sort->kind == natural || sort->kind == variable));
  });
}

/// Reads the phrase as the rest of the typing's notation, from that piece on.
bool read_typing(const Dialect& dialect, const Phrase& rest, std::size_t piece, Typing& typing) {
  if (piece == typing.notation.size()) return rest.empty();
  const std::string_view own = typing.notation[piece];
  if (own != Typing::the_subject && own != Typing::the_type && own != Typing::the_output)
    return rest.has(0, own) && read_typing(dialect, rest.from(1), piece + 1, typing);
  for (std::size_t end = 0; end < rest.size();) {
    const Phrase part = rest.until(end = rest.after(end));
    const bool is_type = !is_of_terms(dialect, part) && !part.is("( )") && !part.is("[ ]");
    const bool is_last = piece + 1 == typing.notation.size();
    if ((is_last ? end < rest.size() : !rest.has(end, typing.notation[piece + 1])) ||
        (own == Typing::the_type ? is_of_terms(dialect, part)
                                 : is_type && !part.is("_") && !part.has(0, "{")) ||
        !read_typing(dialect, rest.from(end), piece + 1, typing))
      continue;
    if (own == Typing::the_output) typing.gives = part;
    if (own != Typing::the_output) (own == Typing::the_type ? typing.type : typing.subject) = part;
    return true;
  }
  return false;
}

/// By the longest notation that fits, of those besides `e : a`.
std::optional<Typing> declared_typing(const Dialect& dialect, Section section, const Phrase& said) {
  std::optional<Typing> best;
  for (std::size_t i = 1; i < dialect.judgments.size() && has_typings(section); ++i) {
    Typing typing{said, said.from(said.size()), i, {}, dialect.judgments[i].notation};
    if ((!best || best->notation.size() < typing.notation.size()) && read_typing(dialect, said, 0, typing))
      best = typing;
  }
  return best;
}

Says judged(const Dialect& dialect, Section section, const Phrase& said) {
  if (std::optional<Typing> own = declared_typing(dialect, section, said)) return *std::move(own);
  if (const std::size_t colon = said.find_last(":"); has_typings(section) && colon != nowhere)
    return Typing{said.until(colon), said.from(colon + 1)};
  if (said.starts_as_call() && said.after(1) == said.size()) return leading_call(said).first;
  return Related{said};
}

// e is v        e is not v        e is a value
OfGrammar of_grammar(const Dialect& dialect, const Phrase& said, std::size_t is) {
  const Phrase last = said.from(said.size() - 1);
  if (!last.is("value") && !dialect.is(last[0], Metavariable::Kind::subset))
    last.expected(0, "`a value`, or the metavariable of a grammar");
  return {said.until(is), last.is("value") ? std::nullopt : std::optional(last), !said.has(is + 1, "not")};
}

Says equality_or_judgment(const Dialect& dialect, Section section, const Phrase& said, bool is_step) {
  Says other = judged(dialect, section, said);
  // A form may have a `=` of its own, as in `v = rec f x = e`.
  const std::size_t first = said.starts_as_call() ? said.after(1) : 1;
  const bool is_named = is_step && first == 1 && dialect.metavariable(said[0].text);
  const std::size_t sign = (has_relations(section) || is_named) && said.has(first, "=")
                               ? first
                               : std::min(said.find_last("="), said.find_last("!="));
  if (has_relations(section) && sign == first && !said.has(1, ":"))
    return Equality{said.until(sign), said.between(sign, sign + 1), said.from(sign + 1)};
  if (sign == nowhere || std::holds_alternative<Typing>(other)) return other;
  return Equality{said.until(sign), said.between(sign, sign + 1), said.from(sign + 1)};
}

Says says_of(const Dialect& dialect, Section section, const Phrase& said) {
  if (std::optional<Typing> own = declared_typing(dialect, section, said)) return *std::move(own);
  if (has_relations(section) ? is_instance(dialect, said)
                             : section == Section::reduction && step_in(said) != nowhere)
    return Related{said};
  const bool is_step = section == Section::reduction || has_relations(section);
  const bool looks_up = said.ends_with("in scope") || said.ends_with("in Γ");
  if (has_typings(section) && said.has(1, ":") && (looks_up || said.ends_with("is innermost")))
    return Lookup{said.until(1), said.between(2, said.size() - 2), !looks_up};
  if ((said.has(1, "<:") || said.has(1, "::")) && looks_up)
    return Bound{said.until(1), said.between(2, said.size() - 2), interned(said[1].text)};
  if (said.has(1, "not in") || said.has(1, "notin"))
    return Among{said.until(1), said.from(said.has(1, "not") ? 3 : 2), false};
  if (said.has(1, "in") &&
      (has_relations(section) || (said.size() == 3 && dialect.is(said[2], Metavariable::Kind::state))))
    return Among{said.until(1), said.from(2), true};
  if (const std::size_t is = said.find("is"); is_step ? is != nowhere : is == 1 && has_typings(section))
    return of_grammar(dialect, said, is);
  return equality_or_judgment(dialect, section, said, is_step);
}

bool is_repeated_premise(const Phrase& phrase) {
  if (!phrase.is_repeated()) return false;
  const std::string& separator = phrase.dots(phrase.size() - 1).separator;
  return separator.empty() || separator == "and" || separator == ",";
}

/// Whether the word begins a condition or an action.
bool is_opener(std::string_view word) {
  constexpr auto words = std::to_array<std::string_view>(
      {"when", "where", "fresh", "read", "event", "spawn", "delete", "entered"});
  return std::ranges::count(words, word) > 0;
}

/// Whether `C :=` or `H(l) :=` stands there.
bool changes_state(const Dialect& dialect, const Phrase& phrase, std::size_t at) {
  const bool has_key = phrase.has(at + 1, "(") && phrase.touches(at + 1);
  return dialect.is(phrase[at], Metavariable::Kind::state) &&
         phrase.has(has_key ? phrase.after(at + 1) : at + 1, ":=");
}

bool is_ticks(const Phrase& phrase, std::size_t at) {
  return phrase.has(at + 1, "tick") || phrase.has(at + 1, "ticks");
}

Ticks ticks_of(const Phrase& part) {
  const std::string_view digits = part[0].text;
  Ticks ticks{};
  const auto [end, error] = std::from_chars(digits.begin(), digits.end(), ticks.count);
  if (end != digits.end() || error != std::errc() || ticks.count > 1'000)
    part.expected(0, "a number of ticks, up to 1000");
  return ticks;
}

/// A condition needs no `when` of its own, once one has been written.
Item item_of(const Dialect& dialect, Section section, const Phrase& part, const std::vector<Item>& earlier) {
  const bool in_conditions = std::ranges::any_of(earlier, &Item::as<When>);
  // The name of an event, or of a function, may be a word such as `read`.
  const std::size_t next = next_item(dialect, part, part.has(0, "event") ? 1 : 0);
  const bool is_store = changes_state(dialect, part, 0);
  if (section != Section::effect && next < part.size() &&
      (is_store || is_opener(part[0].text) || in_conditions) &&
      (changes_state(dialect, part, next) || !part.from(next).starts_as_call()))
    part.fail_at(next, "a comma is missing before this");

  const Phrase rest = part.from(1);
  if (part[0].kind == Token::Kind::each &&
      (!in_conditions || is_opener(part[1].text) || changes_state(dialect, part, 1)))
    part.fail("`for each` goes with a condition, after `when` or `where`; an action is done once");
  if (part.has(0, "fresh")) return {part, Fresh{rest}};
  if (part.has(0, "read")) return {part, Read{rest}};
  if (part.is("entered")) return {part, Entered{}};
  if (part.has(0, "spawn")) return {part, Spawn{rest}};
  if (part.has(0, "delete")) return {part, Delete{rest}};
  if (is_store) return {part, Store{part.until(part.find(":=")), part.from(part.find(":=") + 1)}};
  if (part.has(0, "event")) {
    if (rest[0].kind != Token::Kind::word || rest.size() < 2)
      part.fail("an event has a name and a number, as in `event output n`");
    return {part, Emit{rest.until(1), rest.from(1)}};
  }
  if (part.has(0, "when") || part.has(0, "where"))
    return {part, When{interned(part[0].text), premise_of(dialect, section, rest)}};
  if (in_conditions)
    return {part,
            When{earlier.back().as<When>() != nullptr ? "and" : "when", premise_of(dialect, section, part)}};
  part.fail(
      "expected `N ticks`, `when …`, `fresh l`, `read n`, `H(l) := v`, `delete H(l)`, `event NAME n`, `spawn "
      "e` or `entered`" +
      suggestion(part[0].text, {"when", "fresh", "read", "delete", "event", "spawn", "entered"}));
}

}  // namespace

bool Premise::has_ambient(bool none) const {
  return context && std::ranges::any_of(*context, [&](const Assumption& own) {
           return std::holds_alternative<Ambient>(own) && is_no_context(std::get<Ambient>(own).letter) == none;
         });
}

// Where a rule writes no Γ, every judgment has it.
bool Rule::is_closed(const Premise& premise) const {
  const bool writes_ambient =
      conclusion.has_ambient() ||
      std::ranges::any_of(premises, [](const Premise& each) { return each.has_ambient(); });
  const auto is_many = [](const Assumption& own) { return std::holds_alternative<Many>(own); };
  return premise.has_ambient(true) || (writes_ambient && premise.context && !premise.has_ambient() &&
                                       std::ranges::none_of(*premise.context, is_many));
}

std::size_t step_in(const Phrase& phrase) {
  const std::size_t arrow = std::min(phrase.find("-->"), phrase.find_last("->"));
  if (phrase.find("-->") != nowhere) return phrase.find("-->");
  return arrow != nowhere && phrase.between(arrow, arrow + 1).text() == "→" && phrase.size() == 3 &&
                 stem_of(phrase[0].text) == stem_of(phrase[2].text)
             ? arrow
             : nowhere;
}

std::pair<Call, Phrase> leading_call(const Phrase& phrase) {
  if (phrase[0].kind != Token::Kind::word) phrase.expected(0, "`[[`, or a name");
  if (!phrase.starts_as_call()) return {{phrase.until(1), {}, true}, phrase.from(1)};
  return {{phrase.until(1), phrase.arguments()}, phrase.from(phrase.after(1))};
}

Premise premise_of(const Dialect& dialect, Section section, const Phrase& phrase) {
  if (phrase.empty()) phrase.fail("a premise is missing here");
  if (section == Section::denotation || section == Section::effect) {
    const std::size_t sign = phrase.find("=");
    if (sign == nowhere) return {phrase, phrase, Related{phrase}};
    return {phrase, phrase,
            Equality{phrase.until(sign), phrase.between(sign, sign + 1), phrase.from(sign + 1)}};
  }
  if (section == Section::typing && phrase.has(0, "likewise") && !dialect.keywords.contains("likewise") &&
      !dialect.helpers.contains("likewise")) {
    Premise one = premise_of(dialect, section, phrase.from(1));
    if (one.as<Typing>() == nullptr || one.each) phrase.fail("`likewise` goes with the typing of one operand");
    one.is_likewise = true;
    one.place = phrase;
    return one;
  }
  if (const bool leads = phrase[0].kind == Token::Kind::each; leads || is_repeated_premise(phrase)) {
    Premise one = premise_of(dialect, section, leads ? phrase.from(1) : phrase.until(phrase.size() - 1));
    if (one.each)
      phrase.fail("a premise is repeated over one index: put an inner `for each` in a relation of its own");
    one.each = leads ? phrase.until(1) : phrase.from(phrase.size() - 1);
    one.place = phrase;
    return one;
  }
  Premise premise = opened(dialect, section, phrase);
  premise.says = says_of(dialect, section, premise.said);
  return premise;
}

Premise conclusion_of(const Dialect& dialect, Section section, const Phrase& phrase) {
  if (phrase.empty())
    phrase.fail("the rule has no conclusion: a line is `NAME  PREMISE and PREMISE  ==>  CONCLUSION`");
  Premise conclusion = opened(dialect, section, phrase);
  conclusion.says = judged(dialect, section, conclusion.said);
  return conclusion;
}

std::vector<Premise> premises_of(const Dialect& dialect, Section section, const Phrase& phrase) {
  std::vector<Premise> premises;
  for (const Phrase& each : phrase.split("and")) premises.push_back(premise_of(dialect, section, each));
  return premises;
}

std::size_t next_item(const Dialect& dialect, const Phrase& phrase, std::size_t at) {
  for (at = phrase.after(at); at < phrase.size(); at = phrase.after(at)) {
    const std::string_view word = phrase[at].text;
    if (word == "," || is_ticks(phrase, at) || (is_opener(word) && !dialect.keywords.contains(word))) break;
    // In a language with a `:=` of its own, `v; H(l) := w` is one term.
    const Token last = phrase[at - 1];
    const bool term_has_ended = last.kind == Token::Kind::number || dialect.metavariable(last.text) ||
                                last.text == ")" || last.text == "]" || last.text == "}";
    if (is_opener(word) && term_has_ended && follows_no_term(dialect, word)) break;
    if (changes_state(dialect, phrase, at) && (term_has_ended || !dialect.keywords.contains(":="))) break;
  }
  return at;
}

std::vector<Item> items_of(const Dialect& dialect, Section section, const Phrase& tail) {
  std::vector<Item> items;
  for (const Phrase& between_commas : tail.split(",")) {
    for (const Phrase& part : between_commas.split("and")) {
      if (is_ticks(part, 0)) items.push_back({part.until(2), ticks_of(part)});
      if (!is_ticks(part, 0) || part.size() > 2)
        items.push_back(item_of(dialect, section, part.from(is_ticks(part, 0) ? 2 : 0), items));
    }
  }
  return items;
}

}  // namespace lockstep::definitions::tree
