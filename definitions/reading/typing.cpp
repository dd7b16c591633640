// The sections `judgment`, `helpers`, `typing` and `program`. A form's name and its binding are read off its
// rules.
#include <fmt/format.h>

#include "lockstep/definitions/reading/schema.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

using TypingKind = Metavariable::Kind;
using Step = TypingRule::Step;

// judgment  a |- e : t ; b
void read_judgment(Dialect& dialect) {
  for (const Line& line : dialect.lines(Section::judgment)) {
    const Phrase phrase = Phrase::glued(line.span);
    const auto sort_at = [&](std::size_t index) {
      if (!dialect.is(phrase[index], TypingKind::type))
        phrase.expected(index, "a metavariable for a type, as in `judgment a |- e : t ; b`");
      return static_cast<Sort>(dialect.metavariable(phrase[index].text)->index);
    };
    std::size_t at = 0;
    for (; phrase.find("|-", at) != Phrase::npos; at += 2) dialect.judgment.left.push_back(sort_at(at));
    if (!phrase.has(at + 1, ":")) phrase.expected(at + 1, "`e : a`");
    sort_at(at + 2);

    using Piece = TypeNotation::Piece;
    std::vector<Piece> pieces{{Piece::Kind::argument, "_", false}};
    const auto add = [&](std::string_view word, Sort sort) {
      pieces.insert(pieces.end(), {{Piece::Kind::literal, std::string(word), true},
                                   {Piece::Kind::argument, "_", true, sort}});
    };
    for (at += 3; at < phrase.size(); at += 2) {
      add(phrase[at].text, dialect.judgment.right.emplace_back(phrase[at].text, sort_at(at + 1)).second);
      dialect.symbols.push_back(interned(phrase[at].text));
    }
    for (const Sort sort : dialect.judgment.left) add("under", sort);
    if (pieces.size() == 1) continue;
    const auto notation = std::make_shared<TypeNotation>(pieces);
    const auto former = std::make_shared<TypeFormer>(
        TypeFormer{"judgment", TypeFormer::Form::binding, "judgment", notation.get(), type_variable_sort - 1});
    dialect.signature->owned.insert(dialect.signature->owned.end(), {notation, former});
    dialect.signature->judgment = former.get();
  }
}

/// The lines of `helpers`, and those of `typing` that conclude a relation.
std::vector<Line> helper_lines(const Dialect& dialect, bool wanted) {
  std::vector<Line> lines = dialect.lines(Section::typing);
  std::erase_if(lines, [&](const Line& line) {
    const Phrase conclusion = RuleParts(dialect.phrase(line.body())).conclusion;
    const bool is_relation =
        conclusion.find(":") == Phrase::npos && (line.name().empty() || conclusion.find("<:") != Phrase::npos);
    return is_relation != wanted;
  });
  if (wanted) std::ranges::copy(dialect.lines(Section::helpers), std::back_inserter(lines));
  return lines;
}

TypeHelper& declare_helper(Dialect& dialect, const Line& line) {
  const Phrase head = RuleParts(Phrase::glued(line.body())).conclusion;
  TypeHelper wanted{std::string(head[0].text), false, 2};
  if (head.starts_as_call() && !dialect.type_keywords.contains(wanted.name)) {
    wanted.is_function = head.has(head.after(1), "=");
    wanted.arity = head.arguments().size() + (wanted.is_function ? 1 : 0);
    if (head.arguments().empty()) head.expected(2, "a type");
  } else {
    std::size_t at = 0;
    while (at < head.size() && (head.after(at) > at + 1 || dialect.type_keywords.contains(head[at].text) ||
                                dialect.metavariable(head[at].text)))
      at = head.after(at);
    if (head.find("<:") != Phrase::npos) at = head.find("<:");
    if (at == 0 || at >= head.size() || head.has(at, "="))
      head.fail(
          "expected a case of a function, as in `io(nat) = nat`, or a named rule of a relation, as in `refl  a "
          "<: a`");
    wanted.name = head[at].text;
    dialect.symbols.push_back(interned(wanted.name));
  }
  TypeHelper*& known = dialect.helpers[wanted.name];
  if (known == nullptr) {
    const auto made = std::make_shared<TypeHelper>(wanted);
    dialect.signature->owned.push_back(made);
    dialect.signature->helpers.push_back(known = made.get());
  }
  if (known->arity != wanted.arity || known->is_function != wanted.is_function)
    head.fail(fmt::format("this case of `{}` has another shape than its first", wanted.name));
  return *known;
}

