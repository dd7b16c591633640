// Applying one typing rule backwards: from its conclusion to a term for each premise.
#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep {

Term TermBuilder::by_rule(const Way& way, const Aim& aim, const Maker& maker) {
  if (!way.row->is_of(aim.sort)) return {};
  if (const Way* adapter = repertoire_->adapters.empty() ? nullptr : adapter_for(way, aim))
    return by_rule(*adapter, aim, [&](std::size_t /*operand*/, const Aim& part) {
      return by_rule(way, part.sized(aim.size), maker);
    });
  const std::optional<Opened> opened = open(way);
  return opened && conclude(*opened, aim.judgment) ? complete(*opened, aim, maker) : Term();
}

std::optional<TermBuilder::Opened> TermBuilder::open(const Way& way) {
  const Solver::Mark start = solver_.mark();
  std::optional<Opened> opened(std::in_place, way, start, unifier_.open(*way.rule));
  unifier_.slot(opened->instance, TypingRule::answer) = answer_;
  if (way.rule->payload && !way.row->names.empty() && !choose_name(*opened)) opened.reset();
  return opened;
}

// For a form that holds one of a set of names, on which its rule depends.
bool TermBuilder::choose_name(Opened& opened) {
  const Type& payload = opened.way.rule->payload;
  const std::vector<Type>& names = opened.way.row->names;
  opened.name = payload.is_variable()
                    ? random_.below(names.size())
                    : static_cast<std::size_t>(std::ranges::find(names, payload) - names.begin());
  return unifier_.match(payload, unifier_.rigid(names[opened.name]), opened.instance);
}

// The side conditions are all posted at once. Each waits until something is known of its types.
bool TermBuilder::conclude(const Opened& opened, Node judgment) {
  const TypingRule& rule = *opened.way.rule;
  if (judgment != Unifier::none) {
    const Node own = signature().judgments.empty() ? judgment : led_to(judgment, rule.judgment);
    if (own == Unifier::none || !unifier_.match(rule.conclusion, own, opened.instance)) return false;
  }
  if (!opened.way.row->alternatives.empty()) solver_.note(rule.probe);
  return rule.conditions.empty() || (std::ranges::all_of(rule.conditions,
                                                         [&](const Condition& condition) {
                                                           return solver_.post(condition, opened.instance);
                                                         }) &&
                                     solver_.propagate(opened.start.goals));
}

Term TermBuilder::complete(const Opened& opened, const Aim& aim, const Maker& maker, const Head& given) {
  const Operator& op = *opened.way.row->op;
  if (op.role() == Role::input) ++inputs_;
  const auto within = [&](std::span<Part> parts, std::span<Term> operands, std::span<Name> binders) {
    if (given.term) operands[opened.way.operand] = given.term;
    const bool made = op.arity() == 0 || make_operands(opened, aim, maker, parts, operands, binders);
    return made && solver_.settle(opened.start.goals) ? assemble(opened, operands, binders) : Term();
  };
  // This is the generator's inner loop, so a usual operator needs no allocation.
  if (op.arity() <= Operator::most_operands && op.binders() <= Operator::most_binders && !op.spread()) {
    std::array<Part, Operator::most_operands> parts{};
    Operands operands;
    Binders binders;
    return within(parts, operands, binders);
  }
  Vector<Part> parts(op.arity());
  Vector<Term> operands(op.arity());
  Vector<Name> binders(op.binders() + (op.spread() ? limits::list_binders : 0));
  return within(parts, operands, binders);
}

