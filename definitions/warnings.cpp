#include "lockstep/definitions/warnings.hpp"

#include <fmt/format.h>

#include "lockstep/definitions/patterns/atoms.hpp"
#include "lockstep/definitions/patterns/schema.hpp"
#include "lockstep/support/text.hpp"

namespace lockstep::definitions {
namespace {

/// Patterns that were read together, with their metavariables.
struct LeftSide {
  Schema schema;
  std::vector<Pattern> patterns;

  LeftSide(const Dialect& dialect, const std::vector<Phrase>& phrases) : schema(dialect) {
    schema.is_relational = true;
    for (const Phrase& phrase : phrases) patterns.push_back(schema.argument(phrase));
  }

  /// Whether this is sure to match all that the other does.
  bool covers(const LeftSide& other) const {
    std::set<std::size_t> met;
    std::vector<Type> types(schema.unknowns.type_names.size());
    const auto fits = [&](const auto& self, const Pattern& own, const Pattern& its) -> bool {
      const bool is_root = &own >= patterns.data() && &own < patterns.data() + patterns.size();
      if (own.unknown() != Unknowns::none && !met.insert(own.unknown()).second) return false;
      if (own.as<Pattern::Any>() != nullptr && schema[own].is(Metavariable::Kind::term) &&
          schema[own].subset() == Shape::any &&
          (!schema.dialect().signature->has_sorts() || its.op() == nullptr || !is_root))
        return its.op() != &type_operator() && (!is_root || its.unknown() == Unknowns::none ||
                                                !other.schema[its].is(Metavariable::Kind::term) ||
                                                other.schema[its].sort.index == schema[own].sort.index);
      if (own.as<Pattern::Any>() != nullptr && its.op() != nullptr)
        return takes_every(schema[own].subset(), its);
      if (own.node.index() != its.node.index() || own.op() != its.op() || own.is_repeated() ||
          its.is_repeated())
        return false;
      if (const auto* form = own.as<Pattern::Form>()) {
        const Pattern::Form& given = *its.as<Pattern::Form>();
        if (form->payload == Unknowns::none &&
            (given.payload != Unknowns::none || form->number != given.number))
          return false;
        const auto is_as_free = [](const Pattern::Binder& a, const Pattern::Binder& b) {
          return !a.name.is_blank() || b.name.is_blank();
        };
        const auto is_instance = [&](const Type& a, const Type& b) { return lockstep::match(a, b, types); };
        if (!std::ranges::equal(form->binders, given.binders, is_as_free) ||
            !std::ranges::equal(form->types, given.types, is_instance))
          return false;
      } else if (own.unknown() == Unknowns::none || schema[own].sort.kind != other.schema[its].sort.kind ||
                 schema[own].sort.index != other.schema[its].sort.index) {
        return false;
      }
      return std::ranges::equal(own.parts, its.parts,
                                [&](const Pattern& a, const Pattern& b) { return self(self, a, b); });
    };
    return std::ranges::equal(patterns, other.patterns,
                              [&](const Pattern& a, const Pattern& b) { return fits(fits, a, b); });
  }

 private:
  bool takes_every(std::size_t subset, const Pattern& form) const {
    return subset != Shape::any &&
           std::ranges::any_of(schema.dialect().signature->subsets[subset], [&](const Shape& shape) {
             return shape.op == form.op() && !shape.number && shape.annotations.empty() &&
                    std::ranges::all_of(shape.operands, [](const Shape& part) {
                      return part.op == nullptr && part.subset == Shape::any;
                    });
           });
  }
};

std::size_t uses_of(const Dialect& dialect, const Entry& entry, std::string_view word) {
  return static_cast<std::size_t>(
      std::ranges::count(dialect.phrase(entry.body()).tokens(), word, &Token::text));
}

/// The premises of a rule, the conditions of a reduction, or the guards of a case.
std::vector<tree::Premise> conditions_of(const Entry& entry) {
  return match(entry.node, [](const auto& own) {
    std::vector<tree::Premise> all;
    if constexpr (requires { own.premises; }) all = own.premises;
    if constexpr (requires { own.guards; }) all = own.guards;
    if constexpr (requires { own.items; }) {
      for (const tree::Item& item : own.items) {
        if (item.as<tree::When>() != nullptr) all.push_back(item.as<tree::When>()->premise);
      }
    }
    return all;
  });
}

class Review {
 public:
  explicit Review(const Document& document) : dialect_(document) {}

