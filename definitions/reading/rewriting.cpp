#include "lockstep/definitions/reading/rewriting.hpp"

#include <fmt/format.h>

#include "lockstep/support/text.hpp"

namespace lockstep::definitions {

using patterns::Arithmetic;
using patterns::Template;

namespace {

/// The name of the variable, of a term or of a type, that a substitution replaces.
std::string replaced_by(const Pattern& substitution, const Schema& schema) {
  if (const auto* of_type = substitution.as<Pattern::TypeSubstitution>()) return of_type->variable.text();
  return schema.unknowns.terms[substitution.bound_in(0)[0]].name;
}

}  // namespace

Rewriting::Rewriting(const Dialect& dialect, const Placement& placement, patterns::Clause& clause)
    : dialect_(dialect), placement_(placement), clause_(clause), schema_(dialect) {
  schema_.functions = placement.callables;
}

void Rewriting::finish() { clause_.type_sorts = schema_.unknowns.type_sorts; }

void Rewriting::bind_types(const Type& pattern) {
  if (pattern.is_variable()) bound_types_.insert(pattern.number());
  for (const Type& part : pattern.arguments()) bind_types(part);
}

patterns::Pattern Rewriting::pattern(const Pattern& term, std::size_t hole) {
  if (term.as<Pattern::Any>() != nullptr && schema_[term].sort.kind <= Metavariable::Kind::subset) {
    const auto [known, is_new] = bindings_.try_emplace(schema_[term].name, Binding{clause_.slots});
    if (known->second.parent != nullptr)
      term.fail(fmt::format("`{}` is under a binder elsewhere, so it cannot be compared", schema_[term].name));
    return {.slot = is_new ? new_slot() : known->second.slot,
            .repeated = !is_new,
            .subset = placement_.subset(schema_[term].subset())};
  }
  if (term.as<Pattern::Variable>() != nullptr)
    term.fail(fmt::format(
        "`{}` is a variable, and the machine meets none that is free: a term is `e`, and a value `v`",
        schema_[term].name));
  if (term.as<Pattern::Plugged>() != nullptr)
    term.fail("a left side has one context: `K[…]`, or one frame around that, as in `reset F[…]`");
  if (term.op() == nullptr || (term.unknown() != Unknowns::none && schema_[term].computed != nullptr))
    term.fail("a pattern has only the forms of the language and metavariables for terms: put this in a `when`");
  patterns::Pattern node = node_pattern(term, hole);
  if (term.unknown() == Unknowns::none) return node;
  const auto [known, is_new] = bindings_.try_emplace(schema_[term].name, Binding{clause_.slots});
  node.number.reset();
  node.number_slot = is_new ? new_slot() : known->second.slot;
  node.number_repeated = !is_new;
  return node;
}

patterns::Pattern Rewriting::node_pattern(const Pattern& term, std::size_t hole) {
  const Pattern::Form& form = *term.as<Pattern::Form>();
  const Operator& op = *form.op;
  patterns::Pattern node{.op = &op,
                         .number = op.carries_number() ? std::optional(form.number) : std::nullopt,
                         .annotations = form.types};
  if (op.binders() > 0) node.slot = new_slot();
  for (const Type& type : form.types) bind_types(type);
  if (!schema_.conditions.empty())
    term.fail("a type in a pattern cannot be computed: name it, and say what it is after `when`");

  for (std::size_t i = 0; i < op.first_spread(); ++i) {
    const Name name = form.binders[i].name;
    if (name.is_blank()) {
      node.unnamed.push_back(i);
    } else if (op.binds_type(i)) {
      const Type variable = schema_.unknowns.type(name.text(), type_variable_sort);
      bind_types(variable);
      node.type_binders.emplace_back(i, variable.number());
    }
    if (!name.is_blank() && name.text() != hole_name) binders_.try_emplace(name.text(), node.slot, i);
  }
  for (std::size_t i = 0; i < op.arity(); ++i) {
    const bool is_body = op.bound_in(i) > 0 || !op.type_scope(i).empty();
    if (term.parts[i].is_repeated() && i != hole) {
      require_any_list(term.parts[i]);
      node.operands.emplace_back();
      continue;
    }
    if (is_body && i != hole) bind_body(term, i, node.slot);
    node.operands.push_back(is_body || i == hole ? patterns::Pattern() : pattern(term.parts[i]));
    if (is_body && op.bound_in(i) == 0)
      node.operands.back().subset = placement_.subset(schema_[term.parts[i]].subset());
  }
  if (op.binders() > 0 && hole == SIZE_MAX && !op.has_lists()) matched_.emplace_back(term, node.slot);
  return node;
}

void Rewriting::require_any_list(const Pattern& list) const {
  const auto is_any = [&](const Pattern& part) {
    return part.is_metavariable() && schema_[part].is(Metavariable::Kind::term);
  };
  if (!std::ranges::all_of(std::span(list.parts).first(list.parts.size() - 1), is_any) ||
      list.parts.back().op()->item() != nullptr)
    list.fail("beside a context, or in `show`, a list can only be `e1, ..., en`, which the rest does not use");
}

void Rewriting::bind_body(const Pattern& parent, std::size_t operand, std::size_t slot) {
  const Pattern& body = parent.parts[operand];
  if (!body.is_metavariable() ||
      (schema_[body].is(Metavariable::Kind::subset) && parent.op()->bound_in(operand) > 0))
    body.fail("under a binder, a pattern can only have a metavariable for any term");
  if (!bindings_
           .try_emplace(schema_[body].name,
                        Binding{slot, parent.op(), operand, parent.as<Pattern::Form>()->binders})
           .second)
    body.fail(fmt::format("`{0}` is used twice, once under a binder: tell them apart, as `{0}1` and `{0}2`",
                          schema_[body].name));
}

std::size_t Rewriting::bind_context(const Pattern& plugged) {
  return bindings_.try_emplace(schema_[plugged].name, Binding{new_slot()}).first->second.slot;
}

std::size_t Rewriting::bind_number(const Phrase& phrase, Metavariable::Kind kind) {
  if (phrase.size() != 1 || !dialect_.is(phrase[0], kind) ||
      dialect_.metavariable(phrase[0].text)->payload() != Payload::natural)
    phrase.expected(0, fmt::format("a metavariable for {}", Metavariable{kind}.description()));
  const auto [binding, is_new] = bindings_.try_emplace(std::string(phrase[0].text), Binding{new_slot()});
  if (!is_new) phrase.fail(fmt::format("`{}` is bound already", phrase[0].text));
  return binding->second.slot;
}

const Rewriting::Binding& Rewriting::bound(std::size_t unknown, const Span& place) {
  const std::string& name = schema_.unknowns.terms[unknown].name;
  if (const auto found = bindings_.find(name); found != bindings_.end()) {
    used_.insert(found->second.slot);
    return found->second;
  }
  std::vector<std::string> known;
  for (const auto& binding : bindings_) {
    if (stem_of(binding.first) == stem_of(name)) known.push_back(binding.first);
  }
  place.fail(fmt::format("`{}` is not bound by the left side{}", name, suggestion(name, known)));
}

Arithmetic Rewriting::with_slots(Arithmetic sum) {
  if (sum.kind == Arithmetic::Kind::slot)
    sum.slot = bound(sum.slot, schema_.unknowns.terms[sum.slot].place).slot;
  for (Arithmetic& operand : sum.operands) operand = with_slots(std::move(operand));
  return sum;
}

void Rewriting::require_bound(const Pattern& node, const Type& type) {
  const std::vector<std::string>& names = schema_.unknowns.type_names;
  if (type.is_variable() && !bound_types_.contains(type.number()) && !names[type.number()].empty())
    node.fail(fmt::format("`{}` is not bound by the left side", names[type.number()]));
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

Template Rewriting::term(const Pattern& term) {
  add_type_conditions("", true);
  const std::size_t before = std::exchange(outermost_, SIZE_MAX);
  Template made = match(
      term.node,
      [&](const Pattern::Form& /*form*/) {
        const auto again =
            std::ranges::find_if(matched_, [&](const auto& node) { return is_same(node.first, term); });
        return again != matched_.end() ? Template{.slot = again->second} : node_template(term);
      },
      [&](const Pattern::Variable& own) {
        if (!own.index) term.fail(fmt::format("nothing here binds the variable `{}`", schema_[term].name));
        return bound_variable(scope_.size() - 1 - *own.index);
      },
      [&](const Pattern::Computed& own) {
        return Template{
            .kind = Template::Kind::node, .shape = Term::literal(*own.op, 0), .number = with_slots(own.sum)};
      },
      [&](const Pattern::Hole& /*hole*/) -> Template {
        term.fail("`[]` stands only in the grammar of contexts");
      },
      [&](const Pattern::Call& own) { return call_template(term, own.name); },
      [&](const auto& /*metavariable*/) {
        if (term.as<Pattern::Lookup>() != nullptr || term.as<Pattern::Update>() != nullptr)
          term.fail(
              "a reduction does not work on maps: use a table under `state`, a function, or a `relation`");
        const bool is_register = term.is_metavariable() && schema_[term].is(Metavariable::Kind::state);
        return is_register ? call_template(term, schema_[term].name) : body_template(term);
      });
  made.is_closed = outermost_ >= scope_.size();
  if (!made.is_closed && made.kind == Template::Kind::call)
    term.fail("a function cannot be given a variable that the right side binds");
  outermost_ = std::min(before, outermost_);
  return made;
}

Template Rewriting::node_template(const Pattern& term) {
  const Pattern::Form& form = *term.as<Pattern::Form>();
  const Operator& op = *form.op;
  Template made{.kind = Template::Kind::node, .annotations = form.types};
  if (form.payload != Unknowns::none && schema_[term].computed != nullptr)
    made.number = with_slots(schema_[term].computed->as<Pattern::Computed>()->sum);
  else if (form.payload != Unknowns::none)
    made.number = Arithmetic{.kind = Arithmetic::Kind::slot, .slot = bound(form.payload, term.place).slot};
  std::vector<Name> names;
  for (const auto& [name, unknown] : form.binders) {
    if (const auto known = binders_.find(name.text()); known != binders_.end())
      made.renamed.push_back({names.size(), known->second.first, known->second.second});
    names.push_back(name.text() == hole_name ? Name() : name);
  }
  made.shape = Term(op, std::vector(op.arity(), Term::literal(abbreviated, 0)), names, form.number,
                    Term::annotation_of(form.types));
  for (const Type& type : form.types) require_bound(term, type);

  const Signature& owner =
      dialect_.form_of(op) != nullptr ? *dialect_.signature : *dialect_.embedded->signature;
  const Operator* variable = owner.with_role(Role::variable);
  for (std::size_t i = 0; i < op.arity(); ++i) {
    for (const std::size_t binder : op.scope(i)) {
      const Name name = form.binders[binder].name;
      scope_.push_back({name, name.text() == hole_name || variable == nullptr ? &context_hole : variable});
    }
    for (const std::size_t binder : op.type_scope(i)) type_scope_.push_back(form.binders[binder].name);
    made.parts.push_back(this->term(term.parts[i]));
    scope_.resize(scope_.size() - op.bound_in(i));
    type_scope_.resize(type_scope_.size() - op.type_scope(i).size());
  }
  return made;
}

// A metavariable, perhaps with substitutions or with something in its hole.
Template Rewriting::body_template(const Pattern& written) {
  std::multimap<std::string, const Pattern*> replacements;  // by what they replace, innermost last
  const Pattern* head = &written;
  for (; head->unknown() == Unknowns::none; head = head->parts.data()) {
    if (head->as<Pattern::Call>() != nullptr)
      head->fail("a reduction substitutes only in a metavariable: do it in the function");

    replacements.emplace(replaced_by(*head, schema_), head);
  }
  const std::string name = schema_[*head].name;
  const bool is_context = schema_[*head].is(Metavariable::Kind::context);
  if (head->as<Pattern::Plugged>() != nullptr) replacements.emplace(hole_name, head);
  const Binding binding = bound(head->unknown(), head->place);

  Template made{.kind = is_context ? Template::Kind::plugged : Template::Kind::slot,
                .slot = binding.slot,
                .operand = binding.operand};
  std::vector<Name> variables(is_context ? 1 : 0, Name(hole_name));
  if (binding.parent != nullptr) made.kind = Template::Kind::body;
  for (const std::size_t binder : binding.parent != nullptr && !is_context
                                      ? binding.parent->scope(binding.operand)
                                      : std::vector<std::size_t>())
    variables.push_back(binding.binders[binder].name);
  const auto take = [&](Name variable) {
    const auto [first, end] = replacements.equal_range(variable.text());
    return first == end ? nullptr : replacements.extract(std::prev(end)).mapped();
  };
  const auto escapes = [&](Name variable) {
    written.fail(is_context
                     ? fmt::format("`{0}` is a context: put a term in its hole, as in `{0}[v]`", name)
                     : fmt::format("`{0}` would be free in `{1}`: substitute for it, as in `{1}[… / {0}]`",
                                   variable.text(), name));
  };

  for (const Name variable : variables) {
    const auto rebound = std::ranges::find(scope_.rbegin(), scope_.rend(), variable, &Binder::name);
    if (const Pattern* node = take(variable)) {
      made.parts.push_back(term(node->parts.back()));
    } else if (variable
                   .is_blank()) {  // the pattern has seen to it that it is unused, so any closed term will do
      made.parts.push_back({.slot = binding.slot});
    } else if (rebound != scope_.rend()) {
      made.parts.push_back(bound_variable(static_cast<std::size_t>(scope_.rend() - rebound) - 1));
    } else {
      escapes(variable);
    }
  }
  for (const std::size_t binder :
       binding.parent != nullptr ? binding.parent->type_scope(binding.operand) : std::vector<std::size_t>()) {
    const Name variable = binding.binders[binder].name;
    if (const Pattern* node = take(variable);
        node != nullptr && node->as<Pattern::TypeSubstitution>() != nullptr) {
      require_bound(written,
                    made.types.emplace_back(binder, node->as<Pattern::TypeSubstitution>()->type).second);
    } else if (std::ranges::count(type_scope_, variable) == 0) {
      escapes(variable);
    }
  }
  if (!replacements.empty())
    written.fail(fmt::format("the left side does not bind `{}` in `{}`", replacements.begin()->first, name));
  return made;
}

Template Rewriting::call_template(const Pattern& term, const std::string& name) {
  if (const auto sort = dialect_.metavariable(name); sort && sort->kind == Metavariable::Kind::state) {
    if (term.parts.empty() != dialect_.state[sort->index].key.empty())
      term.fail(fmt::format("`{0}` is a table: name an entry, as in `{0}(l)`", name));
    return {.kind = Template::Kind::cell,
            .table = placement_.first_state + sort->index,
            .number = term.parts.empty()
                          ? Arithmetic()
                          : with_slots({.kind = Arithmetic::Kind::slot, .slot = term.parts[0].unknown()})};
  }
  Template made{.kind = Template::Kind::call, .function = placement_.functions.at(name)};
  for (const Pattern& argument : term.parts) made.parts.push_back(this->term(argument));

  return made;
}

bool Rewriting::binds_anything(const Phrase& phrase) const {
  using enum Metavariable::Kind;
  return std::ranges::any_of(phrase.tokens(), [&](const Token& token) {
    const std::optional<Metavariable> sort =
        token.kind == Token::Kind::word ? dialect_.metavariable(token.text) : std::nullopt;
    return sort &&
           (sort->kind <= subset || sort->kind == natural || sort->kind == word || sort->kind == pointer) &&
           !bindings_.contains(token.text);
  });
}

void Rewriting::add_match(Template subject, patterns::Pattern wanted, bool holds) {
  clause_.premises.push_back({.kind = patterns::Premise::Kind::matches,
                              .holds = holds,
                              .subject = std::move(subject),
                              .pattern = std::move(wanted)});
}

// The side that binds something is the pattern.
void Rewriting::equality(const tree::Equality& premise, bool holds, bool embedded) {
  const bool swapped = binds_anything(premise.left);
  Template subject = term(schema_.term(swapped ? premise.right : premise.left, embedded));
  const auto known = bindings_;
  add_match(std::move(subject), pattern(schema_.term(swapped ? premise.left : premise.right, embedded)),
            holds == premise.sign.is("="));
  if (!clause_.premises.back().holds) bindings_ = known;
}

void Rewriting::condition(const tree::Premise& premise, bool embedded) {
  const Phrase& said = premise.said;
  if (premise.each) premise.place.fail("beside a context, or in `show`, a condition is not repeated");
  const bool holds = !premise.is_negated;
  const auto* among = premise.as<tree::Among>();
  const auto* equal = premise.as<tree::Equality>();
  if (among != nullptr && dialect_.is(among->whole[0], Metavariable::Kind::state)) {
    const std::size_t table = placement_.first_state + dialect_.metavariable(among->whole[0].text)->index;
    add_match({.kind = Template::Kind::cell, .table = table, .number = arithmetic(among->part)}, {},
              among->holds == holds);
  } else if (const auto* of = premise.as<tree::OfGrammar>()) {
    add_match(term(schema_.term(of->term, embedded)), {.subset = placement_.subset(dialect_.subset_of(*of))},
              of->holds == holds);
  } else if (dialect_.is_arithmetic(said) && holds &&
             (equal == nullptr || !equal->sign.is("=") || !binds_anything(said))) {
    clause_.premises.push_back({.kind = patterns::Premise::Kind::test, .number = arithmetic(said)});
  } else if (dialect_.is(said[0], Metavariable::Kind::type) || dialect_.helpers.contains(said[0].text) ||
             said.find("<:") != Phrase::npos) {
    schema_.condition(premise);
    add_type_conditions(said.text(), holds);
  } else if (equal != nullptr) {
    equality(*equal, holds, embedded);
  } else if (premise.as<tree::Call>() != nullptr) {
    add_match(term(schema_.term(said, embedded)), {}, holds);
  } else {
    said.fail(
        "a condition is a comparison, `TERM = PATTERN`, `l in H`, `e is a value`, or a call of a helper; a "
        "rule with other premises goes under a `relation`");
  }
}

}  // namespace lockstep::definitions
