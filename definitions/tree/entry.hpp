// An entry of a definition, parsed. Loading, typesetting and mutation all read this tree, so a new kind of
// premise is taught three things once: its struct here, how it is parsed, and how it is laid out.
//
// The tree has the structure that the format gives. Its leaves are phrases in the notations that the definition
// declares (terms, types, infix relations) and the formulas of a denotation. Each phrase knows its place.
#pragma once

#include <variant>

#include "lockstep/definitions/document.hpp"

namespace lockstep::definitions {

struct Dialect;

/// One arm for each kind of a sum type: `match(premise.says, [](const Typing&) {…}, …)`.
template <class Sum, class... Arms>
decltype(auto) match(Sum& sum, Arms... arms) {
  struct All : Arms... {
    using Arms::operator()...;
  };
  return std::visit(All{arms...}, sum);
}

namespace tree {

/// All that a node was parsed from. Trees are equal wherever they stand.
struct Place : Phrase {
  Place(const Phrase& phrase) : Phrase(phrase) {}  // NOLINT(*-explicit-*)
  bool operator==(const Place& /*other*/) const { return true; }
};

// clang-format off

// What stands before a `|-`.
struct Variable     { Phrase name; Phrase type; std::optional<Phrase> dots{};  bool operator==(const Variable&) const = default; };      // x : a
struct TypeVariable { Phrase name; std::optional<Phrase> bound; std::string_view sign = "<:";  bool operator==(const TypeVariable&) const = default; };  // X :: k
struct Ambient      { Phrase letter;                             bool operator==(const Ambient&) const = default; };       // Γ, or ∅ for none
struct Index        { Phrase type;                               bool operator==(const Index&) const = default; };         // an answer type
struct Many         {                                            bool operator==(const Many&) const = default; };          // only what is unrestricted
using Assumption = std::variant<Variable, TypeVariable, Ambient, Index, Many>;

// What a premise or a conclusion says.
struct Typing {  // e : a ! X        e ~> t : a
  Phrase subject;
  Phrase type;  // and the indices after it; empty in a judgment with no type
  std::size_t judgment = 0;
  std::optional<Phrase> gives{};
  /// Its signs, among those three parts.
  std::vector<std::string_view> notation{the_subject, ":", the_type};
  static constexpr std::string_view the_subject = "{0}", the_type = "{1}", the_output = "{2}";
  bool operator==(const Typing&) const = default;
};
struct Lookup    { Phrase variable; Phrase type; bool is_innermost;        bool operator==(const Lookup&) const = default; };     // x : a in scope
struct Bound     { Phrase variable; Phrase type; std::string_view sign;    bool operator==(const Bound&) const = default; };      // X <: a in scope
struct OfGrammar { Phrase term; std::optional<Phrase> letter; bool holds;  bool operator==(const OfGrammar&) const = default; };  // e is a value
struct Among     { Phrase part; Phrase whole; bool holds;                  bool operator==(const Among&) const = default; };      // l in H
struct Equality  { Phrase left; Phrase sign; Phrase right;                 bool operator==(const Equality&) const = default; };   // a != b
struct Call      { Phrase name; std::vector<Phrase> arguments; bool is_bare = false; bool operator==(const Call&) const = default; };       // flat(a)
struct Related   { Phrase phrase;                                          bool operator==(const Related&) const = default; };    // a <: b, n > 0

struct Premise {
  Place place;
  Place said;  // without the context and the `not`
  std::variant<Typing, Lookup, Bound, OfGrammar, Among, Equality, Call, Related> says;
  std::optional<std::vector<Assumption>> context{};
  bool is_negated = false;
  std::optional<Phrase> each{};  // `for each j,` before it, or the dots after it
  bool is_likewise = false;

