// Premises from left to right, with backtracking. Each has a cursor into its answers.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/definitions/patterns/maps.hpp"
#include "lockstep/definitions/relations/closure.hpp"
#include "lockstep/definitions/relations/types.hpp"

namespace lockstep::definitions {
namespace {

/// For a goal that has no outputs.
bool holds(const Search& search, const Goal& goal, Instance& instance, std::span<const Term> inputs) {
  if (const auto* test = goal.as<Goal::Test>()) return instance.compute(test->number).value_or(0) != 0;
  if (const auto* subset = goal.as<Goal::Subset>())
    return search.dialect.signature->is_strictly_in(subset->index, inputs[0]);
  const auto is_it = [&](const MapSort& sort) {
    return inputs[1].is(*sort.update) || inputs[1].is(*sort.empty);
  };
  return std::ranges::any_of(search.dialect.maps, is_it) ? static_cast<bool>(entry_of(inputs[1], inputs[0]))
                                                         : definitions::mentions(inputs[1], inputs[0]);
}

/// One way in which a premise holds of the items so far.
struct Progress {
  Instance instance;
  Answer answer;
  std::optional<Loop> loop{};
  std::vector<std::uint32_t> proofs{};
};

void go_on(Search& search, const Goal::Each& goal, Progress before, std::size_t index,
           std::vector<Progress>& ways) {
  if (!before.loop->enter(before.instance, index)) return;
  const std::size_t first = ways.size();
  Solutions solutions(search, goal.body, before.instance, before.answer.world);
  while (ways.size() < search.width && solutions.next() && search.step(1 + (ways.size() * index / 32)))
    ways.push_back({before.instance,
                    {{}, solutions.world(), before.answer.uses + solutions.uses()},
                    {},
                    solutions.proofs()});
  for (Progress& way : std::span(ways).subspan(first)) {
    way.loop = &way == &ways.back() ? std::move(before.loop) : before.loop;
    way.loop->leave(way.instance, index);
    way.proofs.insert(way.proofs.begin(), before.proofs.begin(), before.proofs.end());
  }
}

Answers for_each_item(Search& search, const Goal& goal, const Instance& instance, World world) {
  const Goal::Each& each = *goal.as<Goal::Each>();
  std::vector<Progress> ways{{instance, {{}, world}, Loop(instance, each.cursor)}};
  const std::optional<std::size_t> length = ways[0].loop->length();
  if (!length || !ways[0].loop->begin(ways[0].instance, *length)) return {};
  for (std::size_t i = 0; i < *length; ++i) {
    for (Progress& way : std::exchange(ways, {})) go_on(search, each, std::move(way), i, ways);
  }
  Answers answers;
  for (Progress& way : ways) {
    way.loop->finish(way.instance);
    for (const Pattern& output : goal.outputs) way.answer.outputs.push_back(way.instance.build(output));
    way.answer.proof = search.record({.premises = std::move(way.proofs)});
    if (std::ranges::count(way.answer.outputs, nullptr, &Term::identity) == 0)
      answers.push_back(std::move(way.answer));
  }
  return answers;
}

}  // namespace

struct Solutions::Cursor {
  Instance::Mark mark = 0;
  Vector<Type> types;  // as they were before
  Shared asked{};      // its answers are the cursor's own, unless they are shared

