#include "lockstep/definitions/equations/planter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/opsem/machine/machine.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions::equations {
namespace {

/// The forms that a special case may be made with.
struct Material {
  const Population& population;
  std::vector<const Operator*> forks{};  // each starts a thread with its first operand
};

/// Makes a special case of an equation, which one typing rule can describe: each context is some frames, and
/// each name from a set is chosen.
class Specialiser {
 public:
  Specialiser(Equation equation, const Material& material, Random& random)
      : equation_(std::move(equation)),
        population_(material.population),
        forks_(material.forks),
        language_(*population_.signature),
        random_(random) {}

  /// If it `surrounds`, some values become variables that are bound just outside, with code before and after
  /// the hole that uses them. That is how a cell or a function is shared between an instance and its context.
  Equation special_case(bool surrounds) && {
    std::vector<Pattern::Binder> shared;
    for (std::size_t i = 0, count = equation_.unknowns.terms.size(); i < count; ++i) {
      const Unknown unknown = equation_.unknowns.terms[i];
      if (unknown.is_binder) continue;
      const bool is_shared = unknown.is(Metavariable::Kind::variable) ||
                             (unknown.subset() == 0 && equation_.scopes[i].empty() && random_.percent(60));
      if (unknown.is(Metavariable::Kind::context)) {
        replace(i, context(unknown));
      } else if (unknown.op != nullptr && unknown.op->payload() != Payload::natural &&
                 unknown.op->payload() < Payload::integer) {
        replace(i,
                {Pattern::Form{unknown.op,
                               random_.below(unknown.op->names().empty() ? 2 : unknown.op->names().size())}});
      } else if (surrounds && is_shared && has_let()) {
        replace(i, {Pattern::Variable{shared.emplace_back(new_binder()).unknown}});
      }
    }
    if (surrounds && has_let() && random_.percent(70)) around(let(new_binder(), {Pattern::Hole{}}, any_term()));
    if (!shared.empty() && random_.percent(forks_.empty() ? 60 : 90))
      around(let({}, use_of(random_.pick(shared).unknown), {Pattern::Hole{}}));
    for (const Pattern::Binder& binder : shared) around(let(binder, any_term(), {Pattern::Hole{}}));
    equation_.find_scopes();
    return std::move(equation_);
  }

 private:
  static Pattern filled_with(Pattern context, const Pattern& filling) {
    if (context.as<Pattern::Hole>() != nullptr) return filling;
    for (Pattern& part : context.parts) part = filled_with(std::move(part), filling);
    return context;
  }

  void around(const Pattern& context) {
    for (Pattern& side : equation_.sides) side = filled_with(context, side);
  }

  void replace(std::size_t unknown, const Pattern& replacement) {
    const auto visit = [&](const auto& self, Pattern& side) -> void {
      for (Pattern& part : side.parts) deep([&] { self(self, part); });
      if (side.unknown() != unknown) return;
      if (auto* form = std::get_if<Pattern::Form>(&side.node)) {
        form->payload = Unknowns::none;
        form->number = replacement.as<Pattern::Form>()->number;
      } else {
        side = side.parts.empty() ? replacement : filled_with(replacement, side.parts[0]);
      }
    };
    for (Pattern& side : equation_.sides) visit(visit, side);
  }

  /// With a name that the equation does not have.
  Pattern::Binder new_binder() {
    const std::string name = fmt::format("y{}", ++names_);
    if (std::ranges::count(equation_.unknowns.terms, name, &Unknown::name) > 0) return new_binder();
    return {Name(name), equation_.unknowns.add({name, {Metavariable::Kind::variable}, {}, true})};
  }

  Pattern any_term(bool is_value = false) {
    return {Pattern::Any{
        equation_.unknowns.add({"", {is_value ? Metavariable::Kind::subset : Metavariable::Kind::term}})}};
  }

  Pattern form(const Operator& op, std::vector<Pattern> parts, std::vector<Pattern::Binder> binders) {
    Pattern::Form made{.op = &op, .number = random_.below(op.names().size()), .binders = std::move(binders)};
    const TypingRule& rule = language_.row(op)->rule;
    for (const Type& annotation : rule.annotations)
      made.types.push_back(equation_.unknowns.type(
          "", annotation.is_variable() ? rule.sorts[annotation.number()] : annotation.former()->sort));
    return {std::move(made), std::move(parts)};
  }

  bool has(Role role) const {
    const Operator* op = language_.with_role(role);
    return op != nullptr && is_allowed(*op, population_.only);
  }
  bool has_let() const {
    return has(Role::variable) && (has(Role::let) || (has(Role::function) && has(Role::application)));
  }