// Gives each missing operand its judgment and its share of the size. Returns the one with the largest share.
std::size_t TermBuilder::plan_operands(const Opened& opened, std::span<Part> parts,
                                       std::span<const Term> operands) {
  const Row& row = *opened.way.row;
  const std::size_t arity = row.op->arity();
  std::size_t largest = 0;
  std::uint64_t dice = arity > 1 ? random_.word() : 0;
  for (std::size_t i = 0; i < arity; ++i, dice /= 6) {
    if (operands[i]) continue;
    const Type& pattern = opened.way.rule->premises[i].type;
    const Node judgment = pattern && !row.boundary ? unifier_.instantiate(pattern, opened.instance)
                                                   : judgment_of(unifier_.fresh());
    const TypeFormer* former = former_of(judgment);
    const bool roomy = row.op->bound_in(i) > 0 || row.op->list(i) != nullptr ||
                       (former != nullptr && former->form == TypeFormer::Form::arrow);
    parts[i] = {judgment, static_cast<int>(1 + (dice % 6)) * (roomy ? 3 : 1)};
    // A function of a list of parameters needs more room than its arguments do.
    if (row.op->has_lists() && row.op->list(i) == nullptr && former != nullptr &&
        std::ranges::any_of(repertoire_->of(former).introductions,
                            [](const Way& way) { return way.row->op->spread().has_value(); }))
      parts[i].share = 8 * static_cast<int>(1 + (dice % 6));
    const Operator* item = row.op->list(i);
    if (item != nullptr
            ? item->arity() == 1
            : signature().has_sorts() && !row.boundary && !repertoire_->can_grow(former, row.operand_sort(i)))
      parts[i].share = 0;
    if (parts[i].share > parts[largest].share) largest = i;
  }
  return largest;
}

bool TermBuilder::has_hopeless_part(const Opened& opened, std::span<const Part> parts,
                                    std::span<const Term> operands) {
  const Operator& op = *opened.way.row->op;
  for (std::size_t i = 0; i < op.arity(); ++i) {
    if (!operands[i] && op.bound_in(i) == 0 && is_hopeless(type_in(parts[i].judgment))) return true;
  }
  return false;
}

// Those that are missing. The largest is made last, and takes over the pending uses.
bool TermBuilder::make_operands(const Opened& opened, const Aim& aim, const Maker& maker, std::span<Part> parts,
                                std::span<Term> operands, std::span<Name> binders) {
  const std::size_t arity = opened.way.row->op->arity();
  const std::size_t largest = plan_operands(opened, parts, operands);
  std::size_t last = maker.last < arity ? maker.last : largest;
  if (repertoire_->counts_uses) last = heir(opened, operands, last);
  int total = 0;
  for (const Part& part : parts) total += part.share;
  // Only leaves can stand there, as in `add(V, V)`, so the size would be lost.
  if (total == 0 && signature().has_sorts() && !maker && opened.way.row->op->item() == nullptr &&
      aim.size > 2 * static_cast<int>(arity + 1) && random_.percent(90))
    return false;

  // Better to find that out before the others are made.
  if (!atoms_.empty() && !signature().subsumption && has_hopeless_part(opened, parts, operands)) return false;

  // A later premise may depend on an earlier one, unless the rule is plain.
  const bool in_order =
      maker.last >= arity && (!signature().is_plain() || !signature().abilities.loops.empty());
  int left = aim.size - 1;
  std::size_t branch = variables_.mark();
  for (std::size_t turn = 0, i = in_order ? 0 : last + 1; turn < arity; ++turn, ++i) {
    if (i == arity) i = 0;
    if (operands[i]) continue;
    const int size = std::min(
        aim.size - 1, i == last && !in_order ? left : (aim.size - 1) * parts[i].share / std::max(total, 1));
    // A list of binders takes no room, but the room of its scope decides how long it may be.
    const bool is_of_binders = parts[i].share == 0 && opened.way.row->op->list(i) != nullptr;
    const Aim own{parts[i].judgment, is_of_binders ? aim.size / 3 : size, aim.repeats,
                  i == last ? aim.must_use_from : nothing, opened.way.row->operand_sort(i)};
    if (repertoire_->counts_uses && opened.way.rule->premises[i].is_likewise) {
      operands[i] = likewise(branch, own,
                             [&](const Aim& same) { return plain_operand(opened, i, same, maker, binders); });
    } else {
      branch = variables_.mark();
      operands[i] = plain_operand(opened, i, own, maker, binders);
    }
    if (!operands[i]) return false;
    left -= std::max(size, 1);
  }
  return true;
}

inline Term TermBuilder::plain_operand(const Opened& opened, std::size_t index, const Aim& aim,
                                       const Maker& maker, std::span<Name> binders) {
  if (opened.way.traits->premises[index].is_bare && solver_.size() == opened.start.goals)
    return maker ? maker(index, aim) : make(aim);
  return opened.way.rule->further.empty() ? operand(opened, index, aim, maker, binders)
                                          : shared_operand(opened, index, aim, maker, binders);
}