void read_helper_case(const Dialect& dialect, const Line& line, TypeHelper& helper) {
  const RuleParts parts(dialect.phrase(line.body()));
  const Phrase& head = parts.conclusion;
  Schema schema(dialect);
  TypeHelper::Case own;
  const bool is_call = head.starts_as_call() && head.has(0, helper.name);
  const std::size_t sign =
      is_call ? head.after(1) : head.size() - Schema(dialect).leading_type(head).second.size();
  if (!is_call && !head.has(sign, helper.name)) head.expected(sign, fmt::format("`{}`", helper.name));
  for (const Phrase& argument :
       is_call ? head.arguments() : std::vector{head.until(sign), head.from(sign + 1)}) {
    const auto is_term = [&](const Token& token) {
      return dialect.is(token, TypingKind::term) || dialect.is(token, TypingKind::subset);
    };
    if (std::ranges::any_of(argument.tokens(), is_term))
      argument.fail("`helpers` is for types: a function on terms goes under `reduction`");
    own.head.push_back(schema.type(argument));
  }
  if (is_call && !helper.is_function && sign < head.size()) head.expected(sign, "`=` or `when`");
  own.body = schema.take_conditions(head.text());
  for (const Phrase& premise : parts.premises) {
    schema.condition(premise);
    std::ranges::copy(schema.take_conditions(premise.text()),
                      std::back_inserter(helper.is_function ? own.guards : own.body));
  }
  if (helper.is_function) {
    own.head.push_back(schema.type(head.from(sign + 1)));
    std::ranges::copy(schema.take_conditions(head.text()), std::back_inserter(own.body));
  }
  own.sorts = schema.sorts;
  own.probe = Probe("helper " + (line.name().empty() ? head.until(sign).text() : line.name()));
  helper.cases.push_back(std::move(own));
}

/// `assumptions, indices |- subject : type ; indices`
struct Judged {
  std::vector<Phrase> assumptions;
  std::vector<Phrase> indices;
  Phrase subject;
  Phrase type;

  Judged(const Dialect& dialect, const Phrase& whole) : subject(whole), type(whole) {
    const std::size_t turnstile = whole.find("|-");
    for (const Phrase& item :
         turnstile == Phrase::npos ? std::vector<Phrase>() : whole.until(turnstile).split(",")) {
      const bool assumes = item.has(1, ":") || item.has(1, "<:") ||
                           (item.size() == 1 && dialect.is(item[0], TypingKind::type_variable));
      if (!item.is("Γ") && !item.is("Δ")) (assumes ? assumptions : indices).push_back(item);
    }
    const Phrase rest = whole.from(turnstile + 1);
    const std::size_t colon = rest.find_last(":");
    if (colon == Phrase::npos)
      rest.fail("expected a judgment, such as `e1 + e2 : nat`; a rule starts with its name");
    subject = rest.until(colon);
    type = rest.from(colon + 1);
  }
};

class RuleReader {
 public:
  RuleReader(Dialect& dialect, const Signature& drafts, std::string name)
      : dialect_(dialect), schema_(dialect, TypingRule::first_free, &drafts) {
    rule_.name = std::move(name);
  }