  std::span<const Answer> left;
  std::unique_ptr<Closure> closure;
  const Answer* current = nullptr;
  Branches branches;
  bool has_fitted = false;
};

Solutions::Solutions(Search& search, std::span<const Goal> goals, Instance& instance, World world,
                     Vector<Shared>* shared)
    : search_(search), goals_(goals), instance_(instance), start_(world), shared_(shared) {
  cursors_.reserve(goals.size());
}

Solutions::~Solutions() = default;

World Solutions::world() const { return cursors_.empty() ? start_ : cursors_.back().current->world; }

std::uint32_t Solutions::uses() const {
  std::uint32_t all = 0;
  for (const Cursor& cursor : cursors_) all += cursor.current->uses;
  return all;
}

std::vector<std::uint32_t> Solutions::proofs() const {
  std::vector<std::uint32_t> all;
  for (const Cursor& cursor : cursors_) {
    if (cursor.current->proof != 0) all.push_back(cursor.current->proof);
  }
  return all;
}

bool Solutions::recall(Cursor& cursor, const Goal& goal) {
  Shared& asked = cursor.asked;
  asked.relation = goal.as<Goal::Related>()->relation;

  // Only what is known from outside narrows the question. The rules of `if` must ask the same one.
  for (const Pattern& output : goal.outputs) {
    const auto* any = output.as<Pattern::Any>();
    const bool is_wanted =
        any != nullptr && any->unknown < Instance::most_undone && (wanted >> any->unknown & 1U) != 0;
    Term known = is_wanted || (shared_ == nullptr && any != nullptr) ? instance_.terms[any->unknown] : Term();
    if (shared_ == nullptr && output.is_computed()) known = instance_.build(output);
    asked.question.push_back(std::move(known));
  }
  const auto is_same = [](const Term& one, const Term& other) {
    return one.identity() == other.identity() || (one && other && one.size() < 64 && one == other);
  };
  for (const Shared& known : shared_ != nullptr ? *shared_ : std::span<const Shared>()) {
    if (known.relation != asked.relation || known.world.events != asked.world.events ||
        !std::ranges::equal(known.question, asked.question, is_same))
      continue;
    cursor.left = known.answers;
    return true;
  }
  return false;
}

[[gnu::noinline]] void Solutions::share(Cursor& cursor) {
  constexpr std::size_t most_shared = 8;
  const bool is_kept = shared_ != nullptr && shared_->size() < most_shared;
  cursor.left = is_kept ? shared_->emplace_back(std::move(cursor.asked)).answers : cursor.asked.answers;
}

void Solutions::decide(Cursor& cursor, const Goal& goal) {
  Answers& own = cursor.asked.answers;
  Vector<Term> inputs = std::move(cursor.asked.question);

  if (const auto* related = goal.as<Goal::Related>()) {
    cursor.closure =
        std::make_unique<Closure>(search_, *related->relation, std::move(inputs), cursor.asked.world);
    if (!related->is_closure) cursor.left = own = std::exchange(cursor.closure, nullptr)->successors();
    return;
  }
  if (goal.as<Goal::Each>() != nullptr) {
    cursor.left = own = for_each_item(search_, goal, instance_, cursor.asked.world);
    return;
  }
  if (goal.as<Goal::Typed>() != nullptr)
    own = typings(search_, goal, instance_, inputs);
  else if (goal.as<Goal::OnTypes>() != nullptr)
    own = solutions_on_types(search_, goal, instance_);
  else if (goal.as<Goal::Equal>() != nullptr || holds(search_, goal, instance_, inputs))
    own.push_back({std::move(inputs)});
  for (Answer& answer : own) answer.world = cursor.asked.world;
  cursor.left = own;
}

[[gnu::noinline]] void Solutions::negate(Cursor& cursor, const Goal& goal) {
  const bool is_refuted = fits(cursor, goal);
  cursor.closure = nullptr;
  cursor.current = nullptr;
  cursor.left = cursor.asked.answers = Answers(is_refuted ? 0 : 1, Answer{{}, cursor.asked.world});
}

[[gnu::noinline]] bool Solutions::begin(const Goal& goal) {
  const World before = is_serial ? world() : start_;
  Cursor& cursor = cursors_.emplace_back();
  cursor.asked.world = before;
  Vector<Term>& inputs = cursor.asked.question;
  inputs.reserve(goal.inputs.size() + goal.outputs.size());

  for (const Pattern& input : goal.inputs) inputs.push_back(instance_.build(input));
  cursor.mark = instance_.mark();
  cursor.types = instance_.types;
  // Where a function has no case, the premise does not hold.
  if (std::ranges::count(inputs, nullptr, &Term::identity) > 0) return true;
  const auto* related = goal.as<Goal::Related>();
  if (related != nullptr && !related->is_closure && !related->relation->is_the_machine())
    return recall(cursor, goal);
  decide(cursor, goal);
  return true;
}

[[gnu::always_inline]] inline void Solutions::open() {
  const Goal& goal = goals_[cursors_.size()];
  const std::size_t sampled = search_.width;
  if (goal.is_negated) search_.width = SIZE_MAX;
  if (!begin(goal)) {
    Shared& asked = cursors_.back().asked;
    std::span<const Term> outputs = std::span(asked.question).last(goal.outputs.size());
    if (std::ranges::all_of(outputs, std::logical_not())) outputs = {};
    asked.answers = search_.solve(*asked.relation,
                                  {asked.question.begin(), asked.question.end() - std::ssize(goal.outputs)},
                                  outputs, asked.world);
    share(cursors_.back());
  }
  if (goal.is_negated) negate(cursors_.back(), goal);
  search_.width = sampled;
}

// Moves on to the next answer that the outputs match.
bool Solutions::fits(Cursor& cursor, const Goal& goal) {
  while (!search_.is_cut()) {
    if (cursor.current == nullptr || !cursor.branches.next()) {
      if (cursor.closure == nullptr && cursor.left.empty()) return false;
      cursor.current = cursor.closure != nullptr ? cursor.closure->next() : cursor.left.data();
      if (cursor.current == nullptr) return false;
      if (cursor.closure == nullptr) cursor.left = cursor.left.subspan(1);
    }
    instance_.undo(cursor.mark);
    if (!cursor.types.empty()) instance_.types = cursor.types;
    const Vector<Term>& outputs = cursor.current->outputs;
    std::size_t matched = 0;
    const std::size_t count = std::min(goal.outputs.size(), outputs.size());
    while (matched < count && instance_.match(goal.outputs[matched], outputs[matched], cursor.branches))
      ++matched;
    if (matched == count && instance_.settle(cursor.branches)) return true;
    if (search_.explains && !cursor.has_fitted && !goal.is_negated && cursor.left.empty()) blame(cursor, goal);
  }
  return false;
}

[[gnu::noinline]] bool Solutions::advance(Cursor& cursor, const Goal& goal) {
  if (fits(cursor, goal)) return cursor.has_fitted = true;
  instance_.undo(cursor.mark);
  if (!cursor.types.empty()) instance_.types = cursor.types;
  const bool had_none = cursor.current == nullptr && cursor.closure == nullptr;
  if (search_.explains && had_none) blame(cursor, goal);
  return false;
}

[[gnu::noinline]] void Solutions::blame(const Cursor& cursor, const Goal& goal) {
  search_.blame([&] {
    const std::string premise =
        fmt::format("`{}`{}", goal.text, rule.empty() ? "" : fmt::format(", in the rule {},", rule));
    std::vector<std::string> found;
    for (const Term& output : cursor.current != nullptr ? cursor.current->outputs : Vector<Term>())
      found.push_back(shown(output, 200));
    if (goal.as<Goal::Equal>() != nullptr && !found.empty() && goal.outputs[0].is_computed()) {
      const Term other = instance_.build(goal.outputs[0]);
      return fmt::format("{} has `{}` on one side, and {} on the other", premise, found[0],
                         other ? "`" + shown(other, 200) + "`" : "nothing");
    }
    if (!found.empty())
      return fmt::format("{} {} `{}`", premise, cursor.closure != nullptr ? "gets as far as" : "gives",
                         fmt::join(found, "` and `"));
    const Term subject = goal.as<Goal::Typed>() != nullptr ? instance_.build(goal.inputs[0]) : Term();
    return premise + " does not hold" +
           (subject && !goal.is_negated ? why_untyped(search_, goal, subject) : "");
  });
}

bool Solutions::next() {
  for (bool goes_on = !std::exchange(has_begun_, true); !search_.is_cut();) {
    if (goes_on && cursors_.size() == goals_.size()) return true;
    if (goes_on) open();
    if (cursors_.empty()) return false;
    goes_on = advance(cursors_.back(), goals_[cursors_.size() - 1]);
    if (!goes_on) cursors_.pop_back();
    // Answers multiply from one premise to the next, and that is work too.
    if (goes_on && cursors_.back().current != cursors_.back().asked.answers.data() &&
        !cursors_.back().left.empty())
      search_.step();
  }
  return false;
}

}  // namespace lockstep::definitions
