#include "lockstep/properties/theorems/preservation.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lockstep/properties/theorems/theorems.hpp"
#include "lockstep/syntax/notation/printer.hpp"

namespace lockstep {
namespace {

/// Only a term that has no type pays for an explanation.
std::variant<Type, TypeError> infer_quickly(const Signature& signature, const Term& term,
                                            const Typing& typing) {
  if (Type type = type_of(signature, term, typing)) return type;
  return infer(signature, term, typing);
}

/// With a constant for each variable, where its sort has one. `choice` says which.
Type closed_instance(const Signature& signature, const Type& type, Sort sort, std::size_t choice) {
  if (!type.is_variable()) {
    return type.map([&](const Type& part) {
      const Sort own = type.former()->sort_of(static_cast<std::size_t>(&part - type.arguments().data()));
      return deep([&] { return closed_instance(signature, part, own, choice); });
    });
  }
  std::vector<const TypeFormer*> constants;
  std::ranges::copy_if(signature.formers(), std::back_inserter(constants),
                       [&](const TypeFormer* each) { return each->sort == sort && each->arity() == 0; });
  return constants.empty() ? type : Type(*constants[(choice + type.number()) % constants.size()]);
}

}  // namespace

std::variant<Type, TypeError> infer_state(const Language& language, const Machine& machine,
                                          std::span<const Machine::Running> threads, const Type& expected) {
  Vector<Term> others;
  for (const Machine::Running& thread : threads.subspan(1)) others.push_back(thread.term);
  const auto content = [&](std::size_t table, const Nat& index) {
    const std::span<const Expr> entries = language.machine.tables().at(table).entries(machine.state());
    return index < entries.size() && entries[index.low_word()] ? entries[index.low_word()].force() : Term();
  };
  return infer_quickly(
      language.signature, threads[0].term,
      {.expected = expected, .content = content, .threads = others, .covers = true, .is_state = true});
}

Verdict check_preservation(const Language& language, const Program& program,
                           const std::function<Term(const Step&)>& close) {
  Type own = type_of(language.signature, program.term);
  if (!own) return Verdict::vacuous();
  // A relation that has a case for each constant holds of every closed type, and yet not of a rigid variable.
  // So in a language with helpers, the states are held to a closed instance of the program's type.
  constexpr std::size_t largest_closed = 1'000;
  if (!language.signature.helpers.empty() && own.size() <= largest_closed) {
    const Type instance = closed_instance(language.signature, own, 0, program.term.size());
    if (instance != own && type_of(language.signature, program.term, {.expected = instance})) own = instance;
  }
  const auto infer_step = [&](const Step& step) -> std::variant<Type, TypeError> {
    if (!close) return infer_state(language, step.machine, step.threads, own);
    if (const Term state = close(step)) return infer_quickly(language.signature, state, {.expected = own});
    return TypeError{"it points to what is freed or spent, or to one thing twice", {}};
  };
  return check_steps(language, program, [&](const Step& step) -> Complaint {
    const bool is_translation = step.rule == nullptr && language.machine.translate;
    if (!is_translation && (step.rule == nullptr || step.look == Look::none)) return {};
    const auto result = infer_step(step);
    const TypeError* error = std::get_if<TypeError>(&result);
    if (error == nullptr) return {};
    if (error->gave_up) throw LimitExceeded("the search for the type of a state exceeds its limit");
    const Term closed = close ? close(step) : Term();
    return fmt::format("{} `{}`, which does not have the type {}: {}",
                       is_translation ? "the program runs as" : "the rule " + step.rule->name + " gives",
                       closed ? sketch(closed) : sketch(step.threads), sketch(own), error->cause);
  });
}

Property theorems::preservation() {
  const auto check = [](const Language& language, const Program& program) {
    return check_preservation(language, program);
  };
  return {.name = "preservation",
          .statement =
              "Every state has the type of the program, under some store typing. A run that repeats itself is "
              "sampled.",
          .check = check,
          .default_tests = 3'000,
          .looks_at_types = true,
          .uses_tree = false};
}

}  // namespace lockstep
