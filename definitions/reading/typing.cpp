// The sections `typing` and `program`. A form's name and its binding are read off its rules.
#include <fmt/format.h>

#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/support/text.hpp"
#include "lockstep/syntax/types/list_types.hpp"

namespace lockstep::definitions {
namespace {

using TypingKind = Metavariable::Kind;
using Step = TypingRule::Step;

/// What a typing assumes, without the indices and the Γ.
std::vector<tree::Assumption> assumptions_of(const tree::Premise& premise) {
  std::vector<tree::Assumption> all = premise.context.value_or(std::vector<tree::Assumption>());
  std::erase_if(all, [](const auto& each) {
    return !std::holds_alternative<tree::Variable>(each) && !std::holds_alternative<tree::TypeVariable>(each);
  });
  return all;
}

std::vector<Phrase> indices_of(const tree::Premise& premise) {
  std::vector<Phrase> indices;
  for (const tree::Assumption& each : premise.context.value_or(std::vector<tree::Assumption>())) {
    if (const auto* index = std::get_if<tree::Index>(&each)) indices.push_back(index->type);
  }
  return indices;
}

const Phrase& name_of(const tree::Assumption& assumption) {
  const auto* variable = std::get_if<tree::Variable>(&assumption);
  return variable != nullptr ? variable->name : std::get<tree::TypeVariable>(assumption).name;
}

void add_variables_of(const Type& type, std::set<std::uint32_t>& variables) {
  if (type && type.is_variable()) variables.insert(type.number());
  for (const Type& part : type ? type.arguments() : std::span<const Type>()) add_variables_of(part, variables);
}

std::set<std::uint32_t> variables_of(const TypingRule& rule) {
  std::vector<Type> types = rule.annotations;
  types.push_back(rule.payload);
  for (const TypingRule::Premise& premise : rule.premises) {
    types.push_back(premise.type);
    types.insert(types.end(), premise.assumptions.begin(), premise.assumptions.end());
  }
  for (const Condition& condition : rule.conditions)
    types.insert(types.end(), condition.arguments.begin(), condition.arguments.end());
  std::set<std::uint32_t> variables;
  for (const Type& type : types) add_variables_of(type, variables);
  return variables;
}

class RuleReader {
 public:
  RuleReader(Dialect& dialect, const Signature& drafts, std::string name)
      : dialect_(dialect), schema_(dialect, TypingRule::first_free, &drafts) {
    rule_.name = std::move(name);
  }

  void read(const Entry& entry) {
    const auto& [premises, conclusion, no_items] = *entry.as<tree::Rule>();
    const std::size_t short_arrow = conclusion.place.find("=>");
    if (entry.name().empty() || Phrase(entry.body()).has(0, ":"))
      entry.fail("a typing rule starts with its name");
    if (short_arrow != Phrase::npos && std::ranges::count(dialect_.symbols, "=>") == 0)
      conclusion.place.expected(short_arrow, "`==>` between the premises and the conclusion");
    const auto* typing = conclusion.as<tree::Typing>();
    if (typing == nullptr)
      conclusion.said.fail("expected a judgment, such as `e1 + e2 : nat`; a rule starts with its name");
    if (!assumptions_of(conclusion).empty())
      name_of(assumptions_of(conclusion)[0]).fail("only a premise brings a variable into scope");
    subject_ = schema_.term(typing->subject);
    rule_.judgment = typing->judgment;
    if (subject_.is_metavariable()) {
      const tree::Rule& rule = *entry.as<tree::Rule>();
      rule_.probe = Probe("typing " + dialect_.document.name + "/" + rule_.name);
      return dialect_.signature->bridges.push_back(
          about_itself(premises, [&] { return judgment(rule.conclusion); }, typing->subject));
    }
    read_subject();
    for (const tree::Premise& premise : premises) schema_.within(premise, [&] { read_premise(premise); });
    close_contexts(*entry.as<tree::Rule>());
    rule_.probe = Probe("typing " + form_->text.home + "/" + rule_.name);
    rule_.conclusion = judgment(conclusion);
    for (Part& item : items_) finish_items(item);
    add_conditions(conclusion.place);
    if (form_->parts.role == Role::variable && !rule_.in_scope)
      conclusion.place.fail(
          fmt::format("the rule of a variable needs the premise `{} : a in scope`", payload_));
    record(conclusion.place);
  }

