#include "lockstep/definitions/relations/reader.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

using Letter = Metavariable::Kind;

Pattern type_pattern(const Type& type, const Span& place) {
  return {Pattern::Form{.op = &type_operator(), .types = {type}}, {}, place};
}

constexpr std::string_view drawn_list =
    "a theorem draws whole terms and types, and no list: name the term, and take it apart in a premise, as in "
    "`e = <e1, ..., en>`";

void collect(const Type& type, std::set<std::uint32_t>& variables) {
  if (type.is_variable()) variables.insert(type.number());
  for (const Type& part : type.arguments()) collect(part, variables);
}

}  // namespace

GoalReader::GoalReader(Relations& system, Use use)
    : system_(system), dialect_(*system.dialect), use_(use), schema_(dialect_) {
  schema_.functions = &system.callables;
  schema_.is_relational = true;
}

Unknowns GoalReader::finished() {
  if (schema_.unknowns.terms.size() > Instance::most_undone && !schema_.is_concrete)
    schema_.unknowns.terms.back().place.fail(
        fmt::format("the metavariables of one rule exceed the limit of {}", Instance::most_undone));
  return schema_.finished();
}

std::vector<Pattern> GoalReader::arguments(const Relation& relation, const Notation::Reading& reading,
                                           bool outputs) {
  std::vector<Pattern> all;
  auto phrase = reading.arguments.begin();
  for (const Notation::Piece& piece : relation.notation->pieces) {
    if (!piece.is_parameter) continue;
    const Sorts wanted =
        relation.is_the_machine() ? sorts::declared : dialect_.sorts_of(*dialect_.metavariable(piece.text));
    if (piece.is_output == outputs) all.push_back(schema_.argument(*phrase, wanted));
    ++phrase;
  }
  return all;
}

Pattern GoalReader::guessed(const Phrase& phrase, Sorts& common) {
  Schema trial = schema_;
  trial.is_trial = true;
  trial.argument(phrase);
  common &= trial.possible();
  return schema_.argument(phrase, common == 0 ? sorts::any : common);
}

// Of the readings that fail, the one that got furthest says why.
std::optional<GoalReader::Instantiated> GoalReader::instance(const Phrase& phrase, const Relation* only,
                                                             bool may_be_other) const {
  std::optional<Instantiated> found;
  std::optional<Mistake> mistake;
  int furthest = -1;
  for (const Relation& relation : system_.all) {
    if (relation.notation == nullptr || (only != nullptr && &relation != only) ||
        (found && relation.is_the_machine()))
      continue;
    for (const Notation::Reading& reading : relation.notation->readings(phrase)) {
      GoalReader trial = *this;
      trial.schema_.is_trial = true;
      int progress = 0;
      try {
        for (; progress < 2; ++progress) trial.arguments(relation, reading, progress == 1);
      } catch (const Mistake& thrown) {
        progress = (progress * 1000) + static_cast<int>(trial.schema_.unknowns.terms.size());
        if (progress > std::exchange(furthest, std::max(furthest, progress))) mistake = thrown;
        continue;
      }
      if (found && found->relation == &relation)
        phrase.fail(fmt::format(
            "the notation is ambiguous: this reads as `{}` in two ways; put its parts in parentheses",
            relation.name));
      if (found)
        phrase.fail(fmt::format("the notation is ambiguous: this fits both `{}` and `{}`",
                                found->relation->name, relation.name),
                    relation.notation->place, "the second is declared here");
      found = {&relation, reading};
    }
  }
  if (const std::size_t comma = phrase.find(",");
      !found && mistake && comma != Phrase::npos && instance(phrase.until(comma), nullptr, true))
    phrase.fail_at(comma, "premises are joined by `and`");
  if (!found && mistake && !may_be_other) throw Mistake(*mistake);
  return found;
}

bool GoalReader::is_instance(const Phrase& line, const tree::Rule& rule) const {
  const Phrase& first = rule.premises.empty() ? rule.conclusion.place : rule.premises[0].place;
  return !instance(first, nullptr, true) &&
         instance(line.until(std::min(line.find("and"), line.find("==>"))), nullptr, true);
}

