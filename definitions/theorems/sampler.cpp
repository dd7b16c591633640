#include "lockstep/definitions/theorems/sampler.hpp"

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/definitions/relations/types.hpp"
#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

using Letter = Metavariable::Kind;
constexpr int impossible = 1'000;

/// Those of `drawn` in the patterns that stand for nothing yet.
Metavariables open_in(std::span<const Pattern> patterns, const Metavariables& drawn, const Instance& instance) {
  Metavariables open;
  const auto note = [&](std::size_t unknown) {
    if (drawn.terms.contains(unknown) && !instance.terms[unknown]) open.terms.insert(unknown);
  };
  const auto note_type = [&](const auto& self, const Type& type) -> void {
    if (type.is_variable() && drawn.types.contains(type.number()) && !instance.types[type.number()])
      open.types.insert(type.number());
    for (const Type& part : type.arguments()) self(self, part);
  };
  for (const Pattern& pattern : patterns) {
    pattern.for_each([&](const Pattern& part) {
      note(part.unknown());
      for (const Type& type : part.op() != nullptr ? std::span<const Type>(part.as<Pattern::Form>()->types)
                                                   : std::span<const Type>())
        note_type(note_type, type);
    });
  }
  return open;
}

bool is_empty(const Metavariables& some) { return some.terms.empty() && some.types.empty(); }

bool is_known(const Pattern& pattern, const Instance& instance) {
  bool known = true;
  pattern.for_each([&](const Pattern& part) {
    const bool has_binders = part.op() != nullptr && part.op()->binders() > 0;
    known = known && !has_binders && part.as<Pattern::Computed>() == nullptr &&
            (part.unknown() == Unknowns::none || instance.terms[part.unknown()]);
  });
  return known;
}

/// False if they have different forms at one place.
bool may_agree(const Pattern& one, const Pattern& other) {
  return one.op() == nullptr || other.op() == nullptr ||
         (one.op() == other.op() && std::ranges::equal(one.parts, other.parts, may_agree));
}

template <class Range, class F>
auto weighted(Random& random, const Range& range, const F& weight) -> decltype(&range[0]) {
  std::size_t total = 0;
  for (const auto& each : range) total += weight(each);
  std::size_t drawn = random.below(total);
  for (const auto& each : range) {
    if (drawn < weight(each)) return &each;
    drawn -= weight(each);
  }
  return nullptr;
}

}  // namespace

Grammars::Grammars(const Dialect& language) : dialect(language), least_(sorts::most, impossible) {
  for (const char* letter : {"x", "y", "z", "u", "p", "q", "r", "s"}) {
    const std::optional<Metavariable> sort = dialect.metavariable(letter);
    if (variables.size() < 3 && sort && sort->kind == Letter::variable) variables.emplace_back(letter);
  }
  if (variables.empty()) variables.emplace_back("var");
  for (std::size_t round = 0; round <= dialect.signature->sort_names.size(); ++round) {
    for (std::size_t sort = 0; sort < dialect.signature->sort_names.size(); ++sort) {
      for (const Row* row : rows_of(sorts::only(sort))) least_[sort] = std::min(least_[sort], least_size(*row));
    }
  }
}

const std::vector<const Row*>& Grammars::rows_of(Sorts sorts) const {
  const auto [known, is_new] = rows_.try_emplace(sorts);
  for (const Row& row : is_new ? std::span(dialect.signature->rows()) : std::span<const Row>()) {
    const Form& form = *dialect.form_of(*row.op);
    const bool is_writable =
        row.op->role() != Role::run_time || (row.is_apart && !form.state && form.contexts.empty());
    if ((row.sorts & sorts) != 0 && is_writable && !row.boundary && (!form.map || row.op->arity() == 0))
      known->second.push_back(&row);
  }
  return known->second;
}

int Grammars::least_size(const Row& row) const {
  int size = 1;
  for (const TermSort sort : row.operand_sorts) size += sort == sorts::of_lists ? 0 : least_[sort];
  for (const Row& item : row.items)
    size += item.op != nullptr ? static_cast<int>(item.op->item()->least) * least_size(item) : 0;
  return std::min(size, impossible);
}

Term Sampler::variable() {
  return !scope_.empty() && random_.percent(75) ? random_.pick(scope_)
                                                : named_atom(random_.pick(grammars_.variables));
}