  /// A rule whose one judgment among the premises is of the term itself.
  TypingRule about_itself(const std::vector<tree::Premise>& premises, const std::function<Type()>& conclusion,
                          const Phrase& place) {
    std::optional<TypingRule::Restriction> restriction;
    if (subject_.is_metavariable() && schema_[subject_].is(TypingKind::subset))
      restriction = {schema_[subject_].subset()};
    for (const tree::Premise& premise : premises) {
      const auto* typing = premise.as<tree::Typing>();
      if (const auto* grammar = premise.as<tree::OfGrammar>()) {
        restriction = {dialect_.subset_of(*grammar), grammar->holds};
      } else if (typing == nullptr) {
        schema_.condition(premise);
      } else {
        if (subject_.is_metavariable() && !(typing->subject == place))
          typing->subject.fail("a rule for any term has premises about that term alone");
        rule_.premises.emplace_back();
        for (const tree::Assumption& each : assumptions_of(premise)) {
          if (!std::holds_alternative<tree::TypeVariable>(each))
            name_of(each).fail("a rule for any term binds no variable");
          rule_.premises.back().type_assumptions.push_back(assumed(std::get<tree::TypeVariable>(each)));
        }
        describe(rule_.premises.back(), premise);
      }
      add_conditions(premise.place);
    }
    if (rule_.premises.empty() || (rule_.premises.size() > 1 && !subject_.is_metavariable()))
      place.fail("a rule for any term needs one premise about that term");
    rule_.premises[0].restriction = restriction;
    rule_.conclusion = conclusion();
    add_conditions(place);
    return finished();
  }

  Schema& schema() { return schema_; }

 private:
  struct Operand {
    std::string name;
    std::vector<std::size_t> scope{};
    std::vector<std::size_t> type_scope{};
  };

  /// The form of the conclusion, or the item of one of its lists.
  struct Part {
    Form* form;
    const Pattern* pattern;
    TypingRule rule{};
    std::vector<Operand> operands{};
    std::set<std::size_t> cursors{};  // that go through an item's list

    const std::vector<Pattern::Binder>& binders() const { return pattern->as<Pattern::Form>()->binders; }
  };

  /// A metavariable of an item is known by its family, whatever its index.
  static std::string family_of(std::string_view name, const Span& place) {
    const std::optional<Member> own =
        place.indexing() != nullptr ? place.indexing()->member(name) : std::nullopt;
    return own && own->cursor != '1' && own->cursor != 'n' && own->cursor != 'm' ? own->family + "1"
                                                                                 : std::string(name);
  }

  void read_parts(Part& part) {
    const Pattern& pattern = *part.pattern;
    for (const Pattern& operand : pattern.parts) {
      const bool is_term = operand.op() == nullptr;
      part.operands.push_back({is_term ? schema_[operand].name : ""});
      TypingRule::Premise& premise = part.rule.premises.emplace_back();
      if (is_term && schema_[operand].is(TypingKind::subset)) premise.restriction = {schema_[operand].subset()};
    }
    const auto* written = pattern.as<Pattern::Form>();
    if (written == nullptr) return;
    part.rule.annotations = written->types;
    const std::string payload = pattern.unknown() != Unknowns::none ? schema_[pattern].name : "";
    if (part.form->names) {
      const auto is_named = [&](const TypeFormer* former) { return former->sort == form_->names; };
      const auto first = std::ranges::find_if(dialect_.other_formers, is_named);
      part.rule.payload = payload.empty()
                              ? Type(*first[static_cast<std::ptrdiff_t>(written->number.low_word())])
                              : schema_.unknowns.type(payload, *form_->names);
    } else if (written->op->is_label()) {
      part.rule.payload = payload.empty() ? Type(label_former(written->number))
                                          : schema_.type_variable(payload, label_sort, pattern.place);
    } else if (payload.starts_with('#')) {
      if (!pattern.place.indexing()->picks.contains(payload.back()))
        pattern.fail(
            fmt::format("`{}` is the length of a list here: a number in the form is a position such as `j`, or "
                        "else needs another letter",
                        payload.back()));
      part.rule.payload = schema_.unknowns.type(payload, position_sort);
    } else if (written->op->carries_number() && payload.empty()) {
      pattern.fail("a typing rule is for every number: write `n`");
    }
  }