GoalReader::Instantiated GoalReader::conclusion(const Entry& rule) const {
  const Phrase& phrase = rule.as<tree::Rule>()->conclusion.place;
  const auto is_above = [&](const Relation& each) {
    return rule.header.source && each.notation != nullptr && each.notation->place.source &&
           Line{Section::declaration, each.notation->place}.key() ==
               Line{Section::declaration, rule.header}.key();
  };
  const auto above = std::ranges::find_if(system_.all, is_above);
  const std::optional<Instantiated> found =
      instance(phrase, above == system_.all.end() ? nullptr : &*above, false);
  if (!found || found->relation->is_the_machine() || found->reading.is_closure) {
    phrase.fail(above == system_.all.end()
                    ? "this concludes with no relation that is declared; one is declared as in `relation e => "
                      "v  gives v`"
                    : fmt::format("a rule here has a name, and concludes with `{}`", above->name));
  }
  return *found;
}

bool GoalReader::knows(std::size_t unknown, bool is_type) const {
  const Unknowns& all = schema_.unknowns;
  const auto has = [&](std::size_t own, bool among_types) {
    const std::string& name = among_types ? all.type_names[own] : all.terms[own].name;
    const auto term =
        static_cast<std::size_t>(std::ranges::find(all.terms, name, &Unknown::name) - all.terms.begin());
    const auto type =
        static_cast<std::uint32_t>(std::ranges::find(all.type_names, name) - all.type_names.begin());
    const bool is_twin = !name.empty() && term < all.terms.size() && type < all.type_names.size() &&
                         is_of_lists(all.type_sorts[type]);
    if (is_twin) return known_.terms.contains(term) || known_.types.contains(type);
    return among_types ? known_.types.contains(static_cast<std::uint32_t>(own)) : known_.terms.contains(own);
  };
  const std::size_t family = all.family_of(unknown, is_type).second;
  if (has(unknown, is_type) || (family != Unknowns::none && has(family, is_type))) return true;
  // A length, and a position, are known with any list that they are of.
  const auto gives_it = [&](const Cursor& cursor) {
    const auto is_of_it = [&](const Cursor& other) {
      return other.length == cursor.length && other.position == unknown;
    };
    return (cursor.length == unknown || std::ranges::any_of(all.cursors, is_of_it)) &&
           (std::ranges::any_of(cursor.terms, [&](const auto& each) { return has(each.family, false); }) ||
            std::ranges::any_of(cursor.types, [&](const auto& each) { return has(each.family, true); }));
  };
  return !is_type && std::ranges::any_of(all.cursors, gives_it);
}

// To know a member for each item is to know its family.
void GoalReader::learn(std::size_t unknown, bool is_type) {
  if (unknown == Unknowns::none) return;
  const auto [cursor, family] = schema_.unknowns.family_of(unknown, is_type);
  if (cursor != nullptr && cursor->kind == Cursor::Kind::each) unknown = family;
  is_type ? void(known_.types.insert(static_cast<std::uint32_t>(unknown))) : void(known_.terms.insert(unknown));
}

void GoalReader::need(std::size_t unknown, const Span& place) {
  const Unknown& own = schema_.unknowns.terms[unknown];
  if (own.computed != nullptr) return require(*own.computed);
  if (knows(unknown, false)) return;
  if (use_ == Use::theorem && schema_.unknowns.family_of(unknown, false).first != nullptr)
    place.fail(std::string(drawn_list));
  if (own.name == "_") place.fail("`_` matches anything, so it cannot stand where a term is made");
  if (use_ != Use::theorem) {
    std::vector<std::string> others;
    for (const std::size_t each : known_.terms) {
      if (stem_of(schema_.unknowns.terms[each].name) == stem_of(own.name))
        others.push_back(schema_.unknowns.terms[each].name);
    }
    place.fail(
        fmt::format("nothing determines `{}`: it is in no input of the conclusion, and in no output of an "
                    "earlier premise{}",
                    own.name,
                    own.is(Letter::variable) && others.empty()
                        ? "; a binder of the result is fresh only there, so give it to a function there"
                        : suggestion(own.name, others)));
  }
  drawn.terms.insert(unknown);
  known_.terms.insert(unknown);
}

void GoalReader::require(const patterns::Arithmetic& number, const Span& place) {
  if (number.kind == patterns::Arithmetic::Kind::slot) need(number.slot, place);
  for (const patterns::Arithmetic& operand : number.operands) require(operand, place);
}

