// Faults in the tree library, its reifiers, its example programs and the checker of the logic.
#include "lockstep/properties/faults.hpp"
#include "lockstep/semantics/programs.hpp"

namespace lockstep {
namespace {

using namespace gitree;
using Part = Fault::Part;
using Unary = Model::Unary;
using store::Heap;

Tree catching_get_val(const Tree& alpha, const Unary& f) {
  return alpha.kind() == Kind::err ? f(Ret(0)) : get_val(alpha, f);
}

/// It keeps the first number that it was given.
Tree one_shot_get_val(const Tree& alpha, const Unary& f) {
  return get_val(alpha, [f, first = std::make_shared<std::optional<Nat>>()](const Tree& v) {
    if (const auto n = v.ground<Nat>()) *first = first->value_or(*n);
    return f(first->has_value() ? Ret(first->value_or(0)) : v);
  });
}

Tree one_level(const Model::Binary& f) {
  const auto calling = [f](const Tree& self) { return Fun([=](const Tree& x) { return f(self, x); }); };
  return calling(calling(Err(errors::runtime)));
}

void dealloc_keeps_cell(Model& model) {
  model.store.handle<Heap>(store::dealloc, [](Location l, Heap& heap, Log& /*log*/) {
    return heap.find(l) != nullptr ? std::optional(Unit()) : std::nullopt;
  });
}

void alloc_drops_content(Model& model) {
  model.store.handle<Heap>(store::alloc, [](const store::Allocation& /*request*/, Heap& heap, Log& /*log*/) {
    return heap.allocate(Ret(0));
  });
}

void read_frees(Model& model) {
  model.store.handle<Heap>(store::read, [](Location l, Heap& heap, Log& /*log*/) -> std::optional<Tree> {
    if (heap.find(l) == nullptr) return {};
    Tree content = heap.find(l)->content;
    heap.erase(l);
    return content;
  });
}

/// Among the store's reifiers, so that it also clashes with the real one.
void output_in_store(Model& model) {
  model.store.handle<Heap>(io::output, [](const Nat& n, Heap& heap, Log& /*log*/) {
    heap.allocate(Ret(n));
    return Unit();
  });
}

Tree fact_with_scratch_cell(const Nat& n) { return SEQ(WRITE(Location{0}, Ret(n)), fact(n)); }

logic::Assertion wp_that_must_step(const Tree& alpha, const logic::Postcondition& post,
                                   const logic::Stuckness& allowed) {
  return alpha.is_value() ? logic::pure(false, "it steps") : logic::wp(alpha, post, allowed);
}

logic::Assertion linear_wp(const Tree& alpha, const logic::Postcondition& post,
                           const logic::Stuckness& allowed) {
  const logic::Assertion no_cells{
      "emp", [](const logic::Resources& left, const auto& then) { return left.cells.empty() && then(left); }};
  return logic::wp(alpha, [=](const Tree& v) { return post(v) * no_cells; }, allowed);
}

/// For a fault that a language has too, and describes.
ModelFault same_as(std::string name, std::string law, std::function<void(Model&)> plant) {
  return {std::move(name), {}, {}, std::move(law), std::move(plant)};
}

}  // namespace

std::vector<ModelFault> model_faults() {
  return {
      same_as("if-branches-swapped", "gitree/if",
              [](Model& m) {
                m.branch = [](const Tree& test, const Tree& yes, const Tree& no) { return IF(test, no, yes); };
              }),
      same_as("call-by-name", "gitree/app", [](Model& m) { m.app = APP_lazy; }),
      same_as("natop-left-to-right", "gitree/natop",
              [](Model& m) {
                m.natop = [](Model::Arithmetic op, const Tree& alpha, const Tree& beta) {
                  return LET(alpha, [=](const Tree& v) { return NATOP(op, v, beta); });
                };
              }),
      same_as("recursion-one-level", "gitree/fix", [](Model& m) { m.rec = one_level; }),
      same_as("input-does-not-advance", "gitree/reify-io", [](Model& m) { input_does_not_advance(m.io); }),
      same_as("write-is-lost", "gitree/reify-store", [](Model& m) { write_is_lost(m.store); }),

      {"get-val-catches-errors", Part::combinator, "get_val goes on after an error.", "gitree/get-val",
       [](Model& m) { m.get_val = catching_get_val; }},
      {"get-val-is-one-shot", Part::combinator, "get_val, resumed again, keeps its first number.",
       "gitree/literal-model", [](Model& m) { m.get_val = one_shot_get_val; }},
      {"get-fun-accepts-ground", Part::combinator, "get_fun passes on any value.", "gitree/get-fun",
       [](Model& m) { m.get_fun = m.get_val; }},
      {"get-nat-accepts-unit", Part::combinator, "get_nat reads any other value as 0.", "gitree/get-ret",
       [](Model& m) {
         m.get_nat = [](const Tree& alpha, const auto& f) {
           return get_val(alpha, [f](const Tree& v) { return f(v.ground<Nat>().value_or(0)); });
         };
       }},
      {"lazy-app-is-strict", Part::combinator, "APP_lazy runs its argument.", "gitree/app-lazy",
       [](Model& m) { m.app_lazy = m.app; }},
      {"seq-drops-effects", Part::combinator, "α; β does not run α.", "gitree/seq",
       [](Model& m) { m.seq = [](const Tree& /*alpha*/, const Tree& beta) { return beta; }; }},
      {"while-runs-body-first", Part::combinator, "WHILE runs its body before its first test.", "gitree/while",
       [](Model& m) {
         m.loop = [](const Tree& alpha, const Tree& beta) { return SEQ(beta, WHILE(alpha, beta)); };
       }},
      {"projections-swapped", Part::combinator, "π1 gives the right half, and π2 the left.", "gitree/pairs",
       [](Model& m) { std::swap(m.first, m.second); }},
      {"tick-drops-its-tree", Part::combinator, "Tick(α) ticks and gives 0.", "logic/wp-tick",
       [](Model& m) { m.tick = [](const Tree& /*alpha*/) { return Tick(Ret(0)); }; }},
      {"dealloc-keeps-cell", Part::reifier, "dealloc frees nothing.", "gitree/reify-store", dealloc_keeps_cell},
      {"alloc-drops-content", Part::reifier, "A new cell holds 0, whatever it was given.", "logic/wp-alloc",
       alloc_drops_content},
      {"read-frees-cell", Part::reifier, "read takes the cell away.", "logic/wp-read", read_frees},
      {"output-goes-to-store", Part::reifier, "The store's reifier claims output, and keeps it in a cell.",
       "gitree/locality", output_in_store},
      {"fact-off-by-one", Part::denotation, "fact(n) computes (n - 1)!.", "logic/fact",
       [](Model& m) { m.fact = [](const Nat& n) { return fact(n - 1); }; }},
      {"fact-writes-outside", Part::denotation, "fact writes to a cell that it does not own.", "logic/fact",
       [](Model& m) { m.fact = fact_with_scratch_cell; }},
      {"iter-applies-once-more", Part::denotation, "Iter f n applies f n + 1 times.", "logic/iter",
       [](Model& m) {
         m.iter = [] {
           return Fun([](const Tree& f) {
             return Fun([f](const Tree& n) { return APP(APP(Iter(), f), NATOP(std::plus(), n, Ret(1))); });
           });
         };
       }},
      {"wp-needs-a-step", Part::combinator, "wp is false of a tree that is a value already.", "logic/wp-val",
       [](Model& m) { m.wp = wp_that_must_step; }},
      {"wp-is-linear", Part::combinator, "wp lets no cell be left over.", "logic/wp-mono",
       [](Model& m) { m.wp = linear_wp; }},
      {"nat-large-product-adds", Part::combinator, "Nat's multiplication adds, if an operand is beyond a word.",
       "gitree/nat-arithmetic",
       [](Model& m) {
         m.product = [](const Nat& a, const Nat& b) { return a.is_small() && b.is_small() ? a * b : a + b; };
       }},
      {"nat-order-by-low-word", Part::combinator, "Nat compares only the lowest 64 bits.", "gitree/nat-order",
       [](Model& m) { m.less = [](const Nat& a, const Nat& b) { return a.low_word() < b.low_word(); }; }},
      {"nat-prints-low-word", Part::combinator, "Nat prints only the lowest 64 bits.", "gitree/nat-conversions",
       [](Model& m) { m.decimal = [](const Nat& n) { return std::to_string(n.low_word()); }; }},
  };
}

}  // namespace lockstep
