// Solves the side conditions of typing rules, while the types in them may still be unknown.
//
// A condition is taken up as soon as there is only one way to go on with it, and waits otherwise. What still
// waits at the end is settled by search. So `a <: b` is checked at once between annotations, and inferred where
// there are none.
#pragma once

#include <functional>

#include "lockstep/syntax/types/unifier.hpp"

namespace lockstep {

class Solver {
 public:
  using Node = Unifier::Node;

  /// The choices of a generator, which runs conditions backwards. Without one, cases are tried in order.
  class Guide {
   public:
    virtual ~Guide() = default;
    /// From 0 to `bound` - 1.
    virtual std::size_t below(std::size_t bound) = 0;
    /// Whether to put off a relation's first case. That is mostly the plainest, such as `a <: a`.
    virtual bool ventures() = 0;
    /// The type variables in scope.
    virtual std::span<const Node> atoms() const = 0;
    /// Makes up whatever is open in the type.
    virtual void make_up(Node /*type*/) {}
  };

  explicit Solver(Unifier& unifier, Guide* guide = nullptr) : unifier_(unifier), guide_(guide) {}

  /// Where a condition came from, in whatever terms its poster likes.
  struct Origin {
    const Condition* condition = nullptr;
    const void* rule = nullptr;
    const void* place = nullptr;
  };

  /// Each of these is false if a condition fails, and throws `LimitExceeded` past the allowed steps.
  bool post(const Condition& condition, Unifier::Instance instance, const void* rule = nullptr,
            const void* place = nullptr);
  /// Posts that the atom does not occur in the type. Its origin has no rule.
  bool keep_out(Node atom, Node type, const void* place);
  /// Posts the unifier's `suspensions`, which must be done before the next mark.
  bool take_suspensions(const Origin& origin);
  /// Takes up again those from the `first` on whose types have changed.
  bool propagate(std::size_t first) { return propagate(first, {}); }
  /// Leaves none waiting from the `first` on.
  bool settle(std::size_t first) { return first == goals_.size() || search(first, false); }
  /// The same, but only for those that can make a type out of another that is known.
  bool settle_informed(std::size_t first) { return first == goals_.size() || search(first, true); }

  /// If given, the search asks it at each solution, and goes on to the next unless it agrees.
  std::function<bool()> accepts;

  /// Takes up that one again, if it waits.
  bool resume(std::size_t index) { return goals_[index].done || take_up(index); }
  bool is_waiting(std::size_t index) const { return !goals_[index].done; }

  std::size_t size() const { return goals_.size(); }
  /// The posted condition that the latest failure came from.
  const Origin& culprit() const { return culprit_; }
  /// Adds the variables of the waiting conditions from the `first` on.
  void collect_variables(std::size_t first, Vector<Node>& variables);
  void allow_steps(std::uint64_t steps) { steps_left_ = steps; }
  /// A relation's cases fail below that depth, so that a search which would not end may still find a
  /// derivation.
  void allow_depth(std::uint32_t depth) { deepest_ = depth; }
  /// A depth that is no limit, but at which the rules that fit any goal and never end fail.
  static constexpr std::uint32_t without_transitivity = UINT32_MAX - 1;
  /// Whether one has failed for that reason.
  bool was_cut() const { return cuts_ > 0; }
  /// Counts a hit for each case of a helper that the solution uses.
  void cover() const;
  /// Adds one more to those.
  void note(const Probe& probe) { used_.push_back(&probe); }
  std::span<const Probe* const> used() const { return used_; }
  /// How many cases of helpers this process has tried: a measure of work that is the same on every machine.
  static inline std::uint64_t steps_taken = 0;

  static std::uint64_t bit_of(std::uint32_t number) { return std::uint64_t{1} << (number % 64); }

  /// Of the unifier too.
  struct Mark {
    Unifier::Mark types;
    std::uint32_t goals;
    std::uint32_t trail;
    std::uint32_t used = 0;
  };
  Mark mark() const {
    return {unifier_.mark(), static_cast<std::uint32_t>(goals_.size()),
            static_cast<std::uint32_t>(trail_.size()), static_cast<std::uint32_t>(used_.size())};
  }
  void undo(Mark mark) {
    unifier_.undo(mark.types);
    for (; trail_.size() > mark.trail; trail_.pop_back()) goals_[trail_.back()].done = false;
    if (goals_.size() > mark.goals) goals_.resize(mark.goals);
    if (used_.size() > mark.used) used_.resize(mark.used);
  }

