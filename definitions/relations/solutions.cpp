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
    return search.dialect.signature->is_in(subset->index, inputs[0]);
  const auto is_it = [&](const MapSort& sort) {
    return inputs[1].is(*sort.update) || inputs[1].is(*sort.empty);
  };
  return std::ranges::any_of(search.dialect.maps, is_it) ? static_cast<bool>(entry_of(inputs[1], inputs[0]))
                                                         : definitions::mentions(inputs[1], inputs[0]);
}

}  // namespace

struct Solutions::Cursor {
  Instance::Mark mark = 0;
  Vector<Type> types;  // as they were before
  Answers own;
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

void Solutions::ask(Cursor& cursor, const Goal& goal, Vector<Term> inputs, World before) {
  const auto& [relation, is_closure] = *goal.as<Goal::Related>();
  if (is_closure || relation->is_the_machine()) {
    cursor.closure = std::make_unique<Closure>(search_, *relation, std::move(inputs), before);
    if (!is_closure) cursor.left = cursor.own = std::exchange(cursor.closure, nullptr)->successors();
    return;
  }
  // Only what is known from outside narrows the question. The rules of `if` must ask the same one.
  Shared asked{relation, inputs, before, {}};
  bool is_narrowed = false;
  for (const Pattern& output : goal.outputs) {
    const auto* any = output.as<Pattern::Any>();
    const bool is_wanted =
        any != nullptr && any->unknown < Instance::most_undone && (wanted >> any->unknown & 1U) != 0;
    Term known = is_wanted || (shared_ == nullptr && any != nullptr) ? instance_.terms[any->unknown] : Term();
    if (shared_ == nullptr && output.is_computed()) known = instance_.build(output);
    is_narrowed = is_narrowed || known;
    asked.question.push_back(std::move(known));
  }
  const auto is_same = [](const Term& one, const Term& other) {
    return one.identity() == other.identity() || (one && other && one.size() < 64 && one == other);
  };
  constexpr std::size_t looked_at = 8;
  for (std::size_t i = 0; shared_ != nullptr && i < std::min(shared_->size(), looked_at); ++i) {
    const Shared& known = (*shared_)[i];
    if (known.relation != relation || known.world.events != before.events ||
        !std::ranges::equal(known.question, asked.question, is_same))
      continue;
    cursor.left = known.answers;
    return;
  }
  const std::span<const Term> outputs = std::span(asked.question).last(is_narrowed ? goal.outputs.size() : 0);
  asked.answers = search_.solve(*relation, std::move(inputs), outputs, before);
  const bool is_kept = shared_ != nullptr && shared_->size() < looked_at;
  cursor.left =
      is_kept ? shared_->emplace_back(std::move(asked)).answers : cursor.own = std::move(asked.answers);
}

void Solutions::open() {
  const World before = is_serial ? world() : start_;
  const Goal& goal = goals_[cursors_.size()];
  Vector<Term> inputs;
  inputs.reserve(goal.inputs.size());
  for (const Pattern& input : goal.inputs) inputs.push_back(instance_.build(input));
  Cursor& cursor = cursors_.emplace_back();
  cursor.mark = instance_.mark();
  cursor.types = instance_.types;
  const std::size_t sampled = search_.width;
  if (goal.is_negated) search_.width = SIZE_MAX;
  if (std::ranges::count(inputs, nullptr, &Term::identity) > 0) {
    // A function has no case there, so the premise does not hold.
  } else if (goal.as<Goal::Related>() != nullptr) {
    ask(cursor, goal, std::move(inputs), before);
  } else {
    if (goal.as<Goal::Typed>() != nullptr)
      cursor.own = typings(search_, goal, instance_, inputs);
    else if (goal.as<Goal::OnTypes>() != nullptr)
      cursor.own = solutions_on_types(search_, goal, instance_);
    else if (goal.as<Goal::Equal>() != nullptr || holds(search_, goal, instance_, inputs))
      cursor.own.push_back({std::move(inputs)});
    for (Answer& answer : cursor.own) answer.world = before;
    cursor.left = cursor.own;
  }
  if (goal.is_negated) {
    const bool is_refuted = fits(cursor, goal);
    cursor.closure = nullptr;
    cursor.current = nullptr;
    cursor.left = cursor.own = Answers(is_refuted ? 0 : 1, Answer{{}, before});
  }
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
    if (matched == count) return true;
    if (search_.explains && !cursor.has_fitted && !goal.is_negated && cursor.left.empty()) blame(cursor, goal);
  }
  return false;
}

bool Solutions::advance(Cursor& cursor, const Goal& goal) {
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
    return premise + " does not hold" + (subject && !goal.is_negated ? why_untyped(search_, subject) : "");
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
    if (goes_on && cursors_.back().current != cursors_.back().own.data() && !cursors_.back().left.empty())
      search_.step();
  }
  return false;
}

}  // namespace lockstep::definitions
