#include "lockstep/generators/random/generator.hpp"

#include "lockstep/generators/random/builder/term_builder.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

std::shared_ptr<const Signature> followed_for(const Population& population) {
  auto signature = std::make_shared<Signature>(*population.signature);
  if (population.domain == Domain::non_affine) signature->set_use(Signature::Use::unrestricted);
  return signature;
}

/// By counting, and not by asking the checker, which is what such programs are there to test.
bool uses_a_variable_twice(const Signature& signature, const Term& term) {
  if (&signature.inside(term.op()) != &signature) return false;
  for (std::size_t i = 0; i < term.op().arity(); ++i) {
    for (std::uint32_t index = 0; index < term.op().bound_in(i); ++index) {
      if (count_uses(term[i], index) > 1) return true;
    }
    if (deep([&] { return uses_a_variable_twice(signature, term[i]); })) return true;
  }
  return false;
}

/// Mostly long enough, and now and then too short, because an empty tape has a meaning too.
Tape random_tape(Random& random, const Habits& habits, std::size_t inputs) {
  if (inputs == 0) return {};
  const std::size_t ample =
      (2 * inputs) + std::min<std::size_t>(inputs * habits.rounds / 2, std::size_t{2} * habits.rounds);
  const std::size_t length = random.percent(3) ? random.below(inputs) : ample;
  // Few runs get far into a long tape, so that repeats itself.
  constexpr std::size_t period = 23;
  Vector<Nat> numbers;
  numbers.reserve(length);
  for (std::size_t i = 0; i < length; ++i)
    numbers.push_back(i < period ? random.natural(habits.large_numbers) : numbers[i - period]);
  return Tape(std::move(numbers));
}

/// As in PCT (Burckhardt and others, ASPLOS 2010), most bugs need only a few switches of thread, at the right
/// moments. So mostly one thread goes on for long, and the switches are spread evenly. Some schedules switch
/// all the time.
Schedule random_schedule(Random& random, std::size_t size) {
  constexpr std::size_t most_threads = 12;  // any number of live threads up to 4 divides it
  Vector<Nat> entries(random.below(2 * size));
  const std::size_t switches = random.percent(25) ? entries.size() : 1 + random.below(4);
  std::size_t favoured = random.below(most_threads);
  for (Nat& entry : entries) {
    if (random.below(entries.size()) < switches) favoured = random.below(most_threads);
    entry = favoured;
  }
  return Schedule(std::move(entries));
}

}  // namespace

std::optional<Type> Population::admit(const Term& term, const Type& known) const {
  if ((signature->has_sorts() || signature->has_lists()) && !signature->is_sorted(term)) return {};
  if (domain == Domain::non_affine && !uses_a_variable_twice(*signature, term)) return {};
  const auto result =
      infer_silently(*signature, term, {.affine = domain != Domain::non_affine, .covers = true});
  if (const Type* type = std::get_if<Type>(&result))
    return domain != Domain::ill_typed ? std::optional(*type) : std::nullopt;
  if (!std::get<TypeError>(result).gave_up)
    return domain == Domain::ill_typed ? std::optional(Type()) : std::nullopt;
  if (known) return known;
  dropped().hit();
  return {};
}

const Probe& Population::dropped() {
  static const Probe probe("dropped");
  return probe;
}

Budget case_budget(std::uint64_t fuel) {
  return {.fuel = fuel, .number_bits = 4096, .memory = 16 * limits::mebibyte};
}

std::size_t count_inputs(const Term& term) {
  std::size_t inputs = 0;
  for_each_subterm(term, [&](const Term& node) { inputs += node.op().role() == Role::input ? 1U : 0U; });
  return inputs;
}

Generator::Generator(Population population, const std::vector<Idiom>& idioms)
    : population_(std::move(population)),
      followed_(followed_for(population_)),
      repertoire_(*followed_, idioms, population_.only) {}