  void read(const Line& line) {
    const RuleParts parts(dialect_.phrase(line.body()));
    if (Phrase(line.body()).has(0, ":")) Phrase(line.span).fail("a typing rule starts with its name");
    const std::size_t short_arrow = parts.conclusion.find("=>");
    if (short_arrow != Phrase::npos && std::ranges::count(dialect_.symbols, "=>") == 0)
      parts.conclusion.expected(short_arrow, "`==>` between the premises and the conclusion");
    const Judged conclusion(dialect_, parts.conclusion);
    if (!conclusion.assumptions.empty())
      conclusion.assumptions[0].fail("only a premise brings a variable into scope");
    const Term subject = schema_.term(conclusion.subject);
    if (subject.is(schema::metavariable)) {
      dialect_.signature->subsumption =
          about_itself(parts.premises, [&] { return judgment(conclusion); }, conclusion.subject);
      return;
    }
    read_subject(subject);
    for (const Phrase& premise : parts.premises) read_premise(premise);
    rule_.conclusion = judgment(conclusion);
    add_conditions(parts.conclusion);
    if (form_->parts.role == Role::variable && !rule_.in_scope)
      parts.conclusion.fail(
          fmt::format("the rule of a variable needs the premise `{} : a in scope`", payload_));
    record(parts.conclusion);
  }

  /// A rule whose one judgment among the premises is of the term itself.
  TypingRule about_itself(const std::vector<Phrase>& premises, const std::function<Type()>& conclusion,
                          const Phrase& place) {
    for (const Phrase& premise : premises) {
      if (premise.find(":") == Phrase::npos) {
        schema_.condition(premise);
      } else {
        rule_.premises.push_back({{}, judgment(Judged(dialect_, premise))});
        rule_.premises.back().text = premise.text();
      }
      add_conditions(premise);
    }
    if (rule_.premises.size() != 1) place.fail("a rule for any term needs one premise about that term");
    rule_.conclusion = conclusion();
    add_conditions(place);
    return finished();
  }

  Schema& schema() { return schema_; }

 private:
  struct Operand {
    std::string name;
    std::vector<std::size_t> scope{};
    std::vector<std::size_t> type_scope{};
  };

  void read_subject(Term subject) {
    if (subject.is(schema::payload)) {
      payload_ = subject.binders()[0].text();
      subject = Term(subject[0]);
    }
    const auto is_it = [&](const Form& form) {
      return subject.is(schema::hole) ? form.parts.role == Role::variable : subject.is(*form.op);
    };
    const auto form = std::ranges::find_if(dialect_.forms, is_it);
    if (form == dialect_.forms.end())
      schema_.fail(subject, "a typing rule concludes with one form of the language");
    form_ = &*form;
    subject_ = subject;
    for (const Term& operand : subject.operands()) {
      if (!operand.is(schema::metavariable))
        schema_.fail(operand, "in the conclusion of a typing rule, each operand is a metavariable for a term");
      const std::string& name = operand.binders()[0].text();
      if (std::ranges::count(operands_, name, &Operand::name) > 0)
        schema_.fail(operand,
                     fmt::format("two operands are called `{0}`: tell them apart, as `{0}1` and `{0}2`", name));
      operands_.push_back({name});
      TypingRule::Premise& premise = rule_.premises.emplace_back();
      if (schema_.sort_of(operand)->kind == TypingKind::subset)
        premise.restriction = {schema_.sort_of(operand)->index};
    }
    for (std::size_t i = 0; i < subject.op().annotations(); ++i)
      rule_.annotations.push_back(subject.annotation(i));
    if (form_->names) {
      const auto is_named = [&](const TypeFormer* former) { return former->sort == form_->names; };
      const auto first = std::ranges::find_if(dialect_.other_formers, is_named);
      rule_.payload = payload_.empty() ? Type(*first[static_cast<std::ptrdiff_t>(subject.number().low_word())])
                                       : schema_.variable(payload_, *form_->names);
    } else if (subject.op().carries_number() && payload_.empty()) {
      schema_.fail(subject, "a typing rule is for every number: write `n`");
    }
  }