  void read_subject() {
    if (subject_.unknown() != Unknowns::none) payload_ = schema_[subject_].name;
    const auto is_it = [&](const Form& form) {
      return subject_.as<Pattern::Variable>() != nullptr
                 ? form.parts.role == Role::variable
                 : subject_.op() != nullptr && subject_.op()->id() == form.op->id();
    };
    const auto form = std::ranges::find_if(dialect_.forms, is_it);
    if (form == dialect_.forms.end()) subject_.fail("a typing rule concludes with one form of the language");
    form_ = &*form;
    require_distinct_operands(schema_, subject_,
                              "in the conclusion of a typing rule, each operand is a metavariable for a term");
    whole_.pattern = &subject_;
    read_parts(whole_);
    for (Form& item : form_->items) {
      const Pattern& list = subject_.parts[item.operand];
      read_parts(items_.emplace_back(Part{&item,
                                          &list,
                                          {.premises = {}, .conclusion = {}, .name = rule_.name},
                                          {},
                                          {list.as<Pattern::Form>()->cursor}}));
      // With no operand to check, it is there for what it writes, which the premises may need.
      if (list.parts.size() == 1) rule_.steps.push_back({Step::Kind::premise, item.operand});
    }
  }

  static std::string wanted_on_the_left(const Judgment& shape) {
    if (shape.left.empty())
      return "an assumption is written `x : a`; leave the rest of the context out, or write `Γ`";
    return fmt::format("the judgment has {} before its `|-`",
                       shape.left.size() == 1 ? "one index" : "more indices");
  }

  /// With the indices that it writes, or else with those that all such judgments of this rule share.
  Type judgment(const tree::Premise& premise) {
    const tree::Typing& judged = *premise.as<tree::Typing>();
    const std::vector<Phrase> indices = indices_of(premise);
    auto [type, rest] = judged.type.empty() && judged.judgment > 0
                            ? std::pair(schema_.unknowns.type("", 0), judged.type)
                            : schema_.leading_type(judged.type);
    if (!dialect_.signature->has_sorts()) schema_.require_sort(judged.type, type, 0);
    const Judgment& shape = dialect_.judgments[judged.judgment];
    const TypeFormer* whole = dialect_.signature->judgment;
    std::vector<Type> parts{normal(type)};
    // Those of the other judgments are anything.
    const auto pad = [&](std::size_t size) {
      while (parts.size() < size) parts.push_back(schema_.unknowns.type("", whole->sort_of(parts.size())));
    };
    pad(shape.first);
    const bool is_implicit = rest.empty() && indices.empty();
    const auto index = [&](const Phrase& place, const Type& read, Sort sort) {
      parts.push_back(is_implicit ? schema_.unknowns.type(fmt::format("#{}", parts.size()), sort) : read);
      schema_.require_sort(place, parts.back(), sort);
    };
    for (const auto& [separator, sort] : shape.right) {
      if (!is_implicit && !rest.has(0, separator))
        rest.expected(0, fmt::format("`{}` and the next index of the judgment", separator));
      const Phrase place = rest.from(1);
      if (!is_implicit) std::tie(type, rest) = schema_.leading_type(place, sort);
      index(place, type, sort);
    }
    if (!rest.empty()) rest.expected(0, "`and`, `==>` or the end of the rule");
    if (!is_implicit && indices.size() != shape.left.size()) {
      (indices.empty() ? judged.subject : indices[0]).fail(wanted_on_the_left(shape));
    }
    for (std::size_t i = 0; i < shape.left.size(); ++i)
      index(is_implicit ? rest : indices[i], is_implicit ? Type() : schema_.type(indices[i], shape.left[i]),
            shape.left[i]);
    if (dialect_.judgments.size() > 1) {
      pad(whole->arity() - 1);
      parts.emplace_back(*dialect_.signature->judgments[judged.judgment].tag);
    }
    return parts.size() == 1 ? parts[0] : Type(*whole, parts);
  }

