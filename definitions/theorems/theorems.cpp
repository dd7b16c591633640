// The section `theorems`.
#include "lockstep/definitions/theorems/theorems.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/theorems/assignments.hpp"
#include "lockstep/definitions/theorems/sampler.hpp"
#include "lockstep/definitions/tree/layout.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// `<==>` is two of these.
struct Implication {
  std::vector<Goal> premises{};
  std::vector<Goal> conclusions{};
};

class Theorem {
 public:
  Theorem(std::shared_ptr<Relations> system, const Entry& entry)
      : system_(std::move(system)), grammars_(*system_->dialect) {
    const tree::Theorem& written = *entry.as<tree::Theorem>();
    GoalReader reader(*system_, GoalReader::Use::theorem);
    for (std::size_t way = 0; way < (written.is_equivalence ? 2U : 1U); ++way) {
      Implication& own = ways_.emplace_back();
      reader.known() = reader.drawn;
      reader.is_concluding = false;
      for (const tree::Premise& premise : way == 0 ? written.premises : written.conclusions)
        reader.add(premise, own.premises);
      reader.is_concluding = true;
      for (const tree::Premise& premise : way == 0 ? written.conclusions : written.premises)
        reader.add(premise, own.conclusions);
    }
    unknowns_ = reader.finished();
    drawn_ = reader.drawn;
    if (!is_about_a_program())
      assignments_ = std::make_shared<Assignments>(system_, entry.name(), unknowns_, drawn_);
  }

  static Property property(const std::shared_ptr<const Theorem>& self, const Entry& entry) {
    Property made{.name = entry.name(),
                  .statement = tree::Layout(entry).text(),
                  .check = [self](const Language& language,
                                  const Program& program) { return self->check(language, program, nullptr); },
                  .default_tests = 10'000,
                  .smallest_first = self->assignments_ == nullptr,
                  .looks_at_types = true,
                  .uses_machine = false,
                  .uses_tree = false,
                  .instances = self->assignments_};
    made.derives = [self](const Language& language, const Program& program) {
      std::vector<Derived> derivation;
      self->check(language, program, &derivation);
      return derivation;
    };
    for (const Implication& way : self->ways_) {
      for (const auto* goals : {&way.premises, &way.conclusions})
        std::ranges::copy(probes_of(*goals), std::back_inserter(made.probes));
    }
    if (self->assignments_ == nullptr) {
      const auto* type = self->ways_[0].premises[0].outputs[0].as<Pattern::Form>();
      if (type != nullptr && !type->types[0].is_variable() && type->types[0].arity() == 0)
        made.usual_type = type->types[0];
      return made;
    }
    made.draws = [self](const Language& language, const Population& population) {
      return [self, &language, generator = Generator(population, language.idioms)](Random random, int size) {
        return self->draw(language, generator, random, size);
      };
    };
    return made;
  }

 private:
  static constexpr std::uint64_t fuel = 1'000;
  /// Of the results of the premises, which may be very many.
  static constexpr std::size_t most_tried = 12;

  /// Then its cases are the language's own, with their shrinker and their enumeration.
  bool is_about_a_program() const {
    const Goal* first = ways_.size() == 1 && !ways_[0].premises.empty() ? ways_[0].premises.data() : nullptr;
    const Signature& language = *system_->dialect->signature;
    if (first == nullptr || first->as<Goal::Typed>() == nullptr || first->is_negated ||
        first->as<Goal::Typed>()->judgment != language.usual_judgment || first->inputs.size() != 1 ||
        !drawn_.types.empty() || drawn_.terms != std::set{first->inputs[0].unknown()})
      return false;
    const Unknown& own = unknowns_.terms[first->inputs[0].unknown()];
    const auto* type = first->outputs[0].as<Pattern::Form>();
    return first->inputs[0].as<Pattern::Any>() != nullptr && own.is(Metavariable::Kind::term) &&
           own.sort.index == 0 && ways_[0].premises.size() == 1 &&
           (type == nullptr || type->types[0].arity() == 0) &&
           (!language.program || language.program->conclusion.is_variable());
  }

  Program draw(const Language& language, const Generator& generator, Random random, int size) const {
    constexpr int most_attempts = 8;
    Vector<Nat> numbers(language.signature.with_role(Role::input) != nullptr ? 12 : 0);
    for (Nat& number : numbers) number = random.natural(0);
    const Tape tape(std::move(numbers));
    for (int attempts = 1; attempts < 100; ++attempts) {
      Search search(*system_, &language.machine, steps_for(fuel), tape);
      search.width = 2;
      search.random = Random(random.word());
      Instance instance(*system_->dialect->signature, unknowns_, &search);
      Sampler sampler(grammars_, &generator, search, random);
      const auto is_term = [&](std::size_t each) { return unknowns_.terms[each].is(Metavariable::Kind::term); };
      const int terms = std::max(static_cast<int>(std::ranges::count_if(drawn_.terms, is_term)), 1);
      const int nodes = (random.between(size / 6, size * 2 / 3) * (terms + 1) / 2) + 1;
      bool is_drawn = false;
      within(case_budget(fuel), [&] {
        const bool holds = sampler.satisfy(random.pick(ways_).premises, drawn_, instance, nodes);
        is_drawn = (holds || attempts >= most_attempts) && sampler.fill(drawn_, instance, nodes);
        return Outcome();
      });
      if (is_drawn) return {without_capture(assignments_->of(instance)), {}, tape, case_budget(fuel)};
    }
    throw std::invalid_argument("a metavariable of this theorem is of a sort that has no terms to draw");
  }