 private:
  enum class Progress : std::uint8_t { solved, failed, waiting };
  struct Goal {
    const Condition* condition;
    Unifier::Instance arguments;
    Origin origin;
    std::uint32_t depth;
    std::uint32_t seen;     // a digest of its arguments when it was last tried
    std::uint64_t watched;  // a bit for each variable that it has waited on, by its number modulo 64
    bool done;
    Node atom = Unifier::none;  // the innermost type variable that a rule of a helper has assumed for it
  };

  Node argument(const Goal& goal, std::size_t index) { return unifier_.slot(goal.arguments, index); }
  std::uint32_t digest(Goal& goal);
  void watch_lists(Goal& goal);
  std::uint32_t digest(Node type, int levels, std::uint64_t& variables);
  /// `quiet`, if given, is a moment at which none could go on.
  bool propagate(std::size_t first, std::optional<Unifier::Mark> quiet);
  bool post(const Condition& condition, Unifier::Instance instance, const Origin& origin, std::uint32_t depth,
            Node atom = Unifier::none);
  bool post_all(const std::vector<Condition>& conditions, Unifier::Instance instance, const Goal& parent);
  bool take_up(std::size_t index);
  Progress attempt(const Goal& goal);
  Progress attempt_relation(const Goal& goal);
  Progress attempt_function(const Goal& goal);
  bool match_head(const Goal& goal, const TypeHelper::Case& own, Unifier::Instance instance, std::size_t count);
  bool may_fit(const Goal& goal, const TypeHelper::Case& own);
  bool apply(const Goal& goal, const TypeHelper::Case& own);
  bool post(const Condition& condition, std::span<const Node> arguments, const Origin& origin);
  bool distribute(const Goal& goal);
  bool close_substitution(const Goal& goal, std::size_t way);
  std::size_t earliest_substitution(std::size_t index);
  bool substitute(const Goal& goal);
  Node abstracted(Node type, Node part, Node atom, bool is_thorough = false);
  bool substitute_backwards(const Goal& goal);
  int rank_of(const Goal& goal);
  Vector<Node> atoms_for(const Goal& goal) const;
  std::size_t ways(const Goal& goal);
  bool force(const Goal& goal, std::size_t way);
  bool is_informed(const Goal& goal);
  std::size_t next_to_force(std::size_t first, bool informed_only);
  std::size_t best_known(std::size_t index);
  std::size_t preferred(std::size_t index);
  bool search(std::size_t first, bool informed_only, std::optional<Unifier::Mark> quiet = {});
  bool ventures_on(const Goal& goal, std::size_t ways) const;

  // Conversion, in conversion.cpp.
  Progress attempt_conversion(const Goal& goal);
  bool force_conversion(const Goal& goal);
  bool is_result_of_substitution(Node type);
  Node find_application(Node type, const TypeHelper& conversion);
  Node expanded(Node type, const TypeHelper& conversion);
  Node some_part(Node type);

  // The conditions on lists, in list_conditions.cpp.
  Progress attempt_on_lists(const Goal& goal);
  Progress attempt_item(const Goal& goal);
  bool take_item(const Goal& goal, std::size_t index);
  bool replace_item(const Goal& goal);
  std::size_t positions(const Goal& goal);
  void step_on_lists();
  Node label_of(Node element);
  bool force_on_lists(const Goal& goal, std::size_t way);

  Unifier& unifier_;
  Guide* guide_;
  Vector<Goal> goals_;
  Vector<std::uint32_t> trail_;
  Origin culprit_;
  Vector<const Probe*> used_;
  std::uint32_t deepest_ = UINT32_MAX;
  std::uint64_t cuts_ = 0;
  std::uint32_t guesses_ = 0;               // in a generator's present search
  const TypeHelper* conversion_ = nullptr;  // once a condition has named it
  std::uint64_t steps_left_ = UINT64_MAX;
};

/// Whether the conditions hold, outside any typing. `assignment` has a type or none for each of their
/// variables, and then gets those that they determine. Throws `LimitExceeded` for a helper that does not end.
bool satisfy(const std::vector<Condition>& conditions, const std::vector<Sort>& sorts,
             std::span<Type> assignment);

/// The same for each solution, until `found` says that it has had enough.
void for_each_solution(const std::vector<Condition>& conditions, const std::vector<Sort>& sorts,
                       std::span<const Type> assignment, const std::function<bool(std::vector<Type>)>& found);

/// The result of a function; or, of a relation that holds, its first argument. Otherwise none.
Type call(const TypeHelper& helper, std::span<const Type> arguments);

}  // namespace lockstep
