#include "lockstep/definitions/reading/list_reduction.hpp"

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"

namespace lockstep::definitions {
namespace {

const Operator& results() {
  static const auto* const op = new Operator("pattern/results", "_, _", Level::binding, "", Role::run_time);
  return *op;
}

/// The forms of the redex and of its operands, by which the machine passes over most that do not fit.
patterns::Pattern outline_of(const Pattern& pattern, int levels) {
  if (pattern.op() == nullptr || is_list(*pattern.op()) || levels == 0) return {};
  patterns::Pattern outline{pattern.op()};
  for (std::size_t i = 0; i < pattern.parts.size(); ++i) {
    const bool is_body = pattern.op()->bound_in(i) > 0 || pattern.op()->spread();
    outline.operands.push_back(outline_of(pattern.parts[i], is_body ? 0 : levels - 1));
  }
  return outline;
}

}  // namespace

ListReduction::ListReduction(std::shared_ptr<Relations> relations, const Placement& placement,
                             Rewriting& machine, patterns::Reduction& rule)
    : relations_(std::move(relations)),
      placement_(placement),
      machine_(machine),
      rule_(rule),
      reader_(*relations_, GoalReader::Use::step),
      function_{rule.name} {}

void ListReduction::pass(const Phrase& name, patterns::Template argument) {
  reader_.bind(function_.inputs.emplace_back(
      Pattern{Pattern::Any{reader_.schema().unknown(name[0].text, name.span()), true}}));
  call_.parts.push_back(std::move(argument));
}

std::size_t ListReduction::output(Pattern pattern, const Phrase& source, bool is_number) {
  reader_.add_conditions(source, function_.premises);
  reader_.require(pattern);
  const std::size_t slot = machine_.new_slot();
  outputs_.emplace_back(std::move(pattern), is_number
                                                ? patterns::Pattern{.op = &abbreviated, .number_slot = slot}
                                                : patterns::Pattern{.slot = slot});
  return slot;
}

void ListReduction::read(const tree::Reduction& written) {
  const Pattern left = reader_.schema().term(written.left);
  const Sorts sorts = relations_->dialect->signature->has_sorts() ? reader_.schema().possible() : sorts::any;
  const bool is_whole = left.as<Pattern::Plugged>() != nullptr;
  const Pattern& redex = function_.inputs.emplace_back(is_whole ? left.parts[0] : left);
  if (redex.op() == nullptr)
    redex.fail("a left side is a form of the language, and not a metavariable by itself");
  patterns::Pattern& outline = rule_.patterns.emplace_back(outline_of(redex, 2));
  outline.keeps_values = true;
  call_.parts.push_back({.slot = outline.slot = machine_.new_slot()});
  reader_.bind(redex);
  reader_.add_conditions(written.left, function_.premises);

  // K[…] --> K[…] leaves the context where it is, unless the rule has another use for it.
  const bool is_kept = is_whole && written.right.until(2) == written.left.until(2) &&
                       written.right.after(1) == written.right.size();
  auto uses = std::ranges::count(written.right.tokens(), written.left[0].text, &Token::text);
  for (const tree::Item& item : written.items)
    uses += std::ranges::count(item.place.tokens(), written.left[0].text, &Token::text);
  if (is_whole) rule_.split->kept = is_kept;
  if (is_whole && uses > (is_kept ? 1 : 0))
    pass(written.left.until(1), {.slot = machine_.slot_of(written.left.until(1))});

  for (const tree::Item& item : written.items) {
    const auto* fresh = item.as<tree::Fresh>();
    const auto* read = item.as<tree::Read>();
    if (const auto* when = item.as<tree::When>()) reader_.add(when->premise, function_.premises);
    if (fresh == nullptr && read == nullptr) continue;
    const Phrase& name = fresh != nullptr ? fresh->location : read->number;
    pass(name, {.kind = patterns::Template::Kind::node,
                .shape = Term::literal(abbreviated, 0),
                .number = patterns::Arithmetic{.kind = patterns::Arithmetic::Kind::slot,
                                               .slot = machine_.slot_of(name)}});
  }
  if (written.fails) return;
  const Phrase right = is_kept ? written.right.between(2, written.right.size() - 1) : written.right;
  rule_.result = {.slot = output(sorts == sorts::any || is_whole ? reader_.schema().term(right)
                                                                 : reader_.schema().argument(right, sorts),
                                 right, false)};
}

patterns::Template ListReduction::term(const Phrase& phrase) {
  return {.slot = output(reader_.schema().term(phrase), phrase, false)};
}

patterns::Arithmetic ListReduction::number(const Phrase& phrase) {
  return {
      .kind = patterns::Arithmetic::Kind::slot,
      .slot = output({Pattern::Computed{&abbreviated, reader_.schema().arithmetic(phrase)}, {}, phrase.span()},
                     phrase, true)};
}

std::pair<std::size_t, patterns::Arithmetic> ListReduction::cell(const Phrase& phrase) {
  const Pattern written = reader_.schema().term(phrase);
  const auto* call = written.as<Pattern::Call>();
  if (call == nullptr || call->function != nullptr) phrase.expected(0, "an entry of the state, such as `H(l)`");
  return {placement_.first_state + call->state,
          written.parts.empty() ? patterns::Arithmetic() : number(phrase.from(1))};
}

void ListReduction::finish() {
  Pattern all{Pattern::Form{&end_of_list}};
  patterns::Pattern slots;
  for (; !outputs_.empty(); outputs_.pop_back()) {
    all = {Pattern::Form{&results()}, {outputs_.back().first, all}};
    slots = {.op = &results(), .operands = {outputs_.back().second, slots}};
  }
  function_.outputs = {all};
  function_.unknowns = reader_.finished();
  const Relation& function =
      relations_->all.emplace_back(Relation{.name = rule_.name, .rules = {std::move(function_)}});
  const auto call = [relations = relations_, &function, first = placement_.first_state](
                        std::span<const Term> arguments, const patterns::Cells& cells) {
    // Parts that are shared are walked once for each of their uses.
    constexpr std::uint32_t nodes_for_each_unit = 8;
    Vector<Term> given;
    for (const Term& argument : arguments) {
      BudgetScope::spend_work(argument.size() / nodes_for_each_unit);
      given.push_back(argument.is_closed() ? argument : unbind(argument, std::span(&hole(), 1)));
    }
    return relations->call(function, given,
                           [&](std::size_t part, const Nat& key) { return cells(first + part, key); });
  };
  call_.function =
      placement_.system.functions.emplace_back(std::make_unique<patterns::Function>(patterns::Function{call}))
          .get();
  rule_.premises.push_back(
      {.kind = patterns::Premise::Kind::matches, .subject = std::move(call_), .pattern = std::move(slots)});
}

}  // namespace lockstep::definitions
