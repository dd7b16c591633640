// The sections `denotation` and `effect`.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/definitions/reading/formulas.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/runs/value_text.hpp"

namespace lockstep::definitions {
namespace {

const gitree::Operation<gitree::Tree, gitree::Tree>& operation_named(std::string_view name) {
  static auto* const known = new std::map<std::string_view, gitree::Operation<gitree::Tree, gitree::Tree>>;
  return known->try_emplace(interned(name), interned(name)).first->second;
}

class DenotationReader {
 public:
  DenotationReader(const Dialect& dialect, formulas::System& system)
      : dialect_(dialect), system_(system), glossary_{dialect, system} {}

  std::vector<DenotedState> read() {
    const std::vector<Entry>& entries = dialect_.entries(Section::denotation);
    for (const Entry& entry : entries) declare(entry);
    for (const Line& line : dialect_.document.lines) {
      if (line.section == Section::effect && !line.removes) declare_operation(Entry(dialect_, line));
    }
    for (const Phrase& header : headers_)
      system_.initial_states.push_back(FormulaReader(glossary_).formula(header.from(2)));

    std::vector<Left> clauses;
    for (const Entry& entry : entries) {
      match(
          entry.node, [&](const tree::Clause& /*clause*/) { clauses.push_back(read_left(entry)); },
          [&](const tree::Case& own) { read_function(own); },
          [&](const tree::Showing& own) { read_showing(own); }, [](const auto& /*other*/) {});
    }
    for (const Left& clause : clauses) read_clause(clause, clauses);
    for (const Entry& entry : dialect_.entries(Section::effect)) read_reifier(*entry.as<tree::Reifier>());
    if (const tree::Program* program = dialect_.program(); program != nullptr && program->denotes)
      read_wrapper(Phrase(program->denotes->span()));

    std::vector<DenotedState> states = read_states();
    add_usual_clauses(states);
    return states;
  }

 private:
  /// The left side of a clause.
  struct Left {
    const Entry* entry;
    const Operator* op;
    Pattern form;
    Unknowns unknowns;

    const tree::Clause& text() const { return *entry->as<tree::Clause>(); }
    std::string name_of(const Pattern& part) const {
      return part.unknown() == Unknowns::none ? "" : unknowns.terms[part.unknown()].name;
    }
  };

  void require_new(const Phrase& name) const {
    if (glossary_.functions.contains(name[0].text) || glossary_.effects.contains(name[0].text) ||
        glossary_.constructors.contains(name[0].text)) {
      name.fail(fmt::format("`{}` is defined already, as something else", name[0].text));
    }
  }

  // A constructor reads back in the notation of the form that has its name.
  void declare_constructor(const tree::Call& written) {
    require_new(written.name);
    auto& made = *system_.constructors.emplace_back(std::make_unique<formulas::Constructor>(
        formulas::Constructor{written.name.text(), written.arguments.size()}));
    glossary_.constructors[made.name] = &made;
    std::string lower = made.name;
    std::ranges::transform(lower, lower.begin(),
                           [](unsigned char c) { return static_cast<char>(std::tolower(c)); });
    for (const Form& form : dialect_.forms) {
      if (form.op->arity() + (form.op->is_label() ? 1 : 0) != made.arity || form.sorted.is_apart ||
          !opaque_text(*form.op).empty())
        continue;
      const std::size_t numbers = form.op->payload() == Payload::boolean ? 2 : form.op->names().size();
      if (numbers == 0 && (form.op->name() == lower || form.op->notation()[0].text == lower))
        made.shown_as = form.op.get();
      for (std::size_t i = 0; i < numbers; ++i) {
        if (payload_text(*form.op, i) == lower || payload_text(*form.op, i) == made.name)
          std::tie(made.shown_as, made.number) = std::pair(form.op.get(), i);
      }
    }
  }

  void declare(const Entry& entry) {
    if (const auto* data = entry.as<tree::Data>()) {
      for (const tree::Call& each : data->constructors) declare_constructor(each);
    }
    const auto* own = entry.as<tree::Case>();
    if (own == nullptr || glossary_.functions.contains(own->head.name.text())) return;
    require_new(own->head.name);
    system_.functions.push_back(std::make_unique<formulas::Function>(
        formulas::Function{own->head.name.text(), own->head.arguments.size()}));
    glossary_.functions[system_.functions.back()->name] = system_.functions.back().get();
  }