Program Generator::attempt(Random& random, Habits habits, int size) const {
  int nodes = random.between(size / 4, size * 4 / 3);
  for (int doublings = 0; doublings < 4 && random.percent(doublings == 0 ? 6 : 35); ++doublings) nodes *= 2;
  if (population_.domain == Domain::ill_typed) habits.wrong_types = std::clamp(150 / (nodes + 1), 1, 50);
  habits.wide = habits.wide && size >= default_size;

  TermBuilder builder(repertoire_, habits, random, unifier_);
  auto [term, type] = builder.program(nodes, population_.usual_type);
  if (!term) return {};
  if (followed_->has_awkward_names()) term = legible(*followed_, term);
  Tape tape = random_tape(random, habits, builder.inputs());
  if (repertoire_.signature->abilities.spawns) tape.schedule() = random_schedule(random, term.size());
  const std::uint64_t fuel = habits.fuel(term.size());
  const bool is_known = population_.domain == Domain::well_typed && repertoire_.is_exact;
  // To check by declarative rules is a search, which takes far longer than to make the derivation did.
  if (is_known && followed_->is_declarative()) {
    builder.cover();
  } else if (population_.domain != Domain::well_typed || !followed_->is_plain()) {
    const std::optional<Type> checked = population_.admit(term, is_known ? type : Type());
    if (!checked) return {};
    type = *checked;
  }
  return {std::move(term), std::move(type), std::move(tape), case_budget(fuel)};
}

Term Generator::of_type(const Type& type, Random random) const {
  Habits habits(random, repertoire_);
  habits.free_recursion = false;
  try {
    return TermBuilder(repertoire_, habits, random, unifier_).term({type, static_cast<int>(type.size()) + 2});
  } catch (const DeadEnd&) {
    return {};
  }
}

Term Generator::part(const Type& type, TermSort sort, std::span<const Type> scope, Random random, int size,
                     std::optional<std::size_t> judgment) const {
  constexpr int most_attempts = 8;
  const std::size_t root = judgment.value_or(followed_->usual_judgment);
  const Repertoire& own =
      (repertoire_.judgments >> root & 1U) != 0
          ? repertoire_
          : others_.try_emplace(root, *followed_, std::vector<Idiom>(), population_.only, root).first->second;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    try {
      const Habits habits(random, own);
      if (Term made = TermBuilder(own, habits, random, unifier_).part(type, sort, scope, size, root))
        return made;
    } catch (const DeadEnd&) {  // NOLINT(bugprone-empty-catch): the loop tries again
    } catch (const LimitExceeded&) {
      break;
    }
  }
  return {};
}

Term Generator::changed(const Change& change, Random& random) const try {
  Habits habits(random, repertoire_);
  habits.free_recursion = false;
  return TermBuilder(repertoire_, habits, random, unifier_).changed(change);
} catch (const DeadEnd&) {
  return {};
} catch (const LimitExceeded&) {
  return {};
}

Tape Generator::input_for(const Term& term, Random& random) const {
  Tape tape = random_tape(random, Habits(random, repertoire_), count_inputs(term));
  if (repertoire_.signature->abilities.spawns) tape.schedule() = random_schedule(random, (term.size() / 2) + 1);
  return tape;
}

std::optional<Program> Generator::draw_with(const Repertoire::Way& way, Random random, int size) const {
  constexpr int most_attempts = 12;
  for (int attempts = 0; attempts < most_attempts; ++attempts) {
    try {
      Habits habits(random, repertoire_);
      habits.focus = &way;
      habits.wide = false;
      habits.free_recursion = habits.free_recursion || attempts % 2 == 1;
      Program program = attempt(random, habits, size);
      bool has_it = false;
      if (program.term)
        for_each_subterm(program.term, [&](const Term& node) { has_it = has_it || node.is(*way.row->op); });
      if (has_it) return program;
    } catch (const DeadEnd&) {  // NOLINT(bugprone-empty-catch): the loop tries again
    } catch (const LimitExceeded&) {
      Population::dropped().hit();
      break;
    }
  }
  return {};
}

Generator::Drawn Generator::draw(Random random, int size, std::optional<std::uint64_t> weights) const {
  constexpr int most_attempts = 2000;
  constexpr std::uint64_t most_steps =
      400'000;  // of helpers, so that one which never ends costs about a second
  const std::uint64_t last_step = Solver::steps_taken + most_steps;
  for (int attempts = 0; attempts < most_attempts && (attempts < 40 || Solver::steps_taken < last_step);
       ++attempts) {
    try {
      Habits habits(random, repertoire_);
      if (weights && attempts < 5) habits.features = *weights;
      if (Program program = attempt(random, habits, size + (attempts / 20)); program.term)
        return {std::move(program), habits.features};
    } catch (const DeadEnd&) {        // NOLINT(bugprone-empty-catch): the loop tries again
    } catch (const LimitExceeded&) {  // a helper that is run backwards need not end
      Population::dropped().hit();
      attempts += 20;
    }
  }
  throw std::invalid_argument("no random program of " + followed_->name() +
                              " can be made from these operators");
}

}  // namespace lockstep
