#include "lockstep/definitions/mutants/witness.hpp"

#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/properties/runner/trial.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::definitions {
namespace {

Cases cases_for(const Language& language, Property claim, std::uint64_t seed, bool small) {
  constexpr int small_size = 10;
  claim.name = small ? "small" : "usual";
  claim.smallest_first = claim.smallest_first && small;
  return {Subject::of(language, claim), {seed, small ? small_size : Generator::default_size}};
}

/// A claim that `check` tests on fewer cases is a slower one, so here it gets one program in so many.
std::uint64_t period_of(const Property& claim) {
  if (claim.default_tests >= 100'000) return 1;
  return claim.default_tests >= 10'000 ? 3 : 7;
}

class WitnessSearch {
 public:
  WitnessSearch(Pool& pool, const Mutant& mutant, const Language& mutated, const Watch& watch)
      : pool_(pool), original_(pool.original()), mutant_(mutant), mutated_(mutated), watch_(watch) {
    for (const Property& claim : mutated.properties) {
      const auto own = std::ranges::find(original_.properties, claim.name, &Property::name);
      if (own != original_.properties.end()) claims_.push_back({&*own, &claim});
    }
    std::ranges::sort(claims_, {},
                      [](const Claim& claim) { return std::pair(period_of(*claim.after), claim.after); });
  }

  Notice run(std::uint64_t tests) {
    // Once it is known to have changed, all that is left to learn is whether a claim fails too.
    constexpr std::uint64_t share_after_change = 4;
    // Under a mutant of a helper, typing may take a thousand times as many steps, so those are counted too.
    constexpr std::uint64_t steps_a_program = 200;
    std::uint64_t pool_steps = 0;
    std::uint64_t own_steps = 0;
    for (; index_ < (is_changed() ? tests / share_after_change : tests) && !is_over(); ++index_) {
      const std::uint64_t allowance =
          steps_a_program * (thorough + (is_changed() ? tests / share_after_change : tests));
      if (pool_steps < allowance / 2) pool_steps += steps_of([&] { try_pool(); });
      if (own_steps < allowance * 3 / 2) own_steps += steps_of([&] { try_own(); });
    }
    if (!found_) return {};
    if (found_->claim == nullptr) return {Notice::Status::changed, {}, shrunk()};
    return {Notice::Status::caught, found_->claim->after->name, shrunk()};
  }

 private:
  /// The mutant's own programs, for as long as its generator works.
  struct Stream {
    std::optional<Programs> programs;
    bool ended = false;
  };
  struct Claim {
    const Property* before;
    const Property* after;
    Stream programs{};  // if it does not take just any
  };
  struct Found {
    Program program;
    Verdict verdict;
    const Claim* claim = nullptr;
  };

  template <class F>
  static std::uint64_t steps_of(const F& work) {
    const std::uint64_t before = Solver::steps_taken;
    work();
    return Solver::steps_taken - before;
  }

  /// A program of the original, which shows what the mutant refuses or runs differently.
  void try_pool() {
    const Behaviour& before = pool_.at(index_);
    if (before.program.term) examine(before.program, &before);
  }

  /// Programs of the mutant, which show what else it accepts.
  void try_own() {
    if (const std::optional<Program> own = mutant_.may_retype ? draw(own_, {}) : std::nullopt)
      examine(*own, nullptr);
    for (Claim& claim : claims_) {
      // Such as an equation, which wrong types seldom break before they break progress.
      const std::uint64_t rarity = claim.after->draws && !mutant_.may_rerun ? 5 : 1;
      if (takes_any_program(*claim.after) || index_ % (rarity * period_of(*claim.after)) != 0) continue;
      if (const std::optional<Program> program = draw(claim.programs, *claim.after)) test(claim, *program);
    }
  }

  /// In a way that a case file can tell.
  bool is_changed() const { return found_ && found_->verdict.kind != differences::type; }
  bool is_over() const {
    return (found_ && (found_->claim != nullptr || found_->verdict.is_violent())) || watch_.stop();
  }

  std::optional<Program> draw(Stream& stream, const Property& claim) {
    if (stream.ended || is_over()) return {};
    stream.ended = true;
    if (watch_.step() != nullptr) return {};
    try {
      if (!stream.programs) stream.programs.emplace(mutated_, pool_.seed() + 1, claim);
      Program program = stream.programs->at(index_);
      stream.ended = false;
      return program;
    } catch (const std::exception&) {
      return {};
    }
  }

  /// `known` is the original's behaviour, if the program is from the pool.
  void examine(const Program& program, const Behaviour* known) {
    if (const Verdict* fatal = watch_.step()) {
      found_ = {program, *fatal};
      return;
    }
    const Behaviour after = known != nullptr || !program.type ? Behaviour::checked(mutated_, program)
                                                              : Behaviour{Behaviour::Kind::ran, program};
    const Behaviour before = known != nullptr ? *known : Behaviour::checked(original_, program);
    const bool retyped = before.program.type != after.program.type;
    for (const Claim& claim : claims_) {
      // Where the engines are the original's and it has the program too, only the types of states can go wrong.
      const bool is_suspect = mutant_.may_rerun || !before.program.type || claim.after->looks_at_types;
      const bool is_due = index_ < thorough || (is_suspect && index_ % period_of(*claim.after) == 0);
      if (is_due && after.program.type && takes_any_program(*claim.after)) test(claim, after.program);
    }
    if (is_over() || is_changed() || !(retyped || mutant_.may_rerun)) return;
    if (const Verdict* fatal = watch_.step()) {
      found_ = {program, *fatal};
      return;
    }
    const Verdict verdict =
        difference(original_, known != nullptr ? *known : Behaviour::of(original_, program), mutated_,
                   after.program.type ? Behaviour::of_run(mutated_, after.program) : after);
    if (verdict.failed() && (!found_ || verdict.kind != differences::type)) found_ = {program, verdict};
  }

  /// The mutant's verdict, unless the original is to blame, or no case file could hold the program.
  Verdict blamed(const Claim& claim, const Program& program) const {
    Verdict verdict = judge_claim(mutated_, *claim.after, program);
    if (!verdict.failed()) return verdict;
    const Behaviour before = Behaviour::of(original_, program);
    const bool applies = before.program.term && claim.before->admits(original_, before.program.term);
    const bool is_old = applies && judge_claim(original_, *claim.before, before.program).failed();
    // With no engine, a case expects nothing but that its property holds.
    const bool has_engine = original_.has_machine() || original_.has_tree() || !original_.semantics.empty();
    return is_old || (has_engine && !before.can_be_expected()) ? Verdict::vacuous() : verdict;
  }

  void test(const Claim& claim, const Program& program) {
    if (is_over()) return;
    const Verdict* fatal = watch_.step();
    const Verdict verdict = fatal != nullptr ? *fatal : blamed(claim, program);
    if (verdict.failed()) found_ = {program, verdict, &claim};
  }

  Counterexample shrunk() const {
    const auto& [program, verdict, claim] = found_.value();
    const bool is_ours = claim != nullptr || !Behaviour::checked(original_, program).program.type;
    const Language& language = is_ours ? mutated_ : original_;
    Property property = claim != nullptr ? *claim->after : Property();
    Counterexample whole{
        .kind = verdict.kind,
        .description = verdict.explanation,
        .program = Counterexample::Source::of(language, program, property.domain != Domain::well_typed),
        .sides = verdict.sides};
    if (verdict.is_violent() || watch_.step() != nullptr) return whole;

    property.check = [this](const Language& typed_in, const Program& candidate) {
      if (found_->claim != nullptr) return blamed(*found_->claim, candidate);
      const auto in = [&](const Language& own) {
        return &own == &typed_in && candidate.type ? Behaviour::of_run(own, candidate)
                                                   : Behaviour::of(own, candidate);
      };
      return difference(original_, in(original_), mutated_, in(mutated_));
    };
    const Subject subject = Subject::of(language, property);
    // All that is left for `minimise` is to word the result.
    Supervision supervision;
    supervision.stop = [] { return ""; };
    Counterexample found = minimise(subject, smallest(subject), verdict, supervision);
    found.original = whole.program;
    found.program.value().original_size = program.term.size();
    return found;
  }

  Program smallest(const Subject& subject) const {
    constexpr std::size_t budget = 600;  // the usual one is for one bug, and here there are hundreds
    constexpr std::uint64_t ticks_a_candidate = 20;
    Program best = found_.value().program;
    constexpr std::uint64_t most_uses = 60'000;
    const std::uint64_t last_use = Solver::steps_taken + most_uses;
    Shrinking shrinking{.judge = {}, .budget = budget};
    shrinking.interrupted = [&] { return watch_.stop() || Solver::steps_taken > last_use; };
    shrinking.judge = [&](const Program& candidate) {
      const Verdict verdict = judge(subject, candidate);
      const bool fails = verdict.fails_like(found_.value().verdict);
      if (fails && candidate.term.size() < best.term.size()) best = candidate;
      return Judgement{fails, 1 + (verdict.ticks / ticks_a_candidate)};
    };
    try {
      const Language& language = *subject.language;
      if (subject.property->instances != nullptr) return subject.property->instances->shrunk(best, shrinking);
      return shrink(Generator({&language.signature, subject.property->domain}, language.idioms), best,
                    shrinking);
    } catch (const std::invalid_argument&) {  // the mutant's generator finds no program
      return best;
    }
  }

  static constexpr std::uint64_t thorough = 60;  // so many programs meet every claim

  Pool& pool_;
  const Language& original_;
  const Mutant& mutant_;
  const Language& mutated_;
  const Watch& watch_;
  std::vector<Claim> claims_;  // the quickest first
  Stream own_;
  std::uint64_t index_ = 0;
  std::optional<Found> found_;
};

}  // namespace

Programs::Programs(const Language& language, std::uint64_t seed, const Property& claim)
    : small_(cases_for(language, claim, seed, true)), usual_(cases_for(language, claim, seed, false)) {}

Program Programs::at(std::uint64_t index) {
  return (index % 2 == 0 ? small_ : usual_).at(index / 2).value().program;
}

const Behaviour& Pool::at(std::uint64_t index) {
  if (index >= default_mutant_tests) return latest_.emplace(Behaviour::of(original_, programs_.at(index)));
  while (known_.size() <= index) known_.push_back(Behaviour::of(original_, programs_.at(known_.size())));
  return known_[index];
}

std::string_view to_string(Notice::Status status) {
  constexpr std::array names{"caught", "changed", "survived"};
  return names.at(static_cast<std::size_t>(status));
}

bool takes_any_program(const Property& claim) { return claim.domain == Domain::well_typed && !claim.draws; }

Verdict judge_claim(const Language& language, const Property& claim, const Program& program) try {
  return judge({{}, {}, 0, &language, &claim}, program);
} catch (const Abort&) {
  return Verdict::vacuous();
}

Notice find_witness(Pool& pool, const Mutant& mutant, const Language& mutated, std::uint64_t tests,
                    const Watch& watch) {
  return WitnessSearch(pool, mutant, mutated, watch).run(tests);
}

}  // namespace lockstep::definitions