  std::vector<Warning> run() && {
    near_misses(dialect_.document);
    for (const FaultText& fault : dialect_.document.faults)
      near_misses(dialect_.document.patched(fault.patch), dialect_.document.layers);
    for (const Section section : {Section::typing, Section::helpers, Section::reduction, Section::denotation,
                                  Section::effect, Section::equations, Section::relation}) {
      for (const Entry& entry : dialect_.entries(section)) {
        unused_binders(entry);
        names_and_contexts(entry);
      }
    }
    hidden_rules();
    hidden_cases();
    idle_sugar();
    idle_numbers();
    return std::move(found_);
  }

 private:
  void warn(const Span& place, std::string cause) { found_.push_back({place, std::move(cause)}); }

  /// A rule's name, or that of the function that it is a case of; and the keywords of what it is about.
  std::pair<std::string, std::string> identity(const Line& line) const try {
    const Entry entry(dialect_, line);
    if (const auto* own = entry.as<tree::Case>()) return {own->head.name.text(), "function"};
    const auto* rule = entry.as<tree::Rule>();
    const auto* step = entry.as<tree::Reduction>();
    if (rule == nullptr && step == nullptr) return {};
    const auto* typing = rule != nullptr ? rule->conclusion.as<tree::Typing>() : nullptr;
    std::string words;
    if (typing == nullptr && step == nullptr) return {entry.name(), "relation"};
    for (const Token& token : (step != nullptr ? step->left : typing->subject).tokens())
      words +=
          dialect_.keywords.contains(token.text) && token.text != "(" && token.text != ")" ? token.text : "";
    return {entry.name(), words};
  } catch (const Mistake&) {  // a fault may have syntax of its own, and is read only when it is planted
    return {};
  }

  // A line that is meant to replace an inherited one, and misspells its name, is added beside it.
  void near_misses(const Document& document, std::size_t first_layer = 1) {
    for (const Line& line : document.lines) {
      const bool may_replace = has_names(line.section) || line.section == Section::denotation;
      if (line.layer < first_layer || line.removes || !may_replace || line.span.source->name.starts_with("<"))
        continue;
      const auto [name, subject] = identity(line);
      std::vector<std::string> inherited;
      bool is_known = name.empty();
      for (const Line& older : document.lines) {
        if (older.section != line.section || older.removes || &older == &line || is_known) continue;
        const auto [other, its_subject] = identity(older);
        is_known = other == name && older.layer < line.layer;
        if (older.layer < line.layer && its_subject == subject) inherited.push_back(other);
      }
      const auto calls = [&](const Line& other) {
        return other.span.text().find(name, 1) != std::string_view::npos && identity(other).first != name;
      };
      if (const std::string hint = suggestion(name, inherited);
          !is_known && !hint.empty() && (subject != "function" || std::ranges::none_of(document.lines, calls)))
        warn(Phrase(line.span).span(), fmt::format("`{}` is added, and replaces nothing{}", name, hint));
    }
  }

  void unused_binders(const Entry& entry) {
    const auto require_use = [&](const Phrase& word, const std::string& consequence) {
      if (word.size() == 1 && dialect_.metavariable(word[0].text) && !word[0].text.starts_with('#') &&
          (entry.span.indexing() == nullptr || !entry.span.indexing()->member(word[0].text)) &&
          !dialect_.is(word[0], Metavariable::Kind::state) && uses_of(dialect_, entry, word[0].text) == 1)
        warn(word.span(), fmt::format("`{}` is bound here and used nowhere{}", word.text(), consequence));
    };
    for (const tree::Premise& premise : conditions_of(entry)) {
      const auto* equal = premise.as<tree::Equality>();
      if (equal == nullptr) continue;
      for (const Phrase* side : {&equal->left, &equal->right})
        require_use(*side, ", so the condition compares nothing; is it misspelt?");
    }
    for (const tree::Item& item : entry.as<tree::Reduction>() != nullptr ? entry.as<tree::Reduction>()->items
                                                                         : std::vector<tree::Item>()) {
      if (item.as<tree::Fresh>() != nullptr) require_use(item.as<tree::Fresh>()->location, "");
    }
  }

