#include "lockstep/properties/logic/observation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <deque>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/semantics/denotation/evaluation.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using Difference = std::optional<std::string>;

/// How a sample function shows the observer each argument that it is given.
const Operation<Tree, Unit> sample_call{"call of the sample function"};

/// λx1 … xn. result, where n is `arity`.
Tree sample_function(unsigned arity, const Tree& result) {
  if (arity == 0) return result;
  return Fun([rest = sample_function(arity - 1, result)](const Tree& x) {
    return Vis(sample_call, x, [rest](Unit /*seen*/) { return rest; });
  });
}

Reifiers with_sample_calls(Reifiers reifiers) {
  reifiers.handle<Stateless>(sample_call,
                             [](const Tree& /*x*/, Stateless /*none*/, Log& /*log*/) { return Unit(); });
  return reifiers;
}

/// A place in an argument that is being made up. It starts as the whole, and moves inside as the functions ask.
struct Hole {
  std::function<Tree(const Tree&)> plug = std::identity();  // gives the argument, for a filling of the place
  unsigned arity = 0;                                       // of the sample functions around it, together
  unsigned depth = 0;                                       // in constructors

  Hole in_function() const {
    return {[outer = plug](const Tree& result) { return outer(sample_function(1, result)); }, arity + 1, depth};
  }
  /// The other fields keep their latest fillings, so that a function can get past each in turn.
  Hole in_field(const formulas::Constructor& constructor, const std::shared_ptr<Vector<Tree>>& fields,
                std::size_t field) const {
    const auto inner = [outer = plug, &constructor, fields, field](const Tree& filling) {
      (*fields)[field] = filling;
      return outer(Ret(formulas::Constructed(constructor, *fields)));
    };
    return {inner, arity, depth + 1};
  }
};

/// Two configurations that must behave alike, and how the observer came to them.
struct Experiment {
  enum class Origin : std::uint8_t { start, value, input, state, call, tape };

  Configuration left;
  Configuration right;
  Origin origin = Origin::start;
  const Experiment* parent = nullptr;
  unsigned calls = 0;  // made so far
  bool on_sample_tape = false;
  bool optional = false;  // it may find a difference, but the comparison is whole without it
  Tree sample{};          // for a call: what fills the hole in the argument
  unsigned arity = 0;     // these two are the hole's
  unsigned depth = 0;
  Tape tape{};
};

/// Two functions that were given `node::unknown()`, to learn which types they ask for.
struct Enquiry {
  const Experiment* functions;  // it has ended in them
  Tree unknown;
  Hole hole;
  std::size_t answered = 0;
};

std::string how_reached(const Experiment& e) {
  switch (e.origin) {
    case Experiment::Origin::value: return "in a part of their values, ";
    case Experiment::Origin::input: return "in what they give to an operation or a sample function, ";
    case Experiment::Origin::state: return "in what they leave in the state, ";
    case Experiment::Origin::tape:
      return fmt::format("with the answers {}, ", fmt::join(decimals(e.tape.rest()), ", "));
    case Experiment::Origin::call:
      return fmt::format(
          "both give functions, and applied to {}{}{}, ", e.depth == 0 ? "" : "a constructed value with ",
          e.arity == 0 ? "" : fmt::format("a function of arity {} that gives ", e.arity), e.sample.to_string());
    default: return {};
  }
}

/// Runs experiments breadth first, so that the difference it reports is one of the shallowest.
class Observer {
 public:
  explicit Observer(Depth depth) : depth_(depth), random_(depth.seed) {}

  Observation compare(Configuration left, Configuration right) {
    Experiment start{std::move(left), std::move(right)};
    Experiment* next = &start;
    for (std::size_t done = 0;; next = &waiting_[done++]) {
      if (Difference difference = attempt(*next)) {
        for (const Experiment* e = next; e != nullptr; e = e->parent) difference->insert(0, how_reached(*e));
        return {Observation::Kind::different, *std::move(difference), result_.ticks};
      }
      for (std::size_t i = 0; i < enquiries_.size(); ++i) answer(i);
      if (done == waiting_.size()) return std::move(result_);
    }
  }

 private:
  static constexpr std::size_t most_optional = 24;
  static constexpr std::uint64_t few_ticks = 64;  // for a run that cannot make the comparison whole
  static constexpr std::uint64_t most_full_runs = 16;
  static constexpr unsigned most_arity = 4;
  static constexpr unsigned most_constructors = 2;  // around a part of a sample