  /// With a variable for the normal form of each part that may have another: what is written in the term, what
  /// a condition gives, and a former that the conversion may do away with.
  Type normal(const Type& type) {
    const TypeHelper* conversion = dialect_.signature->conversion;
    if (conversion == nullptr) return type;
    const auto computes = [&](const TypeHelper::Case& own) {
      return own.head[0].is(*type.former()) && !own.head[1].is(*type.former());
    };
    if (!type.is_variable() && (type.arity() == 0 || std::ranges::none_of(conversion->cases, computes)))
      return type.map([&](const Type& part) { return normal(part); });
    if (type.is_variable()) {
      std::set<std::uint32_t> written;
      for (const Type& each : rule_.annotations) add_variables_of(each, written);
      const bool is_result = schema_.unknowns.type_names[type.number()].empty();
      if (schema_.unknowns.type_sorts[type.number()] != 0 || (!is_result && !written.contains(type.number())))
        return type;
      if (normals_.contains(type.number())) return normals_.at(type.number());
    }
    Type made = schema_.unknowns.type("", 0);
    schema_.conditions.push_back({Condition::Kind::converts, {type, made}, conversion});
    if (type.is_variable()) normals_[type.number()] = made;
    return made;
  }

  void describe(TypingRule::Premise& premise, const tree::Premise& written) {
    const auto is_many = [](const tree::Assumption& own) { return std::holds_alternative<tree::Many>(own); };
    premise.type = judgment(written);
    premise.text = written.place.text();
    premise.judgment = written.as<tree::Typing>()->judgment;
    premise.is_likewise = written.is_likewise;
    premise.sees_only_many = written.context && std::ranges::any_of(*written.context, is_many);
  }

  /// The same operand again, under the same binders.
  void read_further(const tree::Premise& written, const Phrase& subject, std::size_t index) {
    const Operand bound = std::exchange(whole_.operands[index], {whole_.operands[index].name});
    TypingRule::Premise first = std::exchange(rule_.premises[index], {});
    read_operand(written, subject);
    if (whole_.operands[index].scope != bound.scope || whole_.operands[index].type_scope != bound.type_scope)
      written.place.fail("the premises for one operand bind the same variables");
    rule_.steps.back() = {Step::Kind::further, rule_.further.size()};
    rule_.further.push_back(std::exchange(rule_.premises[index], std::move(first)));
    rule_.further.back().operand = index;
    rule_.further.back().is_likewise = true;
    rule_.further.back().is_closed = written.has_ambient(true);
  }

  void add_conditions(const Phrase& source) { add_conditions(source, rule_); }
  void add_conditions(const Phrase& source, TypingRule& rule) {
    for (Condition& condition : schema_.take_conditions(source.text())) {
      rule.steps.push_back({Step::Kind::condition, rule.conditions.size()});
      rule.conditions.push_back(std::move(condition));
    }
  }

  /// In a premise that is repeated, it is one of an item.
  std::pair<Part*, std::size_t> operand_named(const Phrase& phrase, const tree::Premise& premise) {
    for (Part& part : premise.each ? std::span(items_) : std::span(&whole_, 1)) {
      for (std::size_t i = 0; i < part.operands.size(); ++i) {
        const std::string& name = part.operands[i].name;
        const bool is_item = premise.each &&
                             family_of(name, phrase.span()) == family_of(phrase[0].text, phrase.span()) &&
                             family_of(phrase[0].text, phrase.span()) != phrase[0].text;
        if (premise.each ? is_item : name == phrase[0].text) return {&part, i};
      }
    }
    if (premise.each)
      phrase.fail(
          "a typing that is repeated is of the items of a list of the conclusion, as in `for each j, ej : aj`");
    if (phrase.span().indexing() != nullptr && phrase.span().indexing()->member(phrase[0].text))
      phrase.fail("the items of a list are typed together, as in `for each j, ej : aj`");
    std::vector<std::string> known;
    known.reserve(whole_.operands.size());
    for (const Operand& operand : whole_.operands) known.push_back(operand.name);
    const std::optional<Metavariable> sort = dialect_.metavariable(phrase[0].text);
    if (sort && sort->kind == TypingKind::variable)
      phrase.fail(fmt::format("to look a variable up, write `{} : a in scope`", phrase[0].text));
    if (sort && sort->kind > TypingKind::context) phrase.fail(dialect_.misplaced(phrase[0].text, "a term"));
    phrase.fail(fmt::format("`{}` is no operand of the conclusion{}", phrase[0].text,
                            suggestion(phrase[0].text, known)));
  }

