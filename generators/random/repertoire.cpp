#include "lockstep/generators/random/repertoire.hpp"

#include <algorithm>

#include "lockstep/generators/random/habits.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/transitivity.hpp"

namespace lockstep {
namespace {

bool is_arrow(const Type& type) {
  return !type.is_variable() && type.former()->form == TypeFormer::Form::arrow;
}

/// The last of its arguments that is a type: what a function gives.
const Type& result_of(const Type& type) {
  std::size_t index = type.arity() - 1;
  if (type.arity() > 2) index = type.former()->sort_of(index) != 0 ? 1 : 2;
  return is_arrow(type[index]) ? result_of(type[index]) : type[index];
}

/// The former that a side condition gives to the variable, as in `expose(c) = a -> b` or `a <: nat`. Null if
/// none does.
const TypeFormer* former_by_condition(const TypingRule& rule, const Type& variable) {
  Type wanted = variable;
  for (const Condition& condition : rule.conditions) {
    if (condition.arguments.size() != 2 || condition.is_on_lists() ||
        std::ranges::count(condition.arguments, wanted) == 0)
      continue;
    const Type& other = condition.arguments[condition.arguments[0] == wanted ? 1 : 0];
    if (!other.is_variable()) return other.former();
    if (condition.helper != nullptr && condition.helper->is_function) wanted = other;
  }
  return nullptr;
}

const TypeFormer* former_in(const TypingRule& rule, const Type& type) {
  return type.is_variable() ? former_by_condition(rule, type) : type.former();
}

Sort sort_in(const TypingRule& rule, const Type& type) {
  if (!type.is_variable()) return type.former()->sort;
  return type.number() < rule.sorts.size() ? rule.sorts[type.number()] : Sort{0};
}

/// Whether a helper lets the variable be of the one former where the rule asks for the other, as `arrow(c) = a
/// -> b` and `c ~ nat` do for the `?` of gradual typing; or whether the rule asks only that a function takes
/// it.
bool stands_for(const TypingRule& rule, const Type& variable, const TypeFormer* given,
                const TypeFormer* asked) {
  return given != nullptr && std::ranges::any_of(rule.conditions, [&](const Condition& condition) {
           if (condition.kind != Condition::Kind::call || condition.arguments.size() != 2 ||
               std::ranges::count(condition.arguments, variable) == 0)
             return false;
           const std::size_t own = condition.arguments[0] == variable ? 0 : 1;
           return std::ranges::any_of(condition.helper->cases, [&](const TypeHelper::Case& each) {
             const bool is_asked =
                 asked == nullptr ? condition.helper->is_function && own == 0
                                  : each.head[1 - own].is_variable() || each.head[1 - own].former() == asked;
             return each.head[own].is(*given) && is_asked;
           });
         });
}

/// Whether it has the rule of `fix e`, `fix f -> e`, `let rec f = e in e` or `let rec f x = e in e`.
bool ties_knot(const Repertoire& repertoire, const Repertoire::Way& way) {
  const auto& premises = way.rule->premises;
  if (premises.empty() || premises.size() > 2 || !premises[0].type || way.row->boundary ||
      repertoire.signature->untyped)
    return false;
  if (premises.size() == 2 && premises[1].assumptions.size() != 1) return false;
  const Type& own =
      premises.size() == 2 ? premises[1].assumptions[0] : repertoire.type_in(way.rule->conclusion);
  const Type& body = repertoire.type_in(premises[0].type);
  const auto& assumed = premises[0].assumptions;
  switch (assumed.size()) {
    case 0: return premises.size() == 1 && is_arrow(body) && body[0] == own && body[1] == own;
    case 1: return assumed[0] == own && body == own;
    default: return assumed.size() == 2 && assumed[0] == own && is_arrow(own) && own[0] == assumed[1];
  }
}

/// Whether a variable of the one type stands for a term of the other, or for a place that holds one.
bool names(const Type& assumed, const Type& bound) {
  return assumed == bound || (bound.is_variable() && !assumed.is_variable() && assumed.former()->sort != 0 &&
                              std::ranges::count(assumed.arguments(), bound) > 0);
}

// Which formers have closed terms.
void find_formers(Repertoire& all) {
  // A rule that gives only `ref a & ref b` leaves nearly all other intersections without terms.
  const auto is_special = [&](const Repertoire::Way& way) {
    return std::ranges::count_if(all.type_in(way.rule->conclusion).arguments(),
                                 [](const Type& part) { return part.arity() > 0; }) > 1;
  };
  for (const Repertoire::Rules& own : all.by_former) {
    if (own.former == nullptr || own.former == &types::named || own.former->sort != 0) continue;
    const bool is_inhabited = own.has_closed_terms() || all.signature->untyped;
    if (own.former->arity() == 0) (is_inhabited ? all.ground : all.parameters).push_back(own.former);
    const bool is_sparse =
        !own.introductions.empty() && own.leaves.empty() && std::ranges::all_of(own.introductions, is_special);
    if (own.former->arity() > 0 && is_inhabited && !is_sparse) all.compound.push_back(own.former);
  }
}

unsigned weight_at_any_type(const Signature& language, const Operator& op) {
  if (!language.has_sorts() || op.arity() < 2) return weight::of_any_type;
  if (op.binders() > 0) return weight::sequencing;
  return op.has_lists() ? weight::call : weight::of_any_type;
}

}  // namespace

bool is_passage(const TypingRule& bridge) {
  const TypingRule::Premise& first = bridge.premises[0];
  return bridge.premises.size() == 1 && first.judgment != bridge.judgment && !first.restriction &&
         first.type_assumptions.empty();
}

bool is_allowed(const Operator& op, const std::vector<std::string>& only) {
  return op.role() != Role::run_time && (only.empty() || std::ranges::find(only, op.name()) != only.end());
}

const Repertoire::Traits* Repertoire::traits_of(const Row& row, const TypingRule& rule) {
  const Operator& op = *row.op;
  Traits traits{{},
                rule.conclusion.identity() == rule.in_scope.identity() ||
                    (rule.conclusion == rule.in_scope && rule.is_plain())};
  for (std::size_t index = 0; index < rule.premises.size(); ++index) {
    const TypingRule::Premise& premise = rule.premises[index];
    const std::size_t assumed = premise.assumptions.size();
    Traits::Premise& own = traits.premises.emplace_back();
    own.is_bare = !row.boundary && assumed == 0 && premise.type_assumptions.empty() && !premise.restriction &&
                  !premise.is_closed && premise.items == nullptr && !premise.sees_only_many &&
                  rule.further.empty();
    counts_uses = counts_uses || signature->is_linear() || premise.is_likewise || premise.sees_only_many;
    if (premise.items != nullptr) own.items = traits_of(row.items[index], premise.items->rule);
    for (std::size_t i = 0; i < assumed; ++i) {
      const bool is_whole =
          rule.conclusion && premise.assumptions[i] == type_in(rule.conclusion) && !signature->untyped

              ? op.arity() == 1
              : op.role() == Role::function && i + 1 < assumed;
      const bool is_bound_later =
          index + 1 < op.arity() && std::ranges::count(op.scope(index + 1), op.scope(index)[i]) > 0;
      own.names_itself.push_back(op.item() == nullptr && premise.spread != i &&
                                 (is_whole || (is_bound_later && assumed > 1)));
    }
  }
  return traits_.emplace_back(std::make_shared<Traits>(std::move(traits))).get();
}

void Repertoire::sort(const Way& way) {
  const TypingRule& rule = *way.rule;
  const Operator& op = *way.row->op;
  const auto former_of = [&](const Type& judgment) { return former_in(rule, type_in(judgment)); };
  const TypeFormer* given = former_of(rule.conclusion);
  const bool introduces =
      given != nullptr && std::ranges::all_of(rule.premises, [&](const auto& premise) {
        return !premise.type || former_of(premise.type) == nullptr || op.role() == Role::function ||
               (!premise.assumptions.empty() && given->sort == 0 && former_of(premise.type)->sort != 0) ||
               (op.arity() == 1 && std::ranges::count(premise.assumptions, type_in(premise.type)) > 0);
      });
  const bool is_compound_constant = op.arity() == 0 && is_arrow(type_in(rule.conclusion));
  if (is_compound_constant) compound_constants.push_back(way);

  const unsigned other = given == nullptr ? weight_at_any_type(*signature, op) : weight::of_one_type;
  const auto is_of_another_sort = [&](const TypeFormer* former) {
    return signature->has_sorts() && former != nullptr && former != &types::named &&
           former->sort != sort_in(rule, type_in(rule.conclusion));
  };
  for (Rules& own : by_former) {
    if (is_of_another_sort(own.former)) continue;
    const bool concludes = given == own.former || own.former == nullptr;
    const bool applies = concludes || given == nullptr;
    if (applies && op.arity() == 0) own.leaves.push_back(way);
    if (concludes && introduces && op.arity() > 0) own.introductions.push_back(way);
    if (is_compound_constant && own.former != nullptr && result_of(type_in(rule.conclusion)).is(*own.former))
      own.constants.push_back(way);
    if (op.arity() == 0 || !applies) continue;
    const bool writes_out = introduces && own.former != nullptr && own.former->arity() > 0;
    own.moves.push_back({Tactic::rule, writes_out ? weight::introduction : other, static_cast<int>(op.arity()),
                         way, nullptr, way.row->sorts});
  }
  if (!way.row->boundary) add_eliminations(way);
}

void Repertoire::add_eliminations(const Way& way) {
  const Operator& op = *way.row->op;
  for (std::size_t i = 0; i < way.rule->premises.size(); ++i) {
    const Type& type = way.rule->premises[i].type;
    const TypeFormer* taken =
        type && op.bound_in(i) == 0 && op.type_scope(i).empty() ? former_in(*way.rule, type_in(type)) : nullptr;
    // A variable that is not of the form's sort can be used only in this way, as in `return x`.
    const bool takes_any =
        type && taken == nullptr && op.bound_in(i) == 0 && !way.row->is_of(way.row->operand_sort(i));
    if (!type || op.bound_in(i) > 0 || !op.type_scope(i).empty() ||
        (op.binders() == 0 && ties_knot(*this, way)))
      continue;
    for (Rules& own : by_former) {
      const bool is_any = own.former == nullptr || own.former == &types::named;
      if (takes_any || (taken != nullptr && (taken == own.former || is_any)) ||
          stands_for(*way.rule, type_in(type), own.former, taken))
        own.eliminations.push_back({way.row, way.rule, way.traits, way.feature, i});
    }
  }
}

// A type with no constant and no plain introduction has closed terms all the same, if a rule makes it out of
// other types that do, as in `one e : seq`. Each round builds on the earlier ones only, so the smallest terms
// end.
void Repertoire::find_inhabitants() {
  for (bool again = true; again;) {
    std::vector<std::pair<Rules*, Way>> found;
    for (Rules& own : by_former) {
      for (const Way& way : own.has_closed_terms() || own.former == nullptr ? std::span<const Way>() : ways) {
        const auto can_be_met = [&](const TypingRule::Premise& premise) {
          const TypeFormer* former = premise.type ? former_in(*way.rule, type_in(premise.type)) : nullptr;
          return former == nullptr || way.row->boundary || of(former).has_closed_terms() ||
                 std::ranges::count(premise.assumptions, type_in(premise.type)) > 0;
        };
        if (former_in(*way.rule, type_in(way.rule->conclusion)) == own.former &&
            std::ranges::all_of(way.rule->premises, can_be_met))
          found.emplace_back(&own, way);
      }
    }
    for (const auto& [own, way] : found) {
      own->introductions.push_back(way);
      own->is_of_places =
          own->former->sort != 0 && !variables.empty() && (way.row->sorts & variables[0].row->sorts) != 0;
    }
    again = !found.empty();
  }
}

void Repertoire::find_providers() {
  for (Rules& own : by_former) {
    if (own.has_closed_terms() || own.former == nullptr || own.former == &types::named) continue;
    std::ranges::copy_if(ways, std::back_inserter(own.providers), [&](const Way& way) {
      const Type& given = type_in(way.rule->conclusion);
      return given.arity() > 0 && given.arguments().back().is(*own.former) &&
             !of(given.former()).eliminations.empty();
    });
  }
}

// Left to the usual weights, the first statement that has only an expression in it would get all the room.
void Repertoire::find_statements() {
  const auto is_sequence = [](const Way& way) {
    const Row& row = *way.row;
    return row.op->level() == Level::sequence && row.op->arity() == 2 && row.op->binders() == 0 &&
           row.is_of(row.operand_sort(0)) && row.is_of(row.operand_sort(1));
  };
  if (!signature->has_sorts() || !signature->abilities.loops.empty()) return;
  for (const Way& way : ways) statements |= is_sequence(way) ? way.row->sorts & sorts::declared : 0;
  if (literal) statements &= ~literal.row->sorts;
  for (Rules& own : by_former) {
    for (Move& move : own.moves) {
      if ((move.sorts & statements) == 0) continue;
      const Row& row = *move.way.row;
      bool nests = false;
      for (std::size_t i = 0; i < row.op->arity(); ++i) nests = nests || row.is_of(row.operand_sort(i));
      move.weight = is_sequence(move.way) ? weight::sequence_of_statements : weight::of_one_type;
      if (!nests) move.most_size = short_statement;
    }
  }
}

void Repertoire::find_descents() {
  for (std::size_t sort = 0; sort < signature->sort_names.size(); ++sort) {
    std::ranges::copy_if(ways, std::back_inserter(descents.emplace_back()), [&](const Way& way) {
      return way.row->op->arity() > 0 && way.row->is_of(static_cast<TermSort>(sort)) &&
             std::ranges::count(way.row->operand_sorts, sort) == 0;
    });
  }
}

void Repertoire::find_bridges() {
  const std::size_t count = signature->judgments.size();
  distances.assign(count, std::vector(count, far));
  for (std::size_t i = 0; i < count; ++i) distances[i][i] = 0;
  for (const TypingRule& bridge : signature->bridges) {
    if (!is_passage(bridge)) declarative.push_back(&bridge);
  }
  for (std::size_t round = 0; round < count; ++round) {
    for (const TypingRule& bridge : signature->bridges) {
      for (std::size_t to = 0; to < count && is_passage(bridge); ++to)
        distances[bridge.judgment][to] =
            std::min(distances[bridge.judgment][to], 1 + distances[bridge.premises[0].judgment][to]);
    }
  }
  std::ranges::copy_if(ways, std::back_inserter(adapters), [&](const Way& way) {
    const auto& premises = way.rule->premises;
    return premises.size() == 1 && premises[0].type && premises[0].assumptions.empty() &&
           premises[0].judgment != way.rule->judgment && type_in(premises[0].type).is_variable() &&
           type_in(way.rule->conclusion).is_variable();
  });
}

// Not where it guesses: at the scope of a type variable, at which case of a function counts, or at a test on a
// type that is still open.
bool Repertoire::follows_exactly() const {
  const auto are_sure = [](const std::vector<Condition>& conditions) {
    return std::ranges::all_of(conditions,
                               [](const Condition& each) { return each.kind <= Condition::Kind::equal; });
  };
  const auto is_sure = [&](const TypingRule& rule) {
    return are_sure(rule.conditions) &&
           std::ranges::all_of(rule.premises, [](const auto& each) { return each.generalised.empty(); });
  };
  // The generator may use subsumption twice on a term, and the checker uses it once.
  const auto is_repeatable = [](const TypingRule& rule) {
    return std::ranges::all_of(rule.conditions, [](const Condition& each) { return is_transitive(each); });
  };
  const auto is_relation = [&](const TypeHelper* helper) {
    return !helper->is_function && std::ranges::all_of(helper->cases, are_sure, &TypeHelper::Case::body);
  };
  return signature->type_variable.empty() && !signature->is_affine() && !signature->has_lists() &&
         !signature->has_sorts() && inner.empty() && !signature->program &&
         std::ranges::all_of(signature->helpers, is_relation) &&
         (!signature->subsumption ||
          (is_sure(*signature->subsumption) && is_repeatable(*signature->subsumption))) &&
         std::ranges::all_of(signature->bridges, is_sure) &&
         std::ranges::all_of(ways, [&](const Way& way) { return is_sure(*way.rule); });
}

Repertoire::Way Repertoire::way_of(const Operator* op) const {
  const auto found = std::ranges::find(ways, op, [](const Way& way) { return way.row->op; });
  return found == ways.end() ? Way() : *found;
}

void Repertoire::find_binders() {
  const auto with_role = [&](Role role) {
    const auto found = std::ranges::find(ways, role, [](const Way& way) { return way.row->op->role(); });
    return found == ways.end() ? Way() : *found;
  };
  function = with_role(Role::function);
  application = with_role(Role::application);
  for (const Way& way : ways) {
    const Operator& op = *way.row->op;
    const auto& premises = way.rule->premises;
    if (!literal && op.payload() == Payload::natural && op.arity() == 0) literal = way;
    if (op.arity() != 2 || op.bound_in(0) > 0 || !premises[0].type || !premises[1].type) continue;
    if (op.bound_in(1) == 1 && !op.binds_types() &&
        names(premises[1].assumptions[0], type_in(premises[0].type)))
      lets.push_back(way);
    if (!application && op.binders() == 0 && is_arrow(type_in(premises[0].type))) application = way;
  }
  const auto recursive = std::ranges::find_if(ways, [&](const Way& way) { return ties_knot(*this, way); });
  if (function && recursive != ways.end()) recursion = *recursive;
  if (function && function.row->op->binders() == 2) recursion = function;
  const Way any = lets.empty() ? application : lets[0];
  shares_indices = signature->judgment != nullptr && any && any.rule->premises[1].type &&
                   std::ranges::equal(any.rule->conclusion.arguments().subspan(1),
                                      any.rule->premises[1].type.arguments().subspan(1));
}

void Repertoire::add_tactics(const std::vector<Idiom>& idioms) {
  Sorts made = has_let() ? (lets.empty() ? application : lets[0]).row->sorts : 0;
  const auto add = [&](bool is_possible, Tactic tactic, unsigned own_weight, int least_size,
                       const Idiom* idiom = nullptr) {
    if (!is_possible) return;
    for (Rules& own : by_former)
      own.moves.push_back({tactic, own_weight, least_size, {.feature = features}, idiom, made});
    ++features;
  };
  const Abilities& abilities = signature->abilities;
  const bool may_share = has_let() && !signature->is_affine() && !variables.empty();
  add(has_let(), Tactic::binding, weight::binding, 3);
  add(has_let(), Tactic::sequence, weight::sequence, 3);
  add(has_let(), Tactic::chain, weight::chain, 12);
  add(has_let() && compound.size() > 1, Tactic::by_rule,
      weight::by_rule * (1 + (2 * static_cast<unsigned>(inner.size()))), 4);
  add(may_share && !compound.empty(), Tactic::shared, weight::shared, 8);
  add(may_share && compound.size() > 1, Tactic::alias, weight::alias, 6);
  add(may_share && literal, Tactic::meeting, weight::meeting, 10);
  add(has_let() && way_of(abilities.show), Tactic::observation, weight::observation, 3);
  add(may_share && recursion && application && literal && way_of(abilities.test) && way_of(abilities.less),
      Tactic::loop, weight::loop, 8);
  const bool has_loops =
      !abilities.loops.empty() && std::ranges::all_of(abilities.loops, [&](const Term& loop) {
        bool is_all_allowed = true;
        for_each_subterm(loop,
                         [&](const Term& node) { is_all_allowed = is_all_allowed && way_of(&node.op()); });
        return is_all_allowed;
      });
  if (has_loops) made = signature->row(abilities.loops[0].op())->sorts;
  add(has_loops, Tactic::statement, weight::statement, 4);
  add(has_loops, Tactic::counting, weight::counting, 12);
  made = sorts::any;
  add(signature->redexes.size() > (signature->untyped ? 0 : 2), Tactic::redex, weight::redex, 4);
  for (const Idiom& idiom : idioms)
    add(only.empty() && signature->row(*idiom.anchor) != nullptr, Tactic::idiom, idiom.weight, 3, &idiom);
}

// Terms of another sort may have types of another sort, as computations do in call by push value.
void Repertoire::find_types() {
  std::vector<Sort> of_terms{0};
  for (const Row& row : signature->rows()) {
    const Type type = row.rule.conclusion ? type_in(row.rule.conclusion) : Type();
    if (!type || type.is_variable() || (!signature->has_sorts() && !signature->untyped)) continue;
    of_terms.push_back(type.former()->sort);
    if (row.is_of(0)) program_types = type.former()->sort;
  }
  // A program may be a statement, and have the type of what that returns.
  if (signature->program && program_types != 0)
    program_types = sort_in(*signature->program, signature->program->conclusion);
  for (const TypeFormer* former : signature->formers()) {
    if (std::ranges::count(of_terms, former->sort) > 0) by_former.push_back({former});
  }
  by_former.insert(by_former.end(), {{nullptr}, {&types::named}});
}

Repertoire::Repertoire(const Signature& language, const std::vector<Idiom>& idioms,
                       std::vector<std::string> allowed, std::optional<std::size_t> root)
    : signature(&language),
      only(std::move(allowed)),
      judgments(language.judgments_under(root.value_or(language.usual_judgment))) {
  find_types();

  for (const Row& row : language.rows()) {
    if (!is_allowed(*row.op, only) || row.is_apart || !row.rule.conclusion) continue;
    for (std::size_t i = 0; i < row.rules(); ++i) {
      if ((judgments >> row.rule_at(i).judgment & 1U) == 0) continue;
      const Way way{&row, &row.rule_at(i), traits_of(row, row.rule_at(i)), features};
      row.op->role() == Role::variable ? variables.push_back(way) : sort(ways.emplace_back(way));
    }
    ++features;
    if (row.boundary) inner.try_emplace(row.op, *row.boundary->inner, idioms, only);
  }
  find_inhabitants();
  find_providers();
  find_descents();
  find_bridges();
  is_exact = follows_exactly();
  find_formers(*this);

  // A rule that needs a term of a type without closed ones, such as a continuation, waits for a variable.
  const auto needs_variable = [&](const Way& way) {
    return std::ranges::any_of(way.rule->premises, [&](const auto& premise) {
      return premise.type && !type_in(premise.type).is_variable() && !way.row->boundary &&
             !of(type_in(premise.type).former()).has_closed_terms();
    });
  };
  std::ranges::copy_if(ways, std::back_inserter(awaiting), needs_variable);
  std::ranges::copy_if(ways, std::back_inserter(situated), [&](const Way& way) {
    const Type& whole = way.rule->conclusion;
    if (language.judgment == nullptr || !language.judgments.empty() || whole.arity() != 2) return false;
    const auto is_flag = [](const Type& part) { return !part.is_variable() && part.former()->sort != 0; };
    return way.row->op->arity() > 0 ? whole[1].arity() > 0 && is_flag(whole[1])
                                    : is_flag(whole[0]) && std::ranges::any_of(whole[0].arguments(), is_flag);
  });
  std::ranges::copy_if(ways, std::back_inserter(delimiters), [&](const Way& way) {
    const TypingRule& rule = *way.rule;
    if (language.judgment == nullptr || !language.judgments.empty() || rule.premises.empty()) return false;
    const TypingRule::Premise& first = rule.premises[0];
    return first.type && first.assumptions.empty() && first.type != rule.conclusion &&
           !way.row->op->has_lists() && type_in(first.type).is_variable() &&
           type_in(first.type) == type_in(rule.conclusion);
  });
  find_binders();
  find_statements();
  // `fix e`, for just any e, mostly diverges. It is left to the tactics.
  const auto is_bare_fix = [&](const Move& move) {
    return move.way.rule == recursion.rule && move.way.row->op->binders() == 0;
  };
  for (Rules& own : by_former)
    std::erase_if(own.moves, [&](const Move& move) { return needs_variable(move.way) || is_bare_fix(move); });
  add_tactics(idioms);
}

}  // namespace lockstep
