// Reifiers give effects their meaning, and with it trees their reductions (sections 4 and 8).
#pragma once

#include <cstring>
#include <functional>

#include "lockstep/semantics/gitree/cursor.hpp"
#include "lockstep/support/containers.hpp"

namespace lockstep::gitree {

/// The global state: the product of the states of all reifiers, each found by its type.
using State = Slots;

/// The state of a reifier that needs none.
struct Stateless {};

/// The trees that a reifier starts as threads of their own, oldest first.
using Spawned = Vector<Tree>;

/// The k of Vis op x k, up to the end of the program. It can be kept, and resumed many times.
template <class Out>
class Continuation {
 public:
  explicit Continuation(Tree vis) : vis_(std::move(vis)) {}
  Tree operator()(Out answer) const { return vis_.resume(pack(std::move(answer))); }

 private:
  Tree vis_;
};

class MissingReifier : public std::logic_error {
 public:
  explicit MissingReifier(const OperationName& op)
      : std::logic_error("the operation `" + std::string(op.name()) + "` has no reifier") {}
};

/// The global reifier. A reifier is handed only its own state `S`, which starts as `S{}`.
/// To be compared, `S` needs what a ground type needs: `==`, or `parts()`, or to be a standard container.
/// A later reifier for an operation replaces an earlier one. Copies share until one is changed.
/// A reifier that takes a `Spawned&` as a last argument may start threads. One whose `S` is `State` has all
/// states.
class Reifiers {
 public:
  /// `reify(In, S&, Log&)` gives the answer, or nothing to refuse. If it refuses, it must change nothing.
  template <class S, class In, class Out, class F>
  void handle(const Operation<In, Out>& op, F reify) {
    entry(op, state_type<S>(), typeid(Out),
          false) = [reify = std::move(reify)](node::Cursor& cursor, State& state, Log& log, Spawned& spawned) {
      std::optional<Out> answer = invoke(reify, spawned, unpack<In>(cursor.head().input()), own<S>(state), log);
      if (!answer) return false;
      ++log.ticks;
      cursor.advance(pack(*std::move(answer)));
      return true;
    };
  }

  /// `reify(In, Continuation<Out>, S&, Log&)` gives the whole next tree, or nothing to refuse.
  /// The lemmas on homomorphisms, and wp-hom, do not hold for such a reifier.
  template <class S, class In, class Out, class F>
  void handle_with_continuation(const Operation<In, Out>& op, F reify) {
    entry(op, state_type<S>(), typeid(Out),
          true) = [reify = std::move(reify)](node::Cursor& cursor, State& state, Log& log, Spawned& spawned) {
      std::optional<Tree> next = invoke(reify, spawned, unpack<In>(cursor.head().input()),
                                        Continuation<Out>(cursor.tree()), own<S>(state), log);
      if (!next) return false;
      ++log.ticks;
      cursor = node::Cursor(*std::move(next));
      return true;
    };
  }

  /// The reifiers of both.
  friend Reifiers operator+(Reifiers some, const Reifiers& more);

  /// Internal: how to compare and show the state of one reifier. `alike` throws `Incomparable`.
  struct StateType {
    const std::type_info* type;
    bool (*alike)(const State&, const State&, HeldTrees&);
    std::string (*shown)(const State&);
  };
  std::span<const StateType> state_types() const {
    return table_ ? table_->states : std::span<const StateType>();
  }
  /// Internal: whether the operation's reifier is handed the continuation.
  bool takes_continuation(const OperationName& op) const {
    return op.id() < table().size() && table()[op.id()].takes_continuation;
  }
  /// Internal: whether some reifier answers with a value of that type.
  bool gives(const std::type_info& type) const;

 private:
  friend class Configuration;
  using Reify = std::function<bool(node::Cursor&, State&, Log&, Spawned&)>;
  struct Entry {
    Reify reify;
    const std::type_info* answer = nullptr;
    bool takes_continuation = false;
  };
  struct Table : detail::Counted {
    std::vector<Entry> by_operation;
    std::vector<StateType> states;
  };