  void read_premise(const tree::Premise& premise) {
    match(
        premise.says,
        [&](const tree::Lookup& own) {
          if (form_->parts.role != Role::variable)
            premise.place.fail("only the rule of a variable looks into the scope");
          (own.is_innermost ? rule_.innermost : rule_.in_scope) = schema_.type(own.type);
        },
        [&](const tree::OfGrammar& own) {
          const auto [part, index] = operand_named(own.term, premise);
          part->rule.premises[index].restriction = {dialect_.subset_of(own), own.holds};
        },
        [&](const tree::Typing& own) {
          dialect_.is(own.subject[0], TypingKind::state) ? read_cell(premise, own.subject)
                                                         : read_operand(premise, own.subject);
        },
        [&](const auto& /*on_types*/) { schema_.condition(premise); });
    add_conditions(premise.place);
  }

  /// A conclusion with no context has no variables to give to its premises.
  void close_contexts(const tree::Rule& rule) {
    for (const tree::Premise& premise : rule.premises) {
      const auto* typing = premise.as<tree::Typing>();
      if (typing == nullptr || dialect_.is(typing->subject[0], TypingKind::state)) continue;
      const auto [part, index] = operand_named(typing->subject, premise);
      rule_.premises[part == &whole_ ? index : part->form->operand].is_closed =
          rule.is_closed(premise) || rule.is_closed(rule.conclusion);
    }
  }

  void read_cell(const tree::Premise& premise, const Phrase& subject) {
    const std::size_t table = dialect_.metavariable(subject[0].text)->index;
    if (form_->state != table || !subject.from(1).is("( " + payload_ + " )"))
      premise.place.fail("only the rule of a location speaks of its content, as in `H(l) : a`");
    rule_.cell = judgment(premise);
    rule_.steps.push_back({Step::Kind::cell, table});
  }

  void read_operand(const tree::Premise& written, const Phrase& subject) {
    const auto [part, index] = operand_named(subject, written);
    TypingRule::Premise& premise = part->rule.premises[index];
    if (premise.type && part == &whole_) return read_further(written, subject, index);
    if (premise.type) written.place.fail(fmt::format("`{}` has a premise already", subject.until(1).text()));
    if (written.is_likewise && std::ranges::count(rule_.steps, Step::Kind::premise, &Step::kind) == 0)
      written.place.fail("`likewise` follows the typing of another operand");
    if (part != &whole_) return read_item(written, *part, index);
    const auto context = std::ranges::find(form_->contexts, index);
    const bool is_context = context != form_->contexts.end();
    const std::vector<tree::Assumption> assumptions = assumptions_of(written);
    if (subject.size() != (is_context ? 4 : 1) || (is_context && assumptions.size() != 1)) {
      subject.fail(is_context ? "a context is typed with a variable in its hole, as in `x : a |- K[x] : b`"
                              : "expected one metavariable before the `:`; premises are joined by `and`");
    }
    for (const tree::Assumption& assumption : assumptions) {
      if (!is_context) {
        assume_outside(assumption, index);
      } else if (const auto* own = std::get_if<tree::Variable>(&assumption)) {
        assume(*own, whole_, index,
               whole_.binders().size() - static_cast<std::size_t>(form_->contexts.end() - context));
      }
    }
    describe(premise, written);
    add_conditions(written.place);
    rule_.steps.push_back({Step::Kind::premise, index});
  }

  /// The index of that binder among those of an item, if it is one of them.
  static std::optional<std::size_t> binder_of(const Part& item, const Phrase& name) {
    const std::string family = family_of(name[0].text, name.span());
    for (std::size_t i = 0; i < item.binders().size() && family != name[0].text; ++i) {
      if (family_of(item.binders()[i].name.text(), name.span()) == family) return i;
    }
    return {};
  }