  /// With the indices that it writes, or else with those that all such judgments of this rule share.
  Type judgment(const Judged& judged) {
    auto [type, rest] = schema_.leading_type(judged.type);
    schema_.require_sort(judged.type, type, 0);
    const Judgment& shape = dialect_.judgment;
    std::vector<Type> parts{type};
    const bool is_implicit = rest.empty() && judged.indices.empty();
    const auto index = [&](const Phrase& place, const Type& read, Sort sort) {
      parts.push_back(is_implicit ? schema_.variable(fmt::format("#{}", parts.size()), sort) : read);
      schema_.require_sort(place, parts.back(), sort);
    };
    for (const auto& [separator, sort] : shape.right) {
      if (!is_implicit && !rest.has(0, separator))
        rest.expected(0, fmt::format("`{}` and the next index of the judgment", separator));
      const Phrase place = rest.from(1);
      if (!is_implicit) std::tie(type, rest) = schema_.leading_type(place);
      index(place, type, sort);
    }
    if (!rest.empty()) rest.expected(0, "`and`, `==>` or the end of the rule");
    if (!is_implicit && judged.indices.size() != shape.left.size()) {
      (judged.indices.empty() ? judged.subject : judged.indices[0])
          .fail(shape.left.empty()
                    ? "an assumption is written `x : a`; leave the rest of the context out, or write `Γ`"
                    : fmt::format("the judgment has {} before its `|-`",
                                  shape.left.size() == 1 ? "one index" : "more indices"));
    }
    for (std::size_t i = 0; i < shape.left.size(); ++i)
      index(is_implicit ? rest : judged.indices[i], is_implicit ? Type() : schema_.type(judged.indices[i]),
            shape.left[i]);
    return parts.size() == 1 ? parts[0] : Type(*dialect_.signature->judgment, parts);
  }

  void add_conditions(const Phrase& source) {
    for (Condition& condition : schema_.take_conditions(source.text())) {
      rule_.steps.push_back({Step::Kind::condition, rule_.conditions.size()});
      rule_.conditions.push_back(std::move(condition));
    }
  }

  std::size_t operand_named(const Phrase& phrase) const {
    const auto found = std::ranges::find(operands_, phrase[0].text, &Operand::name);
    if (found != operands_.end()) return static_cast<std::size_t>(found - operands_.begin());
    std::vector<std::string> known;
    known.reserve(operands_.size());
    for (const Operand& operand : operands_) known.push_back(operand.name);
    const std::optional<Metavariable> sort = dialect_.metavariable(phrase[0].text);
    if (sort && sort->kind == TypingKind::variable)
      phrase.fail(fmt::format("to look a variable up, write `{} : a in scope`", phrase[0].text));
    if (sort && sort->kind > TypingKind::context) phrase.fail(dialect_.misplaced(phrase[0].text, "a term"));
    phrase.fail(fmt::format("`{}` is no operand of the conclusion{}", phrase[0].text,
                            suggestion(phrase[0].text, known)));
  }

  void read_premise(const Phrase& premise) {
    const bool looks_up =
        premise.has(1, ":") &&
        (premise.ends_with("in scope") || premise.ends_with("is innermost") || premise.ends_with("in Γ"));
    if (looks_up) {
      if (form_->parts.role != Role::variable) premise.fail("only the rule of a variable looks into the scope");
      (premise.ends_with("innermost") ? rule_.innermost : rule_.in_scope) =
          schema_.type(premise.between(2, premise.size() - 2));
    } else if (premise.has(1, "is")) {
      // e is v        e is not v        e is a value
      const Token last = premise[premise.size() - 1];
      if (last.text != "value" && !dialect_.is(last, TypingKind::subset))
        premise.expected(premise.size() - 1, "`a value`, or the metavariable of a grammar");
      rule_.premises[operand_named(premise)].restriction = {
          last.text == "value" ? 0 : dialect_.metavariable(last.text)->index, !premise.has(2, "not")};
    } else if (premise.from(premise.find("|-") + 1).find(":") == Phrase::npos) {
      schema_.condition(premise);
    } else if (const Judged judged(dialect_, premise); dialect_.is(judged.subject[0], TypingKind::state)) {
      const std::size_t table = dialect_.metavariable(judged.subject[0].text)->index;
      if (form_->state != table || !judged.subject.from(1).is("( " + payload_ + " )"))
        premise.fail("only the rule of a location speaks of its content, as in `H(l) : a`");
      rule_.cell = judgment(judged);
      rule_.steps.push_back({Step::Kind::cell, table});
    } else {
      read_operand(premise, judged);
    }
    add_conditions(premise);
  }