  Pattern let(const Pattern::Binder& name, const Pattern& bound, const Pattern& body) {
    if (has(Role::let)) return form(*language_.with_role(Role::let), {bound, body}, {name});
    const Operator& function = *language_.with_role(Role::function);
    std::vector<Pattern::Binder> binders(function.binders());
    binders.back() = name;
    return form(*language_.with_role(Role::application), {form(function, {body}, binders), bound}, {});
  }

  /// Any form with the variable for one operand, or any term; where there are threads, mostly in a new one.
  Pattern use_of(std::size_t variable) {
    std::vector<const Operator*> forms;
    for (const Row& row : language_.rows()) {
      const auto takes_apart = [&](const TypingRule::Premise& premise) {
        const Type& type = premise.type && language_.judgment != nullptr ? premise.type[0] : premise.type;
        return type && !type.is_variable() && type.arity() > 0;
      };
      if (row.op->arity() > 0 && row.op->binders() == 0 && !row.boundary && !row.op->has_lists() &&
          !row.op->is_label() && is_allowed(*row.op, population_.only) && takes_apart(row.rule.premises[0]))
        forms.push_back(row.op);
    }
    const auto applied = [&](const Operator& op, const Pattern& first) {
      std::vector<Pattern> parts{first};
      while (parts.size() < op.arity()) parts.push_back(any_term());
      return form(op, std::move(parts), {});
    };
    const Pattern use = forms.empty() || random_.percent(30)
                            ? any_term()
                            : applied(*random_.pick(forms), {Pattern::Variable{variable}});
    return forks_.empty() || random_.percent(20) ? use : applied(*random_.pick(forks_), use);
  }

  Pattern context(const Unknown& unknown) {
    std::vector<patterns::Frame> frames = unknown.frames;
    std::erase_if(frames, [&](const patterns::Frame& frame) {
      const Row* row = language_.row(*frame.op);
      return row == nullptr || row->boundary || frame.op->binds_types() || frame.op->has_lists() ||
             frame.op->is_label() || !is_allowed(*frame.op, population_.only);
    });
    Pattern made{Pattern::Hole{}};
    for (int depth = frames.empty() ? 0 : random_.pick(std::array{0, 1, 1, 1, 2, 2, 3}); depth > 0; --depth) {
      const patterns::Frame& frame = random_.pick(frames);
      std::vector<Pattern> parts;
      parts.reserve(frame.op->arity());
      for (std::size_t i = 0; i < frame.op->arity(); ++i)
        parts.push_back(i == frame.hole ? made : any_term(std::ranges::count(frame.values, i) > 0));
      std::vector<Pattern::Binder> binders(frame.op->binders());
      std::ranges::generate(binders, [&] { return new_binder(); });
      made = form(*frame.op, std::move(parts), std::move(binders));
    }
    return made;
  }

  Equation equation_;
  const Population& population_;
  const std::vector<const Operator*>& forks_;
  const Signature& language_;
  Random& random_;
  int names_ = 0;
};

std::optional<Marker> random_marker(const Equation& equation, const Material& material, bool both,
                                    Random& random) {
  constexpr int most_attempts = 20;
  for (int attempt = 0; attempt < most_attempts; ++attempt) {
    Equation special = Specialiser(equation, material, random).special_case(random.percent(50));
    if (auto marker = Marker::of(*material.population.signature, std::move(special), both, random))
      return marker;
  }
  return {};
}

std::vector<const Operator*> forks_of(const Language& language, const Population& population) {
  std::vector<const Operator*> forks;
  if (!language.signature.abilities.spawns || !language.has_machine()) return forks;
  for (const Row& row : language.signature.rows()) {
    const Operator& op = *row.op;
    if (op.arity() == 0 || op.binders() > 0 || op.annotations() > 0 || op.has_lists() ||
        !is_allowed(op, population.only))
      continue;
    Schedule schedule;
    schedule.waits_for_all = true;
    within(case_budget(10), [&] {
      Machine machine(language.machine, Term(op, std::vector(op.arity(), hole()), {}),
                      Tape().scheduled(schedule), 10);
      machine.step();
      if (machine.has_threads()) forks.push_back(&op);
      return Outcome();
    });
  }
  return forks;
}

/// The generator turns to introductions and eliminations when it has no room left. A marker must not be among
/// those, for it brings new variables to use, and so may call for more markers without end.
void use_where_there_is_room(const Operator& marker, Repertoire& repertoire) {
  constexpr unsigned boost = 3;
  const auto is_marker = [&](const Repertoire::Way& way) { return way && way.row->op == &marker; };
  bool is_a_move = false;
  for (Repertoire::Rules& rules : repertoire.by_former) {
    for (Repertoire::Move& move : rules.moves) {
      if (!is_marker(move.way)) continue;
      move.weight *= boost;
      is_a_move = true;
    }
  }
  for (Repertoire::Rules& rules : repertoire.by_former) {
    std::erase_if(rules.introductions, is_marker);
    if (is_a_move && marker.binders() > 0) std::erase_if(rules.eliminations, is_marker);
  }
}

Term without_markers(const Term& term, const Marker& marker, Random& random) {
  const Term inner = map_operands(term, [&](const Term& operand, std::size_t /*index*/) {
    return without_markers(operand, marker, random);
  });
  return term.is(*marker.row().op) ? marker.expanded(inner, random) : inner;
}

}  // namespace