  // What the form binds is in scope for the whole list, and what an item binds comes after that.
  void read_item(const tree::Premise& written, Part& item, std::size_t index) {
    const std::size_t list = item.form->operand;
    const bool is_first =
        std::ranges::none_of(item.rule.premises, [](const auto& each) { return static_cast<bool>(each.type); });
    std::vector<tree::Variable> own;
    std::size_t outer = 0;
    for (const tree::Assumption& assumption : assumptions_of(written)) {
      const auto* variable = std::get_if<tree::Variable>(&assumption);
      if (variable != nullptr && !variable->dots && binder_of(item, variable->name)) {
        own.push_back(*variable);
      } else if (++outer; is_first) {
        assume_outside(assumption, list);
      }
    }
    if (outer != whole_.operands[list].scope.size() + whole_.operands[list].type_scope.size())
      written.place.fail("the operands of an item see the same binders of their form");
    add_conditions(written.place);
    if (is_first) rule_.steps.push_back({Step::Kind::premise, list});
    rule_.premises[list].text = written.place.text();

    for (const tree::Variable& variable : own) assume(variable, item, index, *binder_of(item, variable.name));
    item.cursors.insert(schema_.cursor_of(*written.each));
    describe(item.rule.premises[index], written);
    if (written.as<tree::Typing>()->gives)
      written.place.fail("a judgment that puts out a term is not repeated over a list");
    add_conditions(written.place, item.rule);
    item.rule.steps.push_back({Step::Kind::premise, index});
  }

  void finish_items(Part& item) {
    const std::size_t list = item.form->operand;
    const auto is_checked = [&](const Step& step) {
      return step.kind == Step::Kind::premise && step.index == list;
    };
    if (std::ranges::none_of(rule_.steps, is_checked)) rule_.steps.push_back({Step::Kind::premise, list});
    TypingRule::Items items{item.rule};
    std::vector<std::uint32_t> families;
    for (const std::uint32_t variable : variables_of(item.rule)) {
      const auto [cursor, family] = schema_.unknowns.family_of(variable, true);
      if (cursor != nullptr &&
          item.cursors.contains(static_cast<std::size_t>(cursor - schema_.unknowns.cursors.data()))) {
        items.lists.emplace_back(families.emplace_back(static_cast<std::uint32_t>(family)), variable);
      } else if (!schema_.unknowns.type_names[variable].empty()) {
        items.shared.push_back(variable);
      }
    }
    // One with no types still has a length.
    if (families.empty()) {
      families.push_back(schema_.unknowns.type("", list_sort).number());
      items.lists.emplace_back(families[0], schema_.unknowns.type("", 0).number());
    }
    schema_.tie(item.pattern->as<Pattern::Form>()->cursor, families);
    items.rule.variables = schema_.unknowns.type_sorts.size();
    items.rule.sorts = schema_.unknowns.type_sorts;
    rule_.premises[list].items = std::make_shared<TypingRule::Items>(std::move(items));
  }

  /// For a binder of the form itself, or for those that its items give it.
  void assume_outside(const tree::Assumption& assumption, std::size_t operand) {
    const auto* variable = std::get_if<tree::Variable>(&assumption);
    if (variable == nullptr)
      return assume(std::get<tree::TypeVariable>(assumption), operand, binder_named(assumption, operand));
    if (!variable->dots) return assume(*variable, whole_, operand, binder_named(assumption, operand));
    const auto item = std::ranges::find_if(
        items_, [&](const Part& each) { return binder_of(each, variable->name).has_value(); });
    if (item == items_.end()) variable->name.fail("no list of the conclusion binds these");
    if (item->form->operand > operand)
      variable->name.fail("a binder comes before the operand that it scopes over");
    TypingRule::Premise& premise = rule_.premises[operand];
    premise.spread = premise.assumptions.size();
    assume(*variable, whole_, operand,
           spread_binder(*form_, *item->form, *binder_of(*item, variable->name), variable->name));
    const std::size_t cursor = schema_.cursor_of(*variable->dots);
    premise.assumptions.back() = schema_.each(cursor, premise.assumptions.back());
    schema_.tie(cursor, std::array{premise.assumptions.back().number()});
  }