  Verdict check(const Language& language, const Program& program, std::vector<Derived>* derivation) const {
    Verdict whole = Verdict::vacuous();
    const BudgetScope scope(program.budget);
    for (const Implication& way : ways_) {
      Verdict own = test(way, language, program, nullptr);
      std::vector<Derived> lines;
      if (own.failed()) return test(way, language, program, derivation != nullptr ? derivation : &lines);
      own.premises = std::max(own.premises, whole.premises);
      own.ticks += whole.ticks;
      if (own.status == Verdict::Status::vacuous || whole.status == Verdict::Status::limit)
        own.status = whole.status;
      whole = own;
    }
    return whole;
  }

  /// With `derivation`, it says why it fails.
  Verdict test(const Implication& way, const Language& language, const Program& program,
               std::vector<Derived>* derivation) const {
    const std::uint64_t steps = steps_for(std::min<std::uint64_t>(program.budget.fuel, 1'000'000)) +
                                (20 * std::uint64_t{program.term.size()});
    Search search(*system_, &language.machine, derivation != nullptr ? 20 * steps : steps, program.input);
    Instance instance(*system_->dialect->signature, unknowns_, &search);
    if (assignments_ == nullptr) instance.terms[*drawn_.terms.begin()] = program.term;
    if (assignments_ != nullptr && !assignments_->assign(program.term, instance)) return Verdict::vacuous();
    search.random = Random(program.term.size() + program.budget.fuel);
    search.explains = derivation != nullptr;
    Verdict verdict = Verdict::vacuous();
    Solutions premises(search, way.premises, instance);
    premises.is_serial = false;
    for (std::size_t tried = 0; tried < (derivation != nullptr ? 1'000 : most_tried); ++tried) {
      search.width = derivation != nullptr ? SIZE_MAX : most_tried / 3;
      if (!premises.next()) break;
      verdict.status = Verdict::Status::held;
      verdict.ticks = premises.uses();
      if (!way.premises.empty())
        verdict.premises =
            std::max(verdict.premises,
                     is_trivial(way, instance, premises) ? Verdict::Premises::trivial : Verdict::Premises::met);
      search.width = SIZE_MAX;
      search.furthest = {};
      const Instance::Mark before = instance.mark();
      const Vector<Type> types = instance.types;
      Solutions conclusions(search, way.conclusions, instance);
      conclusions.is_serial = false;
      const bool holds = conclusions.next();
      instance.undo(before);
      instance.types = types;
      if (!holds && !search.is_cut()) return failure(search, instance, premises, derivation);
    }
    // It is known to fail, and only the account of that has been cut.
    if (derivation != nullptr) return Verdict::failure("the conclusion does not hold");
    if (search.is_cut()) verdict.status = Verdict::Status::limit;
    return verdict;
  }

  static bool is_trivial(const Implication& way, Instance& instance, const Solutions& premises) {
    const auto gives_back = [&](const Goal& goal) {
      return goal.as<Goal::Related>() != nullptr && !goal.is_negated && !goal.outputs.empty() &&
             std::ranges::all_of(goal.outputs, [&](const Pattern& output) {
               return output.as<Pattern::Any>() != nullptr &&
                      std::ranges::any_of(goal.inputs, [&](const Pattern& input) {
                        return instance.build(input) == instance.build(output);
                      });
             });
    };
    const bool has_rules = std::ranges::any_of(way.premises, [](const Goal& goal) {
      return goal.as<Goal::Related>() != nullptr || goal.as<Goal::Typed>() != nullptr;
    });
    return has_rules && (premises.uses() < 2 || std::ranges::all_of(way.premises, gives_back));
  }

  Verdict failure(const Search& search, const Instance& instance, const Solutions& premises,
                  std::vector<Derived>* derivation) const {
    if (derivation == nullptr) return Verdict::failure("");
    std::string text = "the conclusion does not hold: " + search.furthest.reason;
    for (const auto& [name, term] : outputs_of(instance, drawn_, 400))
      text += fmt::format("\nwith {} = {}", name, term);
    *derivation = search.derivation(premises.proofs(), 40);
    if (!derivation->empty()) text += "\nthe premises hold by\n" + indented(text_of(*derivation), "  ");
    return Verdict::failure(std::string(trim(text)));
  }

  std::shared_ptr<Relations> system_;
  Grammars grammars_;
  std::vector<Implication> ways_;
  Unknowns unknowns_;
  Metavariables drawn_;
  std::shared_ptr<const Assignments> assignments_;
};

}  // namespace

std::uint64_t steps_for(std::uint64_t fuel) { return 10 * std::min(fuel, UINT64_MAX / 100); }

std::string text_of(const std::vector<Derived>& derivation) {
  constexpr std::size_t most_indented = 40;
  std::size_t width = 0;
  for (const Derived& each : derivation) width = std::max(width, count_characters(each.rule));
  std::string text;
  for (const Derived& line : derivation) {
    text +=
        fmt::format("{}{}  {}{}{}\n", line.rule, std::string(width - count_characters(line.rule), ' '),
                    std::string(2 * std::min(line.depth, most_indented), ' '),
                    line.depth > most_indented ? fmt::format("(depth {}) ", line.depth) : "", line.judgment);
  }
  return text;
}

std::vector<Property> read_theorems(const std::shared_ptr<Relations>& system) {
  std::vector<Property> all;
  for (const Entry& entry : system->dialect->entries(Section::theorems)) {
    if (entry.name().find('/') != std::string::npos || entry.name() == "against")
      entry.fail("the name of a theorem has no `/`, and is not `against`");
    all.push_back(Theorem::property(std::make_shared<const Theorem>(system, entry), entry));
  }
  return all;
}

}  // namespace lockstep::definitions
