// Reads premises into goals, from left to right, and checks their modes: what a goal builds must be known by
// then.
#pragma once

#include "lockstep/definitions/relations/system.hpp"

namespace lockstep::definitions {

/// For one rule, case, theorem or query. Everything throws `Mistake`.
class GoalReader {
 public:
  enum class Use : std::uint8_t {
    rule,
    function,
    step,     // a function under `reduction`, which may look at the state
    theorem,  // what is needed and not known is `drawn`, and no mistake
  };
  GoalReader(Relations& system, Use use);

  struct Instantiated {
    const Relation* relation;
    Notation::Reading reading;
  };
  /// That of a rule of a relation.
  Instantiated conclusion(const Entry& rule) const;
  /// Whether the line, with what was taken for its name, starts with an instance of a relation.
  bool is_instance(const Phrase& line, const tree::Rule& rule) const;
  std::vector<Pattern> arguments(const Relation& relation, const Notation::Reading& reading, bool outputs);
  /// Of a function, whose `common` sorts so far help to read it, and then are narrowed by it.
  Pattern guessed(const Phrase& phrase, Sorts& common);

  void add(const tree::Premise& premise, std::vector<Goal>& goals);
  /// The goal that the calls and the substitutions in the types that were just read stand for, if there are
  /// any.
  void add_conditions(const Phrase& source, std::vector<Goal>& goals, bool is_negated = false);
  Inference::Action action(const tree::Item& item);

  /// The pattern is matched, so that its metavariables are known from now on.
  void bind(const Pattern& pattern);
  /// It is built, so they must be known.
  void require(const Pattern& pattern);
  Metavariables& known() { return known_; }
  Schema& schema() { return schema_; }
  Unknowns finished();

  Metavariables drawn;
  bool is_concluding = false;  // in a theorem: an equation then determines nothing

 private:
  std::optional<Instantiated> instance(const Phrase& phrase, const Relation* only, bool may_be_other) const;
  Goal related(const Instantiated& found, const Phrase& place);
  Goal typed(const tree::Premise& premise, const tree::Typing& typing);
  Goal equal(const tree::Equality& equality);
  Goal among(const tree::Among& among);
  Goal condition(const tree::Premise& premise);
  bool is_on_types(const tree::Premise& premise) const;
  Goal each(const tree::Premise& premise);
  bool is_known(const Pattern& pattern) const;
  /// It may be known as an item of a list that is, or as the same label among the types.
  bool knows(std::size_t unknown, bool is_type) const;
  void learn(std::size_t unknown, bool is_type);
  void need(std::size_t unknown, const Span& place);
  void require(const patterns::Arithmetic& number, const Span& place);
  void visit_types(const Type& type, const Span* needed_at);

  Relations& system_;
  const Dialect& dialect_;
  Use use_;
  Schema schema_;
  Metavariables known_;
};

}  // namespace lockstep::definitions