// A type variable that nothing gives keeps its own name.
void GoalReader::visit_types(const Type& type, const Span* needed_at) {
  std::set<std::uint32_t> variables;
  collect(type, variables);
  for (const std::uint32_t each : variables) {
    const bool was_known = knows(each, true);
    learn(each, true);
    if (was_known || needed_at == nullptr || schema_.unknowns.type_sorts[each] == type_variable_sort) continue;
    if (use_ == Use::theorem && schema_.unknowns.type_sorts[each] == list_sort)
      needed_at->fail(std::string(drawn_list));
    if (use_ != Use::theorem)
      needed_at->fail(
          fmt::format("nothing determines `{}`: it is in no input of the conclusion, and in no output of an "
                      "earlier premise",
                      schema_.unknowns.type_names[each]));
    drawn.types.insert(each);
  }
}

void GoalReader::require(const Pattern& pattern) {
  const auto* form = pattern.as<Pattern::Form>();
  const auto* call = pattern.as<Pattern::Call>();
  if (call != nullptr && call->function == nullptr && use_ != Use::step)
    pattern.fail("the state is the machine's: a relation takes a map, as in `maps M ::= X -> n`");
  if (pattern.as<Pattern::Hole>() != nullptr && !schema_.is_concrete)
    pattern.fail("`[]` stands only in the grammar of contexts");
  // A binder is fresh; but a theorem means any name, where what is under it is new too.
  for (const Pattern::Binder& binder : form != nullptr ? form->binders : std::vector<Pattern::Binder>()) {
    if (binder.unknown == Unknowns::none) continue;
    if (use_ == Use::theorem && (!is_known(pattern) || schema_.is_concrete))
      need(binder.unknown, pattern.place);
    learn(binder.unknown, false);
  }
  for (const Type& type : form != nullptr ? form->types : std::vector<Type>())
    visit_types(type, &pattern.place);
  if (const auto* computed = pattern.as<Pattern::Computed>()) require(computed->sum, pattern.place);
  if (const auto* of_type = pattern.as<Pattern::TypeSubstitution>()) visit_types(of_type->type, &pattern.place);
  if (pattern.unknown() != Unknowns::none) need(pattern.unknown(), pattern.place);
  for (const Pattern& part : pattern.parts) require(part);
  if (const auto* substitution = pattern.as<Pattern::Substitution>())
    need(substitution->unknown, pattern.place);
}

void GoalReader::bind(const Pattern& pattern) {
  if (pattern.is_computed()) return require(pattern);
  if (const auto* form = pattern.as<Pattern::Form>()) {
    for (const Pattern::Binder& binder : form->binders) learn(binder.unknown, false);
    for (const Type& type : form->types) visit_types(type, nullptr);
  }
  if (pattern.unknown() != Unknowns::none)
    schema_[pattern].computed != nullptr ? need(pattern.unknown(), pattern.place)
                                         : learn(pattern.unknown(), false);
  for (const Pattern& part : pattern.parts) bind(part);
}

bool GoalReader::is_known(const Pattern& pattern) const {
  const auto* variable = pattern.as<Pattern::Variable>();
  std::set<std::uint32_t> types;
  for (const Type& type : pattern.op() != nullptr ? pattern.as<Pattern::Form>()->types : std::vector<Type>())
    collect(type, types);
  return (pattern.unknown() == Unknowns::none || knows(pattern.unknown(), false) ||
          (variable != nullptr && variable->index)) &&
         std::ranges::all_of(types, [&](std::uint32_t each) { return knows(each, true); }) &&
         std::ranges::all_of(pattern.parts, [&](const Pattern& part) { return is_known(part); });
}

