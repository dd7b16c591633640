// The two sides of one reduction rule, or of one line of `show`: from what is written to what is
// run.
#pragma once

#include "lockstep/definitions/patterns/schema.hpp"

namespace lockstep::definitions {

/// Where a dialect's parts are in a system that may hold an embedded language too.
struct Placement {
  patterns::System& system;
  std::size_t first_subset;  // of those after the values
  std::size_t first_state;
  Callables* callables;
  std::map<std::string, patterns::Function*, std::less<>> functions{};

  std::size_t subset(std::size_t own) const {
    return own == 0 || own == Shape::any ? own : first_subset + own - 1;
  }
};

/// Patterns bind metavariables, and what is read after them may use those. Everything throws `Mistake`.
class Rewriting {
 public:
  Rewriting(const Dialect& dialect, const Placement& placement, patterns::Clause& clause);

  Schema& schema() { return schema_; }
  /// Of the operand `hole`, if it is given, it says nothing.
  patterns::Pattern pattern(const Pattern& term, std::size_t hole = SIZE_MAX);
  /// Gives the context a slot, which is filled only if `is_used` says so afterwards.
  std::size_t bind_context(const Pattern& plugged);
  bool is_used(std::size_t slot) const { return used_.contains(slot); }
  /// For `fresh l` and `read n`.
  std::size_t bind_number(const Phrase& phrase, Metavariable::Kind kind);

  patterns::Template term(const Pattern& term);
  patterns::Arithmetic arithmetic(const Phrase& phrase) { return with_slots(schema_.arithmetic(phrase)); }
  /// A side condition, which is added to the clause's premises.
  void condition(const tree::Premise& premise, bool embedded);
  /// The slot of a number that `fresh` or `read` has bound, or of a context.
  std::size_t slot_of(const Phrase& name) {
    return bound(schema_.unknown(name[0].text, name.span()), name.span()).slot;
  }
  std::size_t new_slot() { return clause_.slots++; }
  /// Tells the clause the sorts of its type variables, once all of it has been read.
  void finish();

 private:
  struct Binding {
    std::size_t slot;
    const Operator* parent = nullptr;  // if the metavariable is under its binders
    std::size_t operand = 0;
    std::vector<Pattern::Binder> binders{};  // all of the parent's
  };
  struct Binder {
    Name name;
    const Operator* variable;
  };
  patterns::Pattern node_pattern(const Pattern& term, std::size_t hole);
  void require_any_list(const Pattern& list) const;
  void bind_body(const Pattern& parent, std::size_t operand, std::size_t slot);
  void bind_types(const Type& pattern);
  const Binding& bound(std::size_t unknown, const Span& place);
  patterns::Arithmetic with_slots(patterns::Arithmetic sum);
  void require_bound(const Pattern& node, const Type& type);
  patterns::Template node_template(const Pattern& term);
  patterns::Template body_template(const Pattern& written);
  patterns::Template call_template(const Pattern& term, const std::string& name);
  patterns::Template bound_variable(std::size_t level);
  void add_type_conditions(const std::string& text, bool holds);
  void add_match(patterns::Template subject, patterns::Pattern wanted, bool holds);
  void equality(const tree::Equality& premise, bool holds, bool embedded);
  bool binds_anything(const Phrase& phrase) const;

  const Dialect& dialect_;
  const Placement& placement_;
  patterns::Clause& clause_;
  Schema schema_;
  std::map<std::string, Binding, std::less<>> bindings_;
  std::map<std::string, std::pair<std::size_t, std::size_t>, std::less<>>
      binders_;                                           // a slot, and a binder of its term
  std::vector<std::pair<Pattern, std::size_t>> matched_;  // nodes with binders, and their slots
  std::set<std::size_t> used_;
  std::set<std::uint32_t> bound_types_;
  std::vector<Binder> scope_;         // of the template that is being read
  std::vector<Name> type_scope_;      // likewise
  std::size_t outermost_ = SIZE_MAX;  // of the levels of `scope_` that its latest part mentions
};

}  // namespace lockstep::definitions
