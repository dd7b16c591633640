#include "lockstep/definitions/reading/rewriting.hpp"

#include <fmt/format.h>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

using patterns::Arithmetic;
using patterns::Template;

const std::string& name_in(const Term& node) { return node.binders()[0].text(); }

/// From loosest to tightest.
struct ArithmeticSign {
  std::string_view text;
  int level;
  Arithmetic::Kind kind;
  bool swapped = false;
};
constexpr auto arithmetic_signs = std::to_array<ArithmeticSign>({{"<", 0, Arithmetic::Kind::less},
                                                                 {">", 0, Arithmetic::Kind::less, true},
                                                                 {"<=", 0, Arithmetic::Kind::at_most},
                                                                 {">=", 0, Arithmetic::Kind::at_most, true},
                                                                 {"=", 0, Arithmetic::Kind::equal},
                                                                 {"==", 0, Arithmetic::Kind::equal},
                                                                 {"!=", 0, Arithmetic::Kind::unequal},
                                                                 {"+", 1, Arithmetic::Kind::sum},
                                                                 {"-", 1, Arithmetic::Kind::difference},
                                                                 {"*", 2, Arithmetic::Kind::product},
                                                                 {"/", 2, Arithmetic::Kind::quotient},
                                                                 {"%", 2, Arithmetic::Kind::remainder}});

}  // namespace

Rewriting::Rewriting(const Dialect& dialect, const Placement& placement, patterns::Clause& clause)
    : dialect_(dialect), placement_(placement), clause_(clause), schema_(dialect) {
  for (const auto& function : placement.functions) schema_.functions.insert(function.first);
}

void Rewriting::finish() { clause_.type_sorts = schema_.sorts; }

void Rewriting::bind_types(const Type& pattern) {
  if (pattern.is_variable()) bound_types_.insert(pattern.number());
  for (const Type& part : pattern.arguments()) bind_types(part);
}

patterns::Pattern Rewriting::pattern(const Term& term, std::size_t hole) {
  const std::optional<Metavariable> sort = schema_.sort_of(term);
  if (term.is(schema::metavariable) && sort->kind <= Metavariable::Kind::subset) {
    const auto [known, is_new] = bindings_.try_emplace(name_in(term), Binding{clause_.slots});
    if (known->second.parent != nullptr)
      schema_.fail(term,
                   fmt::format("`{}` is under a binder elsewhere, so it cannot be compared", name_in(term)));
    return {.slot = is_new ? new_slot() : known->second.slot,
            .repeated = !is_new,
            .subset = sort->kind == Metavariable::Kind::subset ? placement_.subset(sort->index) : Shape::any};
  }
  if (term.is(schema::payload) && !term[0].is(schema::hole)) {
    patterns::Pattern node = node_pattern(term[0], hole);
    const auto [known, is_new] = bindings_.try_emplace(name_in(term), Binding{clause_.slots});
    node.number.reset();
    node.number_slot = is_new ? new_slot() : known->second.slot;
    node.number_repeated = !is_new;
    return node;
  }
  if (term.is(schema::payload))
    schema_.fail(
        term, fmt::format(
                  "`{}` is a variable, and the machine meets none that is free: a term is `e`, and a value `v`",
                  name_in(term)));
  if (term.is(schema::plugged))
    schema_.fail(term, "a left side has one context: `K[…]`, or one frame around that, as in `reset F[…]`");
  if (schema::owns(term) || term.is_variable())
    schema_.fail(
        term, "a pattern has only the forms of the language and metavariables for terms: put this in a `when`");
  return node_pattern(term, hole);
}

