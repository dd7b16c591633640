// Faults in afflang's typing rules, machine, denotation and store.
#include "lockstep/properties/faults.hpp"

#include <map>

#include "lockstep/opsem/languages.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/afflang.hpp"

namespace lockstep {

using namespace gitree;

void write_is_lost(Reifiers& reifiers) {
  reifiers.handle<store::Heap>(
      store::write, [](const store::Update& update, const store::Heap& heap, Log& log) -> std::optional<Unit> {
        const auto* cell = heap.find(update.location);
        if (cell == nullptr) return {};
        if (cell->ordinal) log.record(events::write, *cell->ordinal);
        return Unit();
      });
}

namespace afflang {
namespace {

using Part = Fault::Part;

Tree replace_giving_number(const Meaning& e) {
  return LET(e[1], [e](const Tree& y) {
    return get_ret<Location>(e[0], [y](Location l) {
      return LET(READ(l), [=](const Tree& x) { return SEQ(WRITE(l, y), PAIR(x, Ret(l.index))); });
    });
  });
}

Tree left_half_without_variables(const Meaning& e) { return PAIR(Meaning(e.denotation(), e.term()[0]), e[1]); }

/// For `let (x, x)`: the first binder wins.
std::optional<Tree> first_binder_wins(const Meaning& e) {
  if (e.term().binders()[0] != e.term().binders()[1]) return {};
  return LET(e[0], [e](const Tree& p) {
    return LET(Thunk(e.denotation(), FIRST(p)), [e](const Tree& x) { return e[1].with(x, x); });
  });
}

Expr keeping_guard(Redex& r, const Rule& /*right*/) {
  return r.state<Guards>().held.at(r.expr().number().low_word());
}

/// How often each cell has been replaced.
struct Updates : std::map<std::uint64_t, unsigned> {};

Expr losing_third_update(Redex& r, const Rule& right) {
  Expr result = right.reduce(r);
  if (result && ++r.state<Updates>()[r[0].number().low_word()] == 3) *r.state<Heap>().find(r[0]) = result[0];
  return result;
}

/// What `replace` last wrote, by the slot that a real allocator would use: that of the cell freed last.
struct WriteCache {
  std::map<std::uint64_t, Expr> by_cell;
  std::optional<std::uint64_t> freed;
};

void stale_cache(Language& language) {
  rule_fault("replace", [](Redex& r, const Rule& right) {
    Expr result = right.reduce(r);
    if (!result) return result;
    const Expr stale = std::exchange(r.state<WriteCache>().by_cell[r[0].number().low_word()], r[1]);
    return stale ? Expr::value(pair, {stale, r[0]}) : result;
  })(language);
  rule_fault("dealloc", [](Redex& r, const Rule& right) {
    r.state<WriteCache>().freed = r[0].number().low_word();
    return right.reduce(r);
  })(language);
  rule_fault("alloc", [](Redex& r, const Rule& right) {
    Expr l = right.reduce(r);
    auto& cache = r.state<WriteCache>();
    if (const auto freed = std::exchange(cache.freed, {}))
      cache.by_cell[l.number().low_word()] = cache.by_cell[*freed];
    return l;
  })(language);
}

}  // namespace

std::vector<Fault> faults() {
  return {
      {"replace-returns-number", Part::denotation,
       "replace gives a number in place of its reference, as in the paper.", 4,
       clause_fault(replace, replace_giving_number)},
      {"pair-wrong-environment", Part::denotation,
       "The left half of a pair cannot see its variables, as in the paper.", 6,
       clause_fault(pair, left_half_without_variables)},
      {"letpair-first-binder-wins", Part::denotation, "In let (x, x), x is the left half.", 5,
       special_case(letpair, first_binder_wins)},
      {"replace-keeps-old-type", Part::typing, "A strong update leaves the reference with its old type.", 4,
       typing_fault(replace, "(ref a), (b) : a * ref a"), "preservation"},
      {"affinity-unchecked", Part::typing, "The checker lets a variable be used twice.", 4,
       [](Language& language) { language.signature.set_use(Signature::Use::unrestricted); }, "guards"},
      {"pair-left-to-right", Part::machine, "The left half of a pair is evaluated first.", 6,
       [](Language& language) { language.machine.evaluate(pair, {0, 1}); }},
      {"guard-keeps-its-value", Part::machine, "A guard that is spent still holds its value.", 5,
       rule_fault("once", keeping_guard), "ownership"},
      {"third-update-is-lost", Part::machine, "The third replace of one cell writes nothing.", 12,
       rule_fault("replace", losing_third_update)},
      {"reused-cell-is-stale", Part::machine,
       "A cache of writes outlives dealloc, and answers for the next cell in that place.", 10, stale_cache},
      {"write-is-lost", Part::reifier, "write leaves the cell as it was.", 4,
       [](Language& language) { write_is_lost(language.denotation.reifiers); }},
  };
}

}  // namespace afflang
}  // namespace lockstep