Type Sampler::type(Sort sort, int size) {
  if (sort == label_sort) return Type(usual_label(random_.below(3)));
  const auto fits = [&](const TypeFormer* former) {
    return former->sort == sort && !former->binds() && (former->arity() > 0) == (size > 1) ? 1U : 0U;
  };
  const TypeFormer* const* former =
      sort == type_variable_sort ? nullptr : weighted(random_, language_.formers(), fits);
  if (former == nullptr && sort == type_variable_sort) return Type::named(Name(language_.type_variable));
  if (former == nullptr) return size > 1 ? type(sort, 1) : least_type(language_, sort);
  Vector<Type> arguments;
  for (std::size_t i = 0; i < (*former)->arity(); ++i) {
    const auto part = [&](Sort own) { return type(own, random_.between(1, size - 1)); };
    const TypeNotation::List* list = list_in(**former, i);
    if (!arguments.emplace_back(list != nullptr
                                    ? list_type(*list, std::max(list->least, random_.below(4)), part)
                                    : part((*former)->sort_of(i))))
      return {};
    if (list == nullptr || random_.percent(50)) continue;
    Vector<Type> elements = elements_of(arguments.back());
    std::ranges::rotate(elements,
                        elements.begin() + static_cast<std::ptrdiff_t>(random_.below(elements.size())));
    arguments.back() = list_type(elements);
  }
  return {**former, arguments};
}

Term Sampler::of_map(const MapSort& map, int size) {
  Term made(*map.empty);
  for (int entries = size < 1 ? 0 : random_.between(0, 3); entries > 0; --entries) {
    const Term key = of(map.key, 1);
    if (const Term value = of(map.value, (size - 1) / 2); key && value)
      made = with_entry(map, made, key, value);
  }
  return made;
}

// `shape`, if given, is that of a grammar of such lists.
Term Sampler::of_list(const Row& item, std::size_t length, int size, const Shape* shape) {
  const Shape* own =
      shape != nullptr && shape->subset != Shape::any ? &language_.subsets[shape->subset].back() : nullptr;
  Vector<Term> items;
  for (const std::size_t first = random_.below(3); items.size() < length;) {
    const Term made = of_row(item, size / static_cast<int>(length), own);
    if (!made) return {};
    const Nat label = number_of(usual_label((first + items.size()) % std::max<std::size_t>(length, 3)));
    items.emplace_back(made.op(), made.operands(), made.binders(), made.op().is_label() ? label : made.number(),
                       made.annotation());
  }
  return list_of(items);
}

Vector<Name> Sampler::names_for(const Operator& op) {
  Vector<Name> names;
  for (std::size_t i = 0; i < op.binders(); ++i)
    names.push_back(op.binds_type(i) ? Name(language_.type_variable) : random_.pick(grammars_.variables));
  for (std::size_t i = op.first_spread(); i < op.binders(); ++i) {
    while (std::ranges::count(std::span(names).first(i), names[i]) > 0) names[i] = Name(names[i].text() + "'");
  }
  return names;
}

namespace {

Nat payload_for(const Row& row, Random& random) {
  const Operator& op = *row.op;
  Nat number = op.payload() == Payload::natural
                   ? random.natural(0)
                   : random.below(op.payload() == Payload::boolean ? 2 : op.names().size());
  if (op.payload() == Payload::word) number = random.pick(row.words);
  if (op.payload() >= Payload::integer) number = random_literal(op.payload(), random, 0);
  return number;
}

/// The members of the cursor's lists that the rule is given.
Metavariables given_members(const Inference& rule, const Cursor& cursor) {
  Metavariables members;
  for (const Cursor::Member& own : cursor.terms) {
    if (rule.given.terms.contains(own.family)) members.terms.insert(own.own);
  }
  for (const Cursor::Member& own : cursor.types) {
    if (rule.given.types.contains(static_cast<std::uint32_t>(own.family)))
      members.types.insert(static_cast<std::uint32_t>(own.own));
  }
  return members;
}

}  // namespace

