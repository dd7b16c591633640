// The unary relations that prove safety (sections 9.1 and 9.3 of the paper).
//
// Each type has a `sample`, a tree that gives a value of its relation, and a `probe`, a tree that uses a
// value in every way that the relation promises, and ends in an error if it cannot. So α is in E[t] when
// `probe(t, α)` is safe.
#include <fmt/format.h>

#include <set>

#include "lockstep/generators/random/random.hpp"
#include "lockstep/properties/theorems/comparison.hpp"
#include "lockstep/properties/theorems/relations.hpp"
#include "lockstep/properties/theorems/stepping.hpp"
#include "lockstep/semantics/effects/io.hpp"
#include "lockstep/semantics/effects/store.hpp"
#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/interop.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using afflang::Force;
using afflang::one_shot;

/// What a probe leaves in a cell that it has taken for its own.
struct Claimed {};
const Operation<Location, Unit> claim{"claim"};
using Claims = std::set<Location>;

/// How deep a probe may still go into functions, and the seed of its samples.
struct Reach {
  std::uint64_t seed;
  int calls = 4;

  /// For the part with that index, which gets samples of its own.
  Reach part(std::uint64_t index) const { return {Random(seed + index).word(), calls}; }
  Reach inside_call() const { return {Random(~seed).word(), calls - 1}; }
  /// Small, so that a recursion on it ends soon.
  std::size_t number(std::size_t bound = 8) const { return Random(seed).below(bound); }
};

Tree holds_if(bool condition, std::string_view otherwise) { return condition ? Ret(Unit()) : Err({otherwise}); }

/// The content of a cell that nothing else owns, and that nothing may touch from now on.
Tree take(Location l) {
  return LET(READ(l), [l](const Tree& content) {
    const Tree alone = holds_if(!content.ground<Claimed>(), "a cell has two owners");
    return SEQ(alone,
               SEQ(WRITE(l, Ret(Claimed())), Vis(claim, l, [content](Unit /*done*/) { return content; })));
  });
}

Tree affine_probe(const Type& type, Tree alpha, Reach reach);

// A sample function owns a cell, so that it really cannot be called twice.
Tree affine_sample(const Type& type, Reach reach) {
  const auto part = [=](std::size_t i) { return Lazy{[=] { return affine_sample(type[i], reach.part(i)); }}; };
  if (type.is(afflang::unit_type)) return Ret(Unit());
  if (type.arity() == 0) return Ret(type.is(types::nat) ? reach.number() : reach.number(2));
  if (type.is(afflang::tensor)) return PAIR(part(0), part(1));
  if (type.is(afflang::ref))
    return LET(part(0), [](const Tree& v) { return ALLOC(v, [](Location l) { return Ret(l); }); });
  return ALLOC(Ret(0), [=](Location own) {
    return Fun([=](const Tree& x) {
      return SEQ(take(own), SEQ(affine_probe(type[0], Force(x), reach.inside_call()), part(1)));
    });
  });
}

Tree affine_probe(const Type& type, Tree alpha, Reach reach) {
  return LET(std::move(alpha), [=](const Tree& v) -> Tree {
    if (type.is(afflang::unit_type)) return holds_if(v.ground<Unit>().has_value(), "a unit is not ()");
    const std::optional<Nat> n = v.ground<Nat>();
    if (type.is(afflang::bool_type)) return holds_if(n && *n <= 1, "a bool is not 0 or 1");
    if (type.arity() == 0) return holds_if(n.has_value(), "a nat is no number");
    // V[ref a]: it owns its cell, whose content is in V[a].
    if (type.is(afflang::ref)) return affine_probe(type[0], get_ret<Location>(v, take), reach);
    // V[a * b]: each half takes its cells, so they must be disjoint.
    if (type.is(afflang::tensor))
      return SEQ(affine_probe(type[0], FIRST(v), reach.part(0)),
                 affine_probe(type[1], SECOND(v), reach.part(1)));
    // V[a -o b]: given a thunk of a value in V[a], it is in E[b].
    if (reach.calls <= 0) return holds_if(v.kind() == Kind::fun, "a function is no Fun");
    return affine_probe(type[1], APP(v, LET(affine_sample(type[0], reach), one_shot)), reach.inside_call());
  });
}

Tree io_probe(const Type& type, Tree alpha, Reach reach, int uses);

Tree io_sample(const Type& type, Reach reach, int uses) {
  if (!type.is(iolang::arrow)) return Ret(reach.number());
  return Fun([=](const Tree& x) {
    return SEQ(io_probe(type[0], x, reach.inside_call(), uses), io_sample(type[1], reach, uses));
  });
}