  template <class F, class... Arguments>
  static auto invoke(const F& reify, Spawned& spawned, Arguments&&... arguments) {
    if constexpr (std::invocable<const F&, Arguments...>) {
      return reify(std::forward<Arguments>(arguments)...);
    } else {
      return reify(std::forward<Arguments>(arguments)..., spawned);
    }
  }
  template <class S>
  static S& own(State& state) {
    if constexpr (std::same_as<S, State>) {
      return state;
    } else {
      return state.get<S>();
    }
  }
  template <class Own, class S = std::conditional_t<std::same_as<Own, State>, Stateless, Own>>
  static StateType state_type() {
    return {&typeid(S),
            [](const State& a, const State& b, HeldTrees& held) {
              // The same bytes are the same state, even of a type without ==.
              if constexpr (std::has_unique_object_representations_v<S>) {
                if (std::memcmp(&a.read<S>(), &b.read<S>(), sizeof(S)) == 0) return true;
              }
              return &a.read<S>() == &b.read<S>() || node::alike(a.read<S>(), b.read<S>(), held);
            },
            [](const State& state) { return node::shown(state.read<S>()); }};
  }
  std::span<const Entry> table() const { return table_ ? table_->by_operation : std::span<const Entry>(); }
  Entry& own_entry(std::size_t operation);
  void add(const StateType& state);
  Reify& entry(const OperationName& op, const StateType& state, const std::type_info& answer,
               bool takes_continuation);

  detail::Ref<Table> table_;
};

/// A tree with its state, (α, σ), and what it has done so far. A copy runs on its own.
///
/// Once a reifier has spawned, it is a pool of threads. The live ones are those that are no values, oldest
/// first, and the `Schedule` in the state picks one for each tick. The run ends when the first tree is a value,
/// or when the thread that is picked cannot tick: then the first tree becomes that one's error.
class Configuration {
 public:
  Configuration(Reifiers reifiers, Tree tree, State state = {})
      : reifiers_(std::move(reifiers)), cursor_(std::move(tree)), state_(std::move(state)) {}

  /// One reduction, which is one tick. False for a value or an error. When a reifier refuses, it is false
  /// too, and the tree becomes Err(runtime). Throws `MissingReifier`.
  bool step();
  /// Reduces to a value or an error. False if that needs more than `fuel` ticks in all: then the log is
  /// that of the first `fuel`, but the tree and the state may be one step further.
  bool run(std::uint64_t fuel);

  /// Makes the tree the newest thread.
  void spawn(Tree tree);
  /// Whether any thread but the first tree is live.
  bool has_threads() const { return !others_.empty(); }
  /// The thread that moved last: 0 for the first tree, and then in the order in which they were spawned.
  std::size_t thread() const { return moved_; }
  /// The head of the tree that the next step takes.
  const Tree& next_head() const;

  Tree tree() const { return cursor_.tree(); }
  /// Enough of the tree for `kind`, `operation` and `to_string`, and all of a value or an error.
  const Tree& head() const { return cursor_.head(); }
  const Reifiers& reifiers() const { return reifiers_; }
  State& state() { return state_; }
  const State& state() const { return state_; }
  Log& log() { return log_; }
  const Log& log() const { return log_; }

 private:
  struct Thread {
    node::Cursor cursor;
    std::size_t number;
  };

  bool step(node::Cursor& cursor);
  bool step_any();
  bool step_pool();
  void adopt_spawned();
  bool has_ended() const;

  Reifiers reifiers_;
  Vector<Thread> others_;
  Spawned spawned_;
  std::size_t threads_made_ = 1;
  std::size_t moved_ = 0;
  node::Cursor cursor_;
  State state_;
  Log log_;
};

}  // namespace lockstep::gitree
