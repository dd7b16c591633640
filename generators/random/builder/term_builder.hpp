// Makes one random well-typed term, goal first, by reading typing rules backwards.
//
// Its types are nodes of a unifier, so a goal may be open in parts, which the term then decides. Whatever makes
// a term gives none where it finds no way, and `attempt` undoes what that has unified.
#pragma once

#include "lockstep/generators/random/builder/variables.hpp"
#include "lockstep/generators/random/change.hpp"
#include "lockstep/generators/random/habits.hpp"
#include "lockstep/support/deep.hpp"

namespace lockstep {

/// An idiom asked for a term that turned out not to exist. Begin again.
struct DeadEnd : std::exception {};

class TermBuilder final : public Builder, Solver::Guide {
 public:
  /// It starts `unifier` afresh.
  TermBuilder(const Repertoire& repertoire, const Habits& habits, Random& random, Unifier& unifier);

  /// A whole program of about that size, and its type: `usual`, if that is given and has terms.
  std::pair<Term, Type> program(int size, const Type& usual);
  /// See `Generator::part`.
  Term part(const Type& type, TermSort sort, std::span<const Type> scope, int size, std::size_t judgment);
  /// In changes.cpp.
  Term changed(const Change& change);
  /// Counts a hit for each rule in the derivation of what it has made.
  void cover() const { solver_.cover(); }
  /// About how many operators that read the tape it has made.
  std::size_t inputs() const { return inputs_; }

  // For idioms, in idioms.cpp.
  Term term(const Goal& goal) override;
  Term instance(const Operator& op, const Goal& goal) override;
  void assume(const Assumption& assumption) override;
  Name discharge() override { return variables_.pop(random_); }
  Term mention(std::uint32_t index) override;
  void retire(std::uint32_t index) override { variables_.at(index).may_use = 0; }
  std::uint32_t depth() const override { return variables_.depth(); }
  Type type_for(const Goal& goal) override;
  unsigned rounds(const Goal& goal) override { return rounds_within(goal.repeats); }
  Random& random() override { return random_; }
  const Signature& signature() const override { return *repertoire_->signature; }

 private:
  using Node = Unifier::Node;
  using Way = Repertoire::Way;
  static constexpr std::uint32_t nothing = UINT32_MAX;

  /// A term to be made.
  struct Aim {
    Node judgment;
    int size;              // in nodes, roughly
    unsigned repeats = 1;  // how often the loops around it will run it
    std::uint32_t must_use_from =
        nothing;  // the depth from which it must give the variables their pending uses

    TermSort sort = 0;

    Aim sized(int nodes) const { return {judgment, nodes, repeats, must_use_from, sort}; }
    /// Another term, which need use no variable.
    Aim part(Node other, int nodes) const { return {other, nodes, repeats, nothing, sort}; }
  };
  /// A term that is made already.
  struct Head {
    Term term;
    Node judgment = Unifier::none;
    const TypeFormer* was = nullptr;  // see `Variables::Entry`
  };
  /// A rule that is being applied.
  struct Opened {
    const Way& way;
    Solver::Mark start;
    Unifier::Instance instance;
    std::size_t name = 0;  // its number, if that is one of a set of names

    Opened(const Way& own, Solver::Mark mark, Unifier::Instance variables)
        : way(own), start(mark), instance(variables) {}
  };
  /// Makes the operands of a rule, in place of `make`. It refers to a callable, and does not copy it.
  class Maker {
   public:
    Maker()
        : last(SIZE_MAX),
          callable_(nullptr),
          call_(nullptr) {}  // NOLINT(*-default-member-init): too early for those
    template <class F>
    Maker(const F& make, std::size_t last_operand = SIZE_MAX)  // NOLINT(*-explicit-*)
        : last(last_operand), callable_(&make), call_([](const void* own, std::size_t operand, const Aim& aim) {
            return (*static_cast<const F*>(own))(operand, aim);
          }) {}
    explicit operator bool() const { return callable_ != nullptr; }
    Term operator()(std::size_t operand, const Aim& aim) const { return call_(callable_, operand, aim); }