  void read_operand(const Phrase& text, const Judged& judged) {
    const std::size_t index = operand_named(judged.subject);
    TypingRule::Premise& premise = rule_.premises[index];
    if (premise.type) text.fail(fmt::format("`{}` has a premise already", operands_[index].name));
    const auto context = std::ranges::find(form_->contexts, index);
    const bool is_context = context != form_->contexts.end();
    if (judged.subject.size() != (is_context ? 4 : 1) || (is_context && judged.assumptions.size() != 1)) {
      judged.subject.fail(is_context
                              ? "a context is typed with a variable in its hole, as in `x : a |- K[x] : b`"
                              : "expected one metavariable before the `:`; premises are joined by `and`");
    }
    for (const Phrase& assumption : judged.assumptions) {
      const std::size_t binder =
          is_context ? subject_.binders().size() - static_cast<std::size_t>(form_->contexts.end() - context)
                     : binder_named(assumption, index);
      assumption.has(1, ":") ? assume_variable(assumption, index, binder)
                             : assume_type(assumption, index, binder);
    }
    premise.type = judgment(judged);
    premise.text = text.text();
    add_conditions(text);
    rule_.steps.push_back({Step::Kind::premise, index});
  }

  std::size_t binder_named(const Phrase& assumption, std::size_t operand) const {
    const auto binder = static_cast<std::size_t>(
        std::ranges::find(subject_.binders(), Name(assumption[0].text)) - subject_.binders().begin());
    if (binder == subject_.binders().size())
      assumption.fail(fmt::format("the conclusion does not bind `{}`", assumption[0].text));
    using Piece = Operator::Piece;
    const auto place = [&](Piece::Kind kind, std::size_t index) {
      return std::ranges::find_if(form_->parts.notation, [&](const Piece& piece) {
        return piece.kind == kind && piece.index == index;
      });
    };
    if (place(Piece::Kind::binder, binder) > place(Piece::Kind::operand, operand))
      assumption.fail("a binder comes before the operand that it scopes over");
    if (assumption.has(1, ":") == (std::ranges::count(form_->type_binders, binder) > 0)) {
      assumption.fail("a variable is assumed as in `x : a`, and a type variable as in `X` or `X <: a`");
    }
    return binder;
  }

  // x : a        x : gen(a)
  void assume_variable(const Phrase& assumption, std::size_t operand, std::size_t binder) {
    TypingRule::Premise& premise = rule_.premises[operand];
    const bool generalises = assumption.has(2, "gen (") && !dialect_.helpers.contains("gen");
    premise.assumptions.push_back(schema_.type(assumption.from(generalises ? 3 : 2)));
    schema_.require_sort(assumption.from(2), premise.assumptions.back(), 0);
    if (generalises || !premise.generalised.empty()) {
      premise.generalised.resize(premise.assumptions.size());
      premise.generalised.back() = generalises;
    }
    operands_[operand].scope.push_back(binder);
  }

  // X        X <: a
  void assume_type(const Phrase& assumption, std::size_t operand, std::size_t binder) {
    const Type variable = schema_.type(assumption.until(1));
    schema_.require_sort(assumption, variable, type_variable_sort);
    rule_.premises[operand].type_assumptions.push_back(
        {variable.number(), assumption.size() > 1 ? schema_.type(assumption.from(2)) : Type()});
    operands_[operand].type_scope.push_back(binder);
  }

  TypingRule finished() {
    rule_.variables = schema_.sorts.size();
    rule_.sorts = schema_.sorts;
    return rule_;
  }

