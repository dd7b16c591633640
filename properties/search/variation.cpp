#include "lockstep/properties/search/variation.hpp"

#include "lockstep/generators/random/change.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/inference.hpp"

namespace lockstep {
namespace {

/// The term at the one site, for the other. Each of its variables keeps its level, if that is in scope there.
Term moved(const Site& from, const Site& to) {
  if (from.language != to.language || is_list(from.term.op())) return {};
  return map_free_variables(from.term, [&](const Term& variable, std::uint32_t binders) {
    const std::uint32_t level = from.depth - 1 - (variable.index() - binders);
    return level < to.depth ? Term::variable(variable.op(), to.depth - 1 - level + binders) : Term();
  });
}

/// One of its operands in its place.
Term hoisted(const Term& term, Random& random) {
  if (term.operands().empty()) return {};
  const std::size_t index = random.below(term.operands().size());
  const Vector<Term> none(term.op().bound_in(index));
  return is_list(term[index].op()) ? Term() : unbind(term[index], none);
}

/// Another thread moves, at one choice or a few.
Tape rescheduled(const Tape& tape, Random& random) {
  constexpr std::size_t most_choices = 12;
  const std::span<const Nat> old = tape.schedule().entries();
  Vector<Nat> entries(old.begin(), old.end());
  const std::size_t first = random.below(random.percent(50) ? most_choices / 3 : most_choices);
  const std::size_t end = first + 1 + random.below(3);
  entries.resize(std::max(entries.size(), end));
  std::fill(entries.begin() + static_cast<std::ptrdiff_t>(first),
            entries.begin() + static_cast<std::ptrdiff_t>(end), Nat(random.below(4)));
  return tape.scheduled(Schedule(std::move(entries)));
}

Term generated(const Generator& generator, const Site& site, Change::Kind kind, int size, Random& random) {
  const Signature& signature = *generator.population().signature;
  const Term& old = site.term;
  // The hole is known by its identity, and a node may be in the program twice.
  const Term hole = old.operands().empty()
                        ? Term::variable(context_hole, 0)
                        : Term(old.op(), old.operands(), old.binders(), old.number(), old.annotation());
  Change change{kind, old, {}, {}, 0, size};
  change.type = type_of(signature, site.with(hole),
                        {.affine = false,
                         .hole = hole,
                         .scope_at_hole = &change.scope,
                         .is_filled = kind != Change::Kind::anew && !old.operands().empty()});
  if (kind != Change::Kind::anew && old.is_variable() && old.index() < change.scope.size())
    change.type = change.scope.end()[-1 - std::ptrdiff_t{old.index()}];
  const Row* parent = site.path.empty() ? nullptr : signature.row(site.path.back().first.op());
  const Row* own = signature.row(old.op());
  if (parent != nullptr) change.sort = parent->operand_sort(site.path.back().second);
  if (parent == nullptr && own != nullptr && !site.path.empty())
    change.sort = static_cast<TermSort>(std::countr_zero(own->sorts));
  return change.type && change.scope.size() == site.depth ? generator.changed(change, random) : Term();
}

}  // namespace

Term made_anew(const Generator& generator, const Site& site, int size, Random& random) {
  if (site.language != generator.population().signature || site.language->row(site.term.op()) == nullptr)
    return {};
  return generated(generator, site, Change::Kind::anew, size, random);
}

Program varied(const Generator& generator, const Program& parent, const Program& other, Random& random) {
  using enum Change::Kind;
  const Signature& signature = *generator.population().signature;
  const bool has_choices = !parent.input.rest().empty() || signature.abilities.spawns;
  if (has_choices && random.percent(signature.abilities.spawns ? 20 : 5))
    return {parent.term, parent.type,
            signature.abilities.spawns && random.percent(70) ? rescheduled(parent.input, random)
                                                             : generator.input_for(parent.term, random),
            parent.budget};

  const auto any_site = [&](const Program& own) {
    return Site(signature, own.term, random.below(own.term.size()));
  };
  const Site site = any_site(parent);
  // It may be inside a boundary, or an earlier change may have moved it out of one.
  if (site.language != &signature || signature.row(site.term.op()) == nullptr) return {};
  const std::size_t way = random.below(100);
  Term made;
  if (way < 8) {
    made = hoisted(site.term, random);
  } else if (way < 22) {
    made = moved(any_site(way < 16 ? parent : other), site);
  } else {
    const Change::Kind kind =
        random.pick(std::array{anew, anew, anew, after, after, after, after, named, named, taken, inside});
    made = generated(generator, site, kind, random.pick(std::array{1, 2, 3, 3, 4, 5, 6, 8}), random);
  }
  if (!made || made == site.term) return {};
  Program child{site.with(made), {}, parent.input, parent.budget};
  if (count_inputs(made) > 0 || (signature.abilities.spawns && random.percent(30)))
    child.input = generator.input_for(child.term, random);
  return child;
}

}  // namespace lockstep