patterns::Pattern Rewriting::node_pattern(const Term& term, std::size_t hole) {
  const Operator& op = term.op();
  patterns::Pattern node{.op = &op,
                         .number = op.carries_number() ? std::optional(term.number()) : std::nullopt};
  if (op.binders() > 0) node.slot = new_slot();
  for (std::size_t i = 0; i < op.annotations(); ++i)
    bind_types(node.annotations.emplace_back(term.annotation(i)));
  if (!schema_.conditions.empty())
    schema_.fail(term, "a type in a pattern cannot be computed: name it, and say what it is after `when`");

  const auto written = static_cast<std::size_t>(
      std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind));
  for (std::size_t i = 0; i < written; ++i) {
    const Name name = term.binders()[i];
    if (name.is_blank()) {
      node.unnamed.push_back(i);
    } else if (op.binds_type(i)) {
      const Type variable = schema_.variable(name.text(), type_variable_sort);
      bind_types(variable);
      node.type_binders.emplace_back(i, variable.number());
    }
    binders_.try_emplace(name.text(), node.slot, i);
  }
  for (std::size_t i = 0; i < op.arity(); ++i) {
    const bool is_body = op.bound_in(i) > 0 || !op.type_scope(i).empty();
    if (is_body && i != hole) bind_body(term, i, node.slot);
    node.operands.push_back(is_body || i == hole ? patterns::Pattern() : pattern(term[i]));
    if (is_body && op.bound_in(i) == 0 && schema_.sort_of(term[i])->kind == Metavariable::Kind::subset) {
      node.operands.back().subset = placement_.subset(schema_.sort_of(term[i])->index);
    }
  }
  if (op.binders() > 0 && hole == SIZE_MAX) matched_.emplace_back(term, node.slot);
  return node;
}

void Rewriting::bind_body(const Term& parent, std::size_t operand, std::size_t slot) {
  const Term& body = parent[operand];
  const bool is_subset =
      body.is(schema::metavariable) && schema_.sort_of(body)->kind == Metavariable::Kind::subset;
  if (!body.is(schema::metavariable) || (is_subset && parent.op().bound_in(operand) > 0)) {
    schema_.fail(body, "under a binder, a pattern can only have a metavariable for any term");
  }
  const Binding binding{slot, &parent.op(), operand, {parent.binders().begin(), parent.binders().end()}};
  if (!bindings_.try_emplace(name_in(body), binding).second) {
    schema_.fail(body,
                 fmt::format("`{0}` is used twice, once under a binder: tell them apart, as `{0}1` and `{0}2`",
                             name_in(body)));
  }
}

std::size_t Rewriting::bind_context(const Term& plugged) {
  return bindings_.try_emplace(name_in(plugged), Binding{new_slot()}).first->second.slot;
}

std::size_t Rewriting::bind_number(const Phrase& phrase, Metavariable::Kind kind) {
  if (phrase.size() != 1 || !dialect_.is(phrase[0], kind))
    phrase.expected(0, fmt::format("a metavariable for {}", Metavariable{kind}.description()));
  const auto [binding, is_new] = bindings_.try_emplace(std::string(phrase[0].text), Binding{new_slot()});
  if (!is_new) phrase.fail(fmt::format("`{}` is bound already", phrase[0].text));
  return binding->second.slot;
}

const Rewriting::Binding& Rewriting::bound(const Term& node) {
  const auto found = bindings_.find(name_in(node));
  if (found != bindings_.end()) {
    used_.insert(found->second.slot);
    return found->second;
  }
  std::vector<std::string> known;
  for (const auto& binding : bindings_) {
    if (stem_of(binding.first) == stem_of(name_in(node))) known.push_back(binding.first);
  }
  schema_.fail(node, fmt::format("`{}` is not bound by the left side{}", name_in(node),
                                 suggestion(name_in(node), known)));
}

void Rewriting::require_bound(const Term& node, const Type& type) {
  if (type.is_variable() && !bound_types_.contains(type.number()) && !schema_.names[type.number()].empty()) {
    schema_.fail(node, fmt::format("`{}` is not bound by the left side", schema_.names[type.number()]));
  }
  for (const Type& part : type.arguments()) require_bound(node, part);
}

void Rewriting::add_type_conditions(const std::string& text, bool holds) {
  if (schema_.conditions.empty()) return;
  for (const Condition& each : holds ? schema_.conditions : std::vector<Condition>())
    std::ranges::for_each(each.arguments, [&](const Type& type) { bind_types(type); });
  clause_.premises.push_back(
      {.kind = patterns::Premise::Kind::types, .holds = holds, .conditions = schema_.take_conditions(text)});
}

Template Rewriting::bound_variable(std::size_t level) {
  outermost_ = std::min(outermost_, level);
  return {
      .kind = Template::Kind::variable,
      .is_closed = false,
      .shape = Term::variable(*scope_[level].variable, static_cast<std::uint32_t>(scope_.size() - 1 - level))};
}