    std::size_t last;  // if given, the operand to make last, which takes over the pending uses

   private:
    const void* callable_;
    Term (*call_)(const void*, std::size_t, const Aim&);
  };
  /// An operand that is yet to be made.
  struct Part {
    Node judgment;
    int share;  // of the size
  };
  struct Memory {
    Term term;
    Node judgment;
    std::uint32_t depth;
    std::uint32_t scope;
  };

  template <class F>
  auto attempt(const F& make) {
    const Solver::Mark before = solver_.mark();
    const std::size_t written = ever_remembered_;
    const std::size_t uses = variables_.mark();
    auto made = make();
    if (!made) {
      variables_.undo(uses);
      solver_.undo(before);
      if (ever_remembered_ != written) remembered_ = 0;  // their types are undone
    }
    return made;
  }

  // Choosing what to make, in term_builder.cpp.
  void choose_program_type(const Type& usual);
  Term around_focus(const Aim& aim);
  Term make(const Aim& aim);
  bool is_due(const Variables::Pending& uses, const Aim& aim);
  Term fresh_term(const Aim& aim);
  Term from_what_is_there(const Aim& aim, bool may_copy);
  Term by_pending_use(std::uint32_t index, const Aim& aim);
  Term from_variable(const Aim& aim);
  Term from_constant(const Aim& aim);
  Term by_provider(const Aim& aim);
  Term place(const Aim& aim);
  Term long_statement(const Aim& aim);
  Term by_some_move(const Aim& aim);
  Term expression_statement(const Aim& aim);
  Term in_sequence(const Way& way, const Aim& aim);
  Term by_situated_rule(const Aim& aim);
  Term smallest(const Aim& aim);
  Term by_move(const Aim& aim);
  Term by_any(const std::vector<Way>& ways, const Aim& aim);
  Term by_owed_rule(const Aim& aim);
  Term recall(const Aim& aim);
  Term near_copy(const Term& term, const Signature& language);
  Variables::Pending pending(const Aim& aim) const;
  bool is_of(const Term& term, TermSort sort) const {
    return !signature().has_sorts() || signature().row(term.op())->is_of(sort);
  }
  unsigned weight_of(std::size_t feature) const { return weights_[feature % weights_.size()]; }

  // Applying one rule, in rules.cpp.
  Term by_rule(const Way& way, const Aim& aim, const Maker& maker = {});
  std::optional<Opened> open(const Way& way);
  bool choose_name(Opened& opened);
  bool conclude(const Opened& opened, Node judgment);
  Term complete(const Opened& opened, const Aim& aim, const Maker& maker,
                const Head& given = {{}, Unifier::none, nullptr});
  std::size_t plan_operands(const Opened& opened, std::span<Part> parts, std::span<const Term> operands);
  bool has_hopeless_part(const Opened& opened, std::span<const Part> parts, std::span<const Term> operands);
  bool make_operands(const Opened& opened, const Aim& aim, const Maker& maker, std::span<Part> parts,
                     std::span<Term> operands, std::span<Name> binders);
  Term assemble(const Opened& opened, std::span<const Term> operands, std::span<const Name> binders);
  Term plain_operand(const Opened& opened, std::size_t index, const Aim& aim, const Maker& maker,
                     std::span<Name> binders);
  Term operand(const Opened& opened, std::size_t index, Aim aim, const Maker& maker, std::span<Name> binders);
  Term inside_boundary(const Opened& opened, const Aim& aim);
  bool assume_variables(const Opened& opened, std::size_t index, const Aim& aim);
  std::optional<Nat> payload(const Opened& opened);
  void push_variable(Variables::Entry entry, int must_use, bool is_many = false);
  Type annotation(const Opened& opened);
  Nat number();