Term TermBuilder::assemble(const Opened& opened, std::span<const Term> operands,
                           std::span<const Name> binders) {
  const Operator& op = *opened.way.row->op;
  const Row& row = *opened.way.row;
  for (std::size_t i = 0; i < op.arity() && signature().has_sorts() && !row.boundary; ++i) {
    if (row.operand_sort(i) != sorts::of_lists && !is_of(operands[i], row.operand_sort(i))) return {};
  }
  const Operator& sized = op.spread() ? op.at_length(items_of(operands[*op.spread()]).size()) : op;
  if (op.payload() == Payload::none) return {sized, operands, binders};
  std::optional<Nat> own = payload(opened);
  if (!own) return {};
  if (op.notation().size() == 1 && op.payload() == Payload::natural) return Term::literal(op, *std::move(own));
  const Type types = op.annotations() > 0 ? annotation(opened) : Type();
  return types && signature().has_lists() && !has_well_formed_lists(types)
             ? Term()
             : Term(sized, operands, binders, *std::move(own), types);
}

std::optional<Nat> TermBuilder::payload(const Opened& opened) {
  const Row& row = *opened.way.row;
  if (opened.way.rule->payload && row.names.empty()) {
    const Node own = unifier_.instantiate(opened.way.rule->payload, opened.instance);
    if (row.op->is_label()) choose_labels(std::span(&own, 1));
    if (unifier_.former(own) == nullptr)
      unifier_.unify(own, unifier_.make(position_former(1 + random_.below(3)), {}));
    return number_of(*unifier_.former(own));
  }
  switch (row.op->payload()) {
    case Payload::natural: return number();
    case Payload::word: return word(row);
    case Payload::integer:
    case Payload::string: return random_literal(row.op->payload(), random_, habits_.large_numbers);
    case Payload::boolean: return opened.way.rule->payload ? opened.name : random_.below(2);
    default: return opened.name;
  }
}

Term TermBuilder::operand(const Opened& opened, std::size_t index, Aim aim, const Maker& maker,
                          std::span<Name> binders) {
  if (opened.way.row->boundary) return inside_boundary(opened, aim);
  const Operator& op = *opened.way.row->op;
  const TypingRule::Premise& premise = opened.way.rule->premises[index];
  if (!solver_.settle_informed(opened.start.goals)) return {};

  push_atoms(premise, opened.instance);
  for (std::size_t i = 0; i < premise.type_assumptions.size(); ++i)
    binders[op.type_scope(index)[i]] =
        unifier_.name_of_atom(atoms_[atoms_.size() - premise.type_assumptions.size() + i]);
  const Vector<int> hidden =
      premise.sees_only_many ? hide([](std::uint32_t /*index*/) { return false; }) : Vector<int>();
  Variables outside;
  if (premise.is_closed) {
    outside = std::exchange(variables_, {});
    variables_.counts_uses = outside.counts_uses;
    aim.must_use_from = nothing;
    remembered_ = 0;
  }
  const std::uint32_t outer = depth();
  if (!premise.assumptions.empty()) aim.must_use_from = std::min(aim.must_use_from, outer);
  const auto& restriction = premise.restriction;
  Term made;
  if (premise.assumptions.empty() || assume_variables(opened, index, aim)) {
    if (premise.items != nullptr) {
      made = list(opened, index, aim, maker);
    } else if (maker && !premise.is_closed) {
      made = maker(index, aim);
    } else {
      made = restriction && restriction->holds && restriction->subset == 0 ? value(aim) : make(aim);
    }
  }
  const Operator& sized =
      premise.spread && made ? op.at_length(depth() - outer + 1 - premise.assumptions.size()) : op;
  while (depth() > outer) {
    if (variables_.at(0).is_linear && variables_.at(0).may_use > 0) made = {};
    const Name name = discharge();
    if (made) binders[sized.scope(index)[depth() - outer]] = name;
  }
  reveal(hidden);
  if (premise.is_closed) {
    variables_ = std::move(outside);
    remembered_ = 0;
  }
  atoms_.resize(atoms_.size() - premise.type_assumptions.size());
  return !made || !restriction || signature().is_in(restriction->subset, made) == restriction->holds ? made
                                                                                                     : Term();
}

