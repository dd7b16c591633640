// The sections `denotation` and `effect`.
#include <fmt/format.h>

#include "lockstep/definitions/reading/formulas.hpp"
#include "lockstep/definitions/reading/schema.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep::definitions {
namespace {

/// The parameters of `name(…)`, or none for a bare name; and what follows.
std::pair<std::vector<Phrase>, Phrase> head_of(const Phrase& line) {
  if (line[0].kind != Token::Kind::word) line.expected(0, "`[[`, or a name");
  return line.starts_as_call() ? std::pair(line.arguments(), line.from(line.after(1)))
                               : std::pair(std::vector<Phrase>(), line.from(1));
}

Phrase after_equals(const Phrase& rest) {
  if (!rest.has(0, "=")) rest.expected(0, "`=`");
  return rest.from(1);
}

const gitree::Operation<gitree::Tree, gitree::Tree>& operation_named(std::string_view name) {
  static auto* const known = new std::map<std::string_view, gitree::Operation<gitree::Tree, gitree::Tree>>;
  return known->try_emplace(interned(name), interned(name)).first->second;
}

class DenotationReader {
 public:
  DenotationReader(const Dialect& dialect, formulas::System& system)
      : dialect_(dialect), system_(system), glossary_{dialect, system} {}

  std::vector<DenotedState> read() {
    const std::vector<Line> lines = dialect_.lines(Section::denotation);
    for (const Line& line : lines) declare(Phrase(line.span));
    for (const Line& line : dialect_.document.lines) {
      if (line.section == Section::effect && !line.removes) declare_operation(line);
    }
    for (const Phrase& header : headers_)
      system_.initial_states.push_back(FormulaReader(glossary_).formula(header.from(2)));

    std::vector<Left> clauses;
    for (const Line& line : lines) {
      const Phrase whole(line.span);
      if (whole.has(0, "[ [")) {
        clauses.push_back(read_left(line, whole));
      } else if (!whole.has(0, "data")) {
        read_function(whole);
      }
    }
    for (const Left& clause : clauses) read_clause(clause, clauses);
    for (const Line& line : dialect_.lines(Section::effect)) read_reifier(Phrase(line.span));
    if (const ProgramLine program(dialect_); program.denotes) read_wrapper(Phrase(program.denotes->span()));

    std::vector<DenotedState> states = read_states();
    add_usual_clauses(states);
    return states;
  }

 private:
  /// The left side of a clause.
  struct Left {
    Line line;
    Phrase right;
    const Operator* op;
    Term term;
    std::string payload;
    std::vector<std::string> type_names;
  };

  void require_new(const Phrase& name) const {
    if (glossary_.functions.contains(name[0].text) || glossary_.effects.contains(name[0].text) ||
        glossary_.constructors.contains(name[0].text)) {
      name.fail(fmt::format("`{}` is defined already, as something else", name[0].text));
    }
  }

