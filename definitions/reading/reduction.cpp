// The section `reduction`.
#include <fmt/format.h>

#include <charconv>

#include "lockstep/definitions/reading/rewriting.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Frame;
using Frames = std::vector<Frame>;

patterns::Pattern pattern_of(const Shape& shape, const Placement& placement) {
  patterns::Pattern pattern{.op = shape.op,
                            .subset = placement.subset(shape.subset),
                            .number = shape.number,
                            .type_shapes = shape.annotations};
  for (const Shape& operand : shape.operands) pattern.operands.push_back(pattern_of(operand, placement));
  return pattern;
}

/// `-->`; or `→`, where there is only one.
std::size_t arrow_in(const Phrase& whole) {
  if (whole.find("-->") != Phrase::npos) return whole.find("-->");
  std::vector<std::size_t> arrows;
  for (std::size_t at = whole.find("->"); at != Phrase::npos; at = whole.find("->", at + 1)) {
    if (whole.between(at, at + 1).text() == "→") arrows.push_back(at);
  }
  if (const std::size_t last = whole.find_last("->"); arrows.empty() && last != Phrase::npos)
    whole.fail_at(last, "a reduction is written `NAME  LEFT --> RIGHT`, and its arrow has two dashes");
  if (arrows.size() != 1) whole.fail("a reduction is written `NAME  LEFT --> RIGHT`");
  return arrows[0];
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

/// Where the next cost, condition or action begins, past the token at `at`.
std::size_t next_item(const Dialect& dialect, const Phrase& whole, std::size_t at) {
  for (at = whole.after(at); at < whole.size(); at = whole.after(at)) {
    const std::string_view word = whole[at].text;
    if (word == "," || whole.has(at + 1, "tick") || whole.has(at + 1, "ticks")) break;
    if (is_opener(word) && !dialect.keywords.contains(word)) break;
    // In a language with a `:=` of its own, `v; H(l) := w` is one term.
    const Token last = whole[at - 1];
    const bool term_has_ended = last.kind == Token::Kind::number || dialect.metavariable(last.text) ||
                                last.text == ")" || last.text == "]" || last.text == "}";
    if (changes_state(dialect, whole, at) && (term_has_ended || !dialect.keywords.contains(":="))) break;
  }
  return at;
}

class ReductionReader {
 public:
  ReductionReader(const Dialect& dialect, const Placement& placement, const std::vector<Frames>& contexts,
                  patterns::Reduction& rule)
      : dialect_(dialect),
        placement_(placement),
        contexts_(contexts),
        rule_(rule),
        rewriting_(dialect, placement, rule) {}

  void read(const Phrase& whole) {
    const ReductionParts parts(dialect_, whole);
    const Term left = rewriting_.schema().term(parts.left);
    read_left(left);

    Actions actions;
    for (const Phrase& item : parts.tail.split(",")) {
      for (const Phrase& part : item.split("and")) read_premise(part, actions);
    }
    read_right(left, parts.right);
    for (const auto& [action, delay] : actions) read_action(action, delay);
    if (rule_.split && rule_.split->slot != patterns::no_slot && !rewriting_.is_used(rule_.split->slot))
      rule_.split->slot = patterns::no_slot;
    rewriting_.finish();
  }

 private:
  using Actions = std::vector<std::pair<Phrase, std::uint32_t>>;  // each with its delay

  bool can_be_value(const Operator& op) const {
    return std::ranges::count(placement_.system.subsets[0], &op, &patterns::Pattern::op) > 0;
  }
  bool has_frame(const Operator& op, std::size_t hole) const {
    return std::ranges::any_of(placement_.system.frames,
                               [&](const Frame& frame) { return frame.op == &op && frame.hole == hole; });
  }

  void split_at(const Term& plugged) {
    const std::size_t grammar = rewriting_.schema().sort_of(plugged)->index;
    rule_.split = {grammar == 0 ? std::nullopt : std::optional(contexts_[grammar])};
    rule_.split->slot = rewriting_.bind_context(plugged);
  }

  // The machine finds the innermost form, and looks outwards from there.
  void read_left(const Term& left) {
    Term redex = left;
    const Term outer = schema::without_payload(left);
    if (left.is(schema::plugged)) {
      split_at(left);
      redex = left[0];
    }
    for (std::size_t i = 0; !rule_.split && i < outer.operands().size(); ++i) {
      const Term& operand = outer[i];
      const bool is_form = !schema::owns(schema::without_payload(operand));
      if (operand.is(schema::plugged)) {
        split_at(operand);
        redex = operand[0];
      } else if (is_form && !can_be_value(schema::without_payload(operand).op()) &&
                 has_frame(outer.op(), i)) {  // as in `(raise v) e`
        rule_.split = {Frames()};
        redex = operand;
      }
      if (rule_.split) rule_.split->hole = i;
    }
    rule_.patterns.push_back(rewriting_.pattern(redex));
    if (rule_.patterns[0].op == nullptr)
      rewriting_.schema().fail(redex,
                               "a left side is a form of the language, and not a metavariable by itself");
    if (rule_.split && !left.is(schema::plugged))
      rule_.split->outer = rewriting_.pattern(left, rule_.split->hole);
    const Form* form =
        dialect_.form_of(*(rule_.split && rule_.split->outer ? rule_.split->outer->op : rule_.patterns[0].op));
    embedded_ = form == nullptr || form->text.inside;
  }

  void read_premise(Phrase part, Actions& actions) {
    using Kind = patterns::Premise::Kind;
    if (part.has(1, "tick") || part.has(1, "ticks")) {
      const std::string_view digits = part[0].text;
      std::uint32_t ticks = 0;
      const auto [end, error] = std::from_chars(digits.begin(), digits.end(), ticks);
      if (end != digits.end() || error != std::errc() || ticks > 1'000)
        part.expected(0, "a number of ticks, up to 1000");
      delay_ = std::exchange(rule_.ticks, rule_.ticks + ticks);
      part = part.from(2);
      if (part.empty()) return;
    }
    // The name of an event, or of a function, may be a word such as `read`.
    const std::size_t next = next_item(dialect_, part, part.has(0, "event") ? 1 : 0);
    const bool is_store = changes_state(dialect_, part, 0);
    const bool is_known = is_store || is_opener(part[0].text);
    if (next < part.size() && (is_known || in_conditions_) &&
        (changes_state(dialect_, part, next) || !part.from(next).starts_as_call()))
      part.fail_at(next, "a comma is missing before this");
    if (part.has(0, "fresh")) {
      const std::size_t slot = rewriting_.bind_number(part.from(1), Metavariable::Kind::pointer);
      rule_.premises.push_back({.kind = Kind::fresh,
                                .slot = slot,
                                .table = placement_.first_state + dialect_.metavariable(part[1].text)->index});
    } else if (part.has(0, "read")) {
      rule_.premises.push_back(
          {.kind = Kind::read, .slot = rewriting_.bind_number(part.from(1), Metavariable::Kind::natural)});
    } else if (part.is("entered")) {
      rule_.entered = true;
    } else if (is_store || part.has(0, "event") || part.has(0, "spawn") || part.has(0, "delete")) {
      actions.emplace_back(part, delay_);
    } else if (part.has(0, "when") || part.has(0, "where") || std::exchange(in_conditions_, false)) {
      rewriting_.condition(part.from(part.has(0, "when") || part.has(0, "where") ? 1 : 0), embedded_);
      in_conditions_ = true;
    } else {
      part.fail(fmt::format(
          "expected `N ticks`, `when …`, `fresh l`, `read n`, `H(l) := v`, `delete H(l)`, `event NAME n`, "
          "`spawn e` or `entered`{}",
          suggestion(part[0].text, {"when", "fresh", "read", "delete", "event", "spawn", "entered"})));
    }
  }

  void read_right(const Term& left, const Phrase& right) {
    if (right.has(0, "error") &&
        (right.size() > 1 ? right[1].kind == Token::Kind::word && !dialect_.metavariable(right[1].text)
                          : !dialect_.keywords.contains("error"))) {
      rule_.error = Error{interned(right.size() > 1 ? right.from(1).text() : "error")};
      return;
    }
    const Term written = rewriting_.schema().term(right, embedded_);
    const bool is_kept =
        left.is(schema::plugged) && written.is(schema::plugged) && written.number() == left.number();
    if (is_kept) rule_.split->kept = true;
    rule_.result = rewriting_.term(is_kept ? written[0] : written);
    rule_.entered = rule_.entered || (!left.is(schema::plugged) &&
                                      schema::without_payload(written).is(schema::without_payload(left).op()) &&
                                      (rule_.split || has_costly_frame(schema::without_payload(left).op())));
  }

  bool has_costly_frame(const Operator& op) const {
    return std::ranges::any_of(placement_.system.frames,
                               [&](const Frame& frame) { return frame.op == &op && frame.ticks > 0; });
  }

  void read_action(const Phrase& phrase, std::uint32_t delay) {
    using Kind = patterns::Action::Kind;
    const auto term = [&](const Phrase& part) {
      return rewriting_.term(rewriting_.schema().term(part, embedded_));
    };
    if (phrase.has(0, "event")) {
      if (phrase[1].kind != Token::Kind::word || phrase.size() < 3)
        phrase.fail("an event has a name and a number, as in `event output n`");
      return rule_.actions.push_back({.kind = Kind::event,
                                      .number = rewriting_.arithmetic(phrase.from(2)),
                                      .event = &event_named(phrase[1].text),
                                      .delay = delay});
    }
    if (phrase.has(0, "spawn"))
      return rule_.actions.push_back({.kind = Kind::spawn, .term = term(phrase.from(1))});
    const bool erases = phrase.has(0, "delete");
    const std::size_t sign = phrase.find(":=");
    const patterns::Template cell = term(erases ? phrase.from(1) : phrase.until(sign));
    if (cell.kind != patterns::Template::Kind::cell)
      phrase.expected(1, "an entry of the state, such as `H(l)`");
    rule_.actions.push_back({erases ? Kind::erase : Kind::store, cell.table, *cell.number,
                             erases ? patterns::Template() : term(phrase.from(sign + 1))});
  }

  const Dialect& dialect_;
  const Placement& placement_;
  const std::vector<Frames>& contexts_;
  patterns::Reduction& rule_;
  Rewriting rewriting_;
  bool embedded_ = false;  // its right side is in the embedded language
  bool in_conditions_ = false;
  std::uint32_t delay_ = 0;  // the ticks before those that were written last
};

/// Reads the parameters and the conditions of `name(patterns) = … when …`, and returns what is between.
Phrase read_case_head(const Phrase& whole, Rewriting& rewriting, patterns::Clause& clause) {
  for (const Phrase& parameter : whole.arguments())
    clause.patterns.push_back(rewriting.pattern(rewriting.schema().term(parameter)));
  const std::size_t when = whole.find("when");
  for (const Phrase& condition :
       when == Phrase::npos ? std::vector<Phrase>() : whole.from(when + 1).split("and"))
    rewriting.condition(condition, false);
  const Phrase rest = whole.between(whole.after(1), when);
  if (!rest.empty() && (!rest.has(0, "=") || rest.size() == 1))
    rest.expected(rest.has(0, "=") ? 1 : 0, "`=` and the result");
  return rest.from(1);
}

void read_term_function(const Dialect& dialect, const Placement& placement, const Phrase& whole) {
  if (whole.has(0, "show")) {
    patterns::Showing& showing = placement.system.showings.emplace_back();
    Rewriting rewriting(dialect, placement, showing);
    const Phrase text = read_case_head(whole, rewriting, showing);
    if (showing.patterns.size() != 1) whole.fail("here `show` takes one value");
    for (std::size_t at = 0; at < text.size(); at = text.after(at)) {
      const std::optional<std::string> quoted = Phrase::unquoted(text[at]);
      if (!quoted && !text.has(at++, "show (")) text.expected(at - 1, "a quoted text, or `show(…)`");
      showing.pieces.push_back({quoted.value_or(""), {}});
      if (!quoted)
        showing.pieces.back().term =
            rewriting.term(rewriting.schema().term(text.between(at + 1, text.closing(at))));
    }
    return rewriting.finish();
  }
  patterns::Function& function = *placement.functions.at(std::string(whole[0].text));
  patterns::Clause& own = function.cases.emplace_back();
  Rewriting rewriting(dialect, placement, own);
  const Phrase result = read_case_head(whole, rewriting, own);
  if (own.patterns.size() != function.arity)
    whole.fail(fmt::format("the first case of `{}` has {} arguments", function.name, function.arity));
  // A case of a relation has no result, and only its being there counts.
  own.result = result.empty() ? patterns::Template{.kind = patterns::Template::Kind::node,
                                                   .shape = Term::literal(abbreviated, 0)}
                              : rewriting.term(rewriting.schema().term(result));
  rewriting.finish();
}

void add_state(const Dialect& dialect, patterns::System& system) {
  for (const StateText& state : dialect.state) {
    patterns::StatePart& part = system.state.emplace_back(patterns::StatePart{state.name});
    for (const Form& form : dialect.forms) {
      if (!form.state || &dialect.state[*form.state] != &state) continue;
      if (part.pointer != nullptr)
        form.text.phrase.fail(
            fmt::format("only one form can point into `{}`: give this one a term there, and match that with a "
                        "location in its rules",
                        state.name));
      part.pointer = form.op.get();
    }
    if (!state.initial) continue;
    const Span& span = state.initial->span();
    part.initial = span.reading([&] { return parse(*dialect.signature, span.so_far(), span.begin).term; });
  }
}

}  // namespace

ReductionParts::ReductionParts(const Dialect& dialect, const Phrase& whole)
    : left(whole.until(arrow_in(whole))), right(whole), tail(whole) {
  const std::size_t end = next_item(dialect, whole, left.size() + 1);
  right = whole.between(left.size() + 1, end);
  tail = whole.from(end + (whole.has(end, ",") ? 1 : 0));
}

void read_reduction(const Dialect& dialect, patterns::System& system) {
  if (dialect.embedded) read_reduction(*dialect.embedded, system);
  Placement placement{system, system.subsets.size(), system.state.size()};
  if (dialect.signature->subsets[0].empty()) {
    dialect.document.place.fail(
        "a language with reductions needs values: add a line such as `v ::= n | fun x -> e` to `syntax`");
  }
  system.subsets.resize(system.subsets.size() + dialect.signature->subsets.size() - 1);
  for (std::size_t i = 0; i < dialect.signature->subsets.size(); ++i) {
    for (const Shape& shape : dialect.signature->subsets[i])
      system.subsets[placement.subset(i)].push_back(pattern_of(shape, placement));
  }
  for (const Form& form : dialect.forms) system.operators.push_back(form.op.get());
  const std::vector<Frames> contexts = read_contexts(dialect);
  system.frames.insert(system.frames.end(), contexts[0].begin(), contexts[0].end());
  add_state(dialect, system);

  const std::vector<Line> lines = dialect.lines(Section::reduction);
  for (const Line& line : lines) {
    if (!line.name().empty()) continue;
    const Phrase whole = dialect.phrase(line.span);
    if (!whole.starts_as_call() || whole.find("-->") != Phrase::npos)
      whole.fail("a reduction starts with its name, and a space");
    if (whole.has(0, "show") || placement.functions.contains(whole[0].text)) continue;
    if (dialect.keywords.contains(whole[0].text))
      whole.fail(fmt::format("`{}` is a keyword of the language, so it cannot name a function", whole[0].text));
    system.functions.push_back(std::make_unique<patterns::Function>(
        patterns::Function{std::string(whole[0].text), whole.arguments().size()}));
    placement.functions[system.functions.back()->name] = system.functions.back().get();
  }
  for (const Line& line : lines) {
    if (line.name().empty()) {
      read_term_function(dialect, placement, dialect.phrase(line.span));
      continue;
    }
    const Phrase whole = dialect.phrase(line.body());
    if (whole.empty() || whole.has(0, "-->") || whole.has(0, "+"))
      Phrase(line.span).fail("a reduction is written `NAME  LEFT --> RIGHT`, with its name first");
    patterns::Reduction& rule = system.reductions.emplace_back();
    rule.name = line.name();
    ReductionReader(dialect, placement, contexts, rule).read(whole);
  }
}

}  // namespace lockstep::definitions