// The annotation is decided first, since the operand's type is a function of it.
Term TermBuilder::inside_boundary(const Opened& opened, const Aim& aim) {
  const Row& row = *opened.way.row;
  const TypingRule& rule = *opened.way.rule;
  if (!rule.annotations.empty()) {
    const Node annotated = unifier_.instantiate(rule.annotations[0], opened.instance);
    ground(annotated, &*row.boundary);
    const Type type = read(annotated);
    if (!row.boundary->converts(type)) return {};
    const Type translated = row.boundary->translate ? row.boundary->translate(type) : Type();
    if (translated &&
        !unifier_.match(Type::variable(TypingRule::inner), unifier_.rigid(translated), opened.instance))
      return {};
  }
  if (!solver_.settle(opened.start.goals) || !rule.premises[0].type) return {};

  const Node type = unifier_.instantiate(repertoire_->type_in(rule.premises[0].type), opened.instance);
  const Repertoire* outer = std::exchange(repertoire_, &repertoire_->inner.at(row.op));
  Variables outside = std::exchange(variables_, {});
  remembered_ = 0;
  owed_ = nullptr;
  Term code = make({judgment_of(type), aim.size, aim.repeats});
  remembered_ = 0;
  owed_ = nullptr;
  variables_ = std::move(outside);
  repertoire_ = outer;
  return code;
}

bool TermBuilder::assume_variables(const Opened& opened, std::size_t index, const Aim& aim) {
  const TypingRule::Premise& premise = opened.way.rule->premises[index];
  for (std::size_t i = 0; i < premise.assumptions.size(); ++i) {
    if (premise.spread == i) {
      if (!assume_each(opened, index, aim)) return false;
      continue;
    }
    const Node type = unifier_.instantiate(premise.assumptions[i], opened.instance);
    if (opened.way.traits->premises[index].names_itself[i]) {
      const bool is_usable = habits_.free_recursion;
      // An unused one mostly has no name. If it has one, that may hide another.
      push_variable({.scheme = {type},
                     .type = is_usable || random_.percent(10) ? type : Unifier::none,
                     .may_use = is_usable ? INT32_MAX : 0},
                    0);
    } else if (!premise.generalised.empty() && premise.generalised[i]) {
      Scheme scheme = Scheme::of(unifier_, solver_, type, opened.start);
      const int uses = scheme.generic.empty() ? -1 : random_.between(2, 3);  // to see it at several types
      push_variable({.scheme = std::move(scheme), .type = type}, uses);
    } else {
      decide(type, aim);
      // Past the size, each use may bind again, so a rule with several binders would feed itself.
      push_variable({.scheme = {type}, .type = type}, aim.size < 0 && random_.percent(70) ? 0 : -1,
                    i < premise.many.size() && premise.many[i]);
    }
  }
  return true;
}

// A bug in substitution shows only when the variable is used, so most must be. -1 leaves it to chance.
void TermBuilder::push_variable(Variables::Entry entry, int must_use, bool is_many) {
  constexpr std::array uses{0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2, 2};
  if (repertoire_->variables.empty()) entry.type = Unifier::none;
  if (signature().is_affine() && !is_many) entry.may_use = std::min(entry.may_use, 1);
  entry.is_linear = signature().is_linear() && !is_many;
  if (entry.is_linear) must_use = 1;
  // Using it twice is what such a variable is there for.
  if (is_many && must_use < 0 && random_.percent(50)) must_use = 2;
  entry.must_use = std::min(must_use < 0 ? random_.pick(uses) : must_use, entry.may_use);
  const TypeFormer* former = entry.type != Unifier::none ? unifier_.former(entry.type) : nullptr;
  const bool is_function =
      entry.wrap != nullptr || (former != nullptr && former->form == TypeFormer::Form::arrow);
  variables_.push(std::move(entry), is_function, random_);
}

Type TermBuilder::annotation(const Opened& opened) {
  Vector<Type> types;
  for (const Type& pattern : opened.way.rule->annotations) {
    const Node type = unifier_.instantiate(pattern, opened.instance);
    ground(type);
    types.push_back(read(type));
  }
  return Term::annotation_of(types);
}

Nat TermBuilder::number() {
  if (!random_.percent(chance::same_number)) last_number_ = random_.natural(habits_.large_numbers);
  return last_number_;
}

}  // namespace lockstep