void GoalReader::add_conditions(const Phrase& source, std::vector<Goal>& goals, bool is_negated) {
  if (schema_.conditions.empty()) return;
  Goal goal{
      Goal::OnTypes{schema_.take_conditions(source.text())}, {}, {}, is_negated, source.text(), source.span()};
  std::set<std::uint32_t> variables;
  for (const Condition& condition : goal.as<Goal::OnTypes>()->conditions) {
    for (const Type& argument : condition.arguments) {
      // A theorem is about all types, so it draws what a function is given, and one side of a relation.
      const bool is_given = condition.helper != nullptr && &argument != &condition.arguments.back();
      if (use_ == Use::theorem && !schema_.is_concrete && (is_given || is_concluding) &&
          !condition.is_on_lists() &&
          !(argument.is_variable() && schema_.unknowns.type_names[argument.number()].empty()))
        visit_types(argument, &goal.place);
      collect(argument, variables);
    }
  }
  for (const std::uint32_t each : variables)
    goal.outputs.push_back(type_pattern(Type::variable(each), goal.place));
  for (const std::uint32_t each : is_negated ? std::set<std::uint32_t>() : variables) learn(each, true);
  goals.push_back(std::move(goal));
}

Goal GoalReader::related(const Instantiated& found, const Phrase& place) {
  const Relation& relation = *found.relation;
  const auto is_alike = [&](const Metavariable& input, const Metavariable& output) {
    return (dialect_.places_of(output) & dialect_.sorts_of(input)) != 0;
  };
  if (found.reading.is_closure && !std::ranges::equal(relation.inputs, relation.outputs, is_alike))
    place.fail(fmt::format("`{}` has no closure, since its outputs are not of the sorts of its inputs",
                           relation.name));
  if (relation.is_the_machine() &&
      (use_ == Use::function || use_ == Use::step || dialect_.entries(Section::reduction).empty()))
    place.fail(
        "`-->` is a step of the machine, which needs `reduction` rules, and is not for the cases of a "
        "function");
  return {Goal::Related{&relation, found.reading.is_closure}, arguments(relation, found.reading, false)};
}

Goal GoalReader::typed(const tree::Premise& premise, const tree::Typing& typing) {
  if (!dialect_.is_typed) premise.place.fail("this is a typing, but the language has no `typing`");
  const Signature& language = *dialect_.signature;
  const bool is_usual =
      typing.judgment == 0 && std::ranges::none_of(language.rows(), [](const Row& row) {
        return row.rule.conclusion &&
               (row.rule.judgment == 0 || std::ranges::count(row.alternatives, 0, &TypingRule::judgment) > 0);
      });
  Goal goal{Goal::Typed{is_usual ? language.usual_judgment : typing.judgment},
            {schema_.argument(typing.subject, sorts::declared)}};
  for (const tree::Assumption& assumption : premise.context.value_or(std::vector<tree::Assumption>())) {
    if (std::holds_alternative<tree::Ambient>(assumption)) continue;
    const auto* own = std::get_if<tree::Variable>(&assumption);
    if (own == nullptr) premise.place.fail("a typing here assumes only variables, as in `x : a |- e : b`");
    goal.inputs.push_back(schema_.argument(own->name, sorts::variables));
    goal.inputs.push_back(schema_.argument(own->type, sorts::types));
  }
  goal.outputs.push_back(typing.type.empty() && typing.judgment > 0
                             ? type_pattern(schema_.unknowns.type("", 0), premise.place.span())
                             : schema_.argument(typing.type, sorts::types));
  if (typing.gives)
    goal.outputs.push_back(schema_.argument(*typing.gives, dialect_.judgments[typing.judgment].gives));
  return goal;
}

// The side that is known is built, and the other is matched.
Goal GoalReader::equal(const tree::Equality& equality) {
  const bool is_swapped =
      schema_.is_type(equality.left) || (equality.right.starts_as_call() && !equality.left.starts_as_call());
  Sorts common = sorts::any;
  Pattern first = guessed(is_swapped ? equality.right : equality.left, common);
  Pattern second = guessed(is_swapped ? equality.left : equality.right, common);
  if (common == 0 && !first.is_computed() && !second.is_computed())
    equality.sign.fail("the two sides are of different sorts, so they are never equal");
  const auto blanks_of = [&](const Pattern& side) {
    std::set<std::size_t> blanks;
    side.for_each([&](const Pattern& part) {
      if (part.as<Pattern::Any>() != nullptr && schema_[part].name == "_") blanks.insert(part.unknown());
    });
    return blanks;
  };
  // In `e = f x`, it is `x` that is missed if it is not known.
  const bool is_named = use_ != Use::theorem && first.is_metavariable() && !second.parts.empty();
  if (!blanks_of(first).empty() || (blanks_of(second).empty() && !is_known(first) && !first.is_computed() &&
                                    (is_known(second) || second.is_computed() || is_named)))
    std::swap(first, second);
  if (is_concluding) {
    require(first);
    known_.terms.merge(blanks_of(second));
    require(second);
  }
  return {Goal::Equal{}, {std::move(first)}, {std::move(second)}, !equality.sign.is("=")};
}

