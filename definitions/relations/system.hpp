// Relations and functions on terms, as data. Each has *modes*: its inputs are given, and its outputs are found.
// A function is a relation with one output, of which only the first case that fits counts.
#pragma once

#include <deque>

#include "lockstep/definitions/patterns/schema.hpp"

namespace lockstep::definitions {

/// Its `inputs` are built, which gives a set of answers, and its `outputs` are matched against each of those.
struct Goal {
  // clang-format off
  struct Related { const Relation* relation; bool is_closure; };
  struct Equal   {};                                       // the one input is the one output
  struct Test    { patterns::Arithmetic number; };         // it is not 0
  struct Among   {};                                       // a key is in a map, or a variable is free in a term
  struct Subset  { std::size_t index; };                   // e is a value
  struct Typed   { std::size_t judgment; };                // the inputs are a term, and each variable with its type
  struct OnTypes { std::vector<Condition> conditions; };   // the outputs are the types in those
  struct Each    { std::size_t cursor; std::vector<Goal> body; };  // the outputs are what the body comes to know
  // clang-format on
  std::variant<Related, Equal, Test, Among, Subset, Typed, OnTypes, Each> asks;
  std::vector<Pattern> inputs{};
  std::vector<Pattern> outputs{};
  bool is_negated = false;
  std::string text{};  // as written
  Span place{};

  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&asks);
  }
};

/// Some of the metavariables of a rule.
struct Metavariables {
  std::set<std::size_t> terms{};
  std::set<std::uint32_t> types{};
};

struct Inference {
  /// `read n`, or `event NAME n`.
  struct Action {
    const EventKind* event;  // null for a read
    patterns::Arithmetic number;
  };
  /// The form that it needs at an input, or at an operand of one.
  struct Guard {
    std::size_t input;
    std::size_t operand;  // or none
    const Operator* op;
  };

  std::string name;
  Unknowns unknowns{};
  std::vector<Pattern> inputs{};
  std::vector<Goal> premises{};
  std::vector<Action> actions{};
  std::vector<Pattern> outputs{};
  Metavariables given{};  // by the inputs
  std::vector<Guard> guards{};
  /// Its last premise gives its outputs as they are. That can wait until the rule is done with, so that a loop
  /// takes no more memory with each round.
  bool is_tail = false;
  Probe probe{};
};

struct Relation {
  std::string name;            // its notation, or the function's
  const Notation* notation{};  // null for a function
  bool is_as_written = false;
  bool has_effects = false;  // it may read, or make an event
  std::vector<Metavariable> inputs{};
  std::vector<Metavariable> outputs{};
  std::vector<Inference> rules{};

  /// By the form that stands at one place of the inputs, a bit for each of the first `most` rules that may fit.
  struct Index {
    static constexpr std::size_t most = 64;
    std::size_t input;
    std::size_t operand;                   // or none
    std::vector<std::uint64_t> by_form{};  // by the operator's id
    std::uint64_t otherwise = 0;
  };
  std::vector<Index> indices{};

  bool is_the_machine() const { return notation != nullptr && notation->place.source == nullptr; }
};

/// All those of one dialect.
struct Relations {
  /// Throws `Mistake`.
  static std::shared_ptr<Relations> of(std::shared_ptr<const Dialect> dialect);

  /// For the machine. None if the function has no case. Throws `LimitExceeded`.
  Term call(const Relation& function, std::span<const Term> arguments, const patterns::Cells& cells) const;

  std::shared_ptr<const Dialect> dialect;
  std::deque<Relation> all;  // first those of the dialect's notations, in their order
  Callables callables;
  /// By typing rule. Its first input is its subject, and the others are the subject and the output of each
  /// premise.
  std::map<std::string, Inference, std::less<>> elaborations{};
};

/// The rules that those premises and patterns may come to use.
std::vector<Probe> probes_of(std::span<const Goal> goals, std::span<const Pattern> patterns = {});

}  // namespace lockstep::definitions