  // A constructor reads back in the notation of the form that has its name.
  void declare_constructor(const Phrase& phrase) {
    const auto [fields, rest] = head_of(phrase);
    if (!rest.empty()) rest.expected(0, "`|`");
    require_new(phrase);
    auto& made = *system_.constructors.emplace_back(std::make_unique<formulas::Constructor>(
        formulas::Constructor{std::string(phrase[0].text), fields.size()}));
    glossary_.constructors[made.name] = &made;
    std::string lower = made.name;
    std::ranges::transform(lower, lower.begin(),
                           [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    for (const Form& form : dialect_.forms) {
      if (form.op->arity() != made.arity || !opaque_text(*form.op).empty()) continue;
      const std::size_t numbers = form.op->payload() == Payload::boolean ? 2 : form.op->names().size();
      if (numbers == 0 && (form.op->name() == lower || form.op->notation()[0].text == lower))
        made.shown_as = form.op.get();
      for (std::size_t i = 0; i < numbers; ++i) {
        if (payload_text(*form.op, i) == lower || payload_text(*form.op, i) == made.name)
          std::tie(made.shown_as, made.number) = std::pair(form.op.get(), i);
      }
    }
  }

  void declare(const Phrase& line) {
    for (const Phrase& each : line.has(0, "data") ? line.from(1).split("|") : std::vector<Phrase>())
      declare_constructor(each);
    if (line.has(0, "data") || line.has(0, "[ [") || line.has(0, "show") ||
        glossary_.functions.contains(line[0].text))
      return;
    require_new(line);
    system_.functions.push_back(std::make_unique<formulas::Function>(
        formulas::Function{std::string(line[0].text), head_of(line).first.size()}));
    glossary_.functions[system_.functions.back()->name] = system_.functions.back().get();
  }

  /// The state is that of the operation's first `effect with S = …`. A later one with the same name starts it
  /// anew.
  void declare_operation(const Line& line) {
    std::optional<std::size_t> state;
    if (line.header.source != nullptr) {
      const Phrase header(line.header);
      if (header[0].kind != Token::Kind::word || !header.has(1, "="))
        header.fail("an effect's state is given as in `effect with S = []`");
      const auto known =
          std::ranges::find_if(headers_, [&](const Phrase& other) { return other[0].text == header[0].text; });
      state = system_.initial_states.size() + static_cast<std::size_t>(known - headers_.begin());
      known == headers_.end() ? headers_.push_back(header) : static_cast<void>(*known = header);
    }
    const Phrase whole(line.span);
    if (glossary_.effects.contains(whole[0].text)) return;
    const std::size_t arity = head_of(whole).first.size();
    require_new(whole);
    system_.effects.push_back(
        std::make_unique<formulas::Effect>(formulas::Effect{&operation_named(whole[0].text), arity, state}));
    glossary_.effects[std::string(whole[0].text)] = system_.effects.back().get();
  }

  void read_function(const Phrase& whole) {
    const auto [parameters, rest] = head_of(whole);
    FormulaReader reader(glossary_);
    formulas::Showing own;
    for (const Phrase& parameter : parameters) own.patterns.push_back(reader.pattern(parameter));
    const Phrase right = reader.guards(after_equals(rest), own);
    if (!whole.has(0, "show")) {
      formulas::Function& function = *glossary_.functions.find(whole[0].text)->second;
      if (parameters.size() != function.arity)
        whole.fail(fmt::format("another case of `{}` has {} arguments", function.name, function.arity));
      own.result = reader.formula(right);
      return function.cases.push_back(static_cast<formulas::Case&>(own));
    }
    if (parameters.size() != 2) whole.fail("here `show` takes a type and a value");
    for (std::size_t at = 0; at < right.size(); at = right.after(at)) {
      const std::optional<std::string> quoted = Phrase::unquoted(right[at]);
      own.pieces.push_back({quoted.value_or("")});
      if (quoted) continue;
      const Phrase call = right.from(at++);
      if (!call.has(0, "show (") || call.arguments().size() != 2)
        call.expected(0, "a quoted text, or `show(TYPE, TREE)`");
      for (const Phrase& argument : call.arguments())
        own.pieces.back().shown.push_back(argument.is("_") ? formulas::Formula() : reader.formula(argument));
    }
    system_.showings.push_back(std::move(own));
  }

  Left read_left(const Line& line, const Phrase& whole) const {
    Schema schema(dialect_);
    const Term written = schema.term(dialect_.phrase(whole.between(2, whole.closing(1)).span()));
    const bool has_payload = written.is(schema::payload);
    Left left{line,
              after_equals(whole.from(whole.after(0))),
              nullptr,
              schema::without_payload(written),
              has_payload ? written.binders()[0].text() : "",
              schema.names};
    left.op = has_payload && left.term.is(schema::hole) ? dialect_.signature->with_role(Role::variable)
                                                        : &left.term.op();
    if (dialect_.form_of(*left.op) == nullptr) schema.fail(written, "a clause is for one form of the language");
    std::set<std::uint32_t> names;
    for (const Term& operand : left.term.operands()) {
      if (!operand.is(schema::metavariable))
        schema.fail(operand, "a clause is for one form, with a metavariable for each operand");
      if (!names.insert(operand.binders()[0].id()).second)
        schema.fail(operand, fmt::format("two operands are called `{0}`: tell them apart, as `{0}1` and `{0}2`",
                                         operand.binders()[0].text()));
    }
    return left;
  }

  void read_clause(const Left& left, const std::vector<Left>& all) {
    const Operator& op = *left.op;
    const Form& form = *dialect_.form_of(op);
    const auto is_for_one_number = [&](const Left& other) {
      return other.op == &op && op.carries_number() && other.payload.empty();
    };
    formulas::Clause clause;
    clause.op = &op;
    clause.binds_number = form.names || form.state || std::ranges::any_of(all, is_for_one_number);
    clause.names = dialect_.signature->row(op)->names;

    FormulaReader reader(glossary_);
    if (op.role() == Role::variable) {
      reader.variable = left.payload;
    } else if (!clause.binds_number) {
      reader.number = left.payload;
    } else if (!left.payload.empty()) {
      clause.patterns.push_back(reader.bind(left.payload));
    } else {
      const Nat& number = left.term.number();
      clause.patterns.push_back(
          {.kind = formulas::Pattern::Kind::constant,
           .constant = form.names ? gitree::Ret(clause.names[number.low_word()]) : gitree::Ret(number)});
    }
    for (std::size_t i = 0; i < op.annotations(); ++i)
      clause.patterns.push_back(reader.pattern(left.term.annotation(i), left.type_names));
    for (std::size_t i = 0; i < op.arity(); ++i) {
      FormulaReader::Operand& operand =
          reader.operands.emplace_back(FormulaReader::Operand{left.term[i].binders()[0].text(), {}});
      for (const std::size_t binder : op.scope(i))
        operand.binders.push_back(
            std::ranges::count(form.contexts, i) > 0 ? "[]" : left.term.binders()[binder].text());
    }
    clause.result = reader.formula(reader.guards(left.right, clause));

    for (const Left& other : std::span(all.data(), &left)) {
      const bool is_for_all =
          !is_for_one_number(other) && op.annotations() == 0 && other.right.find("when") == Phrase::npos;
      if (other.op == &op && is_for_all && other.line.layer == left.line.layer)
        left.line.span.fail("this form has a clause already", other.line.span, "it is here");
    }
    system_.clauses.push_back(std::move(clause));
  }

  // name(arguments)   κ, S   =>   tree, state, event NAME n, spawn α   when …
  void read_reifier(const Phrase& whole) {
    formulas::Effect& effect = *glossary_.effects.find(whole[0].text)->second;
    auto [parameters, rest] = head_of(whole);
    const std::size_t arrow = reifier_arrow(rest);
    if (parameters.size() != effect.arity)
      whole.fail(fmt::format("another reifier of `{}` has {} arguments", whole[0].text, effect.arity));
    std::ranges::copy(rest.between(rest.has(0, ",") ? 1 : 0, arrow).split(","), std::back_inserter(parameters));
    const std::size_t parts = effect.state ? 2 : 1;
    const char* const form =
        effect.state ? "a reifier with state is written `op(x)  κ, S  =>  TREE, STATE`"
                     : "a reifier is written `op(x)  κ  =>  TREE`; for state, begin with `effect with S = …`";
    if (arrow == Phrase::npos || parameters.size() != effect.arity + parts) whole.fail(form);

    FormulaReader reader(glossary_);
    formulas::Reifier& reifier = effect.reifiers.emplace_back();
    for (const Phrase& parameter : parameters) reifier.patterns.push_back(reader.pattern(parameter));
    const std::vector<Phrase> results = reader.guards(rest.from(arrow + 1), reifier).split(",");
    if (results.size() < parts) rest.fail_at(arrow, form);
    reifier.result = reader.formula(results[0]);
    if (effect.state) reifier.state = reader.formula(results[1]);
    for (const Phrase& extra : std::span(results).subspan(parts)) {
      if (extra.has(0, "spawn")) {
        system_.spawns = true;
        reifier.spawned.push_back(reader.formula(extra.from(1)));
      } else if (extra.has(0, "event") && extra[1].kind == Token::Kind::word) {
        reifier.events.emplace_back(&event_named(extra[1].text), reader.formula(extra.from(2)));
      } else {
        extra.expected(0, "`event NAME n` or `spawn TREE`");
      }
    }
  }

  void read_wrapper(const Phrase& phrase) {
    FormulaReader reader(glossary_);
    reader.bind("[[program]]");
    system_.wrapper = reader.formula(phrase);
  }

  // with store = [[H]], S = [[C]]
  std::vector<DenotedState> read_states() {
    std::vector<DenotedState> states;
    for (const Line& line : dialect_.lines(Section::store)) {
      for (const Phrase& part : Phrase(line.span).split(",")) {
        if (!part.has(1, "= [ [") || !dialect_.is(part[4], Metavariable::Kind::state) || part.size() != 7)
          part.fail("expected `store = [[H]]`, for a table `H` of `state`");
        DenotedState& state = states.emplace_back(DenotedState{dialect_.metavariable(part[4].text)->index, {}});
        const auto header =
            std::ranges::find_if(headers_, [&](const Phrase& other) { return other[0].text == part[0].text; });
        if (header != headers_.end())
          state.effect = system_.initial_states.size() - static_cast<std::size_t>(headers_.end() - header);
        if (dialect_.state[state.table].initial ? !state.effect : !part.has(0, "store"))
          part.fail("a table denotes `store`, and a register the state of an `effect`");
        system_.uses_store = system_.uses_store || !state.effect;
      }
    }
    return states;
  }

  /// A variable denotes ρ(x), and a location in the store itself.
  void add_usual_clauses(const std::vector<DenotedState>& states) {
    for (const Form& form : dialect_.forms) {
      if (std::ranges::count(system_.clauses, form.op.get(), &formulas::Clause::op) > 0) continue;
      formulas::Clause clause;
      clause.op = form.op.get();
      if (form.op->role() == Role::variable) {
        clause.result.kind = formulas::Formula::Kind::variable;
      } else if (form.state && form.op->arity() == 0 &&
                 std::ranges::count(states, *form.state, &DenotedState::table) > 0) {
        clause.binds_number = true;
        clause.patterns.resize(1 + form.op->annotations());
        clause.patterns[0].kind = formulas::Pattern::Kind::variable;
        clause.result.kind = formulas::Formula::Kind::local;
      } else if (form.op->role() == Role::run_time) {
        continue;
      } else {
        form.text.phrase.fail(
            fmt::format("`{0}` has no clause: add `[[{0}]] = …` under `denotation`", form.text.phrase.text()));
      }
      system_.clauses.push_back(std::move(clause));
    }
  }

  const Dialect& dialect_;
  formulas::System& system_;
  Glossary glossary_;
  std::vector<Phrase> headers_;  // `S = …`
};

}  // namespace

std::vector<DenotedState> read_denotation(const Dialect& dialect, formulas::System& system) {
  if (dialect.embedded) read_denotation(*dialect.embedded, system);
  return DenotationReader(dialect, system).read();
}

}  // namespace lockstep::definitions