bool may_be_typed(const Equation& equation) {
  // Unification alone decides only plain rules of one language, and a context may give its hole any type.
  const bool embeds =
      std::ranges::any_of(equation.signature->rows(), [](const Row& row) { return row.boundary.has_value(); });
  if (!equation.signature->is_plain() || embeds ||
      std::ranges::any_of(equation.unknowns.terms,
                          [](const Unknown& each) { return each.is(Metavariable::Kind::context); }))
    return true;
  Random random(1);
  const Population all{equation.signature.get()};
  return random_marker(equation, {all}, true, random).has_value();
}

Planter::Planter(const Equation& equation, const Language& language, const Population& population)
    : population_(population) {
  const Material material{population, forks_of(language, population)};
  constexpr std::size_t special_cases = 128;
  Random random(1);
  while (beds_.size() < special_cases) {
    // With polymorphism or subtypes, both sides may have a type that their rules do not share.
    std::optional<Marker> marker = random_marker(equation, material, true, random);
    if (!marker) marker = random_marker(equation, material, false, random);
    beds_.push_back({marker});
    if (!marker) break;  // then instances come only by chance
  }
}

const Repertoire& Planter::repertoire_of(Bed& bed) const {
  if (bed.repertoire) return *bed.repertoire;
  bed.signature = std::make_unique<Signature>(*population_.signature);
  std::vector<std::string> only = population_.only;
  if (bed.marker) bed.signature->add_row(bed.marker->row());
  if (bed.marker && !only.empty()) only.emplace_back(bed.marker->row().op->name());
  Repertoire& made = bed.repertoire.emplace(*bed.signature, std::vector<Idiom>(), only);
  if (bed.marker) use_where_there_is_room(*bed.marker->row().op, made);
  return made;
}

std::optional<Program> Planter::operator()(Random& random, int size, bool insists) const {
  Bed& bed = beds_[random.below(beds_.size())];
  const Repertoire& repertoire = repertoire_of(bed);
  Habits habits(random, repertoire);
  habits.wide = false;
  const auto is_marker = [&](const Repertoire::Way& way) { return way.row->op == bed.marker->row().op; };
  if (insists && bed.marker) {
    const auto way = std::ranges::find_if(repertoire.ways, is_marker);
    if (way != repertoire.ways.end()) habits.focus = &*way;
  }
  Program program;
  try {
    program.term = TermBuilder(repertoire, habits, random, unifier_)
                       .program(random.between(size / 4, size * 4 / 3), {})
                       .first;
  } catch (const DeadEnd&) {
    return {};
  } catch (const LimitExceeded&) {
    return {};
  }
  if (!program.term) return {};
  if (bed.marker) {
    // Instances inside instances make a program large, and tell little.
    constexpr std::size_t most_markers = 3;
    std::size_t markers = 0;
    for_each_subterm(program.term,
                     [&](const Term& node) { markers += node.is(*bed.marker->row().op) ? 1U : 0U; });
    if (markers > most_markers || (markers == 0 && random.percent(90))) return {};
    program.term = legible(*population_.signature, without_markers(program.term, *bed.marker, random));
  }
  const std::optional<Type> type = population_.admit(program.term);
  if (!type) return {};
  program.type = *type;
  // A case is run many times over, and a long loop seldom tells two terms apart.
  program.budget = case_budget(400 + (std::uint64_t{8} * program.term.size()));
  Vector<Nat> tape(2 * count_inputs(program.term));
  for (Nat& number : tape) number = random.natural(habits.large_numbers);
  program.input = Tape(std::move(tape));  // and no schedule, for all are tried
  return program;
}

}  // namespace lockstep::definitions::equations