  void record(const Phrase& conclusion) {
    std::vector<std::vector<std::size_t>> scopes;
    std::vector<std::vector<std::size_t>> type_scopes;
    for (const Operand& operand : operands_) {
      scopes.push_back(operand.scope);
      type_scopes.push_back(operand.type_scope);
    }
    for (std::size_t binder = 0; binder < form_->op->binders(); ++binder) {
      const auto has_it = [&](const auto& scope) { return std::ranges::count(scope, binder) > 0; };
      if (std::ranges::any_of(scopes, has_it) || std::ranges::any_of(type_scopes, has_it)) continue;
      const std::string& name = subject_.binders()[binder].text();
      conclusion.fail(fmt::format(
          "`{0}` is bound in no operand: binding is read off the premises, as in `{0} : a |- e : b`",
          name == "_" ? "x" : name));
    }
    if (form_->rules.empty()) {
      form_->parts.full_name = rule_.name;
      form_->parts.scopes = scopes;
      form_->parts.type_scopes = type_scopes;
      form_->first_rule = conclusion.span();
    } else if (form_->parts.scopes != scopes || form_->parts.type_scopes != type_scopes) {
      conclusion.span().fail("this rule binds other variables than an earlier one for the same form",
                             form_->first_rule, "that one is here");
    }
    form_->rules.push_back(finished());
  }

  Dialect& dialect_;
  Schema schema_;
  TypingRule rule_;
  Form* form_ = nullptr;
  Term subject_;
  std::string payload_;
  std::vector<Operand> operands_;
};

/// A run-time form needs no rule. It is then named after its first word.
void name_untyped_form(Form& form) {
  const auto& pieces = form.parts.notation;
  if (form.parts.role != Role::run_time) {
    form.text.phrase.fail(fmt::format(
        "`{}` has no typing rule: give it one under `typing`, or mark it `run-time`", form.text.phrase.text()));
  }
  if (std::ranges::count(pieces, Operator::Piece::Kind::binder, &Operator::Piece::kind) > 0) {
    form.text.phrase.fail("this form needs a typing rule, because its binding is read off that");
  }
  const bool is_word =
      pieces[0].kind == Operator::Piece::Kind::literal && is_name_start(first_character(pieces[0].text).code);
  form.parts.full_name = is_word ? pieces[0].text : "location";
  form.parts.scopes.resize(form.op->arity());
  for (std::size_t i = 0; i < form.contexts.size(); ++i) form.parts.scopes[form.contexts[i]] = {i};
}

}  // namespace

RuleParts::RuleParts(const Phrase& whole) : conclusion(whole) {
  if (const std::size_t arrow = whole.find("==>"); arrow != Phrase::npos) {
    premises = whole.until(arrow).split("and");
    conclusion = whole.from(arrow + 1);
  } else if (const std::size_t when = whole.find("when");
             when != Phrase::npos && whole.find(":", when) == Phrase::npos) {
    premises = whole.from(when + 1).split("and");
    conclusion = whole.until(when);
  }
  if (conclusion.empty())
    conclusion.fail("the rule has no conclusion: a line is `NAME  PREMISE and PREMISE  ==>  CONCLUSION`");
  for (const Phrase& premise : premises) {
    if (premise.empty()) premise.fail("a premise is missing here");
  }
}

void read_typing(Dialect& dialect) {
  read_judgment(dialect);
  const std::vector<Line> cases = helper_lines(dialect, true);
  std::vector<TypeHelper*> owners;
  owners.reserve(cases.size());
  for (const Line& line : cases) owners.push_back(&declare_helper(dialect, line));
  for (std::size_t i = 0; i < cases.size(); ++i) read_helper_case(dialect, cases[i], *owners[i]);

  // The conclusions are read with drafts of the operators, which have no names and bind nothing yet.
  Signature drafts = *dialect.signature;
  for (Form& form : dialect.forms) {
    Operator::Parts parts = form.parts;
    parts.full_name = fmt::format("draft/{}", drafts.rows().size());
    form.op = std::make_shared<Operator>(parts);
    drafts.add_row({form.op.get(), {}, {}, {}});
  }
  for (const Line& line : helper_lines(dialect, false)) {
    if (line.name().empty()) Phrase(line.span).fail("a typing rule starts with its name");
    RuleReader(dialect, drafts, line.name()).read(line);
  }
  if (const ProgramLine program(dialect); program.type) {
    RuleReader reader(dialect, drafts, "program");
    dialect.signature->program = reader.about_itself(
        program.premises->split("and"), [&] { return reader.schema().type(*program.type); }, *program.type);
  }
  for (Form& form : dialect.forms) {
    if (form.rules.empty()) name_untyped_form(form);
    form.op = nullptr;
  }
}

}  // namespace lockstep::definitions
