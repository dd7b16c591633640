// The two sides of one reduction rule, or of one case of a function on terms: from what is written to what is
// run.
#pragma once

#include "lockstep/definitions/reading/schema.hpp"

namespace lockstep::definitions {

/// Where a dialect's parts are in a system that may hold an embedded language too.
struct Placement {
  patterns::System& system;
  std::size_t first_subset;  // of those after the values
  std::size_t first_state;
  std::map<std::string, patterns::Function*, std::less<>> functions{};

  std::size_t subset(std::size_t own) const {
    return own == 0 || own == Shape::any ? own : first_subset + own - 1;
  }
};

/// What stands in braces. `slot_of` is given each word in it. Throws `Mistake`.
patterns::Arithmetic read_arithmetic(const Phrase& phrase,
                                     const std::function<std::size_t(const Phrase&)>& slot_of);

/// Patterns bind metavariables, and what is read after them may use those. Everything throws `Mistake`.
class Rewriting {
 public:
  Rewriting(const Dialect& dialect, const Placement& placement, patterns::Clause& clause);

  Schema& schema() { return schema_; }
  /// Of the operand `hole`, if it is given, it says nothing.
  patterns::Pattern pattern(const Term& term, std::size_t hole = SIZE_MAX);
  /// Gives the context a slot, which is filled only if `is_used` says so afterwards.
  std::size_t bind_context(const Term& plugged);
  bool is_used(std::size_t slot) const { return used_.contains(slot); }
  /// For `fresh l` and `read n`.
  std::size_t bind_number(const Phrase& phrase, Metavariable::Kind kind);

  patterns::Template term(const Term& term);
  patterns::Arithmetic arithmetic(const Phrase& phrase);
  /// A side condition, which is added to the clause's premises.
  void condition(const Phrase& phrase, bool embedded);
  /// Tells the clause the sorts of its type variables, once all of it has been read.
  void finish();

 private:
  struct Binding {
    std::size_t slot;
    const Operator* parent = nullptr;  // if the metavariable is under its binders
    std::size_t operand = 0;
    std::vector<Name> binders{};  // all of the parent's
  };
  struct Binder {
    Name name;
    const Operator* variable;
  };
  struct Replacement {
    Name name;
    Term node;
  };

  std::size_t new_slot() { return clause_.slots++; }
  patterns::Pattern node_pattern(const Term& term, std::size_t hole);
  void bind_body(const Term& parent, std::size_t operand, std::size_t slot);
  void bind_types(const Type& pattern);
  const Binding& bound(const Term& node);
  void require_bound(const Term& node, const Type& type);
  patterns::Template node_template(const Term& term, const Term& written);
  patterns::Template body_template(const Term& written);
  patterns::Template call_template(const Term& term);
  patterns::Template bound_variable(std::size_t level);
  void add_type_conditions(const std::string& text, bool holds);
  bool is_arithmetic(const Phrase& phrase) const;
  bool binds_anything(const Phrase& phrase) const;

  const Dialect& dialect_;
  const Placement& placement_;
  patterns::Clause& clause_;
  Schema schema_;
  std::map<std::string, Binding, std::less<>> bindings_;
  std::map<std::string, std::pair<std::size_t, std::size_t>, std::less<>>
      binders_;                                        // a slot, and a binder of its term
  std::vector<std::pair<Term, std::size_t>> matched_;  // nodes with binders, and their slots
  std::set<std::size_t> used_;
  std::set<std::uint32_t> bound_types_;
  std::vector<Binder> scope_;         // of the template that is being read
  std::vector<Name> type_scope_;      // likewise
  std::size_t outermost_ = SIZE_MAX;  // of the levels of `scope_` that its latest part mentions
};

}  // namespace lockstep::definitions
