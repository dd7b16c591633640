#include "lockstep/definitions/theorems/assignments.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/relations/reader.hpp"
#include "lockstep/definitions/relations/search.hpp"
#include "lockstep/definitions/relations/types.hpp"
#include "lockstep/definitions/theorems/sampler.hpp"
#include "lockstep/generators/shrinking/shrinker.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/notation/printer.hpp"
#include "lockstep/syntax/terms/lists.hpp"
#include "lockstep/syntax/terms/rewrite.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

/// Open terms one edit away. They are edited with their variables' names, so each reads back as it prints.
class Simplifier {
 public:
  using Visit = std::function<bool(const Term&)>;
  explicit Simplifier(const Dialect& dialect)
      : grammars_(dialect), language_(*dialect.signature), variable_(language_.with_role(Role::variable)) {}

  /// Until `visit` agrees.
  bool any_of(const Term& term, Sorts sorts, const Visit& visit) const {
    if (term.is(type_operator()))
      return simpler_types(term.annotation(), [&](const Type& type) { return visit(wrapped(type)); });
    if (is_list(term.op())) return inside(term, visit);
    if ((term.size() > 1 && mentions(term, hole()) && visit(hole())) ||
        std::ranges::any_of(leaves(sorts), visit) || parts_of(term, sorts, visit))
      return true;
    const auto with = [&](const Nat& number, const Type& type) {
      return visit(Term(term.op(), term.operands(), term.binders(), number, type));
    };
    if (term.op().payload() == Payload::string && term.number() != 0 && with(0, term.annotation())) return true;
    if ((term.op().payload() == Payload::natural || term.op().payload() == Payload::integer) &&
        !is_atom(term) && term.number() != 0 &&
        (with(0, term.annotation()) || with(term.number().half(), term.annotation()) ||
         with(term.number() - 1, term.annotation())))
      return true;
    if (term.op().annotations() == 1 &&
        simpler_types(term.annotation(), [&](const Type& type) { return with(term.number(), type); }))
      return true;
    return inside(term, visit);
  }

  /// The smallest terms of those sorts.
  std::vector<Term> leaves(Sorts sorts) const {
    std::vector<Term> all;
    for (const Row* row : grammars_.rows_of(sorts)) {
      if (row->op->arity() > 0 || row->op->annotations() > 0) continue;
      for (const Name name : row->op->role() == Role::variable ? grammars_.variables : std::vector<Name>())
        all.push_back(named_atom(name));
      for (const Nat& number : row->words.empty() ? std::vector<Nat>(1) : row->words) {
        if (row->op->role() != Role::variable)
          all.push_back(row->op->carries_number() ? Term::literal(*row->op, number) : Term(*row->op));
      }
    }
    return all;
  }
  /// The operand or the argument at that place, if it can stand for the whole; or else the whole.
  Term part_at(const Term& term, std::size_t index, Sorts sorts) const {
    if (term.is(type_operator())) {
      const Type& type = term.annotation();
      const bool fits =
          index < type.arity() && !type.former()->binds() && type[index].former()->sort == type.former()->sort;
      return fits ? wrapped(type[index]) : term;
    }
    const Opened opened(term);
    return index < opened.operands.size() && (sorts_of(opened.operands[index]) & sorts) != 0
               ? opened.operands[index]
               : term;
  }
  Sorts sorts_of(const Term& term) const {
    const Row* row = language_.row(is_atom(term) && variable_ != nullptr ? *variable_ : term.op());
    return row != nullptr ? row->sorts : 0;
  }

 private:
  bool simpler_types(const Type& type, const std::function<bool(const Type&)>& visit) const {
    if (const Type least = type.is(types::entry) ? Type() : least_type(language_, type.former()->sort);
        least && type.arity() > 0 && visit(least))
      return true;
    for (std::size_t i = 0; i < type.arity() && !type.former()->binds(); ++i) {
      const auto within = [&](const Type& simpler) {
        return visit(type.map([&](const Type& part) { return &part == &type[i] ? simpler : part; }));
      };
      if ((type[i].former()->sort == type.former()->sort && visit(type[i])) || simpler_types(type[i], within))
        return true;
    }
    return false;
  }

  bool parts_of(const Term& term, Sorts sorts, const Visit& visit) const {
    const Opened opened(term);
    return std::ranges::any_of(opened.operands, [&](const Term& part) {
      return ((sorts_of(part) & sorts) != 0 && visit(part)) ||
             deep([&] { return parts_of(part, sorts, visit); });
    });
  }