  void names_and_contexts(const Entry& entry) {
    const Phrase* left = entry.as<tree::Reduction>() != nullptr ? &entry.as<tree::Reduction>()->left : nullptr;
    if (entry.as<tree::Equation>() != nullptr) left = &entry.as<tree::Equation>()->left;
    if (left != nullptr && !left->has(0, entry.name()) && !entry.body().text().starts_with("  ") &&
        !entry.body().text().starts_with("\t") && begins_with_its_name(dialect_, entry, *left))
      warn(entry.span, fmt::format("`{}` is taken for the name, and not for a part of the left side; if it is "
                                   "that, put two spaces after it",
                                   entry.name()));
    const auto* rule = entry.as<tree::Rule>();
    for (const tree::Premise& premise : rule != nullptr ? rule->premises : std::vector<tree::Premise>()) {
      if (premise.context && premise.context->empty() && !rule->is_closed(premise) && !rule->conclusion.context)
        warn(premise.place.span(),
             "this premise has the whole context, as the conclusion has; for none, write `∅ |-`");
    }
  }

  /// Whether nothing but its left side can keep the rule from applying.
  bool is_unconditional(const Entry& entry, const Phrase& right) const {
    const auto may_fail = [&](const Token& token) {
      const auto index = static_cast<std::size_t>(&token - right.tokens().data());
      const bool divides =
          (token.text == "/" || token.text == "%") && !right.has(index + 2, "]") && !right.has(index + 2, ",");
      return divides || dialect_.is(token, Metavariable::Kind::state) ||
             (right.from(index).starts_as_call() && !dialect_.keywords.contains(token.text));
    };
    const auto* rule = entry.as<tree::Reduction>();
    return conditions_of(entry).empty() && entry.span.indexing() == nullptr &&
           std::ranges::none_of(right.tokens(), may_fail) &&
           (rule == nullptr || std::ranges::all_of(rule->items, [](const tree::Item& item) {
              return item.as<tree::Ticks>() != nullptr || item.as<tree::Emit>() != nullptr ||
                     item.as<tree::Fresh>() != nullptr;
            }));
  }

  // The machine takes the first rule that applies, and a function its first case.
  void hidden_rules() {
    std::vector<std::pair<const Entry*, LeftSide>> total;
    for (const Entry& entry : dialect_.entries(Section::reduction)) {
      const auto* rule = entry.as<tree::Reduction>();
      const auto* own = entry.as<tree::Case>();
      if (rule == nullptr && own == nullptr) continue;
      LeftSide left(dialect_, rule != nullptr ? std::vector{rule->left} : own->head.arguments);
      for (const auto& [earlier, its] : total) {
        const auto* other = earlier->as<tree::Case>();
        if ((own == nullptr) != (other == nullptr) || !its.covers(left)) continue;
        if (own == nullptr)
          warn(entry.span,
               fmt::format("the rule `{}` never applies, since `{}` comes first and takes all that it would",
                           entry.name(), earlier->name()));
        if (own != nullptr && other->head.name == own->head.name && earlier->layer == entry.layer)
          hidden_case(entry);
      }
      if (own != nullptr ? own->guards.empty() : is_unconditional(entry, rule->right))
        total.emplace_back(&entry, std::move(left));
    }
  }

  void hidden_case(const Entry& entry) {
    warn(entry.span, "this case never applies, since an earlier one takes all that it would");
  }

  void hidden_cases() {
    std::map<std::string, std::vector<const Entry*>> by_function;
    for (const Section section : {Section::typing, Section::helpers}) {
      for (const Entry& entry : dialect_.entries(section)) {
        const auto* own = entry.as<tree::Case>();
        const auto helper =
            own != nullptr ? dialect_.helpers.find(own->head.name.text()) : dialect_.helpers.end();
        if (helper == dialect_.helpers.end()) continue;
        std::vector<const Entry*>& earlier = by_function[helper->first];
        const auto& cases = helper->second->cases;
        for (std::size_t i = 0; i < earlier.size(); ++i) {
          std::vector<Type> types(cases[i].sorts.size());
          const auto fits = [&](const Type& general, const Type& given) {
            const bool is_as_wide =
                !general.is_variable() ||
                cases[i].sorts[general.number()] ==
                    (given.is_variable() ? cases[earlier.size()].sorts[given.number()] : given.former()->sort);
            return is_as_wide && lockstep::match(general, given, types);
          };
          const std::size_t arity = own->head.arguments.size();
          if (cases[i].guards.empty() && earlier[i]->layer == entry.layer &&
              std::ranges::equal(std::span(cases[i].head).first(arity),
                                 std::span(cases[earlier.size()].head).first(arity), fits))
            hidden_case(entry);
        }
        earlier.push_back(&entry);
      }
    }
  }