  /// Whether it writes `Γ` or `Δ`; or, if `none`, whether it writes `∅`.
  bool has_ambient(bool none = false) const;
  template <class Kind> const Kind* as() const { return std::get_if<Kind>(&says); }
  bool operator==(const Premise&) const = default;
};

// What a rule costs, needs and does, after its right side.
struct Ticks   { std::uint32_t count;                       bool operator==(const Ticks&) const = default; };
struct When    { std::string_view opener; Premise premise;  bool operator==(const When&) const = default; };  // or `where`, `and`
struct Fresh   { Phrase location;                           bool operator==(const Fresh&) const = default; };
struct Read    { Phrase number;                             bool operator==(const Read&) const = default; };
struct Store   { Phrase cell; Phrase term;                  bool operator==(const Store&) const = default; };  // H(l) := v
struct Delete  { Phrase cell;                               bool operator==(const Delete&) const = default; };
struct Emit    { Phrase event; Phrase number;               bool operator==(const Emit&) const = default; };  // event output n
struct Spawn   { Phrase thread;                             bool operator==(const Spawn&) const = default; };
struct Entered {                                            bool operator==(const Entered&) const = default; };

struct Item {
  Place place;
  std::variant<Ticks, When, Fresh, Read, Store, Delete, Emit, Spawn, Entered> does;

  template <class Kind> const Kind* as() const { return std::get_if<Kind>(&does); }
  bool operator==(const Item&) const = default;
};

// clang-format on

/// One alternative of a grammar, with its marks.
struct Alternative {
  Phrase phrase;
  bool starts_line = false;
  std::string level{};
  bool run_time = false;
  std::string inside{};     // `in OTHER`: it stands where a term of that embedded language does
  bool empty = false;       // a type that is meant to have no closed term
  std::uint32_t ticks = 0;  // to enter a frame

  std::string name{};                // `named plus`
  std::vector<Phrase> binds{};       // each is `x in e1, e2`
  std::optional<Phrase> fallback{};  // `default 0`, of a sort of maps
  std::size_t least = 0;             // `at least 1`

  bool is_marked() const { return !level.empty() || run_time || !inside.empty() || empty || ticks > 0; }
  bool operator==(const Alternative&) const = default;
};

/// `types a, b ::= … | …`, or `e += …`, or `names X`
struct Grammar {
  std::string label;
  std::vector<Phrase> letters;
  bool adds;
  std::vector<Alternative> alternatives;
  bool operator==(const Grammar&) const = default;
};

/// `PREMISE and PREMISE ==> CONCLUSION`, of `typing`, `helpers` or a relation; or a congruence rule.
struct Rule {
  std::vector<Premise> premises;
  Premise conclusion;
  std::vector<Item> items{};  // of a relation