  bool inside(const Term& term, const Visit& visit) const {
    const Form* item = term.op().item() != nullptr ? grammars_.dialect.form_of(term.op()) : nullptr;
    const Row* row = item != nullptr ? &item->sorted : language_.row(term.op());
    if (item != nullptr && visit(rest_of(term))) return true;
    const auto map = std::ranges::find(grammars_.dialect.maps, &term.op(), &MapSort::update);
    const Opened opened(term);
    for (std::size_t i = 0; row != nullptr && i < opened.operands.size(); ++i) {
      Sorts own = sorts::only(row->operand_sort(i));
      if (map != grammars_.dialect.maps.end() && i == 1) continue;  // the keys must stay in order
      if (map != grammars_.dialect.maps.end())
        own = i == 0 ? sorts::only(map->sort) : grammars_.dialect.sorts_of(map->value);
      const auto within = [&](const Term& simpler) {
        Vector<Term> operands = opened.operands;
        operands[i] = simpler;
        return visit(closed(term, opened.atoms, operands, variable_ != nullptr ? *variable_ : context_hole));
      };
      if (deep([&] { return any_of(opened.operands[i], own, within); })) return true;
    }
    return false;
  }

  Grammars grammars_;
  const Signature& language_;
  const Operator* variable_;
};

bool has_only_well_formed_lists(const Term& whole) {
  bool all = true;
  for_each_subterm(whole, [&](const Term& term) {
    all = all && (!term.annotation() || has_well_formed_lists(term.annotation()));
    for (std::size_t i = 0; i < term.operands().size(); ++i)
      all = all && (term.op().list(i) == nullptr || is_well_formed_list(term, i));
  });
  return all;
}

/// Fewer nodes, then a shorter text, then an earlier one.
std::tuple<std::size_t, std::size_t, std::string> measure_of(const Term& term) {
  std::string text = print(term);
  return {term.size(), text.size(), std::move(text)};
}

}  // namespace

std::vector<std::pair<std::string, std::string>> outputs_of(const Instance& instance,
                                                            const Metavariables& given, std::size_t most) {
  const Unknowns& unknowns = instance.unknowns();
  std::vector<std::pair<std::string, std::string>> outputs;
  for (std::size_t i = 0; i < instance.terms.size(); ++i) {
    if (instance.terms[i] && !given.terms.contains(i) && unknowns.terms[i].name != "_" &&
        unknowns.terms[i].name.find_first_of("#*") == std::string::npos)
      outputs.emplace_back(unknowns.terms[i].name, shown(instance.terms[i], most));
  }
  for (std::uint32_t i = 0; i < instance.types.size(); ++i) {
    if (instance.types[i] && !given.types.contains(i) && !unknowns.type_names[i].empty() &&
        unknowns.type_sorts[i] != type_variable_sort && !is_of_lists(unknowns.type_sorts[i]))
      outputs.emplace_back(unknowns.type_names[i], shown(wrapped(instance.types[i]), most));
  }
  return outputs;
}

void take_literally(const Metavariables& drawn, Instance& instance) {
  for (const std::size_t each : drawn.terms) {
    const Unknown& own = instance.unknowns().terms[each];
    if (own.is(Metavariable::Kind::variable)) instance.terms[each] = named_atom(Name(own.name));
    if (own.is(Metavariable::Kind::word))
      instance.terms[each] = Term::literal(abbreviated, number_of_word(own.name));
    if (!instance.terms[each])
      own.place.fail(
          fmt::format("`{}` is a metavariable, but this is an input, which must be given", own.name));
  }
}

Assignments::Assignments(std::shared_ptr<Relations> system, const std::string& theorem,
                         const Unknowns& unknowns, Metavariables drawn)
    : system_(std::move(system)), drawn_(std::move(drawn)) {
  for (const std::size_t each : drawn_.terms)
    parts_.emplace_back(unknowns.terms[each].name, system_->dialect->sorts_of(unknowns.terms[each].sort));
  for (const std::uint32_t each : drawn_.types) parts_.emplace_back(unknowns.type_names[each], sorts::types);
  using Kind = Operator::Piece::Kind;
  Operator::Parts parts{.full_name = "theorem/" + theorem,
                        .notation = {{Kind::literal, theorem + " where", 0, false}},
                        .role = Role::run_time};
  for (std::size_t i = 0; i < parts_.size(); ++i)
    parts.notation.insert(
        parts.notation.end(),
        {{Kind::literal, fmt::format("\n  {} =", parts_[i].first), 0, false}, {Kind::operand, "_", i, true}});
  parts.level = Level::binding;
  op_ = shared_operator(parts);
}

