// A language: one signature, two engines, the properties that it claims, and faults that those must catch.
#pragma once

#include "lockstep/generators/random/domain.hpp"
#include "lockstep/generators/random/idiom.hpp"
#include "lockstep/opsem/machine/rules.hpp"
#include "lockstep/properties/verdict.hpp"
#include "lockstep/semantics/denotation/denotation.hpp"

namespace lockstep {

struct Language;
struct Population;
struct Derived;
struct Shrinking;

/// Internal: the cases of a theorem that is not about one program. Each is a term that gives every
/// metavariable, and is of no form of the language.
class Instances {
 public:
  virtual ~Instances() = default;
  virtual bool has(const Term& term) const = 0;
  /// From its printed text. None if that is no instance of this theorem. Throws `Rejection`.
  virtual Term read(std::string_view text, std::size_t start) const = 0;
  virtual Program shrunk(Program failing, const Shrinking& shrinking) const = 0;
};

/// A further engine, beside the machine and the tree.
struct Semantics {
  std::string name;
  std::function<bool(const Language&, const Program&)> takes;
  /// Every result, and at least one. It adds how it came to them to `derivation`, unless that is null.
  std::function<std::vector<Trace>(const Language&, const Program&, std::vector<Derived>* derivation)> run;
  /// Then its ticks are the steps of its search, and a timeout says nothing of the program.
  bool is_search = true;
};

/// A claim about every program of a domain. The check must depend on nothing but its arguments.
struct Property {
  std::string name;  // "agreement", without its language
  std::string statement;
  std::function<Verdict(const Language&, const Program&)> check;
  std::uint64_t default_tests = 30'000;
  Domain domain = Domain::well_typed;
  bool endless_tape = false;   // the check is given the tape followed by zeros
  bool smallest_first = true;  // false where the smallest programs would seldom meet its premise
  Type usual_type{};           // if given, that of the random programs, where the language has it

  /// A random program of about that size.
  using Draw = std::function<Program(Random, int size)>;
  /// If given, it makes what draws the random programs: for a premise that the generator would seldom meet.
  std::function<Draw(const Language&, const Population&)> draws{};
  /// It types the states of a run. So a changed typing rule can break it on a program whose type and run are
  /// as they were, and `mutate` tries it on those too.
  bool looks_at_types = false;
  /// Which engines it runs. Its coverage leaves the other out.
  bool uses_machine = true;
  bool uses_tree = true;
  /// Internal: the rules of relations that it may use, for its coverage; and those that a case does use.
  std::vector<Probe> probes{};
  std::function<std::vector<Derived>(const Language&, const Program&)> derives{};
  std::shared_ptr<const Instances> instances{};  // null if its cases are programs

  /// Whether the closed term is one of its cases.
  bool admits(const Language& language, const Term& term) const;
};

/// A language with one part of one engine, or one typing rule, replaced.
struct Fault {
  enum class Part : std::uint8_t { typing, machine, substitution, combinator, reifier, denotation, glue };

  std::string name;
  Part part;
  std::string description;
  std::size_t smallest;  // the size of the smallest program known to show it; 0 until a hunt has told you
  std::function<void(Language&)> plant;
  std::string property = "agreement";  // the one that `faults --hunt` tries
};

struct Language {
  enum class Agreement : std::uint8_t { tick_for_tick, up_to_ticks };

  Signature signature;
  Agreement agreement = Agreement::tick_for_tick;
  Rules machine{};
  Denotation denotation{};
  std::vector<Idiom> idioms{};
  std::vector<Property> properties{};
  std::vector<Fault> faults{};
  std::vector<std::string> includes{};  // the languages whose faults can be planted in this one too

  /// For soundness, where the machine has state: adds what that denotes to the state of the reifiers, as
  /// `theorems::denote_heap` does.
  std::function<void(const Language&, const Slots& machine, gitree::State& tree)> denote_state{};

  std::vector<Semantics> semantics{};

  /// Internal: another concrete syntax for its programs, such as that of a real compiler.
  struct Target {
    std::string name;
    /// Throws `std::invalid_argument` for a term that it cannot write.
    std::function<std::string(const Program&)> text;
    /// The forms of programs that it has no way to write.
    std::function<std::vector<std::string>()> lacks;
  };
  std::vector<Target> targets{};
  std::string chosen_target{};
  /// Internal: which programs an outside engine may be sent.
  bool sends_only_values = false;
  std::optional<Nat> largest_sent{};

  /// Internal: the chosen one, or null.
  const Target* target() const;
  const std::string& name() const { return signature.name(); }
  /// A language may leave either engine empty.
  bool has_machine() const { return !machine.is_empty(); }
  bool has_tree() const { return !denotation.is_empty(); }
  /// Internal: whether the term is one of some property's `instances`.
  bool is_instance(const Term& term) const {
    return signature.row(term.op()) == nullptr && term.op().full_name().starts_with("theorem/");
  }
  /// Internal: the one that the text is, or none.
  Term read_instance(std::string_view text, std::size_t start = 0) const;
  /// A new language that starts with this one's operators and rules, and claims nothing yet.
  Language extended(std::string new_name) const;
  /// Throws `std::invalid_argument` if an engine lacks a rule for some operator, if notations clash, or if a
  /// fault names a property that is not claimed.
  void validate() const;
  /// This language with one of its `faults` planted. Throws `std::invalid_argument` for an unknown name.
  Language with_fault(std::string_view fault) const;
};

/// One run on each engine. Neither throws for a limit: it is an outcome.
Trace run_machine(const Language& language, const Program& program);
Trace run_tree(const Language& language, const Program& program);

}  // namespace lockstep