  /// The state is that of the operation's first `effect with S = …`. A later one with the same name starts it
  /// anew.
  void declare_operation(const Entry& line) {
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
    const auto& [name, arguments, is_bare] = line.as<tree::Reifier>()->operation;
    if (glossary_.effects.contains(name.text())) return;
    require_new(name);
    system_.effects.push_back(std::make_unique<formulas::Effect>(
        formulas::Effect{&operation_named(name.text()), arguments.size(), state}));
    glossary_.effects[name.text()] = system_.effects.back().get();
  }

  void read_function(const tree::Case& written) {
    formulas::Function& function = *glossary_.functions.at(written.head.name.text());
    if (written.head.arguments.size() != function.arity)
      written.place.fail(fmt::format("another case of `{}` has {} arguments", function.name, function.arity));
    FormulaReader reader(glossary_);
    formulas::Case own;
    for (const Phrase& parameter : written.head.arguments) own.patterns.push_back(reader.pattern(parameter));
    reader.guards(written.guards, own);
    own.result = reader.formula(*written.result);
    function.cases.push_back(std::move(own));
  }

  void read_showing(const tree::Showing& written) {
    const auto arguments_of = [](const tree::Call& call) {
      if (call.arguments.size() != 2) call.name.fail("here `show` takes a type and a value");
      return call.arguments;
    };
    FormulaReader reader(glossary_);
    formulas::Showing& own = system_.showings.emplace_back();
    for (const Phrase& parameter : arguments_of(written.head))
      own.patterns.push_back(reader.pattern(parameter));
    reader.guards(written.guards, own);
    for (const auto& piece : written.pieces) {
      const auto* call = std::get_if<tree::Call>(&piece);
      own.pieces.push_back({call != nullptr ? "" : *Phrase::unquoted(std::get<Phrase>(piece)[0])});
      for (const Phrase& argument : call != nullptr ? arguments_of(*call) : std::vector<Phrase>())
        own.pieces.back().shown.push_back(argument.is("_") ? formulas::Formula() : reader.formula(argument));
    }
  }

  Left read_left(const Entry& entry) const {
    Schema schema(dialect_);
    const Pattern form = schema.term(entry.as<tree::Clause>()->form);
    const Operator* op =
        form.as<Pattern::Variable>() != nullptr ? dialect_.signature->with_role(Role::variable) : form.op();
    if (op == nullptr || dialect_.form_of(*op) == nullptr)
      form.fail("a clause is for one form of the language");
    require_distinct_operands(schema, form, "a clause is for one form, with a metavariable for each operand");
    if (std::ranges::any_of(schema.conditions, &Condition::is_on_lists))
      form.fail("in a clause, a type with a list is one metavariable");
    return {&entry, op, form, schema.unknowns};
  }

  static void add_operands(const Left& left, const Form& form, FormulaReader& reader) {
    const auto binders_in = [](const Pattern& owner, std::size_t operand, FormulaReader::Operand outer) {
      for (const std::size_t binder : owner.op()->scope(operand)) {
        outer.binders.push_back(owner.as<Pattern::Form>()->binders[binder].name.text());
        if (binder >= owner.op()->first_spread()) outer.spread = outer.binders.back();
      }
      outer.index = static_cast<std::uint32_t>(operand);
      return outer;
    };
    for (std::size_t i = 0; i < left.form.parts.size(); ++i) {
      const Pattern& part = left.form.parts[i];
      const FormulaReader::Operand own = binders_in(left.form, i, {left.name_of(part), {}});
      if (form.op->list(i) == nullptr) {
        reader.operands.push_back(own);
        continue;
      }
      const Pattern::Form& item = *part.as<Pattern::Form>();
      FormulaReader::List& list = reader.lists.emplace_back(
          FormulaReader::List{own.index, left.unknowns.cursors[item.cursor].name.back(), {}, {}});
      if (item.op->carries_number()) list.written.push_back(left.name_of(part));
      for (const Type& type : item.types)
        list.written.push_back(type.is_variable() ? left.unknowns.type_names[type.number()] : "_");
      for (std::size_t k = 0; k + 1 < part.parts.size(); ++k)
        list.operands.emplace_back(binders_in(part, k, own)).name = left.name_of(part.parts[k]);
    }
  }