Template Rewriting::term(const Term& term) {
  add_type_conditions("", true);
  const std::size_t before = std::exchange(outermost_, SIZE_MAX);
  Template made;
  const auto again = std::ranges::find_if(matched_, [&](const auto& node) {
    return node.first == term && std::ranges::equal(node.first.binders(), term.binders());
  });
  if (again != matched_.end()) {
    made.slot = again->second;
  } else if (term.is_variable()) {
    made = bound_variable(scope_.size() - 1 - term.index());
  } else if (term.is(schema::arithmetic)) {
    const Schema::Sum sum = schema_.sums[term.number().low_word()];
    made = {.kind = Template::Kind::node,
            .shape = Term::literal(*sum.literal, 0),
            .number = arithmetic(sum.phrase)};
  } else if (term.is(schema::payload) && term[0].is(schema::hole)) {
    schema_.fail(term, fmt::format("nothing here binds the variable `{}`", name_in(term)));
  } else if (term.is(schema::hole)) {
    schema_.fail(term, "`[]` stands only in the grammar of contexts");
  } else if (term.is(schema::call) ||
             (term.is(schema::metavariable) && schema_.sort_of(term)->kind == Metavariable::Kind::state)) {
    made = call_template(term);
  } else {
    made = schema::owns(term) && !term.is(schema::payload) ? body_template(term)
                                                           : node_template(schema::without_payload(term), term);
  }
  made.is_closed = outermost_ >= scope_.size();
  if (!made.is_closed && made.kind == Template::Kind::call)
    schema_.fail(term, "a function cannot be given a variable that the right side binds");
  outermost_ = std::min(before, outermost_);
  return made;
}

Template Rewriting::node_template(const Term& term, const Term& written) {
  const Operator& op = term.op();
  Template made{.kind = Template::Kind::node, .shape = term};
  if (written.is(schema::payload))
    made.number = Arithmetic{.kind = Arithmetic::Kind::slot, .slot = bound(written).slot};
  for (std::size_t i = 0; i < op.binders(); ++i) {
    const auto known = binders_.find(term.binders()[i].text());
    if (known != binders_.end() && !term.binders()[i].is_blank())
      made.renamed.push_back({i, known->second.first, known->second.second});
  }
  for (std::size_t i = 0; i < op.annotations(); ++i)
    require_bound(written, made.annotations.emplace_back(term.annotation(i)));

  const Signature& owner =
      dialect_.form_of(op) != nullptr ? *dialect_.signature : *dialect_.embedded->signature;
  const Operator* variable = owner.with_role(Role::variable);
  for (std::size_t i = 0; i < op.arity(); ++i) {
    const bool is_context =
        op.bound_in(i) > 0 &&
        std::ranges::count(op.notation(), Operator::Piece::Kind::binder, &Operator::Piece::kind) <=
            static_cast<std::ptrdiff_t>(op.scope(i)[0]);
    for (const std::size_t binder : op.scope(i))
      scope_.push_back({is_context ? Name("[]") : term.binders()[binder],
                        is_context || variable == nullptr ? &context_hole : variable});
    for (const std::size_t binder : op.type_scope(i)) type_scope_.push_back(term.binders()[binder]);
    made.parts.push_back(this->term(term[i]));
    scope_.resize(scope_.size() - op.bound_in(i));
    type_scope_.resize(type_scope_.size() - op.type_scope(i).size());
  }
  return made;
}