Term Sampler::of_row(const Row& row, int size, const Shape* shape) {
  std::size_t length = row.op->has_lists() && size > 1 ? random_.below(4) : 0;
  for (const Row& item : row.items) length = std::max(length, item.op != nullptr ? item.op->item()->least : 0);
  const Operator& op = row.op->at_length(length);
  if (op.role() == Role::variable) return variable();
  if (const auto map = std::ranges::find(grammars_.dialect.maps, &op, &MapSort::empty);
      map != grammars_.dialect.maps.end())
    return of_map(*map, size);
  const Vector<Name> names = names_for(op);
  Vector<Term> operands;
  for (int left = size - 1; operands.size() < op.arity(); left -= static_cast<int>(operands.back().size())) {
    const std::size_t i = operands.size();
    const int others = static_cast<int>(op.arity() - i - 1);
    const int share = others == 0 ? left : random_.between(1, std::max(2 * (left - others) / (others + 1), 1));
    const auto outside = static_cast<std::ptrdiff_t>(scope_.size());
    for (const std::size_t binder : op.scope(i)) scope_.push_back(named_atom(names[binder]));
    const Shape own = shape != nullptr ? shape->operands[i] : Shape();
    Term operand = op.list(i) != nullptr ? of_list(row.items[i], length, share, &own) : list_of({});
    if (row.operand_sort(i) != sorts::of_lists)
      operand = of_shape(own, sorts::only(row.operand_sort(i)), share);
    const Vector<Term> bound(scope_.begin() + outside, scope_.end());
    scope_.erase(scope_.begin() + outside, scope_.end());
    if (!operand) return {};
    const Operator* variable = bound.empty() ? nullptr : language_.with_role(Role::variable);
    operands.push_back(variable == nullptr ? operand : abstract(operand, bound, *variable));
  }
  Vector<Type> types;
  for (std::size_t i = 0; i < op.annotations(); ++i) {
    if (!types.emplace_back(type(row.annotation_sort(i), random_.between(1, 3)))) return {};
  }
  const Nat number = payload_for(row, random_);
  return {op, operands, names, shape != nullptr && shape->number ? *shape->number : number,
          Term::annotation_of(types)};
}

// A leaf where there is no room, and else a form that fits; or else the smallest.
Term Sampler::of_sorts(Sorts sorts, int size) {
  const std::vector<const Row*>& rows = grammars_.rows_of(sorts);
  const auto fitting = [&](const Row* row) {
    const int least = grammars_.least_size(*row);
    if (row->op->role() == Role::variable)
      return size > 1 ? 0U : (scope_.empty() ? 1U : 12U);  // NOLINT(*-nested-conditional-*)
    return least > std::max(size, 1) || (row->op->arity() == 0 && size > 1)
               ? 0U
               : weight(static_cast<std::size_t>(row - language_.rows().data()));
  };
  const Row* const* row = weighted(random_, rows, fitting);
  if (row == nullptr && size > 1) return of_sorts(sorts, 1);
  if (row == nullptr && !rows.empty())
    row = &*std::ranges::min_element(rows, {}, [&](const Row* each) { return grammars_.least_size(*each); });
  return row == nullptr || grammars_.least_size(**row) == impossible
             ? Term()
             : deep([&] { return of_row(**row, size); });
}

Term Sampler::of_shape(const Shape& shape, Sorts sorts, int size) {
  if (shape.op != nullptr) return of_row(*language_.row(*shape.op), size, &shape);
  if (shape.subset == Shape::any) return of_sorts(sorts, size);
  const auto fits = [&](const Shape& each) {
    const Row* row = language_.row(*each.op);
    if (row == nullptr || std::ranges::count(grammars_.rows_of(sorts), row) == 0) return 0U;
    return each.operands.empty() == (size <= 1) ? 20U : 1U;
  };
  const Shape* own = size < -5 ? nullptr : weighted(random_, language_.subsets[shape.subset], fits);
  return own != nullptr ? deep([&] { return of_shape(*own, sorts, size); }) : Term();
}

Term Sampler::of(const Metavariable& sort, int size) {
  const Sorts sorts = grammars_.dialect.sorts_of(sort);
  if (sort.kind == Letter::variable) return variable();
  if (sort.kind == Letter::subset) return of_shape({nullptr, sort.index}, sorts, size);

  if (sorts == sorts::types) {
    const Type own =
        type(sort.kind == Letter::type_variable ? type_variable_sort : static_cast<Sort>(sort.index),
             random_.between(1, 3));
    return own ? wrapped(own) : Term();
  }
  if (sort.kind == Letter::natural && grammars_.rows_of(sorts).empty())
    return Term::literal(abbreviated, random_.natural(0));
  // Most terms of a grammar go wrong at once, and most typed ones do not.
  if (sort.kind == Letter::term && typed_ != nullptr && size > 2 && scope_.empty() &&
      random_.percent(language_.untyped ? 15 : 40)) {
    if (Term made = typed_->part({}, static_cast<TermSort>(sort.index), {}, Random(random_.word()), size))
      return legible(language_, made);
  }
  return of_sorts(sorts, size);
}