// iolang's relation is persistent: a function may be called again.
Tree io_probe(const Type& type, Tree alpha, Reach reach, int uses) {
  return LET(std::move(alpha), [=](const Tree& v) {
    if (!type.is(iolang::arrow)) return holds_if(v.ground<Nat>().has_value(), "a nat is no number");
    Tree used = holds_if(v.kind() == Kind::fun, "a function is no Fun");
    for (int use = 0; reach.calls > 0 && use < uses; ++use) {
      used = SEQ(
          used, io_probe(type[1], APP(v, io_sample(type[0], reach.part(static_cast<std::uint64_t>(use)), uses)),
                         reach.inside_call(), uses));
    }
    return used;
  });
}

class Prober {
 public:
  Prober(const Language& language, const Program& program, bool allow_linearity)
      : program_(program), reifiers_(language.denotation.reifiers), allow_linearity_(allow_linearity) {
    reifiers_.handle<Claims>(claim, [](Location l, Claims& claims, Log& /*log*/) {
      claims.insert(l);
      return Unit();
    });
  }

  /// Runs a probe beside a frame: a cell that is claimed from the start.
  template <class Describe>
  void require(const Tree& probe, Describe describe) {
    if (verdict_.failed()) return;
    Configuration run(reifiers_, SEQ(ALLOC(Ret(0), take), probe), io::reading(program_.input));
    if (!run.run(4 * program_.budget.fuel)) verdict_.status = Verdict::Status::timeout;
    verdict_.ticks += run.log().ticks;
    Complaint complaint;
    if (run.head().kind() == Kind::err && !(allow_linearity_ && run.head().error() == errors::linearity)) {
      complaint = fmt::format("using it ends in the error `{}`", run.head().error().name);
    }
    for (const Location l : run.state().read<Claims>()) {
      const auto* cell = run.state().read<store::Heap>().find(l);
      if (cell == nullptr || !cell->content.ground<Claimed>())
        complaint = "it changes a cell that it does not own";
    }
    if (complaint) verdict_ = Verdict::failure(describe() + ": " + *complaint);
  }

  Verdict verdict() && { return std::move(verdict_); }

 private:
  const Program& program_;
  Reifiers reifiers_;
  bool allow_linearity_;
  Verdict verdict_;
};

/// The compatibility lemma for one conversion: `to` takes E[io(t)] into E[t], and `from` back.
void check_conversion(const Denotation& denote, const Term& embedding, Reach start, Prober& prober) {
  const Type& type = embedding.annotation();
  const Type io = interop::io_type(type);
  const auto outside = [&](std::string_view what, const Type& at) {
    return [&, what] { return fmt::format("{} at {} is not in E[{}]", what, sketch(type), sketch(at)); };
  };
  for (const int uses : {1, 2}) {
    const Reach reach = start.part(static_cast<std::uint64_t>(uses));
    prober.require(affine_probe(type, interop::to(denote, type, io_sample(io, reach, uses)), reach),
                   outside("to(a sample)", type));
    prober.require(io_probe(io, interop::from(denote, type, affine_sample(type, reach)), reach, uses),
                   outside("from(a sample)", io));
    prober.require(io_probe(io, interop::from(denote, type, denote(embedding)), reach, uses),
                   outside("from(to(the code))", io));
  }
}

Verdict in_relation(const Language& language, const Program& program, bool allow_linearity) {
  const BudgetScope scope(program.budget);
  Prober prober(language, program, allow_linearity);
  const Reach reach{seed_of(program)};
  const Type type = grounded(program.type);
  prober.require(affine_probe(type, language.denotation(program.term), reach),
                 [&] { return fmt::format("the tree is not in E[{}]", sketch(type)); });
  for_each_subterm(program.term, [&](const Term& node) {
    if (node.is(interop::embed)) check_conversion(language.denotation, node, reach, prober);
  });
  return std::move(prober).verdict();
}

}  // namespace

Property afflang::relation() {
  return {
      "relation",
      "The fundamental property: every tree is in the relation of its type, with disjoint footprints.",
      [](const Language& language, const Program& program) { return in_relation(language, program, false); },
      5'000};
}

Property interop::relation() {
  return {
      .name = "relation",
      .statement = "The glue takes each language's relation into the other's, and only linearity can go wrong.",
      .check = [](const Language& language,
                  const Program& program) { return in_relation(language, program, true); },
      .default_tests = 2'000,
      .endless_tape = true};
}

}  // namespace lockstep