// A metavariable, perhaps with substitutions or with something in its hole.
Template Rewriting::body_template(const Term& written) {
  std::vector<Replacement> replacements;
  Term head = written;
  for (; head.is(schema::substitution) || head.is(schema::type_substitution); head = Term(head[0]))
    replacements.push_back({head.binders()[0], head});
  const bool is_context = schema_.sort_of(head)->kind == Metavariable::Kind::context;
  if (head.is(schema::plugged)) replacements.push_back({Name("[]"), head});
  const Binding binding = bound(head);

  Template made{.kind = is_context ? Template::Kind::plugged : Template::Kind::slot,
                .slot = binding.slot,
                .operand = binding.operand};
  std::vector<Name> variables(is_context ? 1 : 0, Name("[]"));
  if (binding.parent != nullptr) made.kind = Template::Kind::body;
  for (const std::size_t binder : binding.parent != nullptr && !is_context
                                      ? binding.parent->scope(binding.operand)
                                      : std::vector<std::size_t>())
    variables.push_back(binding.binders[binder]);
  const auto take = [&](Name name) {
    const auto found = std::ranges::find_if(replacements.rbegin(), replacements.rend(),
                                            [&](const Replacement& each) { return each.name == name; });
    return found == replacements.rend() ? Term() : std::exchange(*found, {Name("/"), {}}).node;
  };
  const auto escapes = [&](Name name) {
    schema_.fail(written,
                 is_context
                     ? fmt::format("`{0}` is a context: put a term in its hole, as in `{0}[v]`", name_in(head))
                     : fmt::format("`{0}` would be free in `{1}`: substitute for it, as in `{1}[… / {0}]`",
                                   name.text(), name_in(head)));
  };

  for (const Name name : variables) {
    const auto rebound = std::ranges::find_if(scope_.rbegin(), scope_.rend(),
                                              [&](const Binder& each) { return each.name == name; });
    if (const Term node = take(name)) {
      made.parts.push_back(term(node[node.operands().size() - 1]));
    } else if (name.is_blank()) {  // the pattern has seen to it that it is unused, so any closed term will do
      made.parts.push_back({.slot = binding.slot});
    } else if (rebound != scope_.rend()) {
      made.parts.push_back(bound_variable(static_cast<std::size_t>(scope_.rend() - rebound) - 1));
    } else {
      escapes(name);
    }
  }
  for (const std::size_t binder :
       binding.parent != nullptr ? binding.parent->type_scope(binding.operand) : std::vector<std::size_t>()) {
    if (const Term node = take(binding.binders[binder]); node && node.annotation()) {
      require_bound(written, made.types.emplace_back(binder, node.annotation()).second);
    } else if (std::ranges::count(type_scope_, binding.binders[binder]) == 0) {
      escapes(binding.binders[binder]);
    }
  }
  for (const Replacement& left : replacements) {
    if (left.node)
      schema_.fail(written,
                   fmt::format("the left side does not bind `{}` in `{}`", left.name.text(), name_in(head)));
  }
  return made;
}

Template Rewriting::call_template(const Term& term) {
  if (const auto sort = schema_.sort_of(term); sort && sort->kind == Metavariable::Kind::state) {
    if (term.is(schema::call) == dialect_.state[sort->index].initial.has_value())
      schema_.fail(term, fmt::format("`{0}` is a table: name an entry, as in `{0}(l)`", name_in(term)));
    return {.kind = Template::Kind::cell,
            .table = placement_.first_state + sort->index,
            .number = term.is(schema::call)
                          ? Arithmetic{.kind = Arithmetic::Kind::slot, .slot = bound(term[0][0]).slot}
                          : Arithmetic()};
  }
  Template made{.kind = Template::Kind::call, .function = placement_.functions.at(name_in(term))};
  for (Term rest = term[0]; rest.is(schema::list); rest = Term(rest[1]))
    made.parts.push_back(this->term(rest[0]));
  if (made.parts.size() != made.function->arity)
    schema_.fail(term, fmt::format("`{}` takes {} arguments", name_in(term), made.function->arity));
  return made;
}

Arithmetic read_arithmetic(const Phrase& phrase, const std::function<std::size_t(const Phrase&)>& slot_of) {
  const ArithmeticSign* loosest = nullptr;
  std::size_t at = 0;
  for (std::size_t i = 0; i < phrase.size(); i = phrase.after(i)) {
    const auto* sign = std::ranges::find(arithmetic_signs, phrase[i].text, &ArithmeticSign::text);
    if (sign != arithmetic_signs.end() && (loosest == nullptr || sign->level <= loosest->level))
      std::tie(loosest, at) = std::pair(sign, i);
  }
  if (loosest != nullptr) {
    Arithmetic made{.kind = loosest->kind,
                    .operands = {read_arithmetic(phrase.until(at), slot_of),
                                 read_arithmetic(phrase.from(at + 1), slot_of)}};
    if (loosest->swapped) std::swap(made.operands[0], made.operands[1]);
    return made;
  }
  if (phrase.after(0) < phrase.size()) phrase.expected(phrase.after(0), "one of + - * / % < <= = != >= >");
  if (phrase.has(0, "(") || phrase.has(0, "{"))
    return read_arithmetic(phrase.between(1, phrase.size() - 1), slot_of);
  if (const auto number = phrase[0].kind == Token::Kind::number ? Nat::parse(phrase[0].text) : std::nullopt)
    return {.constant = *number};
  if (phrase[0].kind != Token::Kind::word) phrase.expected(0, "a number");
  return {.kind = Arithmetic::Kind::slot, .slot = slot_of(phrase)};
}

