#include "lockstep/definitions/relations/types.hpp"

#include <fmt/format.h>

#include <map>
#include <set>

#include "lockstep/definitions/relations/elaboration.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/types/list_types.hpp"
#include "lockstep/syntax/types/solver.hpp"

namespace lockstep::definitions {
namespace {

Type least_within(const Signature& language, Sort sort, int height) {
  if (sort == list_sort || sort == label_sort)
    return Type(sort == list_sort ? types::no_cells : usual_label(0));
  for (const TypeFormer* former : language.formers()) {
    if (former->sort != sort || former->binds() || (former->arity() > 0) != (height > 0)) continue;
    Vector<Type> arguments;
    for (std::size_t i = 0; i < former->arity(); ++i) {
      const auto part = [&](Sort own) {
        const Type atom = least_within(language, own, 0);
        return atom ? atom : least_within(language, own, height - 1);
      };
      const TypeNotation::List* list = list_in(*former, i);
      arguments.push_back(list != nullptr ? list_type(*list, list->least, part) : part(former->sort_of(i)));
    }
    if (std::ranges::count(arguments, nullptr, &Type::identity) == 0) return {*former, arguments};
  }
  return {};
}

/// Makes what is open in the types of one answer some type. Labels that are open become new ones, which differ.
class Grounding {
 public:
  Grounding(const Signature& language, std::span<const Type> types) : language_(language) {
    for (const Type& type : types) note_labels(type);
  }

  Type operator()(const Type& type, Sort sort) {
    if (type.is_variable() && sort == label_sort) {
      Type& label = labels_[type.number()];
      for (std::size_t i = 0; !label; ++i)
        label = taken_.insert(&usual_label(i)).second ? Type(usual_label(i)) : Type();
      return label;
    }
    if (type.is_variable())
      return least_type(language_, sort) ? least_type(language_, sort) : Type::named(Name("X"));
    std::size_t index = 0;
    return type.map([&](const Type& part) {
      const TypeNotation::List* list = list_in(*type.former(), index);
      const Sort own = type.former()->sort_of(index++);
      return deep([&] { return list != nullptr ? of_list(part, list->sorts()) : (*this)(part, own); });
    });
  }

 private:
  void note_labels(const Type& type) {
    if (!type || type.is_variable()) return;
    if (type.former()->sort == label_sort) taken_.insert(type.former());
    for (const Type& part : type.arguments()) deep([&] { note_labels(part); });
  }

  Type of_list(const Type& list, const std::vector<Sort>& sorts) {
    Vector<Type> elements = elements_of(list);
    for (Type& element : elements) {
      Vector<Type> parts;
      for (const Sort sort : sorts) {
        const Type unnamed = Type::variable(--unnamed_);
        const Type part = element.is(types::entry) ? element.arguments()[parts.size()] : unnamed;
        parts.push_back((*this)(sorts.size() == 1 ? element : part, sort));
      }
      element = element_of(parts);
    }
    return list_type(elements);
  }