  std::size_t binder_named(const tree::Assumption& assumption, std::size_t operand) const {
    const Phrase& name = name_of(assumption);
    const std::vector<Pattern::Binder>& binders = whole_.binders();
    const auto binder = static_cast<std::size_t>(
        std::ranges::find(binders, Name(name[0].text), &Pattern::Binder::name) - binders.begin());
    if (binder == binders.size()) {
      name.fail(fmt::format("the conclusion does not bind `{}`{}", name[0].text,
                            dialect_.is(name[0], TypingKind::natural)
                                ? ": `n` and `m` stand for numbers, so give the variable another letter"
                                : ""));
    }
    using Piece = Operator::Piece;
    const auto place = [&](Piece::Kind kind, std::size_t index) {
      return std::ranges::find_if(form_->parts.notation, [&](const Piece& piece) {
        return piece.kind == kind && piece.index == index;
      });
    };
    if (place(Piece::Kind::binder, binder) > place(Piece::Kind::operand, operand))
      name.fail("a binder comes before the operand that it scopes over");
    if (std::holds_alternative<tree::Variable>(assumption) ==
        (std::ranges::count(form_->type_binders, binder) > 0))
      name.fail("a variable is assumed as in `x : a`, and a type variable as in `X` or `X <: a`");
    return binder;
  }

  // x : a        x : gen(a)
  void assume(const tree::Variable& assumption, Part& part, std::size_t operand, std::size_t binder) {
    TypingRule::Premise& premise = part.rule.premises[operand];
    const bool generalises = assumption.type.has(0, "gen (") && !dialect_.helpers.contains("gen");
    const bool is_many = assumption.type.has(0, "many (") && !dialect_.helpers.contains("many") &&
                         !dialect_.type_keywords.contains("many");
    premise.assumptions.push_back(normal(schema_.type(assumption.type.from(generalises || is_many ? 1 : 0))));
    if (is_many) {
      premise.many.resize(premise.assumptions.size());
      premise.many.back() = true;
    }
    if (!dialect_.signature->has_sorts()) schema_.require_sort(assumption.type, premise.assumptions.back(), 0);
    if (generalises || !premise.generalised.empty()) {
      premise.generalised.resize(premise.assumptions.size());
      premise.generalised.back() = generalises;
    }
    part.operands[operand].scope.push_back(binder);
  }

  // X        X <: a
  void assume(const tree::TypeVariable& assumption, std::size_t operand, std::size_t binder) {
    rule_.premises[operand].type_assumptions.push_back(assumed(assumption));
    whole_.operands[operand].type_scope.push_back(binder);
  }

  TypingRule::TypeAssumption assumed(const tree::TypeVariable& assumption) {
    const Type variable = schema_.type(assumption.name);
    schema_.require_sort(assumption.name, variable, type_variable_sort);
    return {variable.number(), assumption.bound ? schema_.type(*assumption.bound) : Type()};
  }

  TypingRule finished() {
    rule_.variables = schema_.unknowns.type_sorts.size();
    rule_.sorts = schema_.unknowns.type_sorts;
    dialect_.rule_variables[rule_.name] = schema_.unknowns.type_names;
    return rule_;
  }

  void record_scopes(const Part& part, const Phrase& conclusion) const {
    Operator::Parts& parts = part.form->parts;
    std::vector<std::vector<std::size_t>> scopes;
    std::vector<std::vector<std::size_t>> type_scopes;
    for (const Operand& operand : part.operands) {
      scopes.push_back(operand.scope);
      type_scopes.push_back(operand.type_scope);
    }
    for (std::size_t binder = 0; binder < part.form->op->binders(); ++binder) {
      const auto has_it = [&](const auto& scope) { return std::ranges::count(scope, binder) > 0; };
      const bool is_spread = parts.item && parts.item->spread == binder;
      if (is_spread && std::ranges::any_of(scopes, has_it))
        conclusion.fail("a binder of an item scopes over that item or with all the others, and not both");
      if (is_spread || std::ranges::any_of(scopes, has_it) || std::ranges::any_of(type_scopes, has_it))
        continue;
      const std::string name = family_of(part.binders()[binder].name.text(), conclusion.span());
      conclusion.fail(fmt::format(
          "`{0}` is bound in no operand: binding is read off the premises, as in `{0} : a |- e : b`",
          name == "_" ? "x" : name));
    }
    if (!form_->rules.empty() && (parts.scopes != scopes || parts.type_scopes != type_scopes))
      conclusion.span().fail("this rule binds other variables than an earlier one for the same form",
                             form_->first_rule, "that one is here");
    parts.scopes = scopes;
    parts.type_scopes = type_scopes;
  }