  // Several judgments, and rules for any term, in judgments.cpp.
  std::optional<std::size_t> judgment_in(Node judgment) const;
  Node in_judgment(Node type, std::size_t judgment);
  /// The premise of that judgment from which bridges lead to the goal. None if there is none.
  Node led_to(Node goal, std::size_t judgment);
  /// Whether a term that has the one judgment has the other too, once they are unified.
  bool fits(Node found, Node wanted);
  const Way* adapter_for(const Way& way, const Aim& aim) const;
  /// Posts a rule for any term. It returns the one of its premise and its conclusion that was not given.
  Node pass(const TypingRule& rule, Node given, bool is_conclusion);
  Term by_declarative_rule(const TypingRule& rule, const Aim& aim);
  Term shared_operand(const Opened& opened, std::size_t index, const Aim& aim, const Maker& maker,
                      std::span<Name> binders);
  bool also_has(const Term& term, Node judgment, std::size_t own);
  void push_atoms(const TypingRule::Premise& premise, Unifier::Instance instance);

  // Variables that are used once, in sharing.cpp.
  /// The operand that is to take over the pending uses, which is `last` if that can.
  static std::size_t heir(const Opened& opened, std::span<const Term> operands, std::size_t last);
  /// An operand that uses the variables which the one before it has, `since` that mark.
  Term likewise(std::size_t since, Aim aim, const std::function<Term(const Aim&)>& operand);
  /// By variable in scope, how often it could be used before all but those that are kept were hidden.
  Vector<int> hide(const std::function<bool(std::uint32_t)>& is_kept);
  void reveal(std::span<const int> hidden);

  Node loosened(const Type& type, Sort sort, std::map<std::uint32_t, Node>& variables);
  Term around(const Change& change, const Aim& aim, const std::function<Term(const Aim&)>& old);

  // Lists, in lists.cpp.
  std::size_t any_length(std::size_t least, int size);
  /// Gives the lists one length, and then their elements. False if they cannot have one.
  bool close(std::span<const Node> lists, std::size_t least, int size, std::span<Vector<Node>> elements);
  void choose_labels(std::span<const Node> labels);
  bool assume_each(const Opened& opened, std::size_t index, const Aim& aim);
  void allow_calls(std::size_t inner, std::size_t length, std::size_t from, bool calls_earlier);
  Term list(const Opened& opened, std::size_t index, const Aim& aim, const Maker& maker);
  Term item(const Opened& opened, std::size_t index, std::span<const Node> elements, const Aim& aim,
            const Maker& maker);
  /// `part(sort)` makes up the parts of its elements that are open.
  void make_up_list(const TypeNotation::List& notation, Node list, int size,
                    const std::function<Node(Sort)>& part);

  // Using a variable or a constant, in uses.cpp.
  Head variable(std::uint32_t index, Node wanted);
  Head use_of(std::uint32_t index, Node wanted);
  Term variable_for(const Aim& aim);
  Term use(std::uint32_t index, const Aim& aim);
  Term plain_use(std::uint32_t index, const Aim& aim);
  Term use_constant(const Way& constant, const Aim& aim);
  Head taken_in_place(const Head& head, const Aim& aim, int steps);
  bool ties_knot(Node type, std::uint32_t origin);
  Term consume(Head head, const Aim& aim, int steps, std::uint32_t origin = nothing);
  void subsume(Head& head);
  std::optional<Opened> elimination(const Head& head, Node wanted, TermSort sort);
  Term keep(Head head, const Aim& aim, int must_use);

  // Shapes that span several rules, in tactics.cpp.
  Term by_tactic(Repertoire::Tactic tactic, const Aim& aim);
  Term let(const Aim& aim, const Maker& maker);
  template <class Bound>
  Term bind(const Aim& aim, int bound_size, int must_use, const Bound& bound);
  Term chain(const Aim& aim, int count);
  Term loop(const Aim& aim);
  Term loop_on_input(const Aim& aim);
  Term counted_loop(const Aim& aim, unsigned rounds);
  Term condition(const Aim& aim, const Maker& number);
  Term recursive_function(const Aim& aim, const Maker& body);
  Term countdown(const Aim& aim, unsigned rounds);
  Term predecessor(std::uint32_t index, const Aim& aim);
  Term literal(const Nat& number, const Aim& aim);
  Term of_any_former(const Aim& aim, const Aim& whole, bool may_be_function);
  Term shared(const Aim& aim);
  Term alias(const Aim& aim);
  Term meeting(const Aim& aim);
  Term crossing(const Aim& aim);
  Term shaped(const Shape& shape, const Aim& aim, bool as_value);
  Term value(const Aim& aim);
  Term wide(const Aim& aim);
  Term repeated(const Way& way, std::size_t operand, const Aim& aim, int count);
  int lesser_share(const Aim& aim) { return random_.between(1, aim.size / random_.between(2, 5)); }
  unsigned rounds_within(unsigned repeats);