Goal GoalReader::among(const tree::Among& among) {
  if (dialect_.is(among.whole[0], Letter::state)) {
    const Pattern key{
        Pattern::Any{schema_.unknown(among.part[0].text, among.part.span())}, {}, among.part.span()};
    const Pattern entry{
        Pattern::Call{among.whole.text(), nullptr, dialect_.metavariable(among.whole[0].text)->index},
        {key},
        among.whole.span()};
    return {Goal::Equal{}, {entry}, {}, !among.holds};
  }
  Pattern whole = schema_.argument(among.whole);
  const auto is_it = [&](const MapSort& sort) {
    return schema_.possible() != sorts::any && (schema_.possible() & sorts::only(sort.sort)) != 0;
  };
  Sorts part = schema_.possible() == sorts::any ? sorts::any : sorts::variables;
  if (const auto map = std::ranges::find_if(dialect_.maps, is_it); map != dialect_.maps.end())
    part = dialect_.sorts_of(map->key);
  return {Goal::Among{}, {schema_.argument(among.part, part), std::move(whole)}, {}, !among.holds};
}

bool GoalReader::is_on_types(const tree::Premise& premise) const {
  const auto* equality = premise.as<tree::Equality>();
  const auto gives_term = [&](const Phrase& side) {
    return system_.callables.contains(side[0].text) ||
           dialect_.map_of(dialect_.metavariable(side[0].text)) != nullptr;
  };
  if (equality != nullptr && (gives_term(equality->left) || gives_term(equality->right))) return false;
  return premise.as<tree::Typing>() == nullptr &&
         (schema_.is_type(premise.said) ||
          (premise.said.find("<:") != Phrase::npos && !dialect_.helpers.empty()));
}

Goal GoalReader::condition(const tree::Premise& premise) {
  const auto* equality = premise.as<tree::Equality>();
  const auto is_new = [&](const Phrase& side) {
    return side.size() == 1 && side[0].kind == Token::Kind::word &&
           !knows(schema_.unknown(side[0].text, side.span()), false);
  };

  const bool has_calls = premise.as<tree::Related>() != nullptr && premise.said.starts_as_call() &&
                         std::ranges::any_of(std::array{"<", "<=", ">", ">="}, [&](const char* sign) {
                           return premise.said.find(sign) != Phrase::npos;
                         });
  if ((dialect_.is_arithmetic(premise.said) || has_calls) &&
      (equality == nullptr || !equality->sign.is("=") || is_concluding ||
       (!is_new(equality->left) && !is_new(equality->right)))) {
    const patterns::Arithmetic number = schema_.arithmetic(premise.said);
    require(number, premise.said.span());
    return {Goal::Test{number}};
  }
  // n = n1 + n2
  if (dialect_.is_arithmetic(premise.said) && use_ != Use::step &&
      std::max(equality->left.size(), equality->right.size()) > 1) {
    const bool is_left = equality->left.size() == 1;
    const Phrase& named = is_left ? equality->left : equality->right;
    const Metavariable sort = dialect_.metavariable(named[0].text).value_or(Metavariable{Letter::natural});
    const Pattern name =
        schema_.argument(named, sort.kind == Letter::natural ? dialect_.sorts_of(sort) : sorts::numbers);
    return {Goal::Equal{},
            {{Pattern::Computed{name.op(),
                                schema_.arithmetic(is_left ? equality->right : equality->left, sort.payload())},
              {},
              premise.said.span()}},
            {name}};
  }
  return match(
      premise.says, [&](const tree::Typing& own) { return typed(premise, own); },
      [&](const tree::Equality& own) { return equal(own); }, [&](const tree::Among& own) { return among(own); },
      [&](const tree::OfGrammar& own) {
        return Goal{Goal::Subset{dialect_.subset_of(own)}, {schema_.argument(own.term)}, {}, !own.holds};
      },
      [&](const auto& /*other*/) {
        if (premise.as<tree::Call>() == nullptr || !system_.callables.contains(premise.said[0].text))
          premise.said.fail(
              "a premise is an instance of a relation that is declared, a typing, a comparison, `TERM = "
              "PATTERN`, `X in M`, `e is a value`, or a call of a helper");
        return Goal{Goal::Equal{}, {schema_.argument(premise.said)}};
      });
}