  /// Whether that one of its premises, or its conclusion, is made in the context that it writes and no more.
  bool is_closed(const Premise& premise) const;
  bool operator==(const Rule&) const = default;
};

/// `LEFT --> RIGHT   ITEM, ITEM`
struct Reduction {
  Phrase left;
  Phrase right;
  bool fails;  // the right side is `error NAME`
  std::vector<Item> items;
  bool operator==(const Reduction&) const = default;
};

/// `name(patterns) = result  when …`, of a function on types, terms or trees. That of a relation has no result.
struct Case {
  Place place;  // without the guards
  Call head;
  std::optional<Phrase> result;
  std::vector<Premise> guards;
  bool operator==(const Case&) const = default;
};

/// `show(patterns) = "text" show(…) …  when …`
struct Showing {
  Call head;
  std::vector<std::variant<Phrase, Call>> pieces;
  std::vector<Premise> guards;
  bool operator==(const Showing&) const = default;
};

/// `[[form]] = formula  when …`
struct Clause {
  Phrase form;
  Phrase result;
  std::vector<Premise> guards;
  bool operator==(const Clause&) const = default;
};

/// `operation(arguments)  κ, S  =>  tree, state, event NAME n  when …`
struct Reifier {
  Call operation;
  std::vector<Phrase> parameters;
  std::vector<Phrase> results;
  std::vector<Item> items;
  std::vector<Premise> guards;
  bool operator==(const Reifier&) const = default;
};

/// `relation <c, M> => M'  gives M', as written`
struct Declaration {
  Phrase notation;
  std::vector<Phrase> outputs;
  bool is_as_written;
  bool operator==(const Declaration&) const = default;
};

/// `PREMISE and PREMISE ==> CONCLUSION and CONCLUSION`, or with `<==>`
struct Theorem {
  std::vector<Premise> premises;
  std::vector<Premise> conclusions;
  bool is_equivalence;
  bool operator==(const Theorem&) const = default;
};

/// `for e : nat  gives v  when …`, or with `runs as TERM` in place of `gives`
struct Semantics {
  Premise takes;
  Phrase result;
  bool runs;
  std::vector<Premise> guards;
  bool operator==(const Semantics&) const = default;
};

/// `FORM = "text" e "text"   LEVEL  shadows`, under `print`. Without a form it is `reserved WORD WORD`.
struct Printing {
  std::optional<Phrase> form;
  Phrase text;
  std::string level{};
  bool shadows = false;
  bool operator==(const Printing&) const = default;
};

/// `program PREMISES has type T, runs as TERM, and denotes FORMULA, and preserves PREMISE`. Each part may be
/// absent.
struct Program {
  Place typing;  // the premises and the type
  std::vector<Premise> premises{};
  std::optional<Phrase> type{};
  std::optional<Phrase> runs_as{};
  std::optional<Phrase> denotes{};
  std::optional<Phrase> sort{};  // `program c`, in place of the premises
  std::optional<Premise> preserves{};
  bool operator==(const Program&) const = default;
};

// clang-format off
struct Sugar    { Phrase notation; Phrase expansion;      bool operator==(const Sugar&) const = default; };
struct Equation { Phrase left; Phrase right;              bool operator==(const Equation&) const = default; };
struct Table    { Phrase name; Phrase key; Phrase value; std::optional<Phrase> fallback{};  bool operator==(const Table&) const = default; };     // H : l -> v
struct Register { Phrase name; Phrase initial;            bool operator==(const Register&) const = default; };  // C = 0
struct Data     { std::vector<Call> constructors;         bool operator==(const Data&) const = default; };
struct Claims   { std::vector<Phrase> names;              bool operator==(const Claims&) const = default; };
struct Setting  { std::string_view words;                 bool operator==(const Setting&) const = default; };   // affine, up to ticks
/// `store = [[H]], S = [[C]]`
struct Denoted  { std::vector<std::pair<Phrase, Phrase>> states;  bool operator==(const Denoted&) const = default; };
// clang-format on

/// A line of `judgment` is a `Declaration`.
using Node =
    std::variant<Grammar, Sugar, Table, Register, Program, Rule, Case, Reduction, Showing, Clause, Data,
                 Reifier, Denoted, Equation, Claims, Setting, Declaration, Theorem, Semantics, Printing>;

/// In the order of `Level`.
inline constexpr auto level_names = std::to_array<std::string_view>(
    {"binding", "sequence", "branching", "assignment", "disjunction", "conjunction", "comparison", "cons",
     "sum", "product", "power", "application", "atom"});

}  // namespace tree

struct Entry : Line {
  tree::Node node;

  /// The dialect tells keywords from the format's own words. Throws `Mistake`.
  Entry(const Dialect& dialect, const Line& line);
  /// The same from given tokens of the line's body.
  Entry(const Dialect& dialect, const Line& line, const Phrase& body);

  template <class Kind>
  const Kind* as() const {
    return std::get_if<Kind>(&node);
  }
  /// For a mistake in the entry as a whole.
  [[noreturn]] void fail(const std::string& cause) const { Phrase(span).fail(cause); }
};

}  // namespace lockstep::definitions
