// The expressions and patterns of a denotation: from what is written to what is run.
#pragma once

#include "lockstep/definitions/reading/dialect.hpp"

namespace lockstep::definitions {

/// The names that a denotation defines.
struct Glossary {
  const Dialect& dialect;
  formulas::System& system;
  std::map<std::string, formulas::Function*, std::less<>> functions{};
  std::map<std::string, formulas::Effect*, std::less<>> effects{};
  std::map<std::string, const formulas::Constructor*, std::less<>> constructors{};
};

/// Reads one case. Patterns bind locals, and what is read after them may use those. Everything throws
/// `Mistake`.
class FormulaReader {
 public:
  explicit FormulaReader(const Glossary& glossary) : glossary_(glossary) {}

  /// What the left side of a clause names.
  struct Operand {
    std::string name;
    std::vector<std::string> binders;  // "[]" for the hole of a context
    std::string spread{};              // the one of those that stands for a list of binders
    std::uint32_t index = 0;           // among those of its form, or of its item
  };
  struct List {
    std::uint32_t operand;
    char last;
    std::vector<std::string> written;  // the payload and the types of an item
    std::vector<Operand> operands;
  };
  std::vector<List> lists;
  std::vector<Operand> operands;
  std::string variable;  // the x of ⟦x⟧
  std::string number;    // the n of ⟦n⟧, if no pattern binds it

  formulas::Formula formula(const Phrase& phrase);
  formulas::Pattern pattern(const Phrase& phrase);
  /// `names` are those of the type's variables.
  formulas::Pattern pattern(const Type& type, const std::vector<std::string>& names);
  formulas::Pattern bind(std::string_view name);
  void guards(const std::vector<tree::Premise>& written, formulas::Case& own);

 private:
  struct Local {
    std::string name;
    bool delayed = false;
  };
  struct Callee {
    formulas::Formula node;
    std::size_t arity;
  };

  formulas::Formula under(const std::vector<Phrase>& parameters, const Phrase& body);
  formulas::Formula lambda(const Phrase& phrase);
  formulas::Formula let(const Phrase& phrase);
  formulas::Formula conditional(const Phrase& phrase);
  formulas::Formula cases(const Phrase& phrase);
  formulas::Formula infix(const Phrase& phrase);
  formulas::Formula application(const Phrase& phrase);
  formulas::Formula special(const Phrase& name, const std::vector<Phrase>& arguments);
  formulas::Formula called(Callee callee, const Phrase& name, std::vector<Phrase>& arguments);
  formulas::Formula atom(const Phrase& phrase);
  formulas::Formula meaning(const Phrase& phrase);
  formulas::Formula binders(const Operand& operand, const Phrase& phrase);
  formulas::Formula list(const Phrase& inside);
  formulas::Formula each(const Phrase& repeated);
  formulas::Pattern list_pattern(const Phrase& inside);
  std::optional<formulas::Formula> named(std::string_view name) const;
  std::optional<Callee> callee(std::string_view name) const;
  const TypeFormer* constant(std::string_view name) const;
  [[noreturn]] void unknown(const Phrase& name) const;

  const Glossary& glossary_;
  std::vector<Local> locals_;
  std::size_t first_of_pattern_ = 0;  // a variable that repeats a local from here on must equal it
  std::size_t depth_ = 0;
};

}  // namespace lockstep::definitions