bool Sampler::fill(const Metavariables& drawn, Instance& instance, int size) {
  const std::vector<Unknown>& unknowns = instance.unknowns().terms;
  const auto is_large = [&](std::size_t each) {
    return !instance.terms[each] && unknowns[each].sort.kind <= Letter::subset;
  };
  for (const std::size_t each : drawn.terms)
    size -= instance.terms[each] ? static_cast<int>(instance.terms[each].size()) : 0;
  const int share =
      std::max(size, 1) / std::max(static_cast<int>(std::ranges::count_if(drawn.terms, is_large)), 1);
  for (const std::uint32_t each : drawn.types) {
    if (!instance.types[each])
      instance.types[each] = type(instance.unknowns().type_sorts[each], random_.between(1, 4));
    if (!instance.types[each]) return false;
  }
  return std::ranges::all_of(drawn.terms, [&](std::size_t each) {
    if (!instance.terms[each] && unknowns[each].is(Letter::context))
      instance.terms[each] = context(unknowns[each], random_.between(1, 8));
    return instance.terms[each] ||
           (instance.terms[each] = of(unknowns[each].sort, random_.between((share + 1) / 2, share * 3 / 2)));
  });
}

Term Sampler::context(const Unknown& unknown, int size) {
  if (size <= 1 || unknown.frames.empty()) return hole();
  const patterns::Frame& frame = random_.pick(unknown.frames);
  const Row* row = language_.row(*frame.op);
  if (row == nullptr || frame.op->has_lists() || std::ranges::count(grammars_.rows_of(row->sorts), row) == 0)
    return hole();
  Shape shape{frame.op, Shape::any, {}, std::vector<Shape>(frame.op->arity())};
  for (const std::size_t value : frame.values) shape.operands[value].subset = 0;
  const Term made = of_row(*row, size / 2, &shape);
  return made ? made.with_operand(frame.hole, context(unknown, size / 2)) : hole();
}

// The lists of a rule's inputs are drawn first. Where a premise is repeated, each item is drawn so that it
// holds.
bool Sampler::fill_lists(const Inference& rule, Instance& instance, int size) {
  std::vector<std::pair<std::size_t, std::span<const Goal>>> passes;
  for (const Goal& premise : rule.premises) {
    if (const auto* each = premise.as<Goal::Each>()) passes.emplace_back(each->cursor, each->body);
  }
  for (std::size_t cursor = 0; cursor < rule.unknowns.cursors.size(); ++cursor) {
    if (rule.unknowns.cursors[cursor].name[0] == 'x') passes.emplace_back(cursor, std::span<const Goal>());
  }
  const auto name = [&](Term& term, const Unknown& unknown, std::size_t i) {
    if (!term && grammars_.dialect.is_label(unknown.sort))
      term = Term::literal(abbreviated, number_of(usual_label(i)));
    if (!term && unknown.is_binder) term = scope_.emplace_back(named_atom(Name("x" + std::to_string(i + 1))));
  };
  for (const auto& [cursor, premises] : passes) {
    const Metavariables members = given_members(rule, rule.unknowns.cursors[cursor]);
    Loop loop(instance, cursor);
    const std::size_t length = loop.length().value_or(size > 0 ? random_.below(4) : 0);
    if (!loop.begin(instance, length)) return false;
    for (std::size_t i = 0; i < length; ++i) {
      loop.enter(instance, i);
      for (const std::size_t own : members.terms) name(instance.terms[own], rule.unknowns.terms[own], i);
      // A premise that needs what is not drawn yet is checked later, with all the others.
      if (Instance drawn = instance; satisfy(premises, members, drawn, size / static_cast<int>(length)))
        instance = drawn;
      if (!fill(members, instance, size / static_cast<int>(length))) return false;
      loop.leave(instance, i);
    }
    loop.finish(instance);
  }
  return true;
}

Vector<Term> Sampler::by_rule(const Inference& rule, Instance& instance, std::span<const Term> wanted,
                              int size) {
  const std::size_t outside = scope_.size();
  Branches any;
  const bool holds = fill_lists(rule, instance, size - 1) && instance.settle(any) &&
                     deep([&] { return satisfy(rule.premises, rule.given, instance, size - 1); }) &&
                     fill(rule.given, instance, size - 1);
  scope_.resize(outside);
  for (std::size_t i = 0; holds && rule.actions.empty() && i < wanted.size(); ++i) {
    if (const Term own = wanted[i] ? instance.build(rule.outputs[i]) : Term();
        wanted[i] && (!own || !(own == wanted[i])))
      return {};
  }
  Vector<Term> inputs;
  for (std::size_t i = 0; holds && i < rule.inputs.size(); ++i)
    inputs.push_back(instance.build(rule.inputs[i]));
  return std::ranges::count(inputs, nullptr, &Term::identity) == 0 ? inputs : Vector<Term>();
}