Term Assignments::of(const Instance& instance) const {
  Vector<Term> operands;
  for (const std::size_t each : drawn_.terms) operands.push_back(instance.terms[each]);
  for (const std::uint32_t each : drawn_.types) operands.push_back(wrapped(instance.types[each]));
  return {*op_, operands, {}};
}

bool Assignments::assign(const Term& term, Instance& instance) const {
  if (!has(term)) return false;
  const Term* operand = term.operands().data();
  for (const std::size_t each : drawn_.terms) {
    instance.terms[each] = *operand++;
    if (!instance.admits(each, instance.terms[each])) return false;
  }
  for (const std::uint32_t each : drawn_.types) instance.types[each] = operand++->annotation();
  return true;
}

Term Assignments::read(std::string_view text, std::size_t start) const {
  static const Lexer::Symbols no_symbols;
  const auto lexer_at = [&](std::size_t offset) {
    Lexer lexer(text, offset);
    lexer.use(no_symbols);
    return lexer;
  };
  const std::size_t first = lexer_at(start).peek().offset;
  if (!text.substr(first).starts_with(op_->notation()[0].text)) return {};
  const Span whole = Span::of("", std::string(text));
  Vector<Term> operands;
  std::size_t at = first + op_->notation()[0].text.size();
  for (const auto& [name, sorts] : parts_) {
    Lexer lexer = lexer_at(at);
    lexer.expect(name);
    lexer.expect("=");
    at = std::min(text.find('\n', lexer.position()), text.size());
    try {
      GoalReader reader(*system_, GoalReader::Use::theorem);
      reader.schema().is_concrete = true;
      const Phrase phrase = system_->dialect->phrase({whole.source, lexer.position(), at});
      const Pattern pattern = reader.schema().argument(phrase, sorts);
      reader.require(pattern);
      const Unknowns unknowns = reader.finished();
      Search search(*system_, nullptr, 1'000'000);
      Instance instance(*system_->dialect->signature, unknowns, &search);
      take_literally(reader.drawn, instance);
      if (!operands.emplace_back(instance.build(pattern)))
        throw Rejection(lexer.position(), "this has no value");
    } catch (const Mistake& mistake) {
      throw Rejection(lexer.peek().offset, mistake.cause());
    }
  }
  if (const Lexer rest = lexer_at(at); rest.peek().kind != Token::Kind::end)
    rest.expected("the end of the case");
  return {*op_, operands, {}};
}

Program Assignments::shrunk(Program failing, const Shrinking& shrinking) const {
  const Simplifier simplifier(*system_->dialect);
  std::size_t spent = 0;
  auto least = measure_of(failing.term);
  const auto is_over = [&] { return spent >= shrinking.budget || shrinking.interrupted(); };
  const auto attempt = [&](const Term& candidate) {
    if (candidate.size() > failing.term.size() || !has_only_well_formed_lists(candidate) ||
        measure_of(candidate) >= least)
      return false;
    const Judgement judgement = shrinking.judge({candidate, {}, failing.input, failing.budget});
    spent += judgement.cost;
    if (judgement.fails) least = measure_of(failing.term = candidate);
    return judgement.fails || is_over();
  };
  for (bool again = true; again && !is_over();) {
    const Term whole = failing.term;
    again = false;
    for (std::size_t i = 0; i < parts_.size() && !again; ++i)
      again = simplifier.any_of(whole[i], parts_[i].second,
                                [&](const Term& simpler) { return attempt(whole.with_operand(i, simpler)); });
    // Where a rule takes them apart side by side, only their parts together still meet the premises.
    for (std::size_t index = 0; index < Operator::most_operands && !again; ++index) {
      Vector<Term> operands;
      for (std::size_t i = 0; i < parts_.size(); ++i)
        operands.push_back(simplifier.part_at(whole[i], index, parts_[i].second));
      again = attempt(Term(*op_, operands, {}));
    }
    // What two metavariables have in common may have to change in both.
    for_each_subterm(whole, [&](const Term& part) {
      const Sorts sorts = simplifier.sorts_of(part);
      if (again || !part.is_closed() || sorts == 0) return;
      const auto everywhere = [&](const Term& simpler) {
        return (simplifier.sorts_of(simpler) & sorts) == sorts &&
               attempt(without_capture(replace(whole, part, simpler)));
      };
      again = simplifier.any_of(part, sorts, everywhere);
    });
  }
  return failing;
}

}  // namespace lockstep::definitions