  void idle_sugar() {
    for (const Entry& entry : dialect_.entries(Section::sugar)) {
      const auto& [notation, expansion] = *entry.as<tree::Sugar>();
      if (entry.home != dialect_.document.name || entry.layer + 1 != dialect_.document.layers ||
          notation.has_dots())
        continue;
      for (const Token& token : notation.tokens()) {
        if (dialect_.is(token, Metavariable::Kind::variable) && uses_of(dialect_, entry, token.text) == 1)
          warn({entry.span.source, token.offset, token.end},
               fmt::format("`{}` is a binder, which the expansion does not use; if it is a keyword, quote it",
                           token.text));
      }
      try {
        const LeftSide written(dialect_, {dialect_.phrase(notation.span())});
        const LeftSide meant(dialect_, {expansion});
        const auto forms = [](const LeftSide& side) {
          std::vector<const Operator*> all;
          side.patterns[0].for_each([&](const Pattern& part) { all.push_back(part.op()); });
          return all;
        };
        if (forms(written) == forms(meant) || notation.has(0, "let")) continue;
      } catch (const Mistake&) {  // NOLINT(bugprone-empty-catch): then no program can write it either
      }
      warn(notation.span(), "this sugar never applies, since a form or earlier sugar takes what it would");
    }
  }

  // `n` and `m` need no declaration, so one that is meant as a keyword or a label is a number.
  void idle_numbers() {
    for (const Form& form : dialect_.forms) {
      const Phrase& phrase = form.text.phrase;
      if (phrase.is("n") && form.op->payload() == Payload::none)
        warn(phrase.span(),
             "`n` is a keyword here, and no number, since another grammar has it as one; if that is meant, "
             "quote it");
      if (form.op->payload() != Payload::natural || form.state || form.sorted.is_apart ||
          dialect_.relations.size() > 1 || phrase.size() == 1 ||
          std::ranges::count(dialect_.signature->subsets[0], form.op.get(), &Shape::op) > 0)
        continue;
      if (const auto letter = std::ranges::find_if(
              phrase.tokens(),
              [&](const Token& token) { return dialect_.is(token, Metavariable::Kind::natural); });
          !is_looked_at(*form.op))
        warn({phrase.span().source, letter->offset, letter->end},
             fmt::format("`{}` stands for a number, which no rule looks at; if it is a keyword, quote it",
                         letter->text));
    }
  }

  bool is_looked_at(const Operator& op) const {
    bool found = false;
    for (const Section section : {Section::reduction, Section::denotation}) {
      for (const Entry& entry : dialect_.entries(section)) {
        const LeftSide left(
            dialect_, match(
                          entry.node, [](const tree::Reduction& own) { return std::vector{own.left}; },
                          [](const tree::Clause& own) { return std::vector{own.form}; },
                          [&](const tree::Case& own) {
                            return section == Section::reduction ? own.head.arguments : std::vector<Phrase>();
                          },
                          [](const auto& /*other*/) { return std::vector<Phrase>(); }));
        for (const Pattern& pattern : left.patterns) {
          pattern.for_each([&](const Pattern& part) {
            found = found || (part.op() == &op &&
                              (part.unknown() == Unknowns::none || left.schema[part].name.starts_with('#') ||
                               uses_of(dialect_, entry, left.schema[part].name) > 1));
          });
        }
      }
    }
    return found;
  }

  Dialect dialect_;
  std::vector<Warning> found_;
};

}  // namespace

std::string Warning::diagnostic(std::string_view kind) const {
  return Rejection(place.begin, cause).diagnostic(place.source->name, place.source->text, kind);
}

std::string Warning::summary() const {
  return place.source->name + ":" + Rejection(place.begin, cause).summary(place.source->text);
}

std::vector<Warning> warnings_of(const Document& document) { return Review(document).run(); }

bool begins_with_its_name(const Dialect& dialect, const Entry& entry, const Phrase& term) try {
  Schema(dialect).term(dialect.phrase({entry.span.source, entry.span.begin, term.span().end}));
  return dialect.keywords.contains(entry.name());
} catch (const Mistake&) {
  return false;
}

}  // namespace lockstep::definitions