  void cut(const Experiment& e, std::string_view cause) {
    if (!e.optional && !result_.is_cut_short())
      result_ = {Observation::Kind::cut_short, std::string(cause), result_.ticks};
  }

  /// A new experiment on two trees, in the states that `from` has now. Null if there are too many.
  Experiment* derive(const Experiment& from, Experiment::Origin origin, Tree left, Tree right,
                     bool optional = false) {
    optional = optional || from.optional;
    if (optional ? ++optional_ > std::min(most_optional, depth_.experiments)
                 : waiting_.size() >= depth_.experiments) {
      if (!optional) cut(from, "there are too many parts and calls to compare");
      return nullptr;
    }
    waiting_.push_back({{from.left.reifiers(), std::move(left), from.left.state()},
                        {from.right.reifiers(), std::move(right), from.right.state()},
                        origin,
                        &from,
                        from.calls,
                        from.on_sample_tape,
                        optional});
    return &waiting_.back();
  }

  Difference attempt(Experiment& e) {
    try {
      return runs(e);
    } catch (const LimitExceeded& exceeded) {
      cut(e, exceeded.what());
      return {};
    }
  }

  Difference runs(Experiment& e) {
    // All the runs together take only a few times the fuel of one.
    const bool brief = e.optional || out_of_fuel_ || result_.ticks / most_full_runs > depth_.ticks;
    const std::uint64_t fuel = brief ? std::min(few_ticks, depth_.ticks) : depth_.ticks;
    bool has_read = e.on_sample_tape;
    for (std::uint64_t tick = 0;; ++tick) {
      const Tree& left = e.left.next_head();
      const Tree& right = e.right.next_head();
      if (left.kind() != Kind::tau || right.kind() != Kind::tau) {
        if (const Difference difference = heads(e, left, right))
          return fmt::format("after {} {}", plural(tick, "tick"), *difference);
        if (left.kind() != Kind::vis) return endings(e, left, right);
        if (&left.operation() == &io::input && !std::exchange(has_read, true)) try_tapes(e);
      }
      if (tick == fuel) {
        cut(e, "both are still running when the fuel is spent");
        out_of_fuel_ = out_of_fuel_ || !e.optional;
        return states(e);
      }
      ++result_.ticks;
      advance(e, e.left);
      advance(e, e.right);
      const auto& one = e.left.log().events;
      const auto& other = e.right.log().events;
      if (!std::ranges::equal(one, other, &Event::same_as)) {
        const auto [a, b] = std::ranges::mismatch(one, other, &Event::same_as);
        return fmt::format("at tick {} one has {} and the other {}", tick + 1,
                           a == one.end() ? "no event" : a->to_string(),
                           b == other.end() ? "no event" : b->to_string());
      }
    }
  }

  static void advance(const Experiment& e, Configuration& run) {
    run.log().events.clear();
    try {
      run.step();
    } catch (const MissingReifier&) {
      throw;
    } catch (const std::exception& thrown) {
      // A sample may be of a type that the host's code was never meant for.
      if (e.calls == 0 || is_limit(thrown)) throw;
      run = {run.reifiers(), Err({"exception"}), run.state()};
    }
  }

  Difference heads(const Experiment& e, const Tree& left, const Tree& right) {
    bool same = left.kind() == right.kind();
    if (same && left.kind() == Kind::ret) same = parts(e, Experiment::Origin::value, left, right);
    if (same && left.kind() == Kind::err) same = left.error() == right.error();
    if (same && left.kind() == Kind::vis) same = &left.operation() == &right.operation();
    if (!same) return fmt::format("one is {} and the other {}", left.to_string(), right.to_string());
    if (left.kind() != Kind::vis) return {};
    // A control operator's input goes into the next tree, and is compared there.
    const bool seen_later = e.left.reifiers().takes_continuation(left.operation());
    if (parts(e, Experiment::Origin::input, left.input(), right.input(), seen_later)) return {};
    return fmt::format("one gives {} to `{}` and the other {}", left.input().to_string(),
                       left.operation().name(), right.input().to_string());
  }