Arithmetic Rewriting::arithmetic(const Phrase& phrase) {
  return read_arithmetic(phrase, [&](const Phrase& word) {
    if (!is_arithmetic(word)) word.fail(dialect_.misplaced(word[0].text, "a number, such as `n`,"));
    const auto found = bindings_.find(word[0].text);
    if (found == bindings_.end()) word.fail(fmt::format("`{}` is not bound by the left side", word[0].text));
    return found->second.slot;
  });
}

bool Rewriting::is_arithmetic(const Phrase& phrase) const {
  using enum Metavariable::Kind;
  return std::ranges::all_of(phrase.tokens(), [&](const Token& token) {
    return token.kind != Token::Kind::word || dialect_.is(token, natural) || dialect_.is(token, pointer) ||
           dialect_.is(token, names);
  });
}

bool Rewriting::binds_anything(const Phrase& phrase) const {
  using enum Metavariable::Kind;
  return std::ranges::any_of(phrase.tokens(), [&](const Token& token) {
    const std::optional<Metavariable> sort =
        token.kind == Token::Kind::word ? dialect_.metavariable(token.text) : std::nullopt;
    return sort && (sort->kind <= subset || sort->kind == natural || sort->kind == pointer) &&
           !bindings_.contains(token.text);
  });
}

void Rewriting::condition(const Phrase& phrase, bool embedded) {
  using Kind = patterns::Premise::Kind;
  if (phrase.empty()) phrase.expected(0, "a condition");
  const bool is_negated = phrase.has(0, "not") && !dialect_.keywords.contains("not");
  const Phrase own = phrase.from(is_negated ? 1 : 0);
  const std::size_t sign = std::min(own.find_last("="), own.find_last("!="));
  const auto add_match = [&](Template subject, patterns::Pattern wanted, bool holds) {
    clause_.premises.push_back({.kind = Kind::matches,
                                .holds = holds != is_negated,
                                .subject = std::move(subject),
                                .pattern = std::move(wanted)});
  };

  if (dialect_.is(own[own.size() - 1], Metavariable::Kind::state) &&
      (own.has(1, "in") || own.has(1, "not in") || own.has(1, "notin"))) {
    const std::size_t table = placement_.first_state + dialect_.metavariable(own[own.size() - 1].text)->index;
    add_match({.kind = Template::Kind::cell, .table = table, .number = arithmetic(own.until(1))}, {},
              own.has(1, "in"));
  } else if (const std::size_t is = own.find("is"); is != Phrase::npos) {
    const Token last = own[own.size() - 1];
    if (last.text != "value" && !dialect_.is(last, Metavariable::Kind::subset))
      own.expected(own.size() - 1, "`a value`, or the metavariable of a grammar");
    add_match(term(schema_.term(own.until(is), embedded)),
              {.subset = last.text == "value" ? 0 : placement_.subset(dialect_.metavariable(last.text)->index)},
              !own.has(is + 1, "not"));
  } else if (is_arithmetic(own) && !is_negated && !(binds_anything(own) && own.has(sign, "="))) {
    clause_.premises.push_back({.kind = Kind::test, .number = arithmetic(own)});
  } else if (dialect_.is(own[0], Metavariable::Kind::type) || dialect_.helpers.contains(own[0].text) ||
             own.find("<:") != Phrase::npos) {
    schema_.condition(own);
    add_type_conditions(own.text(), !is_negated);
  } else if (sign == Phrase::npos) {
    if (!own.starts_as_call())
      own.fail(
          "a condition is a comparison, `TERM = PATTERN`, `l in H`, `e is a value`, or a call of a helper");
    add_match(term(schema_.term(own, embedded)), {}, true);
  } else {
    const bool swapped = binds_anything(own.until(sign));
    Template subject = term(schema_.term(swapped ? own.from(sign + 1) : own.until(sign), embedded));
    const auto known = bindings_;
    add_match(std::move(subject),
              pattern(schema_.term(swapped ? own.until(sign) : own.from(sign + 1), embedded)),
              own.has(sign, "="));
    if (!clause_.premises.back().holds) bindings_ = known;
  }
}

}  // namespace lockstep::definitions