  void read_clause(const Left& left, const std::vector<Left>& all) {
    const Operator& op = *left.op;
    const Form& form = *dialect_.form_of(op);
    const auto is_for_one_number = [&](const Left& other) {
      return other.op == &op && op.carries_number() && other.form.unknown() == Unknowns::none;
    };
    formulas::Clause clause;
    clause.op = &op;
    clause.binds_number = form.names || form.state || op.is_label() || op.payload() >= Payload::integer ||
                          std::ranges::any_of(all, is_for_one_number);
    clause.names = dialect_.signature->row(op)->names;

    const std::string payload = left.name_of(left.form);
    const auto* written = left.form.as<Pattern::Form>();
    FormulaReader reader(glossary_);
    if (op.role() == Role::variable) {
      reader.variable = payload;
    } else if (!clause.binds_number) {
      reader.number = payload;
    } else if (!payload.empty()) {
      clause.patterns.push_back(reader.bind(payload));
    } else {
      const Nat& number = written->number;
      clause.patterns.push_back({.kind = formulas::Pattern::Kind::constant,
                                 .constant = formulas::payload_of(op, clause.names, number)});
    }
    for (std::size_t i = 0; i < op.annotations(); ++i)
      clause.patterns.push_back(reader.pattern(written->types[i], left.unknowns.type_names));
    add_operands(left, form, reader);
    for (const FormulaReader::List& list : reader.lists)
      clause.patterns.push_back(reader.bind(std::string{'#', list.last}));
    reader.guards(left.text().guards, clause);
    clause.result = reader.formula(left.text().result);

    for (const Left& other : std::span(all.data(), &left)) {
      const bool is_for_all = !is_for_one_number(other) && op.annotations() == 0 && other.text().guards.empty();
      if (other.op == &op && is_for_all && other.entry->layer == left.entry->layer)
        left.entry->span.fail("this form has a clause already", other.entry->span, "it is here");
    }
    system_.clauses.push_back(std::move(clause));
  }

  void read_reifier(const tree::Reifier& written) {
    const auto& [name, arguments, is_bare] = written.operation;
    formulas::Effect& effect = *glossary_.effects.at(name.text());
    if (arguments.size() != effect.arity)
      name.fail(fmt::format("another reifier of `{}` has {} arguments", name.text(), effect.arity));
    const std::size_t parts = effect.state ? 2 : 1;
    if (written.parameters.size() != parts || written.results.size() < parts) {
      name.fail(effect.state
                    ? "a reifier with state is written `op(x)  κ, S  =>  TREE, STATE`"
                    : "a reifier is written `op(x)  κ  =>  TREE`; for state, begin with `effect with S = …`");
    }
    if (written.results.size() > parts) written.results[parts].expected(0, "`event NAME n` or `spawn TREE`");

    FormulaReader reader(glossary_);
    formulas::Reifier& reifier = effect.reifiers.emplace_back();
    for (const auto* patterns : {&arguments, &written.parameters}) {
      for (const Phrase& pattern : *patterns) reifier.patterns.push_back(reader.pattern(pattern));
    }
    reader.guards(written.guards, reifier);
    reifier.result = reader.formula(written.results[0]);
    if (effect.state) reifier.state = reader.formula(written.results[1]);
    for (const tree::Item& item : written.items) {
      match(
          item.does, [&](const tree::Spawn& own) { reifier.spawned.push_back(reader.formula(own.thread)); },
          [&](const tree::Emit& own) {
            reifier.events.emplace_back(&event_named(own.event.text()), reader.formula(own.number));
          },
          [&](const auto& /*other*/) { item.place.expected(0, "`event NAME n` or `spawn TREE`"); });
    }
    system_.spawns = system_.spawns || !reifier.spawned.empty();
  }

  void read_wrapper(const Phrase& phrase) {
    FormulaReader reader(glossary_);
    reader.bind("[[program]]");
    system_.wrapper = reader.formula(phrase);
  }

  // with store = [[H]], S = [[C]]
  std::vector<DenotedState> read_states() {
    std::vector<DenotedState> states;
    for (const Entry& entry : dialect_.entries(Section::store)) {
      for (const auto& pair : entry.as<tree::Denoted>()->states) {
        const Phrase& part = pair.first;
        DenotedState& state =
            states.emplace_back(DenotedState{dialect_.metavariable(pair.second[0].text)->index, {}});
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
      } else if (form.op->role() == Role::run_time || (dialect_.translates() && !form.sorted.is_target)) {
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
