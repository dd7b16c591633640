#include "lockstep/properties/runner/generalise.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lockstep/generators/random/numbers.hpp"
#include "lockstep/properties/search/variation.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep {
namespace {

const Term& anything() {
  static const auto* const op = new Operator("pattern/anything", "…", Level::atom, "", Role::run_time);
  static const auto* const term = new Term(*op);
  return *term;
}

/// Whether the one can take the other's operands and binders as they are.
bool has_shape_of(const Operator& one, const Operator& other) {
  bool is_same = one.id() != other.id() && one.role() != Role::run_time && one.arity() == other.arity() &&
                 one.arity() > 0 && one.binders() == other.binders() && !one.has_lists() &&
                 !other.has_lists() && !one.carries_number() && one.annotations() == other.annotations();
  for (std::size_t i = 0; is_same && i < one.arity(); ++i) is_same = one.scope(i) == other.scope(i);
  return is_same;
}

class Generaliser {
 public:
  Generaliser(const Generator& generator, const Program& failing,
              const std::function<std::optional<bool>(const Program&)>& fails)
      : generator_(generator), language_(*generator.population().signature), failing_(failing), fails_(fails) {}

  Generalised run() && {
    Part root = needed(0, 0);
    if (Part lean = without_constants(root); !lean.parts.empty()) root = std::move(lean);
    const Part* core = &root;
    // What is around the core only gets it run, and shows its result.
    while (core->parts.size() == 1 && core->forms.size() > 1 && !core->parts[0].parts.empty())
      core = core->parts.data();
    Generalised made;
    add(*core, made.trigger.nodes, true);
    made.needed = needed_;
    Term shown = failing_.term;
    for (std::size_t i = free_.size(); i-- > 0;) shown = Site(language_, shown, free_[i]).with(anything());
    if (!free_.empty() || !notes_.empty()) made.pattern = sketch(shown, 1'000) + notes_;
    return made;
  }

 private:
  /// A node that may not be just anything.
  struct Part {
    std::size_t position;
    std::size_t operand;
    std::set<std::string> forms;  // with the same operands
    std::vector<Part> parts{};
  };

  Site site_at(std::size_t position) const { return {language_, failing_.term, position}; }

  std::optional<bool> fails_with(const Site& site, const Term& replacement) const {
    const Term term = site.with(replacement);
    const std::optional<Type> type = generator_.population().admit(term);
    if (!type) return {};
    Vector<Nat> tape(failing_.input.rest().begin(), failing_.input.rest().end());
    for (std::size_t i = 0; i < 2 * count_inputs(replacement); ++i) tape.emplace_back(3 + (2 * i));
    return fails_({legible(language_, term), *type, Tape(std::move(tape)).scheduled(failing_.input.schedule()),
                   failing_.budget});
  }

  /// Small terms for that place, smallest first: one for each form, and a few for numbers and variables.
  std::vector<Term> rivals(const Site& site) const {
    constexpr int draws = 60;
    Random random(site.path.size());
    std::vector<Term> drawn;
    for (int i = 0; i < draws; ++i) {
      if (Term made = made_anew(generator_, site, 1 + (i % 4), random); made && made != site.term)
        drawn.push_back(made);
    }
    std::ranges::stable_sort(drawn, {}, &Term::size);
    std::vector<Term> kept;
    for (const Term& each : drawn) {
      const auto alike = std::ranges::count(kept, each.op_id(), &Term::op_id);
      if (alike < (each.size() == 1 ? 2 : 1) && std::ranges::count(kept, each) == 0) kept.push_back(each);
    }
    return kept;
  }

  /// One other term may pass by chance, as 0 hides a wrong factor.
  bool may_be_anything(const Site& site) const {
    constexpr int enough = 5;
    int failed = 0;
    int passed = 0;
    for (const Term& rival : rivals(site)) {
      if (const std::optional<bool> fails = fails_with(site, rival)) ++(*fails ? failed : passed);
      if (failed == enough || passed == 2) break;
    }
    return failed > 2 * passed && passed < 2;
  }

  Part needed(std::size_t position, std::size_t operand) {
    const Site site = site_at(position);
    const Term& term = site.term;
    Part own{position, operand, {std::string(term.op().name())}};
    for (std::size_t i = 0, next = position + 1; i < term.operands().size(); next += term[i++].size())
      add_needed(term[i], next, i, own.parts);
    for (const Row& row : site.language->rows()) {
      if (has_shape_of(*row.op, term.op()) &&
          fails_with(site, Term(*row.op, term.operands(), term.binders(), {}, term.annotation()))
              .value_or(false))
        own.forms.emplace(row.op->name());
    }
    return own;
  }

  void add_needed(const Term& term, std::size_t position, std::size_t operand, std::vector<Part>& parts) {
    if (is_list(term.op())) {
      for (std::size_t i = 0, next = position + 1; i < term.operands().size(); next += term[i++].size())
        add_needed(term[i], next, operand, parts);
    } else if (may_be_anything(site_at(position))) {
      free_.push_back(position);
    } else {
      parts.push_back(needed(position, operand));
    }
  }

  /// A constant that is needed sets the stage, as 0 does for a test, and another program will do that
  /// otherwise.
  Part without_constants(Part part) const {
    std::erase_if(part.parts, [&](const Part& own) {
      const Operator& op = site_at(own.position).term.op();
      return op.arity() == 0 && op.role() == Role::plain;
    });
    for (Part& own : part.parts) own = without_constants(std::move(own));
    return part;
  }

  /// Either shows when it is run.
  bool is_effect(const Operator& op) const {
    return op.role() == Role::input || &op == language_.abilities.show;
  }

  void add(const Part& part, std::vector<Trigger::Node>& nodes, bool is_core) {
    const Site site = site_at(part.position);
    Trigger::Node node{part.forms, part.operand};
    // Some small terms may do for a small part, as any effect does where the order of two is wrong.
    const bool is_small =
        !is_core && std::ranges::all_of(part.parts, [](const Part& own) { return own.parts.empty(); });
    for (const Term& rival : is_small ? rivals(site) : std::vector<Term>()) {
      // An effect counts wherever it is in the operand, so what merely has one in it says nothing.
      bool hides_effect = false;
      for_each_subterm(rival, [&](const Term& inner) { hides_effect = hides_effect || is_effect(inner.op()); });
      hides_effect = hides_effect && !is_effect(rival.op());
      if (!node.forms.contains(std::string(rival.op().name())) && !is_numeral(rival) && !hides_effect &&
          fails_with(site, rival).value_or(false))
        node.instead.emplace(rival.op().name());
    }
    std::set<std::string> others = node.forms;
    others.insert(node.instead.begin(), node.instead.end());
    others.erase(std::string(site.term.op().name()));
    if (others.empty() && !site.term.is_variable() && !is_effect(site.term.op()))
      needed_.emplace(site.term.op().name());
    if (!others.empty())
      notes_ += fmt::format("\nwhere `{}` may also be {}", site.term.op().name(), fmt::join(others, ", "));
    for (const Row& row : language_.rows()) {
      if (!is_core && part.parts.empty() && is_effect(site.term.op()) && is_effect(*row.op))
        node.instead.emplace(row.op->name());
    }
    const std::size_t own = nodes.size();
    nodes.push_back(std::move(node));
    for (const Part& each : part.parts) add(each, nodes, false);
    nodes[own].size = nodes.size() - own;
  }

  const Generator& generator_;
  const Signature& language_;
  const Program& failing_;
  const std::function<std::optional<bool>(const Program&)>& fails_;
  std::vector<std::size_t> free_;  // the positions of what may be anything, in order
  std::set<std::string> needed_;
  std::string notes_;
};

}  // namespace

Generalised generalise(const Generator& generator, const Program& failing,
                       const std::function<std::optional<bool>(const Program&)>& fails) {
  constexpr std::size_t largest = 100;
  if (failing.term.size() > largest) return {Trigger::of(failing.term), {}, {}};
  return Generaliser(generator, failing, fails).run();
}

}  // namespace lockstep
