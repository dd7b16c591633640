// Faults in iolang's typing rules, denotation and reifiers.
#include "lockstep/properties/faults.hpp"

#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/syntax/iolang.hpp"

namespace lockstep {

using namespace gitree;

void input_does_not_advance(Reifiers& reifiers) {
  reifiers.handle<io::Tapes>(io::input, [](Unit /*none*/, const io::Tapes& tapes, Log& log) {
    std::optional<Nat> n = Tape(tapes.input).take();
    if (n) log.record(events::input, *n);
    return n;
  });
}

namespace iolang {
namespace {

using Part = Fault::Part;

Tree left_to_right_app(const Meaning& e) {
  return LET(e[0], [e](const Tree& f) { return APP(f, e[1]); });
}

void left_to_right_arithmetic(Language& language) {
  const auto define = [&](const Operator& op, auto arithmetic) {
    language.denotation.define(op, [=](const Meaning& e) {
      return LET(e[0], [=](const Tree& m) { return NATOP(arithmetic, m, e[1]); });
    });
  };
  define(add, std::plus());
  define(sub, std::minus());
  define(mul, std::multiplies());
}

Tree only_one_is_true(const Meaning& e) {
  return get_nat(e[0], [e](const Nat& n) { return e[n == 1 ? 1 : 2]; });
}

Tree wrapping_product(const Meaning& e) {
  return NATOP([](const Nat& m, const Nat& n) { return Nat(m.low_word() * n.low_word()); }, e[0], e[1]);
}

Tree one_level_of_recursion(const Meaning& e) {
  const auto calling = [e](const Tree& self) { return Fun([=](const Tree& x) { return e[0].with(self, x); }); };
  return calling(calling(Err(errors::runtime)));
}

Tree remembered_answer(const Meaning& /*e*/) {
  return Vis(io::input, Unit(), [first = std::make_shared<std::optional<Nat>>()](const Nat& n) {
    *first = first->value_or(n);
    return Ret(first->value_or(n));
  });
}

void outputs_overflow(Language& language) {
  language.denotation.reifiers.handle<io::Tapes>(io::output, [](const Nat& n, io::Tapes& tapes, Log& log) {
    constexpr std::size_t buffer = 64;
    tapes.output.push_back(n);
    if (tapes.output.size() <= buffer) log.record(events::output, n);
    return Unit();
  });
}

}  // namespace

std::vector<Fault> faults() {
  std::vector<Fault> all{
      {"if-branches-swapped", Part::combinator, "IF takes its first branch at 0, as the paper's figure has it.",
       4, clause_fault(cond, [](const Meaning& e) { return IF(e[0], e[2], e[1]); })},
      {"output-returns-unit", Part::denotation,
       "OUTPUT returns (), as in the paper, while the machine returns 0.", 2,
       clause_fault(output, [](const Meaning& e) { return SEQ(get_nat(e[0], OUTPUT), Ret(Unit())); })},
      {"rec-body-has-function-type", Part::typing, "The body of rec has the type a -> b, as in the paper.", 5,
       typing_fault(rec, "(f: a -> b, x: a ⊢ a -> b) : a -> b"), "progress"},
      {"mul-is-add", Part::denotation, "Multiplication adds, as in the Coq development.", 3,
       clause_fault(mul, [](const Meaning& e) { return NATOP(std::plus(), e[0], e[1]); })},
      {"output-returns-argument", Part::denotation, "output returns what it wrote.", 2,
       clause_fault(output,
                    [](const Meaning& e) {
                      return get_nat(e[0], [](const Nat& n) { return SEQ(OUTPUT(n), Ret(n)); });
                    })},
      {"sub-operands-swapped", Part::denotation, "a - b computes b - a.", 3,
       clause_fault(sub,
                    [](const Meaning& e) {
                      return NATOP([](const Nat& m, const Nat& n) { return n - m; }, e[0], e[1]);
                    })},
      {"app-left-to-right", Part::combinator, "APP runs the function before its argument.", 7,
       clause_fault(app, left_to_right_app)},
      {"natop-left-to-right", Part::combinator, "NATOP runs its left operand first.", 3,
       left_to_right_arithmetic},
      {"call-by-name", Part::combinator, "APP passes its argument without running it.", 4,
       clause_fault(app, [](const Meaning& e) { return APP_lazy(e[0], e[1]); })},
      {"if-only-one-is-true", Part::combinator, "IF takes its first branch only at 1.", 4,
       clause_fault(cond, only_one_is_true)},
      {"input-does-not-advance", Part::reifier, "input leaves the tape as it was.", 3,
       [](Language& language) { input_does_not_advance(language.denotation.reifiers); }},
      {"mul-wraps-64", Part::denotation, "Products wrap round at 2^64.", 3,
       clause_fault(mul, wrapping_product)},
      {"recursion-one-level", Part::denotation, "A function can call itself, but that call cannot.", 6,
       clause_fault(rec, one_level_of_recursion)},
      {"if-branches-unrelated", Part::typing, "The type of the else branch is not checked.", 5,
       typing_fault(cond, "(nat), (a), (b) : a"), "preservation"},
      {"continuation-remembers-answer", Part::denotation,
       "The continuation of input, resumed again, keeps its first answer.", 1,
       clause_fault(input, remembered_answer), "branching"},
      {"output-buffer-overflows", Part::reifier, "Every output after the 64th is lost.", 7, outputs_overflow},
  };
  for (const auto& more : {machine_faults(), optimiser_faults()})
    all.insert(all.end(), more.begin(), more.end());
  return all;
}

}  // namespace iolang
}  // namespace lockstep