  /// False if the two are ground values that differ. What takes a run to compare is left for an experiment.
  bool parts(const Experiment& e, Experiment::Origin origin, const Tree& left, const Tree& right,
             bool optional = false) {
    for (HeldTrees held{{left, right}}; !held.empty();) {
      const auto [one, other] = std::move(held.back());
      held.pop_back();
      if (one.is_identical_to(other)) continue;
      if (one.kind() != Kind::ret || other.kind() != Kind::ret) {
        if (!is_met_again(one, other, optional || e.optional)) derive(e, origin, one, other, optional);
        continue;
      }
      if (++grounds_ > most_grounds) {
        cut(e, "the values are too large to compare");
        break;
      }
      try {
        if (!one.same_ground(other, held)) return false;
      } catch (const Incomparable& incomparable) {
        if (!optional) cut(e, incomparable.what());
      }
    }
    return true;
  }

  /// A pair is compared once. Otherwise each closure in a store would be compared again after each call.
  bool is_met_again(const Tree& one, const Tree& other, bool optional) {
    const bool met = std::ranges::any_of(met_, [&](const auto& pair) {
      return pair.first.is_identical_to(one) && pair.second.is_identical_to(other);
    });
    if (!met && !optional && met_.size() < depth_.experiments) met_.emplace_back(one, other);
    return met;
  }

  Difference states(const Experiment& e) {
    for (const Reifiers::StateType& type : e.left.reifiers().state_types()) {
      HeldTrees held;
      bool same = true;
      try {
        same = type.alike(e.left.state(), e.right.state(), held);
      } catch (const Incomparable& incomparable) {
        cut(e, incomparable.what());
      }
      for (const auto& [one, other] : held) same = same && parts(e, Experiment::Origin::state, one, other);
      if (same) continue;
      const std::string one = type.shown(e.left.state());
      const std::string other = type.shown(e.right.state());
      if (one != other) return fmt::format("one leaves {} and the other {}", one, other);
      return fmt::format("they leave different states of the type {}", node::name_of(*type.type));
    }
    return {};
  }

  Difference endings(const Experiment& e, const Tree& left, const Tree& right) {
    if (Difference difference = states(e)) return difference;
    // Code that looks at the kind of a value asks for no type, and refuses the unknown one.
    if (e.origin == Experiment::Origin::call && left.kind() == Kind::err && node::asked_of(e.sample).empty() &&
        e.arity == 0)
      node::ask_for_function(e.sample);
    if (left.kind() != Kind::fun || left.is_identical_to(right)) return {};
    if (e.calls == depth_.calls) {
      cut(e, "the functions give functions beyond the limit on calls");
      return {};
    }
    const Tree unknown = enquire(e, {});
    if (e.calls == 0) node::ask_for_function(unknown);
    return {};
  }

  Tree enquire(const Experiment& functions, const Hole& hole) {
    Tree unknown = node::unknown();
    if (call(functions, hole, unknown) != nullptr) enquiries_.push_back({&functions, unknown, hole});
    return unknown;
  }

  Experiment* call(const Experiment& functions, const Hole& hole, const Tree& sample, bool optional = false) {
    const Tree argument = hole.plug(sample);
    Experiment* e = derive(functions, Experiment::Origin::call, APP(functions.left.head(), argument),
                           APP(functions.right.head(), argument), optional);
    if (e == nullptr) return e;
    ++e->calls;
    e->sample = sample;
    e->arity = hole.arity;
    e->depth = hole.depth;
    if (!calling_[0])
      calling_ = {with_sample_calls(e->left.reifiers()), with_sample_calls(e->right.reifiers())};
    e->left = {calling_[0].value(), e->left.tree(), e->left.state()};
    e->right = {calling_[1].value(), e->right.tree(), e->right.state()};
    return e;
  }

  /// Calls the functions on samples of each type that they have asked for since the last time.
  void answer(std::size_t index) {
    while (enquiries_[index].answered < node::asked_of(enquiries_[index].unknown).size()) {
      const Enquiry enquiry = enquiries_[index];
      const node::Asked asked = node::asked_of(enquiry.unknown)[enquiries_[index].answered++];
      const Experiment& functions = *enquiry.functions;
      if (asked.sample == nullptr && enquiry.hole.arity < most_arity) {
        enquire(functions, enquiry.hole.in_function());
      } else if (asked.sample == nullptr) {
        cut(functions, "the functions take a function of too many arguments");
      } else if (*asked.type == typeid(Location)) {
        call_on_cells(functions, enquiry.hole);
      } else if (*asked.type == typeid(formulas::Constructed) && depth_.denotation != nullptr) {
        call_on_constructed(functions, enquiry.hole);
      } else {
        call_on_samples(functions, enquiry.hole, asked);
      }
    }
  }