  void record(const Phrase& conclusion) {
    record_scopes(whole_, conclusion);
    for (const Part& item : items_) record_scopes(item, conclusion);
    if (form_->rules.empty()) {
      form_->parts.full_name = rule_.name;
      form_->first_rule = conclusion.span();
    }
    form_->rules.push_back(finished());
  }

  Dialect& dialect_;
  Schema schema_;
  Pattern subject_{Pattern::Hole{}};
  Part whole_{nullptr, nullptr};
  std::vector<Part> items_;
  TypingRule& rule_ = whole_.rule;
  Form*& form_ = whole_.form;
  std::string payload_;
  std::map<std::uint32_t, Type> normals_;
};

/// Programs are of the first judgment that has rules, unless `program` says otherwise. Subsumption is the one
/// declarative rule that needs no search among rules, since once for each term is enough.
void settle_judgments(Dialect& dialect) {
  Signature& signature = *dialect.signature;
  std::size_t first = dialect.judgments.size() - 1;
  for (const Form& form : dialect.forms) {
    for (const TypingRule& rule : form.rules) first = std::min(first, rule.judgment);
  }
  signature.usual_judgment = signature.program ? signature.program->premises[0].judgment : first;
  const auto stays = [](const TypingRule& rule) {
    return std::ranges::count(rule.premises, rule.judgment, &TypingRule::Premise::judgment) > 0;
  };
  const auto own = std::ranges::find_if(signature.bridges, stays);
  if (std::ranges::count_if(signature.bridges, stays) != 1 || own->premises.size() > 1 ||
      own->premises[0].restriction || !own->premises[0].type_assumptions.empty())
    return;
  signature.subsumption = std::move(*own);
  signature.bridges.erase(own);
}

}  // namespace

void read_typing(Dialect& dialect) {
  // The conclusions are read with drafts of the operators, which have no names and bind nothing yet.
  Signature drafts = *dialect.signature;
  for (Form& form : dialect.forms)
    drafts.add_row(form.declare(dialect, fmt::format("draft/{}", drafts.rows().size())));
  for (const Entry& entry : dialect.entries(Section::typing)) {
    if (!is_helper(dialect, entry)) RuleReader(dialect, drafts, entry.name()).read(entry);
  }
  const tree::Program* program = dialect.program();
  if (program != nullptr && program->sort && !dialect.is((*program->sort)[0], TypingKind::term))
    program->sort->expected(0, "the metavariable of a sort of terms");
  if (program != nullptr && program->type) {
    RuleReader reader(dialect, drafts, "program");
    dialect.signature->program = reader.about_itself(
        program->premises, [&] { return reader.schema().type(*program->type); }, *program->type);
  }
  if (program != nullptr && program->preserves) {
    RuleReader reader(dialect, drafts, "preserves");
    const auto* typing = program->preserves->as<tree::Typing>();
    if (typing == nullptr)
      program->preserves->place.expected(0, "the typing of the machine's states, as in `preserves t : a`");
    dialect.signature->preserved = reader.about_itself(
        {*program->preserves},
        [&] { return reader.schema().leading_type(program->type.value_or(typing->type)).first; },
        typing->subject);
  }
  settle_judgments(dialect);
  for (Form& form : dialect.forms) {
    if (form.rules.empty()) complete_untyped_form(dialect, form);
    if (!form.text.name.empty()) form.parts.full_name = form.text.name;
    if (!form.text.binds.empty() && !form.rules.empty())
      form.text.binds[0].fail("this form has a typing rule, and its binding is read off that");
    form.op = nullptr;
  }
  if (!dialect.is_typed) type_trivially(dialect);
}

}  // namespace lockstep::definitions
