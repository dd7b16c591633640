// The one engine for relations, functions on terms, theorems and queries.
//
// A goal is solved to a set of answers, by every rule, depth first. The rules of one goal share the answers of
// their premises. Only a closure gives its answers one by one, since it may have no end.
#pragma once

#include "lockstep/definitions/patterns/instance.hpp"
#include "lockstep/definitions/relations/system.hpp"
#include "lockstep/generators/random/random.hpp"
#include "lockstep/support/deep.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
class Rules;
}

namespace lockstep::definitions {

/// What a derivation has done so far. A copy goes on by itself, so one that is abandoned leaves no trace.
struct World {
  std::uint32_t reads = 0;
  std::uint32_t events = 0;  // the latest, among the search's; 0 for none
};

struct Answer {
  Vector<Term> outputs;
  World world{};
  std::uint32_t uses = 0;   // of rules, in its derivation
  std::uint32_t proof = 0;  // among the search's, if that records them
};
using Answers = Vector<Answer>;

/// One use of a rule; or the last step of a closure, after the proof of those before it; or a typing; or
/// just the premises of a `for each`.
struct Proof {
  const Relation* relation = nullptr;
  std::string_view rule{};
  Vector<Term> inputs{};
  Vector<Term> outputs{};
  std::vector<std::uint32_t> premises{};
  bool is_closure = false;
};

/// The answers that the rules of one goal have found for their premises.
struct Shared {
  const Relation* relation;
  Vector<Term> question;  // the inputs, and then the outputs that were wanted
  World world;
  Answers answers;
};

class Search final : public Evaluator {
 public:
  /// A step is one rule whose inputs fit. Once they are spent the search `is_cut`, and everything fails.
  Search(const Relations& relations, const Rules* rules, std::uint64_t most_steps, Tape tape = {});

  /// All of them, or only those with the outputs that `wanted` has. That may be empty, and may have none for
  /// any.
  Answers solve(const Relation& relation, Vector<Term> inputs, std::span<const Term> wanted, World world) {
    return deep([&] { return solve_here(relation, inputs, wanted, world); });
  }
  Term call(const Pattern::Call& call, std::span<const Term> arguments) override;
  bool spend(std::size_t nodes) override { return step(nodes / 32); }
  bool step(std::uint64_t count = 1) { return (steps_ += count) <= most_steps_; }
  void cut() { most_steps_ = 0, steps_ += 1; }
  bool is_cut() const { return steps_ > most_steps_; }
  std::uint64_t steps() const { return steps_; }

  World after(World world, const EventKind& kind, Nat value);
  Vector<Event> events_of(World world) const;
  bool is_same(const Answer& one, const Answer& other) const;
  /// What is left of it.
  Tape tape_of(World world) const;

  /// 0 unless it `explains`.
  std::uint32_t record(Proof proof);
  /// At most so many lines.
  std::vector<Derived> derivation(std::span<const std::uint32_t> proofs, std::size_t most) const;
  /// Keeps the reason for a failure, if none so far was deeper.
  void blame(const std::function<std::string()>& reason);

  const Relations& system;
  const Rules* machine;
  const patterns::Cells* cells = nullptr;
  /// Then a goal stops at so many answers, and tries its rules in an order that `random` gives: a sample.
  std::size_t width = SIZE_MAX;
  Random random{0};
  /// Then it keeps the proofs, and where it got furthest.
  bool explains = false;
  struct Furthest {
    std::size_t depth = 0;
    std::string reason{};
  } furthest;

 private:
  struct Happening {
    Event event;
    std::uint32_t earlier;
  };
  struct Question;
  struct Attempt;

  friend class Solutions;

  Answers solve_here(const Relation& relation, Vector<Term>& inputs, std::span<const Term> wanted, World world);
  void try_rules(Attempt& attempt);
  /// Whether the rule fits, and its premises hold.
  bool try_rule(Attempt& attempt, const Inference& rule, Branches& branches);
  static void pass_on(Attempt& attempt, const Inference& rule, Instance& instance,
                      const class Solutions& premises);
  void conclude(Attempt& attempt, const Inference& rule, Instance& instance, const Solutions& premises);
  void blame_goal(const Relation& relation, std::span<const Term> inputs, std::span<const Term> wanted);
  bool act(const Inference& rule, Instance& instance, World& world);

  std::uint64_t most_steps_;
  std::uint64_t steps_ = 0;
  std::size_t depth_ = 0;
  Tape tape_;
  Vector<Happening> happenings_;
  Vector<Proof> proofs_;
  struct {
    const Relation* function = nullptr;
    Vector<Term> arguments;
    Term result;
  } last_call_;  // the rules of an abstract machine may all begin with one, to fetch an instruction
};

/// The judgment in its notation, with its metavariables where no outputs are given.
std::string text_of(const Relation& relation, std::span<const Term> inputs, std::span<const Term> outputs,
                    bool is_closure = false);

/// Matches those patterns whose terms are known, unless they compute something. So outputs that are known tell
/// the premises what to look for.
bool match_known(Instance& instance, const std::vector<Pattern>& patterns, std::span<const Term> known);

class Closure;

/// The ways in which some premises hold, one after the other. Each extends the instance.
class Solutions {
 public:
  Solutions(Search& search, std::span<const Goal> goals, Instance& instance, World world = {},
            Vector<Shared>* shared = nullptr);
  ~Solutions();
  Solutions(const Solutions&) = delete;
  Solutions& operator=(const Solutions&) = delete;

  bool next();
  World world() const;
  std::uint32_t uses() const;
  std::vector<std::uint32_t> proofs() const;

  Instance::Mark wanted = 0;  // the metavariables that are known from the outputs, and so may narrow a premise
  std::string_view rule{};    // to blame
  bool is_serial = true;      // else each premise reads the tape from its start, as those of a theorem do

 private:
  struct Cursor;
  void open();
  bool advance(Cursor& cursor, const Goal& goal);
  bool fits(Cursor& cursor, const Goal& goal);
  /// Adds a cursor. Gives it its answers and returns true, unless rules must be searched for those.
  bool begin(const Goal& goal);
  /// Whether another rule has asked the same. If not, the cursor has the question.
  bool recall(Cursor& cursor, const Goal& goal);
  void decide(Cursor& cursor, const Goal& goal);
  void share(Cursor& cursor);
  void negate(Cursor& cursor, const Goal& goal);
  void blame(const Cursor& cursor, const Goal& goal);

  Search& search_;
  std::span<const Goal> goals_;
  Instance& instance_;
  World start_;
  Vector<Shared>* shared_;
  Vector<Cursor> cursors_;
  bool has_begun_ = false;
};

}  // namespace lockstep::definitions