Goal GoalReader::each(const tree::Premise& premise) {
  tree::Premise one = premise;
  one.each.reset();
  const Metavariables before = known_;
  Goal::Each each{schema_.cursor_of(*premise.each), {}};
  schema_.within(premise, [&] { add(one, each.body); });
  Goal goal{std::move(each), {}, {}, false, premise.place.text(), premise.place.span()};
  for (const std::size_t term : known_.terms) {
    const Unknown& own = schema_.unknowns.terms[term];
    if (!before.terms.contains(term) && own.name != "_" && (!own.is_binder || own.name.ends_with('*')))
      goal.outputs.push_back({Pattern::Any{term, true}, {}, goal.place});
  }
  for (const std::uint32_t type : known_.types) {
    if (!before.types.contains(type) && !schema_.unknowns.type_names[type].empty())
      goal.outputs.push_back(type_pattern(Type::variable(type), goal.place));
  }
  return goal;
}

void GoalReader::add(const tree::Premise& premise, std::vector<Goal>& goals) {
  if (premise.each) return goals.push_back(each(premise));
  const bool may_be_other = dialect_.is_arithmetic(premise.said) || is_on_types(premise);
  const std::optional<Instantiated> found =
      premise.as<tree::Related>() != nullptr ? instance(premise.said, nullptr, may_be_other) : std::nullopt;
  if (!found && is_on_types(premise)) {
    schema_.condition(premise);
    return add_conditions(premise.place, goals, premise.is_negated);
  }
  Goal goal = found ? related(*found, premise.said) : condition(premise);
  // The calls in the type of a typing are worked out first, if they can be, so that it has a type to check. Its
  // lists are taken apart afterwards.
  const bool waits = goal.as<Goal::Typed>() != nullptr || goal.as<Goal::Equal>() != nullptr;
  std::vector<Condition> later;
  if (waits && std::ranges::any_of(schema_.conditions, &Condition::is_on_lists) && is_known(goal.inputs[0]))
    later = std::exchange(schema_.conditions, {});
  add_conditions(premise.place, goals);
  schema_.conditions = std::move(later);
  for (const Pattern& input : goal.inputs) require(input);
  if (found) goal.outputs = arguments(*found->relation, found->reading, true);
  goal.is_negated = goal.is_negated != premise.is_negated;
  goal.text = premise.place.text();
  goal.place = premise.place.span();
  const Metavariables before = known_;
  for (const Pattern& output : goal.outputs)
    goal.is_negated&& use_ == Use::theorem&& goal.as<Goal::Equal>() != nullptr&& output.as<Pattern::Any>() !=
            nullptr
        ? require(output)
        : bind(output);
  if (goal.is_negated) {
    known_ = before;
    known_.terms.insert(drawn.terms.begin(), drawn.terms.end());
  }
  goals.push_back(std::move(goal));
  add_conditions(premise.place, goals);
}

Inference::Action GoalReader::action(const tree::Item& item) {
  if (const auto* emit = item.as<tree::Emit>()) {
    const patterns::Arithmetic number = schema_.arithmetic(emit->number);
    require(number, emit->number.span());
    return {&event_named(emit->event.text()), number};
  }
  const auto* read = item.as<tree::Read>();
  if (read == nullptr) item.place.fail("the actions of a relation are `read n` and `event NAME n`");
  if (read->number.size() != 1 || !dialect_.is(read->number[0], Letter::natural))
    read->number.expected(0, "a metavariable for a number");
  const patterns::Arithmetic number = schema_.arithmetic(read->number);
  if (!known_.terms.insert(number.slot).second)
    read->number.fail(fmt::format("`{}` is bound already", read->number.text()));
  return {nullptr, number};
}

}  // namespace lockstep::definitions