  // Commands that assign to names, in commands.cpp.
  std::optional<Nat> word(const Row& row);
  Term statement(const Aim& aim);
  Term counting_loop(const Aim& aim);

  // Making up types, in types.cpp.
  Node type_in(Node judgment) const {
    return signature().judgment != nullptr ? unifier_.argument(judgment, 0) : judgment;
  }
  /// With open indices; or, where the language shares them, those of `like`.
  Node judgment_of(Node type, Node like = Unifier::none);
  const TypeFormer* former_of(Node judgment) const { return unifier_.former(type_in(judgment)); }
  bool same(Node a, Node b) const;
  bool may_be(Node a, Node b) const;
  /// Whether each term of the type needs one of a type variable, and nothing in scope or `assumed` gives that.
  bool is_hopeless(Node type, Vector<Node> assumed = {}) const;
  bool yields(Node type, Node wanted, int effort) const;
  /// Decides a type that is open, unless this case likes to leave those to their terms.
  void decide(Node type, const Aim& aim);
  Node type_near(const Aim& aim);
  /// One that is in scope, applied as often as its kind asks.
  Node type_variable();
  enum class Position : std::uint8_t { result, parameter };
  Node any_type(int compound, int height, Position position = Position::result);
  Node type_of_former(const TypeFormer& former, int compound, int height);
  /// None unless the former is that of an intersection.
  Node intersection(const TypeFormer& former, int compound, int height);
  Node argument_of(const TypeFormer& former, std::size_t index, int compound, int height);
  Node outline_of(const Type& pattern, Sort sort);
  /// `result`, if given, is what it gives in the end.
  Node convertible_type(const Boundary& boundary, int order, Node result = Unifier::none);
  int any_order() { return random_.pick(std::array{0, 1, 1, 2, 2, 3, 3}); }
  /// Makes up whatever is open in the type.
  void ground(Node type, const Boundary* boundary = nullptr);
  void make_up(Node variable, const Boundary* boundary);
  Type read(Node type) const { return Unifier::Reader(unifier_, atoms_, signature().type_variable)(type); }
  Aim aim_of(const Goal& goal);
  Term by_idiom(const Idiom& idiom, const Aim& aim);

  std::size_t below(std::size_t bound) override { return random_.below(bound); }
  bool ventures() override { return random_.percent(habits_.ventures); }
  std::span<const Node> atoms() const override { return atoms_; }
  void make_up(Node type) override { ground(type); }

  const Repertoire* repertoire_;
  const Habits& habits_;
  Random& random_;
  Unifier& unifier_;
  Solver solver_;
  Node answer_;
  Variables variables_;
  Vector<Node> atoms_;  // the type variables in scope
  std::array<std::uint8_t, 64> weights_{};
  std::array<Memory, 4> memories_{};
  std::size_t remembered_ = 0;
  std::size_t ever_remembered_ = 0;
  const Way* owed_ = nullptr;
  Nat last_number_;
  Vector<Nat> assigned_;  // the names that earlier commands have assigned
  Vector<Nat> counters_;  // those of the loops around
  std::size_t inputs_ = 0;
  std::size_t last_length_ = 1;  // of a list
  int effort_ = INT32_MAX;       // how many more terms it may try to make
  bool grounding_ = false;       // no part of a type that is made up now may stay open
};

}  // namespace lockstep