  const Signature& language_;
  std::set<const TypeFormer*> taken_;
  std::map<std::uint32_t, Type> labels_;
  std::uint32_t unnamed_ = 1U << 24U;  // counts down, for the parts of an item that is open as a whole
};

bool is_closed(const Type& type) {
  return !type.is_variable() && deep([&] { return std::ranges::all_of(type.arguments(), is_closed); });
}

}  // namespace

Type least_type(const Signature& language, Sort sort) {
  const Type atom = least_within(language, sort, 0);
  return atom ? atom : least_within(language, sort, 3);
}

Type grounded(const Signature& language, const Type& type, Sort sort) {
  return Grounding(language, {&type, 1})(type, sort);
}

Answers typings(Search& search, const Goal& goal, const Instance& instance, std::span<const Term> inputs) {
  const Signature& language = *search.dialect.signature;
  if (!search.step() || !search.spend(8 * std::size_t{inputs[0].size()})) return {};
  Vector<Term> atoms;
  Vector<Type> scope;
  for (std::size_t i = 1; i < inputs.size(); i += 2) {
    atoms.push_back(inputs[i]);
    scope.push_back(inputs[i + 1].annotation());
  }
  std::vector<Type> assignment(instance.types.begin(), instance.types.end());
  const auto* written = goal.outputs[0].as<Pattern::Form>();
  std::vector<Type> open = assignment;
  const Type wanted = written != nullptr ? filled(written->types[0], open, Type::variable) : Type();
  std::vector<Derived> derivation;
  const Typing typing{.expected = wanted && is_closed(wanted) ? wanted : Type(),
                      .scope = scope,
                      .is_part = true,
                      .judgment = goal.as<Goal::Typed>()->judgment,
                      .derivation = goal.outputs.size() > 1 ? &derivation : nullptr};
  const auto result = infer_silently(
      language, atoms.empty() ? inputs[0] : abstract(inputs[0], atoms, *language.with_role(Role::variable)),
      typing);
  if (const auto* error = std::get_if<TypeError>(&result)) {
    if (error->gave_up) search.cut();
    return {};
  }
  Type type = typing.expected ? typing.expected : std::get<Type>(result);
  if (wanted && !wanted.is_variable() && !is_closed(type)) {
    // The variables of the inferred type come after those of the rule, and then the one that is to be both.
    std::map<std::uint32_t, Type> renamed;
    const auto fresh = [&](std::uint32_t /*number*/ = 0) {
      assignment.emplace_back();
      return Type::variable(static_cast<std::uint32_t>(assignment.size() - 1));
    };
    const Type own = filled(type, renamed, fresh);
    const Type both = fresh();
    if (!satisfy({{Condition::Kind::equal, {both, own}}, {Condition::Kind::equal, {both, wanted}}},
                 instance.unknowns().type_sorts, assignment))
      return {};
    type = assignment.back();
  }
  if (!search.spend(type.size())) return {};
  const Sort sort = wanted && wanted.is_variable() ? instance.unknowns().type_sorts[wanted.number()] : Sort{0};
  Answer answer{{wrapped(grounded(language, type, sort))}, {}, inputs[0].size()};
  if (!derivation.empty() && !answer.outputs.emplace_back(elaborate(search, inputs[0], derivation))) return {};
  if (search.explains) answer.proof = search.record({nullptr, "typing", {inputs[0]}, answer.outputs});
  return {std::move(answer)};
}

std::string why_untyped(const Search& search, const Goal& goal, const Term& term) {
  const auto result =
      infer(*search.dialect.signature, term, {.is_part = true, .judgment = goal.as<Goal::Typed>()->judgment});
  const auto* error = std::get_if<TypeError>(&result);
  if (error != nullptr && is_atom(error->place)) return fmt::format(" of `{}`", shown(term));
  return error != nullptr
             ? fmt::format(": in `{}`, {}", shown(term), error->cause)
             : fmt::format(": `{}` has the type `{}`", shown(term), sketch(std::get<Type>(result)));
}

Answers solutions_on_types(Search& search, const Goal& goal, const Instance& instance) {
  constexpr std::uint64_t steps_for_each = 50;
  const std::vector<Sort>& sorts = instance.unknowns().type_sorts;
  const auto number_of = [](const Pattern& output) { return output.as<Pattern::Form>()->types[0].number(); };
  const bool is_test = std::ranges::all_of(goal.outputs, [&](const Pattern& output) {
    return static_cast<bool>(instance.types[number_of(output)]);
  });
  Answers answers;
  try {
    for_each_solution(
        goal.as<Goal::OnTypes>()->conditions, sorts, instance.types, [&](const std::vector<Type>& types) {
          Answer answer;
          Grounding ground(*search.dialect.signature, types);
          for (const Pattern& output : goal.outputs) {
            const Type& own = types[number_of(output)];
            if (own && !search.spend(8 * std::size_t{own.size()})) return true;
            answer.outputs.push_back(wrapped(ground(own ? own : Type::variable(0), sorts[number_of(output)])));
          }
          if (std::ranges::count(answers, answer.outputs, &Answer::outputs) == 0)
            answers.push_back(std::move(answer));
          return is_test || answers.size() >= search.width ||
                 !search.step(answers.size() > 1 ? steps_for_each : 1);
        });
  } catch (const LimitExceeded&) {
    search.cut();
  }
  return answers;
}

}  // namespace lockstep::definitions