Vector<Term> Sampler::backwards(const Goal& premise, std::span<const Term> known, std::span<const Term> wanted,
                                int size) {
  struct Candidate {
    const Inference* rule;
    Instance instance;
    int premises;
  };
  const Relation& relation = *premise.as<Goal::Related>()->relation;
  std::vector<Candidate> candidates;
  for (const Inference& rule : relation.rules) {
    if (!std::ranges::equal(rule.inputs, premise.inputs, may_agree)) continue;

    Instance instance(language_, rule.unknowns, &search_, relation.is_as_written);
    const auto premises = static_cast<int>(std::ranges::count_if(rule.premises, &Goal::as<Goal::Related>));
    if (match_known(instance, rule.inputs, known) && match_known(instance, rule.outputs, wanted))
      candidates.push_back({&rule, instance, premises});
  }
  const auto fitting = [&](const Candidate& each) {
    const auto is_open = [&](std::size_t unknown) {
      return each.rule->unknowns.terms[unknown].is(Letter::term) && !each.instance.terms[unknown];
    };
    if (each.premises >= std::max(size, 1))
      return each.premises == 1 && size > -3 ? 1U : 0U;  // there may be no other way
    const bool has_room =
        each.premises > 0 || size <= 2 || std::ranges::any_of(each.rule->given.terms, is_open);
    return (has_room ? 24U : 1U) * weight(1'000 + static_cast<std::size_t>(each.rule - relation.rules.data()));
  };
  for (int attempts = 0; attempts < 6 && search_.step(); ++attempts) {
    const Candidate* chosen = weighted(random_, candidates, fitting);
    if (chosen == nullptr) break;
    Instance instance = chosen->instance;
    if (Vector<Term> inputs = by_rule(*chosen->rule, instance, wanted, size); !inputs.empty()) return inputs;
    if (chosen->premises > 0 && retries_-- <= 0) size = std::min(size, 1);
    if (retries_ < -40) break;
  }
  return {};
}

// A type is chosen first, as the typed generator does. Anything else is wanted only if it is known.
Vector<Term> Sampler::wanted_of(const Goal& premise, Instance& instance) {
  Vector<Term> wanted;
  for (const Pattern& output : premise.outputs) {
    if (output.op() == &type_operator()) {
      const Type& written = output.as<Pattern::Form>()->types[0];
      Vector<Type> types = instance.types;
      const auto any = [&](std::uint32_t number) {
        return type(instance.unknowns().type_sorts[number], random_.percent(70) ? 1 : 3);
      };
      wanted.push_back(wrapped(filled(written, types, any)));
    } else {
      wanted.push_back(is_known(output, instance) ? instance.build(output) : Term());
    }
  }
  return wanted;
}

void Sampler::draw_typed(const Goal& premise, const Metavariables& drawn, Instance& instance, int size) {
  const auto* subject = premise.inputs[0].as<Pattern::Any>();
  const std::span<const Pattern> assumptions = std::span(premise.inputs).subspan(1);
  if (typed_ == nullptr || subject == nullptr ||
      open_in(std::span(premise.inputs).first(1), drawn, instance).terms.empty() ||
      !fill(open_in(assumptions, drawn, instance), instance, 1))
    return;
  Vector<Term> atoms;
  Vector<Type> scope;
  for (std::size_t i = 0; i < assumptions.size(); i += 2) {
    const Term type = instance.build(assumptions[i + 1]);
    if (!type || !atoms.emplace_back(instance.build(assumptions[i]))) return;
    scope.push_back(type.annotation());
  }
  // A type that is known in part is made whole, so that the term has that part.
  const auto* written = premise.outputs[0].as<Pattern::Form>();
  Vector<Type> types = instance.types;
  Type wanted;
  if (written != nullptr && (!written->types[0].is_variable() || types[written->types[0].number()]))
    wanted = filled(written->types[0], types, [&](std::uint32_t number) {
      return type(instance.unknowns().type_sorts[number], random_.between(1, 2));
    });
  const Unknown& own = instance.unknowns().terms[subject->unknown];
  const auto sort = static_cast<TermSort>(std::countr_zero(grammars_.dialect.sorts_of(own.sort)));
  for (int attempts = 0; attempts < 12; ++attempts, size = std::max(size / 2, 1)) {
    Term made =
        typed_->part(wanted, sort, scope, Random(random_.word()), size, premise.as<Goal::Typed>()->judgment);
    if (made) made = unbind(made, atoms);
    if (made && instance.admits(subject->unknown, made))
      return static_cast<void>(instance.terms[subject->unknown] = without_capture(made));
  }
}

bool Sampler::draw_inputs(const Goal& premise, const Metavariables& drawn, Instance& instance, int size) {
  const auto* related = premise.as<Goal::Related>();
  if (related != nullptr && !premise.is_negated && !is_empty(open_in(premise.inputs, drawn, instance)) &&
      random_.percent(92)) {
    Vector<Term> known;
    for (const Pattern& input : premise.inputs) {
      const bool is_map =
          input.as<Pattern::Update>() != nullptr ||
          (input.as<Pattern::Any>() != nullptr &&
           grammars_.dialect.map_of(instance.unknowns().terms[input.unknown()].sort) != nullptr);
      if (is_map && !fill(open_in(std::span(&input, 1), drawn, instance), instance, 3)) return false;
      known.push_back(is_known(input, instance) && open_in(std::span(&input, 1), drawn, instance).types.empty()
                          ? instance.build(input)
                          : Term());
    }
    const Vector<Term> inputs =
        backwards(premise, known, related->is_closure ? Vector<Term>() : wanted_of(premise, instance), size);
    const Instance::Mark before = instance.mark();
    if (!match_known(instance, premise.inputs, inputs)) instance.undo(before);
  }
  if (premise.as<Goal::Related>() == nullptr && premise.as<Goal::Typed>() == nullptr)
    return fill(drawn, instance, size);
  Metavariables open = open_in(premise.inputs, drawn, instance);
  open.terms.merge(open_in(premise.outputs, drawn, instance).terms);
  // The numbers in a sum are in no part of its pattern.
  std::ranges::copy_if(drawn.terms, std::inserter(open.terms, open.terms.end()),
                       [&](std::size_t each) { return instance.unknowns().terms[each].is(Letter::natural); });
  return fill(open, instance, size);
}

bool Sampler::satisfy(std::span<const Goal> premises, const Metavariables& drawn, Instance& instance,
                      int size) {
  for (const std::size_t each : drawn.terms) {
    const Unknown& own = instance.unknowns().terms[each];
    if (!own.is(Letter::variable) || instance.terms[each]) continue;
    instance.terms[each] = own.is_binder ? named_atom(random_.pick(grammars_.variables)) : variable();
    if (own.is_binder) scope_.push_back(instance.terms[each]);
  }
  const auto has_share = [&](const Goal& premise) {
    const auto is_first = [&](const Goal& other) {
      return &other < &premise &&
             !open_in(other.inputs, open_in(premise.inputs, drawn, instance), instance).terms.empty();
    };
    return !is_empty(open_in(premise.inputs, drawn, instance)) && std::ranges::none_of(premises, is_first);
  };
  const auto is_in_none = [&](std::size_t each) {
    return instance.unknowns().terms[each].is(Letter::term) &&
           std::ranges::none_of(premises, [&](const Goal& premise) {
             return open_in(premise.inputs, drawn, instance).terms.contains(each);
           });
  };
  const int share = size / std::max(static_cast<int>(std::ranges::count_if(premises, has_share) +
                                                     std::ranges::count_if(drawn.terms, is_in_none)),
                                    1);
  for (const Goal& premise : premises) {
    const int own = random_.between((share + 1) / 2, share * 3 / 2);
    // A typing asks more of a term than a relation does, so it has the first say.
    for (const Goal& later : premises.subspan(static_cast<std::size_t>(&premise - premises.data()))) {
      const bool is_due = &later == &premise ||
                          (later.inputs.size() == 1 &&
                           open_in(premise.inputs, drawn, instance).terms.contains(later.inputs[0].unknown()));
      if (later.as<Goal::Typed>() != nullptr && !later.is_negated && is_due)
        draw_typed(later, drawn, instance, own);
    }
    if (!draw_inputs(premise, drawn, instance, own) ||
        !Solutions(search_, std::span(&premise, 1), instance).next())
      return false;
  }
  return true;
}

}  // namespace lockstep::definitions
