// Faults in the glue: a wrapper that is missing, repeated or misplaced at one position of a type.
#include "lockstep/properties/faults.hpp"

#include "lockstep/semantics/gitree/combinators.hpp"
#include "lockstep/semantics/languages.hpp"
#include "lockstep/syntax/interop.hpp"

namespace lockstep::interop {
namespace {

using namespace gitree;
using afflang::Force;
using afflang::lolli;
using afflang::Thunk;
using Part = Fault::Part;
using Protection = Tree (*)(const Denotation&, Tree);

Tree reusable(Tree alpha) {
  return Fun([alpha = std::move(alpha)](const Tree& /*dummy*/) { return alpha; });
}
Tree unguarded(const Denotation& /*denotation*/, Tree alpha) { return reusable(std::move(alpha)); }
Tree bare(const Denotation& /*denotation*/, Tree alpha) { return alpha; }
Tree unconverted(const Denotation& /*denotation*/, const Type& /*type*/, Tree alpha) { return alpha; }

/// `to` at an arrow, with each part open to change. At any other type it is right.
struct Embedding {
  Conversion argument = from;
  Protection protect_argument = Thunk;
  Conversion result = to;

  Tree operator()(const Denotation& d, const Type& type, Tree alpha) const {
    if (!type.is(lolli)) return to_affine(d, type, std::move(alpha));
    return LET(std::move(alpha), [*this, &d, type](const Tree& p) {
      return Fun([=, *this, &d](const Tree& x) {
        return LET(argument(d, type[0], Force(x)), [=, *this, &d](const Tree& y) {
          return result(d, type[1], APP(p, protect_argument(d, y)));
        });
      });
    });
  }
};

/// Likewise `from`.
struct Export {
  Protection protect_function = Thunk;
  Conversion argument = to;
  bool lazy_argument = false;
  Conversion result = from;

  Tree operator()(const Denotation& d, const Type& type, Tree alpha) const {
    if (!type.is(lolli)) return from_affine(d, type, std::move(alpha));
    const Tree guarded = LET(std::move(alpha), [*this, &d](const Tree& p) { return protect_function(d, p); });
    return LET(guarded, [*this, &d, type](const Tree& q) {
      return Fun([=, *this, &d](const Tree& x) {
        return LET(Force(q), [=, *this, &d](const Tree& f) {
          const auto call = [=, *this, &d](const Tree& y) { return result(d, type[1], APP(f, Thunk(d, y))); };
          const Tree converted = argument(d, type[0], Force(x));
          return lazy_argument ? call(converted) : LET(converted, call);
        });
      });
    });
  }
};

auto to_fault(Conversion wrong) {
  return [wrong = std::move(wrong)](Language& language) { language.denotation.parts.get<Glue>().to = wrong; };
}

auto from_fault(Conversion wrong) {
  return [wrong = std::move(wrong)](Language& language) { language.denotation.parts.get<Glue>().from = wrong; };
}

Tree run_twice(const Denotation& d, const Type& type, const Tree& alpha) {
  return SEQ(alpha, to(d, type, alpha));
}

std::optional<Tree> unit_without_running(const Meaning& e) {
  return e.term().annotation().is(afflang::unit_type) ? std::optional(Ret(Unit())) : std::nullopt;
}

}  // namespace

std::vector<Fault> faults() {
  return {
      {"glue-forces-function", Part::glue,
       "An exported function is forced in place of its thunk, as in the paper.", 10,
       from_fault(Export{.protect_function = bare})},
      {"unit-glue-drops-effects", Part::glue, "embed[unit](e) does not run e, as in the Coq development.", 2,
       special_case(embed, unit_without_running)},
      {"export-unguarded", Part::glue,
       "An exported function has no thunk of its own, so it can be called twice.", 16,
       from_fault(Export{.protect_function = unguarded})},
      {"thunks-never-refuse", Part::combinator, "A thunk can be forced again.", 9,
       [](Language& language) { language.denotation.parts.get<afflang::Thunks>().make = reusable; }},
      {"second-argument-unguarded", Part::glue,
       "The second argument of a curried embedded function can be forced twice.", 12,
       to_fault(Embedding{.result = Embedding{.protect_argument = unguarded}})},
      {"second-argument-unconverted", Part::glue,
       "The second argument of a curried embedded function is not converted.", 10,
       to_fault(Embedding{.result = Embedding{.argument = unconverted}})},
      {"callback-argument-unconverted", Part::glue, "The argument of an exported function is not converted.",
       10, from_fault(Export{.argument = unconverted})},
      {"callback-result-unconverted", Part::glue, "The result of an exported function is not converted.", 10,
       from_fault(Export{.result = unconverted})},
      {"callback-argument-lazy", Part::glue, "An exported function forces its argument only when it uses it.",
       11, from_fault(Export{.lazy_argument = true})},
      {"callback-argument-forced-twice", Part::glue, "An exported function forces its argument twice.", 10,
       from_fault(Export{.argument = run_twice})},
      {"third-order-result-unconverted", Part::glue,
       "A function that iolang passes to a callback gives its result unconverted.", 13,
       from_fault(Export{.argument = Embedding{.result = unconverted}})},
  };
}

}  // namespace lockstep::interop
