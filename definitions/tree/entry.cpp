// The parser of entries: one function for each section.
#include "lockstep/definitions/tree/entry.hpp"

#include <fmt/format.h>

#include <charconv>

#include "lockstep/definitions/tree/premises.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace tree {
namespace {

constexpr std::size_t absent = Phrase::npos;

/// A last word that stands apart, as a mark does, and is nearly a level.
void refuse_misspelt_level(const Phrase& phrase) {
  const Token last = phrase[phrase.size() - 1];
  if (last.text.size() < 6 || last.offset < phrase[phrase.size() - 2].end + 2 ||
      std::ranges::count(level_names, last.text) > 0)
    return;
  const std::string hint =
      suggestion(last.text, std::vector<std::string>(level_names.begin(), level_names.end()));
  if (last.kind == Token::Kind::word && !hint.empty())
    phrase.fail_at(phrase.size() - 1,
                   fmt::format("`{}` is no level (quote it, if it is a keyword){}", last.text, hint));
}

/// Where `binds x in e1, e2` starts, at the end of an alternative that has those.
std::size_t start_of_binds(const Phrase& phrase) {
  const std::size_t at = phrase.find_last("binds");
  const auto is_earlier = [&](const Token& token) {
    return token.text == "," || token.text == "in" ||
           std::ranges::any_of(phrase.until(at).tokens(), [&](const Token& own) {
             return own.text == token.text || (phrase.has_dots() && stem_of(own.text) == stem_of(token.text));
           });
  };
  return at != absent && phrase.from(at).find("in") > 1 && phrase.from(at).find("in") != absent &&
                 std::ranges::all_of(phrase.from(at + 1).tokens(), is_earlier)
             ? at
             : absent;
}

/// Likewise `named plus`.
std::size_t start_of_name(const Phrase& phrase) {
  const std::size_t at = phrase.find_last("named");
  if (at == absent || at == 0) return absent;
  const std::string name = phrase.from(at + 1).text();
  return count_characters(stem_of(name)) > 1 && name.find(' ') == std::string::npos &&
                 phrase[at + 1].kind == Token::Kind::word
             ? at
             : absent;
}

/// Takes the marks off the end of an alternative.
void take_marks(Alternative& alternative, const Document& document) {
  for (Phrase& phrase = alternative.phrase; phrase.size() > 1;) {
    const std::size_t last = phrase.size() - 1;
    const std::string_view word = phrase[last].text;
    std::size_t length = 1;
    if (phrase.ends_with("run - time") && last > 2) {
      alternative.run_time = true;
      length = 3;
    } else if (phrase.ends_with("to enter") && last > 3 && phrase[last - 2].text.starts_with("tick")) {
      const std::string_view digits = phrase[last - 3].text;
      if (std::from_chars(digits.begin(), digits.end(), alternative.ticks).ec != std::errc())
        phrase.expected(last - 3, "a number of ticks");
      length = 4;
    } else if (last > 2 && phrase.has(last - 2, "at least") && phrase.has_dots()) {
      if (word.size() > 1 || std::from_chars(word.begin(), word.end(), alternative.least).ec != std::errc())
        phrase.expected(last, "a number of items, up to 9");
      length = 3;
    } else if (document.embedded && last > 1 && phrase.ends_with("in " + document.embedded->name)) {
      alternative.inside = word;
      length = 2;
    } else if (const std::size_t named = start_of_name(phrase); named != absent) {
      alternative.name = phrase.from(named + 1).text();
      length = phrase.size() - named;
    } else if (const std::size_t binds = start_of_binds(phrase); binds != absent) {
      alternative.binds.insert(alternative.binds.begin(), phrase.from(binds + 1));
      length = phrase.size() - binds;
    } else if (word == "empty") {
      alternative.empty = true;
    } else if (alternative.level.empty() && (std::ranges::count(level_names, word) > 0 || word == "right" ||
                                             word == "left" || word == "arrow")) {
      alternative.level = word;
    } else {
      return refuse_misspelt_level(phrase);
    }
    phrase = phrase.until(phrase.size() - length);
  }
}

/// Those that are left stand between no two items.
void refuse_dots(const Phrase& phrase, std::string_view advice) {
  for (std::size_t i = 0; i < phrase.size(); ++i) {
    const bool are_three = phrase.has(i, ". . .") && phrase.touches(i + 1) && phrase.touches(i + 2);
    if (are_three || (phrase[i].kind == Token::Kind::symbol && (phrase.has(i, "...") || phrase.has(i, "…"))))
      phrase.fail_at(
          i, fmt::format("dots stand between the first and the last of a list, which differ only in their "
                         "indices, as in `e1, ..., en`{}",
                         advice));
  }
}

Grammar grammar_of(const Dialect& dialect, const Phrase& whole) {
  constexpr auto labels =
      std::to_array<std::string_view>({"types", "terms", "values", "contexts", "names", "maps"});
  const std::size_t sign = std::min(whole.find("::="), whole.find("+="));
  const bool is_open = sign == absent && (whole.has(0, "names") || whole.has(0, "labels") ||
                                          whole.has(0, "integers") || whole.has(0, "strings"));
  if (sign == absent && !is_open) whole.fail("a grammar is written `e ::= … | …`, or `e += …` to add to one");
  const bool has_label =
      is_open || (sign > 1 && !whole.has(1, ",") && std::ranges::count(labels, whole[0].text) > 0);
  Grammar grammar{has_label ? std::string(whole[0].text) : "",
                  whole.between(has_label ? 1 : 0, sign).split(","),
                  whole.has(sign, "+="),
                  {}};
  if (grammar.letters.empty()) whole.expected(0, "a metavariable, such as `e`");
  for (const Phrase& letter : grammar.letters) {
    if (letter.size() != 1 || letter[0].kind != Token::Kind::word || letter.is("_"))
      letter.expected(0, "one metavariable, such as `e`");
    if (stem_of(letter[0].text) != letter[0].text)
      letter.fail("declare a metavariable without digits and primes, and add those where it is used");
  }
  if (sign == absent) return grammar;
  const Span& span = whole.span();
  const Phrase right = Phrase::glued({span.source, whole[sign].end, span.end});
  if (grammar.label == "maps") {
    if (!right.has(1, "->") || (right.size() != 3 && (!right.has(3, "default") || right.size() == 4)))
      right.fail("a sort of maps is written `maps M ::= X -> n`, perhaps with `default 0`");
    grammar.alternatives.push_back({right.until(3)});
    if (right.size() > 3) grammar.alternatives[0].fallback = right.from(4);
    return grammar;
  }
  refuse_dots(right, "; quote them, as `\"...\"`, if they are a keyword");
  std::size_t since = span.end;
  for (const Phrase& part : right.from(right.has(0, "|") ? 1 : 0).split("|")) {
    if (part.empty()) part.fail("an alternative is missing here");
    const bool starts_line = span.so_far().find('\n', since) < part.span().begin;
    take_marks(grammar.alternatives.emplace_back(Alternative{part, starts_line}), dialect.document);
    since = part.span().end;
  }
  if (grammar.alternatives.empty()) right.fail("an alternative is missing here");
  return grammar;
}

/// Either side may have a `=` of its own.
Sugar sugar_of(const Dialect& dialect, const Span& span) {
  const Phrase whole = Phrase::glued(span);
  for (std::size_t sign = whole.find("=", 1); sign != absent; sign = whole.find("=", sign + 1)) {
    Sugar sugar{whole.until(sign), dialect.phrase({span.source, whole[sign].end, span.end})};
    const auto is_given = [&](const Token& token) {
      return !dialect.is(token, Metavariable::Kind::term) ||
             std::ranges::count(sugar.notation.tokens(), token.text, &Token::text) > 0;
    };
    const auto missing = std::ranges::find_if_not(sugar.expansion.tokens(), is_given);
    if (missing == sugar.expansion.tokens().end()) return sugar;
    if (whole.find("=", sign + 1) == absent)
      span.fail_at(missing->offset,
                   fmt::format("`{}` is not in the notation on the left of the `=`", missing->text));
  }
  whole.fail("sugar is written `NOTATION = EXPANSION`");
}

Node state_of(const Phrase& whole) {
  if (whole[0].kind != Token::Kind::word) whole.expected(0, "a name");
  if (whole.has(1, "=") && whole.size() > 2) return Register{whole.until(1), whole.from(2)};
  const bool has_default = whole.has(5, "default") && whole.size() > 6;
  if (!whole.has(1, ":") || (whole.size() != 5 && !has_default) ||
      (!whole.has(3, "->") && !whole.has(3, "|->")))
    whole.fail("a state is a table, as in `H : l -> v`, or a register, as in `C = 0`");
  if (whole[2].kind != Token::Kind::word) whole.expected(2, "a name");
  return Table{whole.until(1), whole.between(2, 3), whole.between(4, 5),
               has_default ? std::optional(whole.from(6)) : std::nullopt};
}

Program program_of(const Dialect& dialect, const Phrase& whole) {
  const std::array starts{whole.find("has type"), whole.find("runs as"), whole.find("denotes"),
                          whole.find("preserves")};
  const auto part = [&](std::size_t first) -> std::optional<Phrase> {
    std::size_t last = whole.size();
    for (const std::size_t start : starts) last = start >= first ? std::min(last, start) : last;
    while (last > first && (whole.has(last - 1, ",") || whole.has(last - 1, "and"))) --last;
    return last > first ? std::optional(whole.between(first, last)) : std::nullopt;
  };
  Program program{whole.until(std::min({starts[1], starts[2], starts[3]}))};
  if (const auto premises = part(0); premises && premises->size() == 1) {
    program.sort = premises;
  } else if (premises) {
    program.premises = premises_of(dialect, Section::program, *premises);
  }
  if (starts[0] != absent) program.type = part(starts[0] + 2);
  if (starts[1] != absent) program.runs_as = part(starts[1] + 2);
  if (starts[2] != absent) program.denotes = part(starts[2] + 1);
  if (starts[3] != absent)
    program.preserves =
        premise_of(dialect, Section::program, part(starts[3] + 1).value_or(whole.from(whole.size())));
  if (program.premises.empty() == program.type.has_value())
    whole.fail("the type of a program is given as in `program e : a  has type a`");
  return program;
}

// PREMISE and PREMISE ==> CONCLUSION        CONCLUSION when PREMISE and PREMISE
Node rule_of(const Dialect& dialect, Section section, const Phrase& whole) {
  const std::size_t arrow = whole.find("==>");
  const std::size_t when =
      arrow == absent && whole.find(":", whole.find("when")) == absent ? whole.find("when") : absent;
  const Phrase head = whole.between(arrow + 1, when);
  const Phrase premises = arrow != absent ? whole.until(arrow) : whole.from(when == absent ? absent : when + 1);
  if (head.has(0, "=")) head.expected(0, "a conclusion");
  Premise conclusion = conclusion_of(dialect, section, head);
  // A relation on types may stand under `typing` too, and has no typings among its premises.
  if (conclusion.as<Typing>() == nullptr) section = Section::helpers;
  if (section == Section::helpers && head.starts_as_call() && head.has(head.after(1), "=") &&
      !dialect.type_keywords.contains(head[0].text)) {
    const auto [call, rest] = leading_call(head);
    return Case{head, call, rest.from(1), premises_of(dialect, section, premises)};
  }
  return Rule{premises_of(dialect, section, premises), std::move(conclusion)};
}

/// The word that opens the guards. Right after `=` it is a keyword of the language, which starts the result.
std::size_t guard_in(const Phrase& phrase, std::string_view word) {
  const std::size_t at = phrase.find(word);
  return at != absent && at > 0 && phrase.has(at - 1, "=") ? phrase.find(word, at + 1) : at;
}

/// What stands before a `when`, and the guards after it.
std::pair<Phrase, std::vector<Premise>> guarded(const Dialect& dialect, Section section, const Phrase& phrase) {
  const std::size_t when =
      std::min(guard_in(phrase, "when"), section == Section::reduction ? absent : guard_in(phrase, "where"));

  return {phrase.until(when), premises_of(dialect, section, phrase.from(when == absent ? absent : when + 1))};
}

Node case_of(const Dialect& dialect, Section section, const Phrase& whole) {
  const auto [place, guards] = guarded(dialect, section, whole);
  const auto [head, rest] = leading_call(place);
  const bool is_relation = rest.empty() && section != Section::denotation;
  if (!is_relation && (!rest.has(0, "=") || rest.size() == 1))
    rest.expected(rest.has(0, "=") ? 1 : 0, "`=` and the result");
  if (!head.name.is("show") || section == Section::relation)
    return Case{place, head, is_relation ? std::nullopt : std::optional(rest.from(1)), guards};

  Showing showing{head, {}, guards};
  for (Phrase text = rest.from(1); !text.empty();) {
    if (Phrase::unquoted(text[0])) {
      showing.pieces.emplace_back(text.until(1));
    } else if (text.has(0, "show (")) {
      showing.pieces.emplace_back(Call{text.until(1), text.arguments()});
    } else {
      text.expected(0, "a quoted text, or `show(…)`");
    }
    text = text.from(text.has(0, "show") ? text.after(1) : 1);
  }
  return showing;
}

/// `-->`; or `→`, where there is only one.
std::size_t arrow_in(const Phrase& whole) {
  if (whole.find("-->") != absent) return whole.find("-->");
  std::vector<std::size_t> arrows;
  for (std::size_t at = whole.find("->"); at != absent; at = whole.find("->", at + 1)) {
    if (whole.between(at, at + 1).text() == "→") arrows.push_back(at);
  }
  if (const std::size_t last = whole.find_last("->"); arrows.empty() && last != absent)
    whole.fail_at(last, "a reduction is written `NAME  LEFT --> RIGHT`, and its arrow has two dashes");
  if (arrows.size() != 1) whole.fail("a reduction is written `NAME  LEFT --> RIGHT`");
  return arrows[0];
}

Node reduction_of(const Dialect& dialect, const Line& line, const Phrase& whole);

/// With a step among its premises it is a congruence rule. Other premises are conditions.
Node with_premises(const Dialect& dialect, const Line& line, const Phrase& before, const Phrase& after) {
  const std::vector<Premise> premises = premises_of(dialect, Section::reduction, before);
  if (std::ranges::any_of(premises, [](const Premise& each) { return step_in(each.place) != absent; }))
    return Rule{premises, {after, after, Related{after}}};
  Reduction rule = std::get<Reduction>(reduction_of(dialect, line, after));
  for (std::size_t i = premises.size(); i-- > 0;)
    rule.items.insert(rule.items.begin(), {premises[i].place, When{i == 0 ? "when" : "and", premises[i]}});
  return rule;
}

Node reduction_of(const Dialect& dialect, const Line& line, const Phrase& whole) {
  if (line.name().empty()) {
    if (!whole.starts_as_call() || whole.find("-->") != absent)
      whole.fail("a reduction starts with its name, and a space");
    return case_of(dialect, line.section, whole);
  }
  if (whole.empty() || whole.has(0, "-->") || whole.has(0, "+"))
    Phrase(line.span).fail("a reduction is written `NAME  LEFT --> RIGHT`, with its name first");
  if (const std::size_t implies = whole.find("==>"); implies != absent && !dialect.keywords.contains("==>"))
    return with_premises(dialect, line, whole.until(implies), whole.from(implies + 1));
  const std::size_t arrow = arrow_in(whole);
  const std::size_t end = next_item(dialect, whole, arrow + 1);
  const Phrase right = whole.between(arrow + 1, end);
  const bool fails = right.has(0, "error") && (right.size() > 1 ? right[1].kind == Token::Kind::word &&
                                                                      !dialect.metavariable(right[1].text)
                                                                : !dialect.keywords.contains("error"));
  return Reduction{whole.until(arrow), right, fails,
                   items_of(dialect, line.section, whole.from(end + (whole.has(end, ",") ? 1 : 0)))};
}

Node denotation_of(const Dialect& dialect, const Phrase& whole) {
  if (whole.has(0, "data")) {
    Data data;
    for (const Phrase& each : whole.from(1).split("|")) {
      const auto [constructor, rest] = leading_call(each);
      if (!rest.empty()) rest.expected(0, "`|`");
      data.constructors.push_back(constructor);
    }
    return data;
  }
  if (!whole.has(0, "[ [")) return case_of(dialect, Section::denotation, whole);
  if (!whole.has(whole.after(0), "=")) whole.expected(whole.after(0), "`=`");
  const auto [result, guards] = guarded(dialect, Section::denotation, whole.from(whole.after(0) + 1));
  return Clause{dialect.phrase(whole.between(2, whole.closing(1)).span()), result, guards};
}

Reifier reifier_of(const Dialect& dialect, const Phrase& whole) {
  const auto [operation, rest] = leading_call(whole);
  const std::size_t arrow = reifier_arrow(rest);
  if (arrow == absent) whole.fail("a reifier is written `op(x)  κ  =>  TREE`");
  const auto [right, guards] = guarded(dialect, Section::effect, rest.from(arrow + 1));
  const std::size_t end = std::min(right.find(", event"), right.find(", spawn"));
  return {operation, rest.between(rest.has(0, ",") ? 1 : 0, arrow).split(","), right.until(end).split(","),
          items_of(dialect, Section::effect, right.from(end == absent ? absent : end + 1)), guards};
}

Denoted denoted_of(const Dialect& dialect, const Phrase& whole) {
  Denoted denoted;
  for (const Phrase& part : whole.split(",")) {
    if (!part.has(1, "= [ [") || !dialect.is(part[4], Metavariable::Kind::state) || part.size() != 7)
      part.fail("expected `store = [[H]]`, for a table `H` of `state`");
    denoted.states.emplace_back(part.until(1), part.between(4, 5));
  }
  return denoted;
}

Equation equation_of(const Line& line, const Phrase& whole) {
  std::vector<std::size_t> signs;
  for (std::size_t at = whole.find("=="); at != absent; at = whole.find("==", at + 1)) signs.push_back(at);
  const std::size_t all = signs.size();
  if (all > 1) std::erase_if(signs, [&](std::size_t at) { return whole.between(at, at + 1).text() != "≡"; });
  if (all > 1 && signs.size() != 1)
    whole.fail(
        "it is not clear which `==` parts the two sides: write that one as `≡`, or put the sides in "
        "parentheses");
  if (line.name().empty() || signs.empty() || signs[0] == 0)
    Phrase(line.span).fail("an equation is written `NAME  LEFT == RIGHT`, with its name first");
  return {whole.until(signs[0]), whole.from(signs[0] + 1)};
}

Declaration declaration_of(const Phrase& whole) {
  const bool is_as_written = whole.ends_with("as written");
  Phrase rest = whole.until(whole.size() - (is_as_written ? 2 : 0));
  if (rest.ends_with(",")) rest = rest.until(rest.size() - 1);
  const std::size_t gives = rest.find("gives");
  if (gives == rest.size() - 1) rest.expected(rest.size(), "the metavariables that are its outputs");
  return {rest.until(gives), rest.from(gives == absent ? absent : gives + 1).split(","), is_as_written};
}

Rule relation_rule_of(const Dialect& dialect, const Line& line, const Phrase& whole) {
  if (line.name().empty() || !is_name_part(first_character(line.name()).code) || whole.empty())
    Phrase(line.span).fail("a rule of a relation starts with its name");
  const std::size_t arrow = whole.find("==>");
  const Phrase after = whole.from(arrow + 1);
  const std::size_t actions = std::min(after.find(", read"), after.find(", event"));
  const auto [conclusion, guards] = dialect.keywords.contains("when")
                                        ? std::pair(after.until(actions), std::vector<Premise>())
                                        : guarded(dialect, Section::relation, after.until(actions));
  if (conclusion.empty()) conclusion.expected(0, "the conclusion");
  Rule rule{premises_of(dialect, Section::relation, whole.until(arrow == absent ? 0 : arrow)),
            {conclusion, conclusion, Related{conclusion}},
            items_of(dialect, Section::relation, after.from(actions == absent ? absent : actions + 1))};
  rule.premises.insert(rule.premises.end(), guards.begin(), guards.end());
  return rule;
}

Theorem theorem_of(const Dialect& dialect, const Line& line, const Phrase& whole) {
  const std::size_t arrow = std::min(whole.find("==>"), whole.find("<==>"));
  if (line.name().empty() || arrow + 1 == whole.size() || whole.empty())
    Phrase(line.span).fail("a theorem is written `NAME  PREMISE and PREMISE  ==>  CONCLUSION`");
  return {premises_of(dialect, Section::theorems, whole.until(arrow == absent ? 0 : arrow)),
          premises_of(dialect, Section::theorems, whole.from(arrow + 1)), whole.has(arrow, "<==>")};
}

Node semantics_of(const Dialect& dialect, const Line& line, const Phrase& whole) {
  if (line.header.source) return case_of(dialect, Section::semantics, whole);
  const auto [head, guards] = guarded(dialect, Section::semantics, whole);
  const std::size_t verb = std::min(head.find("gives"), head.find("runs as"));
  const std::size_t result = verb + (head.has(verb, "runs") ? 2 : 1);
  if (!head.has(0, "for") || verb == absent || verb == 1 || result == head.size())
    Phrase(line.span).fail(
        "a semantics is written `NAME  for e  gives v  when e => v`, or `NAME  for e  runs as TERM`");
  const Phrase takes = head.between(1, verb - (head.has(verb - 1, ",") ? 1 : 0));
  return Semantics{conclusion_of(dialect, Section::semantics, takes), head.from(result), head.has(verb, "runs"),
                   guards};
}

Printing printing_of(const Phrase& whole) {
  const std::size_t sign = whole.find_last("=");
  if (sign == absent && whole.has(0, "reserved")) return {{}, whole.from(1)};
  if (sign == absent || sign == 0)
    whole.fail("a line of `print` is a form, `=`, and then quoted texts and metavariables");
  Printing line{whole.until(sign), whole.from(sign + 1)};
  for (Phrase& text = line.text; text.size() > 1; text = text.until(text.size() - 1)) {
    const std::string_view word = text[text.size() - 1].text;
    if (word == "shadows") {
      line.shadows = true;
    } else if (line.level.empty() && std::ranges::count(level_names, word) > 0) {
      line.level = word;
    } else {
      break;
    }
  }
  if (line.text.empty()) whole.expected(whole.size(), "a quoted text or a metavariable");
  return line;
}

Node node_of(const Dialect& dialect, const Line& line, const Phrase& body) {
  if (line.section != Section::syntax && !dialect.keywords.contains("...") && !dialect.keywords.contains("…"))
    refuse_dots(body, "");
  switch (line.section) {
    case Section::syntax: return grammar_of(dialect, body);
    case Section::sugar: return sugar_of(dialect, line.span);
    case Section::state: return state_of(body);

    case Section::program: return program_of(dialect, body);
    case Section::helpers:
      if (dialect.term_functions.contains(body[0].text) && line.name().empty())
        return case_of(dialect, Section::relation, body);
      [[fallthrough]];
    case Section::typing: return rule_of(dialect, line.section, body);
    case Section::judgment:
    case Section::declaration: return declaration_of(body);
    case Section::relation: return relation_rule_of(dialect, line, body);
    case Section::theorems: return theorem_of(dialect, line, body);
    case Section::semantics: return semantics_of(dialect, line, body);
    case Section::reduction: return reduction_of(dialect, line, body);
    case Section::denotation: return denotation_of(dialect, body);
    case Section::effect: return reifier_of(dialect, body);
    case Section::store: return denoted_of(dialect, body);
    case Section::equations: return equation_of(line, body);
    case Section::print: return printing_of(body);
    case Section::claim: return Claims{body.split(",")};
    case Section::agree:
      if (!body.is("up to ticks") && !body.is("tick for tick"))
        body.expected(0, "`up to ticks` or `tick for tick`");
      break;
    case Section::conversion:
    case Section::send:
    case Section::use: break;
  }
  return Setting{interned(body.text())};
}

/// The symbols of the language count only where it is written.
Phrase tokens_of(const Dialect& dialect, const Line& line) {
  if (line.section == Section::judgment || line.section == Section::declaration)
    return Phrase::glued(line.span);
  if (line.section == Section::print) {
    Lexer::Symbols symbols = dialect.symbols;
    symbols.push_back(Lexer::strings);
    return Phrase(line.span, symbols);
  }
  const bool has_terms = line.section == Section::program || has_names(line.section);
  if (has_terms) return dialect.phrase(line.body());
  const bool has_strings =
      line.section != Section::syntax && std::ranges::count(dialect.symbols, Lexer::strings) > 0;
  return Phrase(line.span, has_strings ? Lexer::Symbols{Lexer::strings, "++"} : Lexer::Symbols());
}

}  // namespace
}  // namespace tree

Entry::Entry(const Dialect& dialect, const Line& line) : Entry(dialect, line, tree::tokens_of(dialect, line)) {}

Entry::Entry(const Dialect& dialect, const Line& line, const Phrase& body)
    : Line(line), node(tree::node_of(dialect, line, line.bar.source ? body.over(line.bar) : body)) {}

}  // namespace lockstep::definitions
