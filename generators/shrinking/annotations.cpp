#include "lockstep/generators/shrinking/annotations.hpp"

#include <algorithm>
#include <map>

#include "lockstep/generators/shrinking/edits.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

using Solution = std::map<std::uint32_t, Type>;

/// An instance of `outside` whose translation is an instance of `inside`. Breadth first, it turns variables
/// into compound types. Now and then it passes one by, for a larger one.
Type annotation_between(const Boundary& boundary, const Type& outside, const Type& inside, Random& random) {
  constexpr std::size_t most_shapes = 16;
  std::vector<Type> atoms;
  for (const TypeFormer* former : boundary.convertible) {
    if (former->arity() == 0) atoms.emplace_back(*former);
  }
  std::vector<Type> shapes{outside};
  for (std::size_t next = 0; next < shapes.size() && !atoms.empty(); ++next) {
    const Type shape = shapes[next];
    Solution variables;
    Type candidate = filled(shape, variables, [&](std::uint32_t /*number*/) { return random.pick(atoms); });
    if (!boundary.converts(candidate)) break;
    if (Solution solution; match(inside, boundary.translate(candidate), solution) && random.percent(75))
      return candidate;
    for (const auto& variable : variables) {
      const std::uint32_t fresh = variables.rbegin()->first + 1;
      for (const TypeFormer* former : boundary.convertible) {
        if (former->arity() != 2 || shapes.size() == most_shapes) continue;
        Solution split{{variable.first, Type(*former, Type::variable(fresh), Type::variable(fresh + 1))}};
        shapes.push_back(filled(shape, split, Type::variable));
      }
    }
  }
  return {};
}

}  // namespace

Type first_atom(const Signature& signature) {
  const auto atom = std::ranges::find_if(
      signature.formers(), [](const TypeFormer* former) { return former->arity() == 0 && former->sort == 0; });
  return atom == signature.formers().end() ? Type() : Type(**atom);
}

Term reannotated(const Signature& signature, const Term& term, Random& random) {
  constexpr std::uint32_t modest = 60;
  if (term.size() > modest || (signature.has_lists() && !signature.is_sorted(term))) return {};
  Vector<std::size_t> positions;
  std::size_t position = 0;
  bool is_annotated = false;
  for_each_subterm(term, [&](const Term& node) {
    if (node.annotation() && &signature.inside(node.op()) != &signature) positions.push_back(position);
    is_annotated = is_annotated || node.annotation();
    ++position;
  });
  if (positions.empty())
    return is_annotated && first_atom(signature)
               ? with_inferred_annotations(signature, term, first_atom(signature))
               : Term();

  const Site site(signature, term, random.pick(positions));
  const Term& node = site.term;
  const Type inside = type_of(signature.inside(node.op()), node[0]);
  const Type outside = inside ? type_of(signature, term, {.hole = node}) : Type();
  if (!outside || std::max(inside.size(), outside.size()) > modest) return {};
  const auto& boundary = signature.row(node.op())->boundary;
  const Type type =
      boundary && boundary->translate ? annotation_between(*boundary, outside, inside, random) : Type();
  return type ? site.with(Term(node.op(), node.operands(), node.binders(), node.number(), type)) : Term();
}

}  // namespace lockstep