  void call_on_samples(const Experiment& functions, const Hole& hole, const node::Asked& asked) {
    try {
      // A reifier may trust a handle that it has given out, so none is forged.
      if (asked.is_record && functions.left.reifiers().gives(*asked.type)) throw node::NoSample();
      // Small, so that a recursion on it ends soon. Above 2, where sums and products part.
      const std::uint64_t n = 3 + random_.below(6);
      call(functions, hole, asked.sample(hole.depth == 0 ? n : 0));
      call(functions, hole, asked.sample(hole.depth == 0 ? 0 : n));  // a field keeps this one
      if (hole.depth > 0 || (functions.calls > 0 && *asked.type == typeid(Nat))) return;
      call(functions, hole, asked.sample(1 + (n % 2)));
      if (*asked.type == typeid(Nat)) call(functions, hole, Ret(random_.natural(50) + 9), true);
    } catch (const node::NoSample&) {
      cut(functions,
          fmt::format("to call functions on the type {0}, give it `static {0} sample(std::uint64_t)`",
                      node::name_of(*asked.type)));
    }
  }

  /// On each constructor, with unknown fields. A recursive type has no end, so deep inside only on constants.
  void call_on_constructed(const Experiment& functions, const Hole& hole) {
    for (const auto& [constructor, arity] : depth_.denotation->parts.read<formulas::Constructors>().all) {
      if (arity > 0 && hole.depth == most_constructors) continue;
      const auto fields = std::make_shared<Vector<Tree>>(arity);
      std::ranges::generate(*fields, node::unknown);
      if (call(functions, hole, Ret(formulas::Constructed(*constructor, *fields))) == nullptr) return;
      for (std::size_t field = 0; field < arity; ++field)
        enquiries_.push_back({&functions, (*fields)[field], hole.in_field(*constructor, fields, field)});
    }
  }

  /// On a new cell, and on one of the store, which both may know.
  void call_on_cells(const Experiment& functions, const Hole& hole) {
    const std::vector<Location> live = functions.left.state().read<store::Heap>().locations();
    const Location fresh{live.empty() ? 0 : live.back().index + 1};
    const Tree content = Ret(3 + random_.below(6));
    if (Experiment* e = call(functions, hole, Ret(fresh))) {
      for (Configuration* run : {&e->left, &e->right}) run->state().get<store::Heap>().put(fresh, content);
    }
    if (!live.empty()) call(functions, hole, Ret(random_.pick(live)));
  }

  /// Goes on from an `input` with other answers: 0 first, and another number first.
  void try_tapes(const Experiment& from) {
    constexpr std::size_t length = 4;
    const bool has_answer = !from.left.state().read<io::Tapes>().input.rest().empty();
    for (const std::size_t first : {std::size_t{0}, 1 + random_.below(8)}) {
      Experiment* e = derive(from, Experiment::Origin::tape, {}, {}, has_answer);
      if (e == nullptr) return;
      e->left = from.left;  // with its other threads
      e->right = from.right;
      Vector<Nat> answers{first};
      while (answers.size() < length) answers.emplace_back(random_.below(6));
      e->tape = Tape(std::move(answers)).endless();
      e->on_sample_tape = true;
      for (Configuration* run : {&e->left, &e->right}) run->state().get<io::Tapes>().input = e->tape;
    }
  }

  static constexpr std::size_t most_grounds = 1'000'000;

  Depth depth_;
  Random random_;
  Observation result_;
  /// A deque, since experiments point to each other.
  std::deque<Experiment, detail::PoolAllocator<Experiment>> waiting_;
  std::vector<Enquiry> enquiries_;
  std::array<std::optional<Reifiers>, 2> calling_;  // those of each side, and that of `sample_call`
  HeldTrees met_;
  std::size_t optional_ = 0;
  std::size_t grounds_ = 0;
  bool out_of_fuel_ = false;
};

}  // namespace

void Observation::qualify(Verdict& verdict) const {
  if (!is_cut_short() || verdict.status != Verdict::Status::held) return;
  verdict.status = Verdict::Status::limit;
  verdict.explanation = cause;
}

Observation observe(Configuration left, Configuration right, Depth depth) {
  return Observer(depth).compare(std::move(left), std::move(right));
}

Observation observe(const Reifiers& reifiers, const Tree& left, const Tree& right, const State& state,
                    Depth depth) {
  if (left.is_identical_to(right)) return {};
  return observe({reifiers, left, state}, {reifiers, right, state}, depth);
}

}  // namespace lockstep
